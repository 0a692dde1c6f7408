//! A quick deflate encoder for filtered rows. It finds only runs of zeros, and gives each strip a
//! Huffman code of its own.
//!
//! In most fractals, little else repeats. So the files are about as small as zlib's quick levels make
//! them, in a fraction of the time. The `fdeflate` crate works alike, but has one fixed code, and
//! cannot end a strip without ending the stream. RFC 1951 defines the format.

/// The bytes come first among the symbols, then the end of a block, and then the lengths of runs.
const END_OF_BLOCK: usize = 256;
const SYMBOLS: usize = 286;
/// With codes of at most this many bits, four of them fit in one write.
const LONGEST_CODE: u32 = 14;
const SHORTEST_RUN: usize = 3;
const LONGEST_RUN: usize = 258;
/// Bytes are looked at in words of eight. Only one word in this many is counted for the code.
const SAMPLED: usize = 5;

/// Writes one block that holds `bytes`, and an empty one that ends on a whole byte. Gives their
/// length, which is how much of `out` they take. It gives up if other patterns repeat much.
pub fn deflate(bytes: &[u8], out: &mut Vec<u8>) -> Option<usize> {
    let (words, rest) = bytes.as_chunks::<8>();
    let weights = weights(words);
    let codes = codes(&lengths(weights));
    let bits = weights.iter().zip(&codes).map(|(weight, code)| weight * u64::from(code.count));
    if bits_in_repeats(words, &codes) * 20 > bits.sum() {
        return None;
    }
    // No byte takes more than two, and the header takes fewer than the constant.
    out.resize(out.len().max(2 * bytes.len() + 256), 0);
    let mut writer = BitWriter { out, length: 0, pending: Bits::default() };
    write_header(&codes, &mut writer);
    let mut zeros = 0;
    for word in words {
        if *word == [0; 8] {
            zeros += 8;
            continue;
        } else if zeros > 0 {
            write_zeros(std::mem::take(&mut zeros), &codes, &mut writer);
        }
        let [a, b, c, d, e, f, g, h] = word.map(|byte| codes[usize::from(byte)]);
        writer.write(a.then(b).then(c.then(d)));
        writer.write(e.then(f).then(g.then(h)));
    }
    if zeros > 0 {
        write_zeros(zeros, &codes, &mut writer);
    }
    rest.iter().for_each(|byte| writer.write(codes[usize::from(*byte)]));
    writer.write(codes[END_OF_BLOCK].then(Bits::new(0, 3)));
    writer.write(Bits::new(0, (8 - writer.pending.count) % 8));
    writer.write(Bits::new(0xffff_0000, 32));
    Some(writer.length)
}

/// About how many bits a search for matches would save, on words that have come before.
fn bits_in_repeats(words: &[[u8; 8]], codes: &[Bits; SYMBOLS]) -> u64 {
    /// The least that a match costs.
    const MATCH_BITS: u32 = 14;
    let (mut seen, mut saved) = ([0; 1 << 11], 0);
    for word in sampled(words) {
        let number = u64::from_le_bytes(*word);
        let slot = &mut seen[(number.wrapping_mul(0x9e37_79b9_7f4a_7c15) >> (64 - 11)) as usize];
        if std::mem::replace(slot, number) == number {
            let bits: u32 = word.iter().map(|byte| codes[usize::from(*byte)].count).sum();
            saved += u64::from(bits.saturating_sub(MATCH_BITS));
        }
    }
    saved * SAMPLED as u64
}

/// The words that stand for all those that are not in a run.
fn sampled(words: &[[u8; 8]]) -> impl Iterator<Item = &[u8; 8]> {
    words.iter().step_by(SAMPLED).filter(|word| **word != [0; 8])
}

/// A string of bits, with the first one lowest.
#[derive(Clone, Copy, Default)]
struct Bits {
    value: u64,
    count: u32,
}

impl Bits {
    fn new(value: usize, count: u32) -> Self {
        Self { value: value as u64, count }
    }

    #[inline(always)]
    fn then(self, next: Self) -> Self {
        Self { value: self.value | next.value << self.count, count: self.count + next.count }
    }
}

struct BitWriter<'a> {
    out: &'a mut [u8],
    /// The whole bytes written, and the bits that do not fill another.
    length: usize,
    pending: Bits,
}

impl BitWriter<'_> {
    /// Takes at most 56 bits.
    #[inline(always)]
    fn write(&mut self, bits: Bits) {
        let Bits { value, count } = self.pending.then(bits);
        self.out[self.length..][..8].copy_from_slice(&value.to_le_bytes());
        self.length += count as usize / 8;
        self.pending = Bits { value: value >> (count & !7), count: count % 8 };
    }
}

/// Writes a zero, and then copies of the byte before.
#[inline(always)]
fn write_zeros(zeros: usize, codes: &[Bits; SYMBOLS], writer: &mut BitWriter) {
    /// The code of the distance 1.
    const ONE_BACK: Bits = Bits { value: 0, count: 1 };
    writer.write(codes[0]);
    for (symbol, extra) in copies(zeros - 1) {
        writer.write(codes[symbol].then(extra).then(ONE_BACK));
    }
}

/// Cuts a run into the lengths that deflate allows. Each is a symbol and its extra bits.
#[inline(always)]
fn copies(mut left: usize) -> impl Iterator<Item = (usize, Bits)> {
    std::iter::from_fn(move || {
        let length = match left {
            0 => return None,
            1..=LONGEST_RUN => left,
            _ => LONGEST_RUN.min(left - SHORTEST_RUN),
        };
        left -= length;
        let excess = length - SHORTEST_RUN;
        let extra = (excess | 4).ilog2() - 2;
        Some(match length {
            LONGEST_RUN => (SYMBOLS - 1, Bits::default()),
            _ => (
                END_OF_BLOCK + 1 + 4 * extra as usize + (excess >> extra),
                Bits::new(excess % (1 << extra), extra),
            ),
        })
    })
}

/// About how often each symbol will be written.
fn weights(words: &[[u8; 8]]) -> [u64; SYMBOLS] {
    // A table for each place in a word keeps one count from waiting for the one before it.
    let (mut tables, mut weights, mut zeros) = ([[0_u32; 256]; 8], [0; SYMBOLS], 0);
    for word in sampled(words) {
        for (table, byte) in tables.iter_mut().zip(word) {
            table[usize::from(*byte)] += 1;
        }
    }
    for word in words.iter().chain([&[1; 8]]) {
        if *word == [0; 8] {
            zeros += 8;
        } else if zeros > 0 {
            weights[0] += 1;
            copies(std::mem::take(&mut zeros) - 1).for_each(|(symbol, _)| weights[symbol] += 1);
        }
    }
    for table in tables {
        for (weight, count) in weights.iter_mut().zip(table) {
            *weight += u64::from(count) * SAMPLED as u64;
        }
    }
    weights
}

/// The length of each symbol's Huffman code. Every symbol gets one, as not all were counted.
fn lengths(weights: [u64; SYMBOLS]) -> [u32; SYMBOLS] {
    let mut order: [usize; SYMBOLS] = std::array::from_fn(|symbol| symbol);
    order.sort_by_key(|symbol| weights[*symbol]);
    // Rare symbols are taken to be ever less rare, until no code is too long.
    let mut least = (weights.iter().sum::<u64>() >> LONGEST_CODE).max(1);
    loop {
        let depths = depths(order.iter().map(|symbol| weights[*symbol].max(least)).collect());
        if depths.iter().all(|depth| *depth <= LONGEST_CODE) {
            let mut lengths = [0; SYMBOLS];
            order.into_iter().zip(depths).for_each(|(symbol, depth)| lengths[symbol] = depth);
            return lengths;
        }
        least += least / 2 + 1;
    }
}

/// The depth in a Huffman tree of leaves whose weights are in rising order.
fn depths(mut weights: Vec<u64>) -> Vec<u32> {
    let leaves = weights.len();
    let (mut parents, mut next_leaf, mut next_branch) = (vec![0; 2 * leaves - 1], 0, leaves);
    // Branches are made in rising order too, so the lightest node is the next of one kind.
    for branch in leaves..parents.len() {
        weights.push(0);
        for _ in 0..2 {
            let is_leaf = next_leaf < leaves
                && (next_branch == branch || weights[next_leaf] <= weights[next_branch]);
            let next = if is_leaf { &mut next_leaf } else { &mut next_branch };
            (parents[*next], weights[branch]) = (branch, weights[branch] + weights[*next]);
            *next += 1;
        }
    }
    let mut depths = vec![0; parents.len()];
    for node in (0..parents.len() - 1).rev() {
        depths[node] = depths[parents[node]] + 1;
    }
    depths.truncate(leaves);
    depths
}

/// The codes that deflate gives to symbols with these lengths.
fn codes(lengths: &[u32; SYMBOLS]) -> [Bits; SYMBOLS] {
    let (mut codes, mut next) = ([Bits::default(); SYMBOLS], 0);
    for length in 1..=LONGEST_CODE {
        next *= 2;
        for (code, _) in codes.iter_mut().zip(lengths).filter(|(_, own)| **own == length) {
            (*code, next) = (reversed(next, length), next + 1);
        }
    }
    codes
}

/// A Huffman code is written from its highest bit down.
fn reversed(code: u32, length: u32) -> Bits {
    Bits::new((code.reverse_bits() >> (32 - length)) as usize, length)
}

/// Starts a block with its own code, which is not the stream's last.
fn write_header(codes: &[Bits; SYMBOLS], writer: &mut BitWriter) {
    // There are 286 symbols, two distances, and 19 symbols in the code that their lengths are in.
    for (value, count) in [(0b100, 3), (SYMBOLS - 257, 5), (2 - 1, 5), (19 - 4, 4)] {
        writer.write(Bits::new(value, count));
    }
    // That code leaves out the three symbols for repeats, and gives four bits to each length.
    for length in [0; 3].into_iter().chain([4; 16]) {
        writer.write(Bits::new(length, 3));
    }
    for length in codes.iter().map(|code| code.count).chain([1, 1]) {
        writer.write(reversed(length, 4));
    }
}

#[cfg(test)]
mod tests {
    use rand_xoshiro::Xoshiro256PlusPlus;
    use rand_xoshiro::rand_core::{Rng, SeedableRng};

    fn assert_comes_back(bytes: &[u8]) -> usize {
        let mut blocks = Vec::new();
        let length = super::deflate(bytes, &mut blocks).unwrap();
        // Two strips are joined, and an empty last block ends the stream.
        let stream = [&blocks[..length], &blocks[..length], &[3, 0]].concat();
        let inflated = miniz_oxide::inflate::decompress_to_vec(&stream).unwrap();
        assert!(inflated == bytes.repeat(2));
        length
    }

    #[test]
    fn a_run_of_any_length_comes_back() {
        for zeros in (0..70).chain((70..2200).step_by(8)) {
            assert_comes_back(&[vec![7; zeros % 11], vec![0; zeros], vec![9; zeros % 3]].concat());
        }
        assert!(assert_comes_back(&[0; 1 << 20]) < 2000);
    }

    #[test]
    fn a_pattern_that_repeats_is_left_to_a_search_for_matches() {
        let pattern: Vec<u8> = (1..=243).collect();
        assert_eq!(super::deflate(&pattern.repeat(500), &mut Vec::new()), None);
    }

    #[test]
    fn bytes_take_about_their_entropy() {
        let mut random = Xoshiro256PlusPlus::seed_from_u64(1);
        let noise: Vec<_> = (0..100_000).map(|_| random.next_u32() as u8).collect();
        assert!((100_000..101_000).contains(&assert_comes_back(&noise)));
        // Each byte is half as likely as the one below it, so the entropy is two bits. A plain
        // Huffman tree for these would be too deep.
        let halving: Vec<_> =
            (0..400_000).map(|_| 1 + random.next_u32().trailing_zeros() as u8).collect();
        assert!((99_000..107_000).contains(&assert_comes_back(&halving)));
    }
}
