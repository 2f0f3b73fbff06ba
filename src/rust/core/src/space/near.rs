//! The share of one type's points that have another type nearby.
//!
//! Distances against space can hold thousands of neighbours, too many to visit. So each type has a
//! tree of boxes, in which a search ends at the first point that is near enough.

use std::ops::Range;

use rayon::prelude::*;

use super::Space;
use crate::numeric::context::{Context, Result};
use crate::numeric::geometry::bounds;
use crate::numeric::Point;

/// A box with more points than this is halved.
const LEAF_POINTS: usize = 12;

struct Tree {
    /// Those of each box lie together.
    points: Vec<Point>,
    /// Lower corners and sides. The halves of box `n` are `2 n + 1` and `2 n + 2`.
    boxes: Vec<(Point, Point)>,
}

impl Space {
    /// For each reported pair and each of its two `radii`: the share for each of its two types.
    pub(super) fn near(&self, radii: &[[f64; 2]], context: &Context) -> Result<Vec<[[f64; 2]; 2]>> {
        let (analysis, pairs) = (&self.analysis, &self.analysis.question.pairs);
        let mut is_reported = vec![false; self.counts.len()];
        pairs.iter().flat_map(|&(i, j)| [i, j]).for_each(|at| is_reported[at] = true);
        let tree = |(at, &is_reported): (usize, &bool)| {
            let points = analysis.processes[at].points.iter().filter(|_| is_reported);
            Tree::new(points.map(|&point| analysis.window.to_user(point)).collect())
        };
        let trees: Vec<Tree> = is_reported.par_iter().enumerate().map(tree).collect();
        let of_pair = |(&(i, j), &radii): (&(usize, usize), &[f64; 2])| {
            context.proceed()?;
            let [from_i, from_j] = [(i, j), (j, i)].map(|(a, b)| trees[b].shares(&trees[a], radii));
            Ok([0, 1].map(|at| [from_i[at], from_j[at]]))
        };
        pairs.par_iter().zip(radii).map(of_pair).collect()
    }
}

impl Tree {
    fn new(points: Vec<Point>) -> Self {
        let mut tree = Self { points, boxes: Vec::new() };
        tree.divide(0, 0..tree.points.len());
        tree
    }

    fn divide(&mut self, node: usize, members: Range<usize>) {
        let points = &mut self.points[members.clone()];
        let (corner, sides) = bounds(points.iter());
        self.boxes.resize(self.boxes.len().max(node + 1), Default::default());
        self.boxes[node] = (corner, sides);
        if points.len() > LEAF_POINTS {
            let axis = (0..3).max_by(|&a, &b| sides[a].total_cmp(&sides[b])).unwrap();
            points.select_nth_unstable_by(points.len() / 2, |a, b| a[axis].total_cmp(&b[axis]));
            halves(node, members)
                .into_iter()
                .for_each(|(half, members)| self.divide(half, members));
        }
    }

    /// For each radius, the share of the `others` that have one of these points that near.
    fn shares(&self, others: &Tree, radii: [f64; 2]) -> [f64; 2] {
        let squares = radii.map(|radius| radius * radius * (1.0 + 1e-9));
        let (enough, most) = (squares[0].min(squares[1]), squares[0].max(squares[1]));
        let (mut counts, mut found) = ([0.0; 2], [f64::INFINITY; 3]);
        for point in &others.points {
            // The last point's neighbour is often near enough to this one too.
            let mut nearest = (square_between(point, &found).min(most * 1.000_001), found);
            self.search(point, enough, 0, 0..self.points.len(), &mut nearest);
            found = nearest.1;
            (0..2).for_each(|at| counts[at] += f64::from(nearest.0 <= squares[at]));
        }
        counts.map(|count| count / others.points.len() as f64)
    }

    /// Improves the `nearest` square of a distance, and its point, until that is `enough`.
    fn search(
        &self,
        point: &Point,
        enough: f64,
        node: usize,
        members: Range<usize>,
        nearest: &mut (f64, Point),
    ) {
        if members.len() <= LEAF_POINTS {
            for other in &self.points[members] {
                let square = square_between(point, other);
                if square < nearest.0 {
                    *nearest = (square, *other);
                }
            }
            return;
        }
        let mut halves =
            halves(node, members).map(|half| (self.square_to_box(point, half.0), half));
        if halves[1].0 < halves[0].0 {
            halves.swap(0, 1);
        }
        for (square, (half, members)) in halves {
            if square < nearest.0 && nearest.0 > enough {
                self.search(point, enough, half, members, nearest);
            }
        }
    }

    fn square_to_box(&self, point: &Point, node: usize) -> f64 {
        let (corner, sides) = &self.boxes[node];
        let gap = |at: usize| (corner[at] - point[at]).max(point[at] - corner[at] - sides[at]);
        (0..3).map(|axis| gap(axis).max(0.0).powi(2)).sum()
    }
}

fn halves(node: usize, members: Range<usize>) -> [(usize, Range<usize>); 2] {
    let middle = members.start + members.len() / 2;
    [(2 * node + 1, members.start..middle), (2 * node + 2, middle..members.end)]
}

fn square_between(a: &Point, b: &Point) -> f64 {
    (0..3).map(|axis| (a[axis] - b[axis]).powi(2)).sum()
}
