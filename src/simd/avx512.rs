//! Eight lanes of AVX-512.
//!
//! SAFETY, for every block here: the lane type is private, and code gets it only from
//! [`Detected::run`], which exists only on a CPU that has these instructions.
#![allow(unsafe_code)]

use std::arch::x86_64::*;

use super::intrinsics::{methods, operators};
use super::{Lanes, Task};

/// Proof that the CPU has AVX-512.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Detected(());

pub fn detect() -> Option<Detected> {
    (is_x86_feature_detected!("avx512f") && is_x86_feature_detected!("avx512dq"))
        .then_some(Detected(()))
}

impl Detected {
    pub fn run<T: Task>(self, task: T) -> T::Output {
        Vector::isolate(
            #[inline(always)]
            || task.run::<Vector, 4>(),
        )
    }
}

#[target_feature(enable = "avx512f,avx512dq")]
fn enabled<T>(work: impl FnOnce() -> T) -> T {
    work()
}

#[derive(Clone, Copy)]
struct Vector(__m512d);

operators!(Vector: Add add _mm512_add_pd, Sub sub _mm512_sub_pd, Mul mul _mm512_mul_pd, Div div _mm512_div_pd);

impl Lanes for Vector {
    const WIDTH: usize = 8;
    type Mask = __mmask8;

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
        fn splat(value: f64) -> Self { Self(_mm512_set1_pd(value)) }
        fn load(from: &[f64]) -> Self { Self(_mm512_loadu_pd(from[..8].as_ptr())) }
        fn store(self, to: &mut [f64]) { _mm512_storeu_pd(to[..8].as_mut_ptr(), self.0) }
        fn sqrt(self) -> Self { Self(_mm512_sqrt_pd(self.0)) }
        fn lt(self, other: Self) -> u8 { _mm512_cmp_pd_mask::<_CMP_LT_OQ>(self.0, other.0) }
        fn le(self, other: Self) -> u8 { _mm512_cmp_pd_mask::<_CMP_LE_OQ>(self.0, other.0) }
        fn select(mask: u8, yes: Self, no: Self) -> Self {
            Self(_mm512_mask_blend_pd(mask, no.0, yes.0))
        }
        fn and_bits(self, other: Self) -> Self { Self(_mm512_and_pd(self.0, other.0)) }
        fn xor_bits(self, other: Self) -> Self { Self(_mm512_xor_pd(self.0, other.0)) }
        fn shift_up(self) -> Self {
            Self(_mm512_castsi512_pd(_mm512_slli_epi64::<52>(_mm512_castpd_si512(self.0))))
        }
        fn shift_down(self) -> Self {
            Self(_mm512_castsi512_pd(_mm512_srli_epi64::<52>(_mm512_castpd_si512(self.0))))
        }
        fn lesser(self, other: Self) -> Self { Self(_mm512_min_pd(self.0, other.0)) }
        fn greater(self, other: Self) -> Self { Self(_mm512_max_pd(self.0, other.0)) }
        fn upper_bound(self, other: Self) -> Self {
            let bits = _mm512_max_epu64(_mm512_castpd_si512(self.0), _mm512_castpd_si512(other.0));
            Self(_mm512_castsi512_pd(bits))
        }
        fn transpose(vectors: &mut [Self; 8]) {
            // Three perfect shuffles of the 64 values.
            let low = _mm512_setr_epi64(0, 8, 1, 9, 2, 10, 3, 11);
            let high = _mm512_setr_epi64(4, 12, 5, 13, 6, 14, 7, 15);
            for _ in 0..3 {
                let old = *vectors;
                for index in 0..4 {
                    let (a, b) = (old[index].0, old[index + 4].0);
                    vectors[2 * index].0 = _mm512_permutex2var_pd(a, low, b);
                    vectors[2 * index + 1].0 = _mm512_permutex2var_pd(a, high, b);
                }
            }
        }
        fn store_packed(self, bits: u32, to: &mut [f64]) {
            Self(_mm512_maskz_compress_pd(bits as u8, self.0)).store(to)
        }
    }

    #[inline(always)]
    fn bits(mask: u8) -> u32 {
        mask.into()
    }
}
