//! From evidence at each distance to a pair's p-value and interval, under either baseline.
//!
//! The evidence is an [`Excess`] over what is predicted, with its variance. Against space it comes
//! from whitened counts of pairs, and for labels from the `score` of a regression. A pair's p-value
//! is Hunter's bound for its largest `|z|` over the distances. A [`Finding`] gives its size.

pub mod clustered;
mod engine;
mod excess;
mod finding;
mod hunter;
pub(crate) mod links;
pub mod mantel;
mod multiplicity;
pub mod score;
pub mod tuning;

use ndarray::{Array2, ArrayView1};

pub(crate) use engine::{Adjuster, CurveEvidence, Engine, Evidence, Examination, Partner, Subject};
pub use engine::{Estimate, Neighbours, PairCounts, Settings};
pub use excess::Excess;
pub use finding::Finding;
pub(crate) use hunter::angle_between;
pub use hunter::{critical_level, exceedance};
pub use multiplicity::Adjustment;

/// The default level of every test.
pub const USUAL_LEVEL: f64 = 0.05;

/// The same pairs, with and without adjustment.
pub struct Tests<T = Finding> {
    /// The test of what is left once the adjusters are accounted for.
    pub adjusted: Test<T>,
    /// The same test with no other type adjusted for.
    pub ordinary: Test<T>,
}

impl<T> Tests<T> {
    /// The same tests, with each tally converted.
    pub fn map<U>(&self, convert: impl Fn(&T) -> U + Copy) -> Tests<U> {
        let [adjusted, ordinary] = [&self.adjusted, &self.ordinary]
            .map(|test| Test { tallies: test.tallies.map(convert), angles: test.angles.clone() });
        Tests { adjusted, ordinary }
    }
}

/// The evidence about some pairs of types.
#[derive(Clone)]
pub struct Test<T = Finding> {
    /// What was found, with a row for each distance and a column for each pair.
    pub tallies: Array2<T>,
    /// By step between distances, and pair: the arc cosine of the two deviations' correlation.
    pub angles: Array2<f64>,
}

impl<T: Copy + Into<Finding>> Test<T> {
    /// Each finding as a standard normal deviation, by distance and pair.
    pub fn deviations(&self) -> Array2<f64> {
        self.tallies.map(|&tally| tally.into().excess.deviation())
    }

    /// For each pair, the first of the distances at which it deviates most.
    pub fn peaks(&self) -> Vec<usize> {
        self.deviations().columns().into_iter().map(peak).collect()
    }
}

/// The first place of the largest size.
pub(crate) fn peak(values: ArrayView1<f64>) -> usize {
    let larger =
        |best: usize, at: usize| if values[at].abs() > values[best].abs() { at } else { best };
    (0..values.len()).fold(0, larger)
}
