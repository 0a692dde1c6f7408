//! Finds the runs that lie deep inside the set, where every pixel has one colour anyway.
//!
//! A strip is cut into square cells. A run inside the set shares no pixel with a sample that
//! escaped unless such a sample's run lies in its own cell or a neighbouring one.

use super::lattice::RUN;
use super::splat::{Target, clamp};

/// The side of a cell in pixels. Samples are at most a pixel apart and reach a pixel further, so
/// two runs that share a pixel have their middles within this distance.
const CELL: usize = RUN + 2;

/// The cells of one strip, with a border of cells that stay empty.
#[derive(Default)]
pub struct Cells {
    columns: usize,
    /// The furthest place in the strip, across and down.
    last: [f32; 2],
    has_escapes: Vec<bool>,
    is_near_escapes: Vec<bool>,
}

impl Cells {
    pub fn reset(&mut self, target: &Target) {
        let [columns, rows] = target.size.map(|pixels| pixels / CELL + 3);
        (self.columns, self.last) = (columns, target.size.map(|pixels| pixels as f32));
        for flags in [&mut self.has_escapes, &mut self.is_near_escapes] {
            flags.clear();
            flags.resize(columns * rows, false);
        }
    }

    /// The number of the cell that holds a place, or else of the nearest one.
    #[inline(always)]
    pub fn at(&self, [x, y]: [f32; 2]) -> usize {
        let column = clamp(x, 0.0, self.last[0]) as u32 as usize / CELL;
        let row = clamp(y, 0.0, self.last[1]) as u32 as usize / CELL;
        (row + 1) * self.columns + column + 1
    }

    /// Notes that a run whose middle lies in this cell has a sample that escaped.
    #[inline(always)]
    pub fn mark(&mut self, cell: usize) {
        if !std::mem::replace(&mut self.has_escapes[cell], true) {
            for middle in [cell - self.columns, cell, cell + self.columns] {
                self.is_near_escapes[middle - 1..=middle + 1].fill(true);
            }
        }
    }

    #[inline(always)]
    pub fn is_near_escapes(&self, cell: usize) -> bool {
        self.is_near_escapes[cell]
    }
}
