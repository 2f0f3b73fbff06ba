//! Generalised estimating equations for one response (Liang and Zeger 1986).
//!
//! The working correlation is a regression of each residual on the means of `earlier` neighbours'
//! residuals. Its coefficients give a `filter`, which leaves errors that are nearly independent.
//! The values and the terms are filtered alike, and least squares then solves the equations.
//! Outcomes and counts are first made linear around their `independent` fit.

use super::earlier::{Lagged, SCALES};
use super::filter::{Filter, Filtering};
use super::independent::{Independent, Outcome};
use super::span::Span;
use super::surroundings::{Surroundings, Variable};
use super::values::ResponseFamily;
use super::PointValues;
use crate::labels::tuning::FILTER_ROUNDS;
use crate::numeric::context::Context;
use crate::numeric::dispatch;
use crate::numeric::simd::singles::{add_multiples, dot, sum_of, update};
use crate::numeric::special::ratio;

/// A response, with all that its fits share.
pub struct ResponseModel<'a> {
    pub surroundings: &'a Surroundings<'a>,
    pub outcome: Outcome<'a>,
    /// The values, if they are numbers.
    pub lagged: Option<Lagged>,
    pub context: &'a Context,
}

/// The solution for some terms.
pub struct Fit<'a> {
    pub model: &'a ResponseModel<'a>,
    /// There is none for numbers, whose weights are all 1.
    pub independent: Option<Independent>,
    /// The square root of each point's weight.
    pub roots: PointValues,
    pub filter: Filter,
    /// The filtered terms.
    terms: Span,
    /// `e`: the filtered Pearson residuals.
    pub residuals: PointValues,
    /// Their variance, and its degrees of freedom.
    pub dispersion: f64,
    pub freedom: f64,
}

/// One more column of a [`Fit`].
pub struct Addition {
    /// `z`: it is filtered, and less what the terms absorb.
    pub values: PointValues,
    pub filtering: Filtering,
    /// The largest of its own values, which are never below 0. Numbers have no use for it.
    pub largest: f32,
}

impl<'a> Fit<'a> {
    /// The `filter` is estimated too, unless it is given.
    pub fn new(model: &'a ResponseModel<'a>, terms: &[&Variable], filter: Option<Filter>) -> Self {
        let ResponseModel { surroundings, outcome, context, .. } = model;
        if let Some(values) = &model.lagged {
            let terms = Vec::from_iter(terms.iter().map(|term| term.lagged()));
            return Self::solve(model, values, &terms, vec![1.0; outcome.values.len()], filter);
        }
        let mut columns = Vec::from_iter(terms.iter().map(|term| term.values.as_slice()));
        let independent = Independent::new(outcome, &columns, context);
        let (roots, working) = linearised(outcome, &independent);
        columns.push(&working);
        let lagged = surroundings.earlier.lagged(&columns, &roots, context);
        let (values, terms) = lagged.split_last().unwrap();
        let fit = Self::solve(model, values, &Vec::from_iter(terms), roots, filter);
        Self { independent: Some(independent), ..fit }
    }

    fn solve(
        model: &'a ResponseModel<'a>,
        values: &Lagged,
        terms: &[&Lagged],
        roots: PointValues,
        given: Option<Filter>,
    ) -> Self {
        let (earlier, context) = (&model.surroundings.earlier, model.context);
        let regress = |filter: &Filter| {
            let mut columns = Vec::from_iter(terms.iter().map(|term| filter.apply(term, context)));
            // In clumps a filtered term need not have the mean 0, so there is still an intercept.
            columns.push(filter.scaled(roots.clone()));
            let span = Span::new(columns, context);
            let mut residuals = filter.apply(values, context);
            let slopes = span.remove_from(std::slice::from_mut(&mut residuals), context).remove(0);
            (span, slopes, residuals)
        };
        let rounds = if given.is_none() { FILTER_ROUNDS } else { 0 };
        let mut filter = given.unwrap_or_default();
        let (mut span, mut slopes, mut residuals) = regress(&filter);
        for _ in 0..rounds {
            let unfiltered = less(values, terms, &slopes, context);
            filter = Filter::new(&unfiltered, terms, &span, earlier, context);
            (span, slopes, residuals) = regress(&filter);
        }

        // Points count by their weights, so that a stratum with no events counts for nothing.
        let mut weights = Vec::from_iter(roots.iter().map(|root| root * root));
        earlier.leaders().iter().for_each(|&row| weights[row] = 0.0);
        let mean_square = sum_of(&weights, &residuals, |weight, e| weight * e * e)
            / sum_of(&weights, &weights, |weight, _| weight);
        let contrasts = (roots.len() - earlier.leaders().len()) as f64;
        let freedom = contrasts - (span.rank() + SCALES) as f64;
        let dispersion = ratio(f64::from(mean_square) * contrasts, freedom);
        Self {
            model,
            independent: None,
            roots,
            filter,
            terms: span,
            residuals,
            dispersion,
            freedom,
        }
    }

    /// Each of some further `columns`, unless the terms absorb it all.
    pub fn tested(&self, columns: &[&Variable]) -> Vec<Option<Addition>> {
        let ResponseModel { surroundings, context, .. } = self.model;
        let square = |column: &[f32]| dispatch!(context.simd, |_isa| dot(column, column));
        let apply = |lagged: &Lagged| {
            let filtered = self.filter.apply(lagged, context);
            (self.filter.effect_on(lagged, &filtered, context), filtered)
        };
        let (filterings, mut filtered): (Vec<_>, Vec<_>) = match self.independent {
            None => columns.iter().map(|one| apply(one.lagged())).unzip(),
            Some(_) => {
                let values = Vec::from_iter(columns.iter().map(|one| one.values.as_slice()));
                surroundings.earlier.lagged(&values, &self.roots, context).iter().map(apply).unzip()
            }
        };
        self.terms.remove_from(&mut filtered, context);
        let left = |((values, filtering), column): ((PointValues, Filtering), &&Variable)| {
            let largest = |_| column.values.iter().copied().fold(0.0, f32::max);
            let largest = self.independent.as_ref().map_or(0.0, largest);
            let is_left = square(&values) > 1e-4 * filtering.square + 1e-7;
            is_left.then_some(Addition { values, filtering, largest })
        };
        filtered.into_iter().zip(filterings).zip(columns).map(left).collect()
    }
}

impl ResponseModel<'_> {
    /// The model in which a `column` is known to have this `slope`. It serves only to refit
    /// outcomes and counts, or to fit independent values.
    pub fn with_offset(&self, column: &Variable, slope: f64) -> Self {
        let mean =
            column.values.iter().map(|&x| f64::from(x)).sum::<f64>() / column.values.len() as f64;
        let mut outcome = self.outcome.clone();
        update(&mut outcome.offsets, &column.values, |known, x| {
            known + slope as f32 * (x - mean as f32)
        });
        Self { outcome, lagged: None, ..*self }
    }
}

/// The `values`, less the `terms` times their `slopes`.
fn less(values: &Lagged, terms: &[&Lagged], slopes: &[f32], context: &Context) -> Lagged {
    let mut residuals = values.clone();
    let factors = Vec::from_iter(slopes[..terms.len()].iter().map(|slope| -slope));
    for (part, residual) in residuals.iter_mut().enumerate() {
        let parts = Vec::from_iter(terms.iter().map(|term| term[part].as_slice()));
        dispatch!(context.simd, |_isa| add_multiples(residual, &parts, &factors));
    }
    residuals
}

/// The roots of the weights, and the residuals on the scale of the linear predictor.
///
/// A small stratum's intercept would inflate the effects on outcomes, so those have the score of
/// the modified profile likelihood (Cox and Reid 1987). And among `k` outcomes with a fixed total,
/// each has `k / (k - 1)` times the variance that their mean implies.
fn linearised(outcome: &Outcome, fit: &Independent) -> (PointValues, PointValues) {
    let (mut weights, mut residuals) = (fit.weights.clone(), fit.residuals.clone());
    for stratum in outcome.strata.iter().filter(|_| outcome.family == ResponseFamily::Outcomes) {
        // A stratum whose outcomes are all alike has no weight, and must gain no score.
        let total = weights[stratum.clone()].iter().sum::<f32>() + 1e-3;
        for row in stratum.clone() {
            residuals[row] += weights[row] / total * (0.5 - fit.means[row]);
            weights[row] *= stratum.len() as f32 / (stratum.len() - 1).max(1) as f32;
        }
    }
    update(&mut residuals, &weights, |residual, weight| residual / weight);
    (weights.iter().map(|weight| weight.sqrt()).collect(), residuals)
}
