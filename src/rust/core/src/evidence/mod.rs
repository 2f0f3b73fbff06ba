//! From evidence at each distance to a pair's p-value and interval, under either baseline.
//!
//! The evidence is an [`Excess`] over what is predicted, with its variance. Against space it comes
//! from whitened counts of pairs, and for labels from the `score` of a regression. A pair's p-value is
//! Hunter's bound for its largest `|z|` over the distances.

pub mod clustered;
mod engine;
mod hunter;
pub(crate) mod links;
mod multiplicity;
pub mod score;

use ndarray::{Array1, Array2, ArrayView1, Zip};

pub(crate) use engine::{Engine, Evidence, Partner, Subject};
pub use engine::{Estimate, Neighbours, PairCounts, Settings};
pub(crate) use hunter::angle_between;
pub use hunter::{critical_level, exceedance};
pub use multiplicity::Adjustment;

/// The default level of every test.
pub const USUAL_LEVEL: f64 = 0.05;

/// The normal deviation of a 95% interval.
pub(crate) const INTERVAL_LEVEL: f64 = 1.959_963_984_540_054;

/// A statistic whose mean is 0 where there is no association.
///
/// Counts are skewed, so its variance is `V + slope x` at the value `x`. Then
/// `t = x / sqrt(V + slope x)` is taken as Student's, and `z` is the normal deviation as rare.
#[derive(Clone, Copy, Default)]
pub struct Excess {
    /// `x`
    pub value: f64,
    /// `V`
    pub variance: f64,
    /// The slopes below 0 and above it.
    pub slopes: [f64; 2],
    /// The degrees of freedom of `V`, which are infinite if it is known.
    pub freedom: f64,
}

impl Excess {
    fn slope(&self, side: f64) -> f64 {
        self.slopes[usize::from(side > 0.0)]
    }

    /// `z`, which is 0 where nothing can vary. For `f` degrees of freedom,
    /// `z^2 = (f - 1/2) log(1 + t^2 / f)`.
    pub fn deviation(&self) -> f64 {
        let variance = self.variance + self.slope(self.value) * self.value;
        if variance <= 0.0 {
            return 0.0;
        }
        let t = self.value / variance.sqrt();
        match self.freedom {
            f64::INFINITY => t,
            f => ((f - 0.5) * (t * t / f).ln_1p()).sqrt().copysign(t),
        }
    }

    /// The value that would have this deviation.
    pub fn value_at(&self, z: f64) -> f64 {
        let t = match self.freedom {
            f64::INFINITY => z,
            f => (f * (z * z / (f - 0.5)).exp_m1()).sqrt().copysign(z),
        };
        // It is the root of x^2 = t^2 (V + slope x) that has the sign of t.
        let half = t * self.slope(t) / 2.0;
        t * (half + (half * half + self.variance).sqrt())
    }

    /// The same evidence in other units.
    pub(crate) fn times(self, factor: f64) -> Self {
        let [below, above] = self.slopes.map(|slope| slope * factor);
        Self {
            value: self.value * factor,
            variance: self.variance * factor * factor,
            slopes: if factor < 0.0 { [above, below] } else { [below, above] },
            ..self
        }
    }
}

/// What is known of one pair of types at one distance, in pairs of points.
#[derive(Clone, Copy, Default)]
pub struct Finding {
    /// `O`
    pub observed: f64,
    /// `Q`
    pub predicted: f64,
    /// `E`
    pub chance: f64,
    /// What is tested. It is `O - Q`, or a statistic of about that size.
    pub excess: Excess,
    /// The count whose noise the prediction is taken to have.
    pub noisy_count: f64,
    /// `phi`: the variance of the estimated `O - Q`, for each pair of points.
    pub dispersion: f64,
}

impl Finding {
    /// The `O` that would give this deviation. For a repulsion it is 0 if no count is low enough.
    pub fn count_at(&self, deviation: f64) -> f64 {
        let count = self.observed + self.excess.value_at(deviation) - self.excess.value;
        count.max(if deviation < 0.0 { 0.0 } else { f64::NEG_INFINITY })
    }

    /// The pairs that come together, if a Poisson number of such clumps is to have the variance of
    /// the test.
    pub fn clump_size(&self) -> f64 {
        crate::numeric::special::ratio(self.excess.variance, self.noisy_count).min(self.dispersion)
    }

    /// `(count + 1) / (Q + 1) - 1`. One more pair on each side keeps it finite.
    pub fn effect_of(&self, count: f64) -> f64 {
        (count + 1.0) / (self.predicted + 1.0) - 1.0
    }

    /// The limits of the mean of `O`, at a normal deviation `z`: the roots of
    /// `(O - mean)^2 = z^2 phi mean`.
    pub fn plausible_counts(&self, z: f64) -> [f64; 2] {
        let observed = self.observed.max(0.0);
        let half = z * z * self.dispersion / 2.0;
        let upper = observed + half + (half * (half + 2.0 * observed)).sqrt();
        [crate::numeric::special::ratio(observed * observed, upper), upper]
    }

    /// A 95% interval for the effect.
    pub fn effect_interval(&self) -> [f64; 2] {
        self.plausible_counts(INTERVAL_LEVEL).map(|count| self.effect_of(count))
    }
}

/// The same pairs, with and without adjustment.
pub struct Tests<T = Finding> {
    /// Given the adjusters.
    pub partial: Test<T>,
    /// With nothing adjusted for.
    pub ordinary: Test<T>,
}

/// The evidence about some pairs of types.
#[derive(Clone)]
pub struct Test<T = Finding> {
    /// By distance and pair.
    pub tallies: Array2<T>,
    /// By step between distances, and pair: the arc cosine of the two deviations' correlation.
    pub angles: Array2<f64>,
}

impl<T: Copy + Into<Finding>> Test<T> {
    /// By distance and pair.
    pub fn deviations(&self) -> Array2<f64> {
        self.tallies.map(|&tally| tally.into().excess.deviation())
    }

    /// For each pair, the first of the distances at which it deviates most.
    pub fn peaks(&self) -> Vec<usize> {
        self.deviations().columns().into_iter().map(peak).collect()
    }

    /// For each pair.
    pub fn p_values(&self) -> Array1<f64> {
        let deviations = self.deviations();
        let of_pair = |deviations: ArrayView1<f64>, angles: ArrayView1<f64>| {
            exceedance(angles, deviations[peak(deviations)].abs())
        };
        Zip::from(deviations.columns()).and(self.angles.columns()).map_collect(of_pair)
    }
}

/// The first place of the largest size.
pub(crate) fn peak(values: ArrayView1<f64>) -> usize {
    let larger =
        |best: usize, at: usize| if values[at].abs() > values[best].abs() { at } else { best };
    (0..values.len()).fold(0, larger)
}
