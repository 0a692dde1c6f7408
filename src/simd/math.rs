//! Functions built from exactly rounded operations, so that they give the same bits everywhere.

use super::Lanes;
use crate::math::ROUNDER;

pub(super) const TWO_TO_52: f64 = (1_u64 << 52) as f64;
const SIGN: f64 = -0.0;
const SIGN_AND_FRACTION: f64 = f64::from_bits(!(0x7ff << 52));

#[inline(always)]
pub fn abs<L: Lanes>(x: L) -> L {
    x.and_bits(L::splat(f64::from_bits(u64::MAX >> 1)))
}

#[inline(always)]
pub fn negate<L: Lanes>(x: L) -> L {
    x.xor_bits(L::splat(SIGN))
}

/// NaN becomes `low`.
#[inline(always)]
pub fn clamp<L: Lanes>(x: L, low: f64, high: f64) -> L {
    x.greater(L::splat(low)).lesser(L::splat(high))
}

/// Right for magnitudes under 2^51.
#[inline(always)]
pub fn floor<L: Lanes>(x: L) -> L {
    let nearest = (x + L::splat(ROUNDER)) - L::splat(ROUNDER);
    nearest - L::select(x.lt(nearest), L::splat(1.0), L::splat(0.0))
}

/// A normal number's power of two. That of zero is -1023.
#[inline(always)]
pub fn exponent<L: Lanes>(x: L) -> L {
    abs(x).shift_down().xor_bits(L::splat(TWO_TO_52)) - L::splat(TWO_TO_52 + 1023.0)
}

/// A normal number without its power of two: its magnitude is in `1..2`.
#[inline(always)]
pub fn mantissa<L: Lanes>(x: L) -> L {
    x.and_bits(L::splat(SIGN_AND_FRACTION)).xor_bits(L::splat(1.0))
}

/// `2^whole`: zero below the normal range, and the largest power of two above it.
#[inline(always)]
pub fn power_of_two<L: Lanes>(whole: L) -> L {
    (clamp(whole, -1023.0, 1023.0) + L::splat(TWO_TO_52 + 1023.0)).shift_up()
}

/// The logarithm of a positive number, within 2e-9. Zero gives -1023, and infinity 1024.
#[inline(always)]
pub fn log2<L: Lanes>(x: L) -> L {
    use std::f64::consts::{LOG2_E, SQRT_2};
    // With m in 1..2, ln(m / sqrt 2) = 2 atanh(s), whose series is short for so small an s.
    let m = mantissa(x);
    let s = (m - L::splat(SQRT_2)) / (m + L::splat(SQRT_2));
    let square = s * s;
    let mut series = L::splat(2.0 * LOG2_E / 9.0);
    for odd in [7.0, 5.0, 3.0, 1.0] {
        series = series * square + L::splat(2.0 * LOG2_E / odd);
    }
    (exponent(x) + L::splat(0.5)) + series * s
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_approximations_are_as_close_as_stated() {
        for step in -3000..3000 {
            let x = f64::from(step) * 0.137;
            let power = libm::exp2(x);
            assert!((super::log2(power) - x).abs() < 2e-9, "{x}");
            assert_eq!(super::floor(x), x.floor());
        }
    }
}
