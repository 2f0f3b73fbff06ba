//! Multitaper estimation of the partial K function of Grainger, Rajala, Murrell and Olhede.
//!
//! Data goes one way:
//!
//! ```text
//! sources of spectra                     the sweep     results
//! fourier -> taper -> spectrum (low k)  \             / curves, maps, residual
//! pairs -> close (high k)                -> partial ->
//! pairs -> labels                       /             \ labels, whitened -> inference
//! ```
//!
//! # Example
//! Two types alternate along a line, so each point's nearest neighbours are of the other type.
//!
//! ```
//! use partialk_core::context::{Context, Failure};
//! use partialk_core::labels::{estimate, Labelled};
//! use partialk_core::partial::Question;
//! use partialk_core::radial::{Request, Summary};
//! use partialk_core::simd::Simd;
//!
//! let labelled = Labelled {
//!     dimension: 1,
//!     points: (0..1000).map(|at| [0.0, 0.0, f64::from(at)]).collect(),
//!     types: (0..1000).map(|at| at % 2).collect(),
//!     strata: vec![0; 1000],
//!     weights: vec![1.0; 1000],
//!     question: Question { pairs: vec![(0, 1)], adjusters: vec![false; 2] },
//!     spacing: 1.0,
//!     competing: false,
//!     confined: false,
//! };
//! let request = Request { radii: vec![1.5], summary: Summary::Cumulative, sector: None };
//! let context = Context::new(1e9, Simd::detect());
//! let (prediction, evidence) = estimate(&labelled, &request, 36, &context)?;
//! assert_eq!(prediction.observed[[0, 0]], 999.0);
//! assert!(evidence.unwrap().tests.ordinary.p_values()[0] < 1e-6);
//! # Ok::<(), Failure>(())
//! ```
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
pub mod context;
pub mod curves;
pub mod fft;
pub mod fourier;
pub mod inference;
pub mod labels;
pub mod lattice;
mod linear;
pub mod maps;
mod memory;
pub mod pairs;
pub mod partial;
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
