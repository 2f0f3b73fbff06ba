//! Slepian tapers for any planar window: the band-limited functions most concentrated on it.

use std::f64::consts::{PI, SQRT_2};
use std::sync::mpsc::{channel, RecvTimeoutError};
use std::time::Duration;

use nalgebra::{DMatrix, Dyn, SymmetricEigen};

use super::series::Series;
use super::LagRaster;
use crate::numeric::context::{Context, Failure, Result};
use crate::numeric::Complex;
use crate::space::indicator::IndicatorTable;
use crate::space::window::Window;

/// The most basis functions allowed: the eigenproblem takes minutes beyond this.
pub const MAX_BASIS: usize = 4000;

/// Tapers designed for a planar window, each a short sum of waves.
#[derive(Clone)]
pub struct Slepian {
    /// One of each pair `q`, `-q`.
    pub frequencies: Vec<[i64; 2]>,
    /// A column per taper. Rows `2t` and `2t + 1` multiply the cosine and sine of `pi q_t.u`.
    pub coefficients: DMatrix<f64>,
    /// Each taper's integral over the window.
    pub integrals: Vec<f64>,
    /// Their lag window.
    pub lag_raster: LagRaster,
    pub(super) coverage: Series,
}

impl Slepian {
    /// Designs at least `count` tapers.
    pub fn design(window: &Window, count: usize, context: &Context) -> Result<Self> {
        let frequencies = band(window, count)?;
        let size = 2 * frequencies.len();
        context.afford(32.0 * (size * size) as f64)?;
        let indicator = IndicatorTable::new(window, extent(&frequencies).map(|q| 2 * q), context)?;
        let norm = |term: usize| {
            if frequencies[term / 2] == [0, 0] {
                1.0 - (term % 2) as f64
            } else {
                SQRT_2
            }
        };
        let integrate = |(q, c): ([i64; 2], Complex)| (c * indicator.at(q).conj()).re;
        let gram = DMatrix::from_fn(size, size, |a, b| {
            norm(a) * norm(b) * product(&frequencies, a, b).map(integrate).iter().sum::<f64>()
        });
        let eigen = eigen_unless_cancelled(gram, context)?;
        let kept = leading(eigen.eigenvalues.as_slice(), count);
        let coefficients = DMatrix::from_fn(size, kept.len(), |term, m| {
            norm(term) * eigen.eigenvectors[(term, kept[m])] / eigen.eigenvalues[kept[m]].sqrt()
        });
        let integral = |m: usize| {
            (0..size).map(|t| coefficients[(t, m)] * integrate(wave(&frequencies, t))).sum()
        };
        let integrals = (0..kept.len()).map(integral).collect();
        let tapers: Vec<Series> =
            coefficients.as_slice().chunks(size).map(|c| series(&frequencies, c)).collect();
        let on_grid = |m: usize, xs: &[f64], ys: &[f64]| tapers[m].on_grid(xs, ys);
        let half = LagRaster::half_for(window, extent(&frequencies));
        let lag_raster = LagRaster::new(window, half, tapers.len(), on_grid, context)?;
        Ok(Self::from_parts(frequencies, coefficients.as_slice(), integrals, lag_raster))
    }

    /// Restores a stored family.
    pub fn from_parts(
        frequencies: Vec<[i64; 2]>,
        coefficients: &[f64],
        integrals: Vec<f64>,
        lag_raster: LagRaster,
    ) -> Self {
        let size = 2 * frequencies.len();
        let coefficients = DMatrix::from_column_slice(size, integrals.len(), coefficients);
        let mean_products = &coefficients * coefficients.transpose() / integrals.len() as f64;
        let mut coverage = Series::zero(extent(&frequencies).map(|q| 2 * q));
        for b in 0..size {
            for a in 0..size {
                for (q, c) in product(&frequencies, a, b) {
                    coverage.add(q, c * mean_products[(a, b)]);
                }
            }
        }
        Self { frequencies, coefficients, integrals, lag_raster, coverage }
    }

    /// The number of tapers.
    #[inline(always)]
    pub fn count(&self) -> usize {
        self.integrals.len()
    }

    pub(super) fn combine(&self, weights: &[f64]) -> Series {
        let combined = &self.coefficients * DMatrix::from_column_slice(weights.len(), 1, weights);
        series(&self.frequencies, combined.as_slice())
    }
}

/// The frequencies in the disc whose area, times the window's, is `count`.
fn band(window: &Window, count: usize) -> Result<Vec<[i64; 2]>> {
    let bandwidth = (count as f64 / (PI * window.fill() * window.box_volume())).sqrt();
    let [a, b] = [0, 2].map(|axis| 2.0 * window.sides[axis] * bandwidth);
    let terms = (PI * a * b).max(2.0 * a.max(b));
    if !(0.0..=MAX_BASIS as f64).contains(&terms) {
        return Err(Failure::BasisTooLarge { terms, limit: MAX_BASIS as f64 });
    }
    let square = (0..=a as i64).flat_map(|p| (-(b as i64)..=b as i64).map(move |q| [p, q]));
    Ok(square
        .filter(|&[p, q]| [p, q] >= [0, 0] && (p as f64 / a).hypot(q as f64 / b) <= 1.0)
        .collect())
}

fn extent(frequencies: &[[i64; 2]]) -> [usize; 2] {
    [0, 1]
        .map(|axis| frequencies.iter().map(|q| q[axis].unsigned_abs() as usize).max().unwrap_or(0))
}

/// A basis function as `(q, c)`, meaning the real part of `c exp(i pi q.u)`.
fn wave(frequencies: &[[i64; 2]], term: usize) -> ([i64; 2], Complex) {
    (frequencies[term / 2], [Complex::new(1.0, 0.0), Complex::new(0.0, -1.0)][term % 2])
}

/// The product of two basis functions, as a sum of two waves.
fn product(frequencies: &[[i64; 2]], a: usize, b: usize) -> [([i64; 2], Complex); 2] {
    let ((p, c), (q, d)) = (wave(frequencies, a), wave(frequencies, b));
    [([p[0] + q[0], p[1] + q[1]], c * d / 2.0), ([p[0] - q[0], p[1] - q[1]], c * d.conj() / 2.0)]
}

fn series(frequencies: &[[i64; 2]], coefficients: &[f64]) -> Series {
    let mut series = Series::zero(extent(frequencies));
    for (term, coefficient) in coefficients.iter().enumerate() {
        let (q, c) = wave(frequencies, term);
        series.add(q, c * coefficient);
    }
    series
}

/// The positions of the `count` largest eigenvalues, less any too small to divide by.
///
/// A tie is kept whole, or the tapers of a symmetric window would depend on rounding.
fn leading(eigenvalues: &[f64], count: usize) -> Vec<usize> {
    let mut order: Vec<usize> = (0..eigenvalues.len()).collect();
    order.sort_by(|&a, &b| eigenvalues[b].total_cmp(&eigenvalues[a]));
    let last = eigenvalues[order[count.min(order.len()) - 1]];
    order.retain(|&m| eigenvalues[m] >= (last * (1.0 - 1e-6)).max(1e-6));
    order
}

/// The solver cannot be interrupted, so it gets a thread that can be left to finish alone.
fn eigen_unless_cancelled(
    matrix: DMatrix<f64>,
    context: &Context,
) -> Result<SymmetricEigen<f64, Dyn>> {
    let (sender, receiver) = channel();
    std::thread::spawn(move || sender.send(matrix.symmetric_eigen()).ok());
    loop {
        context.proceed()?;
        match receiver.recv_timeout(Duration::from_millis(50)) {
            Err(RecvTimeoutError::Timeout) => {}
            outcome => return Ok(outcome.expect("the eigensolver failed")),
        }
    }
}
