//! The points on a grid, ready to look at each one's neighbours.
//!
//! A point is never its own neighbour. But each stratum's totals are fixed, so its neighbours
//! would then lack its own class, and so give it away. In a small stratum that is a large bias. So
//! the point is *included* among its own neighbours, with the chance `q` that any other point of
//! its stratum has of being one.

use ndarray::{Array2, Axis};

use super::classes::Classes;
use super::covariates::{crossed_strata, numeric_terms, standardised};
use super::draws::draws;
use super::views::Discs;
use super::Labelled;
use crate::numeric::context::{Context, Failure, Result};
use crate::numeric::pairs::{Bins, Grid, Index, Near, MOST_PAIRS};
use crate::numeric::simd::singles::{ln, splat};
use crate::numeric::simd::{Isa, Singles};
use crate::numeric::special::ratio;
use crate::numeric::voronoi::voronoi_blocks;

/// Every vector with a value for each point is in the grid's order.
pub struct Sites<'a> {
    pub labelled: &'a Labelled,
    pub classes: &'a Classes,
    pub grid: Grid,
    index: Index,
    pub labels: Vec<u32>,
    /// A pseudo-random number for each point.
    pub draws: Vec<u32>,
    /// Empty if they are all 1.
    weights: Vec<f32>,
    /// The user's strata, divided further by any covariates that are classes.
    pub strata: Vec<u32>,
    /// Each class's share of each stratum's points, by stratum and class.
    pub shares: Array2<f32>,
    /// The terms that each point brings itself: numeric covariates, and any weight.
    pub terms: Vec<Vec<f32>>,
    /// For each stratum, one over the number of its points less one.
    self_inclusion: Vec<f32>,
    /// The user's strata, if only neighbours within them count.
    confines: Option<Vec<u32>>,
}

impl<'a> Sites<'a> {
    pub fn new(labelled: &'a Labelled, context: &Context) -> Result<Self> {
        let classes = &labelled.classes;
        let strata = crossed_strata(&labelled.strata, &labelled.covariates);
        let shape = (strata.iter().max().map_or(0, |&last| last as usize + 1), classes.count());
        let per_point = Grid::BYTES_PER_POINT + 100.0 + 24.0 * labelled.covariates.len() as f64;
        context.afford(per_point * strata.len() as f64 + 16.0 * (shape.0 * shape.1) as f64)?;

        let mut counts = Array2::<f64>::zeros(shape);
        for (&stratum, &label) in strata.iter().zip(&labelled.labels) {
            counts[[stratum as usize, label as usize]] += 1.0;
        }
        let sizes = counts.sum_axis(Axis(1));
        let mut terms = numeric_terms(&labelled.covariates);
        let grid = Grid::new(&labelled.points, 2.0 * labelled.spacing);
        let index = Index::new(&grid, context.simd);
        let mut weights = Vec::new();
        if labelled.weights.iter().any(|&weight| (weight - 1.0).abs() > 1e-9) {
            terms.push(standardised(&labelled.weights));
            weights.extend(grid.order.iter().map(|&at| labelled.weights[at as usize] as f32));
        }
        Ok(Self {
            labelled,
            classes,
            labels: grid.arrange(&labelled.labels),
            weights,
            strata: grid.arrange(&strata),
            shares: Array2::from_shape_fn(shape, |at| ratio(counts[at], sizes[at.0]) as f32),
            terms: terms.iter().map(|term| grid.arrange(term)).collect(),
            self_inclusion: sizes.iter().map(|size| ratio(1.0, size - 1.0) as f32).collect(),
            confines: labelled.confined.then(|| grid.arrange(&labelled.strata)),
            draws: draws(&grid, &index, labelled.spacing, context)?,
            index,
            grid,
        })
    }

    /// The terms of the numeric covariates alone.
    pub fn covariate_terms(&self) -> &[Vec<f32>] {
        &self.terms[..self.terms.len() - usize::from(!self.weights.is_empty())]
    }

    /// For each of some points, which of this many compact blocks it lies in.
    pub fn blocks(&self, points: impl Iterator<Item = usize>, count: usize) -> Vec<u32> {
        let (places, draws): (Vec<_>, Vec<_>) =
            points.map(|at| (self.grid.point(at), self.draws[at])).unzip();
        voronoi_blocks(&places, &draws, count)
    }

    /// Fails if looking this far around every point would take too long.
    pub fn check_reach(&self, reach: f64) -> Result<()> {
        let sampled = self.grid.sampled_candidates(reach);
        let pairs = sampled.iter().sum::<f64>() / sampled.len() as f64 * self.labels.len() as f64;
        match pairs > MOST_PAIRS {
            true => Err(Failure::TooManyPairs { pairs, limit: MOST_PAIRS }),
            false => Ok(()),
        }
    }

    /// Finds a point's neighbours.
    #[inline(always)]
    pub fn gather(&self, point: usize, reach: f64, near: &mut Near) {
        self.index.gather(&self.grid, &self.labels, point, reach, near);
        if let Some(confines) = &self.confines {
            near.retain(|other| confines[other] == confines[point]);
        }
    }

    #[inline(always)]
    pub fn weight(&self, point: usize) -> f32 {
        self.weights.get(point).copied().unwrap_or(1.0)
    }

    #[inline(always)]
    pub fn share_stratum(&self, a: usize, b: usize) -> bool {
        self.shares.nrows() == 1 || self.strata[a] == self.strata[b]
    }

    /// Some points in runs that each lie in one stratum, with that stratum.
    #[inline(always)]
    pub fn by_stratum<'b>(
        &'b self,
        mut points: &'b [u32],
    ) -> impl Iterator<Item = (u32, &'b [u32])> {
        std::iter::from_fn(move || {
            let stratum = self.strata[*points.first()? as usize];
            let differs = |&point: &u32| self.strata[point as usize] != stratum;
            let length = (self.shares.nrows() > 1).then(|| points.iter().position(differs));
            let (run, rest) = points.split_at(length.flatten().unwrap_or(points.len()));
            points = rest;
            Some((stratum, run))
        })
    }

    /// What each neighbour in a point's stratum adds to `q`.
    #[inline(always)]
    pub fn self_inclusion(&self, point: usize) -> f32 {
        self.self_inclusion[self.strata[point] as usize]
    }
}

/// Finds one point's neighbours after another's, with their bins.
#[derive(Default)]
pub struct Binner {
    near: Near,
    bins: Vec<u32>,
}

impl Binner {
    /// Each neighbour's place and bin.
    #[inline(always)]
    pub fn around(
        &mut self,
        sites: &Sites,
        point: usize,
        bins: &Bins,
    ) -> impl Iterator<Item = (usize, usize)> + '_ {
        sites.gather(point, bins.reach(), &mut self.near);
        self.bins.resize(self.near.places().len(), 0);
        bins.sort(self.near.squares(), &mut self.bins);
        let last = bins.count() - 1;
        let neighbours = self.near.places().iter().zip(&self.bins);
        neighbours.map(move |(&place, &bin)| (place as usize, last.min(bin as usize)))
    }

    /// Finds the neighbours within a `reach` that may be beyond the bins'.
    #[inline(always)]
    pub fn gather(&mut self, sites: &Sites, point: usize, reach: f64) -> &Near {
        sites.gather(point, reach, &mut self.near);
        &self.near
    }

    /// The place and bin of each of those that has a bin.
    #[inline(always)]
    pub fn within(
        &mut self,
        isa: impl Isa,
        bins: &Bins,
    ) -> impl Iterator<Item = (usize, usize)> + '_ {
        self.near.keep_within(isa, bins.largest_square());
        self.bins.resize(self.near.places().len(), 0);
        bins.sort(self.near.squares(), &mut self.bins);
        self.near
            .places()
            .iter()
            .zip(&self.bins)
            .map(|(&place, &bin)| (place as usize, bin as usize))
    }
}

/// Counts each class around one point after another, in up to eight discs at once.
pub struct Tallier {
    binner: Binner,
    /// By class, and all 0 between points.
    counts: Vec<Singles>,
    seen: Vec<bool>,
    present: Vec<u32>,
    includes_self: bool,
}

impl Tallier {
    pub fn new(sites: &Sites) -> Self {
        let classes = sites.classes.count();
        Self {
            binner: Binner::default(),
            counts: vec![Singles::default(); classes],
            seen: vec![false; classes],
            present: vec![0; classes + 1],
            includes_self: true,
        }
    }

    /// For plain counts, where the point's own label is not what is predicted.
    pub fn without_self_inclusion(self) -> Self {
        Self { includes_self: false, ..self }
    }

    /// Calls `visit(class, c)` for each class that has a weight `c` of neighbours. It should be
    /// `#[inline(always)]`. Gives the mean of `log(1 + c)` for the point's own class.
    #[inline(always)]
    pub fn around(
        &mut self,
        sites: &Sites,
        point: usize,
        discs: &Discs,
        mut visit: impl FnMut(usize, Singles),
    ) -> Singles {
        let own = sites.labels[point] as usize;
        let (mut kinds, mut alike) = (0, Singles::default());
        self.seen[own] = true;
        for (other, bin) in self.binner.around(sites, point, &discs.bins) {
            let (class, lanes) = (sites.labels[other] as usize, discs.weights[bin]);
            self.counts[class] = self.counts[class] + lanes * splat(sites.weight(other));
            self.present[kinds] = class as u32;
            kinds += usize::from(!std::mem::replace(&mut self.seen[class], true));
            if sites.share_stratum(point, other) {
                alike = alike + lanes;
            }
        }
        for &class in &self.present[..kinds] {
            let count = std::mem::take(&mut self.counts[class as usize]);
            self.seen[class as usize] = false;
            visit(class as usize, count);
        }
        let (count, weight) = (std::mem::take(&mut self.counts[own]), splat(sites.weight(point)));
        let q = alike * splat(sites.self_inclusion(point) * f32::from(self.includes_self));
        let gain = log_of(count + weight) - log_of(count);
        self.seen[own] = false;
        visit(own, count + q * weight);
        log_of(count) + q * gain
    }
}

#[inline(always)]
fn log_of(count: Singles) -> Singles {
    (count + splat(1.0)).map(ln)
}
