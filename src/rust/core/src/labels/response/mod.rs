//! A value on each point of one type, as a response to its neighbours' types.
//!
//! Nearby values are alike for reasons that were not measured, so the model is solved by estimating
//! equations that allow for that.
//!
//! 1. `surroundings` has the columns that all the responses of one type share, and `edge` the terms
//!    for the neighbours that are missing. `kinds` has those of own kind against others.
//! 2. `earlier` gives the means over each point's earlier neighbours, from which `equations` makes
//!    a filter and a fit. Outcomes and counts start from an `independent` fit.
//! 3. `evidence` tests each type's `log(1 + count)` as one more term, by its `profile` likelihood.
//!    The clearest types enter as links (`search`).

mod earlier;
mod edge;
mod equations;
mod evidence;
mod filter;
mod independent;
mod kinds;
mod profile;
mod search;
mod span;
mod surroundings;
#[cfg(test)]
mod tests;
mod values;

use std::collections::BTreeMap;

use rayon::prelude::*;

pub use evidence::Effect;
pub use kinds::KINDS;
pub use search::Adjusted;
pub use values::{ResponseFamily, Responses};

use super::sites::Sites;
use super::tuning::{FAR_MORE, FEWEST_VALUES};
use super::Labelled;
use crate::numeric::context::{Context, Result};
use crate::numeric::simd::{Singles, Vector};
use evidence::Trial;
use search::Search;
use surroundings::{Setting, Surroundings};
use values::ValueMoments;

/// A value for each responding point.
type PointValues = Vec<f32>;

fn slices(columns: &[PointValues]) -> Vec<&[f32]> {
    columns.iter().map(Vec::as_slice).collect()
}

/// What is asked of some responses.
#[derive(Clone)]
pub struct ResponseQuestion {
    /// The types whose values are modelled.
    pub of: Vec<usize>,
    /// The neighbouring types to report. All are adjusted for.
    pub near: Vec<usize>,
    /// Whether the neighbours are only told apart as own kind and others. `near` then counts among
    /// the [`KINDS`].
    pub conspecific: bool,
    /// The increasing distances within which neighbours are counted.
    pub radii: Vec<f64>,
    /// Whether to adjust for the same response in touching points of other types.
    pub leakage: bool,
    /// Each point's subject, if those are the units of evidence.
    pub subjects: Option<Vec<u32>>,
}

/// One response of one type.
#[derive(Default)]
pub struct Response {
    /// The number of points that have a value.
    pub points: usize,
    /// The effect of each neighbouring type, given crowding and the others. There is none if the
    /// values are too few or all alike, or if the type is never near.
    pub partial: Vec<Option<Effect>>,
    /// The effects with neither of those adjusted for.
    pub ordinary: Vec<Option<Effect>>,
    /// For each neighbouring type, whether its own values are far higher.
    pub leaky: Vec<bool>,
    /// For a conspecific question, the evidence for each kind and the size of a slope of 1.
    trials: Vec<Trial>,
    unit: f64,
}

impl Response {
    /// The mean of one conspecific response over the types that it is of.
    pub fn mean(of_types: &[Self], radii: usize) -> Self {
        let of_kind = |kind: usize| {
            let trials = of_types.iter().filter_map(|one| Some((one.trials.get(kind)?, one.unit)));
            kinds::mean_of_types(&Vec::from_iter(trials), radii).effect(1.0)
        };
        let effects = Vec::from_iter((0..KINDS.len()).map(of_kind));
        Self {
            points: of_types.iter().map(|one| one.points).sum(),
            ordinary: effects.clone(),
            partial: effects,
            leaky: vec![false; KINDS.len()],
            ..Self::default()
        }
    }

    /// Before any test, from the `moments` of each class's values.
    fn untested(moments: &[ValueMoments], own: usize, near: &[usize], can_leak: bool) -> Self {
        let bar = moments[own].mean + FAR_MORE * moments[own].deviation;
        Self {
            points: moments[own].count,
            partial: vec![None; near.len()],
            ordinary: vec![None; near.len()],
            leaky: near.iter().map(|&other| can_leak && moments[other].mean > bar).collect(),
            ..Self::default()
        }
    }

    fn test(&mut self, search: &Search, near: &[usize], conspecific: bool) -> Result<()> {
        self.unit = search.effect_unit();
        let unit = self.unit;
        let effects = |trials: &Vec<Trial>| trials.iter().map(|one| one.effect(unit)).collect();
        if conspecific {
            self.trials = search.trials_of_kinds();
            [self.partial, self.ordinary] = [&self.trials; 2].map(effects);
        } else {
            [self.partial, self.ordinary] = search.trials(near)?.each_ref().map(effects);
        }
        Ok(())
    }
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
        let near = self.near_classes(question);
        let of = Vec::from_iter(question.of.iter().map(|&at| self.classes.of_type[at]));
        let moments: Vec<_> =
            (0..responses.count()).into_par_iter().map(|at| responses.moments(at, self)).collect();
        let points: usize = of.iter().map(|&own| self.classes.counts[own]).sum();
        context.plan((points * responses.count()) as f64);

        let mut found = Vec::from_iter((0..responses.count()).map(|_| Vec::new()));
        for own in of {
            // Responses that are missing at the same points have the same surroundings.
            let mut alike = BTreeMap::<Vec<usize>, Vec<(usize, &mut Response)>>::new();
            for (at, found) in found.iter_mut().enumerate() {
                let can_leak =
                    !question.conspecific && responses.families[at] != ResponseFamily::Outcomes;
                found.push(Response::untested(&moments[at], own, &near, can_leak));
                if moments[at][own].count >= FEWEST_VALUES && moments[at][own].deviation > 0.0 {
                    let members = alike.entry(responses.missing(at, self, own)).or_default();
                    members.push((at, found.last_mut().unwrap()));
                }
            }
            for (missing, mut members) in alike {
                let numbers =
                    members.iter().any(|one| responses.families[one.0] == ResponseFamily::Numbers);
                let build = || Surroundings::new(&setting, own, &missing, numbers, context);
                let surroundings = context.timed("surroundings", build)?;
                let of_batch = |batch: &mut [(usize, &mut Response)]| {
                    let chosen = Vec::from_iter(batch.iter().map(|one| one.0));
                    let searches = Search::batch(&surroundings, responses, &chosen, context);
                    for ((_, response), search) in batch.iter_mut().zip(searches) {
                        context.proceed()?;
                        response.test(&search, &near, question.conspecific)?;
                        context.advance(surroundings.points.len() as f64);
                    }
                    Ok(())
                };
                let size = members.len().div_ceil(rayon::current_num_threads()).min(Singles::WIDTH);
                context
                    .timed("responses", || members.par_chunks_mut(size).try_for_each(of_batch))?;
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
        let (own, near) = (self.classes.of_type[question.of[0]], self.near_classes(question)[0]);
        let missing = responses.missing(0, self, own);
        let surroundings = Surroundings::new(&setting, own, &missing, true, context)?;
        Search::batch(&surroundings, responses, &[0], context)[0].adjusted(near, radius, partial)
    }

    fn near_classes(&self, question: &ResponseQuestion) -> Vec<usize> {
        let class = |&at: &usize| if question.conspecific { at } else { self.classes.of_type[at] };
        question.near.iter().map(class).collect()
    }
}
