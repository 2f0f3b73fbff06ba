//! Inverses and eigenvalue floors of symmetric matrices.
//!
//! Small matrices go to nalgebra. Its factorisations work a column at a time, which is several
//! times slower than its matrix products once a matrix leaves the cache. So large ones use only
//! products.

use nalgebra::{DMatrix, RealField};

use super::special::ratio;

/// Matrices up to this size are factorised directly.
const DIRECT_SIZE: usize = 48;
/// And up to this size their eigenvalues are found.
const EIGEN_SIZE: usize = 128;
/// Steps toward the sign of a matrix. They settle every eigenvalue that is not within about 0.01 of
/// the floor, and one that near hardly needs raising.
const SIGN_STEPS: usize = 9;

/// The inverse of a symmetric matrix, or `None` if it is not positive definite.
///
/// With the blocks `[A B; B' D]`, `W = inverse(A) B` and `S = inverse(D - B' W)`, it is
/// `[inverse(A) + W S W', -W S; -S W', S]`.
pub fn positive_inverse(matrix: DMatrix<f64>) -> Option<DMatrix<f64>> {
    let size = matrix.nrows();
    if size <= DIRECT_SIZE {
        return Some(matrix.cholesky()?.inverse());
    }
    let (upper, lower) = (..size / 2, size / 2..);
    let first = positive_inverse(matrix.view_range(upper, upper).into_owned())?;
    let slopes = &first * matrix.view_range(upper, lower.clone());
    let explained = matrix.view_range(lower.clone(), upper) * &slopes;
    let second = positive_inverse(matrix.view_range(lower.clone(), lower.clone()) - explained)?;
    let across = -(&slopes * &second);

    let mut inverse = matrix;
    inverse.view_range_mut(upper, upper).copy_from(&(first - &across * slopes.transpose()));
    inverse.view_range_mut(lower.clone(), upper).copy_from(&across.transpose());
    inverse.view_range_mut(upper, lower.clone()).copy_from(&across);
    inverse.view_range_mut(lower.clone(), lower).copy_from(&second);
    Some(inverse)
}

/// Cholesky's factor of one small matrix after another. It keeps its memory between them, which
/// matters where there are millions.
#[derive(Default)]
pub struct Cholesky {
    size: usize,
    /// The upper triangle `U` of `A = U'U`, by rows.
    upper: Vec<f64>,
}

impl Cholesky {
    /// `entry(a, b)` gives the matrix, for `a <= b`. A row that depends on the earlier ones is left
    /// out, and has 0 in every solution.
    #[inline(always)]
    pub fn factorise(&mut self, size: usize, entry: impl Fn(usize, usize) -> f64) {
        self.size = size;
        self.upper.resize(size * size, 0.0);
        for a in 0..size {
            let (earlier, rest) = self.upper.split_at_mut(a * size);
            let row = &mut rest[a..size];
            row.iter_mut().zip(a..).for_each(|(value, b)| *value = entry(a, b));
            let diagonal = row[0];
            for above in earlier.chunks_exact(size).map(|above| &above[a..]) {
                row.iter_mut().zip(above).for_each(|(value, other)| *value -= above[0] * other);
            }
            let scale = if row[0] > 1e-12 * diagonal { row[0].sqrt().recip() } else { 0.0 };
            row.iter_mut().for_each(|value| *value *= scale);
        }
    }

    /// Replaces `values` by the matrix's inverse times them.
    #[inline(always)]
    pub fn solve(&self, values: &mut [f64]) {
        let row = |a: usize| &self.upper[a * self.size..][a..self.size];
        for a in 0..self.size {
            let (row, (value, later)) = (row(a), values[a..].split_first_mut().unwrap());
            *value = ratio(*value, row[0]);
            later.iter_mut().zip(&row[1..]).for_each(|(later, entry)| *later -= *value * entry);
        }
        for a in (0..self.size).rev() {
            let known: f64 = values[a + 1..].iter().zip(&row(a)[1..]).map(|(x, u)| x * u).sum();
            values[a] = ratio(values[a] - known, row(a)[0]);
        }
    }
}

/// The matrix with a multiple of the identity added.
pub fn shifted<T: RealField + Copy>(mut matrix: DMatrix<T>, shift: T) -> DMatrix<T> {
    (0..matrix.nrows()).for_each(|at| matrix[(at, at)] += shift);
    matrix
}

/// A symmetric matrix with its eigenvalues raised to `floor`.
///
/// A spectrum from counted pairs need not be positive, and its inverse would then be wild.
pub fn floored(matrix: DMatrix<f64>, floor: f64) -> DMatrix<f64> {
    // Gershgorin's bound is quick, and settles it where types are barely related.
    let dominant = |at: usize| 2.0 * matrix[(at, at)] - matrix.column(at).lp_norm(1) > floor;
    let lowered = || shifted(matrix.clone(), -floor);
    if (0..matrix.nrows()).all(dominant) || positive_inverse(lowered()).is_some() {
        return matrix;
    }
    if matrix.nrows() > EIGEN_SIZE {
        if let Some(raised) = negative_part(lowered()).map(|part| &matrix - part) {
            return raised;
        }
    }
    let mut eigen = matrix.symmetric_eigen();
    eigen.eigenvalues.apply(|value| *value = value.max(floor));
    eigen.recompose()
}

/// `M (I - sign(M)) / 2`: the part of `M` that has its negative eigenvalues.
///
/// `X = M inverse(M + c I)` has the same signs, and eigenvalues between -1 and 1 if those of `M`
/// are above `-c / 2`. Newton and Schulz's steps `X (3 I - X^2) / 2` then take it to its sign.
fn negative_part(matrix: DMatrix<f64>) -> Option<DMatrix<f64>> {
    let makes_positive = |half: &f64| positive_inverse(shifted(matrix.clone(), *half)).is_some();
    let shift = 2.0 * (0..30).map(|power| 0.5 * 4f64.powi(power)).find(makes_positive)?;
    let squeezed = shifted(positive_inverse(shifted(matrix.clone(), shift))? * -shift, 1.0);
    let mut sign = squeezed.map(|value| value as f32);
    // A wider range needs more steps, each of which multiplies a small eigenvalue by 3 / 2.
    for _ in 0..SIGN_STEPS + (shift.ln() / 1.5f64.ln()) as usize {
        sign = &sign * shifted(&sign * &sign * -0.5, 1.5);
    }
    // On both sides, so that the rounding of large eigenvalues cancels.
    let projection = shifted(sign.map(|value| -0.5 * f64::from(value)), 0.5);
    let part = &projection * matrix * &projection;
    Some((&part + part.transpose()) / 2.0)
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Its eigenvalues are `values`, in no special directions.
    fn with_eigenvalues(values: impl Fn(usize) -> f64, size: usize) -> DMatrix<f64> {
        let mixed = DMatrix::from_fn(size, size, |i, j| ((i * i + 7 * j * j + i * j) as f64).sin());
        let axes = mixed.qr().q();
        &axes
            * DMatrix::from_fn(size, size, |i, j| f64::from(i == j) * values(i))
            * axes.transpose()
    }

    #[test]
    fn an_inverse_is_found_exactly_when_the_matrix_is_positive() {
        let value = |at: usize| 0.1 + at as f64;
        let inverse = positive_inverse(with_eigenvalues(value, 131)).unwrap();
        assert!((inverse - with_eigenvalues(|at| 1.0 / value(at), 131)).amax() < 1e-10);
        assert!(positive_inverse(with_eigenvalues(|at| value(at) - 0.2, 131)).is_none());
    }

    #[test]
    fn a_small_system_is_solved_without_its_dependent_rows() {
        let matrix = with_eigenvalues(|at| 0.1 + at as f64, 9);
        let wanted = nalgebra::DVector::from_fn(9, |at, _| at as f64 - 3.0);
        // The last row repeats the first.
        let mut values: Vec<f64> = (0..10).map(|at| (&matrix * &wanted)[at % 9]).collect();
        let mut factors = Cholesky::default();
        factors.factorise(10, |a, b| matrix[(a % 9, b % 9)]);
        factors.solve(&mut values);
        assert!(values.iter().zip(&wanted).all(|(found, wanted)| (found - wanted).abs() < 1e-10));
        assert_eq!(values[9], 0.0);
    }

    #[test]
    fn a_floor_raises_the_low_eigenvalues_alone() {
        for (size, lowest) in [(20, -1.0), (150, -0.2), (150, -9.0)] {
            let value = |at: usize| if at == 7 { 900.0 } else { lowest + (at * at) as f64 / 300.0 };
            let wanted = with_eigenvalues(|at| value(at).max(0.2), size);
            let error = floored(with_eigenvalues(value, size), 0.2) - wanted;
            assert!(error.symmetric_eigenvalues().amax() < 0.02);
        }
    }
}
