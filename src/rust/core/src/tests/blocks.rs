//! Blocks against their counts and weights.

use crate::numeric::blocks::weighted_blocks;
use crate::numeric::voronoi::voronoi_blocks;

use super::common;

#[test]
fn blocks_have_equal_counts_even_with_ties() {
    let mut points = common::points(2, 1000, 1);
    points.extend([[0.5, 0.0, 0.5]; 306]);
    let mut counts = [0; 37];
    let blocks = weighted_blocks(points.iter().map(|&point| (point, 1.0)), 37);
    blocks.iter().for_each(|&block| counts[block as usize] += 1);
    assert!(counts.iter().all(|count| (35..=36).contains(count)), "{counts:?}");
}

#[test]
fn blocks_of_a_ring_have_about_equal_weight() {
    let weighted = |point: [f64; 3]| {
        let inside = (0.2..0.5).contains(&(point[0] - 0.5).hypot(point[2] - 0.5));
        (point, f32::from(inside) * (1.0 + point[0] as f32))
    };
    let members: Vec<_> = common::points(2, 30_000, 2).into_iter().map(weighted).collect();
    let mut totals = [0.0; 37];
    for (block, member) in weighted_blocks(members.iter().copied(), 37).into_iter().zip(&members) {
        totals[block as usize] += member.1;
    }
    let mean = totals.iter().sum::<f32>() / 37.0;
    assert!(totals.iter().all(|total| (total / mean - 1.0).abs() < 0.01), "{totals:?}");
}

#[test]
fn voronoi_blocks_turn_with_their_points_and_are_roughly_equal() {
    let points = common::points(2, 9000, 3);
    let mut uniform = common::uniforms(4);
    let draws: Vec<u32> = points.iter().map(|_| (uniform() * 4e9) as u32).collect();
    let turn = |&[x, _, y]: &[f64; 3]| [6.0 * x - 8.0 * y + 50.0, 0.0, 8.0 * x + 6.0 * y];
    let blocks = voronoi_blocks(&points, &draws, 40);
    assert_eq!(blocks, voronoi_blocks(&Vec::from_iter(points.iter().map(turn)), &draws, 40));
    let mut sizes = [0.0; 40];
    blocks.iter().for_each(|&block| sizes[block as usize] += 40.0 / 9000.0);
    // The cells of random centres would have a mean square of 1.28.
    assert!(common::mean_square(&sizes) < 1.15, "{sizes:?}");
}
