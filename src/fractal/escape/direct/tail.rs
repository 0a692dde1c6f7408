//! Gathers stripes and traps, after the kernel has counted the orbits without them.
//!
//! These statistics cost several times as much as a step, and only the orbits that escape need
//! them. Unless a statistic is of the whole orbit, only the orbit's **tail** counts: the last steps
//! before it escapes. So the kernel leaves checkpoints, and each orbit is followed again from the
//! last one before its tail. Which checkpoint that is changes only the time taken.

use super::Direct;
use crate::diagnostic::Result;
use crate::fractal::escape::recurrence::Recurrence;
use crate::fractal::escape::tracker::{PLAIN, STATISTICS};
use crate::fractal::escape::wave::{Columns, WAVE, sample};
use crate::sample::complex::{Complex, norm};
use crate::sample::{Context, Statistic};
use crate::simd::{Lanes, Task};

/// The checkpoints that each orbit keeps. They are so far apart that one lies before the tail.
const KEPT: usize = 4;
/// A checkpoint costs about as much as ten steps.
const LEAST_SPACING: u64 = 96;
/// Orbits whose tails differ by fewer steps than this may share a vector.
const ALIKE: u64 = 16;
/// Bounds the time between checks for cancelling.
const STEPS_AT_ONCE: u64 = 1 << 16;

/// Where the orbits of a wave were at a few recent iterations.
pub struct Checkpoints {
    /// For each row of the wave, in a ring: an iteration, and z after it.
    rings: Vec<[(u64, Complex<f64>); KEPT]>,
    spacing: u64,
    taken: usize,
    next_at: u64,
}

impl Checkpoints {
    pub fn new(direct: &Direct) -> Self {
        let tails = direct.tracker.statistics().filter_map(|(_, statistic, _)| statistic.tail());
        let spacing = tails.max().map(|tail| (tail / (KEPT as u64 - 1) + 1).max(LEAST_SPACING));
        let rings = vec![Default::default(); spacing.map_or(0, |_| WAVE)];
        Self { rings, spacing: spacing.unwrap_or(u64::MAX), taken: 0, next_at: 0 }
    }

    /// Forgets the last wave. A checkpoint at iteration 0 stands for none.
    pub fn begin(&mut self) {
        if self.taken > 0 {
            self.rings.fill(Default::default());
        }
        (self.taken, self.next_at) = (0, self.spacing);
    }

    /// Notes where the live orbits of these rows are after `done` steps, if it is time to.
    pub fn offer(&mut self, done: u64, rows: &[f64], [xs, ys]: [&[f64]; 2]) {
        if done >= self.next_at {
            for (row, (x, y)) in rows.iter().zip(xs.iter().zip(ys)) {
                self.rings[*row as u32 as usize][self.taken % KEPT] = (done, [*x, *y]);
            }
            (self.taken, self.next_at) = (self.taken + 1, done + self.spacing);
        }
    }

    /// The last checkpoint of a row's orbit that is no later than `iteration`.
    fn before(&self, row: usize, iteration: u64) -> Option<(u64, Complex<f64>)> {
        let ring = self.rings.get(row)?.iter().copied();
        ring.filter(|(at, _)| (1..=iteration).contains(at)).max_by_key(|(at, _)| *at)
    }
}

// The columns of the table of tails.
const Z: usize = 0;
const C: usize = 2;
/// The steps from z to the start of the tail.
const LEAD: usize = 4;
/// The steps of the tail.
const LENGTH: usize = 5;
/// The statistic's value, and its value one step earlier.
const VALUES: usize = 6;

/// What one thread keeps from wave to wave.
pub struct Scratch {
    /// The length of each tail in the table, and its row in the wave.
    order: Vec<(u64, usize)>,
    table: Columns,
}

/// Fills in the statistics of each sample of a finished wave that escaped.
pub struct Gather<'a, F> {
    pub direct: &'a Direct,
    pub recurrence: F,
    pub samples: &'a mut Columns,
    pub checkpoints: &'a Checkpoints,
    pub scratch: &'a mut Scratch,
    pub context: &'a Context<'a>,
}

impl<'a, F> Gather<'a, F> {
    /// The same work, with a quicker form of the same recurrence.
    pub fn with<G>(self, recurrence: G) -> Gather<'a, G> {
        let Self { direct, samples, checkpoints, scratch, context, .. } = self;
        Gather { direct, recurrence, samples, checkpoints, scratch, context }
    }
}

impl<F: Recurrence> Task for Gather<'_, F> {
    type Output = Result<()>;

    #[inline(always)]
    fn run<L: Lanes, const K: usize>(self) -> Result<()> {
        let Self { direct, recurrence, samples, checkpoints, scratch, context } = self;
        for (number, statistic, fading) in direct.tracker.statistics() {
            scratch.list(direct, statistic, samples, checkpoints);
            let (table, horizon) = (&mut scratch.table, direct.tracker.horizon);
            let mut lead = Follow { recurrence, table, steps: LEAD, horizon: None, context };
            lead.run::<L, K>(
                #[inline(always)]
                |value, _| value,
            )?;
            // No orbit passes the horizon before it escapes, unless the escape radius is further.
            let horizon = (direct.radius * direct.radius > horizon).then_some(horizon);
            let mut tail = Follow { steps: LENGTH, horizon, ..lead };
            let squared = statistic.squared_trap();
            match squared {
                Some([a, b]) => tail.run::<L, 3>(
                    #[inline(always)]
                    |value, [x, y]| {
                        let seen = norm([x - L::splat(a), y - L::splat(b)]);
                        (value * L::splat(fading * fading)).lesser(seen)
                    },
                ),
                None => tail.run::<L, 2>(
                    #[inline(always)]
                    |value, z| statistic.merge(value, fading, statistic.observe(z, fading)),
                ),
            }?;
            for (index, (_, row)) in scratch.order.iter().enumerate() {
                let values = scratch.table.get_many::<f64, 2>(VALUES, index);
                let values = if squared.is_some() { values.map(f64::sqrt) } else { values };
                samples.set_many(sample::STATE + STATISTICS + 2 * number, *row, values);
            }
        }
        Ok(())
    }
}

impl Scratch {
    pub fn new() -> Self {
        Self { order: Vec::new(), table: Columns::new(VALUES + 2) }
    }

    /// Makes the table of one statistic's tails, with those of like length side by side.
    fn list(
        &mut self,
        direct: &Direct,
        statistic: &Statistic,
        samples: &Columns,
        checkpoints: &Checkpoints,
    ) {
        // A wave holds each orbit as it was one step before its count.
        let steps = |row: usize| (samples.get::<f64>(sample::COUNT, row) as i64 - 1).max(0) as u64;
        let longest = statistic.tail().unwrap_or(u64::MAX);
        let escaped = (0..samples.len).filter(|row| samples.get::<f64>(sample::COUNT, *row) >= 0.0);
        self.order.clear();
        self.order.extend(escaped.map(|row| (steps(row).min(longest), row)));
        self.order.sort_unstable_by_key(|(length, _)| length / ALIKE);
        self.table.len = self.order.len();
        for (index, &(length, row)) in self.order.iter().enumerate() {
            let first = steps(row) - length;
            let (start, [a, b]) = direct.start::<f64, PLAIN>(samples, row);
            let (at, [x, y]) = checkpoints.before(row, first).unwrap_or((0, start));
            let ([lead, length], value) =
                ([first - at, length].map(|steps| steps as i64 as f64), statistic.start());
            self.table.set_many(Z, index, [x, y, a, b, lead, length, value, value]);
        }
    }
}

/// Takes each orbit of the table as many steps on as the column `steps` says.
struct Follow<'a, F> {
    recurrence: F,
    table: &'a mut Columns,
    steps: usize,
    /// If given, a step counts only if it starts with a |z|^2 that is within this.
    horizon: Option<f64>,
    context: &'a Context<'a>,
}

impl<F: Recurrence> Follow<'_, F> {
    /// At each step that counts, `merge` makes a new value from the old one and the new z.
    #[inline(always)]
    fn run<L: Lanes, const K: usize>(&mut self, merge: impl Fn(L, Complex<L>) -> L) -> Result<()> {
        L::isolate(
            #[inline(always)]
            || {
                for first in (0..self.table.len).step_by(K * L::WIDTH) {
                    self.group::<L, K>(first, &merge)?;
                }
                Ok(())
            },
        )
    }

    #[inline(always)]
    fn group<L: Lanes, const K: usize>(
        &mut self,
        first: usize,
        merge: &impl Fn(L, Complex<L>) -> L,
    ) -> Result<()> {
        let lengths = self.table.column(self.steps)[first..].iter().take(K * L::WIDTH);
        let [least, most] = lengths.fold([u64::MAX, 0], |[least, most], length| {
            [least.min(*length as i64 as u64), most.max(*length as i64 as u64)]
        });
        // Until the shortest orbit's last step, every lane goes on, and nothing need be selected.
        let shared = if self.horizon.is_some() { 0 } else { least.saturating_sub(1) };
        let horizon = L::splat(self.horizon.unwrap_or(f64::INFINITY));
        let zeros = [[L::splat(0.0); 2]; K];
        let (mut z, mut c, mut values, mut lengths) = (zeros, zeros, zeros, [L::splat(0.0); K]);
        for k in 0..K {
            let row = first + k * L::WIDTH;
            (z[k], c[k]) = (self.table.get_many(Z, row), self.table.get_many(C, row));
            (values[k], lengths[k]) =
                (self.table.get_many(VALUES, row), self.table.get(self.steps, row));
        }
        for start in (0..most).step_by(STEPS_AT_ONCE as usize) {
            self.context.check()?;
            let end = most.min(start + STEPS_AT_ONCE);
            for _ in start..end.min(shared) {
                for k in 0..K {
                    z[k] = self.recurrence.step(z[k], c[k]);
                    values[k][0] = merge(values[k][0], z[k]);
                }
            }
            for step in start.max(shared)..end {
                let step = L::splat(step as i64 as f64);
                for k in 0..K {
                    let (is_going, next) = (step.lt(lengths[k]), self.recurrence.step(z[k], c[k]));
                    let (counts, [value, earlier]) = (is_going & norm(z[k]).le(horizon), values[k]);
                    values[k] = [
                        L::select(counts, merge(value, next), value),
                        L::select(counts, value, earlier),
                    ];
                    z[k] = [
                        L::select(is_going, next[0], z[k][0]),
                        L::select(is_going, next[1], z[k][1]),
                    ];
                }
            }
        }
        for k in 0..K {
            self.table.set_many(Z, first + k * L::WIDTH, z[k]);
            self.table.set_many(VALUES, first + k * L::WIDTH, values[k]);
        }
        Ok(())
    }
}
