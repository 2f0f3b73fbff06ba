//! The part of the high band that depends on direction, for a sector.

use std::f64::consts::TAU;

use ndarray::{s, Array2, Array3};

use super::counts::{Pairs, RINGS};
use super::hankel::{Hankel, EXTENT};
use crate::input::{Sector, Summary};
use crate::numeric::balls::ball_volume;
use crate::numeric::context::{merge_in_order, Context, Result};
use crate::numeric::pairs::Share;
use crate::numeric::special::bessel_sequence;
use crate::space::radial::{fade, harmonic_weights, SECTOR_HARMONICS};

/// The polar grid on which pairs are gathered, to see what the lattice makes of them.
const CIRCLES: usize = 40;
const ANGLES: usize = 96;

/// For each reported pair: the excess in the sector by bin, and by distance what the sector has
/// in the high band beyond its share. `even` is the excess in all directions.
pub fn directional(
    pairs: &Pairs,
    hankel: &Hankel,
    sector: Sector,
    even: &Array2<f64>,
    context: &Context,
) -> Result<(Array2<f64>, Array2<f64>)> {
    let (within, polar) = excesses(pairs, sector, context)?;
    let share = sector.angle() / TAU;
    let sharp = hankel.whole(&((&within - even * share) * pairs.fading()));
    let low = low_band(pairs.reach, hankel, sector, &polar, context)?;
    let uneven = match hankel.readout.summary {
        Summary::Cumulative => sharp - low,
        Summary::Density { .. } => (sharp / share - low / sector.angle()) * hankel.near(),
    };
    Ok((within, uneven))
}

fn direction(angle: f64) -> [f64; 3] {
    [angle.cos(), 0.0, angle.sin()]
}

fn centre(at: usize, count: usize) -> f64 {
    (at as f64 + 0.5) / count as f64
}

/// By bin and pair in the sector, and by circle, angle and pair.
fn excesses(
    pairs: &Pairs,
    sector: Sector,
    context: &Context,
) -> Result<(Array2<f64>, Array3<f64>)> {
    let (reported, share) = (&pairs.analysis.question.pairs, sector.angle() / TAU);
    let (mut within, mut polar) = count(pairs, sector, context)?;
    let product = |at: usize| pairs.intensities[reported[at].0] * pairs.intensities[reported[at].1];
    let across = |at: usize| {
        (direction(sector.begin + sector.angle() * centre(at, ANGLES)), 1.0 / ANGLES as f64)
    };
    let overlaps = pairs.ring_overlaps(&(0..ANGLES).map(across).collect::<Vec<_>>());
    for ((bin, at), value) in within.indexed_iter_mut() {
        *value = pairs.covariance(
            *value,
            product(at) * share * pairs.volumes[bin],
            overlaps[pairs.ring_of[bin]],
        );
    }
    let disc = |circles: usize| ball_volume(2, pairs.reach * circles as f64 / CIRCLES as f64);
    for (circle, angle) in ndarray::indices((CIRCLES, ANGLES)) {
        let area = (disc(circle + 1) - disc(circle)) / ANGLES as f64;
        let overlap = pairs
            .overlap(pairs.reach * centre(circle, CIRCLES), direction(TAU * centre(angle, ANGLES)));
        for (at, value) in polar.slice_mut(s![circle, angle, ..]).indexed_iter_mut() {
            *value = pairs.covariance(*value, product(at) * area, overlap)
                * fade(centre(circle, CIRCLES));
        }
    }
    Ok((within, polar))
}

fn count(pairs: &Pairs, sector: Sector, context: &Context) -> Result<(Array2<f64>, Array3<f64>)> {
    let (reported, bins) = (&pairs.analysis.question.pairs, pairs.scan.bins.count());
    let table = (bins + CIRCLES * ANGLES) * reported.len();
    context.afford(8.0 * ((rayon::current_num_threads() + 2) * table) as f64)?;
    let mut column = Array2::from_elem((pairs.atoms.len(), pairs.atoms.len()), None);
    reported.iter().enumerate().for_each(|(at, &pair)| column[pair] = Some(at));
    let empty = || {
        (Array2::zeros((bins, reported.len())), Array3::zeros((CIRCLES, ANGLES, reported.len())))
    };
    let of_share = |_: &mut (), share: &Share| {
        let (mut within, mut polar) = empty();
        pairs.scan.visit(share, context, |batch| {
            for (a, b, bin) in batch.pairs().filter(|pair| pair.2 < bins) {
                for (from, to) in [(a, b), (b, a)] {
                    let Some(at) = column[[pairs.types[from] as usize, pairs.types[to] as usize]]
                    else {
                        continue;
                    };
                    let ([x0, _, y0], [x1, _, y1]) =
                        (pairs.scan.grid.point(from), pairs.scan.grid.point(to));
                    let weight = batch.multiple * pairs.weights[a] * pairs.weights[b];
                    // Points at one place are in no direction, or in all alike.
                    if (x0, y0) == (x1, y1) {
                        within[[bin, at]] += weight * sector.angle() / TAU;
                        continue;
                    }
                    let angle = (y1 - y0).atan2(x1 - x0);
                    within[[bin, at]] += weight
                        * f64::from((angle - sector.begin + 1e-9).rem_euclid(TAU) < sector.angle());
                    let turn = (angle.rem_euclid(TAU) / TAU * ANGLES as f64) as usize % ANGLES;
                    polar[[pairs.ring_of[bin] * CIRCLES / RINGS, turn, at]] += weight;
                }
            }
        })?;
        Ok((within, polar))
    };
    let mut total = empty();
    pairs.scan.plan(1, context);
    merge_in_order(
        &pairs.scan.shares(table),
        || (),
        of_share,
        |part| {
            total.0 += &part.0;
            total.1 += &part.1;
        },
    )?;
    Ok(total)
}

/// What the lattice's angular harmonics, from the first on, make of the pairs in `polar`.
fn low_band(
    reach: f64,
    hankel: &Hankel,
    sector: Sector,
    polar: &Array3<f64>,
    context: &Context,
) -> Result<Array2<f64>> {
    let (readout, columns) = (hankel.readout, polar.dim().2);
    let across_sector = Array2::from_shape_fn((SECTOR_HARMONICS, ANGLES), |(below, angle)| {
        let (n, angle) = ((below + 1) as f64, TAU * centre(angle, ANGLES));
        2.0 * ((n * (sector.end - angle)).sin() - (n * (sector.begin - angle)).sin()) / n
    });
    let harmonics: Vec<Array2<f64>> =
        polar.outer_iter().map(|circle| across_sector.dot(&circle)).collect();
    let rows = readout.radii.len();
    let mut curves = Array2::zeros((rows, columns));
    for (&(k, volume), share) in hankel.nodes.iter().zip(&hankel.low) {
        context.proceed()?;
        let mut spectra = Array2::zeros((SECTOR_HARMONICS, columns));
        for (circle, values) in harmonics.iter().enumerate() {
            let bessel =
                bessel_sequence(TAU * k * reach * centre(circle, CIRCLES), SECTOR_HARMONICS);
            (0..SECTOR_HARMONICS).for_each(|below| {
                spectra.row_mut(below).scaled_add(bessel[below + 1], &values.row(below))
            });
        }
        let mut weights = Array2::zeros((rows, SECTOR_HARMONICS + 1));
        for (mut row, radius) in weights.outer_iter_mut().zip(&readout.radii) {
            harmonic_weights(
                readout.summary,
                radius.min(EXTENT * reach),
                k,
                row.as_slice_mut().unwrap(),
            );
        }
        curves.scaled_add(volume * share, &weights.slice(s![.., 1..]).dot(&spectra));
    }
    Ok(curves)
}
