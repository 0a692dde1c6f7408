//! The `[fractal]` table: the list of types.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::Tables;
use super::escape::{Escape, EscapeKeys, Fold, JuliaKeys};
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
}

/// A checked fractal, with its view and its colours. Each variant is one source of strips.
#[derive(Clone, Debug)]
pub enum Subject {
    Escape(Escape),
}

impl FractalKeys {
    pub fn resolve(&mut self, tables: &mut Tables) -> Result<Subject> {
        Ok(match self {
            Self::Mandelbrot(keys) => Subject::Escape(keys.resolve(Fold::None, tables)?),
            Self::Julia(keys) => Subject::Escape(keys.resolve(tables)?),
            Self::BurningShip(keys) => Subject::Escape(keys.resolve(Fold::Absolute, tables)?),
            Self::Tricorn(keys) => Subject::Escape(keys.resolve(Fold::Conjugate, tables)?),
        })
    }
}

impl Subject {
    /// Whether it hides the whole background.
    pub fn is_opaque(&self) -> bool {
        match self {
            Self::Escape(escape) => escape.coloring.is_opaque(),
        }
    }
}
