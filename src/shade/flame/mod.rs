//! The tone of a fractal flame, after Draves and Reckase.
//!
//! A cell has the sum of its points' colours, and their weight. From there:
//!
//! 1. The cell is scaled to the logarithm of its density.
//! 2. The density [`estimator`] blurs it, the more the fewer points it has.
//! 3. The spatial [`filter`] gathers cells into pixels.
//! 4. The [`gamma`] curve gives each pixel its sRGB values.

mod develop;
mod estimator;
mod filter;
mod gamma;
mod palette;

pub use self::develop::{Developer, Exposure, Scratch};
use self::estimator::Estimator;
use self::filter::Filter;
use self::gamma::Gamma;
pub use self::palette::{ENTRIES, FlamePalette};
use super::Ink;
use crate::color::Rgba;
use crate::diagnostic::Result;
use crate::keys::Tables;
use crate::keys::coloring::Mode;
use crate::keys::flame::FilterShape;

/// The margin grows in steps of this many pixels. The usual filters all fit in one, so changing
/// them does not change the cells.
const MARGIN_STEP: u32 = 16;

#[derive(Clone, Debug)]
pub struct FlameTone {
    ink: Ink,
    brightness: f64,
    gamma: Gamma,
    supersample: u32,
    estimator: Option<Estimator>,
    filter: Filter,
    /// What lies right under the flame, unless it is a layer.
    pub background: Option<Rgba>,
}

impl FlameTone {
    /// `colors` and `brightness` are the defaults.
    pub fn resolve(tables: &mut Tables, colors: &[&str], brightness: f64) -> Result<Self> {
        let mode = tables.coloring.mode(&[Mode::Maps])?;
        let (ink, supersample) =
            (Ink::resolve(tables, mode, 1.0, colors)?, tables.output.supersample(1)?);
        let keys = &mut *tables.coloring;
        let (radius, shape) =
            (keys.filter.within(0.0..=10.0, 0.5)?, keys.filter_shape.or(FilterShape::Gaussian));
        Ok(Self {
            ink,
            brightness: keys.brightness.within(0.0..=1e6, brightness)?,
            gamma: Gamma::resolve(keys)?,
            supersample,
            estimator: Estimator::resolve(keys, supersample)?,
            filter: Filter::new(shape, radius, supersample),
            background: None,
        })
    }

    pub fn palette(&self) -> FlamePalette {
        FlamePalette::new(&self.ink.shades())
    }

    /// The cells beyond each edge of the image that must be counted.
    pub fn margin(&self) -> u32 {
        let estimator =
            self.estimator.map_or(0, |estimator| estimator.reach() + estimator.window());
        let needed = (self.filter.taps.len() as u32).saturating_sub(self.supersample) / 2;
        (needed + estimator).max(1).next_multiple_of(MARGIN_STEP * self.supersample)
    }
}
