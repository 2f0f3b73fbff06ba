//! The responses, as the caller holds them.

use rayon::prelude::*;

use crate::labels::Labelled;
use crate::numeric::context::{Failure, Result};

/// How a response is modelled.
#[derive(Clone, Copy, PartialEq)]
pub enum ResponseFamily {
    /// Its mean is linear in the terms.
    Numbers,
    /// It is 0 or 1, and its log odds are.
    Outcomes,
    /// It counts something, and the log of its mean over an exposure is.
    Counts,
}

/// A table by point and response, stored by columns. NaN is a missing value.
pub struct Responses<'a> {
    /// Where each response's values begin, and where the last end.
    starts: Vec<usize>,
    /// Every value, or those that are not 0.
    values: &'a [f64],
    /// If not every value is stored, the point of each, from 0.
    points: Option<&'a [i32]>,
    /// Each point's total, if the responses are counts.
    pub(super) exposure: Option<Vec<f64>>,
    /// The points whose exposure is 0 or missing, in order. They have no values.
    unexposed: Vec<usize>,
    /// How each response is modelled, which its own values decide.
    pub families: Vec<ResponseFamily>,
}

/// Of one response's values in one class.
#[derive(Clone, Copy)]
pub(super) struct ValueMoments {
    pub count: usize,
    pub mean: f64,
    pub deviation: f64,
}

impl<'a> Responses<'a> {
    /// Checks the values. A sparse table lists the `points` of its `values`.
    pub fn new(
        names: &[String],
        starts: Vec<usize>,
        values: &'a [f64],
        points: Option<&'a [i32]>,
        exposure: Option<Vec<f64>>,
    ) -> Result<Self> {
        let totals = exposure.as_deref().unwrap_or_default();
        if totals.iter().any(|total| *total < 0.0 || total.is_infinite()) {
            return Err(Failure::BadExposure);
        }
        let unexposed = (0..totals.len()).filter(|&at| !is_exposed(totals[at])).collect();
        let mut all = Self { starts, values, points, exposure, unexposed, families: Vec::new() };
        let each = names.par_iter().enumerate();
        let families: Vec<_> = each.map(|(at, name)| all.family(at, name)).collect();
        all.families = families.into_iter().collect::<Result<_>>()?;
        Ok(all)
    }

    fn family(&self, at: usize, name: &str) -> Result<ResponseFamily> {
        let values = &self.values[self.starts[at]..self.starts[at + 1]];
        let known = || values.iter().filter(|value| !value.is_nan());
        if known().any(|value| value.is_infinite()) {
            return Err(Failure::InfiniteResponse { response: name.into() });
        }
        match self.exposure {
            Some(_) if known().all(|value| *value >= 0.0 && value.fract() == 0.0) => {
                Ok(ResponseFamily::Counts)
            }
            Some(_) => Err(Failure::NotCounts { response: name.into() }),
            None if known().all(|value| [0.0, 1.0].contains(value)) => Ok(ResponseFamily::Outcomes),
            None => Ok(ResponseFamily::Numbers),
        }
    }

    pub(super) fn count(&self) -> usize {
        self.starts.len() - 1
    }

    /// Each stored value of a response, with its point.
    pub(super) fn stored(&self, response: usize) -> impl Iterator<Item = (usize, f64)> + '_ {
        let places = self.starts[response]..self.starts[response + 1];
        let first = places.start;
        let point = move |at: usize| self.points.map_or(at - first, |points| points[at] as usize);
        let has_value = |entry: &(usize, f64)| {
            self.exposure.as_ref().map_or(true, |totals| is_exposed(totals[entry.0]))
        };
        let unexposed = self.unexposed.iter().map(|&point| (point, f64::NAN));
        places.map(move |at| (point(at), self.values[at])).filter(has_value).chain(unexposed)
    }

    /// The points of a class that have no value, in order.
    pub(super) fn missing(&self, response: usize, labelled: &Labelled, class: usize) -> Vec<usize> {
        let is_missing = |&(point, value): &(usize, f64)| {
            value.is_nan() && labelled.labels[point] as usize == class
        };
        let mut missing = Vec::from_iter(self.stored(response).filter(is_missing).map(|at| at.0));
        missing.sort_unstable();
        missing
    }

    /// The moments of one response's values in each class.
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

/// Whether a point has any exposure. A missing total has none.
fn is_exposed(total: f64) -> bool {
    total > 0.0
}
