//! Multitaper estimation of the partial K function of Grainger, Rajala, Murrell and Olhede.
//!
//! A [`plan`] answers questions about one pattern, and has an example. A [`study`] compares many.
//! A front end reaches both through a [`request`], and gets back a [`value`] or a failure.
//!
//! Each layer uses only those below it, which `tests/layers.rs` checks:
//!
//! ```text
//! request          what R and Python can ask for
//! study            many patterns
//! plan             one pattern, with every default settled
//! space, labels    the two baselines
//! evidence         from an excess of pairs to p-values and intervals
//! input            patterns, questions and the checks of their values
//! numeric          transforms, linear algebra, searches for pairs, and limits on work
//! failure, value   what comes out
//! ```
//!
//! # Conventions
//! - In `space`, locations are *unit coordinates*: the window's bounding box is `[0, 1]` on each
//!   axis. Intensities and spectra are per unit box until a result is handed back. Everything else
//!   knows of no window, and takes the user's units.
//! - Distances and wavenumbers (cycles per unit length) are in the user's units.
//! - Arrays have three axes, the last varying fastest. See `numeric::geometry` for those in use.
//! - Forward transforms use `exp(-2 pi i k.x)`.
//! - Each layer's `tuning.rs` has its constants that change a result, each with its trade-off.
//! - Every sum has a fixed order, so no result depends on the number of threads.

#![warn(missing_docs)]
// Numerical loops index several arrays at once, which reads better than zipped iterators.
#![allow(clippy::needless_range_loop)]

pub mod plan;
pub mod request;
pub mod study;
pub mod value;

mod evidence;
mod failure;
mod input;
mod labels;
mod numeric;
mod space;
#[cfg(test)]
mod tests;

pub use numeric::context;
