//! Exact sums, in four bytes each, and their form as bytes in the cache and in a shard's part.

use std::collections::BTreeMap;

/// A word holds this many of a sum's lowest bits. Its last bit shows when it must carry.
const LOW_BITS: u32 = 31;
const LOW: u32 = (1 << LOW_BITS) - 1;
/// As bytes, the sums come in groups of this many.
const GROUP: usize = 8;

/// The sums of one tile's cells. It takes no memory until something is added.
#[derive(Default)]
pub struct Sheet {
    words: Vec<u32>,
    /// The higher bits of each sum that has any. So few do that wider words would waste memory.
    carries: BTreeMap<usize, u64>,
}

impl Sheet {
    pub fn is_blank(&self) -> bool {
        self.words.is_empty()
    }

    /// A blank sheet, which takes this one's memory if this is blank too.
    pub fn spare(&mut self) -> Self {
        if self.is_blank() { std::mem::take(self) } else { Self::default() }
    }

    /// Makes it blank, and keeps its memory.
    pub fn clear(&mut self) {
        self.words.clear();
        self.carries.clear();
    }

    /// Makes room for `length` sums, if it is blank.
    pub fn open(&mut self, length: usize) {
        let length = length.next_multiple_of(GROUP);
        self.words.reserve_exact(length - self.words.len());
        // Fresh pages that are read before they are written would each fault twice, so the zeros
        // are hidden from the optimiser, which then writes them.
        self.words.resize(length, std::hint::black_box(0));
    }

    /// Brings the sums at these places into the CPU's cache. A loop that only reads has many
    /// fetches under way at once, and one that reads in order is quicker still.
    pub fn fetch(&self, places: impl ExactSizeIterator<Item = usize>) {
        const WORDS_A_LINE: usize = 16;
        let read = |bits: u32, place: usize| bits ^ self.words[place];
        std::hint::black_box(match 2 * places.len() * WORDS_A_LINE > self.words.len() {
            true => (0..self.words.len()).step_by(WORDS_A_LINE).fold(0, read),
            false => places.fold(0, read),
        });
    }

    /// Adds each list of amounts to the sums from its place on. Amounts must be under 2^31.
    #[inline(always)]
    pub fn add_each<const N: usize>(&mut self, all: impl Iterator<Item = (usize, [u32; N])>) {
        let (words, carries) = (&mut self.words[..], &mut self.carries);
        for (first, amounts) in all {
            let words = &mut words[first..first + N];
            let sums: [u32; N] = std::array::from_fn(|index| words[index] + amounts[index]);
            words.copy_from_slice(&sums);
            if sums.iter().fold(0, |bits, sum| bits | sum) > LOW {
                carry(words, first, carries);
            }
        }
    }

    /// Adds an amount of any size to one sum.
    #[inline(always)]
    pub fn add(&mut self, place: usize, amount: u64) {
        let sum = u64::from(self.words[place]).saturating_add(amount);
        self.words[place] = sum as u32 & LOW;
        if sum > LOW.into() {
            *self.carries.entry(place).or_default() += sum >> LOW_BITS;
        }
    }

    /// Adds amounts of any size to the sums from `first` on.
    pub fn add_all(&mut self, first: usize, amounts: &[u64]) {
        let words = &mut self.words[first..][..amounts.len()];
        let bits = words.iter().zip(amounts).map(|(word, amount)| u64::from(*word) | amount);
        if bits.fold(0, |all, bits| all | bits) <= u64::from(LOW / 2) {
            words.iter_mut().zip(amounts).for_each(|(word, amount)| *word += *amount as u32);
        } else {
            (first..).zip(amounts).for_each(|(place, amount)| self.add(place, *amount));
        }
    }

    /// Reads the sums from `first` on. They stay under 2^53 unless a picture takes days, and beyond
    /// that they round in the same way everywhere.
    pub fn read(&self, first: usize, to: &mut [f64]) {
        if self.is_blank() {
            return to.fill(0.0);
        }
        for (value, word) in to.iter_mut().zip(&self.words[first..]) {
            *value = f64::from(*word as i32);
        }
        for (place, high) in self.carries.range(first..first + to.len()) {
            to[place - first] += (high << LOW_BITS) as f64;
        }
    }

    /// The sums as bytes. Each group has a byte with a bit for each sum that is not 0, and then
    /// those sums in LEB128. A byte of 0 is followed by a number of empty groups.
    pub fn encode(&self) -> Vec<u8> {
        let (mut bytes, mut skipped) = (Vec::with_capacity(2 * self.words.len()), 0);
        let mut carries = self.carries.iter().peekable();
        for (words, first) in self.words.as_chunks::<GROUP>().0.iter().zip((0..).step_by(GROUP)) {
            let mut sums = words.map(u64::from);
            while let Some((place, high)) = carries.next_if(|(place, _)| **place < first + GROUP) {
                sums[place - first] += high << LOW_BITS;
            }
            let mask = (0..GROUP).fold(0, |mask, index| mask | u8::from(sums[index] > 0) << index);
            if mask == 0 {
                skipped += 1;
                continue;
            } else if skipped > 0 {
                bytes.push(0);
                put_number(&mut bytes, std::mem::take(&mut skipped));
            }
            bytes.push(mask);
            set_bits(mask).for_each(|index| put_number(&mut bytes, sums[index]));
        }
        bytes
    }
}

#[cold]
fn carry(words: &mut [u32], first: usize, carries: &mut BTreeMap<usize, u64>) {
    for (word, place) in words.iter_mut().zip(first..).filter(|(word, _)| **word > LOW) {
        *word &= LOW;
        *carries.entry(place).or_default() += 1;
    }
}

/// Gives each sum of an [encoded](Sheet::encode) sheet that is not 0, with its place. The result
/// is `None` if the bytes are not those of at most `length` sums.
#[inline(always)]
pub fn decode(mut bytes: &[u8], length: usize, mut each: impl FnMut(usize, u64)) -> Option<()> {
    let mut first = 0_usize;
    while let Some(mask) = bytes.split_off_first().copied() {
        for index in set_bits(mask) {
            let place = first.checked_add(index).filter(|place| *place < length)?;
            each(place, take_number(&mut bytes)?);
        }
        let groups = if mask == 0 { take_number(&mut bytes)?.try_into().ok()? } else { 1 };
        first = first.checked_add(GROUP.checked_mul(groups)?)?;
    }
    Some(())
}

#[inline(always)]
fn set_bits(mask: u8) -> impl Iterator<Item = usize> {
    let masks = std::iter::successors(Some(mask), |mask| Some(mask & mask.wrapping_sub(1)));
    masks.take_while(|mask| *mask > 0).map(|mask| mask.trailing_zeros() as usize)
}

/// Writes a number in LEB128.
#[inline(always)]
pub fn put_number(bytes: &mut Vec<u8>, mut number: u64) {
    while number >= 0x80 {
        bytes.push(number as u8 | 0x80);
        number >>= 7;
    }
    bytes.push(number as u8);
}

#[inline(always)]
pub fn take_number(bytes: &mut &[u8]) -> Option<u64> {
    let (mut number, mut shift) = (0, 0);
    while shift < 63 {
        let byte = *bytes.split_off_first()?;
        number |= u64::from(byte & 0x7f) << shift;
        if byte < 0x80 {
            return Some(number);
        }
        shift += 7;
    }
    None
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sums_go_on_past_32_bits_and_come_back_from_bytes() {
        let mut sheet = Sheet::default();
        sheet.open(100);
        sheet.add_each(std::iter::repeat_n((70, [1 << 30, LOW, 3]), 6));
        sheet.add(2, 1 << 50);
        let expected = [(2, 1 << 50), (70, 6 << 30), (71, 6 * u64::from(LOW)), (72, 18)];
        let mut sums = [0.0; 3];
        sheet.read(70, &mut sums);
        assert_eq!(sums, [1, 2, 3].map(|index| expected[index].1 as f64));

        let (bytes, mut found) = (sheet.encode(), Vec::new());
        assert_eq!(decode(&bytes, 100, |place, sum| found.push((place, sum))), Some(()));
        assert_eq!(found, expected);
        assert_eq!(decode(&bytes, 72, |_, _| {}), None);
        assert_eq!(decode(&bytes[..bytes.len() - 1], 100, |_, _| {}), None);
    }
}
