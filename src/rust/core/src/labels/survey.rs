//! What one image tells a cohort about links.

use crate::evidence::links::Pair;
use crate::evidence::score::{Score, Variance};
use crate::value::{record, Value};

/// One image's evidence for links, in the model that has none.
#[derive(Default)]
pub struct Survey {
    /// The pairs of types that may be linked.
    pub(crate) pairs: Vec<Pair>,
    /// For each pair, at each distance at which links are sought.
    pub(crate) scores: Vec<[Score; 3]>,
    /// The information that two pairs' scores share, by their places, for each two that share
    /// much. A pair is listed with itself too.
    pub(crate) shared: Vec<(usize, usize, f64)>,
}

/// A survey travels between processes as plain numbers.
impl From<Survey> for Value {
    fn from(Survey { pairs, scores, shared }: Survey) -> Self {
        let numbers = |score: &Score| {
            [
                score.value,
                score.variance.value,
                score.variance.blocks,
                score.information,
                score.size,
            ]
        };
        let scores: Vec<f64> = scores.iter().flatten().flat_map(numbers).collect();
        let shared: Vec<f64> =
            shared.iter().flat_map(|&(a, b, value)| [a as f64, b as f64, value]).collect();
        record!(pairs, scores, shared)
    }
}

impl Survey {
    /// Restores one from those numbers.
    pub fn new(pairs: Vec<Pair>, scores: &[f64], shared: &[f64]) -> Self {
        let score = |numbers: &[f64]| Score {
            value: numbers[0],
            variance: Variance { value: numbers[1], blocks: numbers[2] },
            information: numbers[3],
            size: numbers[4],
        };
        let of_pair = |numbers: &[f64]| std::array::from_fn(|at| score(&numbers[5 * at..]));
        let entry = |numbers: &[f64]| (numbers[0] as usize, numbers[1] as usize, numbers[2]);
        let scores = scores.chunks_exact(15).map(of_pair).collect();
        Self { pairs, scores, shared: shared.chunks_exact(3).map(entry).collect() }
    }
}
