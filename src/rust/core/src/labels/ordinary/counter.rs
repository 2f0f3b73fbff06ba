//! Counting the close pairs of points, by distance, type and stratum.

use std::collections::BTreeMap;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use ndarray::{s, Array1, Array2, Axis, Zip};

use super::counts::{PairTable, StrataPair};
use crate::labels::places::PairPlaces;
use crate::labels::tuning::MOST_STRATA_PAIRS;
use crate::labels::Labelled;
use crate::numeric::context::{merge_in_order, Context, Failure, Result};
use crate::numeric::memory::large_zeros;
use crate::numeric::pairs::{Batch, Bins, Scan, Share};

/// The points, ready to be counted. Classes go by their ranks among the `places`.
pub struct Counter<'a> {
    pub scan: Scan,
    places: &'a PairPlaces,
    ranks: Vec<u32>,
    strata: Vec<u32>,
    weights: Vec<f64>,
    /// The user's strata, if only pairs within one of them count.
    confines: Option<Vec<u32>>,
    /// The points by stratum and rank.
    pub sizes: Array2<f64>,
    /// Each rank's mean squared weight over its mean weight.
    pub atoms: Array1<f64>,
}

impl<'a> Counter<'a> {
    /// Labels are compared within these `codes` of strata.
    pub fn new(
        labelled: &'a Labelled,
        codes: &[u32],
        bins: Bins,
        context: &Context,
    ) -> Result<Self> {
        let scan = Scan::new(&labelled.points, bins, labelled.spacing, context)?;
        let strata = codes.iter().max().map_or(0, |&last| last as usize + 1);
        let places = &labelled.places;
        let ranks = Vec::from_iter(labelled.labels.iter().map(|&at| places.ranks[at as usize]));
        let mut sizes = Array2::zeros((strata, labelled.classes.count()));
        let [mut sums, mut squares] =
            [0; 2].map(|_| Array1::<f64>::zeros(labelled.classes.count()));
        for ((&stratum, &rank), weight) in codes.iter().zip(&ranks).zip(&labelled.weights) {
            sizes[[stratum as usize, rank as usize]] += 1.0;
            sums[rank as usize] += weight;
            squares[rank as usize] += weight * weight;
        }
        let atom = |&square: &f64, &sum: &f64| if sum > 0.0 { square / sum } else { 1.0 };
        Ok(Self {
            places,
            ranks: scan.grid.arrange(&ranks),
            strata: scan.grid.arrange(codes),
            weights: scan.grid.arrange(&labelled.weights),
            atoms: Zip::from(&squares).and(&sums).map_collect(atom),
            confines: labelled.confined.then(|| scan.grid.arrange(&labelled.strata)),
            scan,
            sizes,
        })
    }

    /// The counts of all the points.
    pub fn total(&self, context: &Context) -> Result<PairTable> {
        let shares = self.scan.shares((self.scan.bins.count() + 1) * self.places.count());
        let mut total = self.nothing_found();
        let mut affordable = Ok(());
        let refused = AtomicBool::new(false);
        let find = |_: &mut (), share: &Share| match refused.load(Relaxed) {
            true => Ok(self.nothing_found()),
            false => self.find(share, context),
        };
        let merge = |part: Found| {
            if affordable.is_ok() {
                total.add(part);
                affordable = self.afford_margins(total.margins.len(), 1, context);
                refused.store(affordable.is_err(), Relaxed);
            }
        };
        merge_in_order(&shares, || (), find, merge)?;
        affordable.map(|()| self.both_ways(total))
    }

    /// The counts of the pairs that go with one share of the points.
    pub fn count(&self, share: &Share, context: &Context) -> Result<PairTable> {
        Ok(self.both_ways(self.find(share, context)?))
    }

    /// Strata may meet only their neighbours, as tiles do, or all the others. That is known only
    /// as they are counted, so the margins' memory is checked as it grows.
    fn afford_margins(&self, strata_pairs: usize, copies: usize, context: &Context) -> Result<()> {
        if self.confines.is_none() && strata_pairs > MOST_STRATA_PAIRS {
            return Err(Failure::MixedStrata { limit: MOST_STRATA_PAIRS });
        }
        let entries = strata_pairs * self.scan.bins.count() * self.sizes.ncols();
        context.afford(8.0 * (copies * entries) as f64)
    }

    fn nothing_found(&self) -> Found {
        let shape = (self.scan.bins.count() + 1, self.places.count() + 1);
        Found { pairs: large_zeros(shape), margins: BTreeMap::new() }
    }

    fn find(&self, share: &Share, context: &Context) -> Result<Found> {
        let (bins, (strata, classes)) = (self.scan.bins.count(), self.sizes.dim());
        let mut found = self.nothing_found();
        let (table, width) = (found.pairs.as_slice_mut().unwrap(), self.places.count() + 1);
        let (ranks, weights) = (&self.ranks[..], &self.weights[..]);
        let mut margins = Margins { places: vec![Vec::new(); strata], tables: Vec::new() };
        // With one stratum, a table of all the pairs holds its own margins.
        let has_one_margin = strata == 1 && !self.places.is_complete();
        let mut only_margin = Array2::zeros((bins + 1, if has_one_margin { classes } else { 0 }));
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
                    let place = self.places.of_ranks(ranks[a], ranks[b]);
                    (bin * width + place, weights[a] * weights[b])
                });
                if has_one_margin {
                    let ends = only_margin.as_slice_mut().unwrap();
                    for (a, b, bin) in batch.pairs() {
                        ends[bin * classes + ranks[a] as usize] += weights[a] * weights[b];
                        ends[bin * classes + ranks[b] as usize] += weights[a] * weights[b];
                    }
                }
                if strata > 1 && affordable.is_ok() {
                    margins.add(self, batch);
                    affordable = self.afford_margins(margins.tables.len(), copies, context);
                }
            },
        )?;
        found.margins = margins.tables.into_iter().collect();
        if has_one_margin {
            found.margins.insert((0, 0), only_margin.slice_move(s![..bins, ..]));
        }
        affordable.map(|()| found)
    }

    /// From pairs that were each counted once to ordered pairs.
    fn both_ways(&self, found: Found) -> PairTable {
        let Found { pairs, mut margins } = found;
        let (mut pairs, (strata, classes)) = (pairs.slice_move(s![..-1, ..-1]), self.sizes.dim());
        pairs.slice_mut(s![.., ..classes]).mapv_inplace(|once| 2.0 * once);
        if strata == 1 && self.places.is_complete() {
            let mut margin = pairs.slice(s![.., ..classes]).to_owned();
            for rank in 0..classes {
                let (partners, band) = self.places.band(rank);
                let between = pairs.slice(s![.., band]);
                margin.slice_mut(s![.., partners]).scaled_add(1.0, &between);
                margin.column_mut(rank).scaled_add(1.0, &between.sum_axis(Axis(1)));
            }
            margins.insert((0, 0), margin);
        }
        PairTable { pairs, margins }
    }
}

/// Pairs that are each counted once.
struct Found {
    /// By bin and place. The last bin is out of reach, and the last place is not wanted.
    pairs: Array2<f64>,
    /// As in [`PairTable`], but empty if the pairs give them.
    margins: BTreeMap<StrataPair, Array2<f64>>,
}

impl Found {
    fn add(&mut self, part: Self) {
        self.pairs += &part.pairs;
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
                table[[bin, counter.ranks[from] as usize]] +=
                    counter.weights[a] * counter.weights[b];
            }
        }
    }
}
