//! Fits a colouring to a view, by what a fixed probe of the view finds.
//!
//! Counts have a long tail: most of a view lies just above its least count, and a little lies far
//! above. So the palette follows a logarithm that puts a low, a middle and a high count at even
//! steps. That shows the view's large shape. Shading by the distance to the set then shows the
//! filaments, over the range of distances that the view has.
//!
//! The values of a colouring formula are fitted as counts are, but they may have any sign and size.

use std::f64::consts::LN_2;

use super::Escape;
use super::coloring::{Extent, Measure};
use super::formula::ColoringFormula;
use super::roots::Roots;
use crate::color::Wrap;
use crate::diagnostic::Result;
use crate::keys::coloring::Scale;
use crate::math::Extended;
use crate::sample::{Channel, Context, PixelSampler, View};
use crate::simd::{Lanes, math};
use crate::sort;

/// Samples along each side of the probe.
const GRID: u32 = 128;
/// The side of the image that the probe is taken from. It is near that of common images, so that a
/// deep view's probe usually has the same reference orbit as its picture.
const PROBED_SIDE: u32 = 1024;

// Each figure is a mean over a band of the sorted samples. Unlike a quantile, it cannot jump when
// the view moves a little.
const COUNT_BANDS: [[f64; 2]; 3] = [[0.03, 0.13], [0.42, 0.62], [0.935, 0.985]];
const DISTANCE_BANDS: [[f64; 2]; 2] = [[0.01, 0.06], [0.7, 0.9]];
/// The least step from one count to the next, so that an empty view stays plain.
const LEAST_STEP: f64 = 0.1;

/// What a probe found, as base-2 logarithms, which can be averaged over the frames of a zoom.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Fit {
    /// Of 1 more than the low count, and of the steps from it to the middle and on to the high one.
    /// A formula's low value may be negative, so its inverse hyperbolic sine is held instead.
    counts: [f64; 3],
    /// Of the near and the far distance.
    distances: [f64; 2],
}

impl Fit {
    /// For a view in which nothing escapes.
    pub const BLIND: Self = Self { counts: [0.0, 6.0, 10.0], distances: [-14.0, -6.0] };

    /// Whether a picture has keys that are still to be fitted.
    pub fn is_needed(escape: &Escape) -> bool {
        needs_counts(escape) || needs_distances(escape)
    }

    /// The view that is probed. It covers the same part of the plane as the picture, but depends
    /// on nothing else of the image's size.
    pub fn probed(escape: &Escape) -> View {
        let mut view = escape.view.clone();
        let viewport = &mut view.viewport;
        for (spacing, pixels) in viewport.spacing.iter_mut().zip(&mut viewport.size) {
            // Dividing by the pixels left a rounding error that depends on them, which this drops.
            let length = *spacing * f64::from(*pixels).into();
            let mantissa = f64::from(length.scaled(-length.exponent()) as f32);
            *spacing = Extended::new(mantissa / f64::from(PROBED_SIDE), length.exponent());
            *pixels = PROBED_SIDE;
        }
        view
    }

    /// Probes a picture. Gives `None` if nothing in it escapes.
    pub fn measure(escape: &Escape, context: &Context) -> Result<Option<Self>> {
        let mut channels = vec![Channel::Count, Channel::Smooth];
        channels.extend(needs_distances(escape).then_some(Channel::Distance));
        let formula = fitted_formula(escape);
        if formula.is_some() {
            channels = escape.coloring.channels();
        }
        // Other layers, and the other frames of a view that stays still, take the same probe.
        let view = Self::probed(escape);
        context.shared.cache.hold(&view.identity());
        let samples = PixelSampler::new(&view, channels, context)?.probe(GRID, context)?;
        let finite = |value: f64, high: f64| math::clamp(value, 1e-30, high);
        let counts = match formula {
            Some(formula) => fit_values(formula.values(&samples, context.shared.simd)),
            None => {
                let counts = samples.escaped(Channel::Smooth).into_iter();
                fit_counts(counts.map(|count| finite(count, 1e15)).collect())
            }
        };
        let Some(counts) = counts else { return Ok(None) };
        let distances = samples.escaped(Channel::Distance).into_iter();
        let distances = distances.map(|distance| libm::log2(finite(distance, 1.0))).collect();
        let [near, far] = means(distances, DISTANCE_BANDS).unwrap_or(Self::BLIND.distances);
        // In a sparse view most points are far from the set, and its filaments must still be fine.
        let far = far.min(-6.0);
        Ok(Some(Self { counts, distances: [near.min(far - 5.0).min(-12.0), far] }))
    }

    /// The weighted mean of some fits. The mean of equal fits is exactly that fit.
    pub fn mean(fits: &[(Self, f64)]) -> Option<Self> {
        let (first, total) = (fits.first()?.0, fits.iter().map(|(_, weight)| weight).sum::<f64>());
        let mean = |field: &dyn Fn(&Self) -> f64| {
            let moves = fits.iter().map(|(fit, weight)| (field(fit) - field(&first)) * weight);
            field(&first) + moves.sum::<f64>() / total
        };
        Some(Self {
            counts: [0, 1, 2].map(|index| mean(&|fit| fit.counts[index])),
            distances: [0, 1].map(|index| mean(&|fit| fit.distances[index])),
        })
    }

    /// The keys that give this fit to a picture that lacks them, each as `KEY = VALUE`.
    pub fn settings(&self, escape: &Escape) -> Vec<String> {
        let [low, to_middle, to_high] = self.counts.map(libm::exp2);
        let (low, [to_middle, to_high], places) = match fitted_formula(escape) {
            None => (low - 1.0, [to_middle, to_high], 3),
            Some(_) => {
                // Each step must outlast being added to the others, and being printed.
                let low = libm::sinh(self.counts[0]);
                let least = (low.abs() + to_middle + to_high) * 1e-12;
                let steps = [to_middle, to_high].map(|step| step.max(least));
                (low, steps, (4.0 - libm::log10(steps[0].min(steps[1]))).max(0.0) as usize)
            }
        };
        let (middle, [near, far]) = (low + to_middle, self.distances.map(libm::exp2));
        let [low, middle, high] = [low, middle, middle + to_high].map(|x| format!("{x:.places$}"));
        let counts = format!("coloring.fit_counts = [{low}, {middle}, {high}]");
        let distances = format!("coloring.fit_distances = [{near:.3e}, {far:.3e}]");
        let all =
            [needs_counts(escape).then_some(counts), needs_distances(escape).then_some(distances)];
        all.into_iter().flatten().collect()
    }
}

fn fit_counts(counts: Vec<f64>) -> Option<[f64; 3]> {
    let [low, middle, high] = means(counts, COUNT_BANDS)?;
    let steps = [middle - low, high - middle].map(|step| step.max(LEAST_STEP));
    Some([low + 1.0, steps[0], steps[1]].map(libm::log2))
}

fn fit_values(mut values: Vec<f64>) -> Option<[f64; 3]> {
    values.retain(|value| value.is_finite());
    values.iter_mut().for_each(|value| *value = value.clamp(-1e14, 1e14));
    let [low, middle, high] = means(values, COUNT_BANDS)?;
    // Values that differ only by rounding errors make a plain picture.
    let is_plain = high - low <= low.abs() * 1e-12 + 1e-100;
    let least = if is_plain { LEAST_STEP.max(low.abs() * 1e-6) } else { (high - low) * 1e-3 };
    let steps = [middle - low, high - middle].map(|step| libm::log2(step.max(least)));
    Some([libm::asinh(low), steps[0], steps[1]])
}

/// The formula whose values are fitted in place of the counts.
fn fitted_formula(escape: &Escape) -> Option<&ColoringFormula> {
    escape.coloring.formula.as_deref().filter(|formula| formula.coverage.outside)
}

fn needs_counts(escape: &Escape) -> bool {
    matches!(escape.coloring.spread.extent, Extent::Fitted { counts: None, .. })
        || matches!(escape.coloring.measure, Measure::Roots(Roots { counts: None, .. }))
}

fn needs_distances(escape: &Escape) -> bool {
    escape.coloring.filaments.is_some_and(|filaments| filaments.distances.is_none())
}

/// The mean of each band of the values, which is given by its shares of the sorted list.
fn means<const N: usize>(mut values: Vec<f64>, bands: [[f64; 2]; N]) -> Option<[f64; N]> {
    sort::floats(&mut values);
    let last = values.len().checked_sub(1)? as f64;
    Some(bands.map(|[from, to]| {
        let band = &values[(from * last) as usize..=(to * last) as usize];
        // Summing differences keeps the digits that tell large counts apart.
        band[0] + band.iter().map(|value| value - band[0]).sum::<f64>() / band.len() as f64
    }))
}

/// The curve from a count to its place in the palette.
#[derive(Clone, Copy, Debug)]
pub struct FittedCurve {
    low: f64,
    /// Multiplies a count's excess over `low`, before the scale is applied.
    before: f64,
    /// Multiplies what the scale gives, so that the high count gets 1.
    after: f64,
    /// The slope at `low`, with which the curve goes on below it.
    slope: f64,
    /// The passes through the palette from the low count to the high one.
    span: f64,
}

impl FittedCurve {
    /// How far the curve may fall below the low count, as a share of its rise to the high one.
    const TOE: f64 = 0.055;

    pub fn new([low, middle, high]: [f64; 3], passes: f64, scale: Scale, wrap: Wrap) -> Self {
        let (half, whole) = (middle - low, high - low);
        // log(1 + x / knee) is half as large at the middle count as at the high one. If the middle
        // is past halfway, the knee is so far off that the curve is a straight line.
        let knee = half * half / (whole - 2.0 * half).max(1e-3 * whole);
        let (before, after, slope) = match scale {
            Scale::Log => {
                let after = 1.0 / libm::log2(1.0 + whole / knee);
                (1.0 / knee, after, after / (knee * LN_2))
            }
            _ => (1.0 / whole, 1.0, 1.0 / whole),
        };
        // The end of the palette is left for the tail. One that repeats also needs room to return.
        let span = passes * if wrap == Wrap::Repeat { 0.72 } else { 0.86 };
        Self { low, before, after, slope, span }
    }

    /// What the scale is to be applied to.
    #[inline(always)]
    pub fn argument<L: Lanes>(&self, count: L) -> L {
        (count - L::splat(self.low)).greater(L::splat(0.0)) * L::splat(self.before)
    }

    /// A count's place, given what the scale made of its [`argument`](Self::argument).
    #[inline(always)]
    pub fn place<L: Lanes>(&self, count: L, scaled: L) -> L {
        let (zero, one, toe) = (L::splat(0.0), L::splat(1.0), L::splat(Self::TOE));
        // Below the low count the curve levels out, and reaches the palette's start at the least.
        let below = (L::splat(self.low) - count).greater(zero) * L::splat(self.slope);
        let start = toe * toe / (toe + below);
        // Above the high count it slows down, or the tail would be noise.
        let share = scaled * L::splat(self.after);
        let beyond = (share - one).greater(zero) * L::splat(3.0);
        let tail = math::log2(one + beyond) * L::splat(LN_2 / 3.0);
        (start + share.lesser(one) + tail) * L::splat(self.span)
    }
}
