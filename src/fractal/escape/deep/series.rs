//! Series approximation, for the plain square.
//!
//! BLA keeps only the terms of a run of steps that are linear in delta and dc. A series keeps the
//! terms up to the fourth degree too. Where BLA's relative error is at most `e`, the terms of each
//! degree are at most `e` times those of the degree before. So the series is wrong by about `e^4`,
//! and can skip for deltas that are millions of times larger.
//!
//! Most of a table's series are never needed, so each is worked out when a sample first takes it.

use std::sync::OnceLock;

use super::bla::Bla;
use super::table::BlaTable;
use crate::math::{Extended, power_of_two};
use crate::sample::complex::{Complex, add, multiply};

pub const DEGREE: usize = 4;

/// A skip by a series, from the start of one segment to the start of a later one.
pub struct SeriesSkip {
    pub steps: usize,
    /// For deltas under this size.
    pub radius: Extended,
    /// The segment at which it lands.
    pub to: usize,
    series: OnceLock<Box<Series>>,
}

/// The delta after a run of steps, as `2^exponent` times a polynomial in u and v. These are the
/// delta before it and dc, each divided by a power of two so that its magnitude is under 1.
#[derive(Clone, Copy)]
pub struct Series {
    /// `terms[i][j]` multiplies `u^i v^j`. Those whose degree is over [`DEGREE`] are zero.
    pub terms: Terms,
    pub exponent: i64,
}

type Terms = [[Complex<f64>; DEGREE + 1]; DEGREE + 1];
const NO_TERMS: Terms = [[[0.0; 2]; DEGREE + 1]; DEGREE + 1];

impl SeriesSkip {
    /// The skip over the same steps as `bla`, if any delta can take it within `tolerance`.
    pub fn new(bla: &Bla, to: usize, tolerance: f64, largest_dc: Extended) -> Option<Self> {
        let radius = bla.radius(tolerance.sqrt().sqrt(), largest_dc);
        (radius > Extended::ZERO).then(|| Self {
            steps: bla.steps,
            radius,
            to,
            series: OnceLock::new(),
        })
    }

    /// The power of two by which delta is divided to give u.
    pub fn delta_exponent(&self) -> i64 {
        self.radius.exponent() + 2
    }

    /// Its series. It starts at the segment `from` of this table.
    pub fn series(&self, table: &BlaTable, from: usize) -> &Series {
        self.series.get_or_init(|| Box::new(self.work_out(table, from)))
    }

    /// Takes the polynomial u along the run, over shorter skips wherever it can.
    fn work_out(&self, table: &BlaTable, mut at: usize) -> Series {
        let mut series = Series { terms: NO_TERMS, exponent: self.delta_exponent() };
        series.terms[1][0] = [1.0, 0.0];
        let (dc_unit, mut buffer) = (table.dc_unit(), Vec::new());
        while at < self.to {
            let (segment, size) = (&table.segments[at], series.size());
            let linear =
                segment.skips.iter().rfind(|skip| skip.to <= self.to && size < skip.radius);
            let shorter = segment.series_skips.iter().rfind(|skip| {
                // Its own u, which is this series, must stay well within the range of `f64`.
                let is_in_range = (series.exponent - skip.delta_exponent()).abs() < 200;
                skip.steps < self.steps && skip.to <= self.to && is_in_range
            });
            if let Some(skip) =
                linear.filter(|skip| shorter.is_none_or(|other| other.to <= skip.to))
            {
                let ([a, _, a_imaginary, _], [b, _, b_imaginary, _]) =
                    (skip.bla.a.cells(), skip.bla.b.cells());
                series = series.step([a, a_imaginary], false, [b * dc_unit, b_imaginary * dc_unit]);
                at = skip.to;
            } else if let Some(skip) = shorter {
                series = skip.series(table, at).after(&series, skip.delta_exponent());
                at = skip.to;
            } else {
                let points =
                    table.orbit.read(segment.start..segment.start + segment.steps, &mut buffer);
                for (index, point) in (segment.start..).zip(points) {
                    let doubled = table.orbit.widen(index, *point).map(|part| part + part);
                    series = series.step(doubled, true, [dc_unit, Extended::ZERO]);
                }
                at += 1;
            }
        }
        series
    }
}

impl Series {
    /// Scales the terms so that their magnitudes add up to about 1.
    fn new(mut terms: Terms, exponent: i64) -> Self {
        let sum = Extended::from(sum_of_magnitudes(&terms));
        let shift = if sum == Extended::ZERO { 0 } else { sum.exponent() };
        terms
            .as_flattened_mut()
            .as_flattened_mut()
            .iter_mut()
            .for_each(|part| *part *= power_of_two(-shift));
        Self { terms, exponent: exponent + shift }
    }

    /// No delta that it gives is larger than this.
    fn size(&self) -> Extended {
        Extended::new(sum_of_magnitudes(&self.terms), self.exponent)
    }

    /// `a delta + b v`, plus `delta^2` if `adds_square`, where delta is this series.
    fn step(&self, a: [Extended; 2], adds_square: bool, b: [Extended; 2]) -> Self {
        let larger = |[x, y]: [Extended; 2]| x.exponent().max(y.exponent());
        let exponent = (larger(a) + self.exponent).max(larger(b));
        let a = a.map(|part| part.scaled(self.exponent - exponent));
        // `a delta + delta^2` is `(a + delta) delta`.
        let mut factor = scaled(
            &self.terms,
            if adds_square { power_of_two(2 * self.exponent - exponent) } else { 0.0 },
        );
        factor[0][0] = a;
        let mut terms = product(&factor, &self.terms);
        terms[0][1] = add(terms[0][1], b.map(|part| part.scaled(-exponent)));
        Self::new(terms, exponent)
    }

    /// This series, of the delta that another gives. Its u is that delta over `2^delta_exponent`.
    fn after(&self, first: &Self, delta_exponent: i64) -> Self {
        let u = scaled(&first.terms, power_of_two(first.exponent - delta_exponent));
        let mut terms = NO_TERMS;
        for row in self.terms.iter().rev() {
            terms = product(&terms, &u);
            terms[0] = std::array::from_fn(|j| add(terms[0][j], row[j]));
        }
        Self::new(terms, self.exponent)
    }
}

fn sum_of_magnitudes(terms: &Terms) -> f64 {
    terms.iter().map(|row| row.iter().map(|[x, y]| x.abs() + y.abs()).sum::<f64>()).sum()
}

fn scaled(terms: &Terms, factor: f64) -> Terms {
    terms.map(|row| row.map(|[x, y]| [x * factor, y * factor]))
}

/// The product of two polynomials, up to [`DEGREE`]. The second has no constant term.
fn product(one: &Terms, other: &Terms) -> Terms {
    let mut terms = NO_TERMS;
    for i in 0..DEGREE {
        for j in 0..DEGREE - i {
            for k in 0..DEGREE + 1 - i - j {
                for l in usize::from(k == 0)..DEGREE + 1 - i - j - k {
                    terms[i + k][j + l] =
                        add(terms[i + k][j + l], multiply(one[i][j], other[k][l]));
                }
            }
        }
    }
    terms
}
