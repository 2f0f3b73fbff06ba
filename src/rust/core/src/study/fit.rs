//! The count model of one pair, and the weight that it gives each pattern.

use nalgebra::DVector;

use super::counts::PairColumn;
use crate::evidence::clustered::{Design, LinearFit};
use crate::numeric::special::quantile;

const MOST_STEPS: usize = 50;

pub struct CountFit {
    /// The last step.
    pub linear: LinearFit,
    /// `mu`
    pub expected: DVector<f64>,
    /// The variance of each weighted response, from counting alone.
    pub counting: DVector<f64>,
    /// Whether the steps settled before their limit.
    pub converged: bool,
}

/// Iteratively reweighted least squares, for `precisions` of the log ratios at typical counts.
/// Firth's half a leverage keeps the estimate finite for a group with no pairs at all.
pub fn fit_counts(design: &Design, counts: &PairColumn, precisions: &DVector<f64>) -> CountFit {
    let shares = precisions.component_div(&counts.typical);
    let overall = (counts.observed.sum() + 0.5) / counts.predicted.sum();
    let mut effects = DVector::repeat(shares.len(), overall.ln());
    let mut leverages = DVector::zeros(shares.len());
    for step in 1.. {
        let expected = counts.predicted.component_mul(&effects.map(f64::exp));
        let padded = &counts.observed + leverages.component_mul(&shares) / 2.0;
        let working = padded.component_div(&expected).add_scalar(-1.0);
        let linear = design.fit(&(&effects + &working), &shares.component_mul(&expected));
        let change = working - linear.residuals.component_div(&linear.weights.map(f64::sqrt));
        let converged = step > 1 && change.amax() < 1e-7;
        if converged || step == MOST_STEPS {
            return CountFit { linear, expected, counting: shares, converged };
        }
        effects += &change / change.amax().max(1.0);
        leverages = linear.leverages;
    }
    unreachable!()
}

/// `tau^2`: the variance of the true log ratios between patterns, by DerSimonian and Laird's
/// moments.
fn extra_variance(design: &Design, counts: &PairColumn) -> f64 {
    // A start that is nearer to equal weights keeps a few huge images from deciding.
    let variances = counts.typical.map(f64::recip);
    let start = variances.add_scalar(quantile(variances.as_slice(), 0.5)).map(f64::recip);
    let CountFit { linear, counting, .. } = fit_counts(design, counts, &start);
    let free = linear.leverages.map(|leverage| 1.0 - leverage);
    let excess = linear.residuals.norm_squared() - free.dot(&counting);
    (excess / free.dot(&linear.weights).max(1e-12)).max(0.0)
}

/// A subject counts by its precision, and shares that among its patterns by theirs.
pub fn precisions(design: &Design, counts: &PairColumn) -> DVector<f64> {
    let extra = extra_variance(design, counts);
    let precision = |pairs: f64| 1.0 / (1.0 / pairs + extra);
    let of_patterns = counts.typical.map(precision);
    if design.within {
        return of_patterns;
    }
    let shares = of_patterns.component_div(&design.own_totals(&of_patterns));
    design.own_totals(&counts.typical).map(precision).component_mul(&shares)
}
