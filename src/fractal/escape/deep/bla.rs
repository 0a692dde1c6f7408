//! Bilinear approximation (BLA).
//!
//! While a sample's delta is small, a run of steps is nearly linear in it:
//! `delta' = A delta + B dc`, where `dc` is how the sample's c differs from the reference's. Each
//! approximation carries a bound on the terms that it leaves out.

use crate::fractal::escape::iteration::Fold;
use crate::fractal::escape::recurrence::{AnyPower, Recurrence};
use crate::fractal::escape::tracker::Tracker;
use crate::math::{Extended, power_of_two};
use crate::sample::Statistic;

/// The most relative error that a skip may add to a delta. A skip gets a share of it in
/// proportion to its length, so even 10^8 slow steps, in any number of skips, stay near it.
pub const TOLERANCE: f64 = 1.0 / (1 << 22) as f64;

/// A delta is held in plain `f64` only while its log2 stays above this.
pub const PLAIN_FLOOR: f64 = -800.0;

pub fn length([x, y]: [Extended; 2]) -> Extended {
    let exponent = x.exponent().max(y.exponent());
    let [x, y] = [x.scaled(-exponent), y.scaled(-exponent)];
    Extended::new((x * x + y * y).sqrt(), exponent)
}

/// `1 / value`, or something vast if the value is not positive.
fn inverse(value: Extended) -> Extended {
    if value > Extended::ZERO { Extended::ONE / value } else { Extended::new(1.0, 1 << 40) }
}

/// A real 2 x 2 matrix, by rows, times a power of two. A complex number would not do, since it
/// cannot express the mirroring of a fold.
#[derive(Clone, Copy, Debug)]
pub struct Matrix {
    cells: [f64; 4],
    exponent: i64,
}

impl Matrix {
    pub const ZERO: Self = Self { cells: [0.0; 4], exponent: -(1 << 48) };
    pub const IDENTITY: Self = Self { cells: [1.0, 0.0, 0.0, 1.0], exponent: 0 };

    fn new(cells: [f64; 4], exponent: i64) -> Self {
        let largest =
            Extended::from(cells.iter().fold(0.0, |largest, cell| cell.abs().max(largest)));
        if largest == Extended::ZERO || exponent < Self::ZERO.exponent {
            return Self::ZERO;
        }
        let scale = power_of_two(-largest.exponent());
        Self { cells: cells.map(|cell| cell * scale), exponent: exponent + largest.exponent() }
    }

    /// The derivative of one step at `z`.
    pub fn of_step(recurrence: AnyPower, z: [Extended; 2]) -> Self {
        let exponent = z[0].exponent().max(z[1].exponent());
        let z = z.map(|part| part.scaled(-exponent));
        let [x, y] = recurrence.mirror(z, z);
        let base = Self::new([x, -y, y, x], exponent);
        let mut raised = base;
        for bit in (0..(recurrence.power - 1).ilog2()).rev() {
            raised = raised.times(raised);
            if (recurrence.power - 1) >> bit & 1 == 1 {
                raised = raised.times(base);
            }
        }
        let [across, up] = recurrence.mirror(z, [f64::from(recurrence.power); 2]);
        let [a, b, c, d] = raised.cells;
        Self::new([a * across, b * up, c * across, d * up], raised.exponent)
    }

    pub fn times(self, other: Self) -> Self {
        let ([a, b, c, d], [e, f, g, h]) = (self.cells, other.cells);
        Self::new(
            [a * e + b * g, a * f + b * h, c * e + d * g, c * f + d * h],
            self.exponent + other.exponent,
        )
    }

    pub fn plus(self, other: Self) -> Self {
        let exponent = self.exponent.max(other.exponent);
        let [own, others] = [self, other].map(|matrix| power_of_two(matrix.exponent - exponent));
        Self::new(std::array::from_fn(|i| self.cells[i] * own + other.cells[i] * others), exponent)
    }

    /// The most and the least that it stretches any vector by.
    pub fn stretches(self) -> [Extended; 2] {
        let [a, b, c, d] = self.cells;
        let [turning, mirroring] =
            [(a + d, c - b), (a - d, c + b)].map(|(x, y)| 0.5 * (x * x + y * y).sqrt());
        [turning + mirroring, (turning - mirroring).abs()]
            .map(|stretch| Extended::new(stretch, self.exponent))
    }

    pub fn cells(self) -> [Extended; 4] {
        self.cells.map(|cell| Extended::new(cell, self.exponent))
    }
}

/// The approximation of one run of steps along the reference orbit.
#[derive(Clone, Copy, Debug)]
pub struct Bla {
    pub steps: usize,
    pub a: Matrix,
    pub b: Matrix,
    /// The relative error is at most `per_delta |delta| + per_dc |dc|`. While that is small, the
    /// pixel can neither escape nor cross a fold.
    per_delta: Extended,
    per_dc: Extended,
    /// The least log2 of a delta that stays above [`PLAIN_FLOOR`] all the way.
    pub floor: f64,
    /// For each statistic, the factor by which the run fades it, and what the run adds. A sample
    /// that may skip is so near the reference that it sees the same stripes and traps.
    pub statistics: [[f64; 2]; Statistic::MOST],
    /// The least squared magnitude that it steps from.
    pub nearest: Extended,
}

impl Bla {
    /// The step from `z` to `next`, whose lengths are given. Its derivative is `a`, which stretches
    /// by at most `stretch`. A pixel must stay within `bound`.
    #[inline]
    pub fn step(
        recurrence: AnyPower,
        tracker: &Tracker,
        bound: f64,
        [z, next]: [[Extended; 2]; 2],
        [size, next_size]: [Extended; 2],
        (a, stretch): (Matrix, Extended),
    ) -> Self {
        let per_room = inverse(Extended::from(bound * (1.0 - 1e-15)) - next_size);
        let mut per_delta = Extended::from(0.5 * f64::from(recurrence.power - 1)) * inverse(size)
            + stretch * per_room;
        if recurrence.fold == Fold::Absolute {
            per_delta =
                per_delta + Extended::from(2.0 * TOLERANCE) * inverse(z[0].abs().min(z[1].abs()));
        }
        let mut statistics = [[0.0; 2]; Statistic::MOST];
        for (number, statistic, fading) in tracker.statistics() {
            statistics[number] = [fading, statistic.observe(next.map(Extended::to_f64), fading)];
        }
        Self {
            steps: 1,
            a,
            b: Matrix::IDENTITY,
            per_delta,
            per_dc: per_room,
            floor: PLAIN_FLOOR - stretch.exponent().min(0) as f64,
            statistics,
            nearest: if size == Extended::ZERO { inverse(size) } else { size * size },
        }
    }

    /// The approximation of this run followed by the next.
    pub fn then(&self, next: &Self, tracker: &Tracker) -> Self {
        let ([a, _], [b, _]) = (self.a.stretches(), self.b.stretches());
        let mut statistics = self.statistics;
        for (number, statistic, _) in tracker.statistics() {
            let ([faded, seen], [fades, sees]) = (statistics[number], next.statistics[number]);
            statistics[number] = [(faded * fades).min(1e100), statistic.merge(seen, fades, sees)];
        }
        Self {
            steps: self.steps + next.steps,
            a: next.a.times(self.a),
            b: next.a.times(self.b).plus(next.b),
            per_delta: self.per_delta + a * next.per_delta,
            per_dc: self.per_dc + b * next.per_delta + next.per_dc,
            floor: self.floor.max(next.floor - a.exponent() as f64),
            statistics,
            nearest: self.nearest.min(next.nearest),
        }
    }

    /// The size that a delta's parts must be under to keep the error within `tolerance`.
    pub fn radius(&self, tolerance: f64, largest_dc: Extended) -> Extended {
        let left = (Extended::from(tolerance) - self.per_dc * largest_dc).max(Extended::ZERO);
        left * std::f64::consts::FRAC_1_SQRT_2.into() / self.per_delta
    }
}
