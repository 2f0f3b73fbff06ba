//! Points that cannot overlap, as cells cannot. Empty space is the wrong baseline for them.

use super::sample::{points_at, sample_patches};
use crate::numeric::context::{Context, Result};
use crate::numeric::pairs::nearest;
use crate::numeric::special::quantile;

/// Wherever points are locally random, whatever their density, this share of them have their
/// nearest neighbour within a known share of the distance to a further one.
const RANDOM_SHARE: f64 = 0.2;
/// Packed points have under this.
const PACKED_SHARE: f64 = 0.07;
/// On a lattice, the quartiles of the nearest distances have at least this ratio.
const LATTICE_SPREAD: f64 = 0.98;
/// That further neighbour's rank, the points that are measured, and the fewest that are judged.
const RANK: usize = 18;
const SAMPLE: usize = 300;
const FEWEST_POINTS: usize = 200;

/// From the `distances` of some points to their nearest neighbour, and to that of this `rank`.
pub fn are_packed(distances: &[[f64; 2]], rank: usize, dimension: usize) -> bool {
    // The ratio of the two balls' volumes has the distribution Beta(1, rank - 1).
    let volumes = 1.0 - (1.0 - RANDOM_SHARE).powf(1.0 / (rank as f64 - 1.0));
    let close = volumes.powf(1.0 / dimension as f64);
    let count = distances.iter().filter(|[nearest, further]| *nearest <= close * further).count();
    (count as f64) < PACKED_SHARE * distances.len() as f64
}

/// How some points keep their distance.
#[derive(Default)]
pub struct Arrangement {
    /// Whether the points keep their distance, as cells that cannot overlap do.
    pub packed: bool,
    /// Whether nearly all have their nearest neighbour at one distance.
    pub lattice: bool,
}

/// Judges a sample of whole patches, so that a large pattern need not be sorted.
pub fn arrangement(coordinates: &[&[f64]], context: &Context) -> Result<Arrangement> {
    let points = points_at(coordinates, &sample_patches(coordinates, context)?);
    if points.len() < FEWEST_POINTS {
        return Ok(Arrangement::default());
    }
    let distances = nearest(&points, RANK, SAMPLE, context)?;
    let closest = Vec::from_iter(distances.iter().map(|pair| pair[0]));
    Ok(Arrangement {
        packed: are_packed(&distances, RANK, coordinates.len()),
        lattice: quantile(&closest, 0.25) > LATTICE_SPREAD * quantile(&closest, 0.75),
    })
}
