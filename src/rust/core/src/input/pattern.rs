//! Points with their types, and the values that they carry.

use crate::numeric::geometry::axes;
use crate::numeric::special::ratio;
use crate::numeric::Point;

/// Points in the user's units, each with a type.
pub struct Pattern {
    pub(crate) dimension: usize,
    pub(crate) points: Vec<Point>,
    pub(crate) types: Vec<u32>,
    pub(crate) weights: Option<Vec<f64>>,
}

impl Pattern {
    /// From one to three coordinates of each point, its type counted from 0, and any weight.
    pub fn new(coordinates: &[&[f64]], types: Vec<u32>, weights: Option<Vec<f64>>) -> Self {
        Self { dimension: coordinates.len(), points: points_of(coordinates), types, weights }
    }

    /// The points of each of this many types.
    pub(crate) fn counts(&self, types: usize) -> Vec<usize> {
        let mut counts = vec![0; types];
        self.types.iter().for_each(|&label| counts[label as usize] += 1);
        counts
    }

    /// Divides each weight by the mean of its type, so that constant weights change nothing.
    pub(crate) fn with_relative_weights(mut self, types: usize) -> Self {
        let Some(weights) = &mut self.weights else { return self };
        let mut totals = vec![[0.0; 2]; types];
        for (&label, weight) in self.types.iter().zip(&*weights) {
            let [points, sum] = totals[label as usize];
            totals[label as usize] = [points + 1.0, sum + weight];
        }
        for (&label, weight) in self.types.iter().zip(weights) {
            let [points, sum] = totals[label as usize];
            *weight = ratio(*weight * points, sum);
        }
        self
    }

    /// Divides each weight by the mean of them all, so that different types can be added up.
    pub(crate) fn with_weights_in_one_unit(mut self) -> Self {
        let Some(weights) = &mut self.weights else { return self };
        let mean = weights.iter().sum::<f64>() / weights.len() as f64;
        weights.iter_mut().for_each(|weight| *weight = ratio(*weight, mean));
        self
    }
}

pub(crate) fn points_of(coordinates: &[&[f64]]) -> Vec<Point> {
    let mut points = vec![Point::default(); coordinates[0].len()];
    for (&axis, values) in axes(coordinates.len()).iter().zip(coordinates) {
        points.iter_mut().zip(*values).for_each(|(point, &x)| point[axis] = x);
    }
    points
}

/// A covariate's value at each point.
pub enum Covariate {
    /// A quantity, such as elevation, whose values must be finite.
    Numbers(Vec<f64>),
    /// A factor, such as habitat, with a code from 0 for each of its classes.
    Classes(Vec<u32>),
}
