//! A linked pair's probabilities with its own terms switched off, and its classes' totals kept.

use nalgebra::{Matrix2, Vector2};

use super::group::Group;
use super::logit::{row, Chunk};
use crate::evidence::links::Pair;
use crate::labels::tuning::INTERCEPT_PRECISION;
use crate::numeric::context::{Caution, Context};
use crate::numeric::dispatch;
use crate::numeric::simd::singles::{dot, exp, sum_of, update};

/// A fit of the intercepts ends at a step this small.
const TOLERANCE: f64 = 1e-3;
const MOST_STEPS: usize = 40;

pub struct Switch {
    /// The one or two ends in the group: each owner's place in the group, and the other end's
    /// class.
    pub ends: Vec<(usize, usize)>,
    /// The pair's terms.
    places: Vec<usize>,
    /// What each owner's intercept gains.
    shifts: Vector2<f64>,
}

impl Switch {
    pub fn new(group: &Group, link: Pair, context: &Context) -> Self {
        let ends = group.ends(link).map(|(owner, source)| (owner - group.classes.start, source));
        let mut switch =
            Self { ends: ends.collect(), places: group.places_of(link), shifts: Vector2::zeros() };
        if !dispatch!(context.simd, |_isa| switch.keep_totals(group)) {
            context.caution(Caution::NeighbourModelUnconverged);
        }
        switch
    }

    /// Refits the owners' intercepts, by Newton's method. Gives whether that converged.
    #[inline(always)]
    fn keep_totals(&mut self, group: &Group) -> bool {
        let mut odds = [Vec::new(), Vec::new(), Vec::new()];
        let mut observed = Vector2::zeros();
        for chunk in &group.logit.chunks {
            odds.iter_mut().zip(self.odds(group, chunk)).for_each(|(all, part)| all.extend(part));
            for (end, &(owner, _)) in self.ends.iter().enumerate() {
                observed[end] +=
                    chunk.labels.iter().filter(|&&label| label == owner).count() as f64;
            }
        }
        for _ in 0..MOST_STEPS {
            let [a, b] = self.normalised(&odds);
            let totals = [&a, &b].map(|p| f64::from(sum_of(p, p, |p, _| p)));
            let spreads = [&a, &b].map(|p| f64::from(sum_of(p, p, |p, _| p * (1.0 - p))));
            let shared = -f64::from(dot(&a, &b));
            let ridge = Matrix2::identity() * INTERCEPT_PRECISION;
            let hessian = Matrix2::new(spreads[0], shared, shared, spreads[1]) + ridge;
            let gradient = observed - Vector2::from(totals) - ridge * self.shifts;
            let step = hessian.try_inverse().unwrap_or_default() * gradient;
            self.shifts += step / step.amax().max(1.0);
            if step.amax() < TOLERANCE {
                return true;
            }
        }
        false
    }

    /// At each point: each owner's odds without the pair's terms, and the odds of all other
    /// classes.
    #[inline(always)]
    fn odds(&self, group: &Group, chunk: &Chunk) -> [Vec<f32>; 3] {
        let predictor = &group.logit.predictor;
        let mut odds = [0; 3].map(|_| vec![0.0; chunk.points.len()]);
        for class in 0..group.classes.len() {
            let probabilities = row(&chunk.probabilities, class);
            let Some(end) = self.ends.iter().position(|end| end.0 == class) else {
                update(&mut odds[2], probabilities, |sum, p| sum + p);
                continue;
            };
            for &at in self.places.iter().filter(|&&at| predictor.terms[at].owner == class) {
                let column = row(&chunk.columns, predictor.terms[at].column);
                update(&mut odds[end], column, |sum, u| {
                    sum + predictor.coefficients[at] as f32 * u
                });
            }
            update(&mut odds[end], probabilities, |linked, p| p * exp(-linked));
        }
        odds
    }

    #[inline(always)]
    fn normalised(&self, odds: &[Vec<f32>; 3]) -> [Vec<f32>; 2] {
        let factors = [0, 1].map(|end| self.shifts[end].exp() as f32);
        let mut totals = odds[2].clone();
        let mut probabilities = [odds[0].clone(), odds[1].clone()];
        for end in 0..2 {
            update(&mut totals, &odds[end], |total, odds| total + factors[end] * odds);
        }
        for end in 0..2 {
            update(&mut probabilities[end], &totals, |odds, total| factors[end] * odds / total);
        }
        probabilities
    }

    /// For each end, its owner's probability at each point of a chunk.
    #[inline(always)]
    pub fn probabilities(&self, group: &Group, chunk: &Chunk) -> [Vec<f32>; 2] {
        self.normalised(&self.odds(group, chunk))
    }
}
