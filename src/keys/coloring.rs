//! The `[coloring]` and `[lighting]` tables: how what was measured picks a colour.

use serde::{Deserialize, Serialize};

use super::flame::{FilterShape, PaletteMode};
use super::parameters::Parameters;
use super::parse::{Key, Period, name_of};
use crate::color::Wrap;
use crate::diagnostic::Result;

/// How a sample picks its place in the palette.
#[derive(Default, Deserialize, Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(default, deny_unknown_fields)]
pub struct ColoringKeys {
    /// What is measured. The default depends on the type.
    pub mode: Key<Mode>,
    /// The measured value at which the first pass through the palette ends, or "auto" to fit the view.
    pub period: Key<Period>,
    /// With an "auto" period, how many times the palette is spread over the view. The default is 1.
    pub passes: Key<f64>,
    /// With an "auto" period, a low, a middle and a high count. The default is to measure them.
    pub fit_counts: Key<[f64; 3]>,
    /// How strongly the filaments are shaded, from 0 to 1. The default is 0.8 for a fitted smooth colouring.
    pub filaments: Key<f64>,
    /// The distances, in view heights, at which filament shading is full and ends. The default is to measure them.
    pub fit_distances: Key<[f64; 2]>,
    /// Shifts the palette: 1 is a whole pass. The default is 0.
    pub offset: Key<f64>,
    /// How passes through the palette lengthen as the value grows.
    pub scale: Key<Scale>,
    /// What happens past the palette's ends.
    pub wrap: Key<Wrap>,
    /// In distance mode, the filaments' width in thousandths of the image's height. The default is 0.5.
    pub line_width: Key<f64>,
    /// In stripes mode, the stripes in one turn round the origin. The default is 5.
    pub stripes: Key<u32>,
    /// In trap mode, the shape that the orbit is measured against. The default is point.
    pub trap: Key<Trap>,
    /// The trap's centre, as [x, y]. The default is the origin.
    pub trap_center: Key<[f64; 2]>,
    /// A circle trap's radius. The default is 1.
    pub trap_radius: Key<f64>,
    /// A line or cross trap's angle in degrees. The default is 0.
    pub trap_angle: Key<f64>,
    /// In stripes and trap modes, about how many of an orbit's last iterations count.
    pub memory: Key<f64>,
    /// In stripes and trap modes, false lets iterations that have faded away be left out, which is quicker.
    pub whole_orbit: Key<bool>,
    /// In histogram mode, rising counts to space evenly. The default is to measure them.
    pub quantiles: Key<Vec<f64>>,
    /// In roots mode, how far the slowest orbits fade towards `palette.inside`, from 0 to 1. The default is 0.9.
    pub shading: Key<f64>,
    /// For a colouring formula, statements that run before each orbit's first step.
    pub start: Key<String>,
    /// For a colouring formula, statements that run after each step of the orbit.
    pub step: Key<String>,
    /// For a colouring formula, the value that picks a point's colour.
    pub value: Key<String>,
    /// For a colouring formula, named numbers for it to read. Each is real, or [re, im].
    pub parameters: Key<Parameters>,
    /// How points that never escape are coloured. The default is solid.
    pub interior: Key<Interior>,
    /// For points, a higher gamma brings out the sparse places.
    pub gamma: Key<f64>,
    /// For points, multiplies the density before it is tone-mapped. For a flame, multiplies its logarithm.
    pub brightness: Key<f64>,
    /// For a flame, the level below which the gamma curve becomes a straight line. The default is 0.01.
    pub gamma_threshold: Key<f64>,
    /// For a flame, 1 keeps colours saturated, and 0 bends each channel on its own. The default is 1.
    pub vibrancy: Key<f64>,
    /// For a flame, how quickly what is too bright turns white. -1 clips each channel. The default is 1.
    pub highlight_power: Key<f64>,
    /// For a flame, whether points blend between the palette's 256 colours. The default is step.
    pub palette_mode: Key<PaletteMode>,
    /// For a flame, how many pixels a lone point is blurred over. 0 turns that off. The default is 5.
    pub estimator_radius: Key<f64>,
    /// For a flame, how many pixels the densest places are blurred over. The default is 0.
    pub estimator_minimum: Key<f64>,
    /// For a flame, how quickly the blur narrows as the points grow. The default is 0.6.
    pub estimator_curve: Key<f64>,
    /// For a flame, the radius in pixels of the filter that smooths the whole picture. The default is 0.5.
    pub filter: Key<f64>,
    /// For a flame, that filter's shape. The default is gaussian.
    pub filter_shape: Key<FilterShape>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(rename_all = "kebab-case")]
pub enum Mode {
    /// Escape time: the count, with a fraction that hides its steps.
    Smooth,
    /// Escape time: the whole count.
    Bands,
    /// Any type: one colour.
    Solid,
    /// Escape time: the distance to the set, with crisp filaments.
    Distance,
    /// Escape time: the stripe average of the orbit's angles.
    Stripes,
    /// Escape time: how near the orbit came to a shape.
    Trap,
    /// Escape time: the count, equalised so that each colour covers a like area.
    Histogram,
    /// Escape time: the formula in `value`.
    Formula,
    /// Newton and formula types: a colour for each point that orbits converge to, shaded by the count.
    Roots,
    /// Points: how many fell in the pixel.
    Density,
    /// Points: which maps were applied last.
    Maps,
    /// Attractors: the length of the step that led to a point.
    Speed,
    /// Shapes: the level of recursion.
    Level,
    /// Shapes: the place along the path.
    Path,
    /// L-systems in the textbook notation: the turtle's colour index.
    Index,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(rename_all = "kebab-case")]
pub enum Scale {
    /// Every pass is as long as the first.
    Linear,
    /// Pass k ends at k * k periods.
    Sqrt,
    /// Halfway between linear and sqrt: passes lengthen towards twice the first.
    Balanced,
    /// Each pass is twice as long as the one before.
    Log,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(rename_all = "kebab-case")]
pub enum Trap {
    Point,
    Line,
    Cross,
    Circle,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(rename_all = "kebab-case")]
pub enum Interior {
    /// The palette's `inside` colour.
    Solid,
    /// The palette, by how near the orbit came to the origin.
    Nearest,
    /// The palette, by the formula in `value`.
    Formula,
}

/// Lights an escape-time picture as a relief.
#[derive(Default, Deserialize, Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(default, deny_unknown_fields)]
pub struct LightingKeys {
    /// Where the light comes from, in degrees anticlockwise from the right. The default is 135.
    pub angle: Key<f64>,
    /// The light's degrees above the horizon. The default is 45.
    pub height: Key<f64>,
    /// From 0, no effect, to 1. The default is 0.7.
    pub strength: Key<f64>,
    /// A broad white sheen on the lit slopes, from 0 to 1. The default is 0, or 1 in version 1.
    pub sheen: Key<f64>,
    /// The brightness of a specular highlight, from 0 to 1. The default is 0.
    pub gloss: Key<f64>,
}

impl ColoringKeys {
    /// The period as a number. "auto" stands for `default`, the value's whole range.
    pub fn fixed_period(&mut self, default: f64) -> Result<f64> {
        let period = match self.period.get() {
            Some(Period::Fixed(period)) => period,
            _ => default,
        };
        self.period.set(Period::Fixed(period));
        self.period.check(period, 1e-9..=1e15)
    }

    /// The mode, which must be one of `allowed`. The first of those is the default.
    pub fn mode(&mut self, allowed: &[Mode]) -> Result<Mode> {
        let mode = self.mode.or(allowed[0]);
        if allowed.contains(&mode) {
            return Ok(mode);
        }
        let names: Vec<_> = allowed.iter().map(name_of).collect();
        let error = self.mode.fault(format!("cannot be `{}` for this type", name_of(mode)));
        Err(error.with_hint(format!("use one of: {}", names.join(", "))).inapplicable())
    }
}
