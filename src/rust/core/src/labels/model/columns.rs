//! What is known of each point's surroundings, as columns for the regression.

use ndarray::Array2;

use crate::labels::sites::Sites;
use crate::labels::tuning::{COUNT_UNIT, LINK_RADII, PSEUDO_COUNT, SMOOTH_REACHES};
use crate::numeric::balls::ball_volume;
use crate::numeric::context::{Context, Result};
use crate::numeric::dispatch;
use crate::numeric::pairs::Near;
use crate::numeric::simd::singles::{ln, splat};
use crate::numeric::simd::{Singles, Vector};

/// A measure of one class among a point's neighbours. Each has a lane of a vector.
///
/// A share is the log of the class's weight over the weight that the strata lead one to expect.
/// A neighbour at the distance `d` weighs `(1 - d^2 / reach^2)^2`.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Measure {
    NarrowShare,
    MiddleShare,
    WideShare,
    NicheShare,
    /// The number that touch the point.
    Touching,
    /// The number close by, and the log of one more than that.
    Count,
    LogCount,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Column {
    One,
    /// One of the point's own terms.
    Own(usize),
    /// The log count of all the classes together.
    Crowding,
    /// The log of the sum of all the classes' odds. It is left at 0 here, as it needs a fit.
    InclusiveValue,
    Of(usize, Measure),
}

/// Works out some columns, for any points.
pub struct Columns<'a> {
    sites: &'a Sites<'a>,
    columns: &'a [Column],
    /// The classes that the columns measure, and each class's place among those. Any other class
    /// has the place after the last.
    sources: Vec<usize>,
    slots: Vec<u32>,
    reach: f64,
    /// By lane: one over the squared reach, in spacings, and the usual number within a disc.
    inverse_squares: Singles,
    usual_counts: Singles,
}

const IS_SMOOTH: Singles = Singles([1.0, 1.0, 1.0, 1.0, 0.0, 0.0, 0.0, 0.0]);
const IS_LINEAR: Singles = Singles([0.0, 0.0, 0.0, 0.0, 1.0, 1.0, 0.0, 0.0]);

impl<'a> Columns<'a> {
    pub fn new(sites: &'a Sites<'a>, columns: &'a [Column]) -> Self {
        let source = |column: &Column| match column {
            Column::Of(class, _) => Some(*class),
            _ => None,
        };
        let mut sources: Vec<usize> = columns.iter().filter_map(source).collect();
        sources.sort_unstable();
        sources.dedup();
        let slot = |class: usize| sources.binary_search(&class).unwrap_or(sources.len()) as u32;

        let labelled = sites.labelled;
        let ([narrow, middle, wide], [touching, close, _]) = (SMOOTH_REACHES, LINK_RADII);
        let niche = labelled.niche.map_or(wide, |radius| radius / labelled.spacing);
        let reaches = [narrow, middle, wide, niche, touching, close, close, close];
        let reach_of = |column: &Column| match column {
            Column::Of(_, measure) => reaches[*measure as usize],
            _ => close,
        };
        Self {
            sites,
            columns,
            slots: (0..sites.classes.count()).map(slot).collect(),
            sources,
            reach: columns.iter().map(reach_of).fold(0.0, f64::max) * labelled.spacing,
            inverse_squares: Singles(reaches.map(|reach| reach.powi(-2).min(1e30) as f32)),
            usual_counts: Singles(
                reaches.map(|reach| ball_volume(labelled.dimension, reach) as f32),
            ),
        }
    }

    /// The columns' values at some points, by column and point.
    pub fn at(&self, points: &[u32], context: &Context) -> Result<Array2<f32>> {
        // By source and point, with the whole neighbourhood's weight as a last source.
        // The spare points keep the rows from all falling on the same lines of the cache.
        let mut measures = Array2::<Singles>::default((self.sources.len() + 1, points.len() + 2));
        let mut near = Near::default();
        let [mut found, mut expected] = [0; 2].map(|_| vec![splat(0.0); self.sources.len() + 1]);
        dispatch!(context.simd, |_isa| {
            for (&point, mut column) in points.iter().zip(measures.columns_mut()) {
                context.proceed()?;
                self.sites.gather(point as usize, self.reach, &mut near);
                let total = self.weigh(point as usize, &near, &mut found, &mut expected);
                self.compare(point as usize, &mut found, &expected);
                let crowding = (total + splat(1.0)) / (self.usual_counts + splat(1.0));
                found[self.sources.len()] = crowding.map(ln);
                (0..found.len()).for_each(|slot| column[slot] = found[slot]);
            }
            Ok(())
        })?;

        let mut values = Vec::with_capacity(self.columns.len() * points.len());
        let measured = |slot: usize, of: Measure| {
            measures.row(slot).to_slice().unwrap()[..points.len()]
                .iter()
                .map(move |lanes| lanes.0[of as usize])
        };
        for column in self.columns {
            match *column {
                Column::One => values.extend(points.iter().map(|_| 1.0)),
                Column::InclusiveValue => values.extend(points.iter().map(|_| 0.0)),
                Column::Own(term) => {
                    values.extend(points.iter().map(|&at| self.sites.terms[term][at as usize]))
                }
                Column::Crowding => values.extend(measured(self.sources.len(), Measure::LogCount)),
                Column::Of(class, of) => values.extend(measured(self.slots[class] as usize, of)),
            }
        }
        Ok(Array2::from_shape_vec((self.columns.len(), points.len()), values).unwrap())
    }

    /// Each source's weight among the neighbours, and the weight expected of it. Gives the weight
    /// of them all.
    #[inline(always)]
    fn weigh(
        &self,
        point: usize,
        near: &Near,
        found: &mut [Singles],
        expected: &mut [Singles],
    ) -> Singles {
        let sites = self.sites;
        let per_square = sites.labelled.spacing.powi(-2);
        found.fill(splat(0.0));
        expected.fill(splat(0.0));
        let (labels, slots, inverse_squares) =
            (&sites.labels[..], &self.slots[..], self.inverse_squares);
        let (mut total, mut alike, mut squares) = (splat(0.0), splat(0.0), near.squares().iter());
        // Neighbours come in runs of one stratum, whose shares are applied once for each run.
        for (stratum, run) in sites.by_stratum(near.places()) {
            let mut sum = splat(0.0);
            for (&other, &square) in run.iter().zip(&mut squares) {
                let left = splat(1.0) - splat((square * per_square) as f32) * inverse_squares;
                let shape = IS_SMOOTH * left * left + (splat(1.0) - IS_SMOOTH);
                let weight = shape * left.is_above(0.0);
                let slot = slots[labels[other as usize] as usize] as usize;
                found[slot] = found[slot] + weight;
                sum = sum + weight;
            }
            let shares = sites.shares.row(stratum as usize);
            for (expected, &source) in expected.iter_mut().zip(&self.sources) {
                *expected = *expected + sum * splat(shares[source]);
            }
            total = total + sum;
            if stratum == sites.strata[point] {
                alike = alike + sum;
            }
        }
        let own = self.slots[sites.labels[point] as usize] as usize;
        found[own] = found[own] + alike * splat(sites.self_inclusion(point));
        total
    }

    /// Replaces each source's weights by its measures. A count is compared with the usual one in
    /// the point's stratum, so that it is a term's effect within strata.
    #[inline(always)]
    fn compare(&self, point: usize, found: &mut [Singles], expected: &[Singles]) {
        let shares = self.sites.shares.row(self.sites.strata[point] as usize);
        let added = IS_SMOOTH * splat(PSEUDO_COUNT) + (splat(1.0) - IS_SMOOTH);
        for ((found, &expected), &source) in found.iter_mut().zip(expected).zip(&self.sources) {
            let usual = self.usual_counts * splat(shares[source]);
            let expected = IS_SMOOTH * expected + (splat(1.0) - IS_SMOOTH) * usual;
            let surplus = (*found - usual) * splat(1.0 / COUNT_UNIT);
            let log_ratio = ((*found + added) / (expected + added)).map(ln);
            *found = IS_LINEAR * surplus + (splat(1.0) - IS_LINEAR) * log_ratio;
        }
    }
}
