//! The vector kernel. All the live orbits of a batch are at the same iteration.
//!
//! 1. A masked loop takes the first few steps, which is all that most pixels of a wide view need.
//! 2. The rest go through passes of many steps with one test at the end. After each pass the
//!    survivors are packed together, so the lanes stay full.
//! 3. An orbit that escaped in a pass is set aside as it was before the pass. At the end, the
//!    masked loop replays all of those to find their exact counts.

use super::pace::Pace;
use super::{Direct, interior};
use crate::diagnostic::Result;
use crate::sample::Context;
use crate::sample::escape::batch::{Columns, INSIDE, row_numbers, sample};
use crate::sample::escape::formula::{Complex, Formula, norm};
use crate::sample::escape::tracker::{PLAIN, SLOPED, pair, set_pair};
use crate::scene::escape::Fold;
use crate::simd::{Lanes, Task};

// The columns of a list of orbits. `STEPS` is used only for those set aside.
const C: usize = 0;
const ROW: usize = 2;
const STEPS: usize = 3;
const STATE: usize = 4;

/// What one thread keeps from batch to batch.
pub struct Scratch {
    live: Columns,
    escaped: Columns,
    pace: Pace,
}

impl Scratch {
    pub fn new(state_length: usize) -> Self {
        let list = || Columns::new(STATE + state_length);
        Self { live: list(), escaped: list(), pace: Pace::default() }
    }
}

/// `K` vectors of orbits, which are stepped in turn.
#[derive(Clone, Copy)]
pub(super) struct Group<L, const N: usize, const K: usize> {
    pub states: [[L; N]; K],
    pub c: [Complex<L>; K],
}

impl<L: Lanes, const N: usize, const K: usize> Group<L, N, K> {
    #[inline(always)]
    fn zero() -> Self {
        Self { states: [[L::splat(0.0); N]; K], c: [[L::splat(0.0); 2]; K] }
    }

    #[inline(always)]
    fn load(list: &Columns, first: usize) -> Self {
        let mut group = Self::zero();
        for k in 0..K {
            group.states[k] = list.get_many(STATE, first + k * L::WIDTH);
            group.c[k] = list.get_many(C, first + k * L::WIDTH);
        }
        group
    }
}

pub struct Kernel<'a, F, const N: usize> {
    pub direct: Direct,
    pub formula: F,
    pub samples: &'a mut Columns,
    pub scratch: &'a mut Scratch,
    pub context: &'a Context<'a>,
}

impl<F: Formula, const N: usize> Task for Kernel<'_, F, N> {
    type Output = Result<()>;

    #[inline(always)]
    fn run<L: Lanes, const K: usize>(self) -> Result<()> {
        // A longer state leaves registers for fewer vectors, and has more to do in each step.
        if const { L::WIDTH == 1 } {
            super::reference::<N>(&self.direct, self.formula, self.samples, self.context)
        } else if const { N == PLAIN } {
            self.iterate::<L, K>()
        } else if const { N == SLOPED } {
            self.iterate::<L, 2>()
        } else {
            self.iterate::<L, 1>()
        }
    }
}

impl<F: Formula, const N: usize> Kernel<'_, F, N> {
    #[inline(always)]
    fn iterate<L: Lanes, const K: usize>(mut self) -> Result<()> {
        let (limit, context) = (self.direct.limit, self.context);
        let mut done = self.scratch.pace.begin().min(limit);
        let largest_c = self.first_steps::<L, K>(done);
        // Past this radius an orbit never comes back, so a test at the end of a pass is enough.
        let radius = self.direct.radius;
        let may_return = radius * radius - largest_c < radius * 1.000001;
        while self.scratch.live.len > 0 && done < limit {
            context.check()?;
            let before = (self.scratch.live.len, self.scratch.escaped.len);
            let (steps, seeks) = self.scratch.pace.next(done, !self.direct.tracker.has_nearest);
            let steps = steps.min(limit - done);
            self.pass::<L, K>(done, steps, may_return, seeks, context)?;
            let escaped = self.scratch.escaped.len - before.1;
            let proved = before.0 - self.scratch.live.len - escaped;
            self.scratch.pace.record(done, steps, before.0, escaped, proved);
            done += steps;
        }
        self.scratch.pace.end(done, self.scratch.live.len);
        self.replay::<L, K>();
        let live = &self.scratch.live;
        for index in 0..live.len {
            let state: [f64; N] = live.get_many(STATE, index);
            self.samples.set_many(sample::STATE, live.get::<f64>(ROW, index) as usize, state);
        }
        Ok(())
    }

    /// Steps each orbit until its next step would escape, and adds the steps taken to `counts`.
    /// Gives the lanes that took them all.
    #[inline(always)]
    fn masked<L: Lanes, const K: usize>(
        &self,
        group: &mut Group<L, N, K>,
        counts: &mut [L; K],
        wanted: [u32; K],
        steps: u64,
    ) -> [u32; K] {
        let mut held = [u32::MAX; K];
        for _ in 0..steps {
            let mut going = 0;
            for k in 0..K {
                // A stopped lane tries the same step again, so it stays stopped.
                let next = self.direct.tracker.step(self.formula, group.states[k], group.c[k]);
                let holds = self.direct.holds(&next);
                for (field, next) in group.states[k].iter_mut().zip(next) {
                    *field = L::select(holds, next, *field);
                }
                counts[k] = counts[k] + L::select(holds, L::splat(1.0), L::splat(0.0));
                held[k] = L::bits(holds);
                going |= held[k] & wanted[k];
            }
            if going == 0 {
                break;
            }
        }
        held
    }

    /// Starts every sample, and lists those still going after `steps`. Gives their largest |c|.
    #[inline(always)]
    fn first_steps<L: Lanes, const K: usize>(&mut self, steps: u64) -> f64 {
        let direct = self.direct;
        let has_bulbs = direct.julia.is_none()
            && (self.formula.fold(), self.formula.power()) == (Fold::None, 2)
            && direct.radius >= 2.0
            && !direct.tracker.has_nearest;
        let mut largest = L::splat(0.0);
        (self.scratch.live.len, self.scratch.escaped.len) = (0, 0);
        for first in (0..self.samples.len).step_by(K * L::WIDTH) {
            let mut group = Group::<L, N, K>::zero();
            let mut wanted = [0; K];
            for k in 0..K {
                let row = first + k * L::WIDTH;
                (group.states[k], group.c[k]) = direct.start(self.samples, row);
                wanted[k] = self.samples.filled::<L>(row) & L::bits(direct.holds(&group.states[k]));
                if has_bulbs {
                    wanted[k] &= !L::bits(interior::in_bulbs(group.c[k]));
                }
            }
            let starts = group.states;
            let mut counts = [L::splat(1.0); K];
            self.masked(&mut group, &mut counts, wanted, steps);
            for k in 0..K {
                let (row, c) = (first + k * L::WIDTH, group.c[k]);
                let started = direct.holds(&starts[k]);
                let mut going = started & L::splat(steps as f64).lt(counts[k]);
                let alive = L::bits(going) & wanted[k];
                if has_bulbs {
                    going = going | interior::in_bulbs(c);
                }
                for (field, start) in group.states[k].iter_mut().zip(starts[k]) {
                    *field = L::select(started, *field, start);
                }
                let count = L::select(started, counts[k], L::splat(0.0));
                self.samples.set(sample::COUNT, row, L::select(going, L::splat(INSIDE), count));
                self.samples.set_many(sample::C, row, c);
                self.samples.set_many(sample::STATE, row, group.states[k]);
                if alive != 0 {
                    let live = &mut self.scratch.live;
                    live.pack_many(C, live.len, [c[0], c[1], row_numbers(row)], alive);
                    live.pack_many(STATE, live.len, group.states[k], alive);
                    live.len += alive.count_ones() as usize;
                    largest = L::select(going, norm(c), largest).greater(largest);
                }
            }
        }
        let mut lanes = [0.0; 8];
        largest.store(&mut lanes);
        lanes.into_iter().fold(0.0, f64::max).sqrt()
    }

    /// Takes every live orbit `steps` further. If it `seeks`, it drops those proved inside.
    #[inline(always)]
    fn pass<L: Lanes, const K: usize>(
        &mut self,
        done: u64,
        steps: u64,
        may_return: bool,
        seeks: bool,
        context: &Context,
    ) -> Result<()> {
        let (direct, formula) = (self.direct, self.formula);
        let Scratch { live, escaped, .. } = &mut *self.scratch;
        let mut kept = 0;
        for first in (0..live.len).step_by(K * L::WIDTH) {
            let mut group = Group::<L, N, K>::load(live, first);
            let (mut held, mut inside) = ([u32::MAX; K], [0; K]);
            if seeks {
                (held, inside) = interior::seek(&direct, formula, &mut group, steps, may_return);
                context.check()?;
            } else if may_return {
                for _ in 0..steps {
                    for k in 0..K {
                        group.states[k] = direct.tracker.step(formula, group.states[k], group.c[k]);
                        held[k] &= L::bits(direct.holds(&group.states[k]));
                    }
                }
            } else {
                run_free(&direct, formula, &mut group, steps);
            }
            for k in 0..K {
                let row = first + k * L::WIDTH;
                let filled = live.filled::<L>(row);
                let held = held[k] & L::bits(direct.holds(&group.states[k]));
                let (gone, alive) = (filled & !held, filled & held & !inside[k]);
                if kept == row && alive == (1 << L::WIDTH) - 1 {
                    live.set_many(STATE, row, group.states[k]);
                } else {
                    let [x, y, rows] = live.get_many::<L, 3>(C, row);
                    if gone != 0 {
                        let steps = L::splat((done + 1) as f64);
                        escaped.pack_many(C, escaped.len, [x, y, rows, steps], gone);
                        escaped.pack_many(
                            STATE,
                            escaped.len,
                            live.get_many::<L, N>(STATE, row),
                            gone,
                        );
                        escaped.len += gone.count_ones() as usize;
                    }
                    live.pack_many(C, kept, [x, y, rows], alive);
                    live.pack_many(STATE, kept, group.states[k], alive);
                }
                kept += alive.count_ones() as usize;
            }
        }
        live.len = kept;
        Ok(())
    }

    /// Finds the exact counts of the orbits that were set aside.
    #[inline(always)]
    fn replay<L: Lanes, const K: usize>(&mut self) {
        for first in (0..self.scratch.escaped.len).step_by(K * L::WIDTH) {
            let mut group = Group::<L, N, K>::load(&self.scratch.escaped, first);
            let (mut counts, mut wanted) = ([L::splat(0.0); K], [0; K]);
            for k in 0..K {
                counts[k] = self.scratch.escaped.get(STEPS, first + k * L::WIDTH);
                wanted[k] = self.scratch.escaped.filled::<L>(first + k * L::WIDTH);
            }
            self.masked(&mut group, &mut counts, wanted, u64::MAX);
            for k in 0..K {
                self.scratch.escaped.set(STEPS, first + k * L::WIDTH, counts[k]);
                self.scratch.escaped.set_many(STATE, first + k * L::WIDTH, group.states[k]);
            }
        }
        let escaped = &self.scratch.escaped;
        for (index, row) in escaped.column(ROW).iter().enumerate() {
            let row = *row as u32 as usize;
            self.samples.set(sample::COUNT, row, escaped.get::<f64>(STEPS, index));
            self.samples.set_many(sample::STATE, row, escaped.get_many::<f64, N>(STATE, index));
        }
    }
}

/// The hot loop: bare steps.
#[inline(always)]
fn run_free<L: Lanes, const N: usize, const K: usize>(
    direct: &Direct,
    formula: impl Formula,
    group: &mut Group<L, N, K>,
    steps: u64,
) {
    // A quadratic step is three multiplications and four additions. Many CPUs have separate units
    // for the two, so half the vectors double x by multiplying, which gives the same bits.
    let two = L::opaque(2.0);
    for _ in 0..steps {
        for k in 0..K {
            let (state, c) = (&mut group.states[k], group.c[k]);
            if N == PLAIN && formula.power() == 2 && k % 2 == 1 {
                let [x, y] = formula.mirror(pair(state, 0), pair(state, 0));
                set_pair(state, 0, [(x * x - y * y) + c[0], (x * two) * y + c[1]]);
            } else {
                *state = direct.tracker.step(formula, *state, c);
            }
        }
    }
}
