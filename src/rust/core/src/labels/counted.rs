//! The pairs of points at some distances: those observed, by chance, and predicted.

use ndarray::Array2;
use rayon::prelude::*;

use super::covariates::crossed_strata;
use super::ordinary::Ordinary;
use super::partial::Partial;
use super::sites::{Binner, Sites};
use super::views::Views;
use super::Labelled;
use crate::evidence::links::Pair;
use crate::evidence::{Estimate, Neighbours};
use crate::input::{Covariate, Readout};
use crate::numeric::context::{Context, Result};
use crate::numeric::special::ratio;

/// The counts with nothing adjusted for, and those that a prediction starts from.
pub struct Counted<'a> {
    pub ordinary: Ordinary<'a>,
    /// Within the classes of the covariates that are factors, if there are any.
    classed: Option<Ordinary<'a>>,
}

impl<'a> Counted<'a> {
    pub fn new(labelled: &'a Labelled, views: &Views, context: &Context) -> Result<Self> {
        let count = |strata: &[u32]| {
            context.timed("pairs", || Ordinary::new(labelled, strata, views, context))
        };
        let has_factor = labelled.covariates.iter().any(|one| matches!(one, Covariate::Classes(_)));
        let classed = || count(&crossed_strata(&labelled.strata, &labelled.covariates));
        Ok(Self {
            ordinary: count(&labelled.strata)?,
            classed: has_factor.then(classed).transpose()?,
        })
    }

    /// The counts whose chance allows for every factor.
    pub fn adjusted(&self) -> &Ordinary<'a> {
        self.classed.as_ref().unwrap_or(&self.ordinary)
    }

    /// `Q`, by view and reported pair.
    fn predicted(&self, partial: Option<&Partial>, context: &Context) -> Result<Array2<f64>> {
        let counts = self.adjusted();
        let Some(partial) = partial else { return Ok(counts.chance.clone()) };
        let explained = context.timed("prediction", || partial.explained_pairs(counts, context))?;
        Ok(explained + &counts.chance)
    }
}

impl Labelled {
    fn partial<'a>(
        &'a self,
        sites: &'a Sites<'a>,
        context: &Context,
    ) -> Result<Option<Partial<'a>>> {
        let fit = || context.timed("regression", || Partial::new(sites, &self.pairs, context));
        self.has_partial().then(fit).transpose()
    }

    /// Each covariance is the relative excess of pairs, times the value with no association.
    pub(super) fn covariances(&self, readout: &Readout, context: &Context) -> Result<Estimate> {
        let counted = Counted::new(self, &Views::new(readout, self.spacing, context)?, context)?;
        let sites = self.has_partial().then(|| Sites::new(self, context)).transpose()?;
        let partial = sites.as_ref().map(|sites| self.partial(sites, context)).transpose()?;
        let predicted = counted.predicted(partial.flatten().as_ref(), context)?;

        let Ordinary { observed, chance, .. } = counted.ordinary;
        let levels = readout.levels(self.dimension);
        let over = |expected: &Array2<f64>| {
            let excess = |at: (usize, usize)| (observed[at] - expected[at]) * levels[at.0];
            Array2::from_shape_fn(chance.dim(), |at| ratio(excess(at), chance[at]))
        };
        let product = |&pair: &Pair| if self.is_testable(pair) { 1.0 } else { f64::NAN };
        Ok(Estimate {
            partial: over(&predicted),
            ordinary: over(&chance),
            product: self.pairs.iter().map(product).collect(),
            unseen: Vec::new(),
            chance,
        })
    }

    /// A point's predicted neighbours are the sum of each neighbour's chance of being the partner.
    pub(super) fn predicted_neighbours(
        &self,
        radius: f64,
        context: &Context,
    ) -> Result<Neighbours> {
        let (i, j) = self.asked[0];
        let (focal, partner) = (self.classes.of_type[i], self.classes.of_type[j]);
        let counted = Counted::new(self, &Views::within(&[radius]), context)?;
        let sites = Sites::new(self, context)?;
        let partial = self.partial(&sites, context)?;
        let total = counted.predicted(partial.as_ref(), context)?[[0, 0]].max(0.0);
        let chances = match partial {
            None => sites.strata.iter().map(|&at| sites.shares[[at as usize, partner]]).collect(),
            Some(partial) => partial.chances((partner, focal), context)?,
        };

        let mut places: Vec<usize> = (0..self.labels.len()).collect();
        places.retain(|&at| sites.labels[at] as usize == focal);
        places.sort_unstable_by_key(|&at| sites.grid.order[at]);
        let weight = |at: usize| self.weights[sites.grid.order[at] as usize];
        let around = |binner: &mut Binner, &point: &usize| {
            let mut sums = (0.0, 0.0);
            for (other, _) in binner.around(&sites, point, counted.ordinary.bins()) {
                sums.0 += weight(other) * f64::from(sites.labels[other] as usize == partner);
                sums.1 += weight(other) * f64::from(chances[other]);
            }
            context.proceed().map(|()| sums)
        };
        let sums = places.par_iter().map_init(Binner::default, around);
        let (observed, mut predicted): (Vec<f64>, Vec<f64>) = sums.collect::<Result<_>>()?;
        // These are one end's predictions, and are scaled to add up to the curve's, which has both.
        let weighted = |(&at, value): (&usize, &f64)| value * weight(at);
        let scale = ratio(total, places.iter().zip(&predicted).map(weighted).sum());
        predicted.iter_mut().for_each(|value| *value *= scale);
        Ok(Neighbours { observed, predicted })
    }
}
