//! The search for links, and the pairs whose links could not be told apart.

use std::collections::BTreeMap;

use ndarray::Array2;
use rayon::prelude::*;

use super::efficient::TestedColumns;
use super::evidence::PairScore;
use super::group::Group;
use super::sums::PairSums;
use super::Model;
use crate::evidence::links::{LinkRule, Pair};
use crate::labels::tuning::{most_links, ALIAS_CORRELATION, LINK_RADII};
use crate::labels::views::{Discs, Views};
use crate::labels::Survey;
use crate::numeric::context::{Context, Result};
use crate::numeric::special::ratio;

/// In a round, a pair is scored in full if it seems among this many clearest for both its classes.
const CANDIDATES_PER_CLASS: usize = 5;
/// A survey leaves out correlations below this, which are most of them.
const LEAST_SHARED: f64 = 0.03;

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
    /// Within these radii, in spacings.
    fn views(&self, radii: &[f64]) -> Views {
        let spacing = self.sites.labelled.spacing;
        Views::within(&radii.iter().map(|radius| radius * spacing).collect::<Vec<_>>())
    }

    fn discs(&self, radii: &[f64]) -> Discs {
        self.views(radii).batches().next().unwrap()
    }

    /// Lets links enter until no other pair is clear. One that others have explained leaves for
    /// good.
    pub fn find_links(&mut self, context: &Context) -> Result<Aliases> {
        let mut linkable = self.sites.classes.linkable();
        if linkable.is_empty() {
            return Ok(Aliases::default());
        }
        let aliases = context.timed("aliases", || self.aliases(&linkable, context))?;
        let alike = |a, b| aliases.are_alike(a, b);
        let (discs, mut entry) = (self.discs(&LINK_RADII), LinkRule::new(linkable.len()));
        let most = most_links(self.sites.classes.count());
        // A class gains at most one link in a round, and may have to wait in one.
        for _ in 0..most + 1 {
            let sums = context.timed("sums", || PairSums::new(self, &discs, context))?;
            let pairs = [self.links.clone(), self.candidates(&sums, &linkable, most)].concat();
            let evidence = self.evidence_in(&sums, &pairs, |_| true, &discs, context)?;
            let mut of_links = largest_deviations(&pairs, &evidence);
            let entering = entry.entering(of_links.split_off(self.links.len()), alike);
            let leaving = entry.leaving(of_links, alike);
            if entering.is_empty() && leaving.is_empty() {
                break;
            }
            linkable.retain(|pair| !leaving.contains(pair));
            let staying = self.links.iter().copied().filter(|link| !leaving.contains(link));
            self.link(staying.chain(entering).collect(), context)?;
        }
        Ok(aliases)
    }

    /// The pairs that seem clearest, of those whose classes both have fewer than `most` links.
    fn candidates(&self, sums: &PairSums, linkable: &[Pair], most: usize) -> Vec<Pair> {
        let mut degrees = vec![0; self.sites.classes.count()];
        for &(a, b) in &self.links {
            degrees[a] += 1;
            degrees[b] += 1;
        }
        let is_open =
            |&&(a, b): &&Pair| degrees[a].max(degrees[b]) < most && !self.is_linked((a, b));
        let with_size = |&pair: &Pair| {
            let size = |lane: usize| self.rough_deviation(sums, pair, lane).abs();
            (pair, (0..LINK_RADII.len()).map(size).fold(0.0, f64::max))
        };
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

    /// For each two of these pairs that lie in one group: their places, the information that their
    /// efficient scores share, and their correlation, if its size is at least `least`.
    fn shared_information(
        &self,
        pairs: &[Pair],
        least: f64,
        context: &Context,
    ) -> Result<Vec<(usize, usize, f64, f64)>> {
        let discs = self.discs(&LINK_RADII[1..2]);
        let of_group = |group: &Group| {
            let is_own = |&at: &usize| group.ends(pairs[at]).count() == 2;
            let places: Vec<usize> = (0..pairs.len()).filter(is_own).collect();
            let own: Vec<Pair> = places.iter().map(|&at| pairs[at]).collect();
            let tested = TestedColumns::new(self.sites, group, &own, &discs, context)?;
            let shared = tested.covariances(&own, context)?;
            let entry = |((a, b), &value): ((usize, usize), &f64)| {
                let correlation = ratio(value * value, shared[[a, a]] * shared[[b, b]]).sqrt();
                (correlation >= least).then_some((places[a], places[b], value, correlation))
            };
            Ok(shared.indexed_iter().filter_map(entry).collect())
        };
        let each: Vec<Vec<_>> = self.groups.par_iter().map(of_group).collect::<Result<_>>()?;
        Ok(each.concat())
    }

    /// From the correlations of the efficient scores, in the model without links.
    fn aliases(&self, linkable: &[Pair], context: &Context) -> Result<Aliases> {
        let mut alike = self.shared_information(linkable, ALIAS_CORRELATION, context)?;
        alike.sort_by(|a, b| b.3.total_cmp(&a.3));
        let mut aliases = Aliases::default();
        for (a, b, ..) in alike.into_iter().filter(|entry| entry.0 != entry.1) {
            aliases.0.entry(linkable[a]).or_default().push(linkable[b]);
        }
        Ok(aliases)
    }

    /// What a cohort needs of this image to choose its links. The model must have none.
    pub fn survey(&self, context: &Context) -> Result<Survey> {
        let pairs = self.sites.classes.linkable();
        let evidence = self.evidence(&pairs, &self.views(&LINK_RADII), context)?;
        let of_pair = |at: usize| std::array::from_fn(|lane| evidence[[lane, at]].score);
        let shared = self.shared_information(&pairs, LEAST_SHARED, context)?;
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
