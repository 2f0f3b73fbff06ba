//! Families of tapers, orthonormal on the window in unit coordinates.
//!
//! Every taper is a short sum of waves `exp(i pi q.u)` with whole `q`. That is what lets one
//! untapered transform serve them all.

mod lag_raster;
mod overlap;
mod series;
mod sine;
mod slepian;

pub use lag_raster::LagRaster;
pub use overlap::Overlap;
pub use sine::Sine;
pub use slepian::Slepian;

use crate::numeric::simd::Simd;
use crate::numeric::Point;

/// A family of orthonormal tapers.
#[derive(Clone)]
pub enum Tapers {
    /// Products of sine waves, which suit a box.
    Sine(Sine),
    /// On any other planar window.
    Slepian(Slepian),
}

impl Tapers {
    /// `M`, the number of tapers.
    #[inline(always)]
    pub fn count(&self) -> usize {
        match self {
            Self::Sine(family) => family.count(),
            Self::Slepian(family) => family.count(),
        }
    }

    /// The mean squared taper at points of the window.
    pub fn coverage(&self, points: &[Point], simd: Simd) -> Vec<f64> {
        match self {
            Self::Sine(family) => points.iter().map(|point| family.coverage(point)).collect(),
            Self::Slepian(family) => family.coverage.at_points(points, simd),
        }
    }

    /// The factor by which tapering multiplies the covariance at a lag in unit coordinates.
    pub fn lag_window(&self, lag: Point) -> f64 {
        match self {
            Self::Sine(family) => family.lag_window(lag),
            Self::Slepian(family) => family.lag_raster.at(lag),
        }
    }

    /// The integral of each taper over the window.
    pub fn integrals(&self) -> Vec<f64> {
        match self {
            Self::Sine(family) => family.integrals(),
            Self::Slepian(family) => family.integrals.clone(),
        }
    }

    /// A weighted sum of the tapers at the nodes `(i + offset) / shape`, even outside the window.
    pub fn combine(&self, weights: &[f64], shape: [usize; 3], offset: f64) -> Vec<f64> {
        let nodes =
            shape.map(|count| (0..count).map(|i| (i as f64 + offset) / count as f64).collect());
        match self {
            Self::Sine(family) => family.combine(weights, &nodes),
            Self::Slepian(family) => family.combine(weights).on_grid(&nodes[0], &nodes[2]),
        }
    }
}
