//! Views too deep for `f64`, drawn by perturbation.
//!
//! One reference orbit is iterated in big numbers. Each sample iterates only its delta: how its z
//! differs from the reference's. Likewise `dc` is how its c differs. A sample is rebased when its
//! delta would lose precision. While its delta is small, it skips runs of steps by bilinear
//! approximation (BLA) or by a series. `docs/deep-zoom.md` has the method.

mod bla;
mod bucket;
mod perturb;
mod reference;
mod schedule;
mod series;
mod skip;
mod speculate;
mod start;
mod table;

use self::bla::{Bla, PLAIN_FLOOR, TOLERANCE, length};
use self::reference::OrbitReader;
pub use self::reference::{OrbitKey, Position, Stepper};
pub use self::schedule::Scratch;
use self::table::{BlaTable, Skip, TableMaker, ViewRadius};
use super::direct::Direct;
use super::iteration::Iteration;
use super::recurrence::{AnyPower, Recurrence};
use crate::diagnostic::Result;
use crate::keys::viewport::{Approximation, Viewport};
use crate::math::{Decimal, Extended, power_of_two};
use crate::sample::Context;
use crate::sample::complex::{Complex, add};
use crate::simd::{Lanes, Mask, Real, Wide};

/// Bits beyond those that tell pixels apart.
const GUARD_BITS: usize = 64;
/// How often the precision may double. An orbit that hits zero exactly would ask for ever.
const MOST_DOUBLINGS: u32 = 5;
/// With fewer bits than this, a step is too quick for a tapered precision to save time.
const LEAST_TAPERED_BITS: usize = 2048;
/// How far `viewport.reference` may be from the centre, in radii of the view.
const FURTHEST_REFERENCE: f64 = 1000.0;

pub struct Deep {
    recurrence: AnyPower,
    direct: Direct,
    /// Offsets in a wave of samples are multiplied by `2^shift`.
    pub shift: i64,
    /// The point of the plane whose orbit is the reference, and the view's centre as a scaled
    /// offset from it.
    reference: [f64; 2],
    center: [f64; 2],
    /// Whether any delta can be too small for `f64`.
    is_wide: bool,
    /// Whether an orbit that has passed the escape radius can never come back within it.
    is_escape_final: bool,
    /// Samples start on the first table's reference orbit, and are rebased onto the last one's,
    /// which begins at zero. Only a Julia set has two.
    tables: Vec<BlaTable>,
    /// The steps that every sample skips at the start, and the segment that they lead to.
    first_skip: (Option<Bla>, usize),
}

impl Deep {
    pub fn new(
        iteration: &Iteration,
        viewport: &Viewport,
        direct: &Direct,
        recurrence: AnyPower,
        context: &Context,
    ) -> Result<Self> {
        let [x, y] = viewport.spacing;
        let corner =
            length([0, 1].map(|axis| {
                viewport.spacing[axis] * (0.5 * f64::from(viewport.size[axis])).into()
            }));
        // The reference starts at the centre, unless the scene names another point that is near.
        let apart = |point: &[Decimal; 2]| {
            [0, 1].map(|axis| (&viewport.center[axis] - &point[axis]).to_extended())
        };
        let is_near =
            |point: &&[Decimal; 2]| length(apart(point)) <= corner * FURTHEST_REFERENCE.into();
        let reference = viewport.reference.as_ref().filter(is_near).unwrap_or(&viewport.center);
        let center = apart(reference);
        let furthest = corner + length(center);
        let shift = -x.max(y).exponent();
        let is_by_series =
            viewport.approximation == Approximation::Series && recurrence.is_plain_square();
        let maker = TableMaker {
            recurrence,
            direct,
            bits: 0,
            is_strict: false,
            // Larger deltas need a smaller relative error to keep the same share of a pixel.
            tolerance: TOLERANCE * (corner / furthest).to_f64(),
            has_series: is_by_series && direct.tracker.allows_series,
            context,
        };
        let depth = (-x.min(y).exponent()).max(0) as usize;
        let table = |start: &[Decimal; 2], c: &[Decimal; 2], view_radius| {
            let mut doublings = 0;
            loop {
                let bits = coarse(depth + GUARD_BITS) << doublings;
                let key = OrbitKey {
                    recurrence,
                    start: start.clone(),
                    c: c.clone(),
                    escape_radius: direct.radius,
                    bits,
                    tapers: is_by_series && bits >= LEAST_TAPERED_BITS,
                };
                let maker = TableMaker { bits, is_strict: doublings < MOST_DOUBLINGS, ..maker };
                match maker
                    .make(OrbitReader::new(key, direct.tracker.horizon, context), view_radius)?
                {
                    Some(table) => break Result::<_>::Ok(table),
                    None => doublings += 1,
                }
            }
        };
        let (zero, none) = (Default::default(), Extended::ZERO);
        let (tables, view_radius) = match &iteration.julia {
            None => {
                let view_radius = ViewRadius { z: none, c: furthest };
                (vec![table(&zero, reference, view_radius)?], view_radius)
            }
            Some(c) => {
                let view_radius = ViewRadius { z: furthest, c: none };
                let first = table(reference, c, view_radius)?;
                // The samples that come nearest to zero follow its orbit the longest.
                let last =
                    length(first.orbit.point(first.segments[first.segments.len() - 1].start));
                let nearest =
                    last.max(first.narrowest).min(Extended::ONE) * Extended::new(1.0, -24);
                (vec![first, table(&zero, c, ViewRadius { z: nearest, c: none })?], view_radius)
            }
        };
        let narrowest = tables.iter().map(|table| table.narrowest).fold(x.min(y), Extended::min);
        // A step takes |z| to at least |z|^2 - |c|.
        let largest_c =
            length(direct.julia.unwrap_or(direct.center).map(Extended::from)) + view_radius.c;
        let least_next = direct.radius * direct.radius - largest_c.to_f64();
        Ok(Self {
            is_escape_final: least_next > 1.0001 * direct.radius,
            recurrence,
            direct: *direct,
            shift,
            reference: reference.each_ref().map(Decimal::to_f64),
            center: center.map(|part| part.scaled(shift)),
            is_wide: (narrowest.exponent() as f64) < PLAIN_FLOOR,
            first_skip: first_skip(&tables[0], view_radius, &maker),
            tables,
        })
    }

    /// A scaled offset in the plane, at its true size.
    #[inline(always)]
    fn unscale<R: Real>(&self, offset: Complex<R::Lanes>) -> Complex<R> {
        scale(offset, -self.shift)
    }

    /// Whether `base + delta`, whose squared magnitude is given, is within the escape radius.
    /// Where the reference is too near the radius for 53 bits to tell, the delta decides.
    #[inline(always)]
    fn is_bounded<R: Real>(
        &self,
        base: Complex<R>,
        delta: Complex<R>,
        squared: R,
        radius_excess: Option<Extended>,
    ) -> Mask<R> {
        let Some(excess) = radius_excess else {
            return squared.to_lanes().le(Lanes::splat(self.direct.radius * self.direct.radius));
        };
        let [x, y] = add(add(base, base), delta);
        (R::from_extended(excess) + (x * delta[0] + y * delta[1])).signs().le(Lanes::splat(0.0))
    }

    /// How a sample's c differs from the reference's.
    #[inline(always)]
    fn dc<R: Real>(&self, offset: Complex<R::Lanes>) -> Complex<R> {
        if self.direct.julia.is_some() { [R::constant(0.0); 2] } else { self.unscale(offset) }
    }
}

/// Multiplies by `2^exponent`.
#[inline(always)]
fn scale<R: Real>([x, y]: Complex<R::Lanes>, exponent: i64) -> Complex<R> {
    if R::IS_WIDE {
        let exponent = Lanes::splat(exponent as f64);
        [R::from_wide(Wide::new(x, exponent)), R::from_wide(Wide::new(y, exponent))]
    } else {
        let factor: R::Lanes = Lanes::splat(power_of_two(exponent));
        [R::from_lanes(x * factor), R::from_lanes(y * factor)]
    }
}

/// Rounds up to one of few precisions, so that neighbouring frames of a zoom share an orbit.
fn coarse(bits: usize) -> usize {
    bits.next_multiple_of((bits.next_power_of_two() / 8).max(64))
}

/// Joins the skips that even the view's corners may take from the start.
fn first_skip(
    table: &BlaTable,
    view_radius: ViewRadius,
    maker: &TableMaker,
) -> (Option<Bla>, usize) {
    // Where z starts at zero for every sample, the first step is exact, unless some escape in it.
    let points = [0, 1].map(|index| table.orbit.point(index));
    let (first, _) = maker.step(points, points.map(length));
    let is_exact =
        view_radius.z == Extended::ZERO && first.radius(0.5, view_radius.c) > Extended::ZERO;
    let (mut joined, mut segment) = (is_exact.then_some(first), usize::from(is_exact));
    loop {
        let size = joined.map_or(view_radius.z, |bla| {
            bla.a.stretches()[0] * view_radius.z + bla.b.stretches()[0] * view_radius.c
        });
        let (direct, skipped) = (maker.direct, joined.map_or(0, |bla| bla.steps));
        let is_allowed = |skip: &&Skip| {
            let passes_limit = (skipped + skip.bla.steps) as u64 > direct.limit;
            size < skip.radius && !(passes_limit && direct.tracker.has_nearest)
        };
        let Some(skip) = table.segments[segment].skips.iter().rfind(is_allowed) else {
            return (joined, segment);
        };
        joined = Some(joined.map_or(skip.bla, |bla| bla.then(&skip.bla, &maker.direct.tracker)));
        segment = skip.to;
    }
}

#[cfg(test)]
mod tests {
    use std::sync::Arc;

    use super::*;
    use crate::fractal::escape::iteration::Fold;
    use crate::sample::Shared;
    use crate::simd::Simd;

    /// Prepares a view of the Mandelbrot set that is `2^exponent` high.
    fn prepare(center: [f64; 2], exponent: i64, shared: &Shared) -> Result<Deep> {
        let (fold, power, limit) = (Fold::None, 2, 10_000_000_000);
        let iteration = Iteration { fold, power, julia: None, limit, escape_radius: 256.0 };
        let viewport = Viewport {
            center: center.map(Decimal::from_f64),
            spacing: [Extended::new(1.0, exponent - 10); 2],
            size: [1024; 2],
            turn: [1.0, 0.0],
            flip: false,
            approximation: Approximation::Linear,
            reference: None,
        };
        let context = Context { shared, cancel: &false.into(), progress: &drop };
        let direct = Direct::new(&iteration, &viewport, &[]);
        Deep::new(&iteration, &viewport, &direct, AnyPower { fold, power }, &context)
    }

    #[test]
    fn neighbouring_frames_share_an_orbit() {
        let shared = Shared::new(Simd::SCALAR, None);
        let [first, second] =
            [-99, -98].map(|exponent| prepare([0.0, 1.0], exponent, &shared).unwrap());
        assert!(Arc::ptr_eq(&first.tables[0].orbit, &second.tables[0].orbit));
    }

    #[test]
    fn an_orbit_over_the_budget_says_what_to_change() {
        // The cusp's orbit neither escapes nor settles.
        let shared = Shared { orbit_budget: 1 << 20, ..Shared::new(Simd::SCALAR, None) };
        let error = prepare([0.25, 0.0], -98, &shared).err().unwrap();
        assert!(error.message().contains("budget of 1 MiB"));
        // At 16 bytes a point, it would have ended at 65,536.
        let hint = error.hint().unwrap().strip_prefix("set `fractal.iterations` under ").unwrap();
        let steps: u32 = hint.split(',').next().unwrap().parse().unwrap();
        assert!((400_000..524_288).contains(&steps), "{steps}");
    }
}
