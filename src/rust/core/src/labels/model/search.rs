//! The search for links, and the pairs whose links could not be told apart.

use std::collections::BTreeMap;

use ndarray::Array2;
use rayon::prelude::*;

use super::efficient::Tested;
use super::evidence::Evidence;
use super::group::Group;
use super::sums::Sums;
use super::Model;
use crate::context::{Context, Result};
use crate::inference::links::{Entry, Pair};
use crate::labels::tuning::{most_links, ALIAS_CORRELATION, LINK_RADII};
use crate::labels::views::{Discs, Views};
use crate::special::ratio;

/// In a round, a pair is scored in full if it seems among this many clearest for both its classes.
const CANDIDATES_PER_CLASS: usize = 5;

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
    /// Discs of these radii, in spacings.
    fn discs(&self, radii: &[f64]) -> Discs {
        let radii: Vec<f64> =
            radii.iter().map(|radius| radius * self.sites.labelled.spacing).collect();
        Views::within(&radii).batches().next().unwrap()
    }

    /// Lets links enter until no other pair is clear. One that others have explained leaves for good.
    pub fn find_links(&mut self, context: &Context) -> Result<Aliases> {
        let mut linkable = self.sites.classes.linkable();
        if linkable.is_empty() {
            return Ok(Aliases::default());
        }
        let aliases = context.timed("aliases", || self.aliases(&linkable, context))?;
        let alike = |a, b| aliases.are_alike(a, b);
        let (discs, mut entry) = (self.discs(&LINK_RADII), Entry::new(linkable.len()));
        let most = most_links(self.sites.classes.count());
        // A class gains at most one link in a round, and may have to wait in one.
        for _ in 0..most + 1 {
            let sums = context.timed("sums", || Sums::new(self, &discs, context))?;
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
    fn candidates(&self, sums: &Sums, linkable: &[Pair], most: usize) -> Vec<Pair> {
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

    /// From the correlations of the efficient scores, in the model without links.
    fn aliases(&self, linkable: &[Pair], context: &Context) -> Result<Aliases> {
        let discs = self.discs(&LINK_RADII[1..2]);
        let of_group = |group: &Group| {
            let is_own = |&(a, b): &Pair| group.classes.contains(&a) && group.classes.contains(&b);
            let pairs: Vec<Pair> = linkable.iter().copied().filter(is_own).collect();
            let tested = Tested::new(self.sites, group, &pairs, &discs, context)?;
            let covariances = tested.covariances(&pairs, context)?;
            let of_pair = |a: usize| {
                let likeness = |b: usize| {
                    let product = covariances[[a, a]] * covariances[[b, b]];
                    ratio(covariances[[a, b]].powi(2), product).sqrt()
                };
                let is_alias = |&b: &usize| b != a && likeness(b) >= ALIAS_CORRELATION;
                let mut others: Vec<usize> = (0..pairs.len()).filter(is_alias).collect();
                others.sort_by(|&b, &c| likeness(c).total_cmp(&likeness(b)));
                (pairs[a], others.into_iter().map(|b| pairs[b]).collect::<Vec<_>>())
            };
            Ok((0..pairs.len()).map(of_pair).filter(|found| !found.1.is_empty()).collect())
        };
        let each: Vec<Vec<_>> = self.groups.par_iter().map(of_group).collect::<Result<_>>()?;
        Ok(Aliases(each.into_iter().flatten().collect()))
    }
}

/// Each pair with the size of its largest deviation.
fn largest_deviations(pairs: &[Pair], evidence: &Array2<Evidence>) -> Vec<(Pair, f64)> {
    let larger = |size: f64, evidence: &Evidence| size.max(evidence.excess().deviation().abs());
    pairs
        .iter()
        .zip(evidence.columns())
        .map(|(&pair, column)| (pair, column.fold(0.0, larger)))
        .collect()
}
