//! The profile likelihood of one more term's slope `beta`, which gives its estimate, its test and
//! its interval.
//!
//! With the term's score `S`, the log likelihood is `S beta - K(beta)`. For numbers `K` is
//! `I beta^2 / 2`. For outcomes and counts, it is the cumulant function of the logistic or Poisson
//! model in which the adjusted term moves each point from its fitted mean, and the intercept keeps
//! the total. Points are grouped by their value of the term, so that `K` is cheap to evaluate.

use super::values::ResponseFamily;
use crate::labels::tuning::SLOPE_PRECISION;
use crate::numeric::special::{ratio, root_of_increasing};

/// The groups of points. More would follow a skewed term more closely.
const GROUPS: usize = 24;
/// A count is the limit of ever more trials, each with a chance this small.
const LEAST_CHANCE: f64 = 1e-9;

/// Some points with about one value of the term.
#[derive(Clone, Copy, Default)]
struct Bucket {
    value: f64,
    /// The sum of their weights, which is `n p (1 - p)` for `n` trials with the chance `p`.
    weight: f64,
    chance: f64,
}

pub struct Profile {
    score: f64,
    pub information: f64,
    /// There are none for numbers.
    groups: Vec<Bucket>,
    /// The slope at which the likelihood is greatest, and its log there.
    pub estimate: f64,
    greatest: f64,
}

impl Profile {
    /// The profile for a response that is a number, which is exactly a parabola.
    pub fn quadratic(score: f64, information: f64) -> Self {
        let estimate = score / information;
        Self { score, information, groups: Vec::new(), estimate, greatest: score * estimate / 2.0 }
    }

    /// For a `column` that is the term times the `roots` of the weights, at points with these
    /// `means`.
    pub fn new(
        score: f64,
        information: f64,
        family: ResponseFamily,
        largest: f32,
        [column, roots, means]: [&[f32]; 3],
    ) -> Self {
        let mut groups = grouped(column, roots, means, largest);
        for group in &mut groups {
            let chance = if family == ResponseFamily::Outcomes { group.chance } else { 0.0 };
            group.chance = chance.clamp(LEAST_CHANCE, 1.0 - LEAST_CHANCE);
        }
        // The grouped term is given the mean 0, and the information that the whole one has.
        let sum = |of: &dyn Fn(f64) -> f64| -> f64 {
            groups.iter().map(|group| group.weight * of(group.value)).sum()
        };
        let mean = sum(&|value| value) / sum(&|_| 1.0);
        let scale = ratio(information, sum(&|value| (value - mean).powi(2))).sqrt();
        groups.iter_mut().for_each(|group| group.value = (group.value - mean) * scale);

        let mut profile = Self { score, information, groups, estimate: 0.0, greatest: 0.0 };
        profile.estimate = root_of_increasing(0.0, |slope| {
            let [_, first, second] = profile.cumulants(slope);
            [first - score, second]
        });
        profile.greatest = score * profile.estimate - profile.cumulants(profile.estimate)[0];
        profile
    }

    /// The signed root of twice the log likelihood ratio against no effect.
    pub fn signed_root(&self) -> f64 {
        (2.0 * self.greatest).max(0.0).sqrt().copysign(self.estimate)
    }

    /// The slope against which that signed root would be `root`.
    pub fn slope_at(&self, root: f64) -> f64 {
        if self.groups.is_empty() {
            return self.estimate - root / self.information.sqrt();
        }
        // The fall of the likelihood is convex in the distance from the estimate.
        let side = -root.signum();
        let first = (root.abs() / self.cumulants(self.estimate)[2].sqrt()).min(1.0);
        let distance = root_of_increasing(first, |distance| {
            let slope = self.estimate + side * distance;
            let [cumulant, gradient, _] = self.cumulants(slope);
            let fall = self.greatest - self.score * slope + cumulant;
            [fall - root * root / 2.0, side * (gradient - self.score)]
        });
        self.estimate + side * distance
    }

    /// For a term that was given this `slope` as an offset: Newton's step from there.
    pub fn step_from(&self, slope: f64) -> f64 {
        let [_, first, second] = prior(slope);
        (self.score - first) / (self.information + second)
    }

    /// `K` and its first two derivatives, with the prior's.
    fn cumulants(&self, slope: f64) -> [f64; 3] {
        let moved = |shift: f64| {
            self.groups.iter().map(move |group| (group, group.at(shift + slope * group.value)))
        };
        let shift = root_of_increasing(0.0, |shift| {
            moved(shift).fold([0.0; 2], |[a, b], (_, [gain, weight])| [a + gain, b + weight])
        });
        let [mut cumulant, mut first, of_prior] = prior(slope);
        let mut moments = [1e-300, 0.0, 0.0];
        for (group, [gain, weight]) in moved(shift) {
            cumulant += group.cumulant(shift + slope * group.value);
            first += gain * group.value;
            (0..3).for_each(|power| moments[power] += weight * group.value.powi(power as i32));
        }
        let second = (moments[2] - moments[1] * moments[1] / moments[0]).max(0.0);
        [cumulant, first, second + of_prior]
    }
}

/// Minus the log of the prior, and its first two derivatives. It is what a fraction of an event on
/// each side would add to `K`, and it keeps a separated fit finite.
fn prior(slope: f64) -> [f64; 3] {
    [slope.cosh() - 1.0, slope.sinh(), slope.cosh()].map(|part| part * SLOPE_PRECISION)
}

impl Bucket {
    /// The events that are gained when the linear predictor makes this `step`, and their variance.
    fn at(&self, step: f64) -> [f64; 2] {
        let growth = step.min(300.0).exp_m1();
        let divisor = 1.0 + self.chance * growth;
        [self.weight * growth / divisor, self.weight * (1.0 + growth) / divisor / divisor]
    }

    /// `n (log(1 - p + p exp(step)) - p step)`
    fn cumulant(&self, step: f64) -> f64 {
        let (p, limited) = (self.chance, step.min(300.0));
        let log = (p * limited.exp_m1()).ln_1p() + (step - limited);
        self.weight * (log - p * step) / (p * (1.0 - p))
    }
}

/// In equal steps of the term. Each group has the weighted means of its points.
///
/// Where a point has almost no weight, adjusting can carry the term far beyond its `largest` value.
/// That would decide the likelihood, so it is held there.
fn grouped(column: &[f32], roots: &[f32], means: &[f32], largest: f32) -> Vec<Bucket> {
    let values = Vec::from_iter(
        column.iter().zip(roots).map(|(z, root)| (z / root).clamp(-largest, largest)),
    );
    let widen = |[low, high]: [f32; 2], &value: &f32| [low.min(value), high.max(value)];
    let [low, high] = values.iter().fold([0.0; 2], widen);
    let steps = GROUPS as f32 / (high - low);
    let mut sums = [[0.0; 3]; GROUPS];
    for ((value, root), mean) in values.iter().zip(roots).zip(means) {
        let sums = &mut sums[(((value - low) * steps) as usize).min(GROUPS - 1)];
        let weight = f64::from(root * root);
        sums[0] += weight;
        sums[1] += weight * f64::from(*value);
        sums[2] += weight * f64::from(*mean);
    }
    let group = |[weight, value, chance]: [f64; 3]| Bucket {
        value: value / weight,
        weight,
        chance: chance / weight,
    };
    sums.into_iter().filter(|sums| sums[0] > 0.0).map(group).collect()
}
