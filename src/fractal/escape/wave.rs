//! A wave: the samples that a kernel works on at one time.
//!
//! They are stored as columns of `f64`, so that a vector loads one field of several at once.

use std::slice::{ChunksExact, ChunksExactMut};

pub use crate::sample::WAVE;
use crate::simd::Lanes;

/// Room past the last sample for a whole group of the widest vectors.
const SLACK: usize = 72;
const STRIDE: usize = WAVE + SLACK;
/// The bytes in a cache line.
const LINE: usize = 64;

/// The count of a sample that does not escape.
pub const INSIDE: f64 = -1.0;

/// A table with a row for each sample. Rows past its length hold harmless leftovers.
#[derive(Default)]
pub struct Columns {
    values: Vec<f64>,
    /// Where the first column starts. That is on a cache line, so no vector lies across two.
    start: usize,
    pub len: usize,
}

impl Columns {
    pub fn new(columns: usize) -> Self {
        let values = vec![0.0; columns * STRIDE + LINE / 8];
        Self { start: values.as_ptr().addr().wrapping_neg() % LINE / 8, values, len: 0 }
    }

    #[inline(always)]
    fn index(&self, column: usize, row: usize) -> usize {
        self.start + column * STRIDE + row
    }

    pub fn column(&self, column: usize) -> &[f64] {
        &self.values[self.index(column, 0)..][..self.len]
    }

    /// Adds rows, and gives their part of two neighbouring columns.
    pub fn grow(&mut self, first: usize, rows: usize) -> [&mut [f64]; 2] {
        let at = self.index(first, self.len);
        let (one, other) = self.values[at..].split_at_mut(STRIDE);
        self.len += rows;
        [&mut one[..rows], &mut other[..rows]]
    }

    /// The vectors of one column to write, and of some later columns to read. A loop over these
    /// needs no bounds checks.
    #[inline(always)]
    pub fn vectors<L: Lanes, const N: usize>(
        &mut self,
        written: usize,
        read: [usize; N],
    ) -> (ChunksExactMut<'_, f64>, [ChunksExact<'_, f64>; N]) {
        let (at, rows) = (self.index(written, 0), self.len.next_multiple_of(L::WIDTH));
        let (own, later) = self.values[at..].split_at_mut(STRIDE);
        let read = read.map(|column| &later[(column - written - 1) * STRIDE..][..rows]);
        (own[..rows].chunks_exact_mut(L::WIDTH), read.map(|values| values.chunks_exact(L::WIDTH)))
    }

    #[inline(always)]
    pub fn get<L: Lanes>(&self, column: usize, row: usize) -> L {
        L::load(&self.values[self.index(column, row)..])
    }

    #[inline(always)]
    pub fn set<L: Lanes>(&mut self, column: usize, row: usize, value: L) {
        let at = self.index(column, row);
        value.store(&mut self.values[at..]);
    }

    /// Reads `N` neighbouring columns.
    #[inline(always)]
    pub fn get_many<L: Lanes, const N: usize>(&self, first: usize, row: usize) -> [L; N] {
        let from = &self.values[self.index(first, row)..][..(N - 1) * STRIDE + L::WIDTH];
        let mut values = [L::splat(0.0); N];
        for (index, value) in values.iter_mut().enumerate() {
            *value = L::load(&from[index * STRIDE..]);
        }
        values
    }

    #[inline(always)]
    pub fn set_many<L: Lanes, const N: usize>(&mut self, first: usize, row: usize, values: [L; N]) {
        let at = self.index(first, row);
        let to = &mut self.values[at..][..(N - 1) * STRIDE + L::WIDTH];
        for (index, value) in values.into_iter().enumerate() {
            value.store(&mut to[index * STRIDE..]);
        }
    }

    /// Writes the lanes whose bits are set to the rows from `row` on, and spoils a vector's worth.
    #[inline(always)]
    pub fn pack_many<L: Lanes, const N: usize>(
        &mut self,
        first: usize,
        row: usize,
        values: [L; N],
        bits: u32,
    ) {
        let at = self.index(first, row);
        let to = &mut self.values[at..][..(N - 1) * STRIDE + L::WIDTH];
        for (index, value) in values.into_iter().enumerate() {
            match bits + 1 == 1 << L::WIDTH {
                true => value.store(&mut to[index * STRIDE..]),
                false => value.store_packed(bits, &mut to[index * STRIDE..]),
            }
        }
    }

    /// The lanes of the vector at `row` that are within the table's length.
    #[inline(always)]
    pub fn within<L: Lanes>(&self, row: usize) -> L::Mask {
        row_numbers::<L>(row).lt(L::splat(self.len as u32 as f64))
    }

    /// A bit for each lane of the vector at `row` that is within the table's length.
    #[inline(always)]
    pub fn filled<L: Lanes>(&self, row: usize) -> u32 {
        (1 << self.len.saturating_sub(row).min(L::WIDTH)) - 1
    }
}

/// The row number of each lane of the vector at `row`.
#[inline(always)]
pub fn row_numbers<L: Lanes>(row: usize) -> L {
    L::load(&[0.0, 1.0, 2.0, 3.0, 4.0, 5.0, 6.0, 7.0]) + L::splat(row as u32 as f64)
}

/// The columns of a wave of samples. A kernel reads `OFFSET` and writes the rest.
pub mod sample {
    /// x and y in the plane from the viewport's centre, scaled as the kernel asks.
    pub const OFFSET: usize = 0;
    pub const C: usize = 2;
    pub const COUNT: usize = 4;
    /// The orbit's state one step before its count, or at its end if it is inside.
    pub const STATE: usize = 5;
}

/// A wave with room for a state of this length.
pub fn samples(state_length: usize) -> Columns {
    Columns::new(sample::STATE + state_length)
}
