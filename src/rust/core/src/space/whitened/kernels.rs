//! The weight of each band of wavenumbers at each distance.

use std::f64::consts::{PI, TAU};

use ndarray::Array2;
use rayon::prelude::*;

use super::torus::Torus;
use super::{Complex32, Transform};
use crate::input::{Readout, Sector, Summary};
use crate::numeric::balls::ball_volume;
use crate::numeric::context::{Context, Result};
use crate::space::tuning::SOFTNESS;

/// A band's weight is the mean at no more than this many quantiles of its wavenumbers.
const SAMPLED_MODES: usize = 32;

pub struct Kernels {
    /// `K`, by distance and band. It is 1 at wavenumber 0.
    pub weights: Array2<Complex32>,
    /// By distance, the share of the window in which a point's partners are counted.
    pub shares: Vec<f64>,
}

impl Kernels {
    pub fn new(torus: &Torus, readout: &Readout, context: &Context) -> Result<Self> {
        let samples: Vec<_> = torus.bands.par_iter().map(|band| quantiles(torus, band)).collect();
        let of_radius = |&radius: &f64| {
            context.proceed()?;
            let even = isotropic(torus.window.dimension, &samples, readout.summary, radius);
            let weights = match readout.sector {
                Some(sector) => cut_to_sector(torus, &even, sector),
                None => even,
            };
            Ok((share(torus, readout, radius, &weights), weights))
        };
        let rows: Vec<_> = readout.radii.par_iter().map(of_radius).collect::<Result<_>>()?;
        let shape = (rows.len(), torus.bands.len());
        Ok(Self {
            weights: Array2::from_shape_fn(shape, |(row, band)| rows[row].1[band]),
            shares: rows.iter().map(|row| row.0).collect(),
        })
    }
}

fn quantiles(torus: &Torus, band: &[u32]) -> Vec<f64> {
    let mut all: Vec<f64> =
        band.iter().map(|&mode| torus.modes[mode as usize].wavenumber).collect();
    all.sort_unstable_by(f64::total_cmp);
    let count = all.len().min(SAMPLED_MODES);
    (0..count).map(|at| all[(2 * at + 1) * all.len() / (2 * count)]).collect()
}

fn isotropic(dimension: usize, samples: &[Vec<f64>], summary: Summary, radius: f64) -> Transform {
    let softening = match summary {
        Summary::Cumulative => Summary::Density { bandwidth: SOFTNESS * radius },
        Summary::Density { .. } => Summary::Cumulative,
    };
    let at_zero = summary.of_wave(dimension, radius, 0.0).max(f64::MIN_POSITIVE);
    let of_mode = |&wavenumber: &f64| {
        summary.of_wave(dimension, radius, wavenumber) / at_zero * softening.damping(wavenumber)
    };
    let of_band = |sample: &Vec<f64>| sample.iter().map(of_mode).sum::<f64>() / sample.len() as f64;
    samples.iter().map(|sample| Complex32::from(of_band(sample) as f32)).collect()
}

/// The pair correlation's kernel has no edge. Its effective volume is `1 / sum |K|^2`.
fn share(torus: &Torus, readout: &Readout, radius: f64, weights: &[Complex32]) -> f64 {
    let window = &torus.window;
    let of_box = match readout.summary {
        Summary::Cumulative => {
            readout.share() * ball_volume(window.dimension, radius) / window.box_volume()
        }
        Summary::Density { .. } => {
            let energy = |(weight, members): (&Complex32, &Vec<u32>)| {
                f64::from(weight.norm_sqr()) * members.len() as f64
            };
            1.0 / (1.0 + 2.0 * weights.iter().zip(&torus.bands).map(energy).sum::<f64>())
        }
    };
    of_box / window.fill()
}

/// An isotropic kernel, kept only at the lags that lie in a sector.
fn cut_to_sector(torus: &Torus, even: &[Complex32], sector: Sector) -> Transform {
    let (grid, sides) = (&torus.grid, torus.window.sides);
    let mut values = grid.zeros();
    values[0] = 1.0.into();
    for mode in &torus.modes {
        values[grid.position(mode.index)] = even[mode.band as usize];
        values[grid.position(mode.opposite())] = even[mode.band as usize];
    }
    grid.inverse(&mut values);
    let (middle, share) = ((sector.begin + sector.end) / 2.0, sector.angle() / TAU);
    for (value, [x, _, y]) in values.iter_mut().zip(grid.signed_indices()) {
        let east = x as f64 * sides[0] / grid.shape[0] as f64;
        let north = y as f64 * sides[2] / grid.shape[2] as f64;
        let from_middle = ((north.atan2(east) - middle + PI).rem_euclid(TAU) - PI).abs();
        // A node that the sector's edge crosses counts in part.
        let depth = (sector.angle() / 2.0 - from_middle) * (x as f64).hypot(y as f64);
        let inside = if (x, y) == (0, 0) { share } else { (0.5 + depth).clamp(0.0, 1.0) };
        *value *= (inside / share / grid.size() as f64) as f32;
    }
    grid.inverse(&mut values);
    let of_mode = |&mode: &u32| values[grid.position(torus.modes[mode as usize].index)];
    let of_band =
        |members: &Vec<u32>| members.iter().map(of_mode).sum::<Complex32>() / members.len() as f32;
    torus.bands.iter().map(of_band).collect()
}
