//! What predicts a point's label: the mix of types around it, and its own covariates.
//!
//! For a reach `s`, a neighbour at the distance `d` weighs `w = (1 - d^2 / s^2)^2`. A type's *mix*
//! is
//!
//! ```text
//! sum w (is of that type - its share of the neighbour's stratum) / (1 + sum w)
//! ```
//!
//! The mixes of all the types sum to zero, so none reveals how many points are near.

use ndarray::{Array1, Array2, Axis};

use crate::labels::sites::Sites;
use crate::labels::tuning::{MIX_REACHES, MOST_ADJUSTERS};
use crate::numeric::pairs::Near;
use crate::numeric::simd::singles::splat;
use crate::numeric::simd::{Singles, Vector};
use crate::numeric::special::ratio;

/// A point's *terms* are each column's mix at each reach, and then its numeric covariates'.
pub struct Mix<'a> {
    sites: &'a Sites<'a>,
    /// The column of each class. Those beyond the most that adjust share the last.
    pub column_of: Vec<u32>,
    /// For each column, whether it is one type that is adjusted for.
    pub adjusts: Vec<bool>,
    /// Each column's share of all the points.
    pub shares: Array1<f64>,
    pub reaches: usize,
    /// The widest reach, in the user's units.
    pub widest: f64,
    /// One over each reach's square, in a lane of its own.
    inverse_squares: Singles,
    /// By stratum: each column's share, and each covariate term's mean.
    stratum_shares: Array2<f32>,
    term_means: Array2<f32>,
}

impl<'a> Mix<'a> {
    /// Shares and means count each point by its number of `neighbours`, as pairs of points do.
    pub fn new(sites: &'a Sites<'a>, neighbours: &[f32]) -> Self {
        let (labelled, terms) = (sites.labelled, sites.covariate_terms());
        let (column_of, adjusts) = sites.classes.adjusting_columns(MOST_ADJUSTERS);
        let strata = sites.shares.nrows();
        let mut counts = Array2::<f64>::zeros((strata, adjusts.len()));
        let mut sums = Array2::<f64>::zeros((strata, terms.len()));
        for (point, &weight) in neighbours.iter().enumerate() {
            let stratum = sites.strata[point] as usize;
            counts[[stratum, column_of[sites.labels[point] as usize] as usize]] +=
                f64::from(weight);
            for (at, term) in terms.iter().enumerate() {
                sums[[stratum, at]] += f64::from(weight * term[point]);
            }
        }
        let sizes = counts.sum_axis(Axis(1));
        let means = |sums: &Array2<f64>| {
            Array2::from_shape_fn(sums.dim(), |at| ratio(sums[at], sizes[at.0]) as f32)
        };
        let usual = MIX_REACHES.map(|reach| reach * labelled.spacing);
        let reaches: Vec<f64> = usual.into_iter().chain(labelled.niche).collect();
        let inverse_square = |lane: usize| {
            reaches
                .get(lane)
                .map_or(0.0, |reach| (labelled.spacing / reach).powi(2).min(1e30) as f32)
        };
        Self {
            sites,
            column_of,
            adjusts,
            shares: counts.sum_axis(Axis(0)) * ratio(1.0, sizes.sum()),
            reaches: reaches.len(),
            widest: reaches.iter().copied().fold(0.0, f64::max),
            inverse_squares: Singles(std::array::from_fn(inverse_square)),
            stratum_shares: means(&counts),
            term_means: means(&sums),
        }
    }

    /// The place of a column's mix at one reach among the terms.
    pub fn term(&self, column: usize, reach: usize) -> usize {
        column * self.reaches + reach
    }

    /// The places of the covariates' terms.
    pub fn covariate_terms(&self) -> std::ops::Range<usize> {
        let first = self.adjusts.len() * self.reaches;
        first..first + self.term_means.ncols()
    }

    /// The number of terms, with zeros added to fill whole vectors.
    pub fn width(&self) -> usize {
        self.covariate_terms().end.next_multiple_of(Singles::WIDTH)
    }

    /// Scratch space for [`Self::at`].
    pub fn new_sums(&self) -> Vec<Singles> {
        vec![Singles::default(); self.adjusts.len()]
    }

    /// Sets a point's `terms`. It must have all its neighbours within the widest reach `near`.
    #[inline(always)]
    pub fn at(&self, point: usize, near: &Near, sums: &mut [Singles], terms: &mut [f32]) {
        let (sites, per_square) = (self.sites, self.sites.labelled.spacing.powi(-2));
        let column = |point: usize| self.column_of[sites.labels[point] as usize] as usize;
        let (mut total, mut squares) = (splat(0.0), near.squares().iter());
        sums.fill(splat(0.0));
        for (stratum, run) in sites.by_stratum(near.places()) {
            let mut of_run = splat(0.0);
            for (&other, &square) in run.iter().zip(&mut squares) {
                let left = splat(1.0) - splat((square * per_square) as f32) * self.inverse_squares;
                let weight = left * left * left.is_above(0.0);
                sums[column(other as usize)] = sums[column(other as usize)] + weight;
                of_run = of_run + weight;
            }
            total = total + of_run;
            // The point stands in for a random other of its stratum, as `Sites` explains.
            let own = of_run
                * splat(sites.self_inclusion(point) * f32::from(stratum == sites.strata[point]));
            sums[column(point)] = sums[column(point)] + own;
            let shares = self.stratum_shares.row(stratum as usize);
            for (sum, &share) in sums.iter_mut().zip(shares.to_slice().unwrap()) {
                *sum = *sum - (of_run + own) * splat(share);
            }
        }
        let scale = splat(1.0) / (total + splat(1.0));
        for (sum, mixes) in sums.iter().zip(terms.chunks_exact_mut(self.reaches)) {
            mixes.iter_mut().zip((*sum * scale).0).for_each(|(mix, lane)| *mix = lane);
        }
        let means = self.term_means.row(sites.strata[point] as usize);
        for ((place, term), mean) in self.covariate_terms().zip(sites.covariate_terms()).zip(means)
        {
            terms[place] = term[point] - mean;
        }
    }
}
