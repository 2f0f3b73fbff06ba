//! The ordinary association of labels: pairs of points, against those of shuffled labels.
//!
//! Pairs are counted by distance and class (`counter`, `counts`). Each class's total gives the
//! pairs expected by `chance`, and their variance. The `findings` test a curve against those.

mod chance;
mod counter;
mod counts;
mod findings;

use ndarray::{Array1, Array2, Array3, Axis};

use super::places::PairPlaces;
use super::views::Views;
use super::Labelled;
use crate::evidence::links::Pair;
use crate::numeric::context::{Context, Result};
use crate::numeric::pairs::Bins;
use crate::numeric::special::ratio;
use counter::Counter;
use counts::PairTable;

/// The counted pairs.
pub struct Ordinary<'a> {
    labelled: &'a Labelled,
    pub views: Views,
    counter: Counter<'a>,
    /// By bin, and by view.
    binned: PairTable,
    seen: PairTable,
    /// `O` and `E`, by view and reported pair.
    pub observed: Array2<f64>,
    pub chance: Array2<f64>,
}

impl<'a> Ordinary<'a> {
    /// Chance is that of shuffling within these `strata`, which divide the user's.
    pub fn new(
        labelled: &'a Labelled,
        strata: &[u32],
        views: &Views,
        context: &Context,
    ) -> Result<Self> {
        // Each stratum meets at least itself.
        let least = strata.iter().max().map_or(0, |&last| last as usize + 1);
        context.afford(memory(labelled, views, least))?;
        let counter = Counter::new(labelled, strata, views.bins(), context)?;
        counter.scan.check_size()?;
        counter.scan.plan(1, context);
        let binned = counter.total(context)?;
        context.afford(memory(labelled, views, binned.margins.len()))?;
        let (seen, places) = (binned.through(&views.weights), &labelled.places);
        Ok(Self {
            observed: of_pairs(places, &labelled.pairs, &seen.pairs),
            chance: of_pairs(places, &labelled.pairs, &seen.chance(places, &counter.sizes)),
            labelled,
            views: views.clone(),
            counter,
            binned,
            seen,
        })
    }

    /// The angles between the deviations at one distance and the next.
    pub fn angles(&self) -> Array1<f64> {
        self.views.angles(&self.binned.totals())
    }

    fn rank(&self, class: usize) -> usize {
        self.labelled.places.ranks[class] as usize
    }

    pub fn bins(&self) -> &Bins {
        &self.counter.scan.bins
    }

    /// By stratum, one of some `classes`, and view: its share of the pairs that start in the
    /// stratum.
    pub fn end_shares(&self, classes: &[usize]) -> Array3<f32> {
        let (strata, views) = (self.counter.sizes.nrows(), self.views.count());
        let (mut ends, mut totals) =
            (Array3::<f32>::zeros((strata, classes.len(), views)), Array2::zeros((strata, views)));
        for (&(stratum, _), margin) in &self.seen.margins {
            totals.row_mut(stratum).scaled_add(1.0, &margin.sum_axis(Axis(1)));
        }
        for (&(stratum, _), margin) in &self.seen.margins {
            for ((slot, view), share) in ends.index_axis_mut(Axis(0), stratum).indexed_iter_mut() {
                let rank = self.rank(classes[slot]);
                *share += ratio(margin[[view, rank]], totals[[stratum, view]]) as f32;
            }
        }
        ends
    }
}

/// From an array by row and place to one by row and each of some `pairs`.
fn of_pairs(places: &PairPlaces, pairs: &[Pair], values: &Array2<f64>) -> Array2<f64> {
    let mut chosen = Vec::with_capacity(values.nrows() * pairs.len());
    let columns = Vec::from_iter(pairs.iter().map(|&pair| places.of(pair)));
    for row in values.outer_iter() {
        chosen.extend(columns.iter().map(|&column| row[column]));
    }
    Array2::from_shape_vec((values.nrows(), pairs.len()), chosen).unwrap()
}

/// The most bytes that are held at once, if this many pairs of strata meet.
fn memory(labelled: &Labelled, views: &Views, strata_pairs: usize) -> f64 {
    let (classes, threads) = (labelled.classes.count() as f64, rayon::current_num_threads() as f64);
    let (bins, rows) = (views.edges.len() as f64, views.count() as f64);
    let points = 16.0 * labelled.points.len() as f64;
    let tables = labelled.places.count() as f64 * ((threads + 2.0) * bins + 5.0 * rows);
    let margins = classes * strata_pairs as f64 * (bins + 2.0 * rows);
    8.0 * (points + tables + margins + 3.0 * rows * bins)
}
