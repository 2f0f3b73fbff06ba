//! Least squares on a few long columns.

use ndarray::{s, Array2};

use super::{slices, PointValues};
use crate::labels::model::inverse_of;
use crate::numeric::context::Context;
use crate::numeric::dispatch;
use crate::numeric::simd::products::for_each_product;
use crate::numeric::simd::singles::add_multiples;

/// Each column's square is raised by this share, since columns may be collinear.
const RIDGE: f64 = 1e-6;
/// This much of each column stays in the nearest cache while it is taken from many others.
const STRETCH: usize = 512;

/// Some columns, ready for least squares.
pub struct Span {
    columns: Vec<PointValues>,
    products: Array2<f64>,
    inverse: Array2<f64>,
}

impl Span {
    pub fn new(columns: Vec<PointValues>, context: &Context) -> Self {
        let products = products(&slices(&columns), &slices(&columns), context);
        let raised = &products + Array2::from_diag(&(&products.diag() * RIDGE + 1e-7));
        Self { columns, products, inverse: inverse_of(&raised) }
    }

    /// The number of columns that are not collinear.
    pub fn rank(&self) -> usize {
        (&self.inverse * &self.products).sum().round() as usize
    }

    /// `trace((T'T)^-1 T' U)`, for these columns `T` and `others` that match the first of them.
    pub fn trace_with(&self, others: &[&[f32]], context: &Context) -> f64 {
        let inverse = self.inverse.slice(s![.., ..others.len()]);
        (products(&slices(&self.columns), others, context) * inverse).sum()
    }

    /// Replaces each of the `others` by its residuals, and gives its slopes.
    pub fn remove_from(&self, others: &mut [PointValues], context: &Context) -> Vec<Vec<f32>> {
        let columns = slices(&self.columns);
        let slopes = products(&slices(others), &columns, context).dot(&self.inverse);
        let slopes = slopes.as_standard_layout().mapv(|slope| slope as f32);
        let factors = -&slopes;
        let length = others.first().map_or(0, Vec::len);
        for start in (0..length).step_by(STRETCH) {
            let stretch = start..length.min(start + STRETCH);
            let parts = Vec::from_iter(columns.iter().map(|column| &column[stretch.clone()]));
            for (other, factors) in others.iter_mut().zip(factors.outer_iter()) {
                let (sums, factors) = (&mut other[stretch.clone()], factors.as_slice().unwrap());
                dispatch!(context.simd, |_isa| add_multiples(sums, &parts, factors));
            }
        }
        slopes.outer_iter().map(|row| row.to_vec()).collect()
    }
}

/// The product of each of `left` with each of `right`.
pub fn products(left: &[&[f32]], right: &[&[f32]], context: &Context) -> Array2<f64> {
    let mut sums = Array2::<f64>::zeros((left.len(), right.len()));
    dispatch!(context.simd, |isa| for_each_product(isa, [left, right], false, |i, j, part| {
        sums[[i, j]] += f64::from(part)
    }));
    sums
}
