//! Scoring pairs at some distances, while keeping what a change of links leaves alone.

use std::collections::BTreeMap;
use std::ops::Range;

use ndarray::{Array2, ArrayView1};
use rayon::prelude::*;

use super::efficient::{Efficient, TestedColumns};
use super::evidence::{PairScore, ScoreParts};
use super::sums::PairSums;
use super::tallies::{tallies, ChunkTally};
use super::Model;
use crate::evidence::links::Pair;
use crate::evidence::score::{Score, Variance};
use crate::labels::views::Discs;
use crate::numeric::context::{Context, Result};
use crate::numeric::special::ratio;

/// Each method must be given the model whose fit the scorer last followed.
pub struct Scorer {
    pub discs: Discs,
    /// These two do not depend on the fit. The first is by group and chunk.
    tallies: Vec<Vec<ChunkTally>>,
    within_blocks: Vec<f64>,
    sums: PairSums,
    /// The pairs that have been scored in full at this fit.
    known: BTreeMap<Pair, Efficient>,
}

impl Scorer {
    pub fn new(model: &Model, discs: Discs, context: &Context) -> Result<Self> {
        let count = || tallies(model.sites, &model.groups, &discs, context);
        let tallies = context.timed("tallies", count)?;
        let sums = || PairSums::new(model, &tallies, discs.rows.len(), context);
        Ok(Self {
            sums: context.timed("sums", sums)?,
            within_blocks: model.sample.within_blocks(model.sites, &discs),
            known: BTreeMap::new(),
            tallies,
            discs,
        })
    }

    /// Follows the model to a new fit.
    pub fn follow(&mut self, model: &Model, context: &Context) -> Result<()> {
        self.known.clear();
        self.sums.free();
        let sums = || PairSums::new(model, &self.tallies, self.discs.rows.len(), context);
        self.sums = context.timed("sums", sums)?;
        Ok(())
    }

    /// By disc and pair. A pair that is not scored `in_full` has only the intercepts absorb
    /// anything, which is far quicker, and errs toward no finding.
    pub fn evidence(
        &mut self,
        model: &Model,
        pairs: &[Pair],
        in_full: impl Fn(Pair) -> bool,
        context: &Context,
    ) -> Result<Array2<PairScore>> {
        let (full, quick): (Vec<Pair>, Vec<Pair>) = pairs.iter().partition(|&&pair| in_full(pair));
        context.timed("scores", || self.score_in_full(model, full, context))?;
        let (sums, discs) = (&self.sums, self.discs.rows.len());
        let scatters = || sums.scatters(model, &self.tallies, discs, &quick, context);
        let scatters = context.timed("blocks", scatters)?;

        let mut scatters = scatters.columns().into_iter();
        let mut evidence = Array2::default((discs, pairs.len()));
        for (at, &pair) in pairs.iter().enumerate() {
            let full = in_full(pair).then(|| &self.known[&pair]);
            let scatter = if full.is_none() { scatters.next() } else { None };
            let [size, squares] = sums.block_sizes(pair);
            for (lane, &within_blocks) in self.within_blocks.iter().enumerate() {
                let plain = sums.plain(model, pair, lane);
                let mut parts = ScoreParts {
                    score: plain.score,
                    released: 0.0,
                    scatter: scatter.map_or(0.0, |scatter| scatter[lane]),
                    concentration: ratio(squares, size * size),
                    within_blocks,
                    overlap: model.sample.overlap(pair),
                    information: plain.information,
                    plain_information: plain.information,
                };
                if let Some(full) = full {
                    let share = |block: usize| ratio(sums.block_size(block, pair), size);
                    parts.released = full.released[lane];
                    parts.score = full.parts.row(lane).sum() + parts.released;
                    parts.scatter = scatter_of(full.parts.row(lane), share);
                    parts.information = full.information[lane];
                    parts.plain_information = full.plain_information[lane];
                }
                evidence[[lane, at]] = PairScore::new(&plain, &parts, model.is_linked(pair));
            }
        }
        Ok(evidence)
    }

    /// The largest size of the deviations of a pair that is not linked, with no blocks. It is
    /// enough to choose candidates.
    pub fn rough_size(&self, model: &Model, pair: Pair) -> f64 {
        let at_disc = |lane: usize| {
            let plain = self.sums.plain(model, pair, lane);
            let value = (1.0 + model.sample.overlap(pair)) * plain.information;
            let score = Score {
                value: plain.score,
                variance: Variance { value, blocks: 0.0 },
                information: plain.information,
                size: plain.size,
            };
            score.excess().deviation().abs()
        };
        (0..self.discs.rows.len()).map(at_disc).fold(0.0, f64::max)
    }

    /// The columns of some pairs in one `group`, for the `wanted` discs.
    pub fn columns<'a>(
        &self,
        model: &'a Model,
        group: usize,
        pairs: &[Pair],
        wanted: Range<usize>,
        context: &Context,
    ) -> Result<TestedColumns<'a>> {
        let counted = (&model.groups[group], &self.tallies[group][..]);
        TestedColumns::new(model.sites, counted, pairs, (wanted, self.discs.rows.len()), context)
    }

    fn score_in_full(
        &mut self,
        model: &Model,
        mut pairs: Vec<Pair>,
        context: &Context,
    ) -> Result<()> {
        pairs.retain(|pair| !self.known.contains_key(pair));
        pairs.sort_unstable();
        pairs.dedup();
        let mut by_group = BTreeMap::<usize, Vec<Pair>>::new();
        for (a, b) in pairs {
            let [first, second] = [a, b].map(|class| model.sites.classes.group_of(class));
            by_group.entry(first).or_default().push((a, b));
            if second != first {
                by_group.entry(second).or_default().push((a, b));
            }
        }
        let of_group = |(group, own): (usize, Vec<Pair>)| {
            let tested = self.columns(model, group, &own, 0..self.discs.rows.len(), context)?;
            let is_linked = |pair| model.is_linked(pair);
            let found = tested.evidence(&own, is_linked, model.sample.blocks, context)?;
            Ok(own.into_iter().zip(found).collect())
        };
        let each: Vec<Vec<_>> = by_group.into_par_iter().map(of_group).collect::<Result<_>>()?;
        for (pair, part) in each.into_iter().flatten() {
            let sum = match self.known.remove(&pair) {
                Some(other) => other.plus(part),
                None => part,
            };
            self.known.insert(pair, sum);
        }
        Ok(())
    }
}

/// The sum of squares of some parts about their shares of the total.
fn scatter_of(parts: ArrayView1<f64>, share: impl Fn(usize) -> f64) -> f64 {
    let total = parts.sum();
    parts.iter().enumerate().map(|(block, part)| (part - share(block) * total).powi(2)).sum()
}
