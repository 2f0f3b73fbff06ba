//! One pair's effect at one distance, with its interval and its envelope.
//!
//! All three are the tested [`Excess`] in the units of an effect, so they cannot contradict its
//! p-value. An effect is a curve's K over its value with no association, less one.

use std::sync::LazyLock;

use super::tuning::POWER;
use super::Excess;
use crate::numeric::distributions::t_beyond;

/// The normal deviation that is exceeded with the chance `1 - POWER`.
static POWER_DEVIATION: LazyLock<f64> =
    LazyLock::new(|| t_beyond(2.0 * (1.0 - POWER), f64::INFINITY));

/// What is known of one pair of types at one distance.
#[derive(Clone, Copy, Default)]
pub struct Finding {
    /// `O`: the pairs of points that are there.
    pub observed: f64,
    /// `Q`: the pairs that are left once the excess is taken away.
    pub predicted: f64,
    /// What is tested, in any units.
    pub excess: Excess,
    /// What the excess's variance gains for each unit of true excess, as more pairs vary more.
    pub growth: f64,
    /// The effect that one unit of excess stands for.
    pub per_unit: f64,
    /// The least and the greatest effect that there can be.
    pub range: [f64; 2],
}

impl Finding {
    /// The range of `O / Q - 1`.
    pub const RATIO_RANGE: [f64; 2] = [-1.0, f64::INFINITY];

    fn effect_of(&self, excess: f64) -> f64 {
        (excess * self.per_unit).max(self.range[0]).min(self.range[1])
    }

    /// The estimated effect, which is the tested excess in an effect's units.
    pub fn effect(&self) -> f64 {
        self.effect_of(self.excess.value)
    }

    /// With no association, the estimate that would have the deviation `z`.
    pub fn effect_at(&self, z: f64) -> f64 {
        self.effect_of(self.excess.value_at(z))
    }

    /// The least and the greatest true effect that would deviate by at most `level`.
    pub fn interval(&self, level: f64) -> [f64; 2] {
        [level, -level].map(|z| self.effect_of(self.true_excess(self.excess.value, z)))
    }

    /// The least attraction whose deviation would pass `level` four times in five.
    pub fn detectable(&self, level: f64) -> f64 {
        self.per_unit * self.true_excess(self.excess.value_at(level), -*POWER_DEVIATION)
    }

    /// The true excess `m` from which the value `x` would deviate by `z`.
    ///
    /// The difference `d = x - m` has the variance `V + growth m + slope d`. At `m = 0` that is the
    /// test's own. In terms of `d` alone it is `(V + growth x) + (slope - growth) d`.
    fn true_excess(&self, x: f64, z: f64) -> f64 {
        let Excess { variance, slopes, .. } = self.excess;
        let growth = if x < 0.0 { self.growth.min(variance / -x) } else { self.growth };
        let difference = Excess {
            variance: (variance + growth * x).max(0.0),
            slopes: slopes.map(|slope| slope - growth),
            ..self.excess
        };
        x - difference.value_at(z)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn poisson(observed: f64, predicted: f64) -> Finding {
        let value = observed - predicted;
        let excess =
            Excess { value, variance: predicted, slopes: [1.0 / 3.0; 2], freedom: f64::INFINITY };
        let (per_unit, range) = (1.0 / predicted, Finding::RATIO_RANGE);
        Finding { observed, predicted, excess, growth: 1.0, per_unit, range }
    }

    #[test]
    fn a_poisson_count_has_nearly_its_likelihood_interval() {
        for (observed, predicted) in [(12.0, 3.0), (40.0, 90.0), (500.0, 480.0)] {
            for effect in poisson(observed, predicted).interval(2.0) {
                let mean = predicted * (1.0 + effect);
                let deviance = 2.0 * (observed * (observed / mean).ln() - observed + mean);
                // The two agree to first order in u, and the series' next term is u^2 / 18.
                let u = 3.0 * (observed - mean) / (observed + 2.0 * mean);
                assert!((deviance / 4.0 - 1.0 - u * u / 18.0).abs() < 0.003, "{deviance}");
            }
        }
    }

    #[test]
    fn an_interval_ends_at_zero_at_the_level_of_its_own_deviation() {
        for (observed, freedom) in [(0.0, 50.0), (9.0, f64::INFINITY), (70.0, 45.0)] {
            let mut finding = poisson(observed, 20.0);
            finding.excess.freedom = freedom;
            let z = finding.excess.deviation();
            assert!(finding.interval(z.abs())[usize::from(z < 0.0)].abs() < 1e-12);
            assert!((finding.effect_at(z) - finding.effect()).abs() < 1e-12);
        }
    }
}
