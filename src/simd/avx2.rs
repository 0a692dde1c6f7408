//! Four lanes of AVX2.
//!
//! SAFETY, for every block here: the lane type is private, and code gets it only from
//! [`Detected::run`], which exists only on a CPU that has these instructions.
#![allow(unsafe_code)]

use std::arch::x86_64::*;

use super::intrinsics::{methods, operators};
use super::{Lanes, Task};

/// Proof that the CPU has AVX2.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Detected(());

pub fn detect() -> Option<Detected> {
    (is_x86_feature_detected!("avx2") && is_x86_feature_detected!("popcnt")).then_some(Detected(()))
}

impl Detected {
    pub fn run<T: Task>(self, task: T) -> T::Output {
        Vector::isolate(
            #[inline(always)]
            || task.run::<Vector, 4>(),
        )
    }
}

#[target_feature(enable = "avx2,popcnt")]
fn enabled<T>(work: impl FnOnce() -> T) -> T {
    work()
}

#[derive(Clone, Copy)]
struct Vector(__m256d);

operators!(Vector: Add add _mm256_add_pd, Sub sub _mm256_sub_pd, Mul mul _mm256_mul_pd, Div div _mm256_div_pd);
operators!(Vector: BitAnd bitand _mm256_and_pd, BitOr bitor _mm256_or_pd);

impl std::ops::Not for Vector {
    type Output = Self;

    #[inline(always)]
    fn not(self) -> Self {
        self.xor_bits(Self::splat(f64::from_bits(u64::MAX)))
    }
}

/// For each set of lanes, the order of 32-bit halves that brings them to the front.
static PACKINGS: [[u32; 8]; 16] = {
    let mut table = [[0; 8]; 16];
    let mut index = 0;
    while index < 64 {
        let (bits, lane) = (index / 4, index as u32 % 4);
        if bits >> lane & 1 == 1 {
            let place = 2 * (bits as u32 & ((1 << lane) - 1)).count_ones() as usize;
            (table[bits][place], table[bits][place + 1]) = (2 * lane, 2 * lane + 1);
        }
        index += 1;
    }
    table
};

impl Lanes for Vector {
    const WIDTH: usize = 4;
    type Mask = Self;

    // The compiler ignores `inline(never)` on a function with target features, so it goes here.
    #[inline(never)]
    fn isolate<T>(work: impl FnOnce() -> T) -> T {
        unsafe { enabled(work) }
    }

    #[inline(always)]
    fn prefetch<T>(value: &T) {
        unsafe { _mm_prefetch::<_MM_HINT_T0>(std::ptr::from_ref(value).cast()) }
    }

    methods! {
        fn splat(value: f64) -> Self { Self(_mm256_set1_pd(value)) }
        fn load(from: &[f64]) -> Self { Self(_mm256_loadu_pd(from[..4].as_ptr())) }
        fn store(self, to: &mut [f64]) { _mm256_storeu_pd(to[..4].as_mut_ptr(), self.0) }
        fn sqrt(self) -> Self { Self(_mm256_sqrt_pd(self.0)) }
        fn lt(self, other: Self) -> Self { Self(_mm256_cmp_pd::<_CMP_LT_OQ>(self.0, other.0)) }
        fn le(self, other: Self) -> Self { Self(_mm256_cmp_pd::<_CMP_LE_OQ>(self.0, other.0)) }
        fn select(mask: Self, yes: Self, no: Self) -> Self {
            Self(_mm256_blendv_pd(no.0, yes.0, mask.0))
        }
        fn one_where(mask: Self) -> Self { Self(_mm256_and_pd(mask.0, _mm256_set1_pd(1.0))) }
        fn bits(mask: Self) -> u32 { _mm256_movemask_pd(mask.0) as u32 }
        fn and_bits(self, other: Self) -> Self { Self(_mm256_and_pd(self.0, other.0)) }
        fn xor_bits(self, other: Self) -> Self { Self(_mm256_xor_pd(self.0, other.0)) }
        fn shift_up(self) -> Self {
            Self(_mm256_castsi256_pd(_mm256_slli_epi64::<52>(_mm256_castpd_si256(self.0))))
        }
        fn shift_down(self) -> Self {
            Self(_mm256_castsi256_pd(_mm256_srli_epi64::<52>(_mm256_castpd_si256(self.0))))
        }
        fn lesser(self, other: Self) -> Self { Self(_mm256_min_pd(self.0, other.0)) }
        fn greater(self, other: Self) -> Self { Self(_mm256_max_pd(self.0, other.0)) }
        fn upper_bound(self, other: Self) -> Self {
            let halves = _mm256_max_epu32(_mm256_castpd_si256(self.0), _mm256_castpd_si256(other.0));
            Self(_mm256_castsi256_pd(halves))
        }
        fn transpose(vectors: &mut [Self; 8]) {
            for [a, b, c, d] in vectors.as_chunks_mut().0 {
                let (ab_even, ab_odd) = (_mm256_unpacklo_pd(a.0, b.0), _mm256_unpackhi_pd(a.0, b.0));
                let (cd_even, cd_odd) = (_mm256_unpacklo_pd(c.0, d.0), _mm256_unpackhi_pd(c.0, d.0));
                a.0 = _mm256_permute2f128_pd::<0x20>(ab_even, cd_even);
                b.0 = _mm256_permute2f128_pd::<0x20>(ab_odd, cd_odd);
                c.0 = _mm256_permute2f128_pd::<0x31>(ab_even, cd_even);
                d.0 = _mm256_permute2f128_pd::<0x31>(ab_odd, cd_odd);
            }
        }
        fn store_packed(self, bits: u32, to: &mut [f64]) {
            let order = _mm256_loadu_si256(PACKINGS[bits as usize & 15].as_ptr().cast());
            let packed = _mm256_permutevar8x32_ps(_mm256_castpd_ps(self.0), order);
            Self(_mm256_castps_pd(packed)).store(to)
        }
    }
}
