//! What is known of each point's surroundings, as columns for the regression.

use std::array::from_fn;

use ndarray::Array2;

use crate::context::{Context, Result};
use crate::dispatch;
use crate::labels::sites::Sites;
use crate::labels::tuning::{LINK_RADII, PSEUDO_COUNT, SMOOTH_REACHES, TOUCHING_UNIT};
use crate::pairs::Near;
use crate::radial::ball_volume;
use crate::simd::singles::{ln, splat};
use crate::simd::{Singles, Vector};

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
    /// The log of one more than the number close by.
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
    Pressure,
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
            usual_counts: Singles(reaches.map(|reach| ball_volume(labelled.dimension, reach) as f32)),
        }
    }

    /// By column and point.
    pub fn at(&self, points: &[u32], context: &Context) -> Result<Array2<f32>> {
        let mut table = Array2::zeros((self.columns.len(), points.len()));
        let mut near = Near::default();
        let [mut found, mut expected] = [0; 2].map(|_| vec![splat(0.0); self.sources.len() + 1]);
        dispatch!(context.simd, |_isa| {
            for (at, &point) in points.iter().enumerate() {
                context.proceed()?;
                let point = point as usize;
                self.sites.gather(point, self.reach, &mut near);
                let total = self.weigh(point, &near, &mut found, &mut expected);
                self.compare(point, &mut found, &expected);
                let close = Measure::LogCount as usize;
                let crowding = ln((1.0 + total.0[close]) / (1.0 + self.usual_counts.0[close]));
                for (value, column) in table.column_mut(at).into_iter().zip(self.columns) {
                    *value = match *column {
                        Column::One => 1.0,
                        Column::Own(term) => self.sites.terms[term][point],
                        Column::Crowding => crowding,
                        Column::Pressure => 0.0,
                        Column::Of(class, lane) => found[self.slots[class] as usize].0[lane as usize],
                    };
                }
            }
            Ok(())
        })?;
        Ok(table)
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
        let (mut total, mut alike) = (splat(0.0), splat(0.0));
        // Neighbours come in runs of one stratum, whose shares are applied once for each run.
        let (mut stratum, mut run) = (sites.strata[point], splat(0.0));
        let mut end_run = |stratum: u32, run: Singles| {
            let shares = sites.shares.row(stratum as usize);
            for (sum, &source) in expected.iter_mut().zip(&self.sources) {
                *sum = *sum + run * splat(shares[source]);
            }
            total = total + run;
            if stratum == sites.strata[point] {
                alike = alike + run;
            }
        };
        for (&other, &square) in near.places().iter().zip(near.squares()) {
            let left = splat(1.0) - splat((square * per_square) as f32) * self.inverse_squares;
            let shape = IS_SMOOTH * left * left + (splat(1.0) - IS_SMOOTH);
            let weight = shape * left.is_above(0.0);
            let slot = self.slots[sites.labels[other as usize] as usize] as usize;
            found[slot] = found[slot] + weight;
            if sites.strata[other as usize] != stratum {
                end_run(stratum, run);
                (stratum, run) = (sites.strata[other as usize], splat(0.0));
            }
            run = run + weight;
        }
        end_run(stratum, run);
        let own = self.slots[sites.labels[point] as usize] as usize;
        found[own] = found[own] + alike * splat(sites.put_back(point));
        total
    }

    /// Replaces each source's weights by its measures. A count is compared with the usual one in
    /// the point's stratum, so that it is a term's effect within strata.
    #[inline(always)]
    fn compare(&self, point: usize, found: &mut [Singles], expected: &[Singles]) {
        let shares = self.sites.shares.row(self.sites.strata[point] as usize);
        let added = Singles(from_fn(|lane| if IS_SMOOTH.0[lane] > 0.0 { PSEUDO_COUNT } else { 1.0 }));
        let touching = Measure::Touching as usize;
        for ((found, &expected), &source) in found.iter_mut().zip(expected).zip(&self.sources) {
            let usual = self.usual_counts * splat(shares[source]);
            let expected = Singles(from_fn(|lane| match IS_SMOOTH.0[lane] > 0.0 {
                true => expected.0[lane],
                false => usual.0[lane],
            }));
            let surplus = (found.0[touching] - usual.0[touching]) / TOUCHING_UNIT;
            *found = ((*found + added) / (expected + added)).map(ln);
            found.0[touching] = surplus;
        }
    }
}
