//! Close pairs against a look at every pair.

use crate::numeric::blocks::weighted_blocks;
use crate::numeric::pairs::{nearest, Bins, Index, Near, Scan};
use crate::numeric::Point;

use super::common;

fn distance(a: &Point, b: &Point) -> f64 {
    (0..3).map(|axis| (a[axis] - b[axis]).powi(2)).sum::<f64>().sqrt()
}

/// Uniform points, a tight clump, repeated points and a far stray.
fn awkward_points(dimension: usize) -> Vec<Point> {
    let mut points = common::points(dimension, 600, 1);
    points.extend(common::points(dimension, 700, 2).iter().map(|point| point.map(|x| x * 1e-3)));
    points.extend_from_within(..5);
    points.push(points[0].map(|x| x * 1e5));
    points
}

#[test]
fn every_close_pair_is_visited_once_in_its_bin() {
    let edges = [0.0, 1e-4, 1.1e-4, 0.05, 0.21];
    for (dimension, spacing) in [(1, 0.01), (2, 1.0), (2, 0.01), (3, 1.0), (3, 0.02)] {
        let points = awkward_points(dimension);
        let scan = Scan::new(&points, Bins::new(edges), spacing, &common::context()).unwrap();
        let blocks =
            scan.grid.arrange(&weighted_blocks(points.iter().map(|&point| (point, 1.0)), 7));
        let mut found = Vec::new();
        for share in scan.shares_by(7, |at| blocks[at] as usize) {
            scan.visit(&share, &common::context(), |batch| {
                for (a, b, bin) in batch.pairs().filter(|pair| pair.2 < edges.len()) {
                    let (a, b) = (scan.grid.order[a] as usize, scan.grid.order[b] as usize);
                    found.push((a.max(b), a.min(b), bin));
                }
            })
            .unwrap();
        }
        found.sort();
        let all = (0..points.len()).flat_map(|a| (0..a).map(move |b| (a, b)));
        let binned = |(a, b): (usize, usize)| {
            Some((a, b, edges.iter().position(|&edge| distance(&points[a], &points[b]) <= edge)?))
        };
        assert!(found == all.filter_map(binned).collect::<Vec<_>>(), "{dimension}, {spacing}");
    }
}

#[test]
fn nearest_neighbours_are_those_of_a_full_sort() {
    for dimension in 1..=3 {
        let points = awkward_points(dimension);
        let ranked = |point: &Point| {
            let mut distances: Vec<f64> =
                points.iter().map(|other| distance(point, other)).collect();
            distances.sort_by(f64::total_cmp);
            [distances[1], distances[18]]
        };
        let mut wanted: Vec<[f64; 2]> = points.iter().map(ranked).collect();
        let mut found = nearest(&points, 18, points.len(), &common::context()).unwrap();
        [&mut wanted, &mut found]
            .into_iter()
            .for_each(|all| all.sort_by(|a, b| a.partial_cmp(b).unwrap()));
        assert!(found == wanted, "{dimension}");
    }
}

#[test]
fn an_index_gathers_the_neighbours_that_a_look_at_every_point_finds() {
    for dimension in 1..=3 {
        // Half the points are in one tight clump.
        let mut points = common::points(dimension, 600, 5);
        points[..300].iter_mut().for_each(|point| *point = point.map(|x| 1e-3 * x));
        let grid = crate::numeric::pairs::Grid::new(&points, 0.07);
        let (index, mut near) =
            (Index::new(&grid, crate::numeric::simd::Simd::detect()), Near::default());
        for (own, reach) in (0..600).zip([0.2, 2e-4, 0.05].into_iter().cycle()) {
            let square = |at: usize| -> f64 {
                (0..3).map(|axis| (grid.point(at)[axis] - grid.point(own)[axis]).powi(2)).sum()
            };
            let is_near = |&at: &u32| at as usize != own && square(at as usize) <= reach * reach;
            index.gather(&grid, &[], own, reach, &mut near);
            assert_eq!(near.places(), (0..600).filter(is_near).collect::<Vec<_>>());
        }
    }
}
