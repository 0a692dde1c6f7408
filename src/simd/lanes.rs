//! The trait that each back end implements.

use std::ops::{Add, BitAnd, BitOr, Div, Mul, Not, Sub};

/// A vector of `f64`. A comparison with NaN is false.
pub trait Lanes:
    Copy + Add<Output = Self> + Sub<Output = Self> + Mul<Output = Self> + Div<Output = Self>
{
    const WIDTH: usize;
    type Mask: Copy
        + BitAnd<Output = Self::Mask>
        + BitOr<Output = Self::Mask>
        + Not<Output = Self::Mask>;

    fn splat(value: f64) -> Self;
    /// Reads the first `WIDTH` values.
    fn load(from: &[f64]) -> Self;
    /// Writes the first `WIDTH` values.
    fn store(self, to: &mut [f64]);
    fn sqrt(self) -> Self;

    fn lt(self, other: Self) -> Self::Mask;
    fn le(self, other: Self) -> Self::Mask;
    fn select(mask: Self::Mask, yes: Self, no: Self) -> Self;
    /// One bit for each lane, with the first lane lowest.
    fn bits(mask: Self::Mask) -> u32;

    fn and_bits(self, other: Self) -> Self;
    fn xor_bits(self, other: Self) -> Self;
    /// Shifts each lane's bits left by 52, which moves its lowest into the exponent.
    fn shift_up(self) -> Self;
    /// Shifts each lane's bits right by 52, which moves its exponent into the lowest.
    fn shift_down(self) -> Self;

    #[inline(always)]
    fn always() -> Self::Mask {
        Self::splat(0.0).le(Self::splat(0.0))
    }

    /// 1 in the mask's lanes, and 0 in the others.
    #[inline(always)]
    fn one_where(mask: Self::Mask) -> Self {
        Self::select(mask, Self::splat(1.0), Self::splat(0.0))
    }

    /// Gives `other` if either is NaN.
    #[inline(always)]
    fn lesser(self, other: Self) -> Self {
        Self::select(self.lt(other), self, other)
    }

    /// Gives `other` if either is NaN.
    #[inline(always)]
    fn greater(self, other: Self) -> Self {
        Self::select(other.lt(self), self, other)
    }

    /// For numbers that are not negative: a number at least as great as both, and NaN if either
    /// is. Back ends differ in which, so this may only decide whether to look more closely.
    #[inline(always)]
    fn upper_bound(self, other: Self) -> Self {
        Self::select(self.le(self), self.greater(other), self)
    }

    /// Writes the lanes whose bits are set to the start of `to`, and may spoil the rest of its
    /// first `WIDTH` values.
    #[inline(always)]
    fn store_packed(self, bits: u32, to: &mut [f64]) {
        let mut lanes = [0.0; 8];
        self.store(&mut lanes);
        let mut filled = 0;
        for (lane, value) in lanes.into_iter().enumerate().take(Self::WIDTH) {
            to[filled] = value;
            filled += (bits >> lane & 1) as usize;
        }
    }

    /// Transposes each run of `WIDTH` vectors, as the rows of a square matrix.
    #[inline(always)]
    fn transpose(vectors: &mut [Self; 8]) {
        let mut rows = [[0.0; 8]; 8];
        for (vector, row) in vectors.iter().zip(&mut rows) {
            vector.store(row);
        }
        for (index, vector) in vectors.iter_mut().enumerate() {
            let (lane, mut column) = (index % Self::WIDTH, [0.0; 8]);
            for (value, row) in column.iter_mut().zip(&rows[index - lane..]).take(Self::WIDTH) {
                *value = row[lane];
            }
            *vector = Self::load(&column);
        }
    }

    /// Asks for a value to be brought into the CPU's cache, and does not wait for it.
    #[inline(always)]
    fn prefetch<T>(_: &T) {}

    /// Compiles a hot loop as a function of its own, which has all the registers to itself.
    /// The closure must be `#[inline(always)]`.
    #[inline(never)]
    fn isolate<T>(work: impl FnOnce() -> T) -> T {
        work()
    }

    /// Hides a constant from the optimiser, so that it keeps the operation that was written.
    #[inline(always)]
    fn opaque(value: f64) -> Self {
        Self::splat(std::hint::black_box(value))
    }
}
