//! The Buddhabrot: the density of the orbits that escape from the Mandelbrot set's map.

mod chain;
mod drawing;
mod limits;
mod orbit;
mod plotter;
mod tracer;

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use self::limits::Limits;
use super::cloud::{Look, Points, point_count};
use crate::diagnostic::Result;
use crate::fractal::plane;
use crate::keys::Tables;
use crate::keys::parse::Key;
use crate::shade::Glow;
use crate::sort;

const MAX_ITERATIONS: u32 = 1_000_000;
const POINTS_A_PIXEL: f64 = 200.0;
const COLORS: &[&str] = &["#10226e", "#3f4fd0", "#c05fc8", "#ffb070", "#fffbe8"];

#[derive(Default, Deserialize, Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(default, deny_unknown_fields)]
pub struct BuddhabrotKeys {
    /// Only orbits that escape within this many steps are drawn. Three limits give red, green and blue.
    iterations: Key<Limits>,
    /// Orbits that escape in fewer steps than this are left out. The default is 0.
    min_iterations: Key<u32>,
    /// About how many points fall in view. It is the other way to give `quality`.
    points: Key<u64>,
    /// About how many points fall in each pixel. The default is 200, or fewer in a large image.
    quality: Key<f64>,
    /// Picks the random numbers. The default is 0.
    seed: Key<u64>,
}

#[derive(Clone, Copy, Debug)]
struct Buddhabrot {
    /// In rising order. An orbit is counted under the first that it escapes within.
    limits: [u32; 3],
    least: u32,
    points: u64,
    seed: u64,
}

impl BuddhabrotKeys {
    pub fn resolve(&mut self, tables: &mut Tables) -> Result<Points> {
        // A scene that chooses a palette wants one limit.
        let has_palette = tables.palette.name.is_given() || tables.palette.colors.is_given();
        let default = if has_palette { Limits::One(1000) } else { Limits::Three([5000, 500, 50]) };
        let given = self.iterations.or(default);
        let mut limits = given.each();
        for limit in limits {
            self.iterations.check(limit, 3..=MAX_ITERATIONS)?;
        }
        sort::ascending(&mut limits);
        let buddhabrot = Buddhabrot {
            limits,
            least: self.min_iterations.within(0..=limits[2], 0)?,
            points: point_count(&mut self.points, &mut self.quality, POINTS_A_PIXEL, tables)?,
            seed: self.seed.or(0),
        };
        let channels = match given {
            Limits::One(_) => None,
            Limits::Three(own) => Some(own.map(|own| limits.partition_point(|limit| *limit < own))),
        };
        let (framing, glow) =
            (plane::framing(tables, 2.0)?, Glow::resolve(tables, channels, COLORS)?);
        Points::new(Arc::new(buddhabrot), framing, Look::Glow(glow), tables)
    }
}
