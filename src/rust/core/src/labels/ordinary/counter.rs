//! Counting the close pairs of points, by distance, type and stratum.

use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use ndarray::{s, Array1, Array2, Array3, Axis, Zip};

use super::counts::{PairTable, StrataPair};
use crate::labels::tuning::MOST_MEETINGS;
use crate::labels::Labelled;
use crate::numeric::context::{merge_in_order, Context, Failure, Result};
use crate::numeric::memory::large_zeros;
use crate::numeric::pairs::{Batch, Bins, Scan, Share};

/// A job's part of the table should have at most this many counts, which fit in the cache. But each
/// group of types passes over all the points, so the groups are limited too.
const CACHED_COUNTS: usize = 1 << 17;
const MOST_GROUPS: usize = 16;

/// The points, ready to be counted.
pub struct Counter {
    pub scan: Scan,
    types: Vec<u32>,
    strata: Vec<u32>,
    weights: Vec<f64>,
    /// The user's strata, if only pairs within one of them count.
    confines: Option<Vec<u32>>,
    /// The points by stratum and type.
    pub sizes: Array2<f64>,
    /// Each type's mean squared weight over its mean weight.
    pub atoms: Array1<f64>,
}

impl Counter {
    /// Labels are compared within these `codes` of strata.
    pub fn new(labelled: &Labelled, codes: &[u32], bins: Bins, context: &Context) -> Result<Self> {
        let scan = Scan::new(&labelled.points, bins, labelled.spacing, context)?;
        let strata = codes.iter().max().map_or(0, |&last| last as usize + 1);
        let mut sizes = Array2::zeros((strata, labelled.classes.count()));
        let [mut sums, mut squares] =
            [0; 2].map(|_| Array1::<f64>::zeros(labelled.classes.count()));
        for ((&stratum, &label), weight) in
            codes.iter().zip(&labelled.labels).zip(&labelled.weights)
        {
            sizes[[stratum as usize, label as usize]] += 1.0;
            sums[label as usize] += weight;
            squares[label as usize] += weight * weight;
        }
        let atom = |&square: &f64, &sum: &f64| if sum > 0.0 { square / sum } else { 1.0 };
        Ok(Self {
            types: scan.grid.arrange(&labelled.labels),
            strata: scan.grid.arrange(codes),
            weights: scan.grid.arrange(&labelled.weights),
            atoms: Zip::from(&squares).and(&sums).map_collect(atom),
            confines: labelled.confined.then(|| scan.grid.arrange(&labelled.strata)),
            scan,
            sizes,
        })
    }

    /// The counts of all the points.
    ///
    /// With hundreds of types the table is far larger than the cache. So each job takes the points
    /// of a few types only, and fills just their part of it.
    pub fn total(&self, context: &Context) -> Result<PairTable> {
        let types = self.sizes.ncols();
        let per_type = (self.scan.bins.count() + 1) * types;
        let width = (CACHED_COUNTS / per_type).max(types.div_ceil(MOST_GROUPS)).min(types);
        let groups = types.div_ceil(width);
        let places = self.scan.share_count(width * per_type).div_ceil(groups);
        let per_place = self.types.len().div_ceil(places);
        let job_of = |at: usize| self.types[at] as usize / width * places + at / per_place;
        let labels_of = |job: usize| job / places * width..types.min((job / places + 1) * width);
        let shares = self.scan.shares_by(groups * places, job_of);
        let jobs: Vec<_> = shares.iter().zip((0..).map(labels_of)).collect();

        let mut total = self.nothing_found(0..types);
        let mut affordable = Ok(());
        let refused = AtomicBool::new(false);
        let find = |_: &mut (), (share, labels): &(&Share, Range<usize>)| {
            if refused.load(Relaxed) {
                return Ok(self.nothing_found(0..0));
            }
            self.find(share, labels.clone(), context)
        };
        let merge = |part: Found| {
            if affordable.is_ok() {
                total.add(part);
                affordable = self.afford_margins(total.margins.len(), 1, context);
                refused.store(affordable.is_err(), Relaxed);
            }
        };
        merge_in_order(&jobs, || (), find, merge)?;
        affordable.map(|()| self.both_ways(total))
    }

    /// The counts of the pairs that go with one share of the points.
    pub fn count(&self, share: &Share, context: &Context) -> Result<PairTable> {
        Ok(self.both_ways(self.find(share, 0..self.sizes.ncols(), context)?))
    }

    /// Strata may meet only their neighbours, as tiles do, or all the others. That is known only
    /// as they are counted, so the margins' memory is checked as it grows.
    fn afford_margins(&self, strata_pairs: usize, copies: usize, context: &Context) -> Result<()> {
        if self.confines.is_none() && strata_pairs > MOST_MEETINGS {
            return Err(Failure::MixedStrata { limit: MOST_MEETINGS });
        }
        let entries = strata_pairs * self.scan.bins.count() * self.sizes.ncols();
        context.afford(8.0 * (copies * entries) as f64)
    }

    fn nothing_found(&self, labels: Range<usize>) -> Found {
        let shape = (labels.len(), self.scan.bins.count() + 1, self.sizes.ncols());
        Found { labels, pairs: large_zeros(shape), margins: BTreeMap::new() }
    }

    /// The share's points must all have types among the `firsts`.
    fn find(&self, share: &Share, firsts: Range<usize>, context: &Context) -> Result<Found> {
        let (bins, (strata, types)) = (self.scan.bins.count(), self.sizes.dim());
        let lowest = firsts.start;
        let mut found = self.nothing_found(firsts);
        let table = found.pairs.as_slice_mut().unwrap();
        let (labels, weights) = (&self.types[..], &self.weights[..]);
        let mut margins = Margins { places: vec![Vec::new(); strata], tables: Vec::new() };
        let copies = rayon::current_num_threads() + 2;
        let mut affordable = Ok(());
        self.scan.visit(
            share,
            context,
            #[inline(always)]
            |batch| {
                if let Some(confines) = &self.confines {
                    batch.retain(|a, b| confines[a] == confines[b]);
                }
                batch.tally(table, |a, b, bin| {
                    let place = ((labels[a] as usize - lowest) * (bins + 1) + bin) * types;
                    (place + labels[b] as usize, weights[a] * weights[b])
                });
                if strata > 1 && affordable.is_ok() {
                    margins.add(self, batch);
                    affordable = self.afford_margins(margins.tables.len(), copies, context);
                }
            },
        )?;
        found.margins = margins.tables.into_iter().collect();
        affordable.map(|()| found)
    }

    /// From pairs that were each counted once to ordered pairs.
    fn both_ways(&self, found: Found) -> PairTable {
        // Small squares keep the transpose in the cache.
        const SQUARE: usize = 32;
        let (bins, (strata, types)) = (self.scan.bins.count(), self.sizes.dim());
        let squares = types.div_ceil(SQUARE);
        let span = |at: usize| at * SQUARE..types.min((at + 1) * SQUARE);
        let mut pairs = large_zeros((bins, types, types));
        for (bin, mut sums) in pairs.outer_iter_mut().enumerate() {
            let once = found.pairs.index_axis(Axis(1), bin);
            for (down, across) in ndarray::indices((squares, squares)) {
                let square = s![span(down), span(across)];
                Zip::from(sums.slice_mut(square))
                    .and(once.slice(square))
                    .and(once.t().slice(square))
                    .for_each(|sum, a, b| *sum = a + b);
            }
        }
        let mut margins = found.margins;
        if strata == 1 {
            margins.insert((0, 0), pairs.sum_axis(Axis(2)));
        }
        PairTable { pairs, margins }
    }
}

/// Pairs that are each counted once, from a first point whose type is among the `labels`.
struct Found {
    labels: Range<usize>,
    /// By first type, bin and second type. The last bin is out of reach.
    pairs: Array3<f64>,
    /// As in [`PairTable`], but empty if there is one stratum.
    margins: BTreeMap<StrataPair, Array2<f64>>,
}

impl Found {
    fn add(&mut self, part: Self) {
        let mut sums = self.pairs.slice_mut(s![part.labels, .., ..]);
        sums += &part.pairs;
        for (strata_pair, margin) in part.margins {
            self.margins.entry(strata_pair).and_modify(|sum| *sum += &margin).or_insert(margin);
        }
    }
}

/// The margins of the pairs of strata that one share has seen.
struct Margins {
    /// For each stratum, the strata that it has met, in order, with their places among the tables.
    places: Vec<Vec<(usize, usize)>>,
    tables: Vec<(StrataPair, Array2<f64>)>,
}

impl Margins {
    fn add(&mut self, counter: &Counter, batch: &Batch) {
        let (bins, types) = (counter.scan.bins.count(), counter.sizes.ncols());
        for (a, b, bin) in batch.pairs().filter(|pair| pair.2 < bins) {
            for (from, to) in [(a, b), (b, a)] {
                let (own, other) = (counter.strata[from] as usize, counter.strata[to] as usize);
                let met = &mut self.places[own];
                let at = met.binary_search_by_key(&other, |one| one.0).unwrap_or_else(|at| {
                    met.insert(at, (other, self.tables.len()));
                    self.tables.push(((own, other), Array2::zeros((bins, types))));
                    at
                });
                let table = &mut self.tables[met[at].1].1;
                table[[bin, counter.types[from] as usize]] +=
                    counter.weights[a] * counter.weights[b];
            }
        }
    }
}
