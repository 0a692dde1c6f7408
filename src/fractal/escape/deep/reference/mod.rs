//! A reference orbit: one point iterated in big fixed-point numbers, and kept to 53 bits.

mod digits;
mod fft;
mod points;
mod reader;
mod stepper;
mod stored;

use std::collections::BTreeMap;
use std::ops::{Range, RangeInclusive};

use self::points::{BLOCK, Points};
pub use self::reader::OrbitReader;
use self::stepper::Point;
pub use self::stepper::{Position, Stepper};
use super::bla::length;
use crate::fractal::escape::recurrence::AnyPower;
use crate::math::{Decimal, Extended, power_of_two};
use crate::simd::Simd;

/// A part whose exponent is under this is kept with a wide exponent too.
const TINY_EXPONENT: i64 = -1000;

/// Everything that decides an orbit's points.
#[derive(Clone, Debug, PartialEq)]
pub struct OrbitKey {
    pub recurrence: AnyPower,
    pub start: [Decimal; 2],
    pub c: [Decimal; 2],
    pub escape_radius: f64,
    /// Bits after the point.
    pub bits: usize,
    /// Whether the precision falls from there as the error grows. Only for power 2.
    pub tapers: bool,
}

/// An orbit that is worked out at least as far as someone has asked.
#[derive(Clone)]
pub struct ReferenceOrbit {
    key: OrbitKey,
    points: Points,
    /// The points with a part too small for `f64`.
    tiny: BTreeMap<usize, [Extended; 2]>,
    /// `|Z|^2 - radius^2`, at the points so near the escape radius that 53 bits cannot tell.
    radius_excesses: BTreeMap<usize, Extended>,
    /// Once the orbit has settled on an attracting cycle, that cycle's point nearest to zero.
    pub settled_at: Option<usize>,
    /// Its last point, in every bit.
    end: Position,
}

impl ReferenceOrbit {
    /// An orbit with only its first point.
    fn new(key: &OrbitKey) -> Self {
        let mut orbit = Self::empty(key, Position::start(key));
        orbit.push(Stepper::new(key, orbit.end.clone(), Simd::SCALAR).point());
        orbit
    }

    fn empty(key: &OrbitKey, end: Position) -> Self {
        Self {
            key: key.clone(),
            points: Points::new(key.recurrence, key.c.each_ref().map(Decimal::to_f64)),
            tiny: BTreeMap::new(),
            radius_excesses: BTreeMap::new(),
            settled_at: None,
            end,
        }
    }

    /// Some points as `f64`. They may be put in `buffer`.
    pub fn read<'a>(
        &'a self,
        range: Range<usize>,
        buffer: &'a mut Vec<[f64; 2]>,
    ) -> &'a [[f64; 2]] {
        self.points.read(range, buffer)
    }

    /// The point at `index` with a wide exponent, given what [`Self::read`] gave for it.
    #[inline]
    pub fn widen(&self, index: usize, point: [f64; 2]) -> [Extended; 2] {
        let may_be_tiny = point[0].abs().min(point[1].abs()) < power_of_two(TINY_EXPONENT);
        let tiny = if may_be_tiny { self.tiny.get(&index) } else { None };
        tiny.copied().unwrap_or_else(|| point.map(Extended::from))
    }

    /// One point. It is quicker to [read](Self::read) many at once.
    pub fn point(&self, index: usize) -> [Extended; 2] {
        self.widen(index, self.read(index..index + 1, &mut Vec::new())[0])
    }

    pub fn radius_excess(&self, index: usize) -> Option<Extended> {
        self.radius_excesses.get(&index).copied()
    }

    /// Whether any of these points is too near the escape radius for `f64` to tell its side.
    pub fn grazes_radius(&self, indices: RangeInclusive<usize>) -> bool {
        self.radius_excesses.range(indices).next().is_some()
    }

    /// About the memory that it takes.
    fn bytes(&self) -> usize {
        self.points.bytes() + 80 * self.tiny.len() + 48 * self.radius_excesses.len()
    }

    fn push(&mut self, Point { z, radius_excess, repeats }: Point) {
        let index = self.points.len();
        if z.iter().any(|part| *part != Extended::ZERO && part.exponent() < TINY_EXPONENT) {
            self.tiny.insert(index, z);
        }
        if let Some(excess) = radius_excess {
            self.radius_excesses.insert(index, excess);
        }
        self.points.push(z.map(Extended::to_f64));
        if let Some(earlier) = repeats {
            self.settle(earlier + 1..index + 1);
        }
    }

    /// Notes that the last points form a cycle, if that cycle attracts.
    fn settle(&mut self, cycle: Range<usize>) {
        let (power, mut buffer) = (f64::from(self.key.recurrence.power), Vec::new());
        let (mut log_growth, mut nearest) = (0.0, (f64::INFINITY, cycle.start));
        for first in cycle.clone().step_by(16 * BLOCK) {
            let points = self.read(first..cycle.end.min(first + 16 * BLOCK), &mut buffer);
            for (index, point) in (first..).zip(points) {
                let log_size = length(self.widen(index, *point)).log2();
                log_growth += libm::log2(power) + (power - 1.0) * log_size;
                nearest = if log_size < nearest.0 { (log_size, index) } else { nearest };
            }
        }
        self.settled_at = (log_growth < 0.0).then_some(nearest.1 + cycle.len());
    }
}
