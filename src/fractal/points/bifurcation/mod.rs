//! The bifurcation diagram of the logistic map.

mod logistic;

use serde::{Deserialize, Serialize};

use self::logistic::Logistic;
use super::cloud::{Cloud, Defaults, Plotter, Points};
use super::grid::Grid;
use crate::diagnostic::Result;
use crate::fractal::plane;
use crate::keys::Tables;
use crate::keys::coloring::Mode;
use crate::keys::parse::Key;
use crate::math::{Bounds, Decimal};
use crate::sample::Context;

const MAX_WARMUP: u32 = 1_000_000;
const MAX_SAMPLES: u32 = 1_000_000_000;
const SPECTRUM: &[&str] = &["#1f4fe0", "#2f9bff", "#b04dff", "#ff4f7a", "#ffb03c", "#fff6d0"];
const BLUES: &[&str] = &["#141c6e", "#1f5fd0", "#2fb8e6", "#ffd98a", "#fff6e0"];

#[derive(Default, Deserialize, Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(default, deny_unknown_fields)]
pub struct BifurcationKeys {
    /// The steps that an orbit takes to settle before it is plotted. The default is 4000.
    warmup: Key<u32>,
    /// The points plotted for each column of pixels. The default follows the height and the zoom.
    samples: Key<u32>,
}

/// The orbits of `x' = r x (1 - x)`, with r across the plane and x up it.
#[derive(Clone, Copy, Debug)]
pub struct Bifurcation {
    pub warmup: u32,
    /// Points for each column of pixels.
    pub samples: u32,
}

impl Bifurcation {
    /// From just before the first doubling to where orbits escape.
    pub const HOME: Bounds = Bounds { min: [2.8, 0.0], max: [4.0, 1.0] };
}

impl Cloud for Bifurcation {
    fn bounds(&self) -> Bounds {
        Self::HOME
    }

    fn points(&self, width: u32) -> u64 {
        u64::from(self.samples) * u64::from(width)
    }

    fn plotter(&self, grid: &Grid, supersample: u32, _: &Context) -> Result<Box<dyn Plotter>> {
        Ok(Box::new(Logistic::new(grid, self.warmup, self.samples.div_ceil(supersample))))
    }

    fn probe(&self, grid: &Grid, image_rows: u32, _: &Context) -> Result<Box<dyn Plotter>> {
        // Most points miss a zoomed view, so the probe needs as many in a cell as the image has.
        let alike = (self.samples / image_rows).saturating_mul(grid.size[1]);
        Ok(Box::new(Logistic::new(grid, self.warmup, alike.clamp(1 << 12, 1 << 18))))
    }
}

impl BifurcationKeys {
    pub fn resolve(&mut self, tables: &mut Tables) -> Result<Points> {
        let Bounds { min, max } = Bifurcation::HOME;
        let view = &mut *tables.viewport;
        // It is a chart, so each axis has its own scale unless the scene asks for square pixels.
        let sizes = [&view.height, &view.width, &view.zoom];
        if !view.center.is_given() && !sizes.iter().any(|key| key.is_given()) {
            view.x.or([min[0], max[0]].map(Decimal::from_f64));
            view.y.or([min[1], max[1]].map(Decimal::from_f64));
        }
        let framing = plane::framing(tables, 1.0)?;
        // The less of the population's range is in view, the more of the points miss it.
        let height = framing.spacing.map_or(1.0, |[_, y]| y.to_f64() * f64::from(tables.size[1]));
        let samples = 40.0 * f64::from(tables.size[1]) / height.clamp(1.0 / 16.0, 1.0);
        let bifurcation = Bifurcation {
            warmup: self.warmup.within(0..=MAX_WARMUP, 4000)?,
            samples: self.samples.within(1..=MAX_SAMPLES, (samples as u32).min(MAX_SAMPLES))?,
        };
        let (colors, brightness) = tables.version.pick((BLUES, 1.0), (SPECTRUM, 1.5));
        let defaults = Defaults { modes: &[Mode::Density, Mode::Solid], colors, brightness };
        Points::resolve(bifurcation, framing, defaults, tables)
    }
}
