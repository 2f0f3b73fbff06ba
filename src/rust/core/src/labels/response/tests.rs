//! The estimating equations against dense matrices.

use nalgebra::{DMatrix, DVector};

use super::equations::{Fit, ResponseModel};
use super::independent::Outcome;
use super::profile::Profile;
use super::surroundings::{Setting, Surroundings, Variable};
use super::{ResponseFamily, ResponseQuestion};
use crate::input::{Pattern, Question};
use crate::labels::sites::Sites;
use crate::labels::tuning::{FIELD_REACHES, KNOT_GAP, KNOT_WEIGHT};
use crate::labels::{LabelOptions, Labelled};
use crate::numeric::geometry::squared_distance;
use crate::tests::common::{context, uniforms};

const COUNT: usize = 300;

fn labelled() -> Labelled {
    let mut random = uniforms(7);
    let [x, y] = [0; 2].map(|_| Vec::from_iter((0..COUNT).map(|_| random())));
    let types = (0..COUNT).map(|_| u32::from(random() < 0.4)).collect();
    let strata = Some(x.iter().map(|x| u32::from(*x < 0.3)).collect());
    let question = Question { pairs: Vec::new(), adjusters: vec![true; 2] };
    let options = LabelOptions { strata, ..LabelOptions::default() };
    Labelled::new(Pattern::new(&[&x, &y], types, None), options, &question, &context()).unwrap()
}

/// Helmert's contrasts `H`, each mean `A_s`, and each share that is unknown, by their definitions.
fn dense(own: &Surroundings) -> (DMatrix<f64>, Vec<DMatrix<f64>>, Vec<DVector<f64>>) {
    let (sites, n) = (own.setting.sites, own.points.len());
    let place = |row: usize| own.points[row] as usize;
    let is_earlier = |j: usize, i: usize| sites.draws[place(j)] < sites.draws[place(i)];
    let precedes =
        |j: usize, i: usize| is_earlier(j, i) && sites.strata[place(j)] == sites.strata[place(i)];
    let contrasts = DMatrix::from_fn(n, n, |i, j| {
        let before = (0..n).filter(|&other| precedes(other, i)).count() as f64;
        let entry = f64::from(i == j) - f64::from(precedes(j, i)) / before.max(1.0);
        entry * (before / (before + 1.0)).sqrt()
    });

    let mut order = Vec::from_iter(0..n);
    order.sort_by_key(|&row| sites.draws[place(row)]);
    let (mut means, mut shares) = (vec![DMatrix::zeros(n, n)], Vec::new());
    for reach in FIELD_REACHES.map(|reach| reach * sites.labelled.spacing) {
        let point = |row: usize| sites.grid.point(place(row));
        let square = |i: usize, j: usize| squared_distance(point(i), point(j)) / reach.powi(2);
        let mut knots = Vec::new();
        for &row in &order {
            if knots.iter().all(|&knot| square(row, knot) >= KNOT_GAP.powi(2)) {
                knots.push(row);
            }
        }
        let ties = DMatrix::from_fn(n, knots.len(), |row, knot| {
            f64::from(KNOT_WEIGHT) * (1.0 - square(row, knots[knot])).max(0.0).powi(2)
        });
        let mut weights = &ties * ties.transpose();
        weights.component_mul_assign(&DMatrix::from_fn(n, n, |i, j| f64::from(is_earlier(j, i))));
        let share = weights.column_sum().add_scalar(1.0).map(f64::recip);
        means.push(DMatrix::from_diagonal(&share) * (weights + means.last().unwrap()));
        shares.push(share);
    }
    (contrasts, means.split_off(1), shares)
}

/// By trying each set of coefficients that may be above 0.
fn non_negative(crossed: &DMatrix<f64>, targets: &DVector<f64>) -> DVector<f64> {
    let of_set = |set: usize| {
        let kept = DMatrix::from_fn(4, 4, |i, j| f64::from(i == j && set >> i & 1 == 1));
        let system = &kept * crossed * &kept + DMatrix::identity(4, 4) - &kept;
        system.lu().solve(&(kept * targets)).unwrap()
    };
    let allowed = (0..16).map(of_set).filter(|gamma| gamma.min() >= 0.0);
    allowed.max_by(|a, b| a.dot(targets).total_cmp(&b.dot(targets))).unwrap()
}

#[test]
fn a_slope_solves_the_equations_as_dense_matrices_do() {
    let (labelled, context) = (labelled(), context());
    let sites = Sites::new(&labelled, &context).unwrap();
    let question = ResponseQuestion {
        of: vec![0],
        near: vec![1],
        conspecific: false,
        radii: vec![2.0 * labelled.spacing],
        leakage: false,
        subjects: None,
    };
    let setting = Setting::new(&sites, &question).unwrap();
    let own = Surroundings::new(&setting, 0, &[], true, &context).unwrap();
    let (tested, n, mut random) = (&own.counts[1], own.points.len(), uniforms(8));
    let value = |row: usize| {
        let [x, _, y] = sites.grid.point(own.points[row] as usize);
        (9.0 * x).sin() * (7.0 * y).cos() + random() + 0.3 * f64::from(tested[0].values[row])
    };
    let y = DVector::from_iterator(n, (0..n).map(value));

    let values = Vec::from_iter(y.iter().map(|&value| value as f32));
    let lagged = own.unweighted(&[&values], &context).pop();
    let outcome = Outcome {
        family: ResponseFamily::Numbers,
        values,
        offsets: vec![0.0; n],
        strata: &own.strata,
    };
    let model = ResponseModel { surroundings: &own, outcome, lagged, context: &context };
    let terms = [&own.crowding[0], &own.terms[0]];
    let fit = Fit::new(&model, &terms, None);

    let (contrasts, means, shares) = dense(&own);
    let vector =
        |column: &Variable| DVector::from_iterator(n, column.values.iter().map(|&x| x.into()));
    let design = &contrasts * DMatrix::from_columns(&terms.map(vector));
    let (mut filter, mut scales) = (DMatrix::identity(n, n), DVector::repeat(n, 1.0));
    let with_intercept = |filter: &DMatrix<f64>, scales: &DVector<f64>| {
        let mut columns = (filter * &design).insert_column(2, 0.0);
        columns.set_column(2, scales);
        columns
    };
    let mut gamma = DVector::zeros(4);
    for _ in 0..2 {
        let solver = with_intercept(&filter, &scales).pseudo_inverse(1e-12).unwrap();
        let slopes = solver.rows(0, 2) * &filter * &contrasts * &y;
        let residuals = &contrasts * &y - &design * slopes;
        let variance = residuals.norm_squared() / n as f64;
        let lags = DMatrix::from_columns(&Vec::from_iter(means.iter().map(|a| a * &residuals)));
        let absorbed = |at: usize, _| (solver.rows(0, 2) * &means[at] * &design).trace();
        let targets = lags.tr_mul(&residuals) + DVector::from_fn(4, absorbed) * variance;
        gamma = non_negative(&(lags.tr_mul(&lags) + DMatrix::identity(4, 4) * variance), &targets);

        let unknown = DMatrix::from_columns(&shares) * &gamma / gamma.sum();
        let field = (gamma.dot(&targets) / n as f64 / variance / (1.0 - unknown.mean())).min(1.0);
        let deviation = |share: f64| (1.0 - field + field * share).sqrt();
        scales = unknown.map(|share| deviation(unknown.mean()) / deviation(share));
        let less = (0..4).fold(DMatrix::identity(n, n), |left, at| left - &means[at] * gamma[at]);
        filter = DMatrix::from_diagonal(&scales) * less;
    }
    let mut all = with_intercept(&filter, &scales).insert_column(3, 0.0);
    all.set_column(3, &(&filter * &contrasts * vector(&tested[0])));
    let slopes = all.pseudo_inverse(1e-12).unwrap() * filter * contrasts * y;

    assert!(gamma.sum() > 0.5, "the field must matter");
    assert!((DVector::from_iterator(4, fit.filter.gamma.map(f64::from)) - gamma).amax() < 1e-3);
    assert!((fit.trials(&[tested])[0].slopes[0].estimate() - slopes[3]).abs() < 1e-4);
}

#[test]
fn a_profile_of_two_groups_is_the_likelihood_of_their_odds_ratio() {
    // Of 400 points with the term and 1,600 without it, 160 and 240 have the event.
    let ([exposed, events], mean) = ([400, 160], 0.2f32);
    let root = (mean * (1.0 - mean)).sqrt();
    let column = Vec::from_iter((0..2000).map(|at| root * (f32::from(at < exposed) - 0.2)));
    let (score, information) = (f64::from(events) - 80.0, 0.16 * 320.0);
    let points = [&column[..], &[root; 2000], &[mean; 2000]];
    let profile = Profile::new(score, information, ResponseFamily::Outcomes, 1.0, points);

    let cells = [160.0, 240.0, 240.0, 1360.0f64];
    let log_odds_ratio = (cells[0] * cells[3] / (cells[1] * cells[2])).ln();
    let gains = cells.iter().zip([80.0, 320.0, 320.0, 1280.0]).map(|(o, e)| o * (o / e).ln());
    let error = cells.iter().map(|cell| cell.recip()).sum::<f64>().sqrt();
    // The prior is worth under one in a hundred of these events.
    assert!((profile.estimate / log_odds_ratio - 1.0).abs() < 0.01);
    assert!((profile.signed_root().powi(2) / (2.0 * gains.sum::<f64>()) - 1.0).abs() < 0.01);
    assert!(((profile.slope_at(-1.0) - profile.slope_at(1.0)) / (2.0 * error) - 1.0).abs() < 0.01);
    assert!(profile.slope_at(profile.signed_root()).abs() < 1e-7);
}
