//! One pattern's row in a cohort's counts.

use ndarray::{Array1, Array2, Axis};

use super::CohortCounts;
use crate::numeric::context::{Context, Result};
use crate::plan::{Plan, Planned};
use crate::space::tuning::LEAST_PREDICTED;

impl Plan {
    /// The pairs of points within `radius`, for each reported pair of types. Two points of one
    /// type count once.
    pub fn cohort_counts(&self, radius: f64, context: &Context) -> Result<CohortCounts> {
        let mut counts = self.pair_counts(&[radius], context)?;
        let labels = match self.planned() {
            Planned::Labels(labelled) => Some(labelled),
            Planned::Space(_) => None,
        };
        // A linear prediction can fall below nothing.
        let floor =
            |value: &mut f64, chance: &f64| *value = at_least(*value, LEAST_PREDICTED * chance);
        counts.predicted.zip_mut_with(&counts.chance, floor);
        let of_pairs = |value: &dyn Fn(usize, usize) -> f64| {
            Array1::from_iter(self.pairs().iter().map(|&(i, j)| value(i, j))).insert_axis(Axis(0))
        };
        let ends = of_pairs(&|i, j| if i == j { 2.0 } else { 1.0 });
        let once = |pairs: Array2<f64>| pairs.mapv(|count| at_least(count, 0.0)) / &ends;
        // Labels are dealt without replacement.
        let points = self.counts().iter().sum::<usize>() as f64;
        let left =
            |at: usize| 1.0 - f64::from(labels.is_some()) * self.counts()[at] as f64 / points;
        Ok(CohortCounts {
            observed: once(counts.observed),
            predicted: once(counts.predicted),
            chance: once(counts.chance),
            dispersion: of_pairs(&|i, j| left(i) * left(j)),
        })
    }
}

/// Unlike `max`, this keeps a NaN.
fn at_least(value: f64, least: f64) -> f64 {
    if value < least {
        least
    } else {
        value
    }
}
