//! Each process's weighted and centred transform, over the root of its own spectrum.

use std::f64::consts::PI;

use rayon::prelude::*;
use rustfft::num_complex::Complex as Stored;

use super::products::narrow;
use super::torus::{Mode, Torus};
use super::{jobs_each, Complex32, Transform};
use crate::numeric::context::{Context, Result};
use crate::numeric::fft::FftGrid;
use crate::numeric::nufft::{Modes, Nufft, Precision, Row, Targets};
use crate::numeric::special::sinc;
use crate::numeric::Complex;
use crate::space::analysis::{Analysis, Process};
use crate::space::tuning::LEAST_POWER_OF_FIELD;

/// Counting points in pixels would do for one type, but it makes siblings look linked.
const TOLERANCE: f64 = 1e-5;
/// Power below this share of a type's highest is rounding.
const LEAST_POWER_OF_POINTS: f64 = 1e-8;

/// One whitened process.
pub struct White {
    pub values: Transform,
    /// `a`: on each band, the root of the spectrum that it was divided by.
    pub amplitudes: Vec<f64>,
    /// A type's total strength, or the total of a field's strengths above their mean.
    pub mass: f64,
    /// A type's intensity in the unit box, under the squared weight. For a field it is 0.
    pub intensity: f64,
    pub is_field: bool,
}

/// At most this many `workers` transform at once.
pub fn whitened(
    analysis: &Analysis,
    torus: &Torus,
    workers: usize,
    context: &Context,
) -> Result<Vec<White>> {
    let period = [0, 1, 2].map(|axis| usize::from(torus.window.axes().contains(&axis)));
    let modes = Modes { period, extent: Torus::extent(analysis) };
    let (double, single) =
        (Nufft::<f64>::new(modes, TOLERANCE), Nufft::<f32>::new(modes, TOLERANCE));
    let of_weight = weight_transform(torus);
    let of_process = |scratch: &mut (Vec<Complex>, Vec<Complex32>), process: &Process| {
        let weights: Vec<f64> = process.points.iter().map(|point| torus.weight_at(point)).collect();
        let is_field = process.nyquist.is_some();
        let mut values = match is_field {
            true => {
                centred(process, &weights, torus, &of_weight, &double, &mut scratch.0, context)?
            }
            false => {
                centred(process, &weights, torus, &of_weight, &single, &mut scratch.1, context)?
            }
        };
        let least = if is_field { LEAST_POWER_OF_FIELD } else { LEAST_POWER_OF_POINTS };
        let amplitudes = whiten(&mut values, torus, least);
        let strengths = process.strengths.iter();
        let (mass, intensity) = match is_field {
            true => (strengths.map(|strength| strength.max(0.0)).sum(), 0.0),
            false => {
                let seen = strengths.clone().zip(&weights).map(|(strength, h)| strength * h * h);
                (strengths.sum(), seen.sum::<f64>() / torus.mean_square)
            }
        };
        Ok(White { values, amplitudes, mass, intensity, is_field })
    };
    let processes = analysis.processes.par_iter();
    processes
        .with_min_len(jobs_each(analysis.processes.len(), workers))
        .map_init(Default::default, of_process)
        .collect()
}

/// The transform of the weight, over its integral.
fn weight_transform(torus: &Torus) -> Vec<Complex> {
    let grid: FftGrid = FftGrid::new(torus.grid.shape);
    let mut values: Vec<Complex> = torus.weights.iter().map(Complex::from).collect();
    grid.forward(&mut values);
    let tents = grid.shape.map(|count| {
        (0..count).map(|at| sinc(PI * at as f64 / count as f64).powi(2)).collect::<Vec<_>>()
    });
    let interpolated = |mode: &Mode| {
        let tent: f64 =
            (0..3).map(|axis| tents[axis][mode.index[axis].unsigned_abs() as usize]).product();
        values[grid.position(mode.index)] * tent / values[0].re.max(f64::MIN_POSITIVE)
    };
    torus.modes.iter().map(interpolated).collect()
}

/// `F`: the transform of the points times their `weights`, less its mean.
fn centred<P: Precision>(
    process: &Process,
    weights: &[f64],
    torus: &Torus,
    of_weight: &[Complex],
    plan: &Nufft<P>,
    scratch: &mut Vec<Stored<P>>,
    context: &Context,
) -> Result<Transform> {
    let total: f64 = weights
        .iter()
        .zip(process.strengths.iter())
        .map(|(weight, strength)| weight * strength)
        .sum();
    // A field is centred pixel by pixel, and points by the weight's own transform.
    let (mean, total) = match process.nyquist {
        Some(_) => (total / weights.iter().sum::<f64>().max(f64::MIN_POSITIVE), 0.0),
        None => (0.0, total),
    };
    let strengths = weights
        .iter()
        .zip(process.strengths.iter())
        .map(|(weight, strength)| weight * (strength - mean));
    let mut slabs = vec![Transform::new(); plan.modes.extent[0] as usize + 1];
    let keep = |kept: &mut Transform, row: Row<P>| {
        let line = [row.outer, row.middle];
        let first = torus.modes.partition_point(|mode| mode.index[..2] < line[..]);
        let from_first = torus.modes[first..].iter().zip(&of_weight[first..]);
        for (mode, weight) in from_first.take_while(|(mode, _)| mode.index[..2] == line) {
            let value = row.values[(mode.index[2] + plan.modes.extent[2]) as usize];
            kept.push(narrow(P::widen(value) - total * weight));
        }
    };
    let targets = Targets { first: 0, each: &mut slabs };
    plan.run(&process.points, strengths, targets, scratch, context, keep)?;
    Ok(slabs.concat())
}

/// The spectrum is smoothed over neighbouring rings, and interpolated between them.
/// Gives the mean divisor on each band.
fn whiten(values: &mut [Complex32], torus: &Torus, least_share: f64) -> Vec<f64> {
    let split =
        |mode: &Mode| (mode.ring as usize, f64::from(mode.ring - (mode.ring as usize) as f32));
    let mut sums = vec![[0.0; 2]; torus.ring_count + 2];
    for (value, (ring, part)) in values.iter().zip(torus.modes.iter().map(split)) {
        for (sum, share) in sums[ring + 1..].iter_mut().zip([1.0 - part, part]) {
            sum[0] += share * f64::from(value.norm_sqr());
            sum[1] += share;
        }
    }
    let smoothed = |near: &[[f64; 2]]| {
        let [power, count] = [0, 1].map(|part| near[0][part] + 2.0 * near[1][part] + near[2][part]);
        power / count.max(f64::MIN_POSITIVE)
    };
    let powers: Vec<f64> = sums.windows(3).map(smoothed).collect();
    let least = powers.iter().fold(1e-30, |least, power| f64::max(least, least_share * power));
    let logs: Vec<f64> = powers.iter().map(|power| -power.max(least).ln() / 2.0).collect();
    let mut amplitudes = vec![0.0; torus.bands.len()];
    for (value, mode) in values.iter_mut().zip(&torus.modes) {
        let (ring, part) = split(mode);
        let factor = ((1.0 - part) * logs[ring] + part * logs[ring + 1]).exp() as f32;
        *value *= factor;
        amplitudes[mode.band as usize] += f64::from(factor);
    }
    amplitudes.iter().zip(&torus.bands).map(|(sum, band)| band.len() as f64 / sum).collect()
}
