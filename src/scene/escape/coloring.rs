//! The checked colouring of an escape-time scene.

use crate::color::{Gradient, Rgba, Wrap};
use crate::diagnostic::Result;
use crate::math::cos_sin_degrees;
use crate::scene::Tables;
use crate::scene::coloring::{ColoringKeys, Interior, LightingKeys, Mode, Scale, Trap};

#[derive(Clone, Debug)]
pub struct Coloring {
    pub measure: Measure,
    pub spread: Spread,
    pub gradient: Gradient,
    pub inside: Rgba,
    pub interior: Interior,
    pub light: Option<Light>,
}

/// What is measured at a point that escapes.
#[derive(Clone, Debug, PartialEq)]
pub enum Measure {
    Smooth,
    Bands,
    Solid,
    /// With the filaments' width as a share of the view's height.
    Distance {
        line_width: f64,
    },
    Stripes {
        stripes: u32,
        memory: f64,
    },
    Trap {
        shape: TrapShape,
        memory: f64,
    },
    Histogram {
        quantiles: Option<Vec<f64>>,
    },
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct TrapShape {
    pub kind: Trap,
    pub center: [f64; 2],
    pub radius: f64,
    /// The cosine and sine of the angle.
    pub turn: [f64; 2],
}

/// Turns a measured value into a place in the palette: `scale(value / period) + offset`.
#[derive(Clone, Copy, Debug)]
pub struct Spread {
    pub scale: Scale,
    pub period: f64,
    pub offset: f64,
}

#[derive(Clone, Copy, Debug)]
pub struct Light {
    /// The unit vector to the light: right, up, and out of the image.
    pub direction: [f64; 3],
    pub strength: f64,
}

impl Coloring {
    pub(super) fn resolve(tables: &mut Tables) -> Result<Self> {
        let keys = &mut *tables.coloring;
        let measure = measure(keys)?;
        let (scale, period, wrap, palette) = match measure {
            Measure::Smooth | Measure::Bands => (Scale::Balanced, 128.0, Wrap::Repeat, "classic"),
            Measure::Solid => (Scale::Linear, 1.0, Wrap::Clamp, "grey"),
            Measure::Distance { .. } => (Scale::Log, 6.0, Wrap::Clamp, "sepia"),
            Measure::Trap { .. } => (Scale::Sqrt, 1.0, Wrap::Mirror, "magma"),
            Measure::Stripes { .. } => (Scale::Linear, 1.0, Wrap::Mirror, "ice"),
            Measure::Histogram { .. } => (Scale::Linear, 1.0, Wrap::Clamp, "magma"),
        };
        let (spread, wrap) = match measure {
            Measure::Solid => (Spread { scale, period, offset: 0.0 }, wrap),
            _ => {
                // Someone who gives a period alone means the palette to repeat that often.
                let scale = if keys.period.is_given() { Scale::Linear } else { scale };
                let spread = Spread {
                    scale: keys.scale.or(scale),
                    period: keys.period.within(1e-9..=1e15, period)?,
                    offset: keys.offset.within(-1e9..=1e9, 0.0)?,
                };
                (spread, keys.wrap.or(wrap))
            }
        };
        Ok(Self {
            measure,
            spread,
            gradient: tables.palette.gradient(palette, wrap)?,
            inside: tables.palette.inside.color("black")?,
            interior: keys.interior.or(Interior::Solid),
            light: tables.lighting.get_mut().map(light).transpose()?,
        })
    }

    pub fn is_opaque(&self) -> bool {
        self.gradient.is_opaque() && self.inside.alpha() == 1.0
    }
}

fn measure(keys: &mut ColoringKeys) -> Result<Measure> {
    use Mode::{Bands, Distance, Histogram, Smooth, Solid, Stripes};
    let memory = |keys: &mut ColoringKeys, default| keys.memory.within(2.0..=1e15, default);
    Ok(match keys.mode(&[Smooth, Bands, Solid, Distance, Stripes, Mode::Trap, Histogram])? {
        Bands => Measure::Bands,
        Solid => Measure::Solid,
        Distance => {
            Measure::Distance { line_width: keys.line_width.within(1e-6..=1000.0, 0.5)? / 1000.0 }
        }
        Stripes => Measure::Stripes {
            stripes: keys.stripes.within(1..=1000, 5)?,
            memory: memory(keys, 12.0)?,
        },
        Mode::Trap => Measure::Trap { shape: trap(keys)?, memory: memory(keys, 24.0)? },
        Histogram => Measure::Histogram { quantiles: quantiles(keys)? },
        _ => Measure::Smooth,
    })
}

fn trap(keys: &mut ColoringKeys) -> Result<TrapShape> {
    let kind = keys.trap.or(Trap::Point);
    let center = keys.trap_center.or([0.0; 2]);
    if center.iter().any(|part| part.abs() > 1e6) {
        return Err(keys.trap_center.fault("is over the limit of 1e6"));
    }
    let radius = if kind == Trap::Circle { keys.trap_radius.within(0.0..=1e6, 1.0)? } else { 0.0 };
    let angle =
        if matches!(kind, Trap::Line | Trap::Cross) { keys.trap_angle.or(0.0) } else { 0.0 };
    Ok(TrapShape { kind, center, radius, turn: cos_sin_degrees(angle) })
}

fn quantiles(keys: &mut ColoringKeys) -> Result<Option<Vec<f64>>> {
    match keys.quantiles.get() {
        Some(counts)
            if counts.len() < 2
                || !counts.is_sorted()
                || counts.iter().any(|count| count.abs() > 1e15) =>
        {
            Err(keys.quantiles.fault("must be two or more counts, in rising order"))
        }
        counts => Ok(counts),
    }
}

fn light(keys: &mut LightingKeys) -> Result<Light> {
    let [right, up] = cos_sin_degrees(keys.angle.or(135.0));
    let [level, out] = cos_sin_degrees(keys.height.within(0.0..=90.0, 45.0)?);
    Ok(Light {
        direction: [right * level, up * level, out],
        strength: keys.strength.within(0.0..=1.0, 0.7)?,
    })
}
