//! Blocks against their counts and weights.

use crate::numeric::blocks::{equal_blocks, weighted_blocks};

use super::common;

#[test]
fn blocks_have_equal_counts_even_with_ties() {
    let mut points = common::points(2, 1000, 1);
    points.extend([[0.5, 0.0, 0.5]; 306]);
    let mut counts = [0; 37];
    equal_blocks(&points, 37).iter().for_each(|&block| counts[block as usize] += 1);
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
