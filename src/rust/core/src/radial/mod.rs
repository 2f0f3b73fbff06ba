//! From a spectrum on the lattice to a function of distance.
//!
//! The step is linear, and is split in two. Spectra are added into a few [`Cells`], and a matrix
//! of weights, shared by all pairs, takes the cells to the distances.

mod cells;
mod lag;
mod shapes;
mod weights;

pub use cells::{Cells, Sector};
pub(crate) use cells::{Sums, Tally};
pub use lag::LagProfile;
pub(crate) use shapes::{ball_transform, ball_volume};
pub(crate) use weights::Weights;

/// What is reported about the covariance at each distance.
#[derive(Clone, Copy)]
pub enum Summary {
    /// Its integral over the ball or sector: the C function.
    Cumulative,
    /// Its mean over directions, after smoothing by a Gaussian with this standard deviation.
    Density { bandwidth: f64 },
}

/// The functions of distance that are wanted.
pub struct Request {
    /// Increasing, and not negative.
    pub radii: Vec<f64>,
    pub summary: Summary,
    pub sector: Option<Sector>,
}
