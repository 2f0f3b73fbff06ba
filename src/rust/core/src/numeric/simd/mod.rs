//! Short vectors, with AVX2 or NEON chosen at run time.
//!
//! Hot code is generic over [`Isa`], marked `#[inline(always)]` and entered through
//! `dispatch!`, so that it is compiled once for each instruction set.

pub(crate) mod products;
pub(crate) mod singles;
mod vector;

use std::array::from_fn;

pub use vector::{ComplexLanes, Lanes, Singles, Vector, LANES};

/// The operations that the compiler cannot be trusted to vectorise.
pub trait Isa: Copy {
    /// `a * b + c`
    fn mul_add(self, a: Lanes, b: Lanes, c: Lanes) -> Lanes;
    /// `c - a * b`
    fn neg_mul_add(self, a: Lanes, b: Lanes, c: Lanes) -> Lanes;
    /// `a * b + c`
    fn single_mul_add(self, a: Singles, b: Singles, c: Singles) -> Singles;
    /// `c - a * b`
    fn single_neg_mul_add(self, a: Singles, b: Singles, c: Singles) -> Singles;
    /// From eight complex numbers as they are stored, with real and imaginary parts alternating.
    fn deinterleave(self, stored: [Singles; 2]) -> ComplexLanes<Singles>;
}

/// Plain arithmetic, which every processor has.
#[derive(Clone, Copy)]
pub struct Portable;

impl Isa for Portable {
    #[inline(always)]
    fn mul_add(self, a: Lanes, b: Lanes, c: Lanes) -> Lanes {
        a * b + c
    }

    #[inline(always)]
    fn neg_mul_add(self, a: Lanes, b: Lanes, c: Lanes) -> Lanes {
        c - a * b
    }

    #[inline(always)]
    fn single_mul_add(self, a: Singles, b: Singles, c: Singles) -> Singles {
        a * b + c
    }

    #[inline(always)]
    fn single_neg_mul_add(self, a: Singles, b: Singles, c: Singles) -> Singles {
        c - a * b
    }

    #[inline(always)]
    fn deinterleave(self, stored: [Singles; 2]) -> ComplexLanes<Singles> {
        let part = |first: usize| {
            Singles(from_fn(|lane| stored[lane / LANES].0[2 * (lane % LANES) + first]))
        };
        ComplexLanes { re: part(0), im: part(1) }
    }
}

#[cfg(target_arch = "x86_64")]
mod avx2;
#[cfg(target_arch = "aarch64")]
mod neon;

#[cfg(target_arch = "aarch64")]
type Native = pulp::aarch64::Neon;
#[cfg(target_arch = "x86_64")]
type Native = pulp::x86::V3;
#[cfg(not(any(target_arch = "x86_64", target_arch = "aarch64")))]
type Native = Portable;

#[cfg(not(any(target_arch = "x86_64", target_arch = "aarch64")))]
impl Portable {
    pub fn try_new() -> Option<Self> {
        None
    }

    pub fn vectorize<T>(self, run: impl FnOnce() -> T) -> T {
        run()
    }
}

/// The instruction set in use.
#[derive(Clone, Copy)]
pub enum Simd {
    /// None in particular.
    Portable,
    /// AVX2 or NEON.
    Native(Native),
}

impl Simd {
    /// The best that this processor has.
    pub fn detect() -> Self {
        Native::try_new().map_or(Self::Portable, Self::Native)
    }
}

/// Runs a closure with the instructions enabled. Only an `FnOnce` is sure to be inlined there, and
/// one that is not runs ten times slower.
#[inline(always)]
pub fn enable<T>(isa: Native, run: impl FnOnce() -> T) -> T {
    isa.vectorize(run)
}

/// Evaluates `body` with `isa` bound to the chosen instruction set.
macro_rules! dispatch {
    ($simd:expr, |$isa:ident| $body:expr) => {
        match $simd {
            $crate::numeric::simd::Simd::Portable => {
                let $isa = $crate::numeric::simd::Portable;
                $body
            }
            $crate::numeric::simd::Simd::Native($isa) => $crate::numeric::simd::enable(
                $isa,
                #[inline(always)]
                || $body,
            ),
        }
    };
}

pub(crate) use dispatch;
