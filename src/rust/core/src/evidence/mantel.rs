//! Do similar types attract or repel? Mantel's (1967) test of a graph against the types' traits.
//!
//! Pairs that share a type are not independent, so the types are permuted and not the pairs.

use ndarray::{Array1, Array2, ArrayView2, Axis};
use rayon::prelude::*;

use crate::input::Covariate;
use crate::numeric::context::{Context, Result};
use crate::numeric::special::ratio;
use crate::value::as_record;

/// What is known of each type.
pub enum Traits {
    /// A quantity, or a class such as a family.
    Values(Covariate),
    /// How unlike each two types are.
    Distances(Array2<f64>),
}

/// The test of one of a graph's tables.
pub struct MantelTest {
    /// The pairs that were tested in that table.
    pub pairs: usize,
    /// The correlation, over those pairs, of their association with their types' likeness. It is
    /// positive if similar types attract.
    pub correlation: f64,
    /// The two-sided p-value, which is NaN if there is nothing to correlate.
    pub p: f64,
}

as_record!(MantelTest: pairs, correlation, p);

impl Traits {
    fn distance(&self, a: usize, b: usize) -> f64 {
        match self {
            Self::Values(Covariate::Numbers(values)) => (values[a] - values[b]).abs(),
            Self::Values(Covariate::Classes(codes)) => f64::from(codes[a] != codes[b]),
            Self::Distances(distances) => distances[[a, b]],
        }
    }
}

/// A pair's association is its mean over the distances of its `deviations`, which are by distance
/// and pair. Each of the `permutations` gives every type another's traits.
pub fn mantel_test(
    pairs: &[(usize, usize)],
    deviations: ArrayView2<f64>,
    traits: &Traits,
    permutations: &[Vec<usize>],
    context: &Context,
) -> Result<MantelTest> {
    let means = deviations.mean_axis(Axis(0)).expect("a graph has distances");
    let tested: Vec<usize> = (0..pairs.len()).filter(|&at| means[at].is_finite()).collect();
    let associations = unit_length(means.select(Axis(0), &tested));
    let correlation = |traits_of: &dyn Fn(usize) -> usize| {
        let likeness =
            |&at: &usize| -traits.distance(traits_of(pairs[at].0), traits_of(pairs[at].1));
        unit_length(tested.iter().map(likeness).collect()).dot(&associations)
    };
    let observed = correlation(&|own| own);
    let permuted = |order: &Vec<usize>| context.proceed().map(|()| correlation(&|own| order[own]));
    let others: Vec<f64> = permutations.par_iter().map(permuted).collect::<Result<_>>()?;
    // The null distribution is skewed where few types share a class, so each tail has half the
    // level. Permutations that change nothing must count as ties, despite rounding.
    let tail =
        |sign: f64| 1 + others.iter().filter(|&&other| sign * (other - observed) > -1e-12).count();
    let p = (2.0 * tail(1.0).min(tail(-1.0)) as f64 / (others.len() + 1) as f64).min(1.0);
    let known = |value: f64| if observed == 0.0 { f64::NAN } else { value };
    Ok(MantelTest { pairs: tested.len(), correlation: known(observed), p: known(p) })
}

/// Less its mean, and scaled to the length 1, or all 0 if it is constant.
fn unit_length(values: Array1<f64>) -> Array1<f64> {
    let centred = &values - values.mean().unwrap_or(0.0);
    let length = centred.dot(&centred).sqrt();
    let is_constant = length <= 1e-12 * values.dot(&values).sqrt();
    centred * ratio(f64::from(!is_constant), length)
}
