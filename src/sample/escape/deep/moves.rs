//! The two ways in which samples move along the reference: a skip, or the steps of one leg.
//!
//! A move takes those of a cohort whose sizes are in a range. So a sample's own size picks its
//! arithmetic, and its result never depends on what shares its vector.

use super::Deep;
use super::cohort::{Cohort, Members};
use super::linear::Linear;
use super::orbit::Orbit;
use super::route::Leg;
use crate::math::{Extended, power_of_two};
use crate::sample::escape::formula::{Complex, Formula, add, norm};
use crate::sample::escape::tracker::{
    ALONG_X, ALONG_Y, EARLIER_MARK, FULL, MARK, NEAREST, PLAIN, SLOPED, pair, set_pair,
};
use crate::simd::{Lanes, Mask, Real, Task, Wide};

/// A sample starts the reference again once its |z|^2 is under this share of the reference's,
/// since its offset then mostly cancels the reference.
const TOO_NEAR: f64 = 1.0 / 64.0;

impl Deep {
    /// A scaled offset in the plane, at its true size.
    #[inline(always)]
    pub(super) fn unscale<R: Real>(&self, [x, y]: Complex<R::Lanes>) -> Complex<R> {
        if R::IS_WIDE {
            let exponent = Lanes::splat(-self.shift as f64);
            [R::from_wide(Wide::new(x, exponent)), R::from_wide(Wide::new(y, exponent))]
        } else {
            let scale: R::Lanes = Lanes::splat(power_of_two(-self.shift));
            [R::from_lanes(x * scale), R::from_lanes(y * scale)]
        }
    }

    /// Whether `base + delta`, whose squared magnitude is given, is within the escape radius.
    /// Where the reference is on the brink of it, the offset decides.
    #[inline(always)]
    pub(super) fn holds<R: Real>(
        &self,
        base: Complex<R>,
        delta: Complex<R>,
        squared: R,
        brink: Option<Extended>,
    ) -> Mask<R> {
        let Some(excess) = brink else {
            return squared.to_lanes().le(Lanes::splat(self.direct.radius * self.direct.radius));
        };
        let [x, y] = add(add(base, base), delta);
        (R::from_extended(excess) + (x * delta[0] + y * delta[1])).signs().le(Lanes::splat(0.0))
    }

    /// How a sample's c differs from the reference's.
    #[inline(always)]
    fn dc<R: Real, const N: usize>(&self, members: &Members<R, N>) -> Complex<R> {
        if self.direct.julia.is_some() {
            [R::constant(0.0); 2]
        } else {
            self.unscale(members.offset)
        }
    }
}

pub struct Jump<'a, const N: usize, const WIDE: bool> {
    pub deep: &'a Deep,
    pub linear: &'a Linear,
    pub sizes: [f64; 2],
    pub from: &'a Cohort,
    pub to: &'a mut Cohort,
}

impl<const N: usize, const WIDE: bool> Task for Jump<'_, N, WIDE> {
    type Output = ();

    #[inline(always)]
    fn run<L: Lanes, const K: usize>(self) {
        if WIDE { self.jump::<Wide<L>>() } else { self.jump::<L>() }
    }
}

#[inline(always)]
fn splat_all<R: Real, const M: usize>(values: [Extended; M]) -> [R; M] {
    let mut all = [R::constant(0.0); M];
    for i in 0..M {
        all[i] = R::from_extended(values[i]);
    }
    all
}

#[inline(always)]
fn apply<R: Real>([a, b, c, d]: [R; 4], [x, y]: Complex<R>) -> Complex<R> {
    [a * x + b * y, c * x + d * y]
}

impl<const N: usize, const WIDE: bool> Jump<'_, N, WIDE> {
    #[inline(always)]
    fn jump<R: Real>(self) {
        let Self { deep, linear, sizes, from, to } = self;
        let tracker = &deep.direct.tracker;
        let (a, b) = (splat_all::<R, 4>(linear.a.cells()), splat_all::<R, 4>(linear.b.cells()));
        let b_units = splat_all::<R, 4>(linear.b.cells().map(|cell| cell * tracker.c_unit));
        for at in (0..from.columns.len).step_by(R::Lanes::WIDTH) {
            let chosen = from.between::<R::Lanes>(at, sizes);
            if chosen == 0 {
                continue;
            }
            let mut members = from.load::<R, N>(at);
            let (dc, state) = (deep.dc(&members), &mut members.state);
            set_pair(state, 0, add(apply(a, pair(state, 0)), apply(b, dc)));
            if N >= SLOPED {
                set_pair(
                    state,
                    ALONG_X,
                    add(apply(a, pair(state, ALONG_X)), [b_units[0], b_units[2]]),
                );
            }
            if N == FULL {
                set_pair(
                    state,
                    ALONG_Y,
                    add(apply(a, pair(state, ALONG_Y)), [b_units[1], b_units[3]]),
                );
                let mark =
                    tracker.merge(state[MARK].to_lanes(), linear.faded, Lanes::splat(linear.seen));
                (state[MARK], state[EARLIER_MARK]) = (R::from_lanes(mark), R::from_lanes(mark));
                let nearest = R::from_extended(linear.nearest);
                state[NEAREST] =
                    R::choose(nearest.is_below(state[NEAREST]), nearest, state[NEAREST]);
            }
            members.count = members.count + Lanes::splat(linear.steps as f64);
            to.push(&members, chosen);
        }
    }
}

/// Where the samples of a leg can go.
pub struct Exits<'a> {
    pub onward: &'a mut Cohort,
    /// To start the reference again, with their whole z as their offset.
    pub again: &'a mut Cohort,
    /// Escaped, with the state before, or past the limit.
    pub done: &'a mut Cohort,
}

pub struct Walk<'a, F, const N: usize, const WIDE: bool> {
    pub deep: &'a Deep,
    pub formula: F,
    pub orbit: &'a Orbit,
    pub leg: &'a Leg,
    pub sizes: [f64; 2],
    /// The leg's calm radius, as a size.
    pub calm: f64,
    pub from: &'a Cohort,
    pub exits: Exits<'a>,
}

impl<F: Formula, const N: usize, const WIDE: bool> Task for Walk<'_, F, N, WIDE> {
    type Output = ();

    #[inline(always)]
    fn run<L: Lanes, const K: usize>(self) {
        if const { WIDE } {
            self.walk::<Wide<L>, 1>();
        } else if const { N == PLAIN && L::WIDTH > 1 } {
            self.walk::<L, 3>();
        } else {
            self.walk::<L, 1>();
        }
    }
}

/// One vector on its way along a leg.
#[derive(Clone, Copy)]
struct Walker<R: Real, const N: usize> {
    /// With the offset from the reference in place of z.
    state: [R; N],
    z: Complex<R>,
    dc: Complex<R>,
}

impl<F: Formula, const N: usize, const WIDE: bool> Walk<'_, F, N, WIDE> {
    #[inline(always)]
    fn reference<R: Real>(&self, index: usize) -> Complex<R> {
        if R::IS_WIDE {
            splat_all(self.orbit.point(index))
        } else {
            let [x, y] = self.orbit.points[index];
            [R::constant(x), R::constant(y)]
        }
    }

    #[inline(always)]
    fn step<R: Real>(&self, walker: &mut Walker<R, N>, base: Complex<R>, next_base: Complex<R>) {
        let delta = add(self.formula.perturb(base, pair(&walker.state, 0), walker.z), walker.dc);
        let next = add(next_base, delta);
        self.deep.direct.tracker.follow(self.formula, &mut walker.state, walker.z, next);
        set_pair(&mut walker.state, 0, delta);
        walker.z = next;
    }

    #[inline(always)]
    fn walk<R: Real, const K: usize>(mut self) {
        let width = R::Lanes::WIDTH;
        let start = self.reference::<R>(self.leg.start);
        for first in (0..self.from.columns.len).step_by(K * width) {
            let (mut chosen, mut any, mut restless) = ([0; K], 0, 0);
            for k in 0..K {
                chosen[k] = self.from.between::<R::Lanes>(first + k * width, self.sizes);
                any |= chosen[k];
                restless |= chosen[k]
                    & self.from.between::<R::Lanes>(first + k * width, [self.calm, f64::INFINITY]);
            }
            if any == 0 {
                continue;
            }
            let mut members = [self.from.load::<R, N>(first); K];
            let mut walkers = [Walker { state: members[0].state, z: start, dc: start }; K];
            for k in 0..K {
                members[k] = self.from.load(first + k * width);
                let state = members[k].state;
                walkers[k] =
                    Walker { state, z: add(start, pair(&state, 0)), dc: self.deep.dc(&members[k]) };
            }
            if const { N < FULL && !WIDE } && restless == 0 {
                self.calmly(members, &walkers, chosen);
            } else {
                self.carefully(members, walkers, chosen);
            }
        }
    }

    /// The same arithmetic as [`carefully`](Self::carefully), where no test can fail.
    #[inline(always)]
    fn calmly<R: Real, const K: usize>(
        &mut self,
        mut members: [Members<R, N>; K],
        walkers: &[Walker<R, N>; K],
        chosen: [u32; K],
    ) {
        let (this, points) =
            (&*self, &self.orbit.points[self.leg.start..=self.leg.start + self.leg.steps]);
        let walkers = R::Lanes::isolate(
            #[inline(always)]
            || {
                let mut walkers = *walkers;
                for [[x, y], [next_x, next_y]] in points.array_windows() {
                    for walker in &mut walkers {
                        this.step(
                            walker,
                            [R::constant(*x), R::constant(*y)],
                            [R::constant(*next_x), R::constant(*next_y)],
                        );
                    }
                }
                walkers
            },
        );
        for k in 0..K {
            members[k].state = walkers[k].state;
            members[k].count = members[k].count + Lanes::splat(self.leg.steps as f64);
            self.exits.onward.push(&members[k], chosen[k]);
        }
    }

    #[inline(always)]
    fn carefully<R: Real, const K: usize>(
        &mut self,
        mut members: [Members<R, N>; K],
        mut walkers: [Walker<R, N>; K],
        chosen: [u32; K],
    ) {
        let (always, never) = (R::Lanes::always(), !R::Lanes::always());
        // At the reference's end, everything starts again.
        let is_end = self.leg.steps == 0;
        let (mut going, mut again) =
            ([if is_end { never } else { always }; K], [if is_end { always } else { never }; K]);
        let mut squared = [R::constant(0.0); K];
        for k in 0..K {
            squared[k] = norm(walkers[k].z);
            set_pair(&mut members[k].state, 0, walkers[k].z);
        }
        let mut base = self.reference::<R>(self.leg.start);
        for index in self.leg.start..self.leg.start + self.leg.steps {
            let next_base = self.reference::<R>(index + 1);
            let too_near = norm(base) * R::constant(TOO_NEAR);
            let brink = if self.leg.has_brink { self.orbit.brink(index + 1) } else { None };
            for k in 0..K {
                let is_lost = squared[k].is_below(too_near) & going[k];
                again[k] = again[k] | is_lost;
                self.step(&mut walkers[k], base, next_base);
                squared[k] = norm(walkers[k].z);
                going[k] = going[k]
                    & !is_lost
                    & self.deep.holds(next_base, pair(&walkers[k].state, 0), squared[k], brink);
                // The members keep the last whole state that was sound.
                let mut reached = walkers[k].state;
                set_pair(&mut reached, 0, walkers[k].z);
                for (field, reached) in members[k].state.iter_mut().zip(reached) {
                    *field = R::choose(going[k], reached, *field);
                }
                members[k].count = members[k].count + Lanes::one_where(going[k]);
            }
            base = next_base;
        }
        for k in 0..K {
            let is_live = members[k].count.lt(Lanes::splat(self.deep.direct.limit as f64));
            let (onward, again) =
                (R::Lanes::bits(going[k] & is_live), R::Lanes::bits(again[k] & is_live));
            self.exits.again.push(&members[k], chosen[k] & again);
            self.exits.done.push(&members[k], chosen[k] & !(onward | again));
            members[k].state = walkers[k].state;
            self.exits.onward.push(&members[k], chosen[k] & onward);
        }
    }
}
