//! The vector kernel. All the live orbits of a batch are at the same iteration.
//!
//! 1. A masked loop takes the first few steps, which is all that most pixels of a wide view need.
//! 2. The rest go through passes of many steps with one test at the end. After each pass the
//!    survivors are packed together, so the lanes stay full.
//! 3. An orbit that escaped in a pass is set aside as it was before the pass. At the end, the
//!    masked loop replays all of those to find their exact counts.

use super::group::Group;
use super::pace::Pace;
use super::{Direct, interior};
use crate::diagnostic::Result;
use crate::sample::Context;
use crate::sample::escape::batch::{Columns, INSIDE, row_numbers, sample};
use crate::sample::escape::formula::{Formula, norm};
use crate::sample::escape::tracker::{PLAIN, SLOPED};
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

#[inline(always)]
fn load<L: Lanes, const N: usize, const K: usize>(list: &Columns, first: usize) -> Group<L, N, K> {
    let mut group = Group::zero();
    for k in 0..K {
        group.states[k] = list.get_many(STATE, first + k * L::WIDTH);
        group.c[k] = list.get_many(C, first + k * L::WIDTH);
    }
    group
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
            let (mut wanted, mut started) = ([L::always(); K], [L::always(); K]);
            for k in 0..K {
                let row = first + k * L::WIDTH;
                (group.states[k], group.c[k]) = direct.start(self.samples, row);
                started[k] = direct.holds(&group.states[k]);
                wanted[k] = started[k] & self.samples.within::<L>(row);
                if has_bulbs {
                    wanted[k] = wanted[k] & !interior::in_bulbs(group.c[k]);
                }
            }
            let starts = group.states;
            let mut counts = [L::splat(1.0); K];
            group.run_masked(&direct, self.formula, &mut counts, &wanted, steps);
            for k in 0..K {
                let (row, c) = (first + k * L::WIDTH, group.c[k]);
                let going = wanted[k] & L::splat(steps as f64).lt(counts[k]);
                let alive = L::bits(going);
                if L::bits(!started[k]) != 0 {
                    for (field, start) in group.states[k].iter_mut().zip(starts[k]) {
                        *field = L::select(started[k], *field, start);
                    }
                }
                let count = L::select(going | !wanted[k], L::splat(INSIDE), counts[k]);
                self.samples.set(sample::COUNT, row, L::select(started[k], count, L::splat(0.0)));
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
            let mut group = load::<L, N, K>(live, first);
            let (mut held, mut inside) = ([u32::MAX; K], [0; K]);
            if seeks {
                (held, inside) = interior::seek(&direct, formula, &mut group, steps, may_return);
                context.check()?;
            } else if may_return {
                held = group.run_tested(&direct, formula, steps);
            } else {
                group.run_free(&direct, formula, steps);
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
            let mut group = load::<L, N, K>(&self.scratch.escaped, first);
            let (mut counts, mut wanted) = ([L::splat(0.0); K], [L::always(); K]);
            for k in 0..K {
                counts[k] = self.scratch.escaped.get(STEPS, first + k * L::WIDTH);
                wanted[k] = self.scratch.escaped.within::<L>(first + k * L::WIDTH);
            }
            group.run_masked(&self.direct, self.formula, &mut counts, &wanted, u64::MAX);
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
