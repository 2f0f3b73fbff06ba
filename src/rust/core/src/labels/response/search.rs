//! One response's links, and each neighbouring type's effect given all the links but its own.

use std::f64::consts::LN_2;
use std::mem::take;
use std::slice::from_ref;

use super::equations::{Fit, ResponseModel};
use super::evidence::Trial;
use super::independent::{Independent, Outcome};
use super::surroundings::{few_of, Surroundings, Variable};
use super::values::{ResponseFamily, Responses};
use super::PointValues;
use crate::evidence::links::LinkRule;
use crate::labels::covariates::standardised;
use crate::labels::tuning::MOST_RESPONSE_LINKS;
use crate::numeric::context::{Context, Result};

/// Each point's value with all else adjusted for, beside its neighbours of one type.
pub struct Adjusted {
    /// The number or the weight of each point's neighbours.
    pub neighbours: Vec<f64>,
    /// The adjusted values. For two outcomes, only their means are chances.
    pub values: Vec<f64>,
    /// The values that the effect alone gives.
    pub fitted: Vec<f64>,
}

/// One response of one type.
pub struct Search<'a> {
    model: ResponseModel<'a>,
    /// The values' mean, and the unit that they were divided by.
    mean: f64,
    unit: f64,
    /// What touching points of other types hold, if that is adjusted for.
    leaks: Vec<Variable>,
}

impl<'a> Search<'a> {
    /// For a few responses, whose numbers are lagged together.
    pub fn batch(
        surroundings: &'a Surroundings<'a>,
        responses: &Responses,
        chosen: &[usize],
        context: &'a Context,
    ) -> Vec<Self> {
        let mut searches = Vec::from_iter(
            chosen.iter().map(|&at| Self::new(surroundings, responses, at, context)),
        );
        let is_numbers =
            |search: &&mut Self| search.model.outcome.family == ResponseFamily::Numbers;
        let mut numbers = Vec::from_iter(searches.iter_mut().filter(is_numbers));
        let values = Vec::from_iter(numbers.iter().map(|one| &one.model.outcome.values[..]));
        let lagged = surroundings.unweighted(&values, context);
        for (search, lagged) in numbers.iter_mut().zip(lagged) {
            search.model.lagged = Some(lagged);
            surroundings.lag(&mut Vec::from_iter(&mut search.leaks), context);
        }
        searches
    }

    fn new(
        surroundings: &'a Surroundings<'a>,
        responses: &Responses,
        response: usize,
        context: &'a Context,
    ) -> Self {
        let mut values = vec![0.0; surroundings.points.len()];
        for (point, value) in responses.stored(response) {
            surroundings.row_of(point).into_iter().for_each(|row| values[row] = value);
        }
        let count = values.len() as f64;
        let mean = values.iter().sum::<f64>() / count;
        let deviation = (values.iter().map(|x| (x - mean).powi(2)).sum::<f64>() / count).sqrt();
        let family = responses.families[response];
        let (centre, unit) =
            if family == ResponseFamily::Numbers { (mean, deviation) } else { (0.0, 1.0) };
        let outcome = Outcome {
            family,
            values: values.iter().map(|value| ((value - centre) / unit) as f32).collect(),
            offsets: offsets(surroundings, responses),
            strata: &surroundings.strata,
        };
        let leaks = match surroundings.setting.question.leakage {
            true => leaks(surroundings, responses, response),
            false => Vec::new(),
        };
        Self {
            model: ResponseModel { surroundings, outcome, lagged: None, context },
            mean,
            unit,
            leaks,
        }
    }

    /// The size of the effect that a slope of 1 is.
    pub fn effect_unit(&self) -> f64 {
        self.unit * LN_2
    }

    /// The terms of the ordinary table, and some more.
    fn terms<'b>(&'b self, more: impl IntoIterator<Item = &'b Variable>) -> Vec<&'b Variable> {
        self.model.surroundings.terms.iter().chain(&self.leaks).chain(more).collect()
    }

    /// The terms of the adjusted table: crowding, and the counts of some `links`.
    fn adjusting_terms(&self, links: impl Iterator<Item = usize>) -> Vec<&Variable> {
        let Surroundings { crowding, counts, .. } = self.model.surroundings;
        self.terms(crowding.iter().chain(links.flat_map(|link| few_of(&counts[link]))))
    }

    /// The test of a term that may be strong, given some others. The filter comes from the fit that
    /// has the term, or it would take much of the effect for a field.
    fn trial_of_link(&self, tested: &[Variable], given: &[&Variable]) -> Trial {
        let with = Vec::from_iter(given.iter().copied().chain(few_of(tested)));
        let filter = Fit::new(&self.model, &with, None).filter;
        let mut trial =
            Fit::new(&self.model, given, Some(filter.clone())).trials(&[tested]).remove(0);
        // For a strong effect, the weights of outcomes and counts are far from those with none.
        for slope in trial.slopes.iter_mut().filter(|_| self.model.lagged.is_none()) {
            let (column, first) = (&tested[slope.radius], slope.profile.estimate);
            let moved = self.model.with_offset(column, first);
            let again = Fit::new(&moved, given, Some(filter.clone())).trials(&[from_ref(column)]);
            let step = again[0].slopes.first().map_or(0.0, |one| one.profile.step_from(first));
            // A weak effect needs no such step, and its noise must not decide the factor.
            slope.stretch += (step * first / (first * first + slope.variance)).clamp(-0.5, 1.0);
        }
        trial
    }

    /// Each class's trial, given some `terms`. Those of the `links` are left empty.
    fn trials_given(&self, terms: &[&Variable], links: &[usize]) -> Vec<Trial> {
        let counts = self.model.surroundings.counts.iter().enumerate();
        let tested =
            counts.map(|(at, columns)| if links.contains(&at) { &[][..] } else { columns });
        Fit::new(&self.model, terms, None).trials(&Vec::from_iter(tested))
    }

    /// The links, and each class's adjusted trial and its ordinary one. One link enters in a round.
    fn find_links(&self) -> Result<(Vec<usize>, [Vec<Trial>; 2])> {
        let ordinary = self.trials_given(&self.terms([]), &[]);
        let (rule, mut links) = (LinkRule::new(ordinary.len()), Vec::new());
        loop {
            self.model.context.proceed()?;
            let trials = self.trials_given(&self.adjusting_terms(links.iter().copied()), &links);
            // Given crowding, more of one type is less of the rest. The type that also matters
            // without it is the simpler cause, so the part that both tests share counts twice.
            let claim = |(class, trial): (usize, &Trial)| {
                let z = trial.deviation().filter(|&z| rule.is_clear(z))?;
                let shared = (z * ordinary[class].deviation().unwrap_or(0.0)).clamp(0.0, z * z);
                Some((class, z * z + shared))
            };
            let claims = trials.iter().enumerate().filter_map(claim);
            match claims.max_by(|a, b| a.1.total_cmp(&b.1)) {
                Some((class, _)) if links.len() < MOST_RESPONSE_LINKS => links.push(class),
                _ => return Ok((links, [trials, ordinary])),
            }
        }
    }

    /// The adjusted and the ordinary trial of each of the `near` classes.
    pub fn trials(&self, near: &[usize]) -> Result<[Vec<Trial>; 2]> {
        let (links, [mut adjusted, mut ordinary]) = self.find_links()?;
        for &class in links.iter().filter(|link| near.contains(link)) {
            self.model.context.proceed()?;
            let tested = &self.model.surroundings.counts[class];
            let others = links.iter().copied().filter(|&link| link != class);
            adjusted[class] = self.trial_of_link(tested, &self.adjusting_terms(others));
            ordinary[class] = self.trial_of_link(tested, &self.terms([]));
        }
        let reported = |mut all: Vec<Trial>| near.iter().map(|&at| take(&mut all[at])).collect();
        Ok([adjusted, ordinary].map(reported))
    }

    /// The trial of each of the `kinds`.
    pub fn trials_of_kinds(&self) -> Vec<Trial> {
        let kinds = self.model.surroundings.kinds.iter();
        kinds.map(|kind| self.trial_of_link(&kind.tested, &self.terms(&kind.given))).collect()
    }

    /// For one class or kind, at the distance of this number. Unless it is `partial`, no other type
    /// is adjusted for.
    pub fn adjusted(&self, near: usize, radius: usize, partial: bool) -> Result<Adjusted> {
        let ResponseModel { surroundings, outcome, context, .. } = &self.model;
        let (tested, given, scale) = match surroundings.kinds.get(near) {
            Some(kind) => (&kind.tested, self.terms(&kind.given), kind.scales[radius]),
            None if partial => {
                let others = self.find_links()?.0.into_iter().filter(|&link| link != near);
                (&surroundings.counts[near], self.adjusting_terms(others), 1.0)
            }
            None => (&surroundings.counts[near], self.terms([]), 1.0),
        };
        let trial = self.trial_of_link(tested, &given);
        let found = trial.slopes.iter().find(|slope| slope.radius == radius);
        let slope = found.map_or(0.0, |found| found.estimate());

        let counts = &tested[radius].values;
        let moved = self.model.with_offset(&tested[radius], slope).outcome;
        let terms = Vec::from_iter(given.iter().map(|term| term.values.as_slice()));
        let means = Independent::new(&moved, &terms, context).means;
        let changes =
            moved.offsets.iter().zip(&outcome.offsets).map(|(with, without)| with - without);
        let fitted = Vec::from_iter(changes.map(|change| self.moved_mean(change.into())));
        let residual = |row: usize| f64::from(outcome.values[row] - means[row]) * self.unit;
        Ok(Adjusted {
            neighbours: counts.iter().map(|count| f64::from(count * scale).exp_m1()).collect(),
            values: fitted.iter().enumerate().map(|(row, mean)| mean + residual(row)).collect(),
            fitted,
        })
    }

    /// The values' mean after this `change` of the linear predictor.
    fn moved_mean(&self, change: f64) -> f64 {
        match self.model.outcome.family {
            ResponseFamily::Numbers => self.mean + self.unit * change,
            ResponseFamily::Outcomes => 1.0 / (1.0 + (1.0 / self.mean - 1.0) * (-change).exp()),
            ResponseFamily::Counts => self.mean * change.exp(),
        }
    }
}

/// The log of each point's exposure, less the mean of those logs.
fn offsets(surroundings: &Surroundings, responses: &Responses) -> PointValues {
    let Some(exposure) = &responses.exposure else { return vec![0.0; surroundings.points.len()] };
    let order = &surroundings.setting.sites.grid.order;
    let log = |&place: &u32| exposure[order[place as usize] as usize].ln();
    let logs = Vec::from_iter(surroundings.points.iter().map(log));
    let mean = logs.iter().sum::<f64>() / logs.len() as f64;
    logs.iter().map(|log| (log - mean) as f32).collect()
}

/// The sum and the largest of the values of each point's touching points of other types. A value
/// may be a count or its log, and between them these follow either. The model of counts is on the
/// log scale, so there they enter by their logs.
fn leaks(surroundings: &Surroundings, responses: &Responses, response: usize) -> Vec<Variable> {
    let mut values = vec![0.0; surroundings.setting.sites.labels.len()];
    responses.stored(response).for_each(|(point, value)| values[point] = value);
    let is_counts = responses.families[response] == ResponseFamily::Counts;
    let combined = |combine: fn(f64, f64) -> f64| {
        let of_point = |touching: &Vec<u32>| {
            let known =
                touching.iter().map(|&at| values[at as usize]).filter(|value| !value.is_nan());
            let combined = known.reduce(combine).unwrap_or(0.0);
            if is_counts {
                combined.ln_1p()
            } else {
                combined
            }
        };
        Variable::new(standardised(&Vec::from_iter(surroundings.touching.iter().map(of_point))))
    };
    vec![combined(|a, b| a + b), combined(f64::max)]
}
