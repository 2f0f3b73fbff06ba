//! The count model of one pair, and the weight that it gives each pattern.

use nalgebra::{DMatrix, DVector};

use super::counts::PairColumn;
use super::tuning::ABUNDANCE_SLOPE;
use crate::evidence::clustered::{Design, LinearFit, Sandwich};
use crate::numeric::special::quantile;

/// Most fits need under ten steps. Where the pairs lie in one or two patterns, the leverages that
/// pad the counts settle slowly.
const MOST_STEPS: usize = 500;

pub struct CountFit {
    /// The weighted least squares of the last step.
    pub linear: LinearFit,
    /// `mu`: the fitted mean of each pattern's count.
    pub expected: DVector<f64>,
    /// The variance of each weighted response, from counting alone.
    pub counting: DVector<f64>,
    /// By pattern: some independent errors of the weighted responses, each of which all may share.
    pub shared: DMatrix<f64>,
    /// Whether the steps settled before their limit.
    pub converged: bool,
}

/// The model of a pair's `counts`, with each pattern weighted by its precision.
pub fn fit(design: &Design, counts: &PairColumn) -> CountFit {
    let mut fit = fit_counts(design, counts, &precisions(design, counts));
    let effect = ((counts.observed.sum() + 0.5) / (counts.predicted.sum() + 0.5)).ln();
    fit.adjust_for(&counts.terms, ABUNDANCE_SLOPE * effect.abs(), design);
    fit
}

impl CountFit {
    /// Adjusts for some `terms` whose slopes have a normal prior with this standard `deviation`.
    ///
    /// Free slopes would cost a small cohort most of its power. With the terms `Z` that the design
    /// leaves, the slopes have the covariance `V = (Z'Z + I / deviation^2)^-1` and the mean `V
    /// Z'e`. That mean is taken out, and `V` becomes an error that the patterns share.
    fn adjust_for(&mut self, terms: &[DVector<f64>], deviation: f64, design: &Design) {
        if terms.is_empty() {
            return;
        }
        let weights = &self.linear.weights;
        let scaled =
            |term: &DVector<f64>| term.add_scalar(-term.dot(weights) / weights.sum()) * deviation;
        let fits = Vec::from_iter(terms.iter().map(|term| design.fit(&scaled(term), weights)));
        let [whole, left] = [0, 1].map(|part| {
            let columns = fits.iter().map(|fit| [&fit.response, &fit.residuals][part].clone());
            DMatrix::from_columns(&Vec::from_iter(columns))
        });
        let identity = DMatrix::identity(terms.len(), terms.len());
        // It fails only where a type's number is not known.
        let Some(factors) = (left.tr_mul(&left) + identity).cholesky() else { return };
        let slopes = factors.solve(&left.tr_mul(&self.linear.residuals));
        let changes = (&left * &slopes).component_div(&weights.map(f64::sqrt));
        self.expected.component_mul_assign(&changes.map(f64::exp));
        self.linear.response -= &whole * &slopes;
        self.linear.residuals -= left * slopes;
        let errors = factors.l().solve_lower_triangular_unchecked(&whole.transpose()).transpose();
        let columns = self.shared.column_iter().chain(errors.column_iter());
        self.shared = DMatrix::from_columns(&Vec::from_iter(columns));
    }

    /// The tests of the `design` that was fitted.
    pub fn sandwich<'a>(&'a self, design: &'a Design) -> Sandwich<'a> {
        Sandwich::new(design, &self.linear, &self.counting, Some(&self.shared))
    }
}

/// Iteratively reweighted least squares, for `precisions` of the log ratios at typical counts.
///
/// Firth's half a leverage is added to `O`, which keeps the estimate finite for a group with no
/// pairs. `Q` gains what the null hypothesis would predict for those added pairs (Sweeting, Sutton
/// and Lambert 2004). Otherwise they would make a group with a small `Q` seem to attract.
fn fit_counts(design: &Design, counts: &PairColumn, precisions: &DVector<f64>) -> CountFit {
    let shares = precisions.component_div(&counts.typical);
    let overall = (counts.observed.sum() + 0.5) / counts.predicted.sum();
    let null_ratio = if design.is_of_mean() { 1.0 } else { overall };
    let mut effects = DVector::repeat(shares.len(), overall.ln());
    let mut leverages = DVector::zeros(shares.len());
    for step in 1.. {
        let added = leverages.component_mul(&shares) / 2.0;
        let expected =
            (&counts.predicted + &added / null_ratio).component_mul(&effects.map(f64::exp));
        let working = (&counts.observed + &added).component_div(&expected).add_scalar(-1.0);
        let linear = design.fit(&(&effects + &working), &shares.component_mul(&expected));
        let change = working - linear.residuals.component_div(&linear.weights.map(f64::sqrt));
        let converged = step > 1 && change.amax() < 1e-5;
        if converged || step == MOST_STEPS {
            let expected = counts.predicted.component_mul(&effects.map(f64::exp));
            let shared = DMatrix::from_columns(&[linear.weights.map(f64::sqrt) * counts.bias]);
            return CountFit { linear, expected, counting: shares, shared, converged };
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
