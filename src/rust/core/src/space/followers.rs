//! A covariate as a partner: whether a type follows it, and by how many points.
//!
//! The test is of the type's slope on the field. Its size is told as the type's points where the
//! field is above its mean, which for a factor is in one level.

use ndarray::Array2;

use super::whitened::Tally;
use super::{Field, Space};
use crate::evidence::{Finding, Test, Tests};
use crate::input::Question;
use crate::numeric::special::{ratio, signed_ratio};

/// A type's weight of points where a field is high, the weight that chance gives there, and all.
#[derive(Clone, Copy)]
struct HighCount {
    observed: f64,
    chance: f64,
    total: f64,
}

impl Space {
    /// A partner is tested without the rest of its covariate, so that a level is compared with all
    /// the others.
    pub(super) fn partner_question(&self, place: usize) -> Question {
        let (options, types) = (&self.options, self.counts.len());
        let is_other = |field: &Field| field.source != options.partners[place].source;
        let mut adjusters = self.analysis.question.adjusters[..types].to_vec();
        adjusters.extend(options.fields.iter().map(is_other));
        let process = adjusters.len() + place;
        adjusters.resize(adjusters.len() + options.partners.len(), false);
        Question { pairs: options.followers.iter().map(|&at| (at, process)).collect(), adjusters }
    }

    /// From the whitened `tests` of one field with each follower.
    pub(super) fn follower_findings(&self, tests: &Tests<Tally>, field: &Field) -> Tests {
        let share = field.high_share(&self.options.region);
        let count = |&follower: &usize| self.high_count(follower, field, share);
        let counts: Vec<HighCount> = self.options.followers.iter().map(count).collect();
        let of_test = |test: &Test<Tally>| {
            let finding = |at: (usize, usize)| {
                counts[at.1].finding(test.tallies[at], tests.ordinary.tallies[at].excess().value)
            };
            let tallies = Array2::from_shape_fn(test.tallies.dim(), finding);
            Test { tallies, angles: test.angles.clone() }
        };
        Tests { adjusted: of_test(&tests.adjusted), ordinary: of_test(&tests.ordinary) }
    }

    /// The field is high on this `share` of the window.
    fn high_count(&self, follower: usize, field: &Field, share: f64) -> HighCount {
        let (region, family) = (&self.options.region, &self.family);
        let process = &self.analysis.processes[follower];
        let is_high =
            |&point| field.is_high_at(region.unturn(family.frame.to_user(point), family.angle));
        let members = process.points.iter().zip(process.strengths.iter());
        let observed = members.filter(|one| is_high(one.0)).map(|one| one.1).sum();
        let total = process.strengths.iter().sum();
        HighCount { observed, chance: share * total, total }
    }
}

impl HighCount {
    /// The `tally` has the excess of points that the slope implies, and `unadjusted` is the same
    /// with nothing adjusted for.
    ///
    /// A type that is not linear in the field has more or fewer points there than its slope
    /// implies. That difference is kept in the proportion in which the adjusters leave the slope,
    /// so with nothing adjusted for the prediction is chance. If the count then has the other sign,
    /// it is no measure of what was tested, and the slope's own excess stands.
    fn finding(self, tally: Tally, unadjusted: f64) -> Finding {
        let excess = tally.excess();
        let left = signed_ratio(excess.value, unadjusted).clamp(0.0, 1.0);
        let counted = excess.value + left * (self.observed - self.chance - unadjusted);
        let points = if counted * excess.value > 0.0 { counted } else { excess.value };
        // As for two types, the prediction is kept above nothing.
        let least = self.observed.min(super::tuning::LEAST_PREDICTED * self.chance);
        let predicted = (self.observed - points).max(least);
        let per_point = ratio(1.0, if predicted > 0.0 { predicted } else { self.chance });
        let per_unit = match signed_ratio(self.observed - predicted, excess.value) {
            0.0 => per_point,
            points_per_unit => points_per_unit * per_point,
        };
        let range = [-1.0, (self.total * per_point - 1.0).max(1.0)];
        Finding { observed: self.observed, predicted, excess, growth: 0.0, per_unit, range }
    }
}
