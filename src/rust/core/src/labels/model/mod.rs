//! The neighbour model: a multinomial regression of each point's label on its neighbours' labels.
//!
//! The probabilities sum to one, so the types' competition for places is in the model. The log odds
//! can fall without limit, so hard regions are too.
//!
//! 1. A `sample` of the points gets `columns` that describe its surroundings.
//! 2. Each `group` of classes is fitted (`logit`, `curvature`), at first with each class's own
//!    terms.
//! 3. Every pair is scored (`sums`, `efficient`, `evidence`), and the `search` links the clearest.
//! 4. A pair is judged by the model that has every link but its own.

mod columns;
mod curvature;
mod efficient;
mod evidence;
mod group;
mod logit;
mod sample;
mod search;
mod sums;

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
use sums::PairSums;

/// Rough multiply-adds for one pass over one point, for the report of progress.
const WORK_PER_POINT: f64 = 5000.0;

pub struct Model<'a> {
    sites: &'a Sites<'a>,
    sample: Sample,
    groups: Vec<Group<'a>>,
    /// In order.
    links: Vec<Pair>,
}

impl<'a> Model<'a> {
    /// With no links.
    pub fn new(sites: &'a Sites<'a>, context: &Context) -> Result<Self> {
        sites.check_reach(sites.labelled.widest_reach())?;
        let mut model =
            Self { sites, sample: Sample::new(sites), groups: Vec::new(), links: Vec::new() };
        context.afford(model.memory())?;
        let fit = |classes: &std::ops::Range<usize>| {
            Group::new(sites, classes.clone(), &model.sample, context)
        };
        let fit_all = || sites.classes.groups.par_iter().map(fit).collect::<Result<_>>();
        model.groups = context.timed("fits", fit_all)?;
        Ok(model)
    }

    /// About the most bytes that fitting and scoring hold.
    fn memory(&self) -> f64 {
        let (classes, threads) = (self.sites.classes.count(), rayon::current_num_threads());
        let group = self.sites.classes.groups[0].len() + 1;
        let linked = (group * most_links(classes)).min(classes);
        let niche = self.sites.labelled.niche.map_or(0, |_| classes.min(NICHE_TYPES));
        let shared = 3 + self.sites.terms.len() + niche;
        let columns = shared + 7 * group + if group > classes { 8 * classes } else { 5 * linked };
        let terms = group * (shared + 6 + 5 * most_links(classes).min(classes));
        let of_points = 4 * columns * self.sample.points.len() + 150 * self.sites.labels.len();
        let of_terms = terms * terms * 8 * 2 * (self.sites.classes.groups.len() + threads);
        (of_points + of_terms + classes * classes * (200 + 50 * threads)) as f64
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
    /// so the other terms absorb little of their score.
    pub fn evidence(
        &self,
        pairs: &[Pair],
        views: &Views,
        context: &Context,
    ) -> Result<Array2<PairScore>> {
        let in_full = |pair: Pair| self.sites.classes.share_group(pair) || self.is_linked(pair);
        let bytes = (size_of::<PairScore>() * views.count() * pairs.len()) as f64;
        context.afford(self.memory() + bytes)?;
        let mut evidence = Array2::default((views.count(), pairs.len()));
        for discs in views.batches() {
            let sums = context.timed("sums", || PairSums::new(self, &discs, context))?;
            let found = self.evidence_in(&sums, pairs, in_full, &discs, context)?;
            evidence.slice_mut(s![discs.rows, ..]).assign(&found);
        }
        Ok(evidence)
    }
}
