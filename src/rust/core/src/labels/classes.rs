//! The types as the model sees them, in an order that does not depend on their names.
//!
//! A *class* is a type that is reported or adjusted for. Among thousands of types, only the
//! commonest are adjusted for. All the other types make one *passive* class. Classes are numbered
//! from the commonest, and cut into *groups* of like abundance.

use std::cmp::Reverse;
use std::ops::Range;

use super::tuning::{group_size, most_given, most_links};
use crate::evidence::links::Pair;
use crate::input::Question;
use crate::numeric::geometry::squared_distance;
use crate::numeric::Point;

pub struct Classes {
    /// The class of each type.
    pub of_type: Vec<usize>,
    /// A type of each class.
    pub types: Vec<usize>,
    /// The points of each class.
    pub counts: Vec<usize>,
    pub passive: Option<usize>,
    pub groups: Vec<Range<usize>>,
    group_of: Vec<usize>,
    /// Whether each class is adjusted for, and how many are reported but not adjusted for.
    given: Vec<bool>,
    only_reported: usize,
    in_cohort: bool,
}

impl Classes {
    pub fn new(types: &[u32], points: &[Point], question: &Question, in_cohort: bool) -> Self {
        let abundances = abundances(types, points, question.adjusters.len());
        let given = commonest(&question.adjusters, &abundances);
        let mut active = given.clone();
        for &(i, j) in &question.pairs {
            (active[i], active[j]) = (true, true);
        }
        let passive_type = active.iter().position(|&active| !active);
        let stand_in = |of: usize| passive_type.filter(|_| !active[of]).unwrap_or(of);

        let mut ranks = vec![(0, 0.0); active.len()];
        for (of, &(count, spread)) in abundances.iter().enumerate() {
            let rank = &mut ranks[stand_in(of)];
            *rank = (rank.0 + count, rank.1 + spread);
        }
        let mut ordered: Vec<usize> = (0..active.len()).filter(|&at| stand_in(at) == at).collect();
        ordered.sort_by_key(|&at| commonest_first(ranks[at]));
        let mut places = vec![0; active.len()];
        for (class, &at) in ordered.iter().enumerate() {
            places[at] = class;
        }

        let count = ordered.len();
        let parts = count.div_ceil(group_size(count));
        let groups: Vec<_> =
            (0..parts).map(|at| at * count / parts..(at + 1) * count / parts).collect();
        let members = |(at, group): (usize, &Range<usize>)| std::iter::repeat(at).take(group.len());
        Self {
            of_type: (0..active.len()).map(|at| places[stand_in(at)]).collect(),
            counts: ordered.iter().map(|&at| ranks[at].0).collect(),
            passive: passive_type.map(|at| places[at]),
            group_of: groups.iter().enumerate().flat_map(members).collect(),
            groups,
            given: ordered.iter().map(|&at| given[at]).collect(),
            only_reported: ordered.iter().filter(|&&at| active[at] && !given[at]).count(),
            types: ordered,
            in_cohort,
        }
    }

    pub fn count(&self) -> usize {
        self.counts.len()
    }

    /// The number of classes that have any points.
    pub fn occupied(&self) -> usize {
        self.counts.iter().filter(|&&count| count > 0).count()
    }

    /// Whether neighbours' labels predict. With two classes that would only explain away the
    /// question, as one's clumps are the other's gaps. But a cohort's images are all adjusted
    /// alike, whichever types each happens to have.
    pub fn use_neighbours(&self) -> bool {
        self.in_cohort || self.occupied() > 2 && self.has_given()
    }

    /// Whether any type is adjusted for.
    pub fn has_given(&self) -> bool {
        self.given.contains(&true)
    }

    /// For the partial K function: each class's column, and whether each column is adjusted for.
    ///
    /// The `most` commonest classes have their own, and those that are adjusted for come first. Any
    /// others share a last column, which only serves as their reference.
    pub fn adjusting_columns(&self, most: usize) -> (Vec<u32>, Vec<bool>) {
        // One pair alone must get the columns that it has among all the pairs.
        let comes_first =
            |at: usize| self.given[at] || self.is_active(at) && self.only_reported <= 2;
        let mut ranked: Vec<usize> = (0..self.count()).collect();
        ranked.sort_by_key(|&at| !comes_first(at));
        let mut column_of = vec![most as u32; self.count()];
        ranked.iter().zip(0..most as u32).for_each(|(&class, column)| column_of[class] = column);
        let adjusts = |(rank, &class): (usize, &usize)| rank < most && self.given[class];
        (column_of, ranked.iter().take(most + 1).enumerate().map(adjusts).collect())
    }

    pub fn is_active(&self, class: usize) -> bool {
        Some(class) != self.passive
    }

    pub fn group_of(&self, class: usize) -> usize {
        self.group_of[class]
    }

    pub fn share_group(&self, (a, b): Pair) -> bool {
        self.group_of[a] == self.group_of[b]
    }

    /// Every pair that may have a link. One between two types that are not adjusted for would
    /// adjust any third such type for them.
    pub fn linkable(&self) -> Vec<Pair> {
        let use_neighbours = self.use_neighbours();
        let may_link = |class: &usize| use_neighbours && self.is_active(*class);
        let all: Vec<usize> = (0..self.occupied()).filter(may_link).collect();
        let adjusting: Vec<usize> = all.iter().copied().filter(|&at| self.adjusts(at)).collect();
        let of_class = |&a: &usize| {
            let partners = if self.adjusts(a) { &all } else { &adjusting };
            partners[partners.partition_point(|&b| b <= a)..].iter().map(move |&b| (a, b))
        };
        all.iter().flat_map(of_class).collect()
    }

    /// The most groups that can hold an end of a link. Every link has an end that adjusts.
    pub fn most_linked_groups(&self) -> usize {
        let adjusting = (0..self.count()).filter(|&class| self.adjusts(class)).count();
        (adjusting * (1 + most_links(self.count()))).min(self.groups.len())
    }

    fn adjusts(&self, class: usize) -> bool {
        self.given[class] || self.only_reported <= 2
    }
}

/// A type's points, and the sum of their squared distances from the pattern's centre.
type Abundance = (usize, f64);

fn abundances(types: &[u32], points: &[Point], count: usize) -> Vec<Abundance> {
    let mean = |axis: usize| points.iter().map(|at| at[axis]).sum::<f64>() / types.len() as f64;
    let (centre, mut abundances) = ([0, 1, 2].map(mean), vec![(0, 0.0); count]);
    for (&label, &point) in types.iter().zip(points) {
        let (count, spread) = &mut abundances[label as usize];
        *count += 1;
        *spread += squared_distance(point, centre);
    }
    abundances
}

/// Of two types with as many points, the one that is more spread about the centre comes first.
fn commonest_first((count, spread): Abundance) -> impl Ord {
    Reverse((count, (spread as f32).to_bits()))
}

/// For each type, whether it is one of the `adjusters` that are common enough to adjust.
fn commonest(adjusters: &[bool], abundances: &[Abundance]) -> Vec<bool> {
    let mut ranked: Vec<usize> = (0..adjusters.len()).filter(|&at| adjusters[at]).collect();
    ranked.sort_by_key(|&at| commonest_first(abundances[at]));
    let mut given = vec![false; adjusters.len()];
    ranked.iter().take(most_given(ranked.len())).for_each(|&at| given[at] = true);
    given
}
