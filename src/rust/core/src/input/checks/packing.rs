//! Points that cannot overlap, as cells cannot. Empty space is the wrong baseline for them.

/// Wherever points are locally random, whatever their density, this share of them have their
/// nearest neighbour within a known share of the distance to a further one.
const RANDOM_SHARE: f64 = 0.2;
/// Packed points have under this.
const PACKED_SHARE: f64 = 0.07;

/// From the `distances` of some points to their nearest neighbour, and to that of this `rank`.
pub fn are_packed(distances: &[[f64; 2]], rank: usize, dimension: usize) -> bool {
    // The ratio of the two balls' volumes has the distribution Beta(1, rank - 1).
    let volumes = 1.0 - (1.0 - RANDOM_SHARE).powf(1.0 / (rank as f64 - 1.0));
    let close = volumes.powf(1.0 / dimension as f64);
    let count = distances.iter().filter(|[nearest, further]| *nearest <= close * further).count();
    (count as f64) < PACKED_SHARE * distances.len() as f64
}
