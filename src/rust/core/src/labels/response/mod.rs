//! A value on each point of one type, as a response to its neighbours' types.
//!
//! It is the neighbour model with another likelihood: least squares for numbers, and logistic for
//! two outcomes. It has the same counts, the same variance, and the same entry of links.
//!
//! 1. `surroundings` has what all the responses of one type share, and `edge` what they lack.
//! 2. The value is regressed on the point's own covariates (`regression`). The mean residual of its
//!    own type's neighbours then carries whatever unmeasured field the values follow.
//! 3. Each type's `log(1 + count)` is scored, and the clearest enter as links (`search`).

mod edge;
mod regression;
mod search;
mod surroundings;
mod values;

use std::collections::BTreeMap;

use rayon::prelude::*;

pub use search::{Adjusted, Effect};
pub use values::Responses;

use super::sites::Sites;
use super::tuning::{FAR_MORE, FEWEST_VALUES};
use super::Labelled;
use crate::numeric::context::{Context, Result};
use crate::numeric::simd::{Singles, Vector};
use search::Search;
use surroundings::{Setting, Surroundings};

/// What is asked of some responses.
#[derive(Clone)]
pub struct ResponseQuestion {
    /// The types whose values are modelled.
    pub of: Vec<usize>,
    /// The neighbouring types to report. All are adjusted for.
    pub near: Vec<usize>,
    /// Increasing distances.
    pub radii: Vec<f64>,
    /// Whether to adjust for the same response in touching points of other types.
    pub leakage: bool,
    /// Each point's subject, if those are the units of evidence.
    pub subjects: Option<Vec<u32>>,
}

/// One response of one type.
pub struct Response {
    /// The points that have a value.
    pub points: usize,
    /// For each neighbouring type, given the others. There is none if the values are too few or
    /// all alike, or if the type is never near.
    pub partial: Vec<Option<Effect>>,
    /// The same, with no other type adjusted for.
    pub ordinary: Vec<Option<Effect>>,
    /// For each neighbouring type, whether its own values are far higher.
    pub leaky: Vec<bool>,
}

impl Labelled {
    /// By response, and then by the type that it is `of`.
    pub fn responses(
        &self,
        responses: &Responses,
        question: &ResponseQuestion,
        context: &Context,
    ) -> Result<Vec<Vec<Response>>> {
        let sites = Sites::new(self, context)?;
        let setting = Setting::new(&sites, question)?;
        let near: Vec<usize> = question.near.iter().map(|&at| self.classes.of_type[at]).collect();
        let moments: Vec<_> =
            (0..responses.count()).into_par_iter().map(|at| responses.moments(at, self)).collect();
        let points: usize =
            question.of.iter().map(|&at| self.classes.counts[self.classes.of_type[at]]).sum();
        context.plan((points * responses.count()) as f64);

        let mut found: Vec<Vec<Response>> = (0..responses.count()).map(|_| Vec::new()).collect();
        for own in question.of.iter().map(|&at| self.classes.of_type[at]) {
            // Responses that are missing at the same points have the same surroundings.
            let mut alike = BTreeMap::<Vec<usize>, Vec<usize>>::new();
            for (at, found) in found.iter_mut().enumerate() {
                let of_own = moments[at][own];
                let is_leaky = |&other: &usize| {
                    moments[at][other].mean > of_own.mean + FAR_MORE * of_own.deviation
                };
                let (none, leaky) = (vec![None; near.len()], near.iter().map(is_leaky).collect());
                found.push(Response {
                    points: of_own.count,
                    partial: none.clone(),
                    ordinary: none,
                    leaky,
                });
                if of_own.count >= FEWEST_VALUES && of_own.deviation > 0.0 {
                    alike.entry(responses.missing(at, self, own)).or_default().push(at);
                }
            }
            for (missing, members) in alike {
                let build = || Surroundings::new(&setting, own, &missing, context);
                let surroundings = context.timed("surroundings", build)?;
                let of_batch = |batch: &[usize]| {
                    let searches = Search::batch(&surroundings, responses, batch, context);
                    let effects = searches
                        .iter()
                        .map(|search| search.effects(&near, context))
                        .collect::<Result<Vec<_>>>();
                    context.advance((batch.len() * surroundings.points.len()) as f64);
                    effects
                };
                let of_all =
                    || members.par_chunks(Singles::WIDTH).map(of_batch).collect::<Result<Vec<_>>>();
                for (&at, effects) in
                    members.iter().zip(context.timed("responses", of_all)?.into_iter().flatten())
                {
                    let response = found[at].last_mut().unwrap();
                    [response.partial, response.ordinary] = effects;
                }
            }
        }
        Ok(found)
    }

    /// For the first response and the first types of the question, at the distance of this number.
    pub fn adjusted_values(
        &self,
        responses: &Responses,
        question: &ResponseQuestion,
        radius: usize,
        partial: bool,
        context: &Context,
    ) -> Result<Adjusted> {
        let sites = Sites::new(self, context)?;
        let setting = Setting::new(&sites, question)?;
        let [own, near] = [question.of[0], question.near[0]].map(|at| self.classes.of_type[at]);
        let surroundings =
            Surroundings::new(&setting, own, &responses.missing(0, self, own), context)?;
        Search::batch(&surroundings, responses, &[0], context)[0]
            .adjusted(near, radius, partial, context)
    }
}
