//! Regression with the subject as the unit of evidence: a `design`, and `sandwich` errors.

mod design;
mod sandwich;

use nalgebra::DVector;

pub(crate) use design::{orthonormal, standardised};
pub use design::{Design, LinearFit};
pub use sandwich::{Contrast, Fault, Overall, Sandwich};

use super::Excess;
use crate::numeric::special::quantile;

/// The mean of one estimate for each subject, if there are two or more. Each has a variance from
/// its own points alone, and the weights are nearer to equal than those, as subjects differ.
pub(crate) fn mean_of_subjects(estimates: &[f64], variances: &[f64]) -> Option<Excess> {
    let design = Design::of_mean(&(0..estimates.len()).collect::<Vec<_>>());
    let variances = DVector::from_column_slice(variances);
    let weights = variances.add_scalar(quantile(variances.as_slice(), 0.5)).map(f64::recip);
    let linear = design.fit(&DVector::from_column_slice(estimates), &weights);
    let counting = weights.component_mul(&variances);
    let mean = Sandwich::new(&design, &linear, &counting, None).contrasts()[0].ok()?;
    let (value, variance) = (mean.estimate, mean.error.powi(2));
    Some(Excess { value, variance, slopes: [0.0; 2], freedom: mean.freedom })
}

impl Contrast {
    /// The least true value that a test at this level would find four times in five.
    pub fn detectable(&self, level: f64) -> f64 {
        self.margin(level) + self.margin(2.0 * (1.0 - super::tuning::POWER))
    }
}
