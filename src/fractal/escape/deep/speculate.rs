//! Takes samples along one segment of the reference orbit, on the guess that none of them escapes
//! or needs rebasing.
//!
//! Few do in any one segment. So the steps here have the arithmetic of [`Perturb`], but at most one
//! cheap test, which errs on the side of doubt. A doubtful sample is put aside as it was at the
//! segment's start, for [`Perturb`] to take it through again.
//!
//! [`Perturb`]: super::perturb::Perturb

use super::Deep;
use super::bucket::{Bucket, COUNT, Packet};
use super::perturb::REBASE_BELOW;
use crate::fractal::escape::recurrence::Recurrence;
use crate::fractal::escape::tracker::{PLAIN, pair, set_pair};
use crate::sample::complex::{Complex, add, multiply, norm, splat};
use crate::simd::{Lanes, Task};

#[derive(Default)]
pub struct Scratch {
    steps: Vec<Step>,
    /// The places in the bucket of the doubtful samples.
    holes: Vec<usize>,
}

/// What a step needs to know of the reference point that it starts from.
struct Step {
    base: [f64; 2],
    doubled: [f64; 2],
    /// A sample is in doubt if its |z|^2, less the reference's, is under this.
    doubt_below: f64,
}

/// Moves a bucket's samples to the segment's end, where they are.
pub struct Speculate<'a, F, const N: usize> {
    pub deep: &'a Deep,
    pub recurrence: F,
    /// The reference's points from the segment's start to its end.
    pub points: &'a [[f64; 2]],
    /// If given, samples of other sizes have been moved already, and are dropped.
    pub sizes: Option<[f64; 2]>,
    /// Whether every delta is under the segment's safe radius, and needs no test.
    pub is_safe: bool,
    pub bucket: &'a mut Bucket,
    pub doubtful: &'a mut Bucket,
    pub scratch: &'a mut Scratch,
}

impl<F: Recurrence, const N: usize> Task for Speculate<'_, F, N> {
    type Output = ();

    #[inline(always)]
    fn run<L: Lanes, const K: usize>(mut self) {
        if const { L::WIDTH == 1 } {
            unreachable!("the scalar back end tests every step");
        } else if const { N == PLAIN } {
            self.speculate::<L, 4>();
        } else {
            self.speculate::<L, 2>();
        }
    }
}

impl<F: Recurrence, const N: usize> Speculate<'_, F, N> {
    #[inline(always)]
    fn speculate<L: Lanes, const K: usize>(&mut self) {
        if let Some(sizes) = self.sizes {
            self.bucket.retain::<L>(sizes);
        }
        self.scratch.steps.clear();
        self.scratch.steps.extend(self.points.iter().map(|&base| Step {
            base,
            doubled: add(base, base),
            // The margins are far wider than any rounding, or any underflow.
            doubt_below: (REBASE_BELOW - 0.999) * norm(base) + 1e-290,
        }));
        match self.is_safe {
            true => L::isolate(
                #[inline(always)]
                || self.move_all::<L, K, false>(),
            ),
            false => L::isolate(
                #[inline(always)]
                || self.move_all::<L, K, true>(),
            ),
        }
        while let Some(at) = self.scratch.holes.pop() {
            self.bucket.swap_remove(at);
        }
    }

    #[inline(always)]
    fn move_all<L: Lanes, const K: usize, const TESTED: bool>(&mut self) {
        let direct = &self.deep.direct;
        let (steps, end) = ((self.points.len() - 1) as f64, self.points[self.points.len() - 1]);
        let (zero, dc_unit) = (L::splat(0.0), self.deep.dc::<L>([L::splat(1.0); 2])[0]);
        let (bound, last_start) = (direct.radius * direct.radius, direct.limit as f64 - steps);
        for first in (0..self.bucket.columns.len).step_by(K * L::WIDTH) {
            let (mut states, mut dcs) = ([[zero; N]; K], [[zero; 2]; K]);
            for k in 0..K {
                let Packet { state, offset, .. } = self.bucket.load::<L, N>(first + k * L::WIDTH);
                (states[k], dcs[k]) = (state, [offset[0] * dc_unit, offset[1] * dc_unit]);
            }
            let mut sure = self.take_steps::<L, K, TESTED>(&mut states, &dcs);
            if TESTED {
                let mut all = u32::MAX;
                for k in 0..K {
                    let count = self.bucket.columns.get::<L>(COUNT, first + k * L::WIDTH);
                    // An orbit that escaped on the way is still outside.
                    let is_bounded = norm(add(splat(end), pair(&states[k], 0))).le(L::splat(bound));
                    sure[k] &= L::bits(is_bounded & count.lt(L::splat(last_start)));
                    all &= sure[k];
                }
                if all + 1 != 1 << L::WIDTH {
                    self.put_aside::<L>(first, &sure);
                }
            }
            for (k, state) in states.into_iter().enumerate() {
                self.bucket.advance(first + k * L::WIDTH, steps, state);
            }
        }
    }

    /// Copies out the doubtful samples of the vectors from `first` on, whose bits are not set.
    #[inline(always)]
    fn put_aside<L: Lanes>(&mut self, first: usize, sure: &[u32]) {
        for (at, sure) in (first..).step_by(L::WIDTH).zip(sure) {
            let mut bits = !sure & self.bucket.columns.filled::<L>(at);
            self.doubtful.push(&self.bucket.load::<L, N>(at), bits);
            while bits != 0 {
                self.scratch.holes.push(at + bits.trailing_zeros() as usize);
                bits &= bits - 1;
            }
        }
    }

    /// Gives a bit for each lane that surely needed no rebasing.
    #[inline(always)]
    fn take_steps<L: Lanes, const K: usize, const TESTED: bool>(
        &self,
        states: &mut [[L; N]; K],
        dcs: &[Complex<L>; K],
    ) -> [u32; K] {
        let (recurrence, tracker) = (self.recurrence, &self.deep.direct.tracker);
        let (mut masks, mut sure) = ([L::always(); K], [u32::MAX; K]);
        for [step, next] in self.scratch.steps.array_windows() {
            let (base, doubled) = (splat::<L>(step.base), splat::<L>(step.doubled));
            for k in 0..K {
                let delta = pair(&states[k], 0);
                let (z, sum) = (add(base, delta), add(doubled, delta));
                if TESTED {
                    // This is |z|^2 - |base|^2. The plain square needs both its products anyway.
                    let gain = sum[0] * delta[0] + sum[1] * delta[1];
                    let is_sure = L::splat(step.doubt_below).le(gain);
                    // Only the widest back end has registers to spare for masks.
                    match L::WIDTH == 8 {
                        true => masks[k] = masks[k] & is_sure,
                        false => sure[k] &= L::bits(is_sure),
                    }
                }
                let change = match recurrence.is_plain_square() {
                    true => multiply(sum, delta),
                    false => recurrence.perturb(base, delta, z),
                };
                let delta = add(change, dcs[k]);
                tracker.follow(recurrence, &mut states[k], z, add(splat(next.base), delta));
                set_pair(&mut states[k], 0, delta);
            }
        }
        for k in 0..K {
            sure[k] &= L::bits(masks[k]);
        }
        sure
    }
}
