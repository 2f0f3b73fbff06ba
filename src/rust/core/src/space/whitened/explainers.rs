//! How much of a pair's ordinary excess each adjuster explains alone.
//!
//! On a band of wavenumbers, the adjuster `Z` explains `f_iZ inverse(f_ZZ) f_Zj` of the pair's
//! cross-spectrum `f_ij`. Here each `f` is the mean over the band, so all the adjusters are judged
//! from one matrix of products. `Z` is one type, or the fields of one covariate.

use ndarray::Array2;

use super::products::CrossProducts;
use super::Transformed;
use crate::numeric::context::{merge_in_order, Context, Result};
use crate::numeric::dispatch;
use crate::numeric::linear::Cholesky;
use crate::numeric::simd::Singles;
use crate::numeric::special::signed_ratio;

/// The levels of a factor sum to a constant, so their products get this relative ridge.
const RIDGE: f64 = 1e-4;

impl Transformed {
    /// By pair and adjuster. Each of the `pairs` comes with the row of its distance, and each of
    /// the `adjusters` lists its processes. A pair's own types explain nothing. One that lists none
    /// is the trend, which explains all that lies below its cut.
    pub fn explained_shares(
        &self,
        pairs: &[((usize, usize), usize)],
        adjusters: &[Vec<usize>],
        context: &Context,
    ) -> Result<Array2<f64>> {
        let spectra: Vec<_> = self.white.iter().map(|white| &white.values[..]).collect();
        // The last column is the ordinary excess itself.
        let shape = (pairs.len(), adjusters.len() + 1);
        let of_band = |sums: &mut CrossProducts<Singles>, &band: &usize| {
            context.proceed()?;
            let modes = &self.torus.bands[band];
            dispatch!(context.simd, |_isa| sums.sum(context.simd, &spectra, modes));
            let products = Array2::from_shape_fn([spectra.len(); 2], |(a, b)| sums.of(a, b).re);
            let mut parts = Array2::zeros(shape);
            for (at, processes) in adjusters.iter().enumerate() {
                let mut explained = explainer(&products, processes, 2.0 * modes.len() as f64);
                let is_trend = processes.is_empty() && band < self.beyond_trend;
                for (part, &(pair, _)) in parts.column_mut(at).iter_mut().zip(pairs) {
                    *part = if is_trend { products[pair] } else { explained(pair) };
                }
            }
            for (mut part, &((i, j), row)) in parts.outer_iter_mut().zip(pairs) {
                let amplitude = self.white[i].amplitudes[band] * self.white[j].amplitudes[band];
                part[adjusters.len()] = products[[i, j]];
                part *= amplitude * f64::from(self.kernels.weights[[row, band]].re);
            }
            Ok(parts)
        };
        let mut totals = Array2::zeros(shape);
        let bands: Vec<usize> = (0..self.torus.bands.len()).collect();
        merge_in_order(
            &bands,
            || CrossProducts::new(spectra.len()),
            of_band,
            |part| totals += &part,
        )?;
        let share = |(pair, at)| signed_ratio(totals[[pair, at]], totals[[pair, adjusters.len()]]);
        Ok(Array2::from_shape_fn((pairs.len(), adjusters.len()), share))
    }
}

/// The part of a pair's product that some `processes` explain, on a band with this many real
/// `numbers`. Each process would explain one part in that many of any product by chance.
fn explainer<'a>(
    products: &'a Array2<f64>,
    processes: &'a [usize],
    numbers: f64,
) -> impl FnMut((usize, usize)) -> f64 + 'a {
    let mut factors = Cholesky::default();
    factors.factorise(processes.len(), |a, b| {
        products[[processes[a], processes[b]]] * if a == b { 1.0 + RIDGE } else { 1.0 }
    });
    let by_chance = processes.len() as f64 / numbers;
    let mut slopes = vec![0.0; processes.len()];
    move |(i, j)| {
        if by_chance >= 1.0 || processes.contains(&i) || processes.contains(&j) {
            return 0.0;
        }
        slopes.iter_mut().zip(processes).for_each(|(slope, &at)| *slope = products[[at, i]]);
        factors.solve(&mut slopes);
        let fitted: f64 = slopes.iter().zip(processes).map(|(b, &at)| b * products[[at, j]]).sum();
        (fitted - by_chance * products[[i, j]]) / (1.0 - by_chance)
    }
}
