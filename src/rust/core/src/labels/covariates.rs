//! Covariates as the model takes them: classes divide the strata further, and numbers are terms.

use std::collections::HashMap;

use rayon::prelude::*;

use crate::input::Covariate;
use crate::numeric::special::ratio;

/// Each numeric covariate gives this many terms.
pub const TERMS_PER_NUMBER: usize = 4;

/// A code for each combination that occurs of the strata and the covariates' classes.
pub fn crossed_strata<'a>(
    strata: &[u32],
    covariates: impl IntoIterator<Item = &'a Covariate>,
) -> Vec<u32> {
    let mut crossed = strata.to_vec();
    for covariate in covariates {
        if let Covariate::Classes(classes) = covariate {
            crossed = renumbered(crossed.iter().zip(classes));
        }
    }
    crossed
}

/// Codes from 0, in the order in which the values first occur.
pub fn renumbered<T: Copy + Eq + std::hash::Hash>(values: impl Iterator<Item = T>) -> Vec<u32> {
    let mut codes = HashMap::new();
    let code = |value: T| {
        let next = codes.len() as u32;
        *codes.entry(value).or_insert(next)
    };
    values.map(code).collect()
}

/// The terms of all the numeric covariates, each with mean 0 and variance 1.
///
/// A type often has a best depth or height, and odds are seldom linear. So beside its value, each
/// covariate has Legendre's first three polynomials of its rank, which outliers cannot sway.
pub fn numeric_terms(covariates: &[Covariate]) -> Vec<Vec<f32>> {
    let mut terms = Vec::new();
    for covariate in covariates {
        let Covariate::Numbers(values) = covariate else { continue };
        let ranks = centred_ranks(values);
        let polynomials: [fn(f64) -> f64; TERMS_PER_NUMBER - 1] =
            [|u| u, |u| 3.0 * u * u - 1.0, |u| u * (5.0 * u * u - 3.0)];
        terms.push(standardised(values));
        for polynomial in polynomials {
            terms.push(standardised(&ranks.iter().map(|&u| polynomial(u)).collect::<Vec<_>>()));
        }
    }
    terms
}

/// Ranks scaled to lie between -1 and 1. Ties share their mean rank.
fn centred_ranks(values: &[f64]) -> Vec<f64> {
    let mut order: Vec<usize> = (0..values.len()).collect();
    order.par_sort_unstable_by(|&a, &b| values[a].total_cmp(&values[b]));
    let (mut ranks, mut below) = (vec![0.0; values.len()], 0);
    for tied in order.chunk_by(|&a, &b| values[a] == values[b]) {
        let rank = (2 * below + tied.len()) as f64 / values.len() as f64 - 1.0;
        tied.iter().for_each(|&at| ranks[at] = rank);
        below += tied.len();
    }
    ranks
}

/// With mean 0 and variance 1, or all 0 if the values are constant.
pub fn standardised(values: &[f64]) -> Vec<f32> {
    let count = values.len() as f64;
    let largest = values.iter().fold(0.0, |largest: f64, value| largest.max(value.abs()));
    let scaled = || values.iter().map(|&value| ratio(value, largest));
    let mean = scaled().sum::<f64>() / count;
    let deviation = (scaled().map(|value| (value - mean).powi(2)).sum::<f64>() / count).sqrt();
    let factor = if deviation > 1e-12 { 1.0 / deviation } else { 0.0 };
    scaled().map(|value| ((value - mean) * factor) as f32).collect()
}
