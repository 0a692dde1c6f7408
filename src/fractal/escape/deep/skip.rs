//! Takes samples over a skip: many steps at once, by a bilinear approximation or a series.

use super::bla::Bla;
use super::bucket::{Bucket, COUNT};
use super::series::{DEGREE, Series, SeriesSkip};
use super::table::BlaTable;
use super::{Deep, scale};
use crate::fractal::escape::tracker::{
    ALONG_X, ALONG_Y, FULL, NEAREST, SLOPED, STATISTICS, pair, set_pair,
};
use crate::math::{Extended, power_of_two};
use crate::sample::complex::{Complex, add, multiply, splat};
use crate::simd::{Lanes, Real, Task, Wide};

/// Moves the samples of a bucket whose deltas have a size within `sizes`.
pub struct TakeSkip<'a, const N: usize, const WIDE: bool> {
    pub deep: &'a Deep,
    pub bla: &'a Bla,
    pub sizes: [f64; 2],
    pub from: &'a mut Bucket,
    pub to: &'a mut Bucket,
}

impl<const N: usize, const WIDE: bool> Task for TakeSkip<'_, N, WIDE> {
    type Output = ();

    #[inline(always)]
    fn run<L: Lanes, const K: usize>(self) {
        if const { WIDE } { self.take_skip::<Wide<L>>() } else { self.take_skip::<L>() }
    }
}

/// `A delta + B dc`, from the rows of A and B side by side.
#[inline(always)]
fn apply<R: Real>(rows: &[[R; 4]; 2], delta: Complex<R>, dc: Complex<R>) -> Complex<R> {
    let column = [delta[0], delta[1], dc[0], dc[1]];
    [R::dot(rows[0], column), R::dot(rows[1], column)]
}

impl<const N: usize, const WIDE: bool> TakeSkip<'_, N, WIDE> {
    #[inline(always)]
    fn take_skip<R: Real>(self) {
        let Self { deep, bla, sizes, from, to } = self;
        let (tracker, a, b) = (&deep.direct.tracker, bla.a.cells(), bla.b.cells());
        let rows = [R::from_each([a[0], a[1], b[0], b[1]]), R::from_each([a[2], a[3], b[2], b[3]])];
        let (zero, unit) = (R::constant(0.0), R::from_extended(tracker.c_unit));
        for at in (0..from.columns.len).step_by(R::Lanes::WIDTH) {
            let mut chosen = from.between::<R::Lanes>(at, sizes);
            if N == FULL && tracker.has_nearest {
                // The inside is coloured by its orbit, so a skip must not pass the limit.
                let last = deep.direct.limit as f64 - bla.steps as f64;
                let count: R::Lanes = from.columns.get(COUNT, at);
                chosen &= R::Lanes::bits(count.le(Lanes::splat(last)));
                from.withdraw(at, chosen);
            }
            if chosen == 0 {
                continue;
            }
            let mut packet = from.load::<R, N>(at);
            let (dc, state) = (deep.dc(packet.offset), &mut packet.state);
            set_pair(state, 0, apply(&rows, pair(state, 0), dc));
            if const { N >= SLOPED } {
                set_pair(state, ALONG_X, apply(&rows, pair(state, ALONG_X), [unit, zero]));
            }
            if const { N == FULL } {
                set_pair(state, ALONG_Y, apply(&rows, pair(state, ALONG_Y), [zero, unit]));
                for (number, statistic, _) in tracker.statistics() {
                    let ([faded, seen], at) = (bla.statistics[number], STATISTICS + 2 * number);
                    let merged = statistic.merge(state[at].to_lanes(), faded, Lanes::splat(seen));
                    set_pair(state, at, [R::from_lanes(merged); 2]);
                }
                let nearest = R::from_extended(bla.nearest);
                state[NEAREST] =
                    R::choose(nearest.is_below(state[NEAREST]), nearest, state[NEAREST]);
            }
            packet.count = packet.count + Lanes::splat(bla.steps as f64);
            to.push(&packet, chosen);
        }
    }
}

/// Moves the samples of a bucket whose deltas have a size within `sizes`, by a series.
pub struct TakeSeries<'a, const N: usize> {
    pub deep: &'a Deep,
    pub table: &'a BlaTable,
    pub skip: &'a SeriesSkip,
    pub series: &'a Series,
    pub sizes: [f64; 2],
    pub from: &'a Bucket,
    pub to: &'a mut Bucket,
}

impl<const N: usize> Task for TakeSeries<'_, N> {
    type Output = ();

    #[inline(always)]
    fn run<L: Lanes, const K: usize>(self) {
        if self.deep.is_wide { self.take_series::<Wide<L>>() } else { self.take_series::<L>() }
    }
}

impl<const N: usize> TakeSeries<'_, N> {
    #[inline(always)]
    fn take_series<R: Real>(self) {
        let Self { deep, table, skip, series, sizes, from, to } = self;
        let (delta_exponent, dc_unit) = (skip.delta_exponent(), table.dc_unit());
        // In a Julia set dc is zero, and so are the terms in v.
        let (to_v, c_unit) = match dc_unit == Extended::ZERO {
            true => (0.0, Extended::ZERO),
            false => (
                power_of_two(-deep.shift - dc_unit.exponent()),
                deep.direct.tracker.c_unit / dc_unit,
            ),
        };
        let (to_v, c_unit) = (R::Lanes::splat(to_v), R::Lanes::splat(c_unit.to_f64()));
        for at in (0..from.columns.len).step_by(R::Lanes::WIDTH) {
            let chosen = from.between::<R::Lanes>(at, sizes);
            if chosen == 0 {
                continue;
            }
            let mut packet = from.load::<R, N>(at);
            let u = scale_down(pair(&packet.state, 0), delta_exponent);
            let v = [packet.offset[0] * to_v, packet.offset[1] * to_v];
            let [delta, by_u, by_v] = evaluate(series, u, v);
            set_pair(&mut packet.state, 0, scale(delta, series.exponent));
            if const { N == SLOPED } {
                let by_delta = scale::<R>(by_u, series.exponent - delta_exponent);
                let by_dc = scale([by_v[0] * c_unit, by_v[1] * c_unit], series.exponent);
                let slope = add(multiply(by_delta, pair(&packet.state, ALONG_X)), by_dc);
                set_pair(&mut packet.state, ALONG_X, slope);
            }
            packet.count = packet.count + Lanes::splat(skip.steps as f64);
            to.push(&packet, chosen);
        }
    }
}

/// A series' polynomial, and its derivatives by u and by v, by Horner's rule in each.
#[inline(always)]
fn evaluate<L: Lanes>(series: &Series, u: Complex<L>, v: Complex<L>) -> [Complex<L>; 3] {
    let (mut value, zero) = (term(series, DEGREE, 0), [L::splat(0.0); 2]);
    let (mut by_u, mut by_v) = (zero, zero);
    for row_degree in 1..DEGREE + 1 {
        // What multiplies u^i is a polynomial in v.
        let i = DEGREE - row_degree;
        let mut row_by_v = term(series, i, row_degree);
        let mut row = add(multiply(row_by_v, v), term(series, i, row_degree - 1));
        for j in (0..row_degree - 1).rev() {
            row_by_v = add(multiply(row_by_v, v), row);
            row = add(multiply(row, v), term(series, i, j));
        }
        (by_u, by_v) = match row_degree {
            1 => (value, row_by_v),
            _ => (add(multiply(by_u, u), value), add(multiply(by_v, u), row_by_v)),
        };
        value = add(multiply(value, u), row);
    }
    [value, by_u, by_v]
}

#[inline(always)]
fn term<L: Lanes>(series: &Series, i: usize, j: usize) -> Complex<L> {
    splat(series.terms[i][j])
}

/// Divides by `2^exponent`.
#[inline(always)]
fn scale_down<R: Real>(z: Complex<R>, exponent: i64) -> Complex<R::Lanes> {
    let mut parts = [R::Lanes::splat(0.0); 2];
    for (part, value) in parts.iter_mut().zip(z) {
        *part = if R::IS_WIDE {
            let wide = value.to_wide();
            Wide { exponent: wide.exponent - Lanes::splat(exponent as f64), ..wide }.to_lanes()
        } else {
            value.to_lanes() * Lanes::splat(power_of_two(-exponent))
        };
    }
    parts
}
