//! Real and complex vectors of one register's width, in double and in single precision.

use std::ops::{Add, Div, Mul, Neg, Sub};

use super::Isa;
use crate::numeric::Complex;

/// The double-precision numbers in a vector.
pub const LANES: usize = 4;

/// Four real numbers in double precision.
#[derive(Clone, Copy, Default)]
#[repr(C, align(32))]
pub struct Lanes(pub [f64; LANES]);

/// Eight real numbers in single precision.
#[derive(Clone, Copy, Default)]
#[repr(C, align(32))]
pub struct Singles(pub [f32; 2 * LANES]);

/// What [`Lanes`] and [`Singles`] share. Every operation acts on each lane alone.
pub trait Vector:
    Copy
    + Default
    + Send
    + Add<Output = Self>
    + Sub<Output = Self>
    + Mul<Output = Self>
    + Div<Output = Self>
    + Neg<Output = Self>
{
    /// The number of lanes.
    const WIDTH: usize;
    /// One value in every lane.
    fn splat(value: f64) -> Self;
    /// The value in one lane.
    fn lane(&self, lane: usize) -> f64;
    /// Replaces the value in one lane.
    fn set_lane(&mut self, lane: usize, value: f64);
    /// The same values in the first lanes, in single precision.
    fn narrow(self) -> Singles;
    /// The square root.
    fn sqrt(self) -> Self;
    /// 1 where the value is above the bound, and 0 elsewhere.
    fn is_above(self, bound: f64) -> Self;
    /// `self + a * b`
    fn plus_product(self, isa: impl Isa, a: Self, b: Self) -> Self;
    /// `self - a * b`
    fn minus_product(self, isa: impl Isa, a: Self, b: Self) -> Self;

    /// The value where it is above the bound, and elsewhere 1, so that it is a safe divisor.
    #[inline(always)]
    fn or_one(self, bound: f64) -> Self {
        let kept = self.is_above(bound);
        self * kept + (Self::splat(1.0) - kept)
    }
}

macro_rules! operators {
    ($vector:ident: $($operator:ident $method:ident),*) => {$(
        impl $operator for $vector {
            type Output = Self;
            #[inline(always)]
            fn $method(mut self, other: Self) -> Self {
                for lane in 0..Self::WIDTH {
                    self.0[lane] = self.0[lane].$method(other.0[lane]);
                }
                self
            }
        }
    )*};
}

macro_rules! vector {
    ($vector:ident, $number:ident, $mul_add:ident, $neg_mul_add:ident) => {
        operators!($vector: Add add, Sub sub, Mul mul, Div div);

        impl $vector {
            /// The values from `at` on.
            #[inline(always)]
            pub fn load(values: &[$number], at: usize) -> Self {
                Self(values[at..at + Self::WIDTH].try_into().unwrap())
            }

            /// A function of each lane.
            #[inline(always)]
            pub fn map(mut self, f: impl Fn($number) -> $number) -> Self {
                for lane in 0..Self::WIDTH {
                    self.0[lane] = f(self.0[lane]);
                }
                self
            }
        }

        impl Neg for $vector {
            type Output = Self;
            #[inline(always)]
            fn neg(self) -> Self {
                self.map($number::neg)
            }
        }

        impl Vector for $vector {
            const WIDTH: usize = size_of::<Self>() / size_of::<$number>();

            #[inline(always)]
            fn splat(value: f64) -> Self {
                Self([value as $number; Self::WIDTH])
            }

            #[inline(always)]
            fn lane(&self, lane: usize) -> f64 {
                self.0[lane].into()
            }

            #[inline(always)]
            fn set_lane(&mut self, lane: usize, value: f64) {
                self.0[lane] = value as $number;
            }

            #[inline(always)]
            fn narrow(self) -> Singles {
                let mut narrow = Singles::default();
                for lane in 0..Self::WIDTH {
                    narrow.0[lane] = self.0[lane] as f32;
                }
                narrow
            }

            #[inline(always)]
            fn sqrt(self) -> Self {
                self.map($number::sqrt)
            }

            #[inline(always)]
            fn is_above(self, bound: f64) -> Self {
                self.map(|value| if value > bound as $number { 1.0 } else { 0.0 })
            }

            #[inline(always)]
            fn plus_product(self, isa: impl Isa, a: Self, b: Self) -> Self {
                isa.$mul_add(a, b, self)
            }

            #[inline(always)]
            fn minus_product(self, isa: impl Isa, a: Self, b: Self) -> Self {
                isa.$neg_mul_add(a, b, self)
            }
        }
    };
}
vector!(Lanes, f64, mul_add, neg_mul_add);
vector!(Singles, f32, single_mul_add, single_neg_mul_add);

/// A complex number in each lane.
#[derive(Clone, Copy, Default)]
#[repr(C, align(64))]
pub struct ComplexLanes<V = Lanes> {
    /// The real parts.
    pub re: V,
    /// The imaginary parts.
    pub im: V,
}

impl<V: Vector> ComplexLanes<V> {
    /// With no imaginary part.
    #[inline(always)]
    pub fn real(re: V) -> Self {
        Self { re, im: V::default() }
    }

    /// One value in every lane.
    #[inline(always)]
    pub fn splat(value: Complex) -> Self {
        Self { re: V::splat(value.re), im: V::splat(value.im) }
    }

    /// Multiplies each lane by a real factor.
    #[inline(always)]
    pub fn scale(self, factor: V) -> Self {
        Self { re: self.re * factor, im: self.im * factor }
    }

    /// The complex conjugate.
    #[inline(always)]
    pub fn conj(self) -> Self {
        Self { re: self.re, im: -self.im }
    }

    /// `self + factor * a`
    #[inline(always)]
    pub fn plus_multiple(self, isa: impl Isa, factor: V, a: Self) -> Self {
        Self {
            re: self.re.plus_product(isa, factor, a.re),
            im: self.im.plus_product(isa, factor, a.im),
        }
    }

    /// `self + a * conj(b)`
    #[inline(always)]
    pub fn plus_product(self, isa: impl Isa, a: Self, b: Self) -> Self {
        Self {
            re: self.re.plus_product(isa, a.re, b.re).plus_product(isa, a.im, b.im),
            im: self.im.plus_product(isa, a.im, b.re).minus_product(isa, a.re, b.im),
        }
    }

    /// In single precision.
    #[inline(always)]
    pub fn narrow(self) -> ComplexLanes<Singles> {
        ComplexLanes { re: self.re.narrow(), im: self.im.narrow() }
    }

    /// The value in one lane.
    #[inline(always)]
    pub fn lane(&self, lane: usize) -> Complex {
        Complex::new(self.re.lane(lane), self.im.lane(lane))
    }

    /// Replaces the value in one lane.
    #[inline(always)]
    pub fn set_lane(&mut self, lane: usize, value: Complex) {
        self.re.set_lane(lane, value.re);
        self.im.set_lane(lane, value.im);
    }
}

impl ComplexLanes<Singles> {
    /// The four lanes from `first` on, in double precision.
    #[inline(always)]
    pub fn widen(&self, first: usize) -> ComplexLanes {
        let part = |all: &Singles| Lanes(std::array::from_fn(|lane| all.lane(first + lane)));
        ComplexLanes { re: part(&self.re), im: part(&self.im) }
    }
}
