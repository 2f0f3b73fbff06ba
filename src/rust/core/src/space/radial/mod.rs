//! From a spectrum on the lattice to a function of distance.
//!
//! The step is linear, and is split in two. Spectra are added into a few [`Cells`], and a matrix
//! of weights, shared by all pairs, takes the cells to the distances. Spectra that come from
//! counted pairs have no lattice, and use the transform in `rings`.

mod cells;
mod lag;
mod rings;
mod weights;

use std::f64::consts::PI;

pub use cells::Cells;
pub(crate) use cells::{CellSums, CellTally, SECTOR_HARMONICS};
pub(crate) use lag::directions;
pub use lag::LagProfile;
pub(crate) use rings::{ring_volume, Nodes};
pub(crate) use weights::{harmonic_weights, Band, Weights};

/// One up to a half, and falling smoothly to 0 at 1.
pub(crate) fn fade(t: f64) -> f64 {
    match t {
        ..=0.5 => 1.0,
        1.0.. => 0.0,
        _ => (PI * (t - 0.5)).cos().powi(2),
    }
}
