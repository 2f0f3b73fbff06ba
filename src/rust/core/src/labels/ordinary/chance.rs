//! What labels would give if they were shuffled within strata.
//!
//! Each formula is a sum over the pairs of strata. One of those has `H` pairs of points, and the
//! types have the shares `a` of their first ends and `b` of their second. Without strata, both are
//! `p`.

use ndarray::{s, Array1, Array2, ArrayView1, ArrayViewMut1, Axis, Zip};

use super::counts::{PairTable, StrataPair};
use crate::labels::places::{hull, PairPlaces};
use crate::numeric::memory::large_zeros;
use crate::numeric::special::ratio;

/// The ranks whose bands are filled by one matrix product.
const STRIP: usize = 32;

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
    /// `sizes` are the points by stratum and rank.
    pub fn chance(&self, places: &PairPlaces, sizes: &Array2<f64>) -> Array2<f64> {
        let others = |size: f64| (size - 1.0).max(0.0) / size.max(1.0);
        let own_stratum = sizes.sum_axis(Axis(1)).mapv(|size| ratio(1.0, others(size)));
        let mut chance = self.sum_of_products(places, self, false, |(s, t), _, ends| {
            let correction = if s == t { own_stratum[s] } else { 1.0 };
            [ends.first * (ends.total * correction), ends.second]
        });
        for (&(s, _), margin) in self.margins.iter().filter(|((s, t), _)| s == t) {
            let totals = margin.sum_axis(Axis(1));
            for ((row, i), &pairs) in margin.indexed_iter() {
                let alike = ratio(pairs * pairs, totals[row]) * own_stratum[s];
                let left = chance[[row, i]] - alike * (1.0 - others(sizes[[s, i]]));
                // A lone point's chance must be exactly 0, whatever the rounding.
                chance[[row, i]] = if left > 1e-12 * alike { left } else { 0.0 };
            }
        }
        chance
    }

    /// The variance of the pairs about [`Self::chance`], for equal weights:
    /// `H (A_ii B_jj + A_ij B_ij)`, where `A = diag(a) - a a'` and `B` is the same for `b`.
    pub fn variance(&self, places: &PairPlaces) -> Array2<f64> {
        let binomial = |shares: Array1<f64>| shares.mapv(|share| share * (1.0 - share));
        let apart = self.sum_of_products(places, self, false, |_, _, ends| {
            [binomial(ends.first) * ends.total, binomial(ends.second)]
        });
        let crossed = self.sum_of_products(places, self, false, |_, _, ends| {
            let both = ends.first * ends.second;
            [&both * ends.total, both]
        });
        Array2::from_shape_fn(apart.dim(), |at| {
            let is_within_class = at.1 < places.ranks.len();
            apart[at] + if is_within_class { apart[at] } else { crossed[at] }
        })
    }

    /// The part of `H a_i b_j` that is owed to some of the pairs, to first order. If they have the
    /// margins `m` and `n` and the total `t`, it is `m_i b_j + a_i n_j - t a_i b_j`.
    pub fn chance_owed_to(&self, places: &PairPlaces, part: &Self) -> Array2<f64> {
        self.sum_of_products(places, part, true, |strata_pair, row, ends| {
            let margin = part.margins[&strata_pair].row(row);
            [&margin - ends.first * (margin.sum() / 2.0), ends.second]
        })
    }

    /// In each row, the sum of the outer products of two vectors, over the pairs of strata of
    /// `among`. If they are `mirrored`, each is added both ways round.
    fn sum_of_products(
        &self,
        places: &PairPlaces,
        among: &Self,
        mirrored: bool,
        vectors: impl Fn(StrataPair, usize, Ends) -> [Array1<f64>; 2],
    ) -> Array2<f64> {
        let mut sums = large_zeros(self.pairs.dim());
        let strata_pairs = among.margins.len();
        let shape = (strata_pairs * (1 + usize::from(mirrored)), places.ranks.len());
        let [mut lefts, mut rights] = [0; 2].map(|_| Array2::zeros(shape));
        for row in 0..self.pairs.nrows() {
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
            set_products(places, [&lefts, &rights], sums.row_mut(row));
        }
        sums
    }
}

/// Sets each place to the product of two columns: its first rank's on the left, and its second's on
/// the right.
fn set_products(
    places: &PairPlaces,
    [lefts, rights]: [&Array2<f64>; 2],
    mut products: ArrayViewMut1<f64>,
) {
    let classes = lefts.ncols();
    for (left, right) in lefts.outer_iter().zip(rights.outer_iter()) {
        let within = Zip::from(products.slice_mut(s![..classes]));
        within.and(left).and(right).for_each(|sum, left, right| *sum += left * right);
    }
    for first in (0..classes).step_by(STRIP) {
        let strip = first..classes.min(first + STRIP);
        let across = strip.clone().map(|rank| places.band(rank).0).fold(0..0, hull);
        let (down, right) =
            (lefts.slice(s![.., strip.clone()]), rights.slice(s![.., across.clone()]));
        for (rank, all) in strip.zip(down.t().dot(&right).outer_iter()) {
            let (partners, band) = places.band(rank);
            let wanted = all.iter().skip(partners.start.saturating_sub(across.start));
            products.slice_mut(s![band]).iter_mut().zip(wanted).for_each(|(to, from)| *to = *from);
        }
    }
}
