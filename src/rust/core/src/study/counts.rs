//! The pairs of points in each pattern of a cohort.

use nalgebra::DVector;
use ndarray::{Array2, Zip};

use crate::evidence::score::MISFIT;
use crate::numeric::special::ratio;
use crate::value::as_record;

/// By pattern and pair of types, and NaN where a pattern lacks a type.
#[derive(Clone)]
pub struct CohortCounts {
    /// `O`
    pub observed: Array2<f64>,
    /// `Q`
    pub predicted: Array2<f64>,
    /// `E`
    pub chance: Array2<f64>,
    /// `phi`: the variance of a count over its mean, for types that are not patchy.
    pub dispersion: Array2<f64>,
}

as_record!(CohortCounts: observed, predicted, chance, dispersion);

/// One pair's counts, scaled to the variance of Poisson counts.
pub(super) struct PairColumn {
    pub observed: DVector<f64>,
    pub predicted: DVector<f64>,
    /// Each pattern's pairs, if all had one ratio to chance. Weights come from these and not from
    /// `Q`, whose noise would otherwise bias the estimate.
    pub typical: DVector<f64>,
    /// An error that all the log ratios may share, however many patterns there are. It is the
    /// model's misfit, where anything was adjusted for, and cancels between groups.
    pub misfit: f64,
}

impl CohortCounts {
    fn is_known(&self, at: [usize; 2]) -> bool {
        let positive =
            [&self.predicted, &self.chance, &self.dispersion].iter().all(|all| all[at] > 0.0);
        positive && (self.observed[at] + self.predicted[at]).is_finite()
    }

    /// The patterns that can have any of a pair, and their counts.
    pub(super) fn column(&self, pair: usize) -> (Vec<usize>, PairColumn) {
        let rows: Vec<usize> =
            (0..self.observed.nrows()).filter(|&row| self.is_known([row, pair])).collect();
        let scaled = |all: &Array2<f64>| {
            let of_row = |&row: &usize| all[[row, pair]] / self.dispersion[[row, pair]];
            DVector::from_iterator(rows.len(), rows.iter().map(of_row))
        };
        let (observed, chance) = (scaled(&self.observed), scaled(&self.chance));
        let typical = &chance * ((observed.sum() + 0.5) / chance.sum());
        let predicted = scaled(&self.predicted);
        let misfit = if predicted.relative_eq(&chance, 0.0, 1e-9) { 0.0 } else { MISFIT };
        let column = PairColumn { observed, predicted, typical, misfit };
        (rows, column)
    }

    /// By pattern and pair, about `log(O / Q)`, with the mean 0 under no association.
    pub fn centred_scores(&self) -> Array2<f64> {
        Zip::from(&self.observed).and(&self.predicted).map_collect(|&o, &q| centred_score(o, q))
    }

    /// With a column for each class, which sums the pairs that are listed for it.
    pub fn pooled(&self, classes: &[Vec<usize>]) -> Self {
        let sum = |value: &dyn Fn([usize; 2]) -> f64| {
            Array2::from_shape_fn((self.observed.nrows(), classes.len()), |(row, class)| {
                let places = classes[class].iter().map(|&pair| [row, pair]);
                let known = places.filter(|&at| self.observed[at].is_finite());
                known.map(value).reduce(|a, b| a + b).unwrap_or(f64::NAN)
            })
        };
        let chance = sum(&|at| self.chance[at]);
        let mut dispersion = sum(&|at| self.chance[at] * self.dispersion[at]);
        dispersion.zip_mut_with(&chance, |variance, &chance| *variance = ratio(*variance, chance));
        let (observed, predicted) = (sum(&|at| self.observed[at]), sum(&|at| self.predicted[at]));
        Self { observed, predicted, chance, dispersion }
    }
}

/// `log(O + 1/2)`, less its mean for a Poisson count with the mean `Q`.
fn centred_score(observed: f64, predicted: f64) -> f64 {
    // Beyond 30, a series gives that mean to 1e-5.
    let centre = if predicted < 30.0 {
        let (mut chance, mut mean) = ((-predicted).exp(), 0.0);
        for count in (0..=70).map(f64::from) {
            mean += chance * (count + 0.5).ln();
            chance *= predicted / (count + 1.0);
        }
        mean
    } else {
        predicted.ln() - 1.0 / (24.0 * predicted * predicted)
    };
    (observed + 0.5).ln() - centre
}
