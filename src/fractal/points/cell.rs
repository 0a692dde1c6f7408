//! What a cell records of the points that fall in it.

use std::sync::Arc;

use super::sheet::{self, Sheet};
use crate::shade::FULL_TINT;
use crate::shade::flame::FlamePalette;

/// One or more points in one cell: the cell's place in its tile, a weight, and a tint whose meaning
/// depends on the [`CellKind`].
pub trait Hit: Copy + Default {
    /// Whether its weight may be other than 1.
    const IS_WEIGHTED: bool;

    fn new(cell: u32, weight: u32, tint: u32) -> Self;
    fn parts(self) -> (usize, u32, u32);
}

pub type AnyHit = [u32; 3];

impl Hit for AnyHit {
    const IS_WEIGHTED: bool = true;

    #[inline(always)]
    fn new(cell: u32, weight: u32, tint: u32) -> Self {
        [cell, weight, tint]
    }

    #[inline(always)]
    fn parts(self) -> (usize, u32, u32) {
        (self[0] as usize, self[1], self[2])
    }
}

/// Just one point with a weight of 1, in a tile of at most 2^[`SMALL_CELL_BITS`] cells.
pub type SmallHit = u32;

const TINT_BITS: u32 = FULL_TINT.count_ones();
pub const SMALL_CELL_BITS: u32 = SmallHit::BITS - TINT_BITS;

impl Hit for SmallHit {
    const IS_WEIGHTED: bool = false;

    #[inline(always)]
    fn new(cell: u32, _: u32, tint: u32) -> Self {
        cell << TINT_BITS | tint
    }

    #[inline(always)]
    fn parts(self) -> (usize, u32, u32) {
        ((self >> TINT_BITS) as usize, 1, self & FULL_TINT)
    }
}

/// Every kind of cell is a few sums of whole numbers, so the order of the points never matters.
#[derive(Clone, PartialEq)]
pub enum CellKind {
    /// The weight.
    Plain,
    /// The weight, and the sum of the tints.
    Tinted,
    /// Three weights. The tint says which of them a hit adds to.
    Sorted,
    /// Red, green, blue and the weight. The tint is an entry of this flame palette.
    Colored(Arc<FlamePalette>),
}

impl CellKind {
    /// The sums in a cell.
    pub fn sums(&self) -> usize {
        match self {
            Self::Plain => 1,
            Self::Tinted => 2,
            Self::Sorted => 3,
            Self::Colored(_) => 4,
        }
    }

    pub fn bytes(&self) -> usize {
        self.sums() * size_of::<u32>()
    }

    /// What the cache calls it.
    pub fn name(&self) -> &str {
        match self {
            Self::Plain => "plain",
            Self::Tinted => "tinted",
            Self::Sorted => "sorted",
            Self::Colored(palette) => &palette.digest,
        }
    }

    pub fn deposit(&self, hits: &[impl Hit], sheet: &mut Sheet) {
        let hits = hits.iter().map(|hit| hit.parts());
        match self {
            Self::Plain => sheet.add_each(hits.map(|(cell, weight, _)| (cell, [weight]))),
            Self::Tinted => {
                sheet.add_each(hits.map(|(cell, weight, tint)| (2 * cell, [weight, tint])));
            }
            Self::Sorted => sheet
                .add_each(hits.map(|(cell, weight, tint)| (3 * cell + tint as usize, [weight]))),
            Self::Colored(palette) => sheet.add_each(hits.map(|(cell, weight, tint)| {
                (4 * cell, palette.color(tint as u8).map(|part| part * weight))
            })),
        }
    }

    pub fn palette(&self) -> Option<&FlamePalette> {
        if let Self::Colored(palette) = self { Some(palette) } else { None }
    }

    /// Another kind, from whose sums this one's follow exactly.
    pub fn richer(&self) -> Option<Self> {
        (*self == Self::Plain).then_some(Self::Tinted)
    }

    /// Adds an encoded sheet of `cells` cells. It is of this kind, or else of the richer one.
    pub fn add(&self, bytes: &[u8], is_richer: bool, cells: usize, to: &mut Sheet) -> Option<()> {
        if !bytes.is_empty() {
            to.open(cells * self.sums());
        }
        match is_richer {
            false => sheet::decode(bytes, cells * self.sums(), |at, sum| to.add(at, sum)),
            true => sheet::decode(bytes, 2 * cells, |at, sum| {
                to.add(at / 2, if at.is_multiple_of(2) { sum } else { 0 });
            }),
        }
    }
}
