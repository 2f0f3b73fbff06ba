//! The sweep for real spectra that come from counted pairs: arrays of wavenumber by type by type.

use ndarray::{s, Array2, ArrayView3};

use super::{Question, Swept};
use crate::numeric::context::{Context, Result};
use crate::numeric::dispatch;
use crate::numeric::simd::{ComplexLanes, Lanes, LANES};

/// Calls `read(first, lanes, swept)` for each batch of wavenumbers.
fn sweep_all(
    spectra: ArrayView3<f64>,
    question: &Question,
    context: &Context,
    mut read: impl FnMut(usize, usize, &Swept<Lanes>),
) -> Result<()> {
    let (wavenumbers, size, _) = spectra.dim();
    let mut swept = Swept::<Lanes>::new(question, size);
    for first in (0..wavenumbers).step_by(LANES) {
        context.proceed()?;
        let lanes = LANES.min(wavenumbers - first);
        for lane in 0..lanes {
            for row in 0..size {
                let values = spectra.slice(s![first + lane, row, ..]);
                for (to, &from) in swept.ordinary.row_mut(row).iter_mut().zip(values) {
                    to.re.0[lane] = from;
                }
            }
        }
        dispatch!(context.simd, |isa| swept.sweep(isa, context.simd));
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
    sweep_all(spectra, question, context, |first, lanes, swept| {
        let put = |at: usize, partial: ComplexLanes| {
            let (i, j) = pairs[at];
            for lane in 0..lanes {
                explained[[first + lane, at]] = spectra[[first + lane, i, j]] - partial.re.0[lane];
            }
        };
        swept.cross_spectra(pairs, f64::INFINITY, lanes, put);
    })?;
    Ok(explained)
}
