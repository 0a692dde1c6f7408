//! The vector kernel. All the live orbits of a wave are at the same iteration.
//!
//! 1. Where much is inside, whole [`patches`] of samples are proved so. Then a masked loop takes
//!    the first few steps, which is all that most pixels of a wide view need.
//! 2. The rest go through passes of many steps with one test at the end. After each pass the last
//!    orbits of the table move into the gaps, so the lanes stay full.
//! 3. An orbit that escaped in a pass is set aside as it was before the pass. At the end, the
//!    masked loop replays all of those to find their exact counts.

use super::loops::{self, Ended, Pass, SEEKING, TESTED, UNTESTED};
use super::pace::Pace;
use super::tail::Checkpoints;
use super::{Direct, interior, patches};
use crate::diagnostic::Result;
use crate::fractal::escape::recurrence::Recurrence;
use crate::fractal::escape::tracker::{PLAIN, SLOPED};
use crate::fractal::escape::wave::sample::{C, COUNT, STATE};
use crate::fractal::escape::wave::{Columns, INSIDE, WAVE, row_numbers};
use crate::sample::Context;
use crate::sample::complex::norm;
use crate::simd::{Lanes, Task};

/// A table of orbits has a wave's columns, but with each sample's row in place of its offset.
/// The live ones have a second state, as each pass reads one and writes the other.
const ROW: usize = C - 1;
/// From this many steps on, more vectors in flight gain more than their lack of registers costs.
const LONG_PASS: u64 = 40;

/// What one thread keeps from wave to wave.
pub struct Scratch {
    live: Columns,
    escaped: Columns,
    patches: Columns,
    ended: Vec<Ended>,
    pace: Pace,
    pub checkpoints: Checkpoints,
}

impl Scratch {
    pub fn new(direct: &Direct, state_length: usize) -> Self {
        Self {
            live: Columns::new(STATE + 2 * state_length),
            escaped: Columns::new(STATE + state_length),
            patches: patches::table(),
            ended: vec![Ended::default(); WAVE / 4],
            pace: Pace::default(),
            checkpoints: Checkpoints::new(direct),
        }
    }

    /// Takes the orbits that a pass ended out of the live table, and sets aside those that escaped
    /// with `count` as their least count.
    fn retire<const N: usize>(&mut self, groups: usize, [before, after]: [usize; 2], count: f64) {
        let Self { live, escaped, ended, .. } = self;
        // From the end, so that the orbit that fills a gap is always a live one.
        for group in ended[..groups].iter().rev() {
            let mut lanes = group.escaped | group.inside;
            while let Some(lane) = lanes.checked_ilog2() {
                lanes ^= 1 << lane;
                let gap = group.first + lane as usize;
                if group.escaped >> lane & 1 == 1 {
                    let [row, x, y] = live.get_many(ROW, gap);
                    escaped.set_many(ROW, escaped.len, [row, x, y, count]);
                    escaped.set_many(STATE, escaped.len, live.get_many::<f64, N>(before, gap));
                    escaped.len += 1;
                }
                live.len -= 1;
                live.set_many(ROW, gap, live.get_many::<f64, 3>(ROW, live.len));
                live.set_many(after, gap, live.get_many::<f64, N>(after, live.len));
            }
        }
    }
}

pub struct Kernel<'a, F, const N: usize> {
    pub direct: Direct,
    pub recurrence: F,
    pub samples: &'a mut Columns,
    pub scratch: &'a mut Scratch,
    pub context: &'a Context<'a>,
}

impl<F: Recurrence, const N: usize> Task for Kernel<'_, F, N> {
    type Output = Result<()>;

    #[inline(always)]
    fn run<L: Lanes, const K: usize>(self) -> Result<()> {
        // A longer state leaves registers for fewer vectors, and has more to do in each step.
        if const { L::WIDTH == 1 } {
            super::plain_loop::<N>(&self.direct, self.recurrence, self.samples, self.context)
        } else if const { N == PLAIN && K >= 4 } {
            self.iterate::<L, 6, K, 2>()
        } else if const { N == PLAIN } {
            self.iterate::<L, K, K, 2>()
        } else if const { N == SLOPED && K >= 4 } {
            self.iterate::<L, 3, 2, 1>()
        } else {
            self.iterate::<L, 2, 2, 1>()
        }
    }
}

impl<F: Recurrence, const N: usize> Kernel<'_, F, N> {
    /// A long pass keeps `MANY` vectors in flight, and a short one `K`. Loops that do more than
    /// step keep `FEW`.
    #[inline(always)]
    fn iterate<L: Lanes, const MANY: usize, const K: usize, const FEW: usize>(
        mut self,
    ) -> Result<()> {
        let (direct, recurrence) = (self.direct, self.recurrence);
        let mut done = self.scratch.pace.begin().min(direct.limit);
        self.scratch.checkpoints.begin();
        self.start::<L>();
        if self.has_shortcuts() && self.scratch.pace.expects_inside() {
            let proved = self.context.shared.simd.run(patches::Prove {
                direct: &direct,
                samples: self.samples,
                table: &mut self.scratch.patches,
                context: self.context,
            })?;
            self.scratch.pace.record_patches(proved);
        }
        self.mask::<L, FEW>(false, done);
        // Past this radius an orbit never comes back, so a test at the end of a pass is enough.
        let may_return =
            direct.radius * direct.radius - self.gather::<L>(done) < direct.radius * 1.000001;
        let mut columns = [STATE, STATE + N];
        while self.scratch.live.len > 0 && done < direct.limit {
            self.context.check()?;
            let Scratch { live, escaped, ended, pace, .. } = &mut *self.scratch;
            let (were_live, had_escaped) = (live.len, escaped.len);
            // Seeking costs about half of all the steps so far, so near the limit it cannot pay.
            let may_seek = !direct.tracker.has_nearest && done < direct.limit / 2;
            let (steps, seeks) = pace.next(done, may_seek);
            let steps = steps.min(direct.limit - done);
            let pass = Pass { orbits: live, columns, steps, may_return, ended };
            let groups = match (seeks, may_return) {
                (true, _) => pass.run::<L, N, FEW, SEEKING>(&direct, recurrence),
                (false, true) => pass.run::<L, N, FEW, TESTED>(&direct, recurrence),
                (false, false) if steps >= LONG_PASS => {
                    pass.run::<L, N, MANY, UNTESTED>(&direct, recurrence)
                }
                (false, false) => pass.run::<L, N, K, UNTESTED>(&direct, recurrence),
            };
            self.scratch.retire::<N>(groups, columns, (done + 1) as f64);
            let escaped = self.scratch.escaped.len - had_escaped;
            self.scratch.pace.record(
                done,
                steps,
                were_live,
                escaped,
                were_live - self.scratch.live.len - escaped,
            );
            (done, columns) = (done + steps, [columns[1], columns[0]]);
            let Scratch { live, checkpoints, .. } = &mut *self.scratch;
            let z = [live.column(columns[0]), live.column(columns[0] + 1)];
            checkpoints.offer(done, live.column(ROW), z);
        }
        self.scratch.pace.end(done, self.scratch.live.len, self.samples.len);
        self.mask::<L, FEW>(true, u64::MAX);
        write_back::<N>(self.scratch, columns[0], self.samples);
        Ok(())
    }

    #[inline(always)]
    fn mask<L: Lanes, const K: usize>(&mut self, is_replay: bool, steps: u64) {
        let orbits = if is_replay { &mut self.scratch.escaped } else { &mut *self.samples };
        loops::masked::<L, N, K>(&self.direct, self.recurrence, orbits, steps);
    }

    /// Whether samples may be proved inside before they are iterated.
    #[inline(always)]
    fn has_shortcuts(&self) -> bool {
        self.recurrence.is_plain_square() && !self.direct.tracker.has_nearest
    }

    /// Gives every sample its c and its first state. Its count is 1 unless it is known already.
    #[inline(always)]
    fn start<L: Lanes>(&mut self) {
        let direct = self.direct;
        let has_bulbs = self.has_shortcuts() && direct.julia.is_none() && direct.radius >= 2.0;
        for row in (0..self.samples.len).step_by(L::WIDTH) {
            let (state, c) = direct.start::<L, N>(self.samples, row);
            let count = match has_bulbs {
                true => L::select(interior::in_bulbs(c), L::splat(INSIDE), L::splat(1.0)),
                false => L::one_where(direct.is_bounded(&state)),
            };
            self.samples.set_many(C, row, [c[0], c[1], count]);
            self.samples.set_many(STATE, row, state);
        }
    }

    /// Makes a live table of the samples that took all of the first steps. Gives their largest |c|.
    #[inline(always)]
    fn gather<L: Lanes>(&mut self, steps: u64) -> f64 {
        let (samples, Scratch { live, escaped, .. }) = (&mut *self.samples, &mut *self.scratch);
        let mut largest = L::splat(0.0);
        (live.len, escaped.len) = (0, 0);
        for row in (0..samples.len).step_by(L::WIDTH) {
            let [x, y, count] = samples.get_many::<L, 3>(C, row);
            let is_going = L::splat(steps as f64).lt(count);
            let going = L::bits(is_going) & samples.filled::<L>(row);
            if going != 0 {
                // A select here would become a masked store, which is slow on some CPUs.
                samples.set(
                    COUNT,
                    row,
                    count + L::one_where(is_going) * (L::splat(INSIDE) - count),
                );
                live.pack_many(ROW, live.len, [row_numbers(row), x, y], going);
                live.pack_many(STATE, live.len, samples.get_many::<L, N>(STATE, row), going);
                live.len += going.count_ones() as usize;
                largest = L::select(is_going, norm([x, y]), largest).greater(largest);
            }
        }
        let mut lanes = [0.0; 8];
        largest.store(&mut lanes);
        lanes.into_iter().fold(0.0, f64::max).sqrt()
    }
}

fn write_back<const N: usize>(
    Scratch { live, escaped, .. }: &Scratch,
    live_state: usize,
    samples: &mut Columns,
) {
    for (index, row) in live.column(ROW).iter().enumerate() {
        samples.set_many(STATE, *row as u32 as usize, live.get_many::<f64, N>(live_state, index));
    }
    for (index, (row, count)) in escaped.column(ROW).iter().zip(escaped.column(COUNT)).enumerate() {
        samples.set(COUNT, *row as u32 as usize, *count);
        samples.set_many(STATE, *row as u32 as usize, escaped.get_many::<f64, N>(STATE, index));
    }
}
