//! The keys of these types, with their defaults.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::iteration::{Fold, Iteration};
use crate::diagnostic::Result;
use crate::keys::Tables;
use crate::keys::parse::Key;
use crate::keys::viewport::Viewport;
use crate::math::{Bounds, Decimal, Extended};
use crate::sample::View;
use crate::shade::escape::Escape;

/// Counts are held in `f64`, which leaves this limit 8 bits for a smooth count's fraction.
const MAX_ITERATIONS: u64 = 10_000_000_000_000;
const MAX_POWER: u32 = 1000;
/// A point in a minibrot of period 40, so its Julia set is connected.
const CONNECTED: [f64; 2] = [-0.8004, 0.1564];

#[derive(Default, Deserialize, Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(default, deny_unknown_fields)]
pub struct EscapeKeys {
    /// A point that has not escaped after this many steps is inside. The default grows with the zoom.
    iterations: Key<u64>,
    /// A point escapes once it is further than this from the origin. The default is 256.
    escape_radius: Key<f64>,
    /// The whole power that z is raised to. The default is 2.
    power: Key<u32>,
}

#[derive(Default, Deserialize, Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(default, deny_unknown_fields)]
pub struct JuliaKeys {
    /// The constant added at each step, as [re, im].
    c: Key<[Decimal; 2]>,
    /// A point that has not escaped after this many steps is inside. The default grows with the zoom.
    iterations: Key<u64>,
    /// A point escapes once it is further than this from the origin. The default is 256.
    escape_radius: Key<f64>,
    /// The whole power that z is raised to. The default is 2.
    power: Key<u32>,
}

impl EscapeKeys {
    pub fn mandelbrot(&mut self, tables: &mut Tables) -> Result<Escape> {
        self.resolve(Fold::None, tables)
    }

    pub fn burning_ship(&mut self, tables: &mut Tables) -> Result<Escape> {
        // With the imaginary axis pointing up, the ship hangs upside down.
        tables.viewport.flip.or(tables.version.pick(false, true));
        self.resolve(Fold::Absolute, tables)
    }

    pub fn tricorn(&mut self, tables: &mut Tables) -> Result<Escape> {
        self.resolve(Fold::Conjugate, tables)
    }

    fn resolve(&mut self, fold: Fold, tables: &mut Tables) -> Result<Escape> {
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
        let c = self.c.or(tables.version.pick([-0.8, 0.156], CONNECTED).map(Decimal::from_f64));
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
    (limit, escape_radius, power): (&mut Key<u64>, &mut Key<f64>, &mut Key<u32>),
    tables: &mut Tables,
) -> Result<Escape> {
    let power = power.within(2..=MAX_POWER, 2)?;
    let viewport = tables.viewport.resolve(tables.size)?.fit(home(fold, power, julia.is_some()));
    let iteration = Iteration {
        fold,
        power,
        julia,
        limit: iterations(limit, &viewport)?,
        escape_radius: escape_radius.within(1e-100..=1e150, 256.0)?,
    };
    Escape::resolve(View::new(Arc::new(iteration), viewport), tables)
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

/// Reads the `iterations` of any escape-time type.
pub fn iterations(key: &mut Key<u64>, viewport: &Viewport) -> Result<u64> {
    key.within(1..=MAX_ITERATIONS, default_iterations(viewport.height()))
}

/// 1,000 for the whole set, and 2,500 more for each tenfold zoom.
fn default_iterations(height: Extended) -> u64 {
    let decades = (1.0 - height.log2()).max(0.0) * std::f64::consts::LOG10_2;
    1000 + 100 * (25.0 * decades) as u64
}
