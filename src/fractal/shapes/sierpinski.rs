//! Sierpinski's triangle and carpet.
//!
//! A tile's mark has, for each side, the level at which that side was laid bare. The earliest of
//! them is the tile's level, so each hole is outlined in the colour of the level that cut it.

use serde::{Deserialize, Serialize};

use super::figure::{Defaults, MAX_LEVELS, Shapes};
use super::tiling::{Root, Tiling};
use crate::diagnostic::Result;
use crate::keys::Tables;
use crate::keys::coloring::Mode::{Level, Path, Solid};
use crate::keys::parse::Key;
use crate::math::affine::{Affine, Point};

#[derive(Default, Deserialize, Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(default, deny_unknown_fields)]
pub struct TriangleKeys {
    /// Level 1 is the undivided shape. The default is 8.
    levels: Key<u32>,
}

impl TriangleKeys {
    pub fn resolve(&mut self, tables: &mut Tables) -> Result<Shapes> {
        let levels = self.levels.within(1..=MAX_LEVELS, 8)?;
        let colors = &["#8f5bff", "#ff4f9a", "#ff8f45", "#ffe27a"];
        let defaults = Defaults { modes: &[Path, Level, Solid], colors, levels };
        Shapes::resolve(Triangle { levels }.into_figure(), 1.0, defaults, tables)
    }
}

/// It stands on the x axis from 0 to 1.
pub struct Triangle {
    pub levels: u32,
}

impl Tiling<3> for Triangle {
    /// Side `i` is opposite corner `i`.
    type Mark = [u8; 3];

    const OUTLINE: [Point; 3] = [[0.0, 0.0], [1.0, 0.0], [0.0, 1.0]];
    const CHILDREN: usize = 3;

    fn roots(&self) -> Vec<Root<[u8; 3]>> {
        let frame = Affine { v: [0.5, 0.75_f64.sqrt()], ..Affine::IDENTITY };
        vec![Root { frame, splits: self.levels - 1, mark: [0; 3] }]
    }

    fn shares(&self) -> (f64, f64) {
        (0.5, 0.75)
    }

    #[inline(always)]
    fn child(&self, mut sides: [u8; 3], index: usize, level: u8) -> Option<(Affine, [u8; 3])> {
        sides[index] = level;
        Some((Affine::scaling(0.5, Self::OUTLINE[index].map(|part| part / 2.0)), sides))
    }

    fn look(&self, [a, b, c]: [u8; 3]) -> (u8, f32) {
        (a.min(b).min(c), 1.0)
    }
}

#[derive(Default, Deserialize, Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(default, deny_unknown_fields)]
pub struct CarpetKeys {
    /// Level 1 is the undivided shape. The default is 5.
    levels: Key<u32>,
}

impl CarpetKeys {
    pub fn resolve(&mut self, tables: &mut Tables) -> Result<Shapes> {
        let levels = self.levels.within(1..=MAX_LEVELS, 5)?;
        let colors = &["#f5e27a", "#3fd0a8", "#2491d9", "#7a52e0", "#f0609e", "#f5e27a"];
        let defaults = Defaults { modes: &[Path, Level, Solid], colors, levels };
        Shapes::resolve(Carpet { levels }.into_figure(), 1.0, defaults, tables)
    }
}

/// It fills the unit square.
pub struct Carpet {
    pub levels: u32,
}

#[derive(Clone, Copy)]
pub struct Sides {
    /// Left and right, then bottom and top.
    bared: [[u8; 2]; 2],
    /// The tile's own level, for one that touches a hole only at a corner.
    level: u8,
}

/// A side that lies against another tile.
const COVERED: u8 = u8::MAX;

impl Tiling<4> for Carpet {
    type Mark = Sides;

    const OUTLINE: [Point; 4] = [[0.0, 0.0], [1.0, 0.0], [1.0, 1.0], [0.0, 1.0]];
    const CHILDREN: usize = 8;

    fn roots(&self) -> Vec<Root<Sides>> {
        let mark = Sides { bared: [[0; 2]; 2], level: 0 };
        vec![Root { frame: Affine::IDENTITY, splits: self.levels - 1, mark }]
    }

    fn shares(&self) -> (f64, f64) {
        (1.0 / 3.0, 8.0 / 9.0)
    }

    #[inline(always)]
    fn child(&self, parent: Sides, index: usize, level: u8) -> Option<(Affine, Sides)> {
        const RING: [[u8; 2]; 8] = [[0, 2], [1, 2], [2, 2], [2, 1], [2, 0], [1, 0], [0, 0], [0, 1]];
        let place = RING[index];
        let bared = [0, 1].map(|axis| {
            let inner = if place[1 - axis] == 1 { level } else { COVERED };
            match place[axis] {
                0 => [parent.bared[axis][0], inner],
                1 => [COVERED; 2],
                _ => [inner, parent.bared[axis][1]],
            }
        });
        let origin = place.map(|third| f64::from(third) / 3.0);
        Some((Affine::scaling(1.0 / 3.0, origin), Sides { bared, level }))
    }

    fn look(&self, sides: Sides) -> (u8, f32) {
        (sides.bared.into_iter().flatten().fold(sides.level, u8::min), 1.0)
    }
}
