//! Short vectors, with AVX2, AVX-512 or NEON chosen at run time.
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

    /// Moves the `squares` that are at most `limit` to the front, among the lanes whose bits are
    /// set in `open`. Gives them, their lanes and their number.
    #[inline(always)]
    fn within(self, squares: Lanes, limit: f64, open: u32) -> (Lanes, [u32; LANES], usize) {
        let (mut kept, mut lanes, mut count) = (Lanes::default(), [0; LANES], 0);
        for (lane, &square) in squares.0.iter().enumerate() {
            (kept.0[count], lanes[count]) = (square, lane as u32);
            count += usize::from((square <= limit) & (open >> lane & 1 == 1));
        }
        (kept, lanes, count)
    }

    /// The sum of products of each of `left` with each of `right`. All have one length.
    #[inline(always)]
    fn real_tile<const L: usize, const R: usize>(
        self,
        left: [&[f32]; L],
        right: [&[f32]; R],
    ) -> [[f32; R]; L] {
        products::tile(self, left, right)
    }

    /// `sum a conj(b)` for each run `a` on the left and `b` on the right.
    #[inline(always)]
    fn complex_tile<V: Vector>(
        self,
        [a0, a1]: [&[ComplexLanes<V>]; 2],
        [b0, b1]: [&[ComplexLanes<V>]; 2],
    ) -> [[ComplexLanes<V>; 2]; 2] {
        let [mut s00, mut s01, mut s10, mut s11] = [ComplexLanes::default(); 4];
        for at in 0..a0.len() {
            s00 = s00.plus_product(self, a0[at], b0[at]);
            s01 = s01.plus_product(self, a0[at], b1[at]);
            s10 = s10.plus_product(self, a1[at], b0[at]);
            s11 = s11.plus_product(self, a1[at], b1[at]);
        }
        [[s00, s01], [s10, s11]]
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
#[cfg(avx512)]
mod avx512;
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
    /// Plain arithmetic, with no instructions in particular.
    Portable,
    /// The usual vector instructions, which are AVX2 or NEON.
    Native(Native),
    /// The same, with AVX-512 for the matrix kernels.
    #[cfg(avx512)]
    Wide(Native, avx512::Avx512),
}

impl Simd {
    /// The best that this processor has.
    pub fn detect() -> Self {
        let Some(native) = Native::try_new() else { return Self::Portable };
        #[cfg(avx512)]
        if let Some(wide) = avx512::Avx512::try_new(native) {
            return Self::Wide(native, wide);
        }
        Self::Native(native)
    }

    /// The processor's usual vector instructions, if they are in use.
    #[inline(always)]
    pub(crate) fn native(self) -> Option<Native> {
        match self {
            Self::Portable => None,
            Self::Native(native) => Some(native),
            #[cfg(avx512)]
            Self::Wide(native, _) => Some(native),
        }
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
        match $simd.native() {
            None => {
                let $isa = $crate::numeric::simd::Portable;
                $body
            }
            Some($isa) => $crate::numeric::simd::enable(
                $isa,
                #[inline(always)]
                || $body,
            ),
        }
    };
}

/// The same with AVX-512 too, which is worth a third copy of the code only around a matrix kernel.
macro_rules! dispatch_wide {
    ($simd:expr, |$isa:ident| $body:expr) => {
        match $simd {
            #[cfg(avx512)]
            $crate::numeric::simd::Simd::Wide(_, $isa) => $isa.vectorize(
                #[inline(always)]
                || $body,
            ),
            narrow => $crate::numeric::dispatch!(narrow, |$isa| $body),
        }
    };
}

pub(crate) use {dispatch, dispatch_wide};
