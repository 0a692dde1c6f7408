//! The hot loops. Each steps several vectors in turn, so that no step waits for the one before.

use super::Direct;
use crate::sample::escape::formula::{Complex, Formula};
use crate::sample::escape::tracker::{PLAIN, pair, set_pair};
use crate::simd::Lanes;

/// `K` vectors of orbits.
#[derive(Clone, Copy)]
pub struct Group<L, const N: usize, const K: usize> {
    pub states: [[L; N]; K],
    pub c: [Complex<L>; K],
}

impl<L: Lanes, const N: usize, const K: usize> Group<L, N, K> {
    #[inline(always)]
    pub fn zero() -> Self {
        Self { states: [[L::splat(0.0); N]; K], c: [[L::splat(0.0); 2]; K] }
    }

    /// Bare steps, with no test.
    #[inline(always)]
    pub fn run_free(&mut self, direct: &Direct, formula: impl Formula, steps: u64) {
        L::isolate(
            #[inline(always)]
            move || {
                // A quadratic step is three multiplications and four additions. Many CPUs have separate
                // units for the two, so half the vectors double x by multiplying: the bits are the same.
                let (two, mut states) = (L::opaque(2.0), self.states);
                for _ in 0..steps {
                    for (k, state) in states.iter_mut().enumerate() {
                        let c = self.c[k];
                        if N == PLAIN && formula.power() == 2 && k % 2 == 1 {
                            let [x, y] = formula.mirror(pair(state, 0), pair(state, 0));
                            set_pair(state, 0, [(x * x - y * y) + c[0], (x * two) * y + c[1]]);
                        } else {
                            *state = direct.tracker.step(formula, *state, c);
                        }
                    }
                }
                self.states = states;
            },
        );
    }

    /// Steps with a test at each, and gives the lanes that passed them all.
    #[inline(always)]
    pub fn run_tested(&mut self, direct: &Direct, formula: impl Formula, steps: u64) -> [u32; K] {
        L::isolate(
            #[inline(always)]
            move || {
                let (mut states, mut held) = (self.states, [L::always(); K]);
                for _ in 0..steps {
                    for k in 0..K {
                        states[k] = direct.tracker.step(formula, states[k], self.c[k]);
                        held[k] = held[k] & direct.holds(&states[k]);
                    }
                }
                self.states = states;
                L::bits_of_each(held)
            },
        )
    }

    /// Steps each orbit until its next step would escape, and adds the steps taken to `counts`.
    /// It ends early once all the `wanted` lanes have stopped.
    #[inline(always)]
    pub fn run_masked(
        &mut self,
        direct: &Direct,
        formula: impl Formula,
        counts: &mut [L; K],
        wanted: &[L::Mask; K],
        steps: u64,
    ) {
        L::isolate(
            #[inline(always)]
            move || {
                let (mut states, mut taken) = (self.states, *counts);
                for _ in 0..steps {
                    let mut going = !L::always();
                    for k in 0..K {
                        // A stopped lane tries the same step again, so it stays stopped.
                        let next = direct.tracker.step(formula, states[k], self.c[k]);
                        let holds = direct.holds(&next);
                        for (field, next) in states[k].iter_mut().zip(next) {
                            *field = L::select(holds, next, *field);
                        }
                        taken[k] = taken[k] + L::one_where(holds);
                        going = going | holds & wanted[k];
                    }
                    if L::bits(going) == 0 {
                        break;
                    }
                }
                (self.states, *counts) = (states, taken);
            },
        );
    }
}
