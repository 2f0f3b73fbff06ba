//! From the core's results to R's lists.

use extendr_api::prelude::*;
use ndarray::Array2;
use partialk_core::inference::{Finding, Test, Tests};

pub fn matrix(values: &Array2<f64>) -> RMatrix<f64> {
    RMatrix::new_matrix(values.nrows(), values.ncols(), |row, column| values[[row, column]])
}

/// Two types for each pair, counted from 1, or `NA`.
pub fn pairs(pairs: impl Iterator<Item = Option<(usize, usize)>>) -> Vec<i32> {
    let numbers = |(i, j): (usize, usize)| [i as i32 + 1, j as i32 + 1];
    pairs.flat_map(|pair| pair.map_or([i32::na(); 2], numbers)).collect()
}

pub fn tests<T: Copy + Into<Finding>>(tests: &Tests<T>) -> List {
    list!(partial = test(&tests.partial), ordinary = test(&tests.ordinary))
}

/// The errors are written only for the first pair, as only one pair's envelope needs them.
fn test<T: Copy + Into<Finding>>(test: &Test<T>) -> List {
    let of_all = |value: fn(Finding) -> f64| matrix(&test.tallies.map(|&one| value(one.into())));
    let of_first =
        |value: fn(Finding) -> f64| test.tallies.column(0).map(|&one| value(one.into())).to_vec();
    list!(
        observed = of_all(|finding| finding.observed),
        predicted = of_all(|finding| finding.predicted),
        deviations = matrix(&test.deviations()),
        angles = matrix(&test.angles),
        p = test.p_values().to_vec(),
        chance = of_first(|finding| finding.chance),
        noisy_count = of_first(|finding| finding.noisy_count),
        dispersion = of_first(|finding| finding.dispersion),
        excess = of_first(|finding| finding.excess.value),
        variance = of_first(|finding| finding.excess.variance),
        slope_below = of_first(|finding| finding.excess.slopes[0]),
        slope_above = of_first(|finding| finding.excess.slopes[1]),
        freedom = of_first(|finding| finding.excess.freedom)
    )
}
