//! Ordered pairs of points, by distance and type.

use std::collections::BTreeMap;

use ndarray::{Array1, Array2, Axis};

use crate::numeric::memory::large_zeros;

/// Two strata whose points come within reach of each other, in order.
pub type StrataPair = (usize, usize);

/// Each row is a bin of distances, or a weighted sum of such bins.
#[derive(Clone)]
pub struct PairTable {
    /// The ordered pairs of points, by row and place.
    pub pairs: Array2<f64>,
    /// The pairs from one stratum to another, by row and the first class's rank.
    pub margins: BTreeMap<StrataPair, Array2<f64>>,
}

impl PairTable {
    /// New rows, each a weighted sum of these.
    pub fn through(&self, weights: &Array2<f64>) -> Self {
        let margins =
            self.margins.iter().map(|(&strata_pair, margin)| (strata_pair, weights.dot(margin)));
        Self { pairs: combine(weights, &self.pairs), margins: margins.collect() }
    }

    /// The pairs of any types in each row.
    pub fn totals(&self) -> Array1<f64> {
        let add = |sums, margin: &Array2<f64>| sums + margin.sum_axis(Axis(1));
        self.margins.values().fold(Array1::zeros(self.pairs.nrows()), add)
    }
}

/// Weighted sums along the first axis, one for each row of `weights`.
fn combine(weights: &Array2<f64>, values: &Array2<f64>) -> Array2<f64> {
    let mut sums = large_zeros((weights.nrows(), values.ncols()));
    // Most weights are 0, and a run of columns stays in the cache while all the rows are made.
    let runs = sums.axis_chunks_iter_mut(Axis(1), 2048).zip(values.axis_chunks_iter(Axis(1), 2048));
    for (mut sums, values) in runs {
        for ((to, from), &weight) in weights.indexed_iter().filter(|entry| *entry.1 != 0.0) {
            sums.row_mut(to).scaled_add(weight, &values.row(from));
        }
    }
    sums
}
