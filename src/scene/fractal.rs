//! The `[fractal]` table: the list of types.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::Tables;
use super::escape::{Escape, EscapeKeys, Fold, JuliaKeys};
use super::points::{BifurcationKeys, FernKeys, IfsKeys, Points};
use super::shapes::{CantorKeys, LSystemKeys, LevelKeys, Shapes, TreeKeys};
use crate::diagnostic::Result;

/// What to draw.
#[derive(Deserialize, Serialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
#[schemars(tag = "type")]
pub enum FractalKeys {
    /// z' = z^power + c, where c is the pixel.
    Mandelbrot(EscapeKeys),
    /// z' = z^power + c, where z starts at the pixel.
    Julia(JuliaKeys),
    /// The Mandelbrot step, on the absolute values of z's parts.
    BurningShip(EscapeKeys),
    /// The Mandelbrot step, on z's conjugate.
    Tricorn(EscapeKeys),
    /// Barnsley's fern.
    Fern(FernKeys),
    /// The attractor of any affine maps.
    Ifs(IfsKeys),
    /// Where x' = r x (1 - x) settles, with r across and x up.
    Bifurcation(BifurcationKeys),
    /// Rows of bars, each with the middles of the row above cut out.
    Cantor(CantorKeys),
    /// A triangle with its middle cut out, again and again.
    SierpinskiTriangle(LevelKeys),
    /// A square with its middle cut out, again and again.
    SierpinskiCarpet(LevelKeys),
    /// A cube with its middles cut out, in an isometric view.
    MengerSponge(LevelKeys),
    /// A trunk that branches, again and again.
    Tree(TreeKeys),
    /// A word that rules rewrite, and a turtle draws.
    LSystem(LSystemKeys),
}

/// A checked fractal, with its view and its colours. Each variant is one source of strips.
#[derive(Clone, Debug)]
pub enum Subject {
    Escape(Escape),
    Points(Points),
    Shapes(Shapes),
}

impl FractalKeys {
    pub fn resolve(&mut self, tables: &mut Tables) -> Result<Subject> {
        Ok(match self {
            Self::Mandelbrot(keys) => Subject::Escape(keys.resolve(Fold::None, tables)?),
            Self::Julia(keys) => Subject::Escape(keys.resolve(tables)?),
            Self::BurningShip(keys) => Subject::Escape(keys.resolve(Fold::Absolute, tables)?),
            Self::Tricorn(keys) => Subject::Escape(keys.resolve(Fold::Conjugate, tables)?),
            Self::Fern(keys) => Subject::Points(keys.resolve(tables)?),
            Self::Ifs(keys) => Subject::Points(keys.resolve(tables)?),
            Self::Bifurcation(keys) => Subject::Points(keys.resolve(tables)?),
            Self::Cantor(keys) => Subject::Shapes(keys.resolve(tables)?),
            Self::SierpinskiTriangle(keys) => Subject::Shapes(keys.triangle(tables)?),
            Self::SierpinskiCarpet(keys) => Subject::Shapes(keys.carpet(tables)?),
            Self::MengerSponge(keys) => Subject::Shapes(keys.sponge(tables)?),
            Self::Tree(keys) => Subject::Shapes(keys.resolve(tables)?),
            Self::LSystem(keys) => Subject::Shapes(keys.resolve(tables)?),
        })
    }
}

impl Subject {
    /// Whether it hides the whole background.
    pub fn is_opaque(&self) -> bool {
        match self {
            Self::Escape(escape) => escape.coloring.is_opaque(),
            Self::Points(_) | Self::Shapes(_) => false,
        }
    }
}
