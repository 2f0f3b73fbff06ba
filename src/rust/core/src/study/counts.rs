//! The pairs of points in each pattern of a cohort.

use nalgebra::DVector;
use ndarray::{Array2, Axis, Zip};

use super::tuning::FEWEST_PAIRS;
use crate::numeric::special::ratio;
use crate::value::{as_record, Entry, Value};

/// The counts at one distance. Each is by pattern and pair of types, and NaN where a pattern lacks
/// a type.
#[derive(Clone)]
pub struct CohortCounts {
    /// The distance within which pairs are counted.
    pub r: f64,
    /// `O`: the pairs of points that are there.
    pub observed: Array2<f64>,
    /// `Q`: the pairs that the answer predicts.
    pub predicted: Array2<f64>,
    /// `E`: the pairs that chance gives.
    pub chance: Array2<f64>,
    /// `phi`: the variance of a count over its mean, for types that are not patchy.
    pub dispersion: Array2<f64>,
    /// The size of an error in `Q` that all the patterns may share. It is the answer's one
    /// allowance.
    pub bias: Array2<f64>,
    /// Any terms of a pair's own that a comparison of it is adjusted for.
    pub terms: Vec<Array2<f64>>,
}

as_record!(CohortCounts: r, observed, predicted, chance, dispersion, bias, terms);

impl Entry for CohortCounts {
    fn column(entries: Vec<Self>) -> Value {
        Value::List(entries.into_iter().map(Value::from).collect())
    }
}

/// One pair's counts, scaled to the variance of Poisson counts.
pub(super) struct PairColumn {
    pub observed: DVector<f64>,
    pub predicted: DVector<f64>,
    /// Each pattern's pairs, if all had one ratio to chance. Weights come from these and not from
    /// `Q`, whose noise would otherwise bias the estimate.
    pub typical: DVector<f64>,
    /// An error that all the log ratios may share, however many patterns there are. It cancels
    /// between groups.
    pub bias: f64,
    pub terms: Vec<DVector<f64>>,
}

/// The places of the distances at which a pair is tested, among `counts` at increasing ones.
pub(super) fn usable_distances(
    counts: &[CohortCounts],
    pair: usize,
) -> impl Iterator<Item = usize> {
    let has_enough = |counts: &CohortCounts| {
        counts.chance.column(pair).iter().filter(|chance| chance.is_finite()).sum::<f64>()
            >= FEWEST_PAIRS
    };
    counts.iter().position(has_enough).unwrap_or(counts.len() - 1)..counts.len()
}

impl CohortCounts {
    pub(super) fn unknown(r: f64, shape: (usize, usize)) -> Self {
        let [observed, predicted, chance, dispersion, bias] =
            [0; 5].map(|_| Array2::from_elem(shape, f64::NAN));
        Self { r, observed, predicted, chance, dispersion, bias, terms: Vec::new() }
    }

    fn map(&self, convert: impl Fn(&Array2<f64>) -> Array2<f64>) -> Self {
        Self {
            r: self.r,
            observed: convert(&self.observed),
            predicted: convert(&self.predicted),
            chance: convert(&self.chance),
            dispersion: convert(&self.dispersion),
            bias: convert(&self.bias),
            terms: self.terms.iter().map(convert).collect(),
        }
    }

    pub(super) fn of_rows(&self, rows: &[usize]) -> Self {
        self.map(|all| all.select(Axis(0), rows))
    }

    /// The ordinary counts of one pair.
    pub(super) fn unadjusted(&self, pair: usize) -> Self {
        let mut own = self.map(|all| all.select(Axis(1), &[pair]));
        own.terms.truncate(1);
        Self { predicted: own.chance.clone(), bias: &own.bias * 0.0, ..own }
    }

    fn is_known(&self, at: [usize; 2]) -> bool {
        let positive =
            [&self.predicted, &self.chance, &self.dispersion].iter().all(|all| all[at] > 0.0);
        positive && (self.observed[at] + self.predicted[at]).is_finite()
    }

    /// The patterns that can have any of a pair, and their counts.
    pub(super) fn column(&self, pair: usize) -> (Vec<usize>, PairColumn) {
        let rows: Vec<usize> =
            (0..self.observed.nrows()).filter(|&row| self.is_known([row, pair])).collect();
        let own = |all: &Array2<f64>| {
            DVector::from_iterator(rows.len(), rows.iter().map(|&row| all[[row, pair]]))
        };
        let dispersion = own(&self.dispersion);
        let [observed, predicted, chance, bias] =
            [&self.observed, &self.predicted, &self.chance, &self.bias]
                .map(|all| own(all).component_div(&dispersion));
        let column = PairColumn {
            typical: &chance * ((observed.sum() + 0.5) / chance.sum()),
            bias: ratio(bias.sum().abs(), predicted.sum()),
            terms: self.terms.iter().map(own).filter(|term| term.norm() != 0.0).collect(),
            observed,
            predicted,
        };
        (rows, column)
    }

    /// By pattern and pair, about `log(O / Q)`, with the mean 0 under no association.
    pub fn centred_scores(&self) -> Array2<f64> {
        Zip::from(&self.observed).and(&self.predicted).map_collect(|&o, &q| centred_score(o, q))
    }

    /// With a column for each class, which sums the pairs that are listed for it. Its dispersion
    /// and terms are their means, weighted by chance.
    pub fn pooled(&self, classes: &[Vec<usize>]) -> Self {
        let sum = |all: &Array2<f64>| {
            Array2::from_shape_fn((self.observed.nrows(), classes.len()), |(row, class)| {
                let places = classes[class].iter().map(|&pair| [row, pair]);
                let known = places.filter(|&at| self.observed[at].is_finite());
                known.map(|at| all[at]).reduce(|a, b| a + b).unwrap_or(f64::NAN)
            })
        };
        let sums = self.map(sum);
        let mean = |all: &Array2<f64>| {
            Zip::from(&sum(&(all * &self.chance)))
                .and(&sums.chance)
                .map_collect(|&total, &chance| ratio(total, chance))
        };
        Self {
            dispersion: mean(&self.dispersion),
            terms: self.terms.iter().map(mean).collect(),
            ..sums.clone()
        }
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
