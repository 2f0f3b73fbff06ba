//! The blocks' terms against the variance of the curve between simulations.

use crate::space::{curves, residual};

use super::common::{self, mean, mean_square};

#[test]
fn the_terms_give_the_curves_variance() {
    let readout = common::readout(&[0.05]);
    let [mut values, mut variances] = [const { Vec::new() }; 2];
    for seed in 0..200 {
        let types = (0..3).map(|at| common::points(2, 300, 3 * seed + at)).collect();
        let analysis = common::analysis(types, 20.0);
        values.push(
            curves::estimate(
                &analysis,
                &readout,
                curves::Substitutes::default(),
                &common::context(),
            )
            .unwrap()
            .values[0],
        );
        let terms = residual::terms(&analysis, &readout, 36, &common::context()).unwrap().remove(0);
        variances.push(terms.iter().map(|term| term * term).sum());
    }
    // From 200 patterns a variance is known to 10%.
    let ratio = mean(&variances) / mean_square(&values);
    assert!((0.7..1.4).contains(&ratio), "{ratio}");
}
