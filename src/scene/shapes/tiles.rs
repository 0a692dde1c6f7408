//! The figures that are cut from one shape: Cantor's, Sierpinski's two, and Menger's.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::{Defaults, MAX_LEVELS, Shape, Shapes};
use crate::diagnostic::Result;
use crate::scene::Tables;
use crate::scene::coloring::Mode::{Level, Path, Solid};
use crate::scene::parse::Key;

#[derive(Default, Deserialize, Serialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub struct LevelKeys {
    /// Level 1 is the undivided shape. The default is 8 for the triangle, and 5 for the others.
    levels: Key<u32>,
}

#[derive(Default, Deserialize, Serialize, JsonSchema)]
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
        Shapes::resolve(Shape::Cantor(cantor), reach, defaults, tables)
    }
}

impl LevelKeys {
    pub fn triangle(&mut self, tables: &mut Tables) -> Result<Shapes> {
        let levels = self.levels.within(1..=MAX_LEVELS, 8)?;
        let colors = &["#8f5bff", "#ff4f9a", "#ff8f45", "#ffe27a"];
        let defaults = Defaults { modes: &[Path, Level, Solid], colors, levels };
        Shapes::resolve(Shape::Triangle { levels }, 1.0, defaults, tables)
    }

    pub fn carpet(&mut self, tables: &mut Tables) -> Result<Shapes> {
        let levels = self.levels.within(1..=MAX_LEVELS, 5)?;
        let colors = &["#f5e27a", "#3fd0a8", "#2491d9", "#7a52e0", "#f0609e", "#f5e27a"];
        let defaults = Defaults { modes: &[Path, Level, Solid], colors, levels };
        Shapes::resolve(Shape::Carpet { levels }, 1.0, defaults, tables)
    }

    pub fn sponge(&mut self, tables: &mut Tables) -> Result<Shapes> {
        let levels = self.levels.within(1..=MAX_LEVELS, 5)?;
        let colors = &["#a5e3ff", "#ffb23c", "#f0543c", "#24509e", "#1b3470"];
        // The holes of later levels are too small to show a colour.
        let defaults = Defaults { modes: &[Level, Solid], colors, levels: levels.min(6) };
        Shapes::resolve(Shape::Sponge { levels }, 1.0, defaults, tables)
    }
}
