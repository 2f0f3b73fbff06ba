//! The summary function that is wanted, and the distances at which it is wanted.

use super::{Readout, Sector, Summary};

/// The function of distance that summarises how two types lie.
#[derive(Clone, Copy, Default, PartialEq)]
pub enum Function {
    /// The neighbours within a distance, over their intensity.
    K,
    /// The radius of the ball whose volume is K.
    #[default]
    L,
    /// The covariance within a distance.
    C,
    /// The pair correlation, which is the density of neighbours at a distance over their intensity.
    Pcf,
}

/// The function, and where it is wanted. Each `None` stands for the default.
#[derive(Clone, Default)]
pub struct Wanted {
    /// The summary function that curves are given in.
    pub function: Function,
    /// The distances, in increasing order. By default they suit the pattern.
    pub radii: Option<Vec<f64>>,
    /// The longest of the default distances, if no `radii` are given.
    pub longest: Option<f64>,
    /// The number of default distances, if no `radii` are given.
    pub count: Option<usize>,
    /// The bandwidth of the pair correlation's smoothing, or of a predictor's.
    pub bandwidth: Option<f64>,
    /// The directions that count, if not all do.
    pub sector: Option<Sector>,
}

impl Wanted {
    /// The user's distances, or the `usual` ones stretched to what was asked for.
    pub(crate) fn distances(&self, usual: Vec<f64>) -> Vec<f64> {
        let last = usual[usual.len() - 1];
        let longest = self.longest.unwrap_or(last);
        match (&self.radii, self.longest, self.count) {
            (Some(radii), ..) => radii.clone(),
            (None, None, None) => usual,
            _ => even_steps(usual[0] / last * longest, longest, self.count.unwrap_or(usual.len())),
        }
    }

    pub(crate) fn readout(&self, radii: &[f64], bandwidth: f64) -> Readout {
        let summary = match self.function {
            Function::Pcf => Summary::Density { bandwidth },
            _ => Summary::Cumulative,
        };
        Readout { radii: radii.to_vec(), summary, sector: self.sector }
    }
}

/// Two numbers or more, of which the ends are exact.
pub(crate) fn even_steps(from: f64, to: f64, count: usize) -> Vec<f64> {
    let step = (to - from) / (count - 1) as f64;
    (0..count - 1).map(|at| from + at as f64 * step).chain([to]).collect()
}
