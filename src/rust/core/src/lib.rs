//! Multitaper estimation of the partial K function of Grainger, Rajala, Murrell and Olhede.
//!
//! Data goes one way:
//!
//! ```text
//! space:   fourier -> taper -> spectrum (low k)  \
//!          pairs -> close (high k)                -> partial -> curves, maps, residual
//!          whitened ---------------------------------------\
//! labels:  plan -> labels (counts, and the neighbour model) -> inference
//! ```
//!
//! [`plan::Plan`] has an example.
//!
//! # Conventions
//! - Locations are *unit coordinates*: the window's bounding box is `[0, 1]` on each axis.
//!   Intensities and spectra are per unit box until a result is handed back.
//!   Only `pairs` and `labels`, which know of no window, take the user's units.
//! - Distances and wavenumbers (cycles per unit length) are in the user's units.
//! - Arrays have three axes, the last varying fastest. See [`window::axes`] for those in use.
//! - Forward transforms use `exp(-2 pi i k.x)`.
//! - Every sum has a fixed order, so no result depends on the number of threads.

#![warn(missing_docs)]
// Numerical loops index several arrays at once, which reads better than zipped iterators.
#![allow(clippy::needless_range_loop)]

pub mod analysis;
pub mod blocks;
mod close;
pub mod cohort;
pub mod context;
pub mod curves;
mod distributions;
pub mod fft;
pub mod fourier;
pub mod inference;
mod labels;
pub mod lattice;
mod linear;
pub mod maps;
mod memory;
pub mod pairs;
pub mod partial;
pub mod plan;
pub mod radial;
pub mod residual;
pub mod simd;
mod special;
mod spectrum;
pub mod taper;
pub mod whitened;
pub mod window;

/// A complex number in double precision.
pub type Complex = rustfft::num_complex::Complex64;

/// A location in unit coordinates, zero on unused axes.
pub type Point = [f64; 3];
