//! Adds up the points of a group of cells, and colours them.
//!
//! A point's key is its entry of the palette and its cell's place in the group, in a byte each. So
//! a table of all the keys fits in a core's own cache. Packed points are a list of keys, each
//! followed by its weight in LEB128. A key may come more than once.

use crate::fractal::points::sheet::{put_number, take_number};
use crate::shade::flame::{ENTRIES, FlamePalette};

/// The cells in a group.
pub const CELLS: usize = 256;
const KEYS: usize = CELLS * ENTRIES;
/// A weight that reaches this leaves the table, so that every sum there fits in 32 bits.
const FULL: u32 = 1 << 31;

/// One thread's working space. Between uses, every weight in it is 0.
pub struct Packer {
    weights: Box<[u32; KEYS]>,
    /// The keys that have a weight, and one spare place.
    keys: Box<[u16; KEYS + 1]>,
    bytes: Vec<u8>,
}

impl Default for Packer {
    fn default() -> Self {
        let weights = vec![0; KEYS].try_into().expect("the length is the array's");
        let keys = vec![0; KEYS + 1].try_into().expect("the length is the array's");
        Self { weights, keys, bytes: Vec::new() }
    }
}

impl Packer {
    /// Packs some packed points together with some lists of loose ones. A loose point is its key,
    /// and then its weight if they are weighted. Without weights, there must be under 2^31.
    pub fn pack<'a>(
        &mut self,
        packed: &[u8],
        loose: impl Iterator<Item = &'a [u16]>,
        is_weighted: bool,
    ) -> &[u8] {
        let (weights, keys, bytes) = (&mut *self.weights, &mut *self.keys, &mut self.bytes);
        let mut used = 0;
        let mut add = |weights: &mut [u32; KEYS], key: u16, weight: u32| {
            let sum = weights[usize::from(key)];
            keys[used] = key;
            used += usize::from(sum == 0);
            weights[usize::from(key)] = sum + weight;
        };
        bytes.clear();
        unpack(packed, |key, weight| {
            match u64::from(weights[usize::from(key)]) + weight < FULL.into() {
                true => add(weights, key, weight as u32),
                false => put(bytes, key, weight),
            }
        });
        for words in loose {
            if is_weighted {
                for [key, weight] in words.as_chunks().0.iter().copied() {
                    add(weights, key, weight.into());
                    // The key is already listed, so it must keep some weight.
                    if weights[usize::from(key)] >= FULL {
                        let sum = std::mem::replace(&mut weights[usize::from(key)], 1);
                        put(bytes, key, u64::from(sum - 1));
                    }
                }
            } else {
                words.iter().for_each(|key| add(weights, *key, 1));
            }
        }
        for key in &keys[..used] {
            put(bytes, *key, std::mem::take(&mut weights[usize::from(*key)]).into());
        }
        bytes
    }
}

#[inline(always)]
fn put(bytes: &mut Vec<u8>, key: u16, weight: u64) {
    let [entry, cell] = key.to_le_bytes();
    if weight < 0x80 {
        bytes.extend_from_slice(&[entry, cell, weight as u8]);
    } else {
        bytes.extend_from_slice(&[entry, cell]);
        put_number(bytes, weight);
    }
}

/// Gives each key with its weight. The result is `None` if the bytes are malformed.
#[inline(always)]
fn unpack(mut bytes: &[u8], mut each: impl FnMut(u16, u64)) -> Option<()> {
    while let Some((&[entry, cell, low], rest)) = bytes.split_first_chunk() {
        let (key, mut weight) = (u16::from_le_bytes([entry, cell]), u64::from(low & 0x7f));
        bytes = rest;
        if low >= 0x80 {
            weight |= take_number(&mut bytes)? << 7;
        }
        each(key, weight);
    }
    bytes.is_empty().then_some(())
}

/// Adds the colours that a palette gives a group's points to its sums. The loose points' words are
/// little-endian. The result is `None` if the packed ones are malformed.
pub fn color(
    [loose, packed]: [&[u8]; 2],
    is_weighted: bool,
    palette: &FlamePalette,
    sums: &mut [[u64; 4]; CELLS],
) -> Option<()> {
    let mut add = |[entry, cell]: [u8; 2], weight: u64| {
        let (sums, color) = (&mut sums[usize::from(cell)], palette.wide_color(entry));
        *sums = std::array::from_fn(|i| sums[i].wrapping_add(color[i].wrapping_mul(weight)));
    };
    let words = loose.as_chunks().0;
    if is_weighted {
        words.as_chunks().0.iter().for_each(|[key, w]| add(*key, u16::from_le_bytes(*w).into()));
    } else {
        words.iter().for_each(|key| add(*key, 1));
    }
    unpack(packed, |key, weight| add(key.to_le_bytes(), weight))
}
