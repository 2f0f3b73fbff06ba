//! The products of each pair's residuals, summed over the wavenumbers under each kernel.
//!
//! A *cell* is the modes of one tile in one band. There the kernels and the regression are both
//! constant, so one matrix of products serves every pair and every distance.

use ndarray::linalg::general_mat_mul;
use ndarray::{s, Array1, Array2, Axis};

use super::products::CrossProducts;
use super::regress::Residuals;
use super::tiles::Tile;
use super::{Complex32, Whitened};
use crate::numeric::context::{merge_in_order, Result};
use crate::numeric::dispatch;
use crate::numeric::simd::Singles;
use crate::numeric::Complex;

/// One job takes tiles until it has this many modes.
const MODES_PER_JOB: usize = 2000;

/// Each is by distance and pair. `K` is the kernel, `e_i` and `e_j` are the pair's residuals, `a`
/// is what a process was divided by to whiten it, and `w` is the pair's [`Residuals::emphasis`].
pub struct KernelSums<T = f64> {
    /// `sum Re(K w conj(e_i) e_j)`
    pub statistic: Array2<T>,
    /// The same, with each band weighted by its share of misfit.
    pub broad: Array2<T>,
    /// The statistic's variance if the two had independent phases:
    /// `sum |K w|^2 |e_i|^2 |e_j|^2 / 2`.
    pub variance: Array2<T>,
    /// In the same way, its covariance with the statistic of the distance before.
    pub covariance: Array2<T>,
    /// `sum Re(K conj(e_i) e_j) a_i a_j`, which undoes the whitening.
    pub unwhitened: Array2<T>,
    /// The variance of that.
    pub unwhitened_variance: Array2<T>,
    /// How the statistic grows with a link. For two types it is `sum |K|^2 w / (a_i a_j)`, and for
    /// a type and a field `sum Re(K) w^2 |e_j|^2`.
    pub response: Array2<T>,
}

/// The modes of one tile in one band.
struct TileBand<'a> {
    tile: usize,
    band: usize,
    /// On each side of the tile.
    sides: [&'a [u32]; 2],
}

impl KernelSums {
    pub fn new(
        setting: &Whitened,
        residuals: &Residuals,
        pairs: &[(usize, usize)],
        misfits: &[f32],
    ) -> Result<Self> {
        let of_cells = |products: &mut [CrossProducts<Singles>; 2], cells: &Vec<TileBand>| {
            let terms = Integrands::new(setting, residuals, pairs, products, cells)?;
            Ok(terms.under_kernels(setting, cells, misfits, setting.white[pairs[0].1].is_field))
        };
        let mut total = Self::zeros((setting.kernels.weights.nrows(), pairs.len()));
        let merge = |mut part: KernelSums<f32>| {
            for (sum, part) in total.parts().into_iter().zip(part.parts()) {
                sum.zip_mut_with(part, |sum, &part| *sum += f64::from(part));
            }
        };
        let jobs = jobs(setting, &residuals.tiles);
        let scratch = || [0; 2].map(|_| CrossProducts::new(residuals.spectra().len()));
        merge_in_order(&jobs, scratch, of_cells, merge)?;
        Ok(total)
    }
}

impl<T: Clone + Default> KernelSums<T> {
    fn zeros(shape: (usize, usize)) -> Self {
        let [statistic, broad, variance, covariance, unwhitened, unwhitened_variance, response] =
            [0; 7].map(|_| Array2::default(shape));
        Self { statistic, broad, variance, covariance, unwhitened, unwhitened_variance, response }
    }

    fn parts(&mut self) -> [&mut Array2<T>; 7] {
        let Self {
            statistic,
            broad,
            variance,
            covariance,
            unwhitened,
            unwhitened_variance,
            response,
        } = self;
        [statistic, broad, variance, covariance, unwhitened, unwhitened_variance, response]
    }
}

/// The cells of some tiles, whose modes are in the order of their bands.
fn jobs<'a>(setting: &Whitened, tiles: &'a [Tile]) -> Vec<Vec<TileBand<'a>>> {
    let band_of = |mode: &u32| setting.torus.modes[*mode as usize].band as usize;
    let (mut jobs, mut taken) = (Vec::<Vec<TileBand>>::new(), MODES_PER_JOB);
    for (tile, members) in tiles.iter().enumerate() {
        if taken >= MODES_PER_JOB {
            jobs.push(Vec::new());
            taken = 0;
        }
        let mut left = [&members.sides[0][..], &members.sides[1][..]];
        while let Some(band) = left.iter().filter_map(|modes| modes.first()).map(band_of).min() {
            let cut =
                left.map(|modes| modes.split_at(modes.partition_point(|at| band_of(at) == band)));
            jobs.last_mut().unwrap().push(TileBand { tile, band, sides: cut.map(|parts| parts.0) });
            left = cut.map(|parts| parts.1);
        }
        taken += members.len();
    }
    jobs
}

/// What the kernels multiply, by cell and pair.
struct Integrands {
    /// Real parts, and then imaginary parts.
    cross: [Array2<f32>; 2],
    unwhitened: [Array2<f32>; 2],
    variance: Array2<f32>,
    unwhitened_variance: Array2<f32>,
    response: Array2<f32>,
}

impl Integrands {
    fn new(
        setting: &Whitened,
        residuals: &Residuals,
        pairs: &[(usize, usize)],
        products: &mut [CrossProducts<Singles>; 2],
        cells: &[TileBand],
    ) -> Result<Self> {
        let zeros = || Array2::zeros((cells.len(), pairs.len()));
        let (mut cross, mut unwhitened) = ([zeros(), zeros()], [zeros(), zeros()]);
        let (mut variance, mut unwhitened_variance, mut response) = (zeros(), zeros(), zeros());
        let spectra = residuals.spectra();
        for (row, cell) in cells.iter().enumerate() {
            setting.context.proceed()?;
            let mut sides = Vec::new();
            for (side, products) in products.iter_mut().enumerate() {
                if !cell.sides[side].is_empty() {
                    dispatch!(setting.context.simd, |_isa| products.sum(
                        setting.context.simd,
                        &spectra,
                        cell.sides[side]
                    ));
                    let powers: Vec<f64> =
                        (0..spectra.len()).map(|at| products.of(at, at).re).collect();
                    sides.push((side, &*products, powers));
                }
            }
            let count = (cell.sides[0].len() + cell.sides[1].len()) as f64;
            for (at, &(i, j)) in pairs.iter().enumerate() {
                let (a, b) = (residuals.places[i], residuals.places[j]);
                let (mut product, mut power) = (Complex::default(), [0.0; 2]);
                for (side, products, powers) in &sides {
                    let slopes = residuals.slopes(cell.tile, *side, (i, j));
                    let own = slopes.of_pair(products.of(a, b), [powers[a], powers[b]]);
                    (product, power) =
                        (product + own.0, [power[0] + own.1[0], power[1] + own.1[1]]);
                }

                let [first, second] = [&setting.white[i], &setting.white[j]];
                let amplitude = first.amplitudes[cell.band] * second.amplitudes[cell.band];
                let emphasis = residuals.emphasis(setting, (i, j), cell.band);
                for (part, value) in [product.re, product.im].into_iter().enumerate() {
                    cross[part][[row, at]] = (value * emphasis) as f32;
                    unwhitened[part][[row, at]] = (value * amplitude) as f32;
                }
                let squared = emphasis * emphasis;
                let noise = power[0] * power[1] / (2.0 * count);
                variance[[row, at]] = (squared * noise) as f32;
                unwhitened_variance[[row, at]] =
                    (amplitude * amplitude * noise) as f32 * f32::from(emphasis > 0.0);
                response[[row, at]] =
                    if second.is_field { squared * power[1] } else { emphasis * count / amplitude }
                        as f32;
            }
            setting.context.advance(count);
        }
        Ok(Self { cross, unwhitened, variance, unwhitened_variance, response })
    }

    fn under_kernels(
        &self,
        setting: &Whitened,
        cells: &[TileBand],
        misfits: &[f32],
        of_field: bool,
    ) -> KernelSums<f32> {
        let bands: Vec<usize> = cells.iter().map(|cell| cell.band).collect();
        let kernel = setting.kernels.weights.select(Axis(1), &bands);
        let real = kernel.map(|weight| weight.re);
        let energy = kernel.map(|weight| weight.norm_sqr());
        let mut overlap = Array2::zeros(kernel.dim());
        let steps =
            kernel.slice(s![1.., ..]).to_owned() * kernel.slice(s![..-1, ..]).map(Complex32::conj);
        overlap.slice_mut(s![1.., ..]).assign(&steps.map(|step| step.re));

        let misfits: Array1<f32> = bands.iter().map(|&band| misfits[band]).collect();
        KernelSums {
            statistic: real_product(&kernel, &self.cross),
            broad: real_product(&(&kernel * &misfits), &self.cross),
            unwhitened: real_product(&kernel, &self.unwhitened),
            variance: energy.dot(&self.variance),
            unwhitened_variance: energy.dot(&self.unwhitened_variance),
            covariance: overlap.dot(&self.variance),
            response: if of_field { &real } else { &energy }.dot(&self.response),
        }
    }
}

/// The real part of the matrix product. Only a sector's kernel has an imaginary part.
fn real_product(kernel: &Array2<Complex32>, values: &[Array2<f32>; 2]) -> Array2<f32> {
    let mut sums = kernel.map(|weight| weight.re).dot(&values[0]);
    if kernel.iter().any(|weight| weight.im != 0.0) {
        general_mat_mul(-1.0, &kernel.map(|weight| weight.im), &values[1], 1.0, &mut sums);
    }
    sums
}
