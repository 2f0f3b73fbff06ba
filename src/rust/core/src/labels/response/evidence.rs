//! The evidence for one more term of a [`Fit`], at each distance.
//!
//! For the adjusted column `z` and the residuals `e`, the score is `S = z'e` and the information is
//! `I = z'z`. The variance `V` of `S` comes from blocks or from subjects. The statistic is the
//! signed root of the `profile` likelihood's ratio, whose variance is `V / I`.

use ndarray::Array1;

use super::equations::{Addition, Fit};
use super::profile::Profile;
use super::surroundings::Variable;
use super::values::ResponseFamily;
use super::PointValues;
use crate::evidence::clustered::mean_of_subjects;
use crate::evidence::tuning::PRIOR_BLOCKS;
use crate::evidence::{angle_between, critical_level, exceedance, peak, Excess, USUAL_LEVEL};
use crate::labels::tuning::FIELD_EXCESS;
use crate::numeric::dispatch;
use crate::numeric::simd::singles::{dot, sum_of};
use crate::numeric::simd::{Singles, Vector};
use crate::numeric::special::ratio;

/// What one neighbouring type does to a response, at the distance where that is clearest.
#[derive(Clone, Copy)]
pub struct Effect {
    /// The change in the mean, the log odds or the log rate when one plus the neighbours doubles.
    pub size: f64,
    /// The sizes that the test would not reject at 5%.
    pub interval: [f64; 2],
    /// The number of that distance.
    pub radius: usize,
    /// The normal deviation there.
    pub deviation: f64,
    /// The p-value, which allows for all the distances.
    pub p: f64,
}

/// The evidence at one distance.
pub struct Slope {
    /// The number of that distance.
    pub radius: usize,
    /// `S / I`, which is unbiased where there is no effect, and its variance.
    pub step: f64,
    pub variance: f64,
    pub profile: Profile,
    /// The profile's signed root.
    pub excess: Excess,
    /// The factor from the profile's slopes to those of the whole equations, if they were solved.
    pub stretch: f64,
}

impl Slope {
    pub fn estimate(&self) -> f64 {
        self.stretch * self.profile.estimate
    }
}

/// The evidence at each distance that has any.
#[derive(Default)]
pub struct Trial {
    pub slopes: Vec<Slope>,
    /// Between each and the next, the arc cosine of their correlation.
    pub angles: Vec<f64>,
}

impl Trial {
    fn clearest(&self) -> Option<&Slope> {
        let deviations = Array1::from_iter(self.slopes.iter().map(|one| one.excess.deviation()));
        self.slopes.get(peak(deviations.view()))
    }

    /// The largest, with its sign.
    pub fn deviation(&self) -> Option<f64> {
        Some(self.clearest()?.excess.deviation())
    }

    /// For a slope of 1 that has the size `unit`. The interval has the test's own level over the
    /// distances, so it leaves out 0 exactly when `p` is under 5%.
    pub fn effect(&self, unit: f64) -> Option<Effect> {
        let Slope { radius, profile, excess, stretch, .. } = self.clearest()?;
        let unit = unit * stretch;
        let level = critical_level(self.angles.as_slice().into(), USUAL_LEVEL);
        Some(Effect {
            size: unit * profile.estimate,
            interval: [level, -level].map(|z| unit * profile.slope_at(excess.value_at(z))),
            radius: *radius,
            deviation: excess.deviation(),
            p: exceedance(self.angles.as_slice().into(), excess.deviation().abs()),
        })
    }
}

/// For each residual, the third moment that the profile does not allow for, and the fourth moment.
struct HigherMoments {
    thirds: PointValues,
    fourths: PointValues,
}

impl Fit<'_> {
    /// For each of some `terms`, which has a column for each distance.
    pub fn trials(&self, terms: &[&[Variable]]) -> Vec<Trial> {
        if self.freedom < 3.0 || self.dispersion < 1e-9 {
            return terms.iter().map(|_| Trial::default()).collect();
        }
        let (moments, simd) = (self.moments(), self.model.context.simd);
        let mut trials = Vec::new();
        for batch in terms.chunks(Singles::WIDTH) {
            let columns = Vec::from_iter(batch.iter().copied().flatten());
            let mut adjusted = self.tested(&columns).into_iter();
            for term in batch {
                let columns = Vec::from_iter(adjusted.by_ref().take(term.len()));
                trials.push(dispatch!(simd, |_isa| self.trial(&columns, &moments)));
            }
        }
        trials
    }

    /// Numbers have their own moments. Outcomes have a binomial's, and counts a negative
    /// binomial's.
    fn moments(&self) -> HigherMoments {
        let (e, count) = (&self.residuals, self.residuals.len());
        let Some(independent) = &self.independent else {
            let third = sum_of(e, e, |e, _| e * e * e) / count as f32;
            let fourth = sum_of(e, e, |e, _| (e * e) * (e * e)) / count as f32;
            return HigherMoments { thirds: vec![third; count], fourths: vec![fourth; count] };
        };
        let alpha = independent.overdispersion;
        let plain = if self.model.outcome.family == ResponseFamily::Counts {
            3.0 + 6.0 * alpha
        } else {
            0.0
        };
        let dispersion = self.dispersion as f32;
        let fourth = |root: &f32| dispersion * dispersion * (plain + 1.0 / (root * root));
        HigherMoments {
            thirds: self
                .roots
                .iter()
                .map(|root| alpha * root * dispersion * dispersion.sqrt())
                .collect(),
            fourths: self.roots.iter().map(fourth).collect(),
        }
    }

    #[inline(always)]
    fn trial(&self, columns: &[Option<Addition>], moments: &HigherMoments) -> Trial {
        let (mut trial, mut last) = (Trial::default(), None::<(&PointValues, f64)>);
        for (radius, column) in columns.iter().enumerate() {
            let Some(column) = column else { continue };
            let Some(slope) = self.slope(radius, column, moments) else { continue };
            let (z, information) = (&column.values, slope.profile.information);
            if let Some((earlier, square)) = last {
                trial.angles.push(angle_between(dot(earlier, z).into(), [square, information]));
            }
            trial.slopes.push(slope);
            last = Some((z, information));
        }
        trial
    }

    /// There is none if the subjects are too few.
    #[inline(always)]
    fn slope(&self, radius: usize, column: &Addition, moments: &HigherMoments) -> Option<Slope> {
        let (surroundings, z) = (self.model.surroundings, &column.values);
        let mut units = vec![[0.0; 2]; surroundings.unit_count];
        for (unit, run) in &surroundings.units {
            let z = &z[run.clone()];
            units[*unit][0] += f64::from(dot(&self.residuals[run.clone()], z));
            units[*unit][1] += f64::from(dot(z, z));
        }
        let information: f64 = units.iter().map(|unit| unit[1]).sum();
        let score = match surroundings.setting.question.subjects {
            None => self.among_blocks(column, &units, information, moments),
            Some(_) => self.among_subjects(&units, information)?,
        };
        let profile = match &self.independent {
            None => Profile::quadratic(score.value, information),
            Some(fit) => {
                let family = self.model.outcome.family;
                Profile::new(
                    score.value,
                    information,
                    family,
                    column.largest,
                    [z, &self.roots, &fit.means],
                )
            }
        };
        let excess = Excess { value: profile.signed_root(), ..score.times(information.powf(-0.5)) };
        let (step, variance) = (score.value / information, score.variance / information.powi(2));
        Some(Slope { radius, step, variance, profile, excess, stretch: 1.0 })
    }

    /// `S`, from `units` that have each block's part in it and in `I`.
    #[inline(always)]
    fn among_blocks(
        &self,
        Addition { values: z, filtering, .. }: &Addition,
        units: &[[f64; 2]],
        information: f64,
        moments: &HigherMoments,
    ) -> Excess {
        let score: f64 = units.iter().map(|unit| unit[0]).sum();
        let null_variance = self.dispersion * information;
        // Numbers have the variance that the term would leave.
        let explained = if self.independent.is_none() { score * score } else { 0.0 };
        let modelled = (self.freedom * null_variance - explained) / (self.freedom - 1.0);

        let modelled = modelled.max(1e-9 * null_variance);

        // The blocks' parts are measured from their shares of S, which costs them `concentration`.
        let squares =
            |of: &dyn Fn(&[f64; 2]) -> f64| units.iter().map(|unit| of(unit).powi(2)).sum::<f64>();
        let concentration = squares(&|[_, size]| size / information);
        let free = (1.0 - concentration).max(1e-9);
        let scatter = squares(&|[part, size]| part - size / information * score) / free;
        // A Poisson count with these moments would have this many events.
        let fourth = sum_of(&moments.fourths, z, |fourth, z| fourth * (z * z) * (z * z));
        let events = ratio(null_variance.powi(2), fourth.into());
        let blocks = free * ratio(events, concentration * events + 2.0);
        // The model's variance is exact with no filter. But what a filter leaves of a smooth column
        // is like what it leaves of the field. That raises the variance, and makes it less sure.
        let modelled = modelled * (1.0 + FIELD_EXCESS * (1.0 - filtering.share));
        let prior = PRIOR_BLOCKS * filtering.share;
        let variance = (blocks * scatter + prior * modelled) / (blocks + prior);
        // Satterthwaite's degrees of freedom. The model's variance is uncertain through the filter.
        let uncertainty =
            (blocks + prior * prior * filtering.log_variance / 2.0) / (blocks + prior).powi(2);

        // On the side that S is skewed to, its variance grows with it.
        let third = f64::from(sum_of(&moments.thirds, z, |third, z| third * z * z * z));
        let slope = third / (3.0 * null_variance) * (variance / null_variance).max(1.0);
        Excess {
            value: score,
            variance,
            slopes: [slope.min(0.0), slope.max(0.0)],
            freedom: (1.0 / (uncertainty + 1.0 / self.freedom)).max(1.0),
        }
    }

    /// Each subject has a slope of its own, and they are compared as a cohort's ratios are.
    fn among_subjects(&self, units: &[[f64; 2]], information: f64) -> Option<Excess> {
        let informed = units.iter().filter(|unit| unit[1] > 1e-6 * information);
        let (steps, variances): (Vec<_>, Vec<_>) =
            informed.map(|[part, size]| (part / size, self.dispersion / size)).unzip();
        Some(mean_of_subjects(&steps, &variances)?.times(information))
    }
}
