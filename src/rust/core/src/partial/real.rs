//! The sweep for real spectra that come from counted pairs: arrays of wavenumber by type by type.

use nalgebra::DMatrix;
use ndarray::{s, Array2, Array3, ArrayView1, ArrayView2, ArrayView3};

use super::{Hermitian, Question, Swept};
use crate::context::{Context, Result};
use crate::dispatch;
use crate::simd::{ComplexLanes, LANES};

/// Calls `read(first, lanes, swept)` for each batch of wavenumbers.
pub fn sweep_all(
    spectra: ArrayView3<f64>,
    question: &Question,
    context: &Context,
    mut read: impl FnMut(usize, usize, &Swept),
) -> Result<()> {
    let (wavenumbers, size, _) = spectra.dim();
    let mut matrix = Hermitian::new(size);
    let mut swept = Swept::new(question, matrix.size);
    for first in (0..wavenumbers).step_by(LANES) {
        context.proceed()?;
        let lanes = LANES.min(wavenumbers - first);
        for lane in 0..lanes {
            for row in 0..size {
                let values = spectra.slice(s![first + lane, row, ..]);
                matrix
                    .row_mut(row)
                    .iter_mut()
                    .zip(values)
                    .for_each(|(to, &from)| to.re.0[lane] = from);
            }
        }
        dispatch!(context.simd, |isa| swept.sweep(isa, &matrix));
        read(first, lanes, &swept);
    }
    Ok(())
}

/// The part of each pair's spectrum that the adjusters explain, by wavenumber and pair.
pub fn explained(
    spectra: ArrayView3<f64>,
    question: &Question,
    context: &Context,
) -> Result<Array2<f64>> {
    let pairs = &question.pairs;
    let mut explained = Array2::zeros((spectra.dim().0, pairs.len()));
    let mut partial = vec![ComplexLanes::default(); pairs.len()];
    sweep_all(spectra, question, context, |first, lanes, swept| {
        swept.cross_spectra(pairs, |_| 1.0, lanes, &mut partial);
        for lane in 0..lanes {
            for (at, &(i, j)) in pairs.iter().enumerate() {
                explained[[first + lane, at]] =
                    spectra[[first + lane, i, j]] - partial[at].re.0[lane];
            }
        }
    })?;
    Ok(explained)
}

/// The spectra of the two residuals of each pair, by wavenumber, pair and side.
pub fn residual_spectra(
    spectra: ArrayView3<f64>,
    question: &Question,
    context: &Context,
) -> Result<Array3<f64>> {
    let mut residuals = Array3::zeros((spectra.dim().0, question.pairs.len(), 2));
    sweep_all(spectra, question, context, |first, lanes, swept| {
        for lane in 0..lanes {
            let mut reader = swept.reader(lane);
            for (at, &(i, j)) in question.pairs.iter().enumerate() {
                let within = reader.pair(i, j).within;
                (0..2).for_each(|side| residuals[[first + lane, at, side]] = within[side]);
            }
        }
    })?;
    Ok(residuals)
}

/// A factor for a cross-spectrum whose power is this multiple of its noise: 0 for noise, and near
/// 1 for a clear signal.
///
/// Most pairs of types have nothing but noise at most scales. Left in, it would be adjusted for,
/// which biases a type against itself and swamps everything where types are many.
pub fn credence(power: f64) -> f64 {
    const NOISE: f64 = 1.75;
    1.0 - (NOISE / power.max(NOISE)).powi(2)
}

/// What must be added to a matrix to raise its eigenvalues to `floor`.
///
/// A spectrum from counted pairs need not be positive, and its inverse would then be wild.
pub fn lift(spectrum: ArrayView2<f64>, floor: f64) -> Array2<f64> {
    let size = spectrum.nrows();
    if exceeds(spectrum, floor) {
        return Array2::zeros((size, size));
    }
    let mut eigen = lowered(spectrum, floor).symmetric_eigen();
    eigen.eigenvalues.apply(|value| *value = (-*value).max(0.0));
    let lift = eigen.recompose();
    Array2::from_shape_fn((size, size), |at| lift[at])
}

/// Whether every eigenvalue is above `floor`.
pub fn exceeds(spectrum: ArrayView2<f64>, floor: f64) -> bool {
    // Gershgorin's bound is quick, and settles it where types are barely related.
    let dominant = |(at, row): (usize, ArrayView1<f64>)| {
        2.0 * row[at] - row.fold(0.0, |sum, x| sum + x.abs()) > floor
    };
    spectrum.outer_iter().enumerate().all(dominant) || lowered(spectrum, floor).cholesky().is_some()
}

fn lowered(spectrum: ArrayView2<f64>, floor: f64) -> DMatrix<f64> {
    let size = spectrum.nrows();
    DMatrix::from_fn(size, size, |i, j| spectrum[[i, j]] - f64::from(i == j) * floor)
}
