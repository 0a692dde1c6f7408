//! Turns a wave of finished orbits into raw samples.

use super::iteration::Iteration;
use super::recurrence::Recurrence;
use super::tracker::{ALONG_X, ALONG_Y, FULL, NEAREST, SLOPED, STATISTICS, Tracker, pair};
use super::wave::{Columns, sample};
use crate::sample::complex::{Complex, norm};
use crate::sample::{Channel, RawSamples};
use crate::simd::{Lanes, Task, math};

// The columns of the working table.
/// The steps that the orbit took to pass the horizon.
const STEPS: usize = 0;
/// log2 of |z|^2 there.
const LOG: usize = 1;
/// The log2 of that.
const LEVEL: usize = 2;
pub const WORKING_COLUMNS: usize = 3;

/// An orbit past a small escape radius may take a while to reach the horizon, or never.
const MOST_EXTRA_STEPS: usize = 64;

/// The constants that turn a final |z| into a fraction of a step.
#[derive(Clone, Copy)]
pub struct Smoothing {
    /// `1 / log2(power)`.
    per_step: f64,
    /// `log2(log2(r^2))` at the escape radius, and at the horizon.
    radius_level: f64,
    horizon_level: f64,
}

impl Smoothing {
    pub fn new(iteration: &Iteration, tracker: &Tracker) -> Self {
        let level = |squared: f64| libm::log2(libm::log2(squared));
        let radius = iteration.escape_radius.max(2.0);
        Self {
            per_step: 1.0 / libm::log2(iteration.power.into()),
            radius_level: level(radius * radius),
            horizon_level: level(tracker.horizon),
        }
    }
}

/// Adds a raw sample to `to` for each orbit of the wave.
pub struct Finish<'a, F, const N: usize> {
    pub recurrence: F,
    pub tracker: &'a Tracker,
    pub smoothing: Smoothing,
    pub wave: &'a mut Columns,
    pub working: &'a mut Columns,
    pub to: &'a mut RawSamples,
}

impl<F: Recurrence, const N: usize> Task for Finish<'_, F, N> {
    type Output = ();

    /// Each stage is a short loop of its own, so that the CPU overlaps the long chains of
    /// several vectors.
    #[inline(always)]
    fn run<L: Lanes, const K: usize>(mut self) {
        let (length, rows) = (self.wave.len, (0..self.wave.len).step_by(L::WIDTH));
        for row in rows.clone() {
            let (steps, squared) = self.pass_horizon::<L>(row);
            self.working.set_many(STEPS, row, [steps, squared]);
        }
        let Self { tracker, smoothing, wave, working, to, .. } = self;
        for row in rows.clone() {
            working.set(LOG, row, math::log2::<L>(working.get(LOG, row)));
        }
        for row in rows.clone() {
            working.set(LEVEL, row, math::log2::<L>(working.get(LOG, row)));
        }
        let (first, per_step) = (to.grow(length), L::splat(smoothing.per_step));
        if let Some(counts) = to.padded_mut(Channel::Count, first) {
            counts[..length].copy_from_slice(wave.column(sample::COUNT));
        }
        // Past the horizon, each step raises |z| to the power. So the double logarithm of |z|
        // measures the fraction of a step, with no seam where the count changes.
        if let Some(smooth) = to.padded_mut(Channel::Smooth, first) {
            for row in rows.clone() {
                let beyond = working.get::<L>(LEVEL, row) - L::splat(smoothing.radius_level);
                let fraction = L::splat(1.0) - beyond * per_step;
                (working.get::<L>(STEPS, row) + fraction).store(&mut smooth[row..]);
            }
        }
        if N >= SLOPED {
            for channel in [Channel::Distance, Channel::AwayX, Channel::AwayY] {
                let Some(column) = to.padded_mut(channel, first) else { continue };
                for row in rows.clone() {
                    let slope = gradient::<L, N>(&wave.get_many(sample::STATE, row));
                    let rise = match channel {
                        Channel::AwayX => slope[0],
                        Channel::AwayY => slope[1],
                        // ln|z| over its gradient estimates the distance.
                        _ => working.get::<L>(LOG, row) * L::splat(0.5 * std::f64::consts::LN_2),
                    };
                    (rise * (L::splat(1.0) / norm(slope).sqrt())).store(&mut column[row..]);
                }
            }
        }
        if N == FULL {
            if let Some(nearest) = to.padded_mut(Channel::Nearest, first) {
                nearest[..length].copy_from_slice(wave.column(sample::STATE + NEAREST));
            }
            for (number, statistic, _) in tracker.statistics() {
                let Some(column) = to.padded_mut(Channel::Statistic(*statistic), first) else {
                    continue;
                };
                for row in rows.clone() {
                    // The part of the last step that lay past the horizon must not count.
                    let beyond = working.get::<L>(LEVEL, row) - L::splat(smoothing.horizon_level);
                    let overshoot = math::clamp(beyond * per_step, 0.0, 1.0);
                    let [last, earlier] =
                        wave.get_many::<L, 2>(sample::STATE + STATISTICS + 2 * number, row);
                    (last + (earlier - last) * overshoot).store(&mut column[row..]);
                }
            }
        }
    }
}

impl<F: Recurrence, const N: usize> Finish<'_, F, N> {
    /// Takes the orbits that escape on past the horizon. Gives their steps, and their |z|^2.
    #[inline(always)]
    fn pass_horizon<L: Lanes>(&mut self, row: usize) -> (L, L) {
        let (zero, one, horizon) = (L::splat(0.0), L::splat(1.0), L::splat(self.tracker.horizon));
        let (count, c): (L, _) =
            (self.wave.get(sample::COUNT, row), self.wave.get_many(sample::C, row));
        let mut state: [L; N] = self.wave.get_many(sample::STATE, row);
        let (mut steps, mut squared) = ((count - one).greater(zero), norm(pair(&state, 0)));
        for _ in 0..MOST_EXTRA_STEPS {
            let is_near = zero.le(count) & squared.le(horizon);
            if L::bits(is_near) == 0 {
                break;
            }
            let next = self.tracker.step(self.recurrence, state, c);
            for (field, next) in state.iter_mut().zip(next) {
                *field = L::select(is_near, next, *field);
            }
            (steps, squared) = (steps + L::one_where(is_near), norm(pair(&state, 0)));
        }
        if N >= SLOPED {
            self.wave.set_many(sample::STATE, row, state);
        }
        (steps, squared.greater(horizon))
    }
}

/// The gradient of ln|z| in the plane, which points away from the set.
#[inline(always)]
fn gradient<L: Lanes, const N: usize>(state: &[L; N]) -> Complex<L> {
    let scale = L::splat(1.0) / norm(pair(state, 0));
    let (x, y) = (state[0] * scale, state[1] * scale);
    let [a, b] = pair(state, ALONG_X);
    let [c, d] = if N == FULL { pair(state, ALONG_Y) } else { [math::negate(b), a] };
    [x * a + y * b, x * c + y * d]
}
