//! The recurrences `z' = fold(z)^power + c`, each with its derivative and its perturbed form.

use super::iteration::Fold;
use crate::sample::complex::{Complex, add, multiply, raise, square};
use crate::simd::{Lanes, Real};

/// One recurrence. A type whose fold and power are constants compiles to just their arithmetic.
pub trait Recurrence: Copy {
    fn fold(self) -> Fold;
    fn power(self) -> u32;

    /// Whether it is `z^2 + c`, which has shortcuts of its own.
    #[inline(always)]
    fn is_plain_square(self) -> bool {
        (self.fold(), self.power()) == (Fold::None, 2)
    }

    /// What the fold at `z` does to `v`: to `z` itself, or to a small change of it.
    #[inline(always)]
    fn mirror<R: Real>(self, z: Complex<R>, v: Complex<R>) -> Complex<R> {
        // Masks in place of branches leave the compiler one copy of each loop to make.
        let sign_if = |fold| f64::from_bits(u64::from(self.fold() == fold) << 63);
        let (absolute, conjugate) =
            (Lanes::splat(sign_if(Fold::Absolute)), Lanes::splat(sign_if(Fold::Conjugate)));
        [
            v[0].times_sign(z[0].signs().and_bits(absolute)),
            v[1].times_sign(z[1].signs().and_bits(absolute).xor_bits(conjugate)),
        ]
    }

    #[inline(always)]
    fn step<R: Real>(self, z: Complex<R>, c: Complex<R>) -> Complex<R> {
        add(raise(self.mirror(z, z), self.power()), c)
    }

    /// The derivative of the power, at the folded `z`.
    #[inline(always)]
    fn slope<R: Real>(self, z: Complex<R>) -> Complex<R> {
        let [x, y] = raise(self.mirror(z, z), self.power() - 1);
        match self.power() {
            2 => [x + x, y + y],
            power => [x * R::constant(power.into()), y * R::constant(power.into())],
        }
    }

    /// `step(base + delta, 0) - step(base, 0)`, with no cancellation however small `delta` is.
    /// `z` is `base + delta`.
    #[inline(always)]
    fn perturb<R: Real>(self, base: Complex<R>, delta: Complex<R>, z: Complex<R>) -> Complex<R> {
        let delta = match self.fold() {
            Fold::Absolute => {
                [fold_change(base[0], delta[0], z[0]), fold_change(base[1], delta[1], z[1])]
            }
            _ => self.mirror(base, delta),
        };
        let (base, z) = (self.mirror(base, base), self.mirror(z, z));
        // The same squaring as `raise`, on the power of `base` and on what `delta` adds to it.
        let (mut raised, mut difference) = (base, delta);
        for bit in (0..self.power().ilog2()).rev() {
            difference = multiply(add(add(raised, raised), difference), difference);
            raised = square(raised);
            if self.power() >> bit & 1 == 1 {
                difference = add(multiply(difference, z), multiply(raised, delta));
                raised = multiply(raised, base);
            }
        }
        difference
    }
}

/// `|sum| - |base|`, where `sum` is `base + delta`.
#[inline(always)]
fn fold_change<R: Real>(base: R, delta: R, sum: R) -> R {
    let zero = Lanes::splat(0.0);
    let (was_negative, is_negative) = (base.signs().lt(zero), sum.signs().lt(zero));
    let crossed = (was_negative & !is_negative) | (is_negative & !was_negative);
    let change = R::choose(crossed, base + sum, delta);
    R::choose(is_negative, change.negated(), change)
}

/// `z^2 + c`, which most scenes use.
#[derive(Clone, Copy)]
pub struct Square;

impl Recurrence for Square {
    #[inline(always)]
    fn fold(self) -> Fold {
        Fold::None
    }

    #[inline(always)]
    fn power(self) -> u32 {
        2
    }

    #[inline(always)]
    fn mirror<R: Real>(self, _: Complex<R>, v: Complex<R>) -> Complex<R> {
        v
    }
}

/// Any fold, at power 2.
#[derive(Clone, Copy)]
pub struct FoldedSquare(pub Fold);

impl Recurrence for FoldedSquare {
    #[inline(always)]
    fn fold(self) -> Fold {
        self.0
    }

    #[inline(always)]
    fn power(self) -> u32 {
        2
    }
}

/// Any fold and power.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct AnyPower {
    pub fold: Fold,
    pub power: u32,
}

impl Recurrence for AnyPower {
    #[inline(always)]
    fn fold(self) -> Fold {
        self.fold
    }

    #[inline(always)]
    fn power(self) -> u32 {
        self.power
    }
}
