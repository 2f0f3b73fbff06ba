//! The types as the model sees them, in an order that does not depend on their names.
//!
//! A *class* is a type that is reported or adjusted for. All the other types make one *passive*
//! class. Classes are numbered from the commonest, and cut into *groups* of like abundance.

use std::cmp::Reverse;
use std::ops::Range;

use super::tuning::group_size;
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
    /// Of two types with as many points, the one that is more spread about the centre comes first.
    pub fn new(types: &[u32], points: &[Point], question: &Question, in_cohort: bool) -> Self {
        let mut active = question.adjusters.clone();
        for &(i, j) in &question.pairs {
            (active[i], active[j]) = (true, true);
        }
        let passive_type = active.iter().position(|&active| !active);
        let stand_in = |of: usize| passive_type.filter(|_| !active[of]).unwrap_or(of);

        let mean = |axis: usize| points.iter().map(|at| at[axis]).sum::<f64>() / types.len() as f64;
        let (centre, mut ranks) = ([0, 1, 2].map(mean), vec![(0, 0.0); active.len()]);
        for (&label, &point) in types.iter().zip(points) {
            let rank = &mut ranks[stand_in(label as usize)];
            *rank = (rank.0 + 1, rank.1 + squared_distance(point, centre));
        }
        let mut ordered: Vec<usize> = (0..active.len()).filter(|&at| stand_in(at) == at).collect();
        ordered.sort_by_key(|&at| Reverse((ranks[at].0, (ranks[at].1 as f32).to_bits())));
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
            given: ordered.iter().map(|&at| question.adjusters[at]).collect(),
            only_reported: ordered
                .iter()
                .filter(|&&at| active[at] && !question.adjusters[at])
                .count(),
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
        let adjusts = |(a, b): Pair| self.given[a] || self.given[b] || self.only_reported <= 2;
        let may_link = |&(a, b): &Pair| {
            self.use_neighbours() && self.is_active(a) && self.is_active(b) && adjusts((a, b))
        };
        let count = self.occupied();
        (0..count).flat_map(|a| (a + 1..count).map(move |b| (a, b))).filter(may_link).collect()
    }
}
