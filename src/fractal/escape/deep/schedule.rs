//! Decides the order in which a wave of samples moves along the reference orbit.
//!
//! The bucket that is furthest behind always moves first, so samples that took different skips
//! meet again in one bucket. Rebased samples wait until a pass along the orbit is over, and then
//! all begin the next pass together. A sample's own delta picks each of its moves, so its result
//! never depends on which samples share its vector.

use super::Deep;
use super::bla::Bla;
use super::bucket::{Bucket, COUNT, Packet, ROW, STATE};
use super::perturb::{Exits, Perturb};
use super::skip::{TakeSeries, TakeSkip};
use super::speculate::{self, Speculate};
use super::start::Start;
use super::table::BlaTable;
use crate::diagnostic::Result;
use crate::fractal::escape::recurrence::Recurrence;
use crate::fractal::escape::tracker::{FULL, NEAREST};
use crate::fractal::escape::wave::{Columns, INSIDE, WAVE, sample};
use crate::math::Extended;
use crate::sample::Context;
use crate::simd::{Lanes, Real, Simd, Task, Wide, math};

/// How many segments a thread tells apart, in what it remembers of them.
const REMEMBERED: usize = 1 << 16;
/// The pass from which cycles are looked for. Few samples that escape are rebased this often.
const FIRST_CYCLE_CHECK: u64 = 8;

/// What one thread keeps from wave to wave.
#[derive(Default)]
pub struct Scratch {
    spare: Vec<Bucket>,
    /// For each row, an earlier z at which that sample was rebased.
    checkpoints: Vec<[f64; 4]>,
    /// Room for the unpacked points of one segment.
    points: Vec<[f64; 2]>,
    speculate: speculate::Scratch,
    /// For each segment, whether many samples escaped or were rebased there the last time. A
    /// speculative run would then be wasted. This changes only the time.
    is_busy_exit: Vec<bool>,
}

impl Deep {
    pub fn iterate<F: Recurrence, const N: usize>(
        &self,
        recurrence: F,
        samples: &mut Columns,
        scratch: &mut Scratch,
        context: &Context,
    ) -> Result<()> {
        scratch.is_busy_exit.resize(REMEMBERED, false);
        scratch.checkpoints.resize(WAVE, [0.0; 4]);
        let simd = context.shared.simd;
        Scheduler::<F, N> { deep: self, recurrence, simd, scratch, waiting: Vec::new() }
            .run(samples, context)
    }

    /// A radius as [`Bucket::measure`] gives sizes.
    fn size(&self, radius: Extended) -> f64 {
        match self.is_wide {
            true if radius == Extended::ZERO => f64::NEG_INFINITY,
            true => radius.exponent() as f64 + radius.scaled(-radius.exponent()),
            false => radius.to_f64(),
        }
    }

    /// Splits a range of sizes into those that need a wide exponent and those that do not.
    fn split(&self, [low, high]: [f64; 2], floor: f64) -> [[f64; 2]; 2] {
        let floor = if self.is_wide { floor } else { f64::NEG_INFINITY };
        [[low, high.min(floor)], [low.max(floor), high]]
    }
}

struct Scheduler<'a, F, const N: usize> {
    deep: &'a Deep,
    recurrence: F,
    simd: Simd,
    scratch: &'a mut Scratch,
    /// Buckets with their segments, the one furthest behind last.
    waiting: Vec<(usize, Bucket)>,
}

impl<F: Recurrence, const N: usize> Scheduler<'_, F, N> {
    fn empty(&mut self) -> Bucket {
        let mut bucket =
            self.scratch.spare.pop().unwrap_or_else(|| Bucket::new(N, self.deep.is_wide));
        bucket.columns.len = 0;
        bucket
    }

    /// The place in `waiting` of the bucket at a segment.
    fn at(&mut self, segment: usize) -> usize {
        self.waiting.binary_search_by(|(other, _)| segment.cmp(other)).unwrap_or_else(|place| {
            let bucket = self.empty();
            self.waiting.insert(place, (segment, bucket));
            place
        })
    }

    fn run(&mut self, samples: &mut Columns, context: &Context) -> Result<()> {
        let deep = self.deep;
        let (mut start, mut done) = (self.empty(), self.empty());
        self.simd.run(Start::<N> { deep, samples, start: &mut start, done: &mut done });
        match &deep.first_skip {
            (Some(bla), segment) => {
                self.take_skip(
                    &mut start,
                    bla,
                    *segment,
                    [f64::NEG_INFINITY, f64::INFINITY],
                    f64::INFINITY,
                    |_| true,
                );
                self.scratch.spare.push(start);
            }
            (None, segment) => self.waiting.push((*segment, start)),
        }
        let mut table = &deep.tables[0];
        for pass in 1_u64.. {
            let mut rebased = self.empty();
            while let Some((segment, mut bucket)) = self.waiting.pop() {
                context.check()?;
                if bucket.columns.len > 0 {
                    self.advance(&mut bucket, table, segment, &mut rebased, &mut done);
                }
                self.scratch.spare.push(bucket);
            }
            if rebased.columns.len == 0 {
                self.scratch.spare.push(rebased);
                break;
            }
            if pass >= FIRST_CYCLE_CHECK {
                self.end_cycles(&mut rebased, pass);
            }
            table = &deep.tables[deep.tables.len() - 1];
            self.waiting.push((0, rebased));
        }
        self.write_back(&done, samples);
        self.scratch.spare.push(done);
        Ok(())
    }

    /// Sends each sample over the longest skip that its size allows, and the rest along the segment.
    fn advance(
        &mut self,
        from: &mut Bucket,
        table: &BlaTable,
        index: usize,
        rebased: &mut Bucket,
        done: &mut Bucket,
    ) {
        let present = self.simd.run(MeasureSizes { bucket: from, state_length: N });
        let low = self.take_skips(from, table, index, present);
        if overlaps([low, f64::INFINITY], present) {
            self.take_steps(from, table, index, (low, present), [rebased, done]);
        }
    }

    /// Moves the samples that can skip, and gives the size from which on they cannot. `present` is
    /// the least and the greatest size in the bucket.
    fn take_skips(
        &mut self,
        from: &mut Bucket,
        table: &BlaTable,
        index: usize,
        present: [f64; 2],
    ) -> f64 {
        let (deep, segment) = (self.deep, &table.segments[index]);
        let is_taken = |sizes| overlaps(sizes, present);
        let mut low = f64::NEG_INFINITY;
        let mut skips = segment.skips.iter().rev().peekable();
        let mut series_skips = segment.series_skips.iter().rev().peekable();
        loop {
            // Of two skips over the same steps, the linear one is the quicker.
            let linear_end = skips.peek().map_or(0, |skip| skip.to);
            if let Some(skip) = series_skips.next_if(|skip| skip.to > linear_end) {
                let sizes = [low, deep.size(skip.radius)];
                if const { N != FULL } && is_taken(sizes) {
                    let place = self.at(skip.to);
                    let (series, to) = (skip.series(table, index), &mut self.waiting[place].1);
                    self.simd.run(TakeSeries::<N> { deep, table, skip, series, sizes, from, to });
                }
                low = low.max(sizes[1]);
            } else if let Some(skip) = skips.next() {
                let high = deep.size(skip.radius);
                self.take_skip(from, &skip.bla, skip.to, [low, high], skip.bla.floor, is_taken);
                // A sample that this skip would take past the limit is left for a shorter one.
                if !deep.direct.tracker.has_nearest {
                    low = low.max(high);
                }
            } else {
                return low;
            }
        }
    }

    /// Takes the samples whose sizes are at least `low` along the segment, a step at a time.
    fn take_steps(
        &mut self,
        from: &mut Bucket,
        table: &BlaTable,
        index: usize,
        (low, present): (f64, [f64; 2]),
        [rebased, done]: [&mut Bucket; 2],
    ) {
        let (deep, segment, [least, greatest]) = (self.deep, &table.segments[index], present);
        let is_taken = |sizes| overlaps(sizes, present);
        let [wide, [low, high]] = deep.split([low, f64::INFINITY], segment.floor);
        let (orbit, mut buffer) = (&*table.orbit, std::mem::take(&mut self.scratch.points));
        let points = orbit.read(segment.start..segment.start + segment.steps + 1, &mut buffer);
        let (simd, recurrence, safe_size) =
            (self.simd, self.recurrence, deep.size(segment.safe_radius));
        // Samples under this size are moved speculatively. The scalar back end takes no shortcut.
        let speculative_size = if N == FULL || simd == Simd::SCALAR || segment.steps == 0 {
            low
        } else if deep.is_escape_final
            && !segment.grazes_radius
            && !self.scratch.is_busy_exit[index % REMEMBERED]
        {
            high
        } else {
            safe_size.max(low)
        };
        let mut doubtful = self.empty();
        let place = self.at(index + 1);
        let onward = &mut self.waiting[place].1;
        let (entered, left_before) = (from.columns.len, rebased.columns.len + done.columns.len);
        if is_taken(wide) {
            let (recurrence, exits) = (deep.recurrence, Exits { onward, rebased, done });
            simd.run(Perturb::<_, N, true> {
                deep,
                recurrence,
                orbit,
                segment,
                points,
                sizes: wide,
                from,
                exits,
            });
        }
        let mut perturb = |from: &Bucket, onward: &mut Bucket, sizes| {
            let exits = Exits { onward, rebased, done };
            simd.run(Perturb::<_, N, false> {
                deep,
                recurrence,
                orbit,
                segment,
                points,
                sizes,
                from,
                exits,
            });
        };
        if is_taken([speculative_size, high]) {
            perturb(from, onward, [speculative_size, high]);
        }
        if const { N != FULL } && is_taken([low, speculative_size]) {
            let takes_all = low <= least && greatest < speculative_size;
            simd.run(Speculate::<_, N> {
                deep,
                recurrence,
                points,
                sizes: (!takes_all).then_some([low, speculative_size]),
                is_safe: greatest < safe_size,
                bucket: from,
                doubtful: &mut doubtful,
                scratch: &mut self.scratch.speculate,
            });
            onward.merge(from);
            if doubtful.columns.len > 0 {
                simd.run(MeasureSizes { bucket: &mut doubtful, state_length: N });
                perturb(&doubtful, onward, [f64::NEG_INFINITY, f64::INFINITY]);
            }
        }
        let left = rebased.columns.len + done.columns.len - left_before;
        self.scratch.is_busy_exit[index % REMEMBERED] = 3 * left > entered;
        self.scratch.spare.push(doubtful);
        self.scratch.points = buffer;
    }

    fn take_skip(
        &mut self,
        from: &mut Bucket,
        bla: &Bla,
        segment: usize,
        sizes: [f64; 2],
        floor: f64,
        is_taken: impl Fn([f64; 2]) -> bool,
    ) {
        let deep = self.deep;
        let ways = deep.split(sizes, floor).into_iter().zip([true, false]);
        for (sizes, is_wide) in ways.filter(|(sizes, _)| sizes[0] < sizes[1] && is_taken(*sizes)) {
            let place = self.at(segment);
            let to = &mut self.waiting[place].1;
            match is_wide {
                true => self.simd.run(TakeSkip::<N, true> { deep, bla, sizes, from, to }),
                false => self.simd.run(TakeSkip::<N, false> { deep, bla, sizes, from, to }),
            }
        }
    }

    /// A sample that is rebased at exactly the same z twice is in a cycle, so it is inside.
    fn end_cycles(&mut self, rebased: &mut Bucket, pass: u64) {
        let columns = &mut rebased.columns;
        for at in 0..columns.len {
            let [x, y] = columns.get_many(STATE, at);
            let [x_power, y_power] =
                if self.deep.is_wide { columns.get_many(STATE + N, at) } else { [0.0; 2] };
            let checkpoint = &mut self.scratch.checkpoints[columns.get::<f64>(ROW, at) as usize];
            if pass > FIRST_CYCLE_CHECK && *checkpoint == [x, y, x_power, y_power] {
                columns.set(COUNT, at, self.deep.direct.limit as f64);
            } else if pass.is_power_of_two() {
                *checkpoint = [x, y, x_power, y_power];
            }
        }
    }

    fn write_back(&self, done: &Bucket, samples: &mut Columns) {
        for at in 0..done.columns.len {
            let Packet { row, count, mut state, .. } = done.load::<f64, N>(at);
            if N == FULL && self.deep.is_wide {
                // Interior colours repeat with every factor of 2^16, so this shift changes none.
                let Wide { mantissa, exponent } = done.load::<Wide<f64>, N>(at).state[NEAREST];
                let shift = 16.0 * math::floor((-900.0 - exponent).max(0.0) / 16.0);
                state[NEAREST] = Wide { mantissa, exponent: exponent + shift }.to_lanes();
            }
            let count = if count < self.deep.direct.limit as f64 { count + 1.0 } else { INSIDE };
            samples.set(sample::COUNT, row as usize, count);
            samples.set_many(sample::STATE, row as usize, state);
        }
    }
}

/// Whether a range of sizes, which excludes its end, has any between the least and the greatest.
fn overlaps([low, high]: [f64; 2], [least, greatest]: [f64; 2]) -> bool {
    low < high && low <= greatest && least < high
}

struct MeasureSizes<'a> {
    bucket: &'a mut Bucket,
    state_length: usize,
}

impl Task for MeasureSizes<'_> {
    type Output = [f64; 2];

    #[inline(always)]
    fn run<L: Lanes, const K: usize>(self) -> [f64; 2] {
        self.bucket.measure::<L>(self.state_length)
    }
}
