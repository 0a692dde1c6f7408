//! Complex arithmetic on vectors, in the one order of operations that every count depends on.

use crate::simd::{Lanes, Real};

pub type Complex<R> = [R; 2];

/// The same number in every lane.
#[inline(always)]
pub fn splat<L: Lanes>([x, y]: [f64; 2]) -> Complex<L> {
    [L::splat(x), L::splat(y)]
}

#[inline(always)]
pub fn add<R: Real>([a, b]: Complex<R>, [c, d]: Complex<R>) -> Complex<R> {
    [a + c, b + d]
}

#[inline(always)]
pub fn subtract<R: Real>([a, b]: Complex<R>, [c, d]: Complex<R>) -> Complex<R> {
    [a - c, b - d]
}

#[inline(always)]
pub fn multiply<R: Real>([a, b]: Complex<R>, [c, d]: Complex<R>) -> Complex<R> {
    [a * c - b * d, a * d + b * c]
}

#[inline(always)]
pub fn square<R: Real>([x, y]: Complex<R>) -> Complex<R> {
    [x * x - y * y, (x + x) * y]
}

/// The squared magnitude.
#[inline(always)]
pub fn norm<R: Real>([x, y]: Complex<R>) -> R {
    x * x + y * y
}

/// `z^power` for a positive power, by squaring from the power's highest bit down.
#[inline(always)]
pub fn raise<R: Real>(z: Complex<R>, power: u32) -> Complex<R> {
    let mut result = z;
    for bit in (0..power.ilog2()).rev() {
        result = square(result);
        if power >> bit & 1 == 1 {
            result = multiply(result, z);
        }
    }
    result
}
