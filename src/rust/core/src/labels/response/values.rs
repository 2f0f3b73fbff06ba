//! The responses, as the caller holds them.

use crate::labels::Labelled;

/// A table by point and response, stored by columns. NaN is a missing value.
pub struct Responses<'a> {
    /// Where each response's values begin, and where the last end.
    pub starts: Vec<usize>,
    /// Every value, or those that are not 0.
    pub values: &'a [f64],
    /// If not every value is stored, the point of each, from 0.
    pub points: Option<&'a [i32]>,
    /// For each response, whether it is an outcome of 0 or 1.
    pub binary: Vec<bool>,
}

/// Of one response's values in one class.
#[derive(Clone, Copy)]
pub(super) struct ValueMoments {
    pub count: usize,
    pub mean: f64,
    pub deviation: f64,
}

impl Responses<'_> {
    pub(super) fn count(&self) -> usize {
        self.binary.len()
    }

    /// Each stored value of a response, with its point.
    pub(super) fn stored(&self, response: usize) -> impl Iterator<Item = (usize, f64)> + '_ {
        let places = self.starts[response]..self.starts[response + 1];
        let first = places.start;
        places.map(move |at| {
            (self.points.map_or(at - first, |points| points[at] as usize), self.values[at])
        })
    }

    /// The points of a class that have no value, in order.
    pub(super) fn missing(&self, response: usize, labelled: &Labelled, class: usize) -> Vec<usize> {
        let is_missing = |&(point, value): &(usize, f64)| {
            value.is_nan() && labelled.labels[point] as usize == class
        };
        self.stored(response).filter(is_missing).map(|entry| entry.0).collect()
    }

    /// For each class.
    pub(super) fn moments(&self, response: usize, labelled: &Labelled) -> Vec<ValueMoments> {
        let mut counts = labelled.classes.counts.clone();
        let [mut sums, mut squares, mut stored] = [0; 3].map(|_| vec![0.0; counts.len()]);
        let by_class =
            || self.stored(response).map(|(point, value)| (labelled.labels[point] as usize, value));
        for (class, value) in by_class() {
            match value.is_nan() {
                true => counts[class] -= 1,
                false => sums[class] += value,
            }
        }
        let means: Vec<f64> =
            sums.iter().zip(&counts).map(|(sum, &count)| sum / count as f64).collect();
        for (class, value) in by_class().filter(|entry| !entry.1.is_nan()) {
            squares[class] += (value - means[class]).powi(2);
            stored[class] += 1.0;
        }
        let of_class = |class: usize| {
            let (count, mean) = (counts[class], means[class]);
            let deviation = ((squares[class] + (count as f64 - stored[class]) * mean * mean)
                / count as f64)
                .sqrt();
            // Rounding of the mean must not pass for variation.
            ValueMoments {
                count,
                mean,
                deviation: if deviation > 1e-10 * mean.abs() { deviation } else { 0.0 },
            }
        };
        (0..counts.len()).map(of_class).collect()
    }
}
