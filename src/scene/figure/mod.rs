//! What the point and shape fractals share: geometry in `f64`, and the way to a colour.

mod affine;

pub use self::affine::{Affine, Point, distance, length};
use super::Tables;
use super::coloring::Mode;
use super::viewport::{Bounds, Framing};
use crate::color::{Gradient, Ramp, Rgba, Wrap};
use crate::diagnostic::{Diagnostic, Result};

/// The largest angle, in degrees either way. It leaves room to animate many turns.
pub const MAX_ANGLE: f64 = 1e6;

/// The least pixel, as a share of the coordinates. It keeps rounding under 1/1000 of a pixel.
const FINEST_PIXEL: f64 = 1.0 / (1_u64 << 42) as f64;

/// Reads the viewport of a figure that lies within about `reach` of the origin.
pub fn framing(tables: &mut Tables, reach: f64) -> Result<Framing> {
    let framing = tables.viewport.resolve(tables.size)?;
    let Some(spacing) = framing.spacing else { return Ok(framing) };
    let centre = framing.center.iter().flatten().map(|part| part.to_f64().abs());
    let finest = centre.fold(reach.max(1e-30), f64::max) * FINEST_PIXEL;
    let Some(axis) = spacing.iter().position(|pixel| pixel.to_f64() < finest) else {
        return Ok(framing);
    };
    let keys = &tables.viewport;
    let name = match axis {
        _ if keys.zoom.is_given() => "zoom",
        _ if keys.height.is_given() => "height",
        _ if keys.width.is_given() => "width",
        0 if keys.x.is_given() => "x",
        _ => "y",
    };
    let least = finest * f64::from(tables.size[1]);
    Err(Diagnostic::new(format!(
        "`viewport.{name}` is too deep for this type, which is drawn in 64-bit numbers"
    ))
    .about(format!("viewport.{name}"))
    .with_hint(format!("at this image size, the limit is a view about {least:.1e} high")))
}

impl Bounds {
    /// Holds no point, and leaves any box that it is joined to as it is.
    pub const EMPTY: Self = Self { min: [f64::INFINITY; 2], max: [f64::NEG_INFINITY; 2] };

    #[inline(always)]
    pub fn around([x, y]: Point, radius: f64) -> Self {
        Self { min: [x - radius, y - radius], max: [x + radius, y + radius] }
    }

    #[inline(always)]
    pub fn of(points: impl IntoIterator<Item = Point>) -> Self {
        let mut all = Self::EMPTY;
        for point in points {
            for (axis, value) in point.into_iter().enumerate() {
                // Unlike `f64::min`, these are one instruction each.
                all.min[axis] = if value < all.min[axis] { value } else { all.min[axis] };
                all.max[axis] = if value > all.max[axis] { value } else { all.max[axis] };
            }
        }
        all
    }

    pub fn longer_side(&self) -> f64 {
        (self.max[0] - self.min[0]).max(self.max[1] - self.min[1])
    }

    #[inline(always)]
    pub fn meets(&self, other: &Self) -> bool {
        (0..2).all(|axis| self.min[axis] <= other.max[axis] && other.min[axis] <= self.max[axis])
    }

    pub fn holds(&self, other: &Self) -> bool {
        (0..2).all(|axis| self.min[axis] <= other.min[axis] && other.max[axis] <= self.max[axis])
    }
}

/// Turns a measured value into a colour: the palette at `value / period + offset`.
#[derive(Clone, Debug)]
pub struct Ink {
    gradient: Gradient,
    period: f64,
    offset: f64,
}

impl Ink {
    /// `colors` is the type's own palette. The built-in ones start too dark to show on black.
    pub fn resolve(tables: &mut Tables, mode: Mode, period: f64, colors: &[&str]) -> Result<Self> {
        let (keys, palette) = (&mut *tables.coloring, &mut *tables.palette);
        if !palette.name.is_given() && !palette.colors.is_given() {
            let colors =
                if mode == Mode::Solid { &colors[colors.len() / 2..][..1] } else { colors };
            palette.colors.set(colors.iter().map(|color| (*color).into()).collect());
        }
        let (period, offset, wrap) = match mode {
            Mode::Solid => (f64::INFINITY, 1.0, Wrap::Clamp),
            _ => (
                keys.period.within(1e-9..=1e15, period)?,
                keys.offset.within(-1e9..=1e9, 0.0)?,
                keys.wrap.or(Wrap::Clamp),
            ),
        };
        Ok(Self { gradient: palette.gradient("grey", wrap)?, period, offset })
    }

    /// Builds the table that drawing looks colours up in.
    pub fn shades(&self) -> Shades {
        let ramp = Ramp::new(&self.gradient);
        Shades { ramp, wrap: self.gradient.wrap, rate: 1.0 / self.period, offset: self.offset }
    }
}

/// An [`Ink`] that is ready for many look-ups.
pub struct Shades {
    ramp: Ramp,
    wrap: Wrap,
    rate: f64,
    offset: f64,
}

impl Shades {
    #[inline(always)]
    pub fn at(&self, value: f64) -> Rgba {
        self.ramp.at(self.wrap.apply(value * self.rate + self.offset))
    }
}
