//! The blocks' terms against the variance of the curve between simulations.

use crate::{curves, residual};

use super::common::{self, mean, mean_square};

#[test]
fn the_terms_and_the_poisson_error_give_the_curves_variance() {
    let request = common::request(&[0.05]);
    let [mut values, mut variances, mut errors] = [const { Vec::new() }; 3];
    for seed in 0..200 {
        let types = (0..3).map(|at| common::points(2, 300, 3 * seed + at)).collect();
        let analysis = common::analysis(types, 20.0);
        values.push(
            curves::estimate(&analysis, &request, curves::Parts::default(), &common::context())
                .unwrap()
                .values[0],
        );
        let terms = residual::terms(&analysis, &request, 36, &common::context()).unwrap().remove(0);
        variances.push(terms.values.iter().map(|term| term * term).sum());
        errors.push(terms.poisson_error[0]);
    }
    // From 200 patterns a variance is known to 10%.
    for estimated in [mean(&variances), mean_square(&errors)] {
        let ratio = estimated / mean_square(&values);
        assert!((0.7..1.4).contains(&ratio), "{ratio}");
    }
}
