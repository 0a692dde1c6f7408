//! Arithmetic that is written once for plain lanes and for lanes with a wide exponent.

use std::ops::{Add, Mul, Sub};

use super::{Lanes, math};
use crate::math::Extended;

pub type Mask<R> = <<R as Real>::Lanes as Lanes>::Mask;

/// A vector of real numbers: [`Lanes`] or [`Wide`].
pub trait Real: Copy + Add<Output = Self> + Sub<Output = Self> + Mul<Output = Self> {
    type Lanes: Lanes;
    const IS_WIDE: bool;

    fn from_lanes(lanes: Self::Lanes) -> Self;
    fn to_lanes(self) -> Self::Lanes;
    fn from_wide(wide: Wide<Self::Lanes>) -> Self;
    fn to_wide(self) -> Wide<Self::Lanes>;
    fn from_extended(value: Extended) -> Self;
    fn choose(mask: Mask<Self>, yes: Self, no: Self) -> Self;
    fn is_below(self, other: Self) -> Mask<Self>;
    /// A vector whose lanes have the same signs.
    fn signs(self) -> Self::Lanes;
    /// Negates the lanes in which `signs` has its sign bit set.
    fn times_sign(self, signs: Self::Lanes) -> Self;

    /// The sum of four products, added in pairs.
    #[inline(always)]
    fn dot(a: [Self; 4], b: [Self; 4]) -> Self {
        (a[0] * b[0] + a[1] * b[1]) + (a[2] * b[2] + a[3] * b[3])
    }

    #[inline(always)]
    fn constant(value: f64) -> Self {
        Self::from_lanes(Lanes::splat(value))
    }

    #[inline(always)]
    fn from_each<const M: usize>(values: [Extended; M]) -> [Self; M] {
        let mut all = [Self::constant(0.0); M];
        for i in 0..M {
            all[i] = Self::from_extended(values[i]);
        }
        all
    }

    #[inline(always)]
    fn negated(self) -> Self {
        self.times_sign(Lanes::splat(-1.0))
    }
}

impl<L: Lanes> Real for L {
    type Lanes = L;
    const IS_WIDE: bool = false;

    #[inline(always)]
    fn from_lanes(lanes: L) -> Self {
        lanes
    }

    #[inline(always)]
    fn to_lanes(self) -> L {
        self
    }

    #[inline(always)]
    fn from_wide(wide: Wide<L>) -> Self {
        wide.to_lanes()
    }

    #[inline(always)]
    fn to_wide(self) -> Wide<L> {
        Wide::from_lanes(self)
    }

    #[inline(always)]
    fn from_extended(value: Extended) -> Self {
        L::splat(value.to_f64())
    }

    #[inline(always)]
    fn choose(mask: L::Mask, yes: Self, no: Self) -> Self {
        L::select(mask, yes, no)
    }

    #[inline(always)]
    fn is_below(self, other: Self) -> L::Mask {
        self.lt(other)
    }

    #[inline(always)]
    fn signs(self) -> L {
        self
    }

    #[inline(always)]
    fn times_sign(self, signs: L) -> Self {
        self.xor_bits(signs.and_bits(L::splat(-0.0)))
    }
}

/// [`Extended`] in every lane: `mantissa * 2^exponent`, with a whole exponent.
#[derive(Clone, Copy)]
pub struct Wide<L> {
    pub mantissa: L,
    pub exponent: L,
}

/// Zero's exponent, and the least that any other number has.
const LOWEST: f64 = -1e15;

impl<L: Lanes> Wide<L> {
    /// `value * 2^exponent`. NaN, whose bits differ between CPUs, becomes zero.
    #[inline(always)]
    pub fn new(value: L, exponent: L) -> Self {
        let is_normal = L::splat(f64::MIN_POSITIVE).le(math::abs(value));
        let exponent = (exponent + math::exponent(value)).greater(L::splat(LOWEST));
        Self {
            mantissa: L::select(is_normal, math::mantissa(value), L::splat(0.0)),
            exponent: L::select(is_normal, exponent, L::splat(LOWEST)),
        }
    }

    #[inline(always)]
    fn scaled_to(self, exponent: L) -> L {
        self.mantissa * math::power_of_two(self.exponent - exponent)
    }
}

impl<L: Lanes> Add for Wide<L> {
    type Output = Self;

    #[inline(always)]
    fn add(self, other: Self) -> Self {
        // Inlined, the wide sums and products would double the time that the crate takes to build.
        L::isolate(
            #[inline(always)]
            move || {
                let exponent = self.exponent.greater(other.exponent);
                Self::new(self.scaled_to(exponent) + other.scaled_to(exponent), exponent)
            },
        )
    }
}

impl<L: Lanes> Sub for Wide<L> {
    type Output = Self;

    #[inline(always)]
    fn sub(self, other: Self) -> Self {
        self.add(other.negated())
    }
}

impl<L: Lanes> Mul for Wide<L> {
    type Output = Self;

    #[inline(always)]
    fn mul(self, other: Self) -> Self {
        L::isolate(
            #[inline(always)]
            move || Self::new(self.mantissa * other.mantissa, self.exponent + other.exponent),
        )
    }
}

impl<L: Lanes> Real for Wide<L> {
    type Lanes = L;
    const IS_WIDE: bool = true;

    /// Normalises once, not seven times.
    #[inline(always)]
    fn dot(mut a: [Self; 4], b: [Self; 4]) -> Self {
        L::isolate(
            #[inline(always)]
            move || {
                let mut top = L::splat(LOWEST);
                for i in 0..4 {
                    a[i] = Self {
                        mantissa: a[i].mantissa * b[i].mantissa,
                        exponent: a[i].exponent + b[i].exponent,
                    };
                    top = a[i].exponent.greater(top);
                }
                Self::new(
                    (a[0].scaled_to(top) + a[1].scaled_to(top))
                        + (a[2].scaled_to(top) + a[3].scaled_to(top)),
                    top,
                )
            },
        )
    }

    #[inline(always)]
    fn from_lanes(lanes: L) -> Self {
        Self::new(lanes, L::splat(0.0))
    }

    #[inline(always)]
    fn to_lanes(self) -> L {
        self.mantissa * math::power_of_two(self.exponent)
    }

    #[inline(always)]
    fn from_wide(wide: Self) -> Self {
        wide
    }

    #[inline(always)]
    fn to_wide(self) -> Self {
        self
    }

    #[inline(always)]
    fn from_extended(value: Extended) -> Self {
        let exponent = (value.exponent() as f64).max(LOWEST);
        Self { mantissa: L::splat(value.scaled(-value.exponent())), exponent: L::splat(exponent) }
    }

    #[inline(always)]
    fn choose(mask: L::Mask, yes: Self, no: Self) -> Self {
        Self {
            mantissa: L::select(mask, yes.mantissa, no.mantissa),
            exponent: L::select(mask, yes.exponent, no.exponent),
        }
    }

    #[inline(always)]
    fn is_below(self, other: Self) -> L::Mask {
        let exponent = self.exponent.greater(other.exponent);
        self.scaled_to(exponent).lt(other.scaled_to(exponent))
    }

    #[inline(always)]
    fn signs(self) -> L {
        self.mantissa
    }

    #[inline(always)]
    fn times_sign(self, signs: L) -> Self {
        Self { mantissa: self.mantissa.times_sign(signs), ..self }
    }
}
