//! The types that are made of shapes: tiles that never overlap, and strokes that may.

mod grammar;
mod l_system;
mod tiles;
mod tree;
mod turtle;

pub use self::l_system::{LSystem, LSystemKeys};
pub use self::tiles::{Cantor, CantorKeys, LevelKeys};
pub use self::tree::{Tree, TreeKeys};
pub use self::turtle::Placed;
use super::Tables;
use super::coloring::Mode;
use super::figure::{self, Ink};
use super::viewport::Framing;
use crate::diagnostic::Result;

const MAX_LEVELS: u32 = 100;

#[derive(Clone, Debug)]
pub struct Shapes {
    pub shape: Shape,
    pub framing: Framing,
    /// What the ink is given: the level less 1, or else the place along the path from 0 to 1.
    pub by_level: bool,
    pub ink: Ink,
}

#[derive(Clone, Debug)]
pub enum Shape {
    Cantor(Cantor),
    Triangle { levels: u32 },
    Carpet { levels: u32 },
    Sponge { levels: u32 },
    Tree(Tree),
    LSystem(LSystem),
}

/// What a type chooses when the scene does not.
struct Defaults<'a> {
    /// The modes that it has, with the default first.
    modes: &'a [Mode],
    colors: &'a [&'a str],
    /// The levels that the palette is spread over.
    levels: u32,
}

impl Shapes {
    /// Whether it is an L-system that draws nothing.
    pub fn is_empty(&self) -> bool {
        matches!(&self.shape, Shape::LSystem(system) if system.figure().lines == 0)
    }

    /// The shape lies within about `reach` of the origin.
    fn resolve(shape: Shape, reach: f64, defaults: Defaults, tables: &mut Tables) -> Result<Self> {
        // Shapes are always anti-aliased, but `--set output.supersample` must suit any batch.
        tables.output.supersample(1)?;
        let framing = figure::framing(tables, reach)?;
        let mode = tables.coloring.mode(defaults.modes)?;
        let by_level = mode == Mode::Level;
        let period = if by_level { f64::from(defaults.levels.max(2) - 1) } else { 1.0 };
        let ink = Ink::resolve(tables, mode, period, defaults.colors)?;
        Ok(Self { shape, framing, by_level, ink })
    }
}

/// The most pieces that an image of this size may be made of. Past it, they only hide each other.
pub fn most_pieces([width, height]: [u32; 2]) -> u64 {
    (16 * u64::from(width) * u64::from(height)).max(1 << 25)
}
