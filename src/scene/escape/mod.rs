//! The escape-time types: Mandelbrot, Julia, Burning Ship and Tricorn.

mod coloring;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

pub use self::coloring::{Coloring, Light, Measure, TrapShape};
use super::Tables;
use super::parse::Key;
use super::viewport::{Bounds, Viewport};
use crate::diagnostic::Result;
use crate::math::{Decimal, Extended};

/// Counts are held in `f64`, which leaves this limit 8 bits for a smooth count's fraction.
pub const MAX_ITERATIONS: u64 = 10_000_000_000_000;
pub const MAX_POWER: u32 = 1000;

#[derive(Default, Deserialize, Serialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub struct EscapeKeys {
    /// A point that has not escaped after this many steps is inside. The default grows with the zoom.
    iterations: Key<u64>,
    /// A point escapes once it is further than this from the origin. The default is 256.
    escape_radius: Key<f64>,
    /// The whole power that z is raised to. The default is 2.
    power: Key<u32>,
}

#[derive(Default, Deserialize, Serialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub struct JuliaKeys {
    /// The constant added at each step, as [re, im]. The default is [-0.8, 0.156].
    c: Key<[Decimal; 2]>,
    /// A point that has not escaped after this many steps is inside. The default grows with the zoom.
    iterations: Key<u64>,
    /// A point escapes once it is further than this from the origin. The default is 256.
    escape_radius: Key<f64>,
    /// The whole power that z is raised to. The default is 2.
    power: Key<u32>,
}

/// What a step does to z before raising it to the power.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fold {
    None,
    /// The Burning Ship's.
    Absolute,
    /// The Tricorn's.
    Conjugate,
}

/// The iteration `z' = fold(z)^power + c`, and when it ends.
#[derive(Clone, Debug, PartialEq)]
pub struct Iteration {
    pub fold: Fold,
    pub power: u32,
    /// A Julia set's constant. Without it, c is the pixel and z starts at 0.
    pub julia: Option<[Decimal; 2]>,
    pub limit: u64,
    pub escape_radius: f64,
}

#[derive(Clone, Debug)]
pub struct Escape {
    pub iteration: Iteration,
    pub viewport: Viewport,
    pub coloring: Coloring,
    pub supersample: u32,
    pub adaptive: bool,
}

impl EscapeKeys {
    pub fn resolve(&mut self, fold: Fold, tables: &mut Tables) -> Result<Escape> {
        resolve(
            fold,
            None,
            (&mut self.iterations, &mut self.escape_radius, &mut self.power),
            tables,
        )
    }
}

impl JuliaKeys {
    pub fn resolve(&mut self, tables: &mut Tables) -> Result<Escape> {
        let c = self.c.or([-0.8, 0.156].map(Decimal::from_f64));
        if c.iter().any(|part| part.to_f64().abs() > 1e6) {
            return Err(self
                .c
                .fault("is over the limit of 1e6")
                .with_hint("Julia sets fall to dust past 2"));
        }
        resolve(
            Fold::None,
            Some(c),
            (&mut self.iterations, &mut self.escape_radius, &mut self.power),
            tables,
        )
    }
}

fn resolve(
    fold: Fold,
    julia: Option<[Decimal; 2]>,
    (iterations, escape_radius, power): (&mut Key<u64>, &mut Key<f64>, &mut Key<u32>),
    tables: &mut Tables,
) -> Result<Escape> {
    let power = power.within(2..=MAX_POWER, 2)?;
    let viewport = tables.viewport.resolve(tables.size)?.fit(home(fold, power, julia.is_some()));
    let iteration = Iteration {
        fold,
        power,
        julia,
        limit: iterations.within(1..=MAX_ITERATIONS, default_iterations(viewport.height()))?,
        escape_radius: escape_radius.within(1e-100..=1e150, 256.0)?,
    };
    // With no background, a transparent colour in the palette leaves a transparent picture.
    tables.output.background.color("transparent")?;
    let adaptive = tables.output.adaptive.or(false);
    let supersample = tables.output.supersample(if adaptive { 4 } else { 1 })?;
    Ok(Escape { iteration, viewport, coloring: Coloring::resolve(tables)?, supersample, adaptive })
}

/// A box round the whole set.
fn home(fold: Fold, power: u32, is_julia: bool) -> Bounds {
    let (min, max) = match (fold, power) {
        (_, 2) if is_julia => ([-1.625, -1.125], [1.625, 1.125]),
        (Fold::None, 2) => ([-2.0, -1.125], [0.5, 1.125]),
        (Fold::Absolute, 2) => ([-2.0, -1.75], [1.25, 0.75]),
        (Fold::Conjugate, 2) => ([-2.0, -1.75], [1.25, 1.75]),
        _ => ([-1.375; 2], [1.375; 2]),
    };
    Bounds { min, max }
}

/// 1,000 for the whole set, and 2,500 more for each tenfold zoom.
fn default_iterations(height: Extended) -> u64 {
    let decades = (1.0 - height.log2()).max(0.0) * std::f64::consts::LOG10_2;
    1000 + 100 * (25.0 * decades) as u64
}
