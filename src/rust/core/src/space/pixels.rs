//! Regular grids of pixels, and arrays on them.

use ndarray::{s, Array2, Array3, ArrayD, LinalgScalar};

use super::Region;
use crate::numeric::context::{Context, Result};
use crate::numeric::geometry::{axes, on_axes};
use crate::numeric::Point;
use crate::value::{as_record, Entry, Value};

/// Rows of weights that are held at once.
const ROWS_TOGETHER: usize = 64;

/// A regular grid, in the user's units.
#[derive(Clone)]
pub struct Pixels {
    pub(crate) dimension: usize,
    /// The centre of the first pixel.
    pub(crate) first: Point,
    pub(crate) steps: [f64; 3],
    pub(crate) shape: [usize; 3],
}

/// Values on a regular grid.
pub struct Image {
    /// For each dimension, those of the pixels.
    pub centres: Vec<Vec<f64>>,
    /// The length of a pixel along each dimension.
    pub steps: Vec<f64>,
    /// With an axis for each dimension.
    pub values: ArrayD<f64>,
}

as_record!(Image: centres, steps, values);

impl Entry for Image {
    fn column(images: Vec<Self>) -> Value {
        Value::List(images.into_iter().map(Value::from).collect())
    }
}

impl Pixels {
    /// For each dimension: the first pixel's centre, the pixels' side, and their number.
    pub fn new(first: &[f64], steps: &[f64], counts: &[usize]) -> Self {
        let (dimension, shape) = (first.len(), on_axes(counts, 1));
        Self { dimension, first: on_axes(first, 0.0), steps: on_axes(steps, 1.0), shape }
    }

    /// Those that tile a box.
    pub(crate) fn tiling(dimension: usize, corner: Point, sides: Point, shape: [usize; 3]) -> Self {
        let steps = [0, 1, 2].map(|axis| sides[axis] / shape[axis] as f64);
        let mut first = [0.0; 3];
        axes(dimension).iter().for_each(|&axis| first[axis] = corner[axis] + steps[axis] / 2.0);
        Self { dimension, first, steps, shape }
    }

    /// About this many nearly cubic ones, which tile a region's bounding box.
    pub(crate) fn over(region: &Region, count: f64) -> Self {
        let window = &region.window;
        let step = (window.box_volume() / count).powf(1.0 / window.dimension as f64);
        let along = |side: &f64| (side / step).round_ties_even().max(2.0) as usize;
        let counts: Vec<usize> = window.used(window.sides).iter().map(along).collect();
        Self::tiling(window.dimension, region.origin, window.sides, on_axes(&counts, 1))
    }

    pub(crate) fn volume(&self) -> f64 {
        self.steps.iter().product()
    }

    pub(crate) fn centre_along(&self, axis: usize, index: usize) -> f64 {
        self.first[axis] + index as f64 * self.steps[axis]
    }

    pub(crate) fn centre(&self, (a, b, c): (usize, usize, usize)) -> Point {
        [self.centre_along(0, a), self.centre_along(1, b), self.centre_along(2, c)]
    }

    /// A function at the pixels' centres.
    pub(crate) fn map<T>(&self, value: impl Fn(Point) -> T) -> Array3<T> {
        Array3::from_shape_fn(self.shape, |index| value(self.centre(index)))
    }

    pub(crate) fn steps_from_corner(&self, point: Point, axis: usize) -> f64 {
        (point[axis] - self.first[axis]) / self.steps[axis] + 0.5
    }

    /// The pixel that holds a point, if any does.
    pub(crate) fn holding(&self, point: Point) -> Option<[usize; 3]> {
        let steps = [0, 1, 2].map(|axis| self.steps_from_corner(point, axis));
        let is_within = |axis: usize| (0.0..self.shape[axis] as f64).contains(&steps[axis]);
        (0..3).all(is_within).then(|| steps.map(|steps| steps as usize))
    }

    pub(crate) fn nearest(&self, point: Point) -> [usize; 3] {
        [0, 1, 2].map(|at| (self.steps_from_corner(point, at) as usize).min(self.shape[at] - 1))
    }

    /// An array on the grid, with only the axes that are in use.
    pub(crate) fn squeezed<T: Clone>(&self, values: Array3<T>) -> ArrayD<T> {
        let counts: Vec<usize> = axes(self.dimension).iter().map(|&at| self.shape[at]).collect();
        values.to_shape(counts).unwrap().into_owned()
    }

    /// The pixels' centres along each dimension.
    pub(crate) fn centres(&self) -> Vec<Vec<f64>> {
        let along = |&axis: &usize| {
            (0..self.shape[axis]).map(|index| self.centre_along(axis, index)).collect()
        };
        axes(self.dimension).iter().map(along).collect()
    }

    pub(crate) fn image(&self, values: Array3<f64>) -> Image {
        let steps = axes(self.dimension).iter().map(|&axis| self.steps[axis]).collect();
        Image { centres: self.centres(), steps, values: self.squeezed(values) }
    }
}

/// Multiplies each axis by a matrix of its own, whose entries are `weight(axis, new, old)`.
pub fn along_axes<T: LinalgScalar>(
    mut values: Array3<T>,
    shape: [usize; 3],
    weight: impl Fn(usize, usize, usize) -> T,
    context: &Context,
) -> Result<Array3<T>> {
    // Each turn does the first axis, and makes it the last.
    for (axis, count) in shape.into_iter().enumerate() {
        let (old, second, third) = values.dim();
        let lines = values.to_shape((old, second * third)).unwrap();
        let mut sums = Array2::zeros((second * third, count));
        for first in (0..count).step_by(ROWS_TOGETHER) {
            context.proceed()?;
            let rows = ROWS_TOGETHER.min(count - first);
            let weights = Array2::from_shape_fn((old, rows), |at| weight(axis, first + at.1, at.0));
            sums.slice_mut(s![.., first..first + rows]).assign(&lines.t().dot(&weights));
        }
        values = sums.into_shape_with_order((second, third, count)).unwrap();
    }
    Ok(values)
}
