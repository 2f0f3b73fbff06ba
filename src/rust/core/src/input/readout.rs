//! What is read from a covariance: at which distances, in which directions, and how it is summed.

use std::f64::consts::TAU;

use ndarray::Array1;

use crate::numeric::balls::{ball_transform, ball_volume, sphere_mean};

/// Directions of the step from a point of type `i` to one of type `j`, in radians.
#[derive(Clone, Copy)]
pub struct Sector {
    /// In radians anticlockwise from the x axis.
    pub begin: f64,
    /// The direction at which the sector ends, which must be greater than `begin`.
    pub end: f64,
}

impl Sector {
    /// The sector's width in radians.
    pub fn angle(self) -> f64 {
        self.end - self.begin
    }

    /// Its share of all directions.
    pub fn share(self) -> f64 {
        self.angle() / TAU
    }
}

/// What is reported about the covariance at each distance.
#[derive(Clone, Copy)]
pub enum Summary {
    /// Its integral over the ball or sector: the C function.
    Cumulative,
    /// Its mean over directions, after smoothing by a Gaussian with this standard deviation.
    Density {
        /// The standard deviation of the smoothing, in the user's units.
        bandwidth: f64,
    },
}

/// The functions of distance that are wanted.
#[derive(Clone)]
pub struct Readout {
    /// The distances, which must increase and not be negative.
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

impl Readout {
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
