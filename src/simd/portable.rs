//! Four lanes from `wide`, on whatever the build's target has: SSE2, NEON or plain code.

use bytemuck::cast;
use wide::{f64x4, u64x4};

use super::{Lanes, Task};

#[inline(never)]
pub fn run<T: Task>(task: T) -> T::Output {
    task.run::<f64x4, 3>()
}

impl Lanes for f64x4 {
    const WIDTH: usize = 4;
    type Mask = Self;

    #[inline(always)]
    fn splat(value: f64) -> Self {
        Self::from_array([value; 4])
    }

    #[inline(always)]
    fn load(from: &[f64]) -> Self {
        let from = &from[..4];
        Self::from_array([from[0], from[1], from[2], from[3]])
    }

    #[inline(always)]
    fn store(self, to: &mut [f64]) {
        to[..4].copy_from_slice(&self.to_array());
    }

    #[inline(always)]
    fn sqrt(self) -> Self {
        f64x4::sqrt(self)
    }

    #[inline(always)]
    fn lt(self, other: Self) -> Self {
        self.simd_lt(other)
    }

    #[inline(always)]
    fn le(self, other: Self) -> Self {
        self.simd_le(other)
    }

    #[inline(always)]
    fn select(mask: Self, yes: Self, no: Self) -> Self {
        mask.select(yes, no)
    }

    #[inline(always)]
    fn one_where(mask: Self) -> Self {
        mask & Self::ONE
    }

    #[inline(always)]
    fn bits(mask: Self) -> u32 {
        mask.to_bitmask()
    }

    #[inline(always)]
    fn and_bits(self, other: Self) -> Self {
        self & other
    }

    #[inline(always)]
    fn xor_bits(self, other: Self) -> Self {
        self ^ other
    }

    #[inline(always)]
    fn shift_up(self) -> Self {
        cast(cast::<_, u64x4>(self) << 52)
    }

    #[inline(always)]
    fn shift_down(self) -> Self {
        cast(cast::<_, u64x4>(self) >> 52)
    }
}
