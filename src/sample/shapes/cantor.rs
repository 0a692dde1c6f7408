//! The Cantor set: each row is one bar, split once more than the row above.

use super::tiling::{Root, Tiling};
use crate::scene::figure::{Affine, Point, length};
use crate::scene::shapes::Cantor;

impl Tiling<4> for Cantor {
    /// The row, counted from 0.
    type Mark = u8;

    const OUTLINE: [Point; 4] = [[0.0, 0.0], [1.0, 0.0], [1.0, 1.0], [0.0, 1.0]];
    const CHILDREN: usize = 2;

    fn roots(&self) -> Vec<Root<u8>> {
        let row = |row: u32| {
            let bottom = -f64::from(row) * (self.bar_height + self.gap) - self.bar_height;
            let frame = Affine { u: [1.0, 0.0], v: [0.0, self.bar_height], origin: [0.0, bottom] };
            Root { frame, splits: row, mark: row as u8 }
        };
        (0..self.levels).map(row).collect()
    }

    fn shares(&self) -> (f64, f64) {
        ((1.0 - self.removed) / 2.0, 1.0 - self.removed)
    }

    fn child(&self, row: u8, index: usize, _: u8) -> Option<(Affine, u8)> {
        let (width, _) = self.shares();
        let origin = [index as f64 * (1.0 - width), 0.0];
        Some((Affine { u: [width, 0.0], v: [0.0, 1.0], origin }, row))
    }

    fn look(&self, row: u8) -> (u8, f32) {
        (row, 1.0)
    }

    fn size(frame: &Affine) -> f64 {
        length(frame.u)
    }
}
