//! The elementary functions on lanes, to nearly the full precision of `f64`.
//!
//! They are built from exactly rounded operations, so every back end gives the same bits. Each
//! takes any argument, and gives NaN for NaN. The sign and payload of a NaN differ between CPUs,
//! so they never decide a result. Nor does the sign of a zero: -0 is treated as 0.
//!
//! Errors are stated in ulps, the units in the last place of the true value. The polynomials are
//! Chebyshev fits, with their coefficients listed from the highest power down.

use std::f64::consts::{FRAC_2_PI, FRAC_PI_2, FRAC_PI_4, LOG2_E, PI, SQRT_2};

use super::Lanes;
use super::math::{TWO_TO_52, abs, exponent, mantissa, negate, power_of_two};
use crate::math::ROUNDER;

/// ln 2 in two parts. The first is short, so its product with an exponent is exact.
const LN_2_PARTS: [f64; 2] = [0.6931471805592082, 7.371002565167799e-13];

const fn two_to(power: i64) -> f64 {
    f64::from_bits(((power + 1023) as u64) << 52)
}

/// Horner's rule on the odd and even terms apart, which halves the chain of dependent operations.
#[inline(always)]
fn polynomial<L: Lanes, const N: usize>(x: L, coefficients: [f64; N]) -> L {
    let square = x * x;
    let (mut first, mut second) = (L::splat(coefficients[0]), L::splat(coefficients[1]));
    let mut next = 2;
    while next + 1 < N {
        first = first * square + L::splat(coefficients[next]);
        second = second * square + L::splat(coefficients[next + 1]);
        next += 2;
    }
    match next < N {
        true => (first * square + second * x) + L::splat(coefficients[next]),
        false => first * x + second,
    }
}

/// The lanes that are not NaN.
#[inline(always)]
pub fn is_number<L: Lanes>(x: L) -> L::Mask {
    x.le(x)
}

/// `x`, negated in the lanes where `sign` has its sign bit set.
#[inline(always)]
fn flip_sign<L: Lanes>(x: L, sign: L) -> L {
    x.xor_bits(sign.and_bits(L::splat(-0.0)))
}

#[inline(always)]
fn nearest_whole<L: Lanes>(x: L) -> L {
    (x + L::splat(ROUNDER)) - L::splat(ROUNDER)
}

/// The greatest whole number that is not above `x`, exactly, for any magnitude.
#[inline(always)]
pub fn floor<L: Lanes>(x: L) -> L {
    let large = L::splat(TWO_TO_52);
    let nearest = flip_sign((abs(x) + large) - large, x);
    L::select(abs(x).lt(large), nearest - L::one_where(x.lt(nearest)), x)
}

/// The sine and the cosine, within 3 ulps.
#[inline(always)]
pub fn sin_cos<L: Lanes>(x: L) -> [L; 2] {
    /// pi / 2 in parts. The first three have 33 bits, so their products below are exact.
    const QUARTER_TURN: [f64; 4] =
        [1.5707963267341256, 6.077100506303966e-11, 2.0222662487111665e-21, 8.4784276603689e-32];
    const LARGEST: f64 = 1.6e6;
    const SINE: [f64; 6] = [
        1.5917771759341917e-10,
        -2.5051126876085338e-08,
        2.755731607868067e-06,
        -0.00019841269836712495,
        0.008333333333330918,
        -0.16666666666666666,
    ];
    const COSINE: [f64; 6] = [
        -1.1382408754153254e-11,
        2.087614315990944e-09,
        -2.755731725679604e-07,
        2.4801587298736863e-05,
        -0.0013888888888887378,
        0.041666666666666664,
    ];

    let quarters = nearest_whole(x * L::splat(FRAC_2_PI));
    let [a, b, c, d] = QUARTER_TURN;
    let rest = ((x - quarters * L::splat(a)) - quarters * L::splat(b)) - quarters * L::splat(c);
    let rest = rest - quarters * L::splat(d);
    let square = rest * rest;
    let sin = rest + (rest * square) * polynomial(square, SINE);
    let cos =
        L::splat(1.0) - (square * L::splat(0.5) - (square * square) * polynomial(square, COSINE));

    // The shifts move bit 1 of the number of quarter turns into the sign, and bit 0 next to it.
    let spread = quarters * L::splat(1024.0);
    let quadrant = (spread + L::splat(ROUNDER)).shift_up();
    let next_quadrant = (spread + L::splat(ROUNDER + 1024.0)).shift_up();
    let is_odd = L::splat(1.0).lt(abs(quadrant));
    let sin_cos = [
        flip_sign(L::select(is_odd, cos, sin), quadrant),
        flip_sign(L::select(is_odd, sin, cos), next_quadrant),
    ];

    let large = L::bits(L::splat(LARGEST).lt(abs(x)));
    if large == 0 {
        return sin_cos;
    }
    let [mut angles, mut sines, mut cosines] = [[0.0; 8]; 3];
    x.store(&mut angles);
    sin_cos[0].store(&mut sines);
    sin_cos[1].store(&mut cosines);
    sin_cos_of_large(large, &angles, &mut sines, &mut cosines);
    [L::load(&sines), L::load(&cosines)]
}

/// A large angle needs hundreds of digits of pi, which `libm` has. It is the same on every CPU.
#[cold]
#[inline(never)]
fn sin_cos_of_large(lanes: u32, angles: &[f64; 8], sines: &mut [f64; 8], cosines: &mut [f64; 8]) {
    for lane in (0..8).filter(|lane| lanes >> lane & 1 == 1) {
        (sines[lane], cosines[lane]) = libm::sincos(angles[lane]);
    }
}

/// Splits `x` into `whole * ln 2 + rest`. Gives `whole`, `sinh(rest)` and `cosh(rest) - 1`.
#[inline(always)]
fn split_exponent<L: Lanes>(x: L) -> [L; 3] {
    const SINH: [f64; 5] = [
        2.510040371657669e-08,
        2.7557268421682613e-06,
        0.0001984126986307828,
        0.008333333333330056,
        0.16666666666666669,
    ];
    const COSH: [f64; 6] = [
        2.0918153355978567e-09,
        2.7557263236863376e-07,
        2.48015873364817e-05,
        0.001388888888887906,
        0.04166666666666668,
        0.5,
    ];
    let whole = nearest_whole(x * L::splat(LOG2_E));
    let rest = (x - whole * L::splat(LN_2_PARTS[0])) - whole * L::splat(LN_2_PARTS[1]);
    let square = rest * rest;
    [whole, rest + (rest * square) * polynomial(square, SINH), square * polynomial(square, COSH)]
}

/// e to the power `x`, within 2 ulps.
#[inline(always)]
pub fn exp<L: Lanes>(x: L) -> L {
    // In this order, `lesser` and `greater` let NaN through.
    let [whole, odd, even] = split_exponent(L::splat(-746.0).greater(L::splat(710.0).lesser(x)));
    // The power of two goes on in halves, because it may be out of range when the result is not.
    let half = nearest_whole(whole * L::splat(0.5));
    (L::splat(1.0) + (odd + even)) * power_of_two(half) * power_of_two(whole - half)
}

/// The hyperbolic sine and cosine, within 3 ulps.
#[inline(always)]
pub fn sinh_cosh<L: Lanes>(x: L) -> [L; 2] {
    // Both overflow a little below this limit.
    let [whole, odd, even] = split_exponent(L::splat(710.8).lesser(abs(x)));
    // The addition theorems need no division. They work on halves, which do not overflow early.
    let two = L::splat(2.0);
    let (up, down) = (power_of_two(whole - two), power_of_two(L::splat(-2.0) - whole));
    let (half_sinh, half_cosh) = (up - down, up + down);
    let (odd, even) = (odd * two, even * two);
    let sinh = half_sinh + (half_sinh + (half_sinh * even + half_cosh * odd));
    let cosh = half_cosh + (half_cosh + (half_cosh * even + half_sinh * odd));
    [flip_sign(sinh, x), cosh]
}

/// The natural logarithm, within 2 ulps. It is minus infinity at 0, and NaN below.
#[inline(always)]
pub fn log<L: Lanes>(x: L) -> L {
    let is_subnormal = x.lt(L::splat(f64::MIN_POSITIVE));
    let scale = L::select(is_subnormal, L::splat(two_to(54)), L::splat(1.0));
    let result = log_scaled(x * scale, L::select(is_subnormal, L::splat(-54.0), L::splat(0.0)));
    L::select(x.lt(L::splat(0.0)), L::splat(f64::NAN), result)
}

/// The logarithm of `x * 2^power`, for an `x` that is neither negative nor subnormal.
#[inline(always)]
fn log_scaled<L: Lanes>(x: L, power: L) -> L {
    const ATANH: [f64; 7] = [
        0.14616449685043406,
        0.15331721600556042,
        0.18182889125261723,
        0.2222221113479508,
        0.28571428625975487,
        0.39999999999899505,
        0.666666666666667,
    ];
    let fraction = mantissa(x);
    let is_high = L::splat(SQRT_2).lt(fraction);
    let power = (exponent(x) + power) + L::one_where(is_high);
    let f = L::select(is_high, fraction * L::splat(0.5), fraction) - L::splat(1.0);
    // ln(1 + f) = 2 atanh(s), and 2s = f - s f, which leaves the largest term exact.
    let s = f / (f + L::splat(2.0));
    let square = s * s;
    let small = s * (f - square * polynomial(square, ATANH)) - power * L::splat(LN_2_PARTS[1]);
    let result = power * L::splat(LN_2_PARTS[0]) + (f - small);
    let result = L::select(x.lt(L::splat(f64::INFINITY)), result, x);
    L::select(x.le(L::splat(0.0)), L::splat(f64::NEG_INFINITY), result)
}

/// `x^2 + y^2` with no overflow or underflow: gives the sum for `x` and `y` over `2^power`, and
/// `power`. That is 0 unless they are huge or tiny.
#[inline(always)]
fn scaled_norm<L: Lanes>(x: L, y: L) -> [L; 2] {
    let size = abs(x) + abs(y);
    let power = L::select(size.lt(L::splat(two_to(-480))), L::splat(-600.0), L::splat(0.0));
    let power = L::select(L::splat(two_to(500)).lt(size), L::splat(600.0), power);
    let scale = power_of_two(negate(power));
    let (x, y) = (x * scale, y * scale);
    [x * x + y * y, power]
}

/// The length of the vector (x, y), within 2 ulps.
#[inline(always)]
pub fn hypot<L: Lanes>(x: L, y: L) -> L {
    let [norm, power] = scaled_norm(x, y);
    norm.sqrt() * power_of_two(power)
}

/// The logarithm of [`hypot`], within 2 ulps and 2e-16.
#[inline(always)]
pub fn log_hypot<L: Lanes>(x: L, y: L) -> L {
    let [norm, power] = scaled_norm(x, y);
    log_scaled(norm, power + power) * L::splat(0.5)
}

/// The angle of the vector (x, y), within 3 ulps. It is pi on the negative x axis, and 0 at the
/// origin.
#[inline(always)]
pub fn atan2<L: Lanes>(y: L, x: L) -> L {
    const ATAN: [f64; 11] = [
        -0.01917688711906226,
        0.03923165829558719,
        -0.0508544973794026,
        0.0585814891280221,
        -0.06664511447381948,
        0.07692183190826087,
        -0.09090904578123903,
        0.11111111015256361,
        -0.14285714284666542,
        0.1999999999999552,
        -0.3333333333333333,
    ];
    /// What `FRAC_PI_4` lacks.
    const EIGHTH_TURN_REST: f64 = 3.061616997868383e-17;
    let (zero, largest) = (L::splat(0.0), L::splat(f64::MAX));
    let (across, up) = (largest.lesser(abs(x)), largest.lesser(abs(y)));
    let (low, high) = (across.lesser(up), across.greater(up));
    // Past a sixteenth of a turn, the angle is measured from the diagonal.
    let is_diagonal = (high * L::splat(SQRT_2 - 1.0)).lt(low);
    let scale = L::select(L::splat(1.0).lt(high), L::splat(0.5), L::splat(1.0));
    let tangent = L::select(is_diagonal, (low - high) * scale, low)
        / L::select(is_diagonal, low * scale + high * scale, high);
    let (square, eighths) = (tangent * tangent, L::one_where(is_diagonal));
    let small =
        (tangent * square) * polynomial(square, ATAN) + eighths * L::splat(EIGHTH_TURN_REST);
    let angle = eighths * L::splat(FRAC_PI_4) + (tangent + small);
    let angle = L::select(high.le(zero), zero, angle);
    let angle = L::select(across.lt(up), L::splat(FRAC_PI_2) - angle, angle);
    let angle = L::select(x.lt(zero), L::splat(PI) - angle, angle);
    let angle = L::select(y.lt(zero), negate(angle), angle);
    L::select(is_number(across + up), angle, L::splat(f64::NAN))
}
