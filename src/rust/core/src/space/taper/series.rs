//! Real trigonometric polynomials in the plane.

use std::f64::consts::PI;

use crate::numeric::simd::{ComplexLanes, Isa, Lanes, Simd, Vector, LANES};
use crate::numeric::special::harmonics;
use crate::numeric::{dispatch, Complex, Point};

/// The real part of a sum of `c exp(i pi (p x + q y))`, over `p >= 0` and `|q| <= extent`.
#[derive(Clone)]
pub struct Series {
    extent: usize,
    coefficients: Vec<Complex>,
}

impl Series {
    pub fn zero(extent: [usize; 2]) -> Self {
        Self {
            extent: extent[1],
            coefficients: vec![Complex::default(); (extent[0] + 1) * (2 * extent[1] + 1)],
        }
    }

    pub fn add(&mut self, [p, q]: [i64; 2], coefficient: Complex) {
        if p < 0 {
            return self.add([-p, -q], coefficient.conj());
        }
        let extent = self.extent as i64;
        self.coefficients[(p * (2 * extent + 1) + q + extent) as usize] += coefficient;
    }

    fn rows(&self) -> std::slice::ChunksExact<'_, Complex> {
        self.coefficients.chunks_exact(2 * self.extent + 1)
    }

    /// Values at every `(x, y)`, with `y` varying fastest.
    pub fn on_grid(&self, xs: &[f64], ys: &[f64]) -> Vec<f64> {
        let mut values = vec![0.0; xs.len() * ys.len()];
        for (p, row) in self.rows().enumerate() {
            let sum_over_q = |&y: &f64| {
                let sum: Complex =
                    row.iter().zip(harmonics(PI * y)).map(|(c, wave)| c * wave).sum();
                sum * Complex::cis(-PI * y * (self.extent + 1) as f64)
            };
            let sums: Vec<Complex> = ys.iter().map(sum_over_q).collect();
            for (x, column) in xs.iter().zip(values.chunks_exact_mut(ys.len())) {
                let wave = Complex::cis(PI * p as f64 * x);
                column.iter_mut().zip(&sums).for_each(|(value, sum)| *value += (wave * sum).re);
            }
        }
        values
    }

    pub fn at_points(&self, points: &[Point], simd: Simd) -> Vec<f64> {
        let mut values = Vec::with_capacity(points.len());
        let mut waves = vec![ComplexLanes::default(); 2 * self.extent + 1];
        for chunk in points.chunks(LANES) {
            let lanes = dispatch!(simd, |isa| self.at_lanes(isa, chunk, &mut waves));
            values.extend(&lanes.0[..chunk.len()]);
        }
        values
    }

    #[inline(always)]
    fn at_lanes(&self, isa: impl Isa, points: &[Point], waves: &mut [ComplexLanes]) -> Lanes {
        let zero = ComplexLanes::<Lanes>::default();
        let (mut back_x, mut back_y) = (zero, zero);
        for (lane, point) in points.iter().enumerate() {
            (back_x.im.0[lane], back_x.re.0[lane]) = (-PI * point[0]).sin_cos();
            (back_y.im.0[lane], back_y.re.0[lane]) = (-PI * point[2]).sin_cos();
        }
        waves[self.extent] = ComplexLanes { re: Lanes::splat(1.0), ..zero };
        for q in 1..=self.extent {
            waves[self.extent + q] = zero.plus_product(isa, waves[self.extent + q - 1], back_y);
            waves[self.extent - q] = waves[self.extent + q].conj();
        }
        // Horner's rule in exp(i pi x).
        let mut total = zero;
        for row in self.rows().rev() {
            let mut sum = zero;
            for (c, &wave) in row.iter().zip(&*waves) {
                sum = sum.plus_product(
                    isa,
                    wave,
                    ComplexLanes { re: Lanes::splat(c.re), im: Lanes::splat(-c.im) },
                );
            }
            total = sum.plus_product(isa, total, back_x);
        }
        total.re
    }
}
