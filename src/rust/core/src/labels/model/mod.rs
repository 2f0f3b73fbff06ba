//! The neighbour model: a multinomial regression of each point's label on its neighbours' labels.
//!
//! The probabilities sum to one, so the types' competition for places is in the model. The log odds
//! can fall without limit, so hard regions are too.
//!
//! 1. A `sample` of the points gets `columns` that describe its surroundings.
//! 2. Each `group` of classes is fitted (`logit`, `curvature`), at first with each class's own
//!    terms.
//! 3. The `scorer` turns `tallies` of neighbours into each pair's `evidence`, from plain `sums`
//!    over the `owners` or from its `efficient` score. The `search` links the clearest pairs.
//! 4. A pair is judged by the model that has every link but its own.

mod columns;
mod curvature;
mod efficient;
mod evidence;
mod group;
mod logit;
mod owners;
mod sample;
mod scorer;
mod search;
mod sums;
mod tallies;

use std::ops::Range;

use ndarray::{s, Array2};
use rayon::prelude::*;

pub use evidence::PairScore;
pub use logit::inverse_of;
pub use search::Aliases;

use super::sites::Sites;
use super::tuning::{most_links, NICHE_TYPES};
use super::views::Views;
use crate::evidence::links::Pair;
use crate::numeric::context::{Context, Result};
use group::Group;
use sample::Sample;
pub use scorer::Scorer;

/// Rough multiply-adds for one pass over one point, for the report of progress.
const WORK_PER_POINT: f64 = 5000.0;
/// About the most classes around one point, for the estimate of memory.
const NEIGHBOURING_CLASSES: usize = 30;

pub struct Model<'a> {
    sites: &'a Sites<'a>,
    sample: Sample,
    groups: Vec<Group<'a>>,
    /// The pairs that may be linked, and those that are, in order.
    linkable: Vec<Pair>,
    links: Vec<Pair>,
}

impl<'a> Model<'a> {
    /// Fits the model that has no links.
    pub fn new(sites: &'a Sites<'a>, context: &Context) -> Result<Self> {
        sites.check_reach(sites.labelled.widest_reach())?;
        let (sample, linkable) = (Sample::new(sites), sites.classes.linkable());
        let sources = sources(sites, &linkable);
        let mut model = Self { sites, sample, groups: Vec::new(), linkable, links: Vec::new() };
        context.afford(model.memory())?;
        let fit = |((classes, sources), members): ((&Range<usize>, _), Vec<_>)| {
            Group::new(sites, classes.clone(), sources, &members, &model.sample, context)
        };
        let each = sites.classes.groups.par_iter().zip(sources).zip(model.sample.members(sites));
        model.groups = context.timed("fits", || each.map(fit).collect::<Result<_>>())?;
        Ok(model)
    }

    /// About the most bytes that fitting and scoring hold.
    fn memory(&self) -> f64 {
        let (classes, threads) = (self.sites.classes, rayon::current_num_threads());
        let [points, terms] = self.group_memory(most_links(classes.count()));
        let linked = classes.most_linked_groups();
        let unlinked = (classes.groups.len() - linked) * self.group_memory(0).iter().sum::<usize>();
        let of_groups = linked * (points + terms) + unlinked + threads * terms;
        let pairs = self.linkable.len().max(self.sites.labelled.pairs.len());
        (of_groups + 150 * self.sites.labels.len() + pairs * (400 + 100 * threads)) as f64
    }

    /// The bytes of an average group's points and of its terms, if each class has so many `links`.
    fn group_memory(&self, links: usize) -> [usize; 2] {
        let (classes, groups) = (self.sites.classes.count(), self.sites.classes.groups.len());
        let size = classes.div_ceil(groups);
        let niche = self.sites.labelled.niche.map_or(0, |_| classes.min(NICHE_TYPES));
        let shared = 3 + self.sites.terms.len() + niche;
        let of_links = if groups == 1 { 8 * classes } else { 5 * classes.min(size * links) };
        let per_point = 4 * (shared + 7 * size + of_links) + 13 * classes.min(NEIGHBOURING_CLASSES);
        let terms = size * (shared + 6 + 5 * links.min(classes));
        [per_point * self.sample.points.len().div_ceil(groups), 16 * terms * terms]
    }

    /// Refits the groups whose links change.
    pub fn link(&mut self, mut links: Vec<Pair>, context: &Context) -> Result<()> {
        links.sort_unstable();
        let work = WORK_PER_POINT * self.sample.points.len() as f64;
        context.plan(work);
        let fit_all =
            || self.groups.par_iter_mut().try_for_each(|group| group.link(&links, context));
        context.timed("fits", fit_all)?;
        context.advance(work);
        self.links = links;
        Ok(())
    }

    pub fn links(&self) -> &[Pair] {
        &self.links
    }

    fn is_linked(&self, pair: Pair) -> bool {
        self.links.binary_search(&pair).is_ok()
    }

    /// By view and pair of different classes. Unlinked classes of different groups hardly compete,
    /// so the other terms absorb little of their score. Any scorer from the search is used again if
    /// it has the same discs.
    pub fn evidence(
        &self,
        pairs: &[Pair],
        views: &Views,
        mut from_search: Option<Scorer>,
        context: &Context,
    ) -> Result<Array2<PairScore>> {
        let bytes = (size_of::<PairScore>() * views.count() * pairs.len()) as f64;
        context.afford(self.memory() + bytes)?;
        let mut evidence = Array2::default((views.count(), pairs.len()));
        for discs in views.batches() {
            let rows = discs.rows.clone();
            let mut scorer = match from_search.take().filter(|old| old.discs.is_like(&discs)) {
                Some(scorer) => scorer,
                None => Scorer::new(self, discs, context)?,
            };
            let found =
                scorer.evidence(self, pairs, |pair| self.is_scored_in_full(pair), context)?;
            evidence.slice_mut(s![rows, ..]).assign(&found);
        }
        Ok(evidence)
    }

    fn is_scored_in_full(&self, pair: Pair) -> bool {
        self.sites.classes.share_group(pair) || self.is_linked(pair)
    }
}

/// For each group, the classes that are in a `linkable` or a reported pair with one of its own.
fn sources(sites: &Sites, linkable: &[Pair]) -> Vec<Vec<u32>> {
    let classes = sites.classes;
    let mut sources = vec![Vec::new(); classes.groups.len()];
    for &(a, b) in linkable.iter().chain(&sites.labelled.pairs) {
        sources[classes.group_of(a)].push(b as u32);
        sources[classes.group_of(b)].push(a as u32);
    }
    sources.par_iter_mut().for_each(|own| {
        own.sort_unstable();
        own.dedup();
        own.shrink_to_fit();
    });
    sources
}
