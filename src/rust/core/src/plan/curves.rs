//! From covariances to K, L, C and the pair correlation.

use ndarray::{Array1, Array2, Zip};

use super::{Estimate, Function, PairCounts, Plan, Planned};
use crate::evidence::tuning::SCORE_SPACINGS;
use crate::input::Readout;
use crate::numeric::balls::ball_radius;
use crate::numeric::context::{Context, Result};
use crate::numeric::special::{places_among, two_digits};
use crate::value::{as_record, Place};

/// The summary function of every reported pair, by distance and pair.
pub struct Curves {
    /// The distances at which the curves are given.
    pub r: Vec<f64>,
    /// The function's value at each distance where there is no association.
    pub theo: Array1<f64>,
    /// The curves that are left once the adjusters are accounted for.
    pub partial: Array2<f64>,
    /// The curves with nothing adjusted for.
    pub ordinary: Array2<f64>,
    /// The product of each pair's intensities.
    pub product: Array1<f64>,
    /// The pairs of chance, unless the window's volume gives them.
    pub chance: Option<Array2<f64>>,
    /// The types that have no curves because they lie only on the window's edge.
    pub unseen: Vec<Place>,
}

as_record!(Curves: r, theo, partial, ordinary, product, chance, unseen);

/// The default distance of scores and neighbours, for points with this spacing.
pub fn score_distance(spacing: f64) -> f64 {
    two_digits(SCORE_SPACINGS * spacing)
}

impl Plan {
    /// The curves of every reported pair.
    pub fn curves(&self, context: &Context) -> Result<Curves> {
        Ok(self.curves_from(self.estimate(&self.settings.curve_distances, context)?))
    }

    /// The curves, and from the same pass the pairs of points within some increasing `radii`.
    pub fn counted_curves(&self, radii: &[f64], context: &Context) -> Result<(Curves, PairCounts)> {
        let r = &self.settings.curve_distances;
        let mut all = [r, radii].concat();
        all.sort_by(f64::total_cmp);
        all.dedup();
        let estimate = self.estimate(&all, context)?;
        let at = |some: &[f64]| estimate.rows(&places_among(some, &all));
        Ok((self.curves_from(at(r)), at(radii).counts(&self.readout(radii), self.dimension)))
    }

    fn curves_from(&self, estimate: Estimate) -> Curves {
        let r = self.settings.curve_distances.clone();
        let (readout, product) = (self.readout(&r), estimate.product);
        Curves {
            theo: self.theoretical(&readout),
            partial: self.summarise(estimate.partial, &product, &readout),
            ordinary: self.summarise(estimate.ordinary, &product, &readout),
            chance: matches!(self.planned, Planned::Labels(_)).then_some(estimate.chance),
            unseen: estimate.unseen,
            r,
            product,
        }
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
