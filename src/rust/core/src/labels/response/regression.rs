//! The regression of one response on some columns, and the score of one more.
//!
//! Each stratum has an intercept, which is absorbed by centring the columns within it.

use std::ops::Range;

use ndarray::{Array1, Array2};

use super::surroundings::{PointValues, Surroundings};
use crate::evidence::clustered::mean_of_subjects;
use crate::evidence::score::{Score, Variance};
use crate::evidence::Excess;
use crate::labels::model::inverse_of;
use crate::labels::tuning::PRECISION;
use crate::numeric::context::{Caution, Context};
use crate::numeric::simd::singles::{dot, exp, sum_of, update};
use crate::numeric::special::ratio;

/// A logistic fit ends when a further step would gain about half this much log likelihood.
const TOLERANCE: f64 = 1e-3;
const MOST_STEPS: usize = 30;

/// A response's values, which are 0 and 1 or else have a variance near 1.
pub struct Outcome<'a> {
    pub surroundings: &'a Surroundings<'a>,
    pub values: PointValues,
    pub binary: bool,
    pub context: &'a Context,
}

pub struct Regression<'a> {
    outcome: &'a Outcome<'a>,
    /// The terms, centred, and the same times the weights.
    centred: Vec<PointValues>,
    weighted: Vec<PointValues>,
    inverse: Array2<f64>,
    pub coefficients: Array1<f64>,
    pub residuals: PointValues,
    /// The rate at which each mean changes with its linear predictor.
    pub weights: PointValues,
    /// A residual's variance over its weight.
    dispersion: f64,
    /// Each residual's third moment, and a common factor that takes its weight to its fourth.
    thirds: PointValues,
    fourth: f64,
}

/// One more column, less what the terms absorb, and its evidence.
pub struct Scored {
    pub column: PointValues,
    /// In the units of the column's coefficient.
    pub excess: Excess,
    /// The sum of the weights times its square.
    pub information: f64,
}

impl<'a> Regression<'a> {
    /// By Newton's method, which for numbers needs one step. The `offset` has a coefficient of 1.
    #[inline(always)]
    pub fn new(outcome: &'a Outcome<'a>, terms: &[&[f32]], offset: Option<PointValues>) -> Self {
        let (count, strata) = (outcome.values.len(), &outcome.surroundings.strata);
        let mut predictor = offset.unwrap_or_else(|| vec![0.0; count]);
        let mut fit = Self {
            outcome,
            centred: terms.iter().map(|term| term.to_vec()).collect(),
            weighted: Vec::new(),
            inverse: Array2::zeros((0, 0)),
            coefficients: Array1::zeros(terms.len()),
            residuals: Vec::new(),
            weights: vec![1.0; count],
            dispersion: 1.0,
            thirds: Vec::new(),
            fourth: 1.0,
        };
        fit.evaluate(&predictor);
        for round in 1..=if outcome.binary { MOST_STEPS } else { 1 } {
            fit.weigh_terms();
            let mut gradient = -PRECISION * fit.prior_scale() * &fit.coefficients;
            for at in 0..terms.len() {
                gradient[at] += f64::from(dot(&fit.centred[at], &fit.residuals));
            }
            let step = fit.inverse.dot(&gradient);
            let mut change = vec![0.0; count];
            let mut gain = step.dot(&gradient);
            for stratum in strata {
                let [residual, weight] =
                    [&fit.residuals, &fit.weights].map(|all| total(all, stratum));
                // A little more weight steadies a stratum whose outcomes are all alike.
                let shift = residual / (weight + f32::from(outcome.binary) * 0.1);
                change[stratum.clone()].fill(shift);
                gain += f64::from(shift * residual);
            }
            for at in 0..terms.len() {
                update(&mut change, &fit.centred[at], |sum, u| sum + step[at] as f32 * u);
            }
            // Far from the fit, a logistic step can overshoot.
            let size = (dot(&change, &change) / count as f32).sqrt();
            let share = if outcome.binary { 1.0 / size.max(1.0) } else { 1.0 };
            update(&mut predictor, &change, |sum, change| sum + share * change);
            fit.coefficients.scaled_add(share.into(), &step);
            fit.evaluate(&predictor);
            if gain < TOLERANCE {
                break;
            }
            if round == MOST_STEPS {
                outcome.context.caution(Caution::ResponseUnconverged);
            }
        }
        if outcome.binary {
            fit.weigh_terms();
        } else {
            fit.describe_residuals(count.saturating_sub(terms.len() + strata.len()).max(1));
        }
        fit
    }

    /// A least-squares fit cannot be separated, and its prior is there only for collinear terms.
    fn prior_scale(&self) -> f64 {
        if self.outcome.binary {
            1.0
        } else {
            1e-6 * self.weights.len() as f64
        }
    }

    #[inline(always)]
    fn evaluate(&mut self, predictor: &[f32]) {
        self.residuals = self.outcome.values.clone();
        if !self.outcome.binary {
            return update(&mut self.residuals, predictor, |value, mean| value - mean);
        }
        let mut chances = predictor.to_vec();
        update(&mut chances, predictor, |_, log_odds| {
            1.0 / (1.0 + exp(-log_odds.clamp(-15.0, 15.0)))
        });
        update(&mut self.residuals, &chances, |value, p| value - p);
        update(&mut self.weights, &chances, |_, p| p * (1.0 - p));
        update(&mut chances, &self.weights, |p, v| v * (1.0 - 2.0 * p));
        self.thirds = chances;
    }

    #[inline(always)]
    fn describe_residuals(&mut self, freedom: usize) {
        let (r, count) = (&self.residuals, self.residuals.len() as f32);
        self.dispersion = f64::from(dot(r, r)) / freedom as f64;
        self.thirds = vec![sum_of(r, r, |r, _| r * r * r) / count; r.len()];
        self.fourth = f64::from(sum_of(r, r, |r, _| (r * r) * (r * r)) / count);
    }

    #[inline(always)]
    fn centre(&self, column: &mut [f32]) {
        for stratum in &self.outcome.surroundings.strata {
            let (weights, values) = (&self.weights[stratum.clone()], &mut column[stratum.clone()]);
            let mean = dot(weights, values) / sum_of(weights, weights, |weight, _| weight);
            update(values, weights, |value, _| value - mean);
        }
    }

    #[inline(always)]
    fn weigh_terms(&mut self) {
        let mut centred = std::mem::take(&mut self.centred);
        let mut hessian = Array2::eye(centred.len()) * PRECISION * self.prior_scale();
        self.weighted.clear();
        for down in 0..centred.len() {
            self.centre(&mut centred[down]);
            let mut weighted = centred[down].clone();
            update(&mut weighted, &self.weights, |u, weight| u * weight);
            for across in 0..=down {
                hessian[[down, across]] += f64::from(dot(&weighted, &centred[across]));
                hessian[[across, down]] = hessian[[down, across]];
            }
            self.weighted.push(weighted);
        }
        (self.centred, self.inverse) = (centred, inverse_of(&hessian));
    }

    /// The evidence for one more column, if it varies and the subjects are enough.
    #[inline(always)]
    pub fn score(&self, column: &[f32]) -> Option<Scored> {
        let mut z = column.to_vec();
        self.centre(&mut z);
        let whole = sum_of(&self.weights, &z, |v, z| v * z * z);
        let mut crossed = Array1::zeros(self.weighted.len());
        for (sum, term) in crossed.iter_mut().zip(&self.weighted) {
            *sum = dot(term, &z).into();
        }
        for (term, &slope) in self.centred.iter().zip(&self.inverse.dot(&crossed)) {
            update(&mut z, term, |z, u| z - slope as f32 * u);
        }

        let surroundings = self.outcome.surroundings;
        let mut units = vec![[0.0; 2]; surroundings.unit_count];
        for (unit, run) in &surroundings.units {
            let z = &z[run.clone()];
            units[*unit][0] += f64::from(dot(&self.residuals[run.clone()], z));
            units[*unit][1] += f64::from(sum_of(&self.weights[run.clone()], z, |v, z| v * z * z));
        }
        let information: f64 = units.iter().map(|unit| unit[1]).sum();
        if information <= 1e-5 * f64::from(whole) + 1e-9 || self.dispersion < 1e-9 {
            return None;
        }
        let excess = match surroundings.setting.question.subjects {
            None => self.among_blocks(&z, &units, information),
            Some(_) => self.among_subjects(&units, information)?,
        };
        Some(Scored { column: z, excess, information })
    }

    /// `units` have each block's part in the score and in the information.
    #[inline(always)]
    fn among_blocks(&self, z: &[f32], units: &[[f64; 2]], information: f64) -> Excess {
        // The score is put in units of the residuals' deviation, on the side that it is skewed to.
        let third = f64::from(sum_of(&self.thirds, z, |third, z| third * z * z * z));
        let unit = self.dispersion.sqrt().copysign(third);
        let fourth =
            self.fourth * f64::from(sum_of(&self.weights, z, |v, z| v * (z * z) * (z * z)));
        let score: f64 = units.iter().map(|unit| unit[0]).sum();
        let squares =
            |of: &dyn Fn(&[f64; 2]) -> f64| units.iter().map(|unit| of(unit).powi(2)).sum::<f64>();
        let scatter = squares(&|[part, size]| part - size / information * score) / self.dispersion;
        let concentration = squares(&|[_, size]| size / information);
        // A Poisson count with these moments would have this many events, and this size.
        let events = ratio((self.dispersion * information).powi(2), fourth);
        let size = (information.powi(2) * unit.powi(3) / third).min(1e12);
        let variance = Variance::moderated(scatter, information, concentration, events);
        // Labels need the allowance for misfit, which grows with the information. Values do not.
        let excess = Score { value: score / unit, variance, information: 0.0, size }.excess();
        excess.times(unit / information)
    }

    /// Each subject has a slope of its own, and they are compared as a cohort's ratios are.
    fn among_subjects(&self, units: &[[f64; 2]], information: f64) -> Option<Excess> {
        let informed = units.iter().filter(|unit| unit[1] > 1e-6 * information);
        let (slopes, variances): (Vec<_>, Vec<_>) =
            informed.map(|[part, size]| (part / size, self.dispersion / size)).unzip();
        let mean = mean_of_subjects(&slopes, &variances)?;
        Some(Excess {
            value: mean.estimate,
            variance: mean.error.powi(2),
            slopes: [0.0; 2],
            freedom: mean.freedom,
        })
    }
}

#[inline(always)]
fn total(values: &[f32], run: &Range<usize>) -> f32 {
    sum_of(&values[run.clone()], &values[run.clone()], |value, _| value)
}
