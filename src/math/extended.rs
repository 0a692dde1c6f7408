//! An `f64` with a wider exponent, for sizes such as 1e-8000.

use std::cmp::Ordering;
use std::ops::{Add, Div, Mul, Neg, Sub};

/// `mantissa * 2^exponent`, where the mantissa is zero or has a magnitude in `1..2`.
///
/// Within the range of `f64`, each operation rounds exactly as `f64` does.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Extended {
    mantissa: f64,
    exponent: i64,
}

/// `2^exponent`: zero below the normal range, and the largest power of two above it.
#[inline]
pub fn power_of_two(exponent: i64) -> f64 {
    f64::from_bits(((exponent + 1023).clamp(0, 2046) as u64) << 52)
}

impl Extended {
    /// Zero's exponent is below every other, so that it loses each comparison and sum.
    pub const ZERO: Self = Self { mantissa: 0.0, exponent: -(1 << 50) };
    pub const ONE: Self = Self { mantissa: 1.0, exponent: 0 };

    /// `value * 2^exponent`, for a finite value. A subnormal value counts as zero.
    #[inline]
    pub fn new(value: f64, exponent: i64) -> Self {
        const FIELD: u64 = 0x7ff << 52;
        let bits = value.to_bits();
        if bits & FIELD == 0 || exponent < Self::ZERO.exponent / 2 {
            return Self::ZERO;
        }
        Self {
            mantissa: f64::from_bits(bits & !FIELD | 1023 << 52),
            exponent: exponent + ((bits & FIELD) >> 52) as i64 - 1023,
        }
    }

    pub fn exponent(self) -> i64 {
        self.exponent
    }

    /// The value times `2^shift`, as an `f64`. It saturates in place of overflowing.
    #[inline]
    pub fn scaled(self, shift: i64) -> f64 {
        self.mantissa * power_of_two(self.exponent + shift)
    }

    #[inline]
    pub fn to_f64(self) -> f64 {
        self.scaled(0)
    }

    pub fn abs(self) -> Self {
        Self { mantissa: self.mantissa.abs(), ..self }
    }

    pub fn sqrt(self) -> Self {
        let odd = self.exponent.rem_euclid(2);
        Self::new((self.mantissa * power_of_two(odd)).sqrt(), (self.exponent - odd) / 2)
    }

    pub fn log2(self) -> f64 {
        self.exponent as f64 + libm::log2(self.mantissa)
    }

    pub fn min(self, other: Self) -> Self {
        if other < self { other } else { self }
    }

    pub fn max(self, other: Self) -> Self {
        if other > self { other } else { self }
    }
}

impl From<f64> for Extended {
    #[inline]
    fn from(value: f64) -> Self {
        Self::new(value, 0)
    }
}

impl Add for Extended {
    type Output = Self;
    #[inline]
    fn add(self, other: Self) -> Self {
        let exponent = self.exponent.max(other.exponent);
        Self::new(self.scaled(-exponent) + other.scaled(-exponent), exponent)
    }
}

impl Sub for Extended {
    type Output = Self;
    #[inline]
    fn sub(self, other: Self) -> Self {
        self + -other
    }
}

impl Neg for Extended {
    type Output = Self;
    #[inline]
    fn neg(self) -> Self {
        Self { mantissa: -self.mantissa, ..self }
    }
}

impl Mul for Extended {
    type Output = Self;
    #[inline]
    fn mul(self, other: Self) -> Self {
        Self::new(self.mantissa * other.mantissa, self.exponent + other.exponent)
    }
}

impl Div for Extended {
    type Output = Self;
    #[inline]
    fn div(self, other: Self) -> Self {
        Self::new(self.mantissa / other.mantissa, self.exponent - other.exponent)
    }
}

impl PartialOrd for Extended {
    #[inline]
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        // A mantissa that is scaled down by four or more can no longer reach the other one.
        let shift = (self.exponent - other.exponent).clamp(-2, 2);
        (self.mantissa * power_of_two(shift)).partial_cmp(&other.mantissa)
    }
}

#[cfg(test)]
mod tests {
    use super::Extended;

    #[test]
    fn rounds_like_f64_and_goes_beyond_it() {
        let [a, b] = [0.1, -7.3e11];
        let [x, y] = [a, b].map(Extended::from);
        assert_eq!(
            [x + y, x - y, x * y, x / y].map(Extended::to_f64),
            [a + b, a - b, a * b, a / b]
        );
        assert_eq!(x.sqrt().to_f64(), a.sqrt());
        let tiny = Extended::new(3.0, -5001);
        assert_eq!((tiny * tiny).sqrt(), tiny);
        assert!(Extended::ZERO < tiny && tiny < x && y < tiny);
        assert_eq!(tiny * Extended::ZERO + tiny, tiny);
    }
}
