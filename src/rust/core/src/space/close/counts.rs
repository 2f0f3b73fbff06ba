//! The excess of close pairs over chance, weighted as the tapers weigh them.
//!
//! Arrays have a row for each bin. The bins are equal *rings* out to the reach, cut again at the
//! distances asked for. Every factor belongs to a ring, so the cuts change no other value.

use ndarray::{Array1, Array2, Axis};

use crate::input::{Readout, Summary};
use crate::numeric::balls::ball_volume;
use crate::numeric::context::{merge_in_order, Context, Result};
use crate::numeric::memory::{large_zeros, product};
use crate::numeric::pairs::{Bins, Scan, Share};
use crate::space::analysis::{Analysis, FirstOrder, Moments};
use crate::space::radial::{directions, fade};
use crate::space::taper::Overlap;
use crate::space::tuning::LAG_FLOOR;

pub const RINGS: usize = 160;

/// The column of an unordered pair of types.
#[inline(always)]
pub fn pair_index(i: usize, j: usize) -> usize {
    i.max(j) * (i.max(j) + 1) / 2 + i.min(j)
}

pub struct Pairs<'a> {
    pub analysis: &'a Analysis,
    pub reach: f64,
    pub scan: Scan,
    pub types: Vec<u32>,
    pub weights: Vec<f64>,
    /// Of each type, in the user's units.
    pub intensities: Array1<f64>,
    pub atoms: Array1<f64>,
    /// The ring of each bin, and the bin's volume.
    pub ring_of: Vec<usize>,
    pub volumes: Array1<f64>,
    overlap: Overlap,
}

impl<'a> Pairs<'a> {
    pub fn new(
        analysis: &'a Analysis,
        first_order: &FirstOrder,
        reach: f64,
        readout: &Readout,
        context: &Context,
    ) -> Result<Self> {
        let FirstOrder { moments, coverages } = first_order;
        let window = &analysis.window;
        let type_count =
            analysis.processes.iter().take_while(|process| process.nyquist.is_none()).count();
        let total =
            analysis.processes[..type_count].iter().map(|process| process.points.len()).sum();
        let (mut points, mut types, mut weights) =
            (Vec::with_capacity(total), Vec::with_capacity(total), Vec::with_capacity(total));
        for ((process, coverage), label) in
            analysis.processes[..type_count].iter().zip(coverages).zip(0..)
        {
            points.extend(process.points.iter().map(|&point| window.to_user(point)));
            types.resize(points.len(), label);
            weights.extend(
                process
                    .strengths
                    .iter()
                    .zip(coverage)
                    .map(|(strength, v)| strength * v.max(0.0).sqrt()),
            );
        }

        let ring_edge = |ring: usize| reach * (ring + 1) as f64 / RINGS as f64;
        let is_cut = |radius: &f64| {
            matches!(readout.summary, Summary::Cumulative) && *radius > 0.0 && *radius < reach
        };
        let bins = Bins::new(
            (0..RINGS).map(ring_edge).chain(readout.radii.iter().copied().filter(is_cut)),
        );
        let mut ring = 0;
        let ring_of = bins.edges.iter().map(|&edge| {
            ring += usize::from(edge > ring_edge(ring) && ring + 1 < RINGS);
            ring
        });
        let ring_of = ring_of.collect();
        let volumes = shells(&bins.edges, |radius| ball_volume(window.dimension, radius));

        let scan = Scan::new(&points, bins, reach / 3.0, context)?.thinned();
        let of_types = |part: fn(&Moments) -> f64| {
            moments[..type_count].iter().map(|of| part(of) / window.box_volume()).collect()
        };
        Ok(Self {
            types: scan.grid.arrange(&types),
            weights: scan.grid.arrange(&weights),
            intensities: of_types(|of| of.intensity),
            atoms: of_types(|of| of.atom),
            overlap: analysis.tapers.root_overlap(window, reach, context)?,
            analysis,
            reach,
            scan,
            ring_of,
            volumes,
        })
    }

    /// The share of pairs at this distance and in this direction that the weights leave.
    pub fn overlap(&self, distance: f64, direction: [f64; 3]) -> f64 {
        let [x, z, y] = direction;
        self.overlap.at(self.analysis.window.to_unit([x * distance, z * distance, y * distance]))
    }

    /// Each ring's overlap, averaged over some weighted directions.
    pub fn ring_overlaps(&self, directions: &[([f64; 3], f64)]) -> Vec<f64> {
        let mean = |ring: usize| {
            let distance = self.reach * (ring as f64 + 0.5) / RINGS as f64;
            directions
                .iter()
                .map(|&(direction, weight)| weight * self.overlap(distance, direction))
                .sum()
        };
        (0..RINGS).map(mean).collect()
    }

    /// From a weighted count to the integral of the covariance, given the count for an overlap of
    /// 1.
    pub fn covariance(&self, count: f64, chance: f64, overlap: f64) -> f64 {
        (count / self.analysis.window.box_volume() - chance * overlap) / overlap.max(LAG_FLOOR)
    }

    /// The integral of the covariance over each bin, for each unordered pair of types.
    pub fn excess(&self, context: &Context) -> Result<Array2<f64>> {
        let (bins, type_count) = (self.scan.bins.count(), self.atoms.len());
        let columns = type_count * (type_count + 1) / 2;
        let count = |_: &mut (), share: &Share| {
            let mut counts = large_zeros((bins + 1, columns));
            let (table, types, weights) =
                (counts.as_slice_mut().unwrap(), &self.types[..], &self.weights[..]);
            self.scan.visit(
                share,
                context,
                #[inline(always)]
                |batch| {
                    batch.tally(table, |a, b, bin| {
                        (
                            bin * columns + pair_index(types[a] as usize, types[b] as usize),
                            weights[a] * weights[b],
                        )
                    })
                },
            )?;
            Ok(counts)
        };
        let mut excess = large_zeros((bins + 1, columns));
        self.scan.plan(1, context);
        merge_in_order(&self.scan.shares(excess.len()), || (), count, |part| excess += &part)?;
        excess.remove_index(Axis(0), bins);

        let overlaps = self.ring_overlaps(&directions(&self.analysis.window));
        for (bin, mut row) in excess.outer_iter_mut().enumerate() {
            let every = (0..type_count).flat_map(|i| (0..=i).map(move |j| (i, j)));
            for (value, (i, j)) in row.iter_mut().zip(every) {
                let chance = self.intensities[i] * self.intensities[j] * self.volumes[bin];
                let orders = if i == j { 2.0 } else { 1.0 };
                *value = self.covariance(orders * *value, chance, overlaps[self.ring_of[bin]]);
            }
        }
        Ok(excess)
    }

    /// A column with each bin's factor, which falls to 0 at the reach.
    pub fn fading(&self) -> Array2<f64> {
        Array2::from_shape_fn((self.ring_of.len(), 1), |(bin, _)| ring_fade(self.ring_of[bin]))
    }

    /// The excess less its trend, faded out toward the reach.
    ///
    /// Fading a broad cluster would leave ripples in the high band. So a parabola is fitted where
    /// the fading is, and taken out. Having no high band of its own, it is not missed.
    pub fn localised(&self, excess: &Array2<f64>) -> Array2<f64> {
        let (dimension, edges) = (self.analysis.window.dimension, &self.scan.bins.edges);
        let second_moment =
            |radius: f64| ball_volume(dimension, radius) * (radius / self.reach).powi(2);
        let shapes = ndarray::stack![Axis(1), self.volumes, shells(edges, second_moment)];
        let in_rings = self.pooled(&shapes);
        // Least squares on the densities, weighted by volume.
        let fitted = Array2::from_shape_fn((2, edges.len()), |(shape, bin)| {
            let ring = self.ring_of[bin];
            f64::from(ring_fade(ring) < 1.0) * in_rings[[ring, shape]] / in_rings[[ring, 0]]
        });
        let gram = fitted.dot(&shapes);
        let inverse = ndarray::array![[gram[[1, 1]], -gram[[0, 1]]], [-gram[[1, 0]], gram[[0, 0]]]]
            / (gram[[0, 0]] * gram[[1, 1]] - gram[[0, 1]] * gram[[1, 0]]);
        let trends = product(shapes.view(), inverse.dot(&fitted).dot(excess).view());
        (excess - trends) * self.fading()
    }

    /// From bins to rings.
    pub fn pooled(&self, values: &Array2<f64>) -> Array2<f64> {
        let mut rings = large_zeros((RINGS, values.ncols()));
        for (row, &ring) in values.outer_iter().zip(&self.ring_of) {
            rings.row_mut(ring).scaled_add(1.0, &row);
        }
        rings
    }
}

pub fn ring_fade(ring: usize) -> f64 {
    fade((ring as f64 + 0.5) / RINGS as f64)
}

/// The growth of a function of the radius over each bin.
fn shells(edges: &[f64], within: impl Fn(f64) -> f64) -> Array1<f64> {
    (0..edges.len())
        .map(|bin| within(edges[bin]) - if bin > 0 { within(edges[bin - 1]) } else { 0.0 })
        .collect()
}
