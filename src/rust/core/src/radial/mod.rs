//! From a spectrum on the lattice to a function of distance.
//!
//! The step is linear, and is split in two. Spectra are added into a few [`Cells`], and a matrix
//! of weights, shared by all pairs, takes the cells to the distances. Spectra that come from
//! counted pairs have no lattice, and use the transform in `rings`.

mod cells;
mod lag;
mod rings;
mod shapes;
mod weights;

use std::f64::consts::{PI, TAU};

use ndarray::Array1;

pub use cells::{Cells, Sector};
pub(crate) use cells::{Sums, Tally, SECTOR_HARMONICS};
pub(crate) use lag::directions;
pub use lag::LagProfile;
pub(crate) use rings::{ring_volume, Nodes};
pub(crate) use shapes::{ball_radius, ball_transform, ball_volume, sphere_mean};
pub(crate) use weights::{harmonic_weights, Band, Weights};

/// What is reported about the covariance at each distance.
#[derive(Clone, Copy)]
pub enum Summary {
    /// Its integral over the ball or sector: the C function.
    Cumulative,
    /// Its mean over directions, after smoothing by a Gaussian with this standard deviation.
    Density {
        /// In the user's units.
        bandwidth: f64,
    },
}

/// The functions of distance that are wanted.
pub struct Request {
    /// Increasing, and not negative.
    pub radii: Vec<f64>,
    /// What is reported at each.
    pub summary: Summary,
    /// The directions that count, if not all do.
    pub sector: Option<Sector>,
}

impl Summary {
    /// This summary of a covariance that is a single wave.
    pub fn of_wave(self, dimension: usize, radius: f64, wavenumber: f64) -> f64 {
        match self {
            Self::Cumulative => ball_transform(dimension, radius, wavenumber),
            Self::Density { .. } => {
                sphere_mean(dimension, radius, wavenumber) * self.damping(wavenumber)
            }
        }
    }

    /// The factor by which any smoothing multiplies the spectrum.
    pub(crate) fn damping(self, wavenumber: f64) -> f64 {
        match self {
            Self::Cumulative => 1.0,
            Self::Density { bandwidth } => (-(TAU * bandwidth * wavenumber).powi(2) / 2.0).exp(),
        }
    }
}

impl Request {
    /// The share of an isotropic covariance's summary that falls to the sector.
    pub(crate) fn share(&self) -> f64 {
        match (self.summary, self.sector) {
            (Summary::Cumulative, Some(sector)) => sector.share(),
            _ => 1.0,
        }
    }

    /// With no association: K, or for the pair correlation 1.
    pub(crate) fn levels(&self, dimension: usize) -> Array1<f64> {
        let level = |&radius: &f64| match self.summary {
            Summary::Cumulative => self.share() * ball_volume(dimension, radius),
            Summary::Density { .. } => 1.0,
        };
        self.radii.iter().map(level).collect()
    }
}

/// One up to a half, and falling smoothly to 0 at 1.
pub(crate) fn fade(t: f64) -> f64 {
    match t {
        ..=0.5 => 1.0,
        1.0.. => 0.0,
        _ => (PI * (t - 0.5)).cos().powi(2),
    }
}
