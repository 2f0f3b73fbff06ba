//! Strata that stand for cells, and those among them that cannot.

use super::sample::{close_pairs, points_at, sample_patches, REACH_RANK};
use crate::numeric::context::{Context, Result};
use crate::numeric::special::{quantile, ratio};
use crate::value::{as_record, Place};

/// Fewer strata are regions, which differ in size and may lie in several places.
const FEWEST_STRATA: usize = 50;
/// Smaller ones say nothing of how wide a cell is.
const FEWEST_POINTS: f64 = 5.0;
/// A stratum is no cell if it is this many times as wide as nine in ten of them.
const FAR_WIDER: f64 = 4.0;
/// Strata are in pieces if they are this many times as wide as a disc of their points would be.
const IN_PIECES: f64 = 8.0;

/// What is odd about some strata.
#[derive(Default)]
pub struct OddStrata {
    /// Those that are far wider than the rest, as the molecules in no cell are.
    pub stray: Vec<Place>,
    /// Whether most lie in several distant places, as when cells are numbered within each field.
    pub scattered: bool,
}

as_record!(OddStrata: stray, scattered);

/// `strata` has a code for each point, from 0.
pub fn judge_strata(
    coordinates: &[&[f64]],
    strata: &[u32],
    context: &Context,
) -> Result<OddStrata> {
    let plane = &coordinates[..coordinates.len().min(2)];
    let (sizes, radii) = sizes_and_radii(plane, strata);
    let judged: Vec<usize> = (0..sizes.len()).filter(|&at| sizes[at] >= FEWEST_POINTS).collect();
    if judged.len() < FEWEST_STRATA {
        return Ok(OddStrata::default());
    }
    let of_judged = |value: &dyn Fn(usize) -> f64, share: f64| {
        quantile(&judged.iter().map(|&at| value(at)).collect::<Vec<_>>(), share)
    };
    let rows = sample_patches(plane, context)?;
    let (reach, pairs) = close_pairs(&points_at(plane, &rows), context)?;
    let widest = FAR_WIDER * of_judged(&|at| radii[at], 0.9).max(reach);

    // Classes that mix by nature are wide too, but a cell's molecules are each other's neighbours.
    let together = pairs.iter().filter(|pair| {
        let [a, b] = pair.ends.map(|end| strata[rows[end]]);
        a == b
    });
    let cohere = 2 * together.count() > pairs.len();
    let as_disc = |at: usize| {
        reach * (sizes[at] / REACH_RANK as f64).powf(1.0 / plane.len() as f64) / 2_f64.sqrt()
    };
    Ok(OddStrata {
        stray: (0..sizes.len()).filter(|&at| radii[at] > widest).map(Place).collect(),
        scattered: cohere && of_judged(&|at| ratio(radii[at], as_disc(at)), 0.5) > IN_PIECES,
    })
}

/// For each stratum, its points and their root mean square distance from its centre.
fn sizes_and_radii(plane: &[&[f64]], strata: &[u32]) -> (Vec<f64>, Vec<f64>) {
    let count = strata.iter().max().map_or(0, |&last| last as usize + 1);
    let sums = |value: &dyn Fn(usize) -> f64| {
        let mut sums = vec![0.0; count];
        strata.iter().enumerate().for_each(|(row, &at)| sums[at as usize] += value(row));
        sums
    };
    let (sizes, mut squares) = (sums(&|_| 1.0), vec![0.0; count]);
    for axis in plane {
        let totals = sums(&|row| axis[row]);
        let centre = |at: usize| totals[at] / sizes[at];
        let along = sums(&|row| (axis[row] - centre(strata[row] as usize)).powi(2));
        squares.iter_mut().zip(along).for_each(|(sum, square)| *sum += square);
    }
    let radii = squares.iter().zip(&sizes).map(|(&sum, &size)| ratio(sum, size).sqrt()).collect();
    (sizes, radii)
}
