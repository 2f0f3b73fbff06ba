//! The search for links, and the pairs whose links could not be told apart.

use std::collections::BTreeMap;

use ndarray::Array2;
use rayon::prelude::*;

use super::evidence::PairScore;
use super::scorer::Scorer;
use super::Model;
use crate::evidence::links::{LinkRule, Pair};
use crate::labels::tuning::{most_links, ALIAS_CORRELATION, CANDIDATES_PER_CLASS, LEAST_SHARED};
use crate::labels::views::Views;
use crate::labels::Survey;
use crate::numeric::context::{Context, Result};
use crate::numeric::special::ratio;

/// For each pair that has any, the pairs whose links would look nearly the same, the likest first.
#[derive(Default)]
pub struct Aliases(BTreeMap<Pair, Vec<Pair>>);

impl Aliases {
    pub fn likest(&self, pair: Pair) -> Option<Pair> {
        self.0.get(&pair).map(|others| others[0])
    }

    fn are_alike(&self, a: Pair, b: Pair) -> bool {
        self.0.get(&a).is_some_and(|others| others.contains(&b))
    }
}

impl Model<'_> {
    /// For the distances at which links are sought.
    fn link_scorer(&self, context: &Context) -> Result<Scorer> {
        let views = Views::within(&self.sites.labelled.link_distances());
        let discs = views.batches().next().unwrap();
        Scorer::new(self, discs, context)
    }

    /// Lets links enter until no other pair is clear. One that others have explained leaves for
    /// good. Any scorer that it gives has followed the last fit.
    pub fn find_links(&mut self, context: &Context) -> Result<(Aliases, Option<Scorer>)> {
        if self.linkable.is_empty() {
            return Ok(Default::default());
        }
        let mut scorer = self.link_scorer(context)?;
        let aliases = context.timed("aliases", || self.aliases(&scorer, context))?;
        let alike = |a, b| aliases.are_alike(a, b);
        let (mut open, mut entry) = (self.linkable.clone(), LinkRule::new(self.linkable.len()));
        let most = most_links(self.sites.classes.count());
        // A class gains at most one link in a round, and may have to wait in one.
        for _ in 0..most + 1 {
            let pairs = [self.links.clone(), self.candidates(&scorer, &open, most)].concat();
            let evidence = scorer.evidence(self, &pairs, |_| true, context)?;
            let mut of_links = largest_deviations(&pairs, &evidence);
            let entering = entry.entering(of_links.split_off(self.links.len()), alike);
            let leaving = entry.leaving(of_links, alike);
            if entering.is_empty() && leaving.is_empty() {
                break;
            }
            open.retain(|pair| !leaving.contains(pair));
            let staying = self.links.iter().copied().filter(|link| !leaving.contains(link));
            self.link(staying.chain(entering).collect(), context)?;
            scorer.follow(self, context)?;
        }
        Ok((aliases, Some(scorer)))
    }

    /// The pairs that seem clearest, of those whose classes both have fewer than `most` links.
    fn candidates(&self, scorer: &Scorer, linkable: &[Pair], most: usize) -> Vec<Pair> {
        let mut degrees = vec![0; self.sites.classes.count()];
        for &(a, b) in &self.links {
            degrees[a] += 1;
            degrees[b] += 1;
        }
        let is_open =
            |&&(a, b): &&Pair| degrees[a].max(degrees[b]) < most && !self.is_linked((a, b));
        let with_size = |&pair: &Pair| (pair, scorer.rough_size(self, pair));
        let mut ranked: Vec<_> = linkable.par_iter().filter(is_open).map(with_size).collect();
        ranked.par_sort_by(|a, b| b.1.total_cmp(&a.1));
        let mut ranks = vec![0; degrees.len()];
        let is_candidate = |&(a, b): &Pair| {
            ranks[a] += 1;
            ranks[b] += 1;
            ranks[a].max(ranks[b]) <= CANDIDATES_PER_CLASS
        };
        ranked.into_iter().map(|(pair, _)| pair).filter(is_candidate).collect()
    }

    /// For each two linkable pairs that lie in one group: their places, the information that their
    /// efficient scores share at the middle distance, and their correlation, if its size is at
    /// least `least`.
    fn shared_information(
        &self,
        scorer: &Scorer,
        least: f64,
        context: &Context,
    ) -> Result<Vec<(usize, usize, f64, f64)>> {
        let (classes, pairs) = (self.sites.classes, &self.linkable);
        let mut by_group = vec![Vec::new(); self.groups.len()];
        for at in (0..pairs.len()).filter(|&at| classes.share_group(pairs[at])) {
            by_group[classes.group_of(pairs[at].0)].push(at);
        }
        let of_group = |(group, places): (usize, Vec<usize>)| {
            if places.is_empty() {
                return Ok(Vec::new());
            }
            let own: Vec<Pair> = places.iter().map(|&at| pairs[at]).collect();
            let tested = scorer.columns(self, group, &own, 1..2, context)?;
            let shared = tested.covariances(&own, context)?;
            let entry = |((a, b), &value): ((usize, usize), &f64)| {
                let correlation = ratio(value * value, shared[[a, a]] * shared[[b, b]]).sqrt();
                (correlation >= least).then_some((places[a], places[b], value, correlation))
            };
            Ok(shared.indexed_iter().filter_map(entry).collect())
        };
        let each: Vec<Vec<_>> =
            by_group.into_par_iter().enumerate().map(of_group).collect::<Result<_>>()?;
        Ok(each.concat())
    }

    /// From the correlations of the efficient scores, in the model without links.
    fn aliases(&self, scorer: &Scorer, context: &Context) -> Result<Aliases> {
        let mut alike = self.shared_information(scorer, ALIAS_CORRELATION, context)?;
        alike.sort_by(|a, b| b.3.total_cmp(&a.3));
        let mut aliases = Aliases::default();
        for (a, b, ..) in alike.into_iter().filter(|entry| entry.0 != entry.1) {
            aliases.0.entry(self.linkable[a]).or_default().push(self.linkable[b]);
        }
        Ok(aliases)
    }

    /// What a cohort needs of this image to choose its links. The model must have none.
    pub fn survey(&self, context: &Context) -> Result<Survey> {
        let (pairs, mut scorer) = (self.linkable.clone(), self.link_scorer(context)?);
        let evidence =
            scorer.evidence(self, &pairs, |pair| self.is_scored_in_full(pair), context)?;
        let of_pair = |at: usize| std::array::from_fn(|lane| evidence[[lane, at]].score);
        let shared = self.shared_information(&scorer, LEAST_SHARED, context)?;
        Ok(Survey {
            scores: (0..pairs.len()).map(of_pair).collect(),
            shared: shared.into_iter().map(|(a, b, value, _)| (a, b, value)).collect(),
            pairs,
        })
    }
}

/// Each pair with the size of its largest deviation.
fn largest_deviations(pairs: &[Pair], evidence: &Array2<PairScore>) -> Vec<(Pair, f64)> {
    let larger = |size: f64, evidence: &PairScore| size.max(evidence.excess().deviation().abs());
    pairs
        .iter()
        .zip(evidence.columns())
        .map(|(&pair, column)| (pair, column.fold(0.0, larger)))
        .collect()
}
