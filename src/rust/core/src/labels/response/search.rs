//! One response's links, and each neighbouring type's effect given all the links but its own.

use std::f64::consts::LN_2;

use ndarray::Array1;

use super::regression::{Outcome, Regression, Scored};
use super::surroundings::{lane, PointValues, Surroundings};
use super::values::Responses;
use crate::evidence::links::LinkRule;
use crate::evidence::{angle_between, exceedance, peak, Excess, INTERVAL_LEVEL};
use crate::labels::covariates::standardised;
use crate::labels::tuning::MOST_RESPONSE_LINKS;
use crate::numeric::context::{Context, Result};
use crate::numeric::dispatch;
use crate::numeric::simd::singles::{dot, splat, update};
use crate::numeric::special::ratio;

/// The further steps toward the size of a clear effect. One step serves for a small one.
const EFFECT_STEPS: usize = 2;

/// What one neighbouring type does to a response, at the distance where that is clearest.
#[derive(Clone, Copy)]
pub struct Effect {
    /// The change in the mean, or in the log odds, when one plus the neighbours doubles.
    pub size: f64,
    /// At 95%.
    pub interval: [f64; 2],
    /// The number of that distance.
    pub radius: usize,
    /// In standard errors.
    pub deviation: f64,
    /// Over all the distances.
    pub p: f64,
}

/// Each point's value with all else adjusted for, beside its neighbours of one type.
pub struct Adjusted {
    /// Their number, or weight.
    pub neighbours: Vec<f64>,
    /// For two outcomes, only the means of these are chances.
    pub values: Vec<f64>,
    /// What the effect gives.
    pub fitted: Vec<f64>,
}

pub struct Search<'a> {
    outcome: Outcome<'a>,
    /// The values' mean, and the unit that they were divided by.
    mean: f64,
    unit: f64,
    /// What touching points of other types hold, if that is adjusted for.
    leaks: Vec<PointValues>,
    /// The smooth means of the first residuals, and the rate at which those fall with an effect.
    field: [PointValues; 3],
    field_slope: f32,
}

/// One neighbouring type's test.
#[derive(Clone, Copy)]
struct NeighbourTest {
    effect: Effect,
    /// That of its coefficient, which is in the outcome's units.
    slope: f64,
}

/// There is none for a class that is never near, or that is linked.
type ByClass = Vec<Option<NeighbourTest>>;

impl<'a> Search<'a> {
    /// For up to eight responses, whose fields are smoothed together.
    pub fn batch(
        surroundings: &'a Surroundings<'a>,
        responses: &Responses,
        chosen: &[usize],
        context: &'a Context,
    ) -> Vec<Self> {
        let mut searches: Vec<Self> =
            chosen.iter().map(|&at| Self::new(surroundings, responses, at, context)).collect();
        let mut residuals = vec![splat(0.0); surroundings.points.len()];
        for (at, search) in searches.iter_mut().enumerate() {
            let terms: Vec<&[f32]> =
                surroundings.terms.iter().chain(&search.leaks).map(Vec::as_slice).collect();
            let first =
                dispatch!(context.simd, |_isa| Regression::new(&search.outcome, &terms, None));
            // As working residuals, so that the field's coefficients are of order 1.
            let weight = first.weights.iter().sum::<f32>() / residuals.len() as f32;
            let scale = if search.outcome.binary { 1.0 / weight.sqrt() } else { 1.0 };
            residuals
                .iter_mut()
                .zip(&first.residuals)
                .for_each(|(lanes, residual)| lanes.0[at] = residual * scale);
            search.field_slope = weight * scale;
        }
        let means = surroundings.smooth(&residuals, context);
        for (at, search) in searches.iter_mut().enumerate() {
            search.field = [0, 1, 2].map(|scale| lane(&means[scale], at));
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
        let mean = values.iter().sum::<f64>() / values.len() as f64;
        let deviation = (values.iter().map(|value| (value - mean).powi(2)).sum::<f64>()
            / values.len() as f64)
            .sqrt();
        let binary = responses.binary[response];
        let (centre, unit) = if binary { (0.0, 1.0) } else { (mean, deviation) };
        let values = values.iter().map(|value| ((value - centre) / unit) as f32).collect();
        Self {
            outcome: Outcome { surroundings, values, binary, context },
            mean,
            unit,
            leaks: if surroundings.setting.question.leakage {
                leaks(surroundings, responses, response)
            } else {
                Vec::new()
            },
            field: Default::default(),
            field_slope: 1.0,
        }
    }

    /// The regression with a `field` and some links. A link has its counts, and their smooth means,
    /// which take its effect out of the field.
    #[inline(always)]
    fn fit(
        &self,
        field: &[PointValues; 3],
        links: &[usize],
        offset: Option<PointValues>,
    ) -> Regression<'_> {
        let surroundings = self.outcome.surroundings;
        let mut terms: Vec<&PointValues> =
            field.iter().chain(&surroundings.terms).chain(&self.leaks).collect();
        for &link in links {
            let (counts, smoothed) =
                (&surroundings.counts[link], &surroundings.smoothed_counts[link]);
            terms.extend(
                counts
                    .iter()
                    .step_by(counts.len().div_ceil(3))
                    .chain(&smoothed[smoothed.len() / 2]),
            );
        }
        Regression::new(
            &self.outcome,
            &terms.into_iter().map(Vec::as_slice).collect::<Vec<_>>(),
            offset,
        )
    }

    /// A coefficient's estimate, from a step of its `scored` column.
    ///
    /// The field holds part of any effect, as neighbours share their neighbours. So a unit of
    /// effect moves the score by `sum(z v (w - sum(gamma A w)))`, for the field's coefficients
    /// `gamma` and its smoothing `A`, and not by the whole information.
    #[inline(always)]
    fn step(&self, fit: &Regression, scored: &Scored, class: usize, radius: usize) -> Excess {
        let mut weighted = scored.column.clone();
        update(&mut weighted, &fit.weights, |z, v| z * v);
        let mut held = 0.0;
        for (scale, smoothed) in
            self.outcome.surroundings.smoothed_counts[class][radius].iter().enumerate()
        {
            held +=
                fit.coefficients[scale] * f64::from(self.field_slope * dot(&weighted, smoothed));
        }
        scored.excess.times(1.0 / (1.0 - held / scored.information).max(0.05))
    }

    #[inline(always)]
    fn test(&self, fit: &Regression, class: usize) -> Option<NeighbourTest> {
        let mut scored = Vec::new();
        for (radius, column) in self.outcome.surroundings.counts[class].iter().enumerate() {
            scored.extend(fit.score(column).map(|one| (radius, one)));
        }
        let deviations: Array1<f64> = scored.iter().map(|one| one.1.excess.deviation()).collect();
        let (radius, clearest) = scored.get(peak(deviations.view()))?;
        let mut angles = Vec::new();
        for neighbours in scored.windows(2) {
            let (a, b) = (&neighbours[0].1.column, &neighbours[1].1.column);
            angles.push(angle_between(dot(a, b).into(), [dot(a, a).into(), dot(b, b).into()]));
        }
        let deviation = clearest.excess.deviation();
        let p = exceedance(angles.as_slice().into(), deviation.abs());
        let effect = Effect { size: 0.0, interval: [0.0; 2], radius: *radius, deviation, p };
        Some(self.sized(effect, 0.0, self.step(fit, clearest, class, *radius)))
    }

    /// With the size that a `step` from this slope gives.
    fn sized(&self, effect: Effect, slope: f64, step: Excess) -> NeighbourTest {
        let slope = slope + step.value;
        let size = |slope: f64| slope * self.unit * LN_2;
        let interval = [INTERVAL_LEVEL, -INTERVAL_LEVEL].map(|z| size(slope - step.value_at(z)));
        NeighbourTest { effect: Effect { size: size(slope), interval, ..effect }, slope }
    }

    /// The regression in which a class has this slope, which is also taken out of the field.
    #[inline(always)]
    fn fit_with(&self, class: usize, radius: usize, slope: f64, links: &[usize]) -> Regression<'_> {
        let (surroundings, slope) = (self.outcome.surroundings, slope as f32);
        let mut field = self.field.clone();
        for (column, smoothed) in field.iter_mut().zip(&surroundings.smoothed_counts[class][radius])
        {
            update(column, smoothed, |mean, count| mean - slope * self.field_slope * count);
        }
        let offset = surroundings.counts[class][radius].iter().map(|count| slope * count).collect();
        self.fit(&field, links, Some(offset))
    }

    /// Takes further steps toward a clear effect's size.
    #[inline(always)]
    fn refined(
        &self,
        mut tested: NeighbourTest,
        class: usize,
        links: &[usize],
        entry: &LinkRule,
    ) -> Effect {
        let radius = tested.effect.radius;
        for _ in 0..if entry.is_clear(tested.effect.deviation) { EFFECT_STEPS } else { 0 } {
            // The first step of a logistic fit from no effect can be far too long.
            let slope =
                if self.outcome.binary { tested.slope.clamp(-3.0, 3.0) } else { tested.slope };
            let fit = self.fit_with(class, radius, slope, links);
            let Some(scored) = fit.score(&self.outcome.surroundings.counts[class][radius]) else {
                break;
            };
            tested = self.sized(tested.effect, slope, self.step(&fit, &scored, class, radius));
        }
        tested.effect
    }

    /// The links, and each class's test with them all and with none.
    #[inline(always)]
    fn find_links(&self, context: &Context) -> Result<(Vec<usize>, [ByClass; 2])> {
        let classes = self.outcome.surroundings.counts.len();
        let (mut entry, mut links, mut ordinary) = (LinkRule::new(classes), Vec::new(), None);
        loop {
            context.proceed()?;
            let fit = self.fit(&self.field, &links, None);
            let (mut tests, mut deviations) = (Vec::new(), Vec::new());
            for class in 0..classes {
                tests.push(if links.contains(&class) { None } else { self.test(&fit, class) });
                // Every link has the response as its other end, so one enters in a round.
                deviations.extend(
                    tests[class].as_ref().map(|one| ((class, classes), one.effect.deviation)),
                );
            }
            let ordinary = ordinary.get_or_insert_with(|| tests.clone());
            match entry.entering(deviations, |_, _| false).first() {
                Some(link) if links.len() < MOST_RESPONSE_LINKS => links.push(link.0),
                _ => return Ok((links, [tests, std::mem::take(ordinary)])),
            }
        }
    }

    /// The partial and the ordinary effect of each of these classes.
    pub fn effects(&self, near: &[usize], context: &Context) -> Result<[Vec<Option<Effect>>; 2]> {
        dispatch!(context.simd, |_isa| {
            let (links, [partial, ordinary]) = self.find_links(context)?;
            let entry = LinkRule::new(partial.len());
            let mut effects = [Vec::new(), Vec::new()];
            for &class in near {
                context.proceed()?;
                let others: Vec<usize> =
                    links.iter().copied().filter(|&link| link != class).collect();
                let mut plain = None;
                if let Some(tested) = ordinary[class] {
                    plain = Some(self.refined(tested, class, &[], &entry));
                }
                let tested = match links.contains(&class) && !others.is_empty() {
                    true => self.test(&self.fit(&self.field, &others, None), class),
                    false => partial[class],
                };
                effects[0].push(match tested {
                    _ if others.is_empty() => plain,
                    Some(tested) => Some(self.refined(tested, class, &others, &entry)),
                    None => None,
                });
                effects[1].push(plain);
            }
            Ok(effects)
        })
    }

    /// For one class, at the distance of this number.
    pub fn adjusted(
        &self,
        class: usize,
        radius: usize,
        partial: bool,
        context: &Context,
    ) -> Result<Adjusted> {
        let mut links = if partial { self.find_links(context)?.0 } else { Vec::new() };
        links.retain(|&link| link != class);
        let effect = self.effects(&[class], context)?[usize::from(!partial)][0];
        let slope = effect.map_or(0.0, |effect| ratio(effect.size, self.unit * LN_2));
        let counts: Vec<f64> =
            self.outcome.surroundings.counts[class][radius].iter().map(|&w| w.into()).collect();
        let centre = counts.iter().sum::<f64>() / counts.len() as f64;
        let fitted_at = |count: &f64| match self.outcome.binary {
            true => 1.0 / (1.0 + (1.0 / self.mean - 1.0) * (-slope * (count - centre)).exp()),
            false => self.mean + self.unit * slope * (count - centre),
        };
        let fitted: Vec<f64> = counts.iter().map(fitted_at).collect();
        let residuals = self.fit_with(class, radius, slope, &links).residuals;
        Ok(Adjusted {
            neighbours: counts.iter().map(|count| count.exp_m1()).collect(),
            values: fitted
                .iter()
                .zip(residuals)
                .map(|(fitted, residual)| fitted + self.unit * f64::from(residual))
                .collect(),
            fitted,
        })
    }
}

/// The sum and the largest of the values of each point's touching points of other types. A value
/// may be a count or its log, and between them these follow either.
fn leaks(surroundings: &Surroundings, responses: &Responses, response: usize) -> Vec<PointValues> {
    let mut values = vec![0.0; surroundings.setting.sites.labels.len()];
    responses.stored(response).for_each(|(point, value)| values[point] = value);
    let combined = |combine: fn(f64, f64) -> f64| {
        let of_point = |touching: &Vec<u32>| {
            let known =
                touching.iter().map(|&at| values[at as usize]).filter(|value| !value.is_nan());
            known.reduce(combine).unwrap_or(0.0)
        };
        standardised(&surroundings.touching.iter().map(of_point).collect::<Vec<_>>())
    };
    vec![combined(|a, b| a + b), combined(f64::max)]
}
