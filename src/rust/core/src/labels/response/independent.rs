//! A response's generalised linear model, as if its values were independent. It gives each point's
//! mean and weight, around which the estimating equations are then made linear.
//!
//! Each stratum has an intercept, which is absorbed by centring the terms within it.

use std::ops::Range;

use libm::logf;
use ndarray::{Array1, Array2};

use super::values::ResponseFamily;
use super::PointValues;
use crate::labels::model::inverse_of;
use crate::labels::tuning::PRECISION;
use crate::numeric::context::{Caution, Context};
use crate::numeric::dispatch;
use crate::numeric::simd::products::for_each_product;
use crate::numeric::simd::singles::{add_multiples, dot, exp, sum_of, update};
use crate::numeric::simd::Isa;

/// A fit ends when a further step would gain about half this much log likelihood.
const TOLERANCE: f64 = 1e-2;
const MOST_STEPS: usize = 60;
/// No chance is nearer than this to 0 or 1, and no mean count to 0.
const LEAST_MEAN: f32 = 1e-6;

/// One response's values on the responding points.
#[derive(Clone)]
pub struct Outcome<'a> {
    pub family: ResponseFamily,
    /// Numbers have the mean 0 and the variance 1.
    pub values: PointValues,
    /// The part of the linear predictor that is known: the log of any exposure.
    pub offsets: PointValues,
    /// The rows of each stratum.
    pub strata: &'a [Range<usize>],
}

/// The fit of a response whose values are taken as independent.
pub struct Independent {
    /// `mu`: the fitted mean at each point.
    pub means: PointValues,
    /// `v`: the precision that each value has on the scale of the linear predictor.
    pub weights: PointValues,
    /// `y - mu`, times the factor that makes it a term of the score. Its variance is `v`.
    pub residuals: PointValues,
    /// `alpha`, for counts whose variance is `mu + alpha mu^2`.
    pub overdispersion: f32,
}

impl Independent {
    /// By Newton's method. A normal prior on the slopes keeps a separated fit finite.
    pub fn new(outcome: &Outcome, terms: &[&[f32]], context: &Context) -> Self {
        let mut predictor = outcome.first_predictor();
        let mut fit = Self::at(outcome, &predictor);
        let mut slopes = Array1::zeros(terms.len());
        let mut centred = Vec::from_iter(terms.iter().map(|term| term.to_vec()));
        for _ in 0..MOST_STEPS {
            let gain = dispatch!(context.simd, |isa| {
                let (step, change, gain) = fit.newton_step(isa, outcome, &mut centred, &slopes);
                // Far from the fit, a step can overshoot.
                let longest = change.iter().fold(0.0, |most: f32, one| most.max(one.abs()));
                let share = (3.0 / longest).min(1.0);
                update(&mut predictor, &change, |sum, change| sum + share * change);
                slopes.scaled_add(share.into(), &step);
                fit = Self::at(outcome, &predictor);
                gain
            });
            if gain < TOLERANCE {
                return fit;
            }
        }
        context.caution(Caution::ResponseUnconverged);
        fit
    }

    #[inline(always)]
    fn at(outcome: &Outcome, predictor: &[f32]) -> Self {
        let mut means = predictor.to_vec();
        let mut weights = vec![1.0; means.len()];
        let mut residuals = outcome.values.clone();
        let mut overdispersion = 0.0;
        match outcome.family {
            ResponseFamily::Numbers => update(&mut residuals, &means, |y, mean| y - mean),
            ResponseFamily::Outcomes => {
                let chance = |log_odds: f32| 1.0 / (1.0 + exp(-log_odds));
                update(&mut means, predictor, |_, x| chance(x).clamp(LEAST_MEAN, 1.0 - LEAST_MEAN));
                update(&mut residuals, &means, |y, mean| y - mean);
                update(&mut weights, &means, |_, mean| mean * (1.0 - mean));
            }
            ResponseFamily::Counts => {
                update(&mut means, predictor, |_, log| exp(log).max(LEAST_MEAN));
                let alpha = overdispersion_of(&outcome.values, &means);
                update(&mut residuals, &means, |y, mean| (y - mean) / (1.0 + alpha * mean));
                update(&mut weights, &means, |_, mean| mean / (1.0 + alpha * mean));
                overdispersion = alpha;
            }
        }
        Self { means, weights, residuals, overdispersion }
    }

    /// The step of the `slopes`, that of the predictor, and twice the log likelihood that it gains.
    #[inline(always)]
    fn newton_step(
        &self,
        isa: impl Isa,
        outcome: &Outcome,
        terms: &mut [PointValues],
        slopes: &Array1<f64>,
    ) -> (Array1<f64>, PointValues, f64) {
        let (mut change, mut gain) = (vec![0.0; self.means.len()], 0.0);
        for stratum in outcome.strata {
            let weights = &self.weights[stratum.clone()];
            let (weight, residual) = (total(weights), total(&self.residuals[stratum.clone()]));
            for term in &mut *terms {
                let values = &mut term[stratum.clone()];
                let mean = dot(weights, values) / weight;
                update(values, weights, |value, _| value - mean);
            }
            // A little more weight steadies a stratum whose outcomes are all alike.
            let shift = residual / (weight + 0.1);
            change[stratum.clone()].fill(shift);
            gain += f64::from(shift * residual);
        }

        let mut weighted = terms.to_vec();
        let mut gradient = -PRECISION * slopes;
        for (term, slope) in weighted.iter_mut().zip(&mut gradient) {
            *slope += f64::from(dot(term, &self.residuals));
            update(term, &self.weights, |value, weight| value * weight);
        }
        let [terms, weighted] = [&*terms, &weighted].map(super::slices);
        let mut hessian = Array2::eye(terms.len()) * PRECISION;
        for_each_product(isa, [&weighted, &terms], false, |i, j, part| {
            hessian[[i, j]] += f64::from(part)
        });
        let step = inverse_of(&hessian).dot(&gradient);
        add_multiples(&mut change, &terms, &Vec::from_iter(step.iter().map(|&one| one as f32)));
        let gain = gain + step.dot(&gradient);
        (step, change, gain)
    }
}

impl Outcome<'_> {
    /// With each stratum at its own mean.
    fn first_predictor(&self) -> PointValues {
        let mut predictor = self.offsets.clone();
        for stratum in self.strata {
            let (own, size) = (&mut predictor[stratum.clone()], stratum.len() as f32);
            let mean = total(&self.values[stratum.clone()]) / size;
            let intercept = match self.family {
                ResponseFamily::Numbers => mean - total(own) / size,
                ResponseFamily::Outcomes => {
                    logf(mean.max(LEAST_MEAN) / (1.0 - mean).max(LEAST_MEAN)) - total(own) / size
                }
                ResponseFamily::Counts => {
                    logf(mean.max(LEAST_MEAN) * size / sum_of(own, own, |log, _| exp(log)))
                }
            };
            own.iter_mut().for_each(|value| *value += intercept);
        }
        predictor
    }
}

/// By moments, as `(y - mu)^2 - y` has the mean `alpha mu^2`. Each is divided by `mu` plus the mean
/// of `mu`, so that neither the largest cells nor the smallest decide.
#[inline(always)]
fn overdispersion_of(counts: &[f32], means: &[f32]) -> f32 {
    let typical = total(means) / means.len() as f32;
    let excess = sum_of(counts, means, |y, mean| ((y - mean) * (y - mean) - y) / (mean + typical));
    (excess / sum_of(means, means, |mean, _| mean * mean / (mean + typical))).max(0.0)
}

#[inline(always)]
fn total(values: &[f32]) -> f32 {
    sum_of(values, values, |value, _| value)
}
