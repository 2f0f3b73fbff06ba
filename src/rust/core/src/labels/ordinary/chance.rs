//! What labels would give if they were shuffled within strata.
//!
//! Each formula is a sum over the pairs of strata. One of those has `H` pairs of points, and the
//! types have the shares `a` of their first ends and `b` of their second. Without strata, both are
//! `p`.

use ndarray::linalg::general_mat_mul;
use ndarray::{s, Array1, Array2, Array3, ArrayView1, Axis};

use super::counts::{PairTable, StrataPair};
use crate::numeric::memory::large_zeros;
use crate::numeric::special::ratio;

/// One row of one pair of strata.
struct Ends {
    total: f64,
    first: Array1<f64>,
    second: Array1<f64>,
}

fn shares(margin: ArrayView1<f64>) -> Array1<f64> {
    &margin * ratio(1.0, margin.sum())
}

impl PairTable {
    /// `H a_i b_j`, corrected within a stratum because a point is not its own neighbour.
    /// `sizes` are the points by stratum and type.
    pub fn chance(&self, sizes: &Array2<f64>) -> Array3<f64> {
        let others = |size: f64| (size - 1.0).max(0.0) / size.max(1.0);
        let own_stratum = sizes.sum_axis(Axis(1)).mapv(|size| ratio(1.0, others(size)));
        let mut chance = self.sum_of_products(self, false, |(s, t), _, ends| {
            let correction = if s == t { own_stratum[s] } else { 1.0 };
            [ends.first * (ends.total * correction), ends.second]
        });
        for (&(s, _), margin) in self.margins.iter().filter(|((s, t), _)| s == t) {
            let totals = margin.sum_axis(Axis(1));
            for ((row, i), &pairs) in margin.indexed_iter() {
                let alike = ratio(pairs * pairs, totals[row]) * own_stratum[s];
                let left = chance[[row, i, i]] - alike * (1.0 - others(sizes[[s, i]]));
                // A lone point's chance must be exactly 0, whatever the rounding.
                chance[[row, i, i]] = if left > 1e-12 * alike { left } else { 0.0 };
            }
        }
        chance
    }

    /// The variance of the pairs about [`Self::chance`], for equal weights:
    /// `H (A_ii B_jj + A_ij B_ij)`, where `A = diag(a) - a a'` and `B` is the same for `b`.
    pub fn variance(&self) -> Array3<f64> {
        let binomial = |shares: Array1<f64>| shares.mapv(|share| share * (1.0 - share));
        let apart = self.sum_of_products(self, false, |_, _, ends| {
            [binomial(ends.first) * ends.total, binomial(ends.second)]
        });
        let crossed = self.sum_of_products(self, false, |_, _, ends| {
            let both = ends.first * ends.second;
            [&both * ends.total, both]
        });
        Array3::from_shape_fn(apart.dim(), |at| {
            apart[at] + if at.1 == at.2 { apart[at] } else { crossed[at] }
        })
    }

    /// The part of `H a_i b_j` that is owed to some of the pairs, to first order. If they have the
    /// margins `m` and `n` and the total `t`, it is `m_i b_j + a_i n_j - t a_i b_j`.
    pub fn chance_owed_to(&self, part: &Self) -> Array3<f64> {
        self.sum_of_products(part, true, |strata_pair, row, ends| {
            let margin = part.margins[&strata_pair].row(row);
            [&margin - ends.first * (margin.sum() / 2.0), ends.second]
        })
    }

    /// In each row, the sum of the outer products of two vectors, over the pairs of strata of
    /// `among`. If they are `mirrored`, each is added both ways round.
    fn sum_of_products(
        &self,
        among: &Self,
        mirrored: bool,
        vectors: impl Fn(StrataPair, usize, Ends) -> [Array1<f64>; 2],
    ) -> Array3<f64> {
        let mut sums = large_zeros(self.pairs.dim());
        let strata_pairs = among.margins.len();
        let shape = (strata_pairs * (1 + usize::from(mirrored)), self.pairs.dim().1);
        let [mut lefts, mut rights] = [0; 2].map(|_| Array2::zeros(shape));
        for row in 0..self.pairs.dim().0 {
            for (at, &(s, t)) in among.margins.keys().enumerate() {
                let (from, to) = (self.margins[&(s, t)].row(row), self.margins[&(t, s)].row(row));
                let ends = Ends { total: from.sum(), first: shares(from), second: shares(to) };
                let [left, right] = vectors((s, t), row, ends);
                lefts.row_mut(at).assign(&left);
                rights.row_mut(at).assign(&right);
                if mirrored {
                    lefts.row_mut(strata_pairs + at).assign(&right);
                    rights.row_mut(strata_pairs + at).assign(&left);
                }
            }
            let mut sum = sums.slice_mut(s![row, .., ..]);
            general_mat_mul(1.0, &lefts.t(), &rights, 0.0, &mut sum);
        }
        sums
    }
}
