//! The sweep for real spectra that come from counted pairs: arrays of wavenumber by type by type.

use ndarray::{s, Array2, ArrayView3};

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

/// A factor for a cross-spectrum whose power is this multiple of its noise: 0 for noise, and near
/// 1 for a clear signal.
///
/// Most pairs of types have nothing but noise at most scales. Left in, it would be adjusted for,
/// which biases a type against itself and swamps everything where types are many.
pub fn credence(power: f64) -> f64 {
    const NOISE: f64 = 1.75;
    1.0 - (NOISE / power.max(NOISE)).powi(2)
}
