//! Ordered pairs of points by distance and type, and what random labels would give.

use std::collections::BTreeMap;

use ndarray::{s, Array1, Array2, Array3, ArrayView1, Axis};

use super::Labelled;
use crate::context::{merge_in_order, Context, Result};
use crate::pairs::{Batch, Bins, Scan, Share};

/// Each row is a bin of distances, or a weighted sum of such bins.
#[derive(Clone)]
pub struct Counts {
    /// By row and the two types.
    pub pairs: Array3<f64>,
    /// For two strata that meet: the pairs from the first to the second, by row and first type.
    margins: BTreeMap<(usize, usize), Array2<f64>>,
}

/// The points, ready to be counted.
pub struct Counter {
    pub scan: Scan,
    types: Vec<u32>,
    strata: Vec<u32>,
    weights: Vec<f64>,
    /// The points by stratum and type.
    pub sizes: Array2<f64>,
    /// Each type's mean squared weight over its mean weight.
    pub atoms: Array1<f64>,
}

impl Counter {
    pub fn new(labelled: &Labelled, bins: Bins, context: &Context) -> Result<Self> {
        let scan = Scan::new(&labelled.points, bins, labelled.spacing, context)?;
        let strata = labelled.strata.iter().max().map_or(0, |&last| last as usize + 1);
        let mut sizes = Array2::zeros((strata, labelled.type_count()));
        let [mut sums, mut squares] = [0; 2].map(|_| Array1::<f64>::zeros(labelled.type_count()));
        for ((&stratum, &label), weight) in
            labelled.strata.iter().zip(&labelled.types).zip(&labelled.weights)
        {
            sizes[[stratum as usize, label as usize]] += 1.0;
            sums[label as usize] += weight;
            squares[label as usize] += weight * weight;
        }
        Ok(Self {
            types: scan.grid.arrange(&labelled.types),
            strata: scan.grid.arrange(&labelled.strata),
            weights: scan.grid.arrange(&labelled.weights),
            atoms: ndarray::Zip::from(&squares).and(&sums).map_collect(|&a, &b| {
                if b > 0.0 {
                    a / b
                } else {
                    1.0
                }
            }),
            scan,
            sizes,
        })
    }

    pub fn total(&self, context: &Context) -> Result<Counts> {
        let (bins, types) = (self.scan.bins.count(), self.sizes.ncols());
        let mut total =
            Counts { pairs: Array3::zeros((bins, types, types)), margins: BTreeMap::new() };
        let shares = self.scan.shares(total.pairs.len());
        merge_in_order(
            &shares,
            || (),
            |_, share| self.count(share, context),
            |part| total.add(1.0, &part),
        )?;
        Ok(total)
    }

    pub fn count(&self, share: &Share, context: &Context) -> Result<Counts> {
        let (bins, (strata, types)) = (self.scan.bins.count(), self.sizes.dim());
        // The first point's type leads, as it stays the same over long runs of pairs.
        let mut found = Array3::zeros((types, bins + 1, types));
        let table = found.as_slice_mut().unwrap();
        let (labels, weights) = (&self.types[..], &self.weights[..]);
        let mut margins: Vec<Option<Array2<f64>>> = vec![None; strata * strata];
        let mut add_margins = |batch: &Batch| {
            for (a, b, bin) in batch.pairs().filter(|pair| pair.2 < bins) {
                for (from, to) in [(a, b), (b, a)] {
                    let margin = margins
                        [self.strata[from] as usize * strata + self.strata[to] as usize]
                        .get_or_insert_with(|| Array2::zeros((bins, types)));
                    margin[[bin, labels[from] as usize]] += weights[a] * weights[b];
                }
            }
        };
        self.scan.visit(
            share,
            context,
            #[inline(always)]
            |batch| {
                batch.tally(table, |a, b, bin| {
                    (
                        (labels[a] as usize * (bins + 1) + bin) * types + labels[b] as usize,
                        weights[a] * weights[b],
                    )
                });
                if strata > 1 {
                    add_margins(batch);
                }
            },
        )?;
        let found = found.slice(s![.., ..bins, ..]);
        let mut pairs = Array3::zeros((bins, types, types));
        pairs += &found.view().permuted_axes([1, 0, 2]);
        pairs += &found.view().permuted_axes([1, 2, 0]);
        if strata == 1 {
            margins[0] = Some(pairs.sum_axis(Axis(2)));
        }
        let keyed = |(at, margin): (usize, Option<_>)| Some(((at / strata, at % strata), margin?));
        Ok(Counts { pairs, margins: margins.into_iter().enumerate().filter_map(keyed).collect() })
    }
}

impl Counts {
    pub fn add(&mut self, multiple: f64, other: &Self) {
        self.pairs.scaled_add(multiple, &other.pairs);
        for (&strata, margin) in &other.margins {
            self.margins
                .entry(strata)
                .or_insert_with(|| Array2::zeros(margin.dim()))
                .scaled_add(multiple, margin);
        }
    }

    /// New rows, each a weighted sum of these.
    pub fn through(&self, weights: &Array2<f64>) -> Self {
        Self {
            pairs: combine(weights, &self.pairs),
            margins: self
                .margins
                .iter()
                .map(|(&strata, margin)| (strata, weights.dot(margin)))
                .collect(),
        }
    }

    /// The pairs of any types in each row.
    pub fn totals(&self) -> Array1<f64> {
        self.pairs.outer_iter().map(|row| row.sum()).collect()
    }

    /// The pairs expected from each type's total, as if there were no strata.
    pub fn pooled_chance(&self) -> Array3<f64> {
        let (margins, totals) = (self.pairs.sum_axis(Axis(2)), self.totals());
        Array3::from_shape_fn(self.pairs.dim(), |(row, i, j)| {
            ratio(margins[[row, i]] * margins[[row, j]], totals[row])
        })
    }

    /// The pairs expected if labels were shuffled within strata, given each type's total.
    pub fn chance(&self, sizes: &Array2<f64>) -> Array3<f64> {
        let stratum_sizes = sizes.sum_axis(Axis(1));
        self.sum_over_strata(|[s, t], [i, j], from, to| {
            // A point is not its own neighbour.
            let others = |size: f64| (size - 1.0).max(0.0) / size.max(1.0);
            let alike = if i == j { others(sizes[[s, i]]) } else { 1.0 };
            from[i] * to[j] * if s == t { ratio(alike, others(stratum_sizes[s])) } else { 1.0 }
        })
    }

    /// The variance of the pairs about `chance`, for shuffled labels and equal weights.
    pub fn variance(&self) -> Array3<f64> {
        let covariance = |shares: ArrayView1<f64>, i: usize, j: usize| {
            shares[i] * (f64::from(i == j) - shares[j])
        };
        self.sum_over_strata(|_, [i, j], from, to| {
            covariance(from, i, i) * covariance(to, j, j)
                + covariance(from, i, j) * covariance(to, i, j)
        })
    }

    /// Adds up `per_pair(strata, types, shares at one end, shares at the other)` over all pairs.
    fn sum_over_strata(
        &self,
        per_pair: impl Fn([usize; 2], [usize; 2], ArrayView1<f64>, ArrayView1<f64>) -> f64,
    ) -> Array3<f64> {
        let mut sums = Array3::zeros(self.pairs.dim());
        for (&(s, t), margin) in &self.margins {
            for (row, (from, to)) in
                margin.outer_iter().zip(self.margins[&(t, s)].outer_iter()).enumerate()
            {
                let total = from.sum();
                if total > 0.0 {
                    let (from, to) = (&from / total, &to / total);
                    for ((i, j), sum) in sums.slice_mut(s![row, .., ..]).indexed_iter_mut() {
                        *sum += total * per_pair([s, t], [i, j], from.view(), to.view());
                    }
                }
            }
        }
        sums
    }
}

/// Weighted sums along the first axis, one for each row of `weights`.
pub fn combine(weights: &Array2<f64>, values: &Array3<f64>) -> Array3<f64> {
    let (rows, a, b) = values.dim();
    let sums = weights.dot(&values.to_shape((rows, a * b)).unwrap());
    sums.into_shape_clone((weights.nrows(), a, b)).unwrap()
}

/// A quotient that is 0 where there is nothing to divide by.
pub fn ratio(top: f64, bottom: f64) -> f64 {
    if bottom > 0.0 {
        top / bottom
    } else {
        0.0
    }
}
