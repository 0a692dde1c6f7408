//! The BLA table: the reference orbit cut into segments, with the skips that start at each.
//!
//! The approximation first fails where the reference dips near zero. So each dip is a segment of
//! its own, and skips are merged to run from one dip to the next, which lines them up with the
//! reference's periods. Between dips, skips merge in pairs.
//!
//! Every choice depends only on earlier steps. A higher iteration limit therefore makes a longer
//! table with the same start, and changes no pixel that had escaped.

use std::ops::RangeInclusive;
use std::sync::Arc;

use super::bla::{Bla, Matrix, PLAIN_FLOOR, length};
use super::reference::{OrbitReader, ReferenceOrbit};
use super::series::SeriesSkip;
use crate::diagnostic::Result;
use crate::fractal::escape::direct::Direct;
use crate::fractal::escape::recurrence::AnyPower;
use crate::math::Extended;
use crate::sample::Context;

/// Short segments waste less of a short orbit, and long ones take less handling.
const SEGMENT_STEPS: RangeInclusive<usize> = 8..=32;
/// Segments lengthen once the orbit has this many, which bounds the table's memory.
const SEGMENTS_A_DOUBLING: usize = 1 << 15;
/// While the relative error of the approximation is under this, a sample can neither escape nor
/// need rebasing.
const SAFE_ERROR: f64 = 0.125;

/// Over fewer steps than this, a series is no quicker than the steps themselves.
const LEAST_SERIES_STEPS: usize = 24;

/// A few steps of the reference. The last segment of a table has none.
pub struct Segment {
    pub start: usize,
    pub steps: usize,
    /// Deltas under this size can take the steps with no test for escape or rebasing.
    pub safe_radius: Extended,
    /// Deltas whose log2 is under this need a wide exponent.
    pub floor: f64,
    /// Whether one of its points is too near the escape radius for `f64` to tell its side.
    pub grazes_radius: bool,
    /// Shortest first.
    pub skips: Vec<Skip>,
    /// Shortest first.
    pub series_skips: Vec<SeriesSkip>,
}

/// An approximation that jumps from the start of one segment to the start of a later one.
pub struct Skip {
    pub bla: Bla,
    /// For deltas under this size.
    pub radius: Extended,
    /// The segment at which it lands.
    pub to: usize,
}

pub struct BlaTable {
    pub orbit: Arc<ReferenceOrbit>,
    pub segments: Vec<Segment>,
    /// The least that the view shrank to along the way.
    pub narrowest: Extended,
    largest_dc: Extended,
}

impl BlaTable {
    /// A power of two that is over every dc, or zero if they are all zero.
    pub fn dc_unit(&self) -> Extended {
        Extended::new(2.0, self.largest_dc.exponent())
    }
}

/// How far the view's corners are from the reference: in its first z, and in c.
#[derive(Clone, Copy)]
pub struct ViewRadius {
    pub z: Extended,
    pub c: Extended,
}

/// Iterates a reference orbit, and builds its table on the way.
pub struct TableMaker<'a> {
    pub recurrence: AnyPower,
    pub direct: &'a Direct,
    pub bits: usize,
    /// Whether to give up on an orbit that has too few bits.
    pub is_strict: bool,
    /// The most relative error that the skips along a whole orbit may add to a delta.
    pub tolerance: f64,
    pub has_series: bool,
    pub context: &'a Context<'a>,
}

impl TableMaker<'_> {
    /// The step between two points of the reference, whose lengths are given, and the most that
    /// it stretches a delta by.
    #[inline]
    pub fn step(&self, points: [[Extended; 2]; 2], sizes: [Extended; 2]) -> (Bla, Extended) {
        let (tracker, a) = (&self.direct.tracker, Matrix::of_step(self.recurrence, points[0]));
        let (bound, [stretch, _]) = (self.direct.radius.min(tracker.horizon.sqrt()), a.stretches());
        (Bla::step(self.recurrence, tracker, bound, points, sizes, (a, stretch)), stretch)
    }

    /// Follows the orbit for as long as it is needed. Gives `None` if it needs more bits.
    ///
    /// It is needed only until the view's image covers zero. From there on, pixels are far enough
    /// apart that `f64` holds their whole z, and they are rebased.
    pub fn make(
        &self,
        mut reader: OrbitReader,
        view_radius: ViewRadius,
    ) -> Result<Option<BlaTable>> {
        let mut merger = SkipMerger {
            maker: self,
            largest_dc: view_radius.c,
            segments: Vec::new(),
            stack: Vec::new(),
            exponents: Vec::new(),
        };
        let mut point = reader.next_point()?;
        let (mut size, is_critical) = (length(point), point == [Extended::ZERO; 2]);
        let mut growth = Growth {
            by_z: Matrix::IDENTITY,
            by_c: Matrix::ZERO,
            error: Extended::ONE,
            view_radius,
        };
        let (mut narrowest, mut open, mut last_dip) =
            (view_radius.z.max(view_radius.c), None::<Bla>, (0, 0));
        let first_size = narrowest.exponent();
        let (mut index, mut widest) = (0_usize, first_size);
        let (report_every, mut next_report) = (((1 << 24) / self.bits).clamp(1, 1 << 14), 0);
        loop {
            let view = growth.view();
            let error = growth.error * Extended::new(1.0, 50 - self.bits as i64);
            if self.is_strict && index > 0 && error > size.max(view) {
                return Ok(None);
            }
            narrowest = if index > 0 { narrowest.min(view) } else { narrowest };
            let segment_steps = (index / 64)
                .clamp(*SEGMENT_STEPS.start(), *SEGMENT_STEPS.end())
                .max(index / SEGMENTS_A_DOUBLING);
            let is_over = size <= view
                || (size * size).to_f64() > self.direct.tracker.horizon
                || reader.orbit().settled_at == Some(index)
                || open.is_none() && index as u64 > self.direct.limit + 2 * segment_steps as u64;
            if is_over && index > 0 {
                break;
            }
            widest = widest.max(view.exponent());
            if index == next_report {
                next_report += report_every;
                // It ends at the limit, or sooner when the view has grown to a size of about 1.
                let grown = 1.0 - widest as f64 / first_size.min(-1) as f64;
                let share = grown.max(index as f64 / self.direct.limit as f64).min(1.0);
                self.context.report("reference orbit", (share * 1000.0) as u64, 1000);
            }
            let next = reader.next_point()?;
            let (orbit, next_size) = (reader.orbit(), length(next));
            let (step, stretch) = self.step([point, next], [size, next_size]);
            merger.exponents.push(point[0].exponent().max(point[1].exponent()));
            growth.advance(step.a, stretch, index == 0 && is_critical, self.recurrence.power);
            // Dips of about the same depth share a class. One that comes soon after a deeper one is
            // ignored, since very short segments are slow.
            let class = if size.exponent() < -6 {
                (size.exponent() as f64 * size.exponent() as f64).to_bits() >> 52
            } else {
                0
            };
            if class > 0 && (class > last_dip.1 || index >= last_dip.0 + 2 * segment_steps) {
                open.take().inspect(|bla| merger.push(orbit, bla, 0));
                merger.push(orbit, &step, class);
                last_dip = (index, class);
            } else {
                open = Some(open.map_or(step, |bla| bla.then(&step, &self.direct.tracker)));
                open.take_if(|bla| bla.steps >= segment_steps)
                    .inspect(|bla| merger.push(orbit, bla, 0));
            }
            (index, point, size) = (index + 1, next, next_size);
        }
        let orbit = reader.orbit().clone();
        open.inspect(|bla| merger.push(&orbit, bla, 0));
        Ok(Some(BlaTable {
            segments: merger.finish(index),
            orbit,
            narrowest,
            largest_dc: view_radius.c,
        }))
    }
}

/// How the view, and the reference's own rounding, have grown along the orbit.
struct Growth {
    by_z: Matrix,
    by_c: Matrix,
    /// In units of the last bit.
    error: Extended,
    view_radius: ViewRadius,
}

impl Growth {
    /// The radius of a disc that the view's image is no narrower than.
    fn view(&self) -> Extended {
        match self.view_radius.c == Extended::ZERO {
            true => self.by_z.stretches()[1] * self.view_radius.z,
            false => self.by_c.stretches()[1] * self.view_radius.c,
        }
    }

    fn advance(&mut self, a: Matrix, stretch: Extended, is_at_zero: bool, power: u32) {
        self.error = self.error * stretch + f64::from(4 * power).into();
        if self.view_radius.c != Extended::ZERO {
            self.by_c = a.times(self.by_c).plus(Matrix::IDENTITY);
        } else if is_at_zero {
            self.view_radius.z =
                (1..power).fold(self.view_radius.z, |raised, _| raised * self.view_radius.z);
        } else {
            self.by_z = a.times(self.by_z);
        }
    }
}

/// A skip that may yet be merged with its neighbours.
struct Pending {
    bla: Bla,
    /// Its first segment.
    from: usize,
    /// The class of the dip that it starts with, or 0 if it starts with none.
    class: u64,
    /// How often it has been doubled within its class.
    rank: u32,
}

/// Merges neighbouring segments into ever longer skips, as the segments arrive.
struct SkipMerger<'a> {
    maker: &'a TableMaker<'a>,
    largest_dc: Extended,
    segments: Vec<Segment>,
    /// Covers the table so far. Classes fall towards the top, and so do ranks within a class.
    stack: Vec<Pending>,
    /// The exponent of each point that is in no segment yet.
    exponents: Vec<i64>,
}

impl SkipMerger<'_> {
    fn end(&self) -> usize {
        self.segments.last().map_or(0, |segment| segment.start + segment.steps)
    }

    fn push(&mut self, orbit: &ReferenceOrbit, bla: &Bla, class: u64) {
        self.settle(class);
        let (start, power) = (self.end(), f64::from(self.maker.recurrence.power));
        // Going backwards: a step shrinks a delta by the derivative, or at worst to its power.
        let floor = self.exponents.drain(..bla.steps).rev().fold(PLAIN_FLOOR, |floor, exponent| {
            let shrink = (power - 1.0) * exponent as f64 + 1.0;
            (floor - shrink).min(floor / power).max(PLAIN_FLOOR)
        });
        self.stack.push(Pending { bla: *bla, from: self.segments.len(), class, rank: 0 });
        self.segments.push(Segment {
            start,
            steps: bla.steps,
            safe_radius: bla.radius(SAFE_ERROR, self.largest_dc),
            floor,
            grazes_radius: orbit.grazes_radius(start..=start + bla.steps),
            skips: Vec::new(),
            series_skips: Vec::new(),
        });
        self.offer_top();
    }

    /// Merges all that a new segment of this class brings to an end.
    fn settle(&mut self, class: u64) {
        while let [.., below, top] = &mut self.stack[..] {
            let is_pair = (below.class, below.rank) == (top.class, top.rank) && top.class == class;
            if top.class < class && below.class > class {
                (top.class, top.rank) = (class, 0);
            }
            if top.class >= class && !is_pair {
                break;
            }
            below.rank += u32::from(is_pair);
            below.bla = below.bla.then(&top.bla, &self.maker.direct.tracker);
            self.stack.pop();
            self.offer_top();
        }
    }

    /// Lists the top of the stack, which ends where the table now does, as a skip.
    fn offer_top(&mut self) {
        let Some(&Pending { bla, from, .. }) = self.stack.last() else { return };
        let tolerance = self.maker.tolerance * bla.steps as f64 / self.end() as f64;
        let (radius, to) = (bla.radius(tolerance, self.largest_dc), self.segments.len());
        if self.maker.has_series
            && bla.steps >= LEAST_SERIES_STEPS
            && let Some(skip) = SeriesSkip::new(&bla, to, tolerance, self.largest_dc)
        {
            let skips = &mut self.segments[from].series_skips;
            skips.retain(|shorter| shorter.radius > skip.radius);
            skips.reserve_exact(1);
            skips.push(skip);
        }
        if radius > Extended::ZERO {
            let skips = &mut self.segments[from].skips;
            // A pixel takes the longest skip that it may, so a shorter one must admit more.
            skips.retain(|shorter| shorter.radius > radius);
            skips.reserve_exact(1);
            skips.push(Skip { bla, radius, to });
        }
    }

    fn finish(mut self, end: usize) -> Vec<Segment> {
        self.settle(u64::MAX);
        self.segments.push(Segment {
            start: end,
            steps: 0,
            safe_radius: Extended::ZERO,
            floor: PLAIN_FLOOR,
            grazes_radius: false,
            skips: Vec::new(),
            series_skips: Vec::new(),
        });
        self.segments
    }
}
