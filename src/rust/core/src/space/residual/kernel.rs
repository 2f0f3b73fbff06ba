//! The estimator at one distance, as a kernel that pairs two residual fields.

use super::raster::Raster;
use crate::numeric::Complex;
use crate::space::lattice::multiplicity;
use crate::space::radial::{Cells, Weights};

/// Multipliers in wavenumber space, scaled so that an inverse FFT completes a convolution.
pub struct LagKernel {
    /// The whole kernel, which serves two different types.
    pub whole: Vec<Complex>,
    /// For one type: twice the kernel on half the lags, so that a pair falls in one block only.
    pub half: Vec<Complex>,
    /// The kernel at lag 0, which weighs each point paired with itself.
    pub at_zero: f64,
}

impl LagKernel {
    /// `row` is one distance's weights for the cells. Only the kernels `wanted` are made.
    pub fn new(
        raster: &Raster,
        cells: &Cells,
        row: &[f64],
        [whole_wanted, half_wanted]: [bool; 2],
    ) -> Self {
        let grid = &raster.grid;
        let (mut lagged, mut at_zero) = (grid.zeros(), 0.0);
        cells.lattice.indices().for_each(|index| {
            let weight = Weights::at_wavenumber(cells, row, cells.lattice.wavenumber(index));
            lagged[grid.position(index)] = weight * multiplicity(index);
            at_zero += multiplicity(index) * weight.re;
        });
        grid.forward(&mut lagged);
        let scale = 1.0 / grid.size() as f64;
        lagged
            .iter_mut()
            .zip(&raster.lag_ratio)
            .for_each(|(value, ratio)| *value = (value.re * ratio * scale).into());

        let mut half = Vec::new();
        if half_wanted {
            half.reserve(grid.size());
            grid.signed_indices().for_each(|lag| {
                let side = lag.into_iter().find(|&step| step != 0).map_or(0, i64::signum);
                let both =
                    lagged[grid.position(lag)] + lagged[grid.position(lag.map(|step| -step))];
                half.push(both * (1 + side) as f64 / 2.0);
            });
            grid.forward(&mut half);
        }
        if whole_wanted {
            grid.forward(&mut lagged);
        }
        Self { whole: lagged, half, at_zero }
    }
}
