//! Multitaper estimation of the partial K function of Grainger, Rajala, Murrell and Olhede.
//!
//! A [`plan`] answers questions about one pattern, and has an example. A [`cohort`] compares many.
//! Each computation runs in a [`context`], and each result can become a [`value`]. Behind those,
//! data goes one way:
//!
//! ```text
//! space:   fourier -> taper -> spectrum (low k)  \
//!          pairs -> close (high k)                -> partial -> curves, maps, residual -> space
//!          whitened -> inference ----------------------------------------------------/
//! labels:  pairs -> ordinary counts, the neighbour model, responses -> inference -> labels
//! ```
//!
//! # Conventions
//! - Locations are *unit coordinates*: the window's bounding box is `[0, 1]` on each axis.
//!   Intensities and spectra are per unit box until a result is handed back.
//!   Only `pairs` and `labels`, which know of no window, take the user's units.
//! - Distances and wavenumbers (cycles per unit length) are in the user's units.
//! - Arrays have three axes, the last varying fastest. See `window::axes` for those in use.
//! - Forward transforms use `exp(-2 pi i k.x)`.
//! - Every sum has a fixed order, so no result depends on the number of threads.

#![warn(missing_docs)]
// Numerical loops index several arrays at once, which reads better than zipped iterators.
#![allow(clippy::needless_range_loop)]

pub mod cohort;
pub mod context;
pub mod plan;
pub mod value;

mod analysis;
mod blocks;
mod checks;
mod close;
mod curves;
mod distributions;
mod failure;
mod fft;
mod fourier;
mod inference;
mod labels;
mod lattice;
mod linear;
mod maps;
mod memory;
mod pairs;
mod partial;
mod radial;
mod residual;
mod simd;
mod space;
mod special;
mod spectrum;
mod taper;
#[cfg(test)]
mod tests;
mod whitened;
mod window;

use simd::dispatch;

/// A complex number in double precision.
pub type Complex = rustfft::num_complex::Complex64;

/// A location, which is zero on unused axes.
type Point = [f64; 3];
