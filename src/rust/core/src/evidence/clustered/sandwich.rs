//! Tests of a fitted count model's contrasts, with the subject as the unit of evidence.
//!
//! The covariance is Bell and McCaffrey's, which trusts neither the weights nor the model's
//! variance. Its degrees of freedom are Satterthwaite's, for a variance of each group's own. For
//! two groups of equally precise subjects that is Welch's test.

use nalgebra::{DMatrix, DVector};

use super::design::{orthonormal, Design, LinearFit};
use crate::numeric::distributions::{chi_squared_tail, f_tail, t_beyond, t_tail};
use crate::numeric::special::{bisect, ratio};

/// Why a contrast cannot be tested.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Fault {
    /// It is no combination of the design's rows.
    Confounded,
    /// The terms leave no residual.
    TooFewSubjects,
    /// One subject alone decides it, and so leaves no residual to judge it by.
    SingleSubject,
}

/// An estimate, with Student's test of it.
///
/// Subjects can agree by luck, so it is never taken as more precise than counting alone allows. It
/// has the larger of the two errors, and the larger of their p-values.
#[derive(Clone, Copy)]
pub struct Contrast {
    /// The contrast's estimated value.
    pub estimate: f64,
    /// The estimate's standard error, clustered by subject.
    pub error: f64,
    /// The degrees of freedom with which that error gives `p`. Those of counting are infinite.
    pub freedom: f64,
    /// The two-sided p-value.
    pub p: f64,
    /// Both errors, each with its degrees of freedom.
    errors: [(f64, f64); 2],
}

impl Contrast {
    pub(crate) fn new(estimate: f64, between: (f64, f64), counting: f64) -> Self {
        let errors = [between, (counting, f64::INFINITY)];
        let p_of = |(error, freedom): (f64, f64)| {
            if error > 0.0 {
                t_tail(estimate / error, freedom)
            } else {
                0.0
            }
        };
        let (error, p) = (between.0.max(counting), p_of(errors[0]).max(p_of(errors[1])));
        let freedom = match () {
            _ if between.0 >= counting => between.1,
            _ if p == p_of(errors[1]) => f64::INFINITY,
            _ => {
                bisect(0.0, between.1.recip(), |inverse| p_of((error, inverse.recip())) < p).recip()
            }
        };
        Self { estimate, error, freedom, p, errors }
    }

    /// The least estimate whose p-value would be at most `level`.
    pub fn margin(&self, level: f64) -> f64 {
        let [between, counting] =
            self.errors.map(|(error, freedom)| error * t_beyond(level, freedom));
        between.max(counting)
    }
}

/// Hotelling's test that several contrasts are all 0.
#[derive(Clone, Copy)]
pub struct Overall {
    /// The F statistic of all the contrasts together.
    pub statistic: f64,
    /// The degrees of freedom of its numerator and its denominator.
    pub freedom: [f64; 2],
    /// At least the one that counting alone gives.
    pub p: f64,
}

pub struct Sandwich<'a> {
    design: &'a Design,
    linear: &'a LinearFit,
    /// The variance of each weighted response, from counting alone.
    counting: &'a DVector<f64>,
    /// By pattern: some independent errors of the weighted responses, each of which all may share.
    shared: Option<&'a DMatrix<f64>>,
    /// By pattern and contrast: what takes the responses to the estimate.
    weights: DMatrix<f64>,
    /// The same, enlarged as the fit shrinks each subject's residuals.
    enlarged: DMatrix<f64>,
    pub faults: Vec<Option<Fault>>,
}

impl<'a> Sandwich<'a> {
    pub fn new(
        design: &'a Design,
        linear: &'a LinearFit,
        counting: &'a DVector<f64>,
        shared: Option<&'a DMatrix<f64>>,
    ) -> Self {
        let square = linear.triangle.select_columns(&linear.used);
        let mut on_basis = design.contrasts.select_rows(&linear.used);
        square.tr_solve_upper_triangular_mut(&mut on_basis);
        let misses = linear.triangle.tr_mul(&on_basis) - &design.contrasts;
        let weights = &linear.basis * on_basis;

        let (mut enlarged, mut alone) = (weights.clone(), vec![false; weights.ncols()]);
        for rows in &design.members {
            let own = linear.basis.select_rows(rows);
            let left = (DMatrix::identity(rows.len(), rows.len()) - &own * own.transpose())
                .symmetric_eigen();
            let mut parts = left.eigenvectors.tr_mul(&weights.select_rows(rows));
            for (mut row, &left) in parts.row_iter_mut().zip(&left.eigenvalues) {
                for (at, part) in row.iter_mut().enumerate() {
                    alone[at] |= left <= 1e-8 && part.abs() > 1e-6 * weights.column(at).norm();
                    *part *= if left > 1e-8 { left.powf(-0.5) } else { 0.0 };
                }
            }
            let restored = left.eigenvectors * parts;
            rows.iter().enumerate().for_each(|(at, &row)| enlarged.set_row(row, &restored.row(at)));
        }
        let spare = linear.leverages.len() as f64 - linear.leverages.sum();
        let fault = |at: usize| match () {
            _ if misses.column(at).lp_norm(1) > 1e-6 * design.contrasts.column(at).amax() => {
                Some(Fault::Confounded)
            }
            _ if spare < 0.5 => Some(Fault::TooFewSubjects),
            _ => alone[at].then_some(Fault::SingleSubject),
        };
        let faults = (0..weights.ncols()).map(fault).collect();
        Self { design, linear, counting, shared, faults, weights, enlarged }
    }

    pub fn contrasts(&self) -> Vec<Result<Contrast, Fault>> {
        let of_contrast = |(at, fault): (usize, &Option<Fault>)| {
            fault.map_or(Ok(()), Err)?;
            let (estimates, between, counting) = self.covariances(&[at]);
            let between = (between[0].sqrt(), self.freedom(&[at]).max(1e-3));
            Ok(Contrast::new(estimates[0], between, counting[0].sqrt()))
        };
        self.faults.iter().enumerate().map(of_contrast).collect()
    }

    /// One contrast's estimate alone, or NaN if it has none.
    pub fn estimate(&self, at: usize) -> f64 {
        self.faults[at].map_or(self.weights.column(at).dot(&self.linear.response), |_| f64::NAN)
    }

    /// By subject and contrast, the subject's part in the estimate's error.
    pub fn parts(&self) -> DMatrix<f64> {
        self.by_subject(&self.enlarged, &self.linear.residuals)
    }

    pub fn overall(&self) -> Option<Overall> {
        let testable: Vec<usize> =
            (0..self.faults.len()).filter(|&at| self.faults[at].is_none()).collect();
        let (_, spanning) = orthonormal(&self.design.contrasts.select_columns(&testable));
        let chosen: Vec<usize> = spanning.iter().map(|&at| testable[at]).collect();
        (self.faults.len() > 1 && !chosen.is_empty()).then(|| self.test(&chosen))
    }

    /// For each subject, the sum of its rows, each times a factor.
    fn by_subject(&self, rows: &DMatrix<f64>, factors: &DVector<f64>) -> DMatrix<f64> {
        let total = |subject: usize, column: usize| {
            self.design.members[subject].iter().map(|&row| rows[(row, column)] * factors[row]).sum()
        };
        DMatrix::from_fn(self.design.members.len(), rows.ncols(), total)
    }

    /// The estimates, with their covariance between subjects and that from counting alone.
    fn covariances(&self, chosen: &[usize]) -> (DVector<f64>, DMatrix<f64>, DMatrix<f64>) {
        let (weights, linear) = (self.weights.select_columns(chosen), self.linear);
        let parts = self.parts().select_columns(chosen);
        let counting = scaled_rows(&weights, self.counting).tr_mul(&weights);
        let biases =
            self.shared.map_or(DMatrix::zeros(chosen.len(), 0), |errors| weights.tr_mul(errors));
        let shared = &biases * biases.transpose();
        (weights.tr_mul(&linear.response), parts.tr_mul(&parts) + &shared, counting + shared)
    }

    fn test(&self, chosen: &[usize]) -> Overall {
        let (estimates, between, counting) = self.covariances(chosen);
        let wald = |covariance: DMatrix<f64>| match covariance.cholesky() {
            Some(factors) => estimates.dot(&factors.solve(&estimates)),
            None => f64::INFINITY,
        };
        let (count, freedom) = (chosen.len() as f64, self.freedom(chosen));
        let left = (freedom - count + 1.0).max(1e-3);
        let statistic = wald(between) * left / (freedom * count);
        let p = f_tail(statistic, count, left).max(chi_squared_tail(wald(counting), chosen.len()));
        Overall { statistic, freedom: [count, left], p }
    }

    /// The variance of each weighted response: its group's mean squared residual.
    fn group_variances(&self) -> DVector<f64> {
        let (linear, groups) = (self.linear, &self.design.groups);
        let mut sums = vec![(0.0, 0.0); groups.iter().max().map_or(0, |last| last + 1)];
        for (row, &group) in groups.iter().enumerate() {
            sums[group].0 += linear.residuals[row].powi(2);
            sums[group].1 += 1.0 - linear.leverages[row];
        }
        let variances = DVector::from_fn(groups.len(), |row, _| {
            ratio(sums[groups[row]].0, sums[groups[row]].1)
        });
        variances.add_scalar(f64::from(variances.max() <= 0.0))
    }

    /// The degrees of freedom of the covariance of `q` contrasts, after Tipton and Pustejovsky.
    ///
    /// The subjects' terms for the contrasts `s` and `t` have the covariance matrix `C_st`. With
    /// the contrasts scaled so that `trace(C_st)` is the identity, it is
    /// `q (q + 1) / sum_st (trace(C_st C_st) + trace(C_ss C_tt))`.
    fn freedom(&self, chosen: &[usize]) -> f64 {
        let (basis, variances) = (&self.linear.basis, self.group_variances());
        let inner = scaled_rows(basis, &variances).tr_mul(basis);
        let covariance = |contrasts: &DMatrix<f64>, s: usize, t: usize| {
            let own = [s, t].map(|at| contrasts.column(at).clone_owned());
            let plain = [0, 1].map(|at| self.by_subject(basis, &own[at]));
            let scaled =
                [0, 1].map(|at| self.by_subject(basis, &own[at].component_mul(&variances)));
            Thin {
                diagonal: self
                    .design
                    .totals(&own[0].component_mul(&own[1]).component_mul(&variances)),
                left: beside(&(&plain[0] * &inner - &scaled[0]), &-&plain[0]),
                right: beside(&plain[1], &scaled[1]),
            }
        };
        let (enlarged, count) = (self.enlarged.select_columns(chosen), chosen.len());
        let traces = DMatrix::from_fn(count, count, |s, t| covariance(&enlarged, s, t).trace());
        let spectral = traces.symmetric_eigen();
        let scales = spectral.eigenvalues.map(|value| ratio(1.0, value.abs().sqrt()));
        let unit = enlarged * spectral.eigenvectors * DMatrix::from_diagonal(&scales);
        let own: Vec<Thin> = (0..count).map(|s| covariance(&unit, s, s)).collect();
        let moments = DMatrix::from_fn(count, count, |s, t| {
            let crossed = covariance(&unit, s, t);
            crossed.trace_with(&crossed) + own[s].trace_with(&own[t])
        });
        (count * (count + 1)) as f64 / moments.sum().max(1e-12)
    }
}

/// A diagonal matrix plus `left right'`, which is never formed, as subjects may be thousands.
struct Thin {
    diagonal: DVector<f64>,
    left: DMatrix<f64>,
    right: DMatrix<f64>,
}

impl Thin {
    fn trace(&self) -> f64 {
        self.diagonal.sum() + self.left.dot(&self.right)
    }

    /// The trace of the product.
    fn trace_with(&self, other: &Self) -> f64 {
        let mixed = |a: &Self, b: &Self| scaled_rows(&b.left, &a.diagonal).dot(&b.right);
        let thin = self.right.tr_mul(&other.left).dot(&self.left.tr_mul(&other.right));
        self.diagonal.dot(&other.diagonal) + mixed(self, other) + mixed(other, self) + thin
    }
}

fn scaled_rows(matrix: &DMatrix<f64>, factors: &DVector<f64>) -> DMatrix<f64> {
    matrix.map_with_location(|row, _, value| value * factors[row])
}

fn beside(a: &DMatrix<f64>, b: &DMatrix<f64>) -> DMatrix<f64> {
    DMatrix::from_iterator(a.nrows(), a.ncols() + b.ncols(), a.iter().chain(b).copied())
}
