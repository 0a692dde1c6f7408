//! Takes samples along one segment of the reference orbit, a perturbed step at a time, and tests
//! each step for escape and for rebasing. This defines the result, which speculation must equal.

use super::Deep;
use super::bucket::{Bucket, COUNT, Packet};
use super::reference::ReferenceOrbit;
use super::table::Segment;
use crate::fractal::escape::recurrence::Recurrence;
use crate::fractal::escape::tracker::{FULL, PLAIN, pair, set_pair};
use crate::sample::complex::{Complex, add, norm};
use crate::simd::{Lanes, Real, Task, Wide, math};

/// A sample is rebased once its |z|^2 is under this share of the reference's. Its delta then
/// mostly cancels the reference, and would lose precision.
pub const REBASE_BELOW: f64 = 1.0 / 64.0;

/// Where the samples of a segment can go.
pub struct Exits<'a> {
    pub onward: &'a mut Bucket,
    /// To go back to the start of the reference, with their whole z as their delta.
    pub rebased: &'a mut Bucket,
    /// Escaped, with the state before, or past the limit.
    pub done: &'a mut Bucket,
}

/// Moves the samples of a bucket whose deltas have a size within `sizes`.
pub struct Perturb<'a, F, const N: usize, const WIDE: bool> {
    pub deep: &'a Deep,
    pub recurrence: F,
    pub orbit: &'a ReferenceOrbit,
    pub segment: &'a Segment,
    /// The reference's points from the segment's start to its end.
    pub points: &'a [[f64; 2]],
    pub sizes: [f64; 2],
    pub from: &'a Bucket,
    pub exits: Exits<'a>,
}

impl<F: Recurrence, const N: usize, const WIDE: bool> Task for Perturb<'_, F, N, WIDE> {
    type Output = ();

    #[inline(always)]
    fn run<L: Lanes, const K: usize>(self) {
        if const { WIDE } {
            self.with_tests::<Wide<L>, 1>();
        } else if const { N == PLAIN && L::WIDTH > 1 } {
            self.with_tests::<L, 2>();
        } else {
            self.with_tests::<L, 1>();
        }
    }
}

/// One vector on its way along a segment.
#[derive(Clone, Copy)]
struct Perturbed<R, const N: usize> {
    /// With the delta in place of z.
    state: [R; N],
    z: Complex<R>,
    dc: Complex<R>,
}

impl<F: Recurrence, const N: usize, const WIDE: bool> Perturb<'_, F, N, WIDE> {
    #[inline(always)]
    fn reference<R: Real>(&self, index: usize) -> Complex<R> {
        let [x, y] = self.points[index - self.segment.start];
        if R::IS_WIDE {
            R::from_each(self.orbit.widen(index, [x, y]))
        } else {
            [R::constant(x), R::constant(y)]
        }
    }

    /// The |z|^2 under which a sample at this index is rebased.
    #[inline(always)]
    fn rebase_below<R: Real>(&self, index: usize) -> R {
        let point = self.points[index - self.segment.start];
        if R::IS_WIDE {
            let [x, y] = self.orbit.widen(index, point);
            R::from_extended((x * x + y * y) * REBASE_BELOW.into())
        } else {
            R::constant(norm(point) * REBASE_BELOW)
        }
    }

    /// The `K` vectors from row `first` on, with the lanes of each that are to move.
    #[inline(always)]
    fn group<R: Real, const K: usize>(
        &self,
        first: usize,
    ) -> Option<([Perturbed<R, N>; K], [u32; K])> {
        let (mut chosen, mut any) = ([0; K], 0);
        for (k, chosen) in chosen.iter_mut().enumerate() {
            *chosen = self.from.between::<R::Lanes>(first + k * R::Lanes::WIDTH, self.sizes);
            any |= *chosen;
        }
        if any == 0 {
            return None;
        }
        let start = self.reference::<R>(self.segment.start);
        let mut vectors = [Perturbed { state: [start[0]; N], z: start, dc: start }; K];
        for (k, vector) in vectors.iter_mut().enumerate() {
            let Packet { state, offset, .. } = self.from.load::<R, N>(first + k * R::Lanes::WIDTH);
            *vector = Perturbed { state, z: add(start, pair(&state, 0)), dc: self.deep.dc(offset) };
        }
        Some((vectors, chosen))
    }

    #[inline(always)]
    fn step<R: Real>(&self, vector: &mut Perturbed<R, N>, base: Complex<R>, next_base: Complex<R>) {
        let delta = pair(&vector.state, 0);
        let change = if R::IS_WIDE && self.recurrence.is_plain_square() {
            // The same arithmetic, in fewer of the wide operations, which are slow.
            let [x, y] = add([doubled(base[0]), doubled(base[1])], delta);
            [dot([x, y.negated()], delta), dot([y, x], delta)]
        } else {
            self.recurrence.perturb(base, delta, vector.z)
        };
        let delta = add(change, vector.dc);
        let next = add(next_base, delta);
        self.deep.direct.tracker.follow(self.recurrence, &mut vector.state, vector.z, next);
        set_pair(&mut vector.state, 0, delta);
        vector.z = next;
    }

    #[inline(always)]
    fn with_tests<R: Real, const K: usize>(self) {
        let (width, limit) = (R::Lanes::WIDTH, self.deep.direct.limit as f64);
        for first in (0..self.from.columns.len).step_by(K * width) {
            let Some((mut vectors, chosen)) = self.group::<R, K>(first) else { continue };
            // At the reference's end, every sample is rebased.
            let is_going =
                if self.segment.steps == 0 { !R::Lanes::always() } else { R::Lanes::always() };
            let (mut going, mut rebased) = ([is_going; K], [!is_going; K]);
            // The last whole state of each that had not escaped, and the steps that led there.
            let (mut last_bounded, mut steps) = ([vectors[0].state; K], [R::Lanes::splat(0.0); K]);
            let (mut squared, mut steps_left) = ([vectors[0].z[0]; K], steps);
            for k in 0..K {
                (last_bounded[k], squared[k]) = (vectors[k].state, dot(vectors[k].z, vectors[k].z));
                set_pair(&mut last_bounded[k], 0, vectors[k].z);
                steps_left[k] =
                    R::Lanes::splat(limit) - self.from.columns.get(COUNT, first + k * width);
            }
            let mut base = self.reference::<R>(self.segment.start);
            for index in self.segment.start + 1..self.segment.start + 1 + self.segment.steps {
                let next_base = self.reference::<R>(index);
                let rebase_below = self.rebase_below::<R>(index - 1);
                let radius_excess =
                    if self.segment.grazes_radius { self.orbit.radius_excess(index) } else { None };
                let mut any = !R::Lanes::always();
                for k in 0..K {
                    let must_rebase = squared[k].is_below(rebase_below) & going[k];
                    self.step(&mut vectors[k], base, next_base);
                    squared[k] = dot(vectors[k].z, vectors[k].z);
                    let holds = self.deep.is_bounded(
                        next_base,
                        pair(&vectors[k].state, 0),
                        squared[k],
                        radius_excess,
                    );
                    (rebased[k], going[k]) =
                        (rebased[k] | must_rebase, going[k] & !must_rebase & holds);
                    if N == FULL {
                        // What is tracked must take in no step past the limit.
                        going[k] = going[k] & steps[k].lt(steps_left[k]);
                    }
                    let mut reached = vectors[k].state;
                    set_pair(&mut reached, 0, vectors[k].z);
                    for (field, reached) in last_bounded[k].iter_mut().zip(reached) {
                        *field = R::choose(going[k], reached, *field);
                    }
                    (steps[k], any) = (steps[k] + Lanes::one_where(going[k]), any | going[k]);
                }
                if R::Lanes::bits(any) == 0 {
                    break;
                }
                base = next_base;
            }
            for k in 0..K {
                let mut packet = self.from.load::<R, N>(first + k * width);
                (packet.state, packet.count) = (last_bounded[k], packet.count + steps[k]);
                let is_live = packet.count.lt(Lanes::splat(limit));
                let (onward, rebased) =
                    (R::Lanes::bits(going[k] & is_live), R::Lanes::bits(rebased[k] & is_live));
                self.exits.rebased.push(&packet, chosen[k] & rebased);
                self.exits.done.push(&packet, chosen[k] & !(onward | rebased));
                packet.state = vectors[k].state;
                self.exits.onward.push(&packet, chosen[k] & onward);
            }
        }
    }
}

/// `a[0] * b[0] + a[1] * b[1]`. With wide exponents, only the sum is normalised.
#[inline(always)]
fn dot<R: Real>(a: [R; 2], b: [R; 2]) -> R {
    if !R::IS_WIDE {
        return a[0] * b[0] + a[1] * b[1];
    }
    let ([a, c], [b, d]) = ([a[0].to_wide(), a[1].to_wide()], [b[0].to_wide(), b[1].to_wide()]);
    let (one, other) = (a.exponent + b.exponent, c.exponent + d.exponent);
    let top = one.greater(other);
    let sum = a.mantissa * b.mantissa * math::power_of_two(one - top)
        + c.mantissa * d.mantissa * math::power_of_two(other - top);
    R::from_wide(Wide::new(sum, top))
}

#[inline(always)]
fn doubled<R: Real>(value: R) -> R {
    let wide = value.to_wide();
    R::from_wide(Wide { exponent: wide.exponent + Lanes::splat(1.0), ..wide })
}
