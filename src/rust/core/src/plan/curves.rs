//! From covariances to K, L, C and the pair correlation.

use ndarray::{Array1, Array2, Zip};

use super::{Function, PairCounts, Plan, Planned};
use crate::input::even_steps;
use crate::input::Readout;
use crate::numeric::balls::ball_radius;
use crate::numeric::context::{Context, Result};
use crate::numeric::special::{quantile, two_digits};
use crate::value::{as_record, Place};

/// Scores are read at this many spacings by default, which is about the nearest dozen neighbours.
const SCORE_SPACINGS: f64 = 2.0;
/// A study keeps counts at each distance of two digits between these powers of ten, in spacings.
const COUNTED_POWERS: [f64; 2] = [-0.2, 0.8];

/// The summary function of every reported pair, by distance and pair.
pub struct Curves {
    /// The distances.
    pub r: Vec<f64>,
    /// With no association.
    pub theo: Array1<f64>,
    /// Given the adjusters.
    pub partial: Array2<f64>,
    /// With nothing adjusted for.
    pub ordinary: Array2<f64>,
    /// Of each pair's intensities.
    pub product: Array1<f64>,
    /// The pairs of chance, unless the window's volume gives them.
    pub chance: Option<Array2<f64>>,
    /// At the distances that a score is likely to be asked for.
    pub counts: Option<PairCounts>,
    /// The types that have no curves because they lie only on the window's edge.
    pub unseen: Vec<Place>,
}

as_record!(Curves: r, theo, partial, ordinary, product, chance, counts, unseen);

/// The default distance of scores and neighbours, for patterns with these spacings.
pub fn score_distance(spacings: &[f64]) -> f64 {
    two_digits(SCORE_SPACINGS * quantile(spacings, 0.5))
}

impl Plan {
    /// The curves. For a study they are `counted` too, in the same pass.
    pub fn curves(&self, counted: bool, context: &Context) -> Result<Curves> {
        let r = self.settings.curve_distances.clone();
        let round = if counted { self.round_distances() } else { Vec::new() };
        let mut all = [&r[..], &round[..]].concat();
        all.sort_by(f64::total_cmp);
        all.dedup();
        let mut estimate = self.estimate(&all, context)?;
        let rows = |some: &[f64]| -> Vec<usize> {
            some.iter().map(|radius| all.partition_point(|other| other < radius)).collect()
        };
        let count = || estimate.rows(&rows(&round)).counts(&self.readout(&round), self.dimension);
        let counts = counted.then(count);
        if all.len() > r.len() {
            estimate = estimate.rows(&rows(&r));
        }

        let (readout, product) = (self.readout(&r), estimate.product);
        let theo = self.theoretical(&readout);
        Ok(Curves {
            partial: self.summarise(estimate.partial, &product, &readout),
            ordinary: self.summarise(estimate.ordinary, &product, &readout),
            chance: matches!(self.planned, Planned::Labels(_)).then_some(estimate.chance),
            unseen: estimate.unseen,
            r,
            theo,
            product,
            counts,
        })
    }

    /// Those that lie within the curve's own.
    fn round_distances(&self) -> Vec<f64> {
        let (settings, r) = (&self.settings, &self.settings.curve_distances);
        let powers = even_steps(COUNTED_POWERS[0], COUNTED_POWERS[1], 501);
        let at_power = |&power: &f64| two_digits(settings.spacing * 10_f64.powf(power));
        let mut round: Vec<f64> = powers.iter().map(at_power).collect();
        round.dedup();
        round.retain(|radius| (r[0]..=r[r.len() - 1]).contains(radius));
        round
    }

    /// The summary function with no association.
    pub(super) fn theoretical(&self, readout: &Readout) -> Array1<f64> {
        match self.wanted.function {
            Function::L => Array1::from(readout.radii.clone()),
            Function::C => Array1::zeros(readout.radii.len()),
            _ => readout.levels(self.dimension),
        }
    }

    /// From covariances, by distance and pair, to the summary function.
    pub(super) fn summarise(
        &self,
        mut covariances: Array2<f64>,
        products: &Array1<f64>,
        readout: &Readout,
    ) -> Array2<f64> {
        let (levels, share) = (readout.levels(self.dimension), readout.share());
        Zip::indexed(&mut covariances).for_each(|(row, pair), value| {
            let level = *value / products[pair] + levels[row];
            *value = match self.wanted.function {
                Function::C if !level.is_nan() => *value,
                Function::L => ball_radius(self.dimension, level / share),
                _ => level,
            };
        });
        covariances
    }
}
