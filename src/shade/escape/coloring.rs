//! The checked colouring of an escape-time scene, and the channels that it needs.

use std::sync::Arc;

use super::formula::{ColoringFormula, Coverage};
use super::lighting::Light;
use super::roots::Roots;
use crate::color::{Gradient, Rgba, Wrap};
use crate::diagnostic::Result;
use crate::keys::coloring::{ColoringKeys, Interior, Mode, Scale, Trap};
use crate::keys::parse::Period;
use crate::keys::{Tables, Version};
use crate::math::cos_sin_degrees;
use crate::sample::{Channel, Statistic, TrapShape, View};

/// The modes of every escape-time type. The first is the usual default.
pub(super) const MODES: [Mode; 8] = [
    Mode::Smooth,
    Mode::Bands,
    Mode::Solid,
    Mode::Distance,
    Mode::Stripes,
    Mode::Trap,
    Mode::Histogram,
    Mode::Formula,
];

#[derive(Clone, Debug)]
pub struct Coloring {
    pub measure: Measure,
    pub spread: Spread,
    pub gradient: Gradient,
    pub inside: Rgba,
    pub interior: Interior,
    pub light: Option<Light>,
    pub filaments: Option<Filaments>,
    /// Present if the mode or the interior is `formula`.
    pub formula: Option<Arc<ColoringFormula>>,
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
    Statistic(Statistic),
    Histogram {
        quantiles: Option<Vec<f64>>,
    },
    /// The value of the colouring's formula.
    Formula,
    Roots(Roots),
}

/// Turns a measured value into a place in the palette.
#[derive(Clone, Copy, Debug)]
pub struct Spread {
    pub scale: Scale,
    pub extent: Extent,
    pub offset: f64,
}

/// Which values one pass through the palette covers.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Extent {
    /// Those from zero to this period.
    Fixed(f64),
    /// Those in view. The counts are a low, a middle and a high one, once they are measured.
    Fitted { counts: Option<[f64; 3]>, passes: f64 },
}

/// Fades what is near the set towards the inside's colour.
#[derive(Clone, Copy, Debug)]
pub struct Filaments {
    pub strength: f64,
    /// Where the fading is full, and where it ends, once they are measured.
    pub distances: Option<[f64; 2]>,
}

impl Coloring {
    pub(super) fn resolve(view: &mut View, modes: &[Mode], tables: &mut Tables) -> Result<Self> {
        let keys = &mut *tables.coloring;
        let measure = measure(keys, modes, tables.version)?;
        let (scale, period, wrap, palette) = match measure {
            Measure::Smooth | Measure::Bands | Measure::Formula => {
                (Scale::Balanced, 128.0, Wrap::Repeat, "classic")
            }
            Measure::Roots(_) => (Scale::Linear, 1.0, Wrap::Repeat, "rainbow"),
            Measure::Solid => (Scale::Linear, 1.0, Wrap::Clamp, "grey"),
            Measure::Distance { .. } => (Scale::Log, 6.0, Wrap::Clamp, "sepia"),
            Measure::Statistic(Statistic::Trap { .. }) => (Scale::Sqrt, 1.0, Wrap::Mirror, "magma"),
            Measure::Statistic(_) => (Scale::Linear, 1.0, Wrap::Mirror, "ice"),
            Measure::Histogram { .. } => (Scale::Linear, 1.0, Wrap::Clamp, "magma"),
        };
        let (spread, wrap) = match measure {
            Measure::Solid => (Spread { scale, extent: Extent::Fixed(period), offset: 0.0 }, wrap),
            _ => {
                // Only counts and formulas differ enough from view to view to need fitting.
                let can_fit =
                    matches!(measure, Measure::Smooth | Measure::Bands | Measure::Formula);
                let (scale, extent) = match keys.period.get() {
                    // Someone who gives a period alone means the palette to repeat that often.
                    Some(Period::Fixed(_)) => {
                        (Scale::Linear, Extent::Fixed(keys.fixed_period(period)?))
                    }
                    given if can_fit && tables.version.pick(given.is_some(), true) => {
                        (Scale::Log, fitted(keys)?)
                    }
                    _ => (scale, Extent::Fixed(keys.fixed_period(period)?)),
                };
                let offset = keys.offset.within(-1e9..=1e9, 0.0)?;
                (Spread { scale: keys.scale.or(scale), extent, offset }, keys.wrap.or(wrap))
            }
        };
        let filaments = filaments(keys, &measure, spread.extent)?;
        let interior = keys.interior.or(Interior::Solid);
        let coverage = Coverage {
            outside: measure == Measure::Formula,
            inside: interior == Interior::Formula,
        };
        let formula = (coverage.outside || coverage.inside)
            .then(|| ColoringFormula::resolve(view, coverage, tables).map(Arc::new));
        let light = tables.lighting.get_mut().map(|keys| Light::resolve(keys, tables.version));
        Ok(Self {
            formula: formula.transpose()?,
            filaments,
            measure,
            spread,
            gradient: tables.palette.gradient(palette, wrap)?,
            inside: tables.palette.inside.color("black")?,
            interior,
            light: light.transpose()?,
        })
    }

    pub fn is_opaque(&self) -> bool {
        self.gradient.is_opaque() && self.inside.alpha() == 1.0
    }

    /// Whether some points outside the set fade towards the inside's colour.
    pub fn draws_filaments(&self) -> bool {
        self.filaments.is_some() || matches!(self.measure, Measure::Distance { .. })
    }

    /// Whether it gives an orbit and its mirror image the same colour.
    pub fn ignores_direction(&self) -> bool {
        use Channel::{Count, Distance, Nearest, Smooth};
        self.formula.is_none()
            && self.channels().iter().all(|it| matches!(it, Count | Smooth | Distance | Nearest))
    }

    /// What must be recorded of each sample.
    pub fn channels(&self) -> Vec<Channel> {
        // The smooth count costs next to nothing, and lets the cache serve a change of mode.
        let mut channels = vec![Channel::Count, Channel::Smooth];
        channels.extend(self.draws_filaments().then_some(Channel::Distance));
        channels.extend(self.light.iter().flat_map(|_| [Channel::AwayX, Channel::AwayY]));
        channels.extend((self.interior == Interior::Nearest).then_some(Channel::Nearest));
        match self.measure {
            Measure::Statistic(statistic) => channels.push(Channel::Statistic(statistic)),
            Measure::Roots(_) => channels.extend([Channel::LastX, Channel::LastY]),
            _ => {}
        }
        for channel in self.formula.iter().flat_map(|formula| formula.channels()) {
            if !channels.contains(&channel) {
                channels.push(channel);
            }
        }
        channels
    }
}

fn fitted(keys: &mut ColoringKeys) -> Result<Extent> {
    keys.period.set(Period::Auto);
    Ok(Extent::Fitted { counts: fit_counts(keys)?, passes: keys.passes.within(1e-6..=1e6, 1.0)? })
}

fn fit_counts(keys: &mut ColoringKeys) -> Result<Option<[f64; 3]>> {
    let counts = keys.fit_counts.get();
    let rises = |[low, middle, high]: [f64; 3]| {
        -1e15 <= low && low < middle && middle < high && high <= 1e15
    };
    if !counts.is_none_or(rises) {
        let error = keys.fit_counts.fault("must be three counts, in rising order");
        return Err(error.with_hint("remove it, and they are measured"));
    }
    Ok(counts)
}

fn filaments(
    keys: &mut ColoringKeys,
    measure: &Measure,
    extent: Extent,
) -> Result<Option<Filaments>> {
    let strength = match (measure, extent) {
        (Measure::Distance { .. }, _) => return Ok(None),
        (Measure::Smooth, Extent::Fitted { .. }) => keys.filaments.within(0.0..=1.0, 0.8)?,
        _ => keys.filaments.quietly_within(0.0..=1.0, 0.0)?,
    };
    let distances = if keys.filaments.is_given() { keys.fit_distances.get() } else { None };
    if !distances.is_none_or(|[near, far]| 1e-100 <= near && near < far && far <= 1e6) {
        let error = keys.fit_distances.fault("must be two distances above zero, in rising order");
        return Err(error.with_hint("remove it, and they are measured"));
    }
    Ok((strength > 0.0).then_some(Filaments { strength, distances }))
}

fn measure(keys: &mut ColoringKeys, modes: &[Mode], version: Version) -> Result<Measure> {
    use Mode::{Bands, Distance, Histogram, Solid, Stripes};
    let memory = |keys: &mut ColoringKeys, default| keys.memory.within(2.0..=1e15, default);
    let whole_orbit =
        |keys: &mut ColoringKeys| keys.whole_orbit.or_by_version(version, true, Some(false));
    Ok(match keys.mode(modes)? {
        Bands => Measure::Bands,
        Solid => Measure::Solid,
        Distance => {
            Measure::Distance { line_width: keys.line_width.within(1e-6..=1000.0, 0.5)? / 1000.0 }
        }
        Stripes => Measure::Statistic(Statistic::Stripes {
            stripes: keys.stripes.within(1..=1000, 5)?,
            memory: memory(keys, 12.0)?,
            whole_orbit: whole_orbit(keys),
        }),
        Mode::Trap => Measure::Statistic(Statistic::Trap {
            shape: trap(keys)?,
            memory: memory(keys, 24.0)?,
            whole_orbit: whole_orbit(keys),
        }),
        Histogram => Measure::Histogram { quantiles: quantiles(keys)? },
        Mode::Formula => Measure::Formula,
        Mode::Roots => Measure::Roots(Roots {
            shading: keys.shading.within(0.0..=1.0, 0.9)?,
            counts: fit_counts(keys)?,
        }),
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
