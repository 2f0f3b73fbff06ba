//! What is known of each pattern, and weighted least squares on it.

use std::collections::BTreeMap;

use nalgebra::{DMatrix, DVector};
use ndarray::ArrayView2;

use super::{Fault, Sandwich};

/// A column with less than this share of its length unexplained adds no rank.
const RANK_TOLERANCE: f64 = 1e-7;

/// A model matrix, the contrasts to test, and the subjects.
pub struct Design {
    /// The model matrix, with a row for each pattern and a column for each term.
    pub(crate) columns: DMatrix<f64>,
    /// The contrasts that are tested, with a row for each term and a column for each contrast.
    pub(crate) contrasts: DMatrix<f64>,
    /// Each pattern's subject, and each subject's patterns.
    pub(crate) subjects: Vec<usize>,
    pub(crate) members: Vec<Vec<usize>>,
    /// Patterns with one number here are taken to vary alike, for the degrees of freedom.
    pub(crate) groups: Vec<usize>,
    /// Whether each subject has an effect of its own.
    pub(crate) within: bool,
}

impl Design {
    /// `columns` has a row for each pattern, and `contrasts` has one for each of those columns.
    /// The contrasts are compared `within` subjects if they vary there.
    pub fn new(columns: ArrayView2<f64>, contrasts: ArrayView2<f64>, subjects: &[usize]) -> Self {
        let copy = |from: ArrayView2<f64>| {
            DMatrix::from_fn(from.nrows(), from.ncols(), |i, j| from[[i, j]])
        };
        let (subjects, members) = numbered(subjects.iter());
        let (columns, contrasts) = (copy(columns), copy(contrasts));
        let tested: Vec<usize> =
            (0..contrasts.nrows()).filter(|&at| contrasts.row(at).amax() > 0.0).collect();
        let values = |row: usize| {
            tested.iter().map(|&at| (columns[(row, at)] + 0.0).to_bits()).collect::<Vec<_>>()
        };
        let within =
            members.iter().any(|rows| rows.iter().any(|&row| values(row) != values(rows[0])));
        // The tested values are groups if they are few enough for each to have a variance.
        let (groups, distinct) = numbered((0..subjects.len()).map(values));
        let has_groups = !within && distinct.len() <= tested.len() + 1;
        let groups = if has_groups { groups } else { vec![0; subjects.len()] };
        let is_intercept = |at: usize| !tested.contains(&at) && is_constant(&columns, at);
        let has_intercept = (0..columns.ncols()).any(is_intercept);
        let (columns, scales) = standardised(columns, has_intercept);
        let contrasts = DMatrix::from_diagonal(&scales.map(f64::recip)) * contrasts;
        Self { columns, contrasts, subjects, members, groups, within }
    }

    /// Whether the one thing that is tested is the patterns' mean.
    pub(crate) fn is_of_mean(&self) -> bool {
        self.contrasts.shape() == (1, 1)
    }

    /// The same columns, with nothing tested.
    pub(crate) fn untested(self) -> Self {
        Self { contrasts: DMatrix::zeros(self.contrasts.nrows(), 0), ..self }
    }

    /// For each contrast, why it cannot be tested whatever the responses are.
    pub(crate) fn faults(&self) -> Vec<Option<Fault>> {
        let ones = DVector::repeat(self.columns.nrows(), 1.0);
        Sandwich::new(self, &self.fit(&ones, &ones), &ones, None).faults
    }

    /// For the mean of these patterns.
    pub fn of_mean(subjects: &[usize]) -> Self {
        let ones = |rows: usize| ndarray::Array2::ones((rows, 1));
        Self::new(ones(subjects.len()).view(), ones(1).view(), subjects)
    }

    pub(crate) fn of_rows(&self, rows: &[usize]) -> Self {
        let (subjects, members) = numbered(rows.iter().map(|&row| self.subjects[row]));
        Self {
            columns: self.columns.select_rows(rows),
            contrasts: self.contrasts.clone(),
            subjects,
            members,
            groups: rows.iter().map(|&row| self.groups[row]).collect(),
            within: self.within,
        }
    }

    /// For each subject, the sum over its patterns.
    pub(crate) fn totals(&self, values: &DVector<f64>) -> DVector<f64> {
        let total = |rows: &Vec<usize>| rows.iter().map(|&row| values[row]).sum();
        DVector::from_iterator(self.members.len(), self.members.iter().map(total))
    }

    /// The same, repeated for each of its patterns.
    pub(crate) fn own_totals(&self, values: &DVector<f64>) -> DVector<f64> {
        self.totals(values).select_rows(&self.subjects)
    }

    /// Least squares, on the scale on which all patterns have equal weight.
    pub(crate) fn fit(&self, response: &DVector<f64>, weights: &DVector<f64>) -> LinearFit {
        let (roots, totals) = (weights.map(f64::sqrt), self.own_totals(weights));
        let prepared = |values: DVector<f64>| {
            if !self.within {
                return values.component_mul(&roots);
            }
            let means = self.own_totals(&values.component_mul(weights)).component_div(&totals);
            let centre = |value: f64, mean: f64| {
                let rounding = (value - mean).abs() <= 1e-10 * value.abs();
                (value - mean) * f64::from(!rounding)
            };
            values.zip_map(&means, centre).component_mul(&roots)
        };
        let mut columns = self.columns.clone();
        for mut column in columns.column_iter_mut() {
            column.copy_from(&prepared(column.clone_owned()));
        }
        let (basis, used) = orthonormal(&columns);
        let response = prepared(response.clone());
        let mut leverages = basis.component_mul(&basis).column_sum();
        if self.within {
            leverages += weights.component_div(&totals);
        }
        LinearFit {
            residuals: &response - &basis * basis.tr_mul(&response),
            triangle: basis.tr_mul(&columns),
            weights: weights.clone(),
            basis,
            used,
            response,
            leverages,
        }
    }
}

pub struct LinearFit {
    /// An orthonormal basis of the weighted columns, which come from those that are `used`.
    pub basis: DMatrix<f64>,
    pub used: Vec<usize>,
    /// The weighted columns, on that basis.
    pub triangle: DMatrix<f64>,
    pub response: DVector<f64>,
    pub weights: DVector<f64>,
    pub residuals: DVector<f64>,
    pub leverages: DVector<f64>,
}

/// A basis from the columns that do not depend on earlier ones, and their places.
pub(crate) fn orthonormal(columns: &DMatrix<f64>) -> (DMatrix<f64>, Vec<usize>) {
    let (mut basis, mut used) = (DMatrix::zeros(columns.nrows(), 0), Vec::new());
    for (at, column) in columns.column_iter().enumerate() {
        // Projecting twice keeps the basis orthogonal despite rounding.
        let project = |rest: DVector<f64>| &rest - &basis * basis.tr_mul(&rest);
        let rest = project(project(column.clone_owned()));
        if rest.norm() > RANK_TOLERANCE * column.norm() {
            basis = basis.insert_column(used.len(), 0.0);
            basis.set_column(used.len(), &rest.normalize());
            used.push(at);
        }
    }
    (basis, used)
}

/// Each value's number, in order of first occurrence, and each number's places.
fn numbered<T: Ord>(values: impl Iterator<Item = T>) -> (Vec<usize>, Vec<Vec<usize>>) {
    let (mut known, mut numbers, mut places) =
        (BTreeMap::new(), Vec::new(), Vec::<Vec<usize>>::new());
    for (at, value) in values.enumerate() {
        let number = *known.entry(value).or_insert(places.len());
        places.resize(places.len().max(number + 1), Vec::new());
        places[number].push(at);
        numbers.push(number);
    }
    (numbers, places)
}

fn is_constant(columns: &DMatrix<f64>, at: usize) -> bool {
    let column = columns.column(at);
    column.iter().all(|&value| value == column[0] && value != 0.0)
}

/// The same span, with each column divided by a scale. They are centred too if it `has_intercept`.
/// Otherwise a timestamp, or a dose in tiny units, would seem to add no rank.
pub(crate) fn standardised(
    mut columns: DMatrix<f64>,
    has_intercept: bool,
) -> (DMatrix<f64>, DVector<f64>) {
    let mut scales = DVector::repeat(columns.ncols(), 1.0);
    for at in 0..columns.ncols() {
        // Indicators stay as they are, so that one is exactly 0 on any rows that lack its level.
        if columns.column(at).iter().all(|value| [0.0, 1.0].contains(value)) {
            continue;
        }
        let centre =
            if has_intercept && !is_constant(&columns, at) { columns[(0, at)] } else { 0.0 };
        let mut column = columns.column_mut(at);
        column.add_scalar_mut(-centre);
        scales[at] = column.amax().max(f64::MIN_POSITIVE);
        column /= scales[at];
    }
    (columns, scales)
}
