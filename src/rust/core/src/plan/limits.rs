//! A graph's test of the first pair, as limits around its curve.

use ndarray::{s, Array1};

use super::{Estimate, Plan};
use crate::evidence::{critical_level, Finding};
use crate::numeric::context::{Context, Failure, Result};
use crate::numeric::special::ratio;
use crate::value::as_record;

/// Covariances that hold at all the distances at once, and what null curves are drawn from.
pub struct Limits {
    /// The curve.
    pub estimate: Estimate,
    /// At each distance.
    pub lower: Array1<f64>,
    /// The same.
    pub upper: Array1<f64>,
    /// The curve less the excess that was tested.
    pub centre: Array1<f64>,
    /// The test's.
    pub p: f64,
    /// The same, at each distance.
    pub deviations: Array1<f64>,
    /// Between successive deviations: the arc cosine of their correlation.
    pub angles: Array1<f64>,
    /// Rare types have only a few pairs, so a null curve is a Poisson number of clumps of pairs,
    /// less its mean. This is that mean.
    pub clumps: Array1<f64>,
    /// The covariance that one clump adds, which gives the test's variance.
    pub per_clump: Array1<f64>,
}

as_record!(Limits: estimate, lower, upper, centre, p, deviations, angles, clumps, per_clump);

impl Plan {
    /// The limits with no partial association. The curve leaves them exactly where the test rejects
    /// at the level `alpha`.
    pub fn envelope(&self, alpha: f64, context: &Context) -> Result<Limits> {
        let counts = |finding: &Finding, level: f64| [-level, level].map(|z| finding.count_at(z));
        self.limits(&self.settings.test_distances, alpha, counts, context)
    }

    /// The interval of a graph's table, widened to hold everywhere with the chance `1 - alpha`.
    pub fn band(&self, alpha: f64, context: &Context) -> Result<Limits> {
        self.limits(&self.settings.band_distances, alpha, Finding::plausible_counts, context)
    }

    /// `counts` gives the limits of the observed pairs, at a normal deviation.
    fn limits(
        &self,
        radii: &[f64],
        alpha: f64,
        counts: impl Fn(&Finding, f64) -> [f64; 2],
        context: &Context,
    ) -> Result<Limits> {
        let evidence = self.evidence(radii, context)?;
        let usable = |estimate: &Estimate| !estimate.product[0].is_nan();
        let estimate = evidence.estimate.filter(usable).ok_or(Failure::TooFewPoints)?;
        let test = &evidence.tests.partial;
        let (findings, angles) = (test.tallies.column(0), test.angles.column(0));
        // Slightly lowered, so that a curve whose p-value is just `alpha` leaves, however rounded.
        let level = (1.0 - 1e-9) * critical_level(angles, alpha);

        let curve = estimate.partial.slice(s![.., 0]);
        let doubling = self.readout(radii).levels(self.dimension) * estimate.product[0];
        let per_pair = |row: usize| ratio(doubling[row], findings[row].chance);
        let at_each = |value: &dyn Fn(usize, &Finding) -> f64| {
            findings.iter().enumerate().map(|(row, finding)| value(row, finding)).collect()
        };
        let limit = |row: usize, finding: &Finding, side: usize| {
            curve[row] + (counts(finding, level)[side] - finding.observed) * per_pair(row)
        };
        Ok(Limits {
            // A limit below K = 0 would only stretch a plot, unless the curve itself is there.
            lower: at_each(&|row, one| limit(row, one, 0).max(curve[row].min(-doubling[row]))),
            upper: at_each(&|row, one| limit(row, one, 1)),
            centre: at_each(&|row, one| curve[row] - one.excess.value * per_pair(row)),
            p: test.p_values()[0],
            deviations: at_each(&|_, one| one.excess.deviation()),
            angles: angles.to_owned(),
            clumps: at_each(&|_, one| ratio(one.noisy_count, one.clump_size())),
            per_clump: at_each(&|row, one| one.clump_size() * per_pair(row)),
            estimate,
        })
    }
}
