//! The Cantor set: each row is one bar, split once more than the row above.

use serde::{Deserialize, Serialize};

use super::figure::{Defaults, MAX_LEVELS, Shapes};
use super::tiling::{Root, Tiling};
use crate::diagnostic::Result;
use crate::keys::Tables;
use crate::keys::coloring::Mode::{Level, Path, Solid};
use crate::keys::parse::Key;
use crate::math::affine::{Affine, Point, length};

#[derive(Default, Deserialize, Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(default, deny_unknown_fields)]
pub struct CantorKeys {
    /// The rows of bars. Row n has 2^(n-1) of them. The default is 7.
    levels: Key<u32>,
    /// The share of each bar that is cut from its middle. The default is a third.
    removed: Key<f64>,
    /// A bar's height, where the first is 1 long. By default the rows fill the image.
    bar_height: Key<f64>,
    /// The space between rows, where the first bar is 1 long. The default is half a bar's height.
    gap: Key<f64>,
}

/// Rows of bars between x = 0 and x = 1, which hang down from y = 0.
#[derive(Clone, Copy, Debug)]
pub struct Cantor {
    pub levels: u32,
    pub removed: f64,
    pub bar_height: f64,
    pub gap: f64,
}

impl CantorKeys {
    pub fn resolve(&mut self, tables: &mut Tables) -> Result<Shapes> {
        let levels = self.levels.within(1..=MAX_LEVELS, 7)?;
        let aspect = f64::from(tables.size[1]) / f64::from(tables.size[0]);
        let filling = aspect / (1.5 * f64::from(levels) - 0.5);
        let bar_height = self.bar_height.within(1e-9..=1e6, filling)?;
        let gap = self.gap.within(0.0..=1e6, bar_height / 2.0)?;
        let removed = self.removed.within(0.0..=1.0, 1.0 / 3.0)?;
        let colors = &["#ffd166", "#ff8552", "#ef3e7b", "#a64dff", "#4d9dff"];
        let defaults = Defaults { modes: &[Level, Path, Solid], colors, levels };
        let reach = (f64::from(levels) * (bar_height + gap)).max(1.0);
        let cantor = Cantor { levels, removed, bar_height, gap };
        Shapes::resolve(cantor.into_figure(), reach, defaults, tables)
    }
}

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
