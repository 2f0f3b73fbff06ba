//! A point's own kind against all the others, as neighbours.
//!
//! With `u = log(1 + own)` and `t = log(1 + all)`, the model is `a u + c t`. Crowding alone has
//! `a = 0`. When `1 + own` doubles, `t` rises by the share `s = (1 + own) / (1 + all)` of what `u`
//! does. So with the mean of `s`, that many more neighbours have the effect `a + c s` if they are
//! of the point's own kind, and `c s` if they are not. Each of those, and their difference `a`, is
//! the slope of one column, given the right others.

use std::f64::consts::FRAC_PI_2;

use super::evidence::{Slope, Trial};
use super::profile::Profile;
use super::surroundings::{few_of, Variable};
use super::PointValues;
use crate::evidence::clustered::mean_of_subjects;
use crate::numeric::special::ratio;

/// The names of the three rows.
pub const KINDS: [&str; 3] = ["own", "other", "own - other"];

/// One row's columns. Each list is by distance.
pub struct KindColumns {
    pub tested: Vec<Variable>,
    pub given: Vec<Variable>,
    /// What turns a tested column back into `log(1 + count)`.
    pub scales: Vec<f32>,
}

/// In the order of [`KINDS`], from `u` and `t` at each distance.
pub fn contrasts(own: &[PointValues], all: &[PointValues]) -> Vec<KindColumns> {
    let share =
        |(u, t): (&PointValues, &PointValues)| mean(&paired(u, t, |u, t| libm::expf(u - t)));
    let shares = Vec::from_iter(own.iter().zip(all).map(share));
    let mixed = |mix: fn(f32, f32, f32) -> f32| {
        let at_radius = |at: usize| paired(&own[at], &all[at], |u, t| mix(u, t, shares[at]));
        Vec::from_iter((0..shares.len()).map(at_radius))
    };
    // Crowding need not act through its log, and its curvature must not pass for an effect of kind.
    let (middle, centre) = (&all[all.len() / 2], mean(&all[all.len() / 2]));
    let curvature = Vec::from_iter(middle.iter().map(|t| (t - centre).powi(2)));

    let contrast =
        |tested: Vec<PointValues>, given: Vec<PointValues>, scales: Vec<f32>| KindColumns {
            tested: tested.into_iter().map(Variable::new).collect(),
            given: few_of(&given).chain([&curvature]).cloned().map(Variable::new).collect(),
            scales,
        };
    let ones = vec![1.0; shares.len()];
    vec![
        contrast(own.to_vec(), mixed(|u, t, s| t - s * u), ones.clone()),
        contrast(mixed(|_, t, s| t / s), own.to_vec(), shares.clone()),
        contrast(own.to_vec(), all.to_vec(), ones),
    ]
}

/// The mean of one row over the responding types, as a meta-analysis with random effects. Each type
/// has its trial, and the size that a slope of 1 has.
pub fn mean_of_types(trials: &[(&Trial, f64)], radii: usize) -> Trial {
    let slopes = Vec::from_iter((0..radii).filter_map(|radius| mean_at(trials, radius)));
    let whole =
        || trials.iter().map(|one| &one.0.angles).filter(|angles| angles.len() + 1 == radii);
    let angle = |step: usize| match whole().count() {
        0 => FRAC_PI_2,
        count => whole().map(|angles| angles[step]).sum::<f64>() / count as f64,
    };
    let between = |pair: &[Slope]| (pair[0].radius..pair[1].radius).map(angle).sum();
    Trial { angles: slopes.windows(2).map(between).collect(), slopes }
}

/// The test is of the unbiased steps. It is then scaled as those are to the types' own estimates.
fn mean_at(trials: &[(&Trial, f64)], radius: usize) -> Option<Slope> {
    let (mut steps, mut variances, mut products) = (Vec::new(), Vec::new(), [0.0; 2]);
    for (trial, unit) in trials {
        let Some(slope) = trial.slopes.iter().find(|one| one.radius == radius) else { continue };
        steps.push(slope.step * unit);
        variances.push(slope.variance * unit * unit);
        products[0] += slope.estimate().powi(2) / slope.variance;
        products[1] += slope.estimate() * slope.step / slope.variance;
    }
    let scale = if products[1] > 0.0 { ratio(products[0], products[1]) } else { 1.0 };
    let excess = mean_of_subjects(&steps, &variances)?.times(scale);
    let (step, variance) = (excess.value, excess.variance);
    Some(Slope {
        radius,
        step,
        variance,
        profile: Profile::quadratic(step, 1.0),
        excess,
        stretch: 1.0,
    })
}

fn paired(a: &[f32], b: &[f32], combine: impl Fn(f32, f32) -> f32) -> PointValues {
    a.iter().zip(b).map(|(&a, &b)| combine(a, b)).collect()
}

fn mean(values: &[f32]) -> f32 {
    (values.iter().map(|&value| f64::from(value)).sum::<f64>() / values.len() as f64) as f32
}
