//! Short vectors, with AVX2 or NEON chosen at run time.
//!
//! Hot code is generic over [`Isa`], marked `#[inline(always)]` and entered through
//! `dispatch!`, so that it is compiled once for each instruction set.

use std::array::from_fn;
use std::ops::{Add, Div, Mul, Neg, Sub};

use crate::Complex;

/// The double-precision numbers in a vector.
pub const LANES: usize = 4;

/// One real number for each of four wavenumbers.
#[derive(Clone, Copy, Default)]
#[repr(C, align(32))]
pub struct Lanes(pub [f64; LANES]);

/// One complex number for each of four wavenumbers.
#[derive(Clone, Copy, Default)]
pub struct ComplexLanes {
    /// The real parts.
    pub re: Lanes,
    /// The imaginary parts.
    pub im: Lanes,
}

/// Four complex numbers as stored: single precision, real and imaginary parts alternating.
#[derive(Clone, Copy, Default)]
#[repr(C, align(32))]
pub struct Packed(pub [f32; 2 * LANES]);

macro_rules! lanewise {
    ($vector:ident: $($operator:ident $method:ident),*) => {$(
        impl $operator for $vector {
            type Output = Self;
            #[inline(always)]
            fn $method(mut self, other: Self) -> Self {
                for lane in 0..self.0.len() {
                    self.0[lane] = self.0[lane].$method(other.0[lane]);
                }
                self
            }
        }
    )*};
}
lanewise!(Lanes: Add add, Sub sub, Mul mul, Div div);
lanewise!(Packed: Add add, Sub sub, Mul mul);

impl Neg for Lanes {
    type Output = Self;
    #[inline(always)]
    fn neg(self) -> Self {
        self.map(f64::neg)
    }
}

impl Lanes {
    /// The values from `at` on.
    #[inline(always)]
    pub fn load(values: &[f64], at: usize) -> Self {
        Self(values[at..at + LANES].try_into().unwrap())
    }

    /// One value in every lane.
    #[inline(always)]
    pub fn splat(value: f64) -> Self {
        Self([value; LANES])
    }

    /// Applies a function to each lane.
    #[inline(always)]
    pub fn map(self, f: impl Fn(f64) -> f64) -> Self {
        let [a, b, c, d] = self.0;
        Self([f(a), f(b), f(c), f(d)])
    }
}

impl ComplexLanes {
    /// Multiplies each lane by a real factor.
    #[inline(always)]
    pub fn scale(self, factor: Lanes) -> Self {
        Self { re: self.re * factor, im: self.im * factor }
    }

    /// The complex conjugate.
    #[inline(always)]
    pub fn conj(self) -> Self {
        Self { re: self.re, im: -self.im }
    }

    /// The value in one lane.
    #[inline(always)]
    pub fn lane(&self, lane: usize) -> Complex {
        Complex::new(self.re.0[lane], self.im.0[lane])
    }
}

impl Packed {
    /// The values from `at` on.
    #[inline(always)]
    pub fn load(values: &[f32], at: usize) -> Self {
        Self(values[at..at + 2 * LANES].try_into().unwrap())
    }

    /// One value in every place.
    #[inline(always)]
    pub fn splat(value: f32) -> Self {
        Self([value; 2 * LANES])
    }

    /// Divides each complex number by `i`.
    #[inline(always)]
    pub fn over_i(self) -> Self {
        let v = self.0;
        Self([v[1], -v[0], v[3], -v[2], v[5], -v[4], v[7], -v[6]])
    }
}

/// The operations that the compiler cannot be trusted to vectorise.
pub trait Isa: Copy {
    /// `a * b + c`
    fn mul_add(self, a: Lanes, b: Lanes, c: Lanes) -> Lanes;
    /// `c - a * b`
    fn neg_mul_add(self, a: Lanes, b: Lanes, c: Lanes) -> Lanes;
    /// `a * b + c`, part by part
    fn packed_mul_add(self, a: Packed, b: Packed, c: Packed) -> Packed;
    /// To double precision.
    fn unpack(self, packed: Packed) -> ComplexLanes;
    /// To single precision.
    fn pack(self, wide: ComplexLanes) -> Packed;
    /// Each number's real part twice, and its imaginary part twice.
    fn doubled_parts(self, packed: Packed) -> [Packed; 2];

    /// `a * conj(b) + c`
    #[inline(always)]
    fn mul_conj_add(self, a: ComplexLanes, b: ComplexLanes, c: ComplexLanes) -> ComplexLanes {
        ComplexLanes {
            re: self.mul_add(a.im, b.im, self.mul_add(a.re, b.re, c.re)),
            im: self.neg_mul_add(a.re, b.im, self.mul_add(a.im, b.re, c.im)),
        }
    }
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
    fn packed_mul_add(self, a: Packed, b: Packed, c: Packed) -> Packed {
        a * b + c
    }

    #[inline(always)]
    fn unpack(self, packed: Packed) -> ComplexLanes {
        let part = |first: usize| Lanes(from_fn(|lane| packed.0[2 * lane + first].into()));
        ComplexLanes { re: part(0), im: part(1) }
    }

    #[inline(always)]
    fn pack(self, wide: ComplexLanes) -> Packed {
        Packed(from_fn(|at| [wide.re, wide.im][at % 2].0[at / 2] as f32))
    }

    #[inline(always)]
    fn doubled_parts(self, packed: Packed) -> [Packed; 2] {
        [Packed(from_fn(|at| packed.0[at & !1])), Packed(from_fn(|at| packed.0[at | 1]))]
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
#[macro_export]
macro_rules! dispatch {
    ($simd:expr, |$isa:ident| $body:expr) => {
        match $simd {
            $crate::simd::Simd::Portable => {
                let $isa = $crate::simd::Portable;
                $body
            }
            $crate::simd::Simd::Native($isa) => $crate::simd::enable(
                $isa,
                #[inline(always)]
                || $body,
            ),
        }
    };
}
