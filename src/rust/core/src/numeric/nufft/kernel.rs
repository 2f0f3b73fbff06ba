//! The "exponential of semicircle" spreading kernel of Barnett, Magland and af Klinteberg.

use std::f64::consts::{PI, TAU};

use nalgebra::DMatrix;

use crate::numeric::simd::{Isa, Lanes, Vector, LANES};
use crate::numeric::special::gauss_legendre;

pub const MAX_WIDTH: usize = 16;

/// The kernel on the cells that a point touches, padded with zeros.
pub type Footprint = [Lanes; MAX_WIDTH / LANES];

pub struct SpreadKernel {
    /// Cells touched along each axis. It is even, so that the grid is displaced by whole cells.
    pub width: usize,
    /// The least ratio of grid length to modes kept.
    pub upsampling: f64,
    /// A polynomial for each cell, highest power first: far cheaper than `exp` and `sqrt`.
    polynomials: Vec<Footprint>,
    /// `(distance in cells, weight times kernel)` over half the support.
    quadrature: Vec<(f64, f64)>,
}

impl SpreadKernel {
    pub fn new(tolerance: f64) -> Self {
        // Points are few beside modes, so a small grid and a wide kernel are the fast choice.
        let upsampling: f64 = if tolerance >= 1e-8 { 1.25 } else { 2.0 };
        let decay_per_cell = PI * (1.0 - 1.0 / upsampling).sqrt();
        let needed = ((10.0 / tolerance).ln() / decay_per_cell).ceil() as usize;
        let width = needed.next_multiple_of(2).clamp(2, MAX_WIDTH);
        let half = width as f64 / 2.0;
        let sharpness = 0.97 * PI * width as f64 * (1.0 - 0.5 / upsampling);
        let value =
            |cells: f64| (sharpness * ((1.0 - (cells / half).powi(2)).max(0.0).sqrt() - 1.0)).exp();

        let terms = if upsampling < 2.0 { 11 } else { 15 };
        let node = |i: usize| (PI * (i as f64 + 0.5) / terms as f64).cos();
        let powers = DMatrix::from_fn(terms, terms, |i, p| node(i).powi((terms - 1 - p) as i32));
        let samples = DMatrix::from_fn(terms, width, |i, cell| {
            value((node(i) + 1.0) / 2.0 + cell as f64 - half)
        });
        let fitted = powers.lu().solve(&samples).expect("Chebyshev nodes are distinct");
        let mut polynomials = vec![Footprint::default(); terms];
        for (power, footprint) in polynomials.iter_mut().enumerate() {
            (0..width)
                .for_each(|cell| footprint[cell / LANES].0[cell % LANES] = fitted[(power, cell)]);
        }
        let weigh = |(t, weight): (f64, f64)| (t * half, 2.0 * half * weight * value(t * half));
        let quadrature = gauss_legendre(width + 10).into_iter().map(weigh).collect();
        Self { width, upsampling, polynomials, quadrature }
    }

    /// The kernel at `gap + cell - width / 2` for each cell, where `0 <= gap < 1`.
    #[inline(always)]
    pub fn footprint(&self, isa: impl Isa, gap: f64) -> Footprint {
        let x = Lanes::splat(2.0 * gap - 1.0);
        let mut values = Footprint::default();
        for coefficients in &self.polynomials {
            for part in 0..values.len() {
                values[part] = isa.mul_add(values[part], x, coefficients[part]);
            }
        }
        values
    }

    /// The kernel's Fourier transform, at a frequency in cycles per cell.
    pub fn transform(&self, frequency: f64) -> f64 {
        self.quadrature.iter().map(|(cells, weight)| weight * (TAU * frequency * cells).cos()).sum()
    }
}
