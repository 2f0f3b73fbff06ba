//! AVX-512, for the two matrix kernels. Everything else is as in AVX2, with twice the registers.

// The build script compiles this file only where the compiler has these instructions.
#![allow(clippy::incompatible_msrv)]

use std::arch::x86_64::*;
use std::array::from_fn;

use pulp::x86::V3;

use super::{ComplexLanes, Isa, Lanes, Singles, Vector};

/// The single-precision numbers in a register.
const WIDTH: usize = 16;

/// A proof that the processor has AVX-512, on which each `unsafe` block here relies.
#[derive(Clone, Copy)]
pub struct Avx512(V3);

impl Avx512 {
    /// If the processor has the instructions.
    pub fn try_new(narrow: V3) -> Option<Self> {
        let has = is_x86_feature_detected!("avx512f") && is_x86_feature_detected!("avx512vl");
        has.then_some(Self(narrow))
    }

    /// Runs a closure with the instructions enabled.
    #[inline(always)]
    pub fn vectorize<T>(self, run: impl FnOnce() -> T) -> T {
        #[target_feature(enable = "avx512f,avx512vl,avx2,fma")]
        unsafe fn enabled<T>(run: impl FnOnce() -> T) -> T {
            run()
        }
        // SAFETY: the processor has the instructions.
        unsafe { enabled(run) }
    }
}

/// A register holds one complex vector, as its real parts and then its imaginary ones. So `a b` has
/// the two terms of the real part of `a conj(b)`, and `a` times `b` with its halves exchanged has
/// those of the imaginary part.
macro_rules! complex_tile {
    ($left:ident, $right:ident, $zero:ident, $load:ident, $shuffle:ident, $mul_add:ident) => {{
        const EXCHANGE: i32 = 0b01_00_11_10;
        let mut sums = [[[$zero(); 2]; 2]; 2];
        for at in 0..$left[0].len() {
            for across in 0..2 {
                let b = $load(std::ptr::from_ref(&$right[across][at]).cast());
                let exchanged = $shuffle::<EXCHANGE>(b, b);
                for down in 0..2 {
                    let a = $load(std::ptr::from_ref(&$left[down][at]).cast());
                    let [straight, crossed] = sums[down][across];
                    sums[down][across] =
                        [$mul_add(a, b, straight), $mul_add(a, exchanged, crossed)];
                }
            }
        }
        std::mem::transmute_copy(&sums)
    }};
}

impl Isa for Avx512 {
    #[inline(always)]
    fn mul_add(self, a: Lanes, b: Lanes, c: Lanes) -> Lanes {
        self.0.mul_add(a, b, c)
    }

    #[inline(always)]
    fn neg_mul_add(self, a: Lanes, b: Lanes, c: Lanes) -> Lanes {
        self.0.neg_mul_add(a, b, c)
    }

    #[inline(always)]
    fn single_mul_add(self, a: Singles, b: Singles, c: Singles) -> Singles {
        self.0.single_mul_add(a, b, c)
    }

    #[inline(always)]
    fn single_neg_mul_add(self, a: Singles, b: Singles, c: Singles) -> Singles {
        self.0.single_neg_mul_add(a, b, c)
    }

    #[inline(always)]
    fn deinterleave(self, stored: [Singles; 2]) -> ComplexLanes<Singles> {
        self.0.deinterleave(stored)
    }

    #[inline(always)]
    fn real_tile<const L: usize, const R: usize>(
        self,
        left: [&[f32]; L],
        right: [&[f32]; R],
    ) -> [[f32; R]; L] {
        let length = left[0].len();
        assert!(left.iter().chain(&right).all(|row| row.len() >= length));
        // SAFETY: the processor has the instructions, and the mask keeps each load within its row.
        unsafe {
            let mut sums = [[_mm512_setzero_ps(); R]; L];
            for at in (0..length).step_by(WIDTH) {
                let mask = u16::MAX >> (at + WIDTH).saturating_sub(length);
                for across in 0..R {
                    let b = _mm512_maskz_loadu_ps(mask, right[across].as_ptr().add(at));
                    for down in 0..L {
                        let a = _mm512_maskz_loadu_ps(mask, left[down].as_ptr().add(at));
                        sums[down][across] = _mm512_fmadd_ps(a, b, sums[down][across]);
                    }
                }
            }
            let mut products = [[0.0; R]; L];
            for down in 0..L {
                for across in 0..R {
                    products[down][across] = _mm512_reduce_add_ps(sums[down][across]);
                }
            }
            products
        }
    }

    #[inline(always)]
    fn complex_tile<V: Vector>(
        self,
        left: [&[ComplexLanes<V>]; 2],
        right: [&[ComplexLanes<V>]; 2],
    ) -> [[ComplexLanes<V>; 2]; 2] {
        const { assert!(size_of::<ComplexLanes<V>>() == size_of::<__m512>()) };
        // SAFETY: the processor has the instructions, and a complex vector is one register of
        // plain numbers, whose precision its width tells.
        let sums: [[[ComplexLanes<V>; 2]; 2]; 2] = unsafe {
            match V::WIDTH {
                Singles::WIDTH => complex_tile!(
                    left,
                    right,
                    _mm512_setzero_ps,
                    _mm512_loadu_ps,
                    _mm512_shuffle_f32x4,
                    _mm512_fmadd_ps
                ),
                _ => complex_tile!(
                    left,
                    right,
                    _mm512_setzero_pd,
                    _mm512_loadu_pd,
                    _mm512_shuffle_f64x2,
                    _mm512_fmadd_pd
                ),
            }
        };
        let joined = |[straight, crossed]: [ComplexLanes<V>; 2]| ComplexLanes {
            re: straight.re + straight.im,
            im: crossed.im - crossed.re,
        };
        from_fn(|down| from_fn(|across| joined(sums[down][across])))
    }
}
