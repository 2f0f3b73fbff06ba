//! Arithmetic and searches that know nothing of types or tests, and the `context` that limits them.

pub mod balls;
pub mod blocks;
pub mod context;
pub mod distributions;
pub mod fft;
pub mod geometry;
pub mod linear;
pub mod memory;
pub mod nufft;
pub mod pairs;
pub mod simd;
pub mod special;
mod tuning;
pub mod voronoi;

pub use geometry::Point;
pub(crate) use simd::{dispatch, dispatch_wide};

/// A complex number in double precision.
pub type Complex = rustfft::num_complex::Complex64;
