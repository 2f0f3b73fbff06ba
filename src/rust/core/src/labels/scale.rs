//! The labels' spectrum, and what the adjusting types explain of each pair.
//!
//! Pairs out to 12 units give a spectrum that serves distances out to 6. The unit is the points'
//! spacing, and is doubled as often as longer distances need. So a value at one distance never
//! depends on the others.

use std::f64::consts::FRAC_PI_2;
use std::ops::Range;

use ndarray::{s, Array1, Array2, Array3, Axis, Zip};
use rayon::prelude::*;

use super::counts::{combine, ratio, Counter, Counts};
use super::Labelled;
use crate::context::{Context, Result};
use crate::partial::{real, Question};
use crate::radial::{ball_transform, ball_volume};
use crate::special::gauss_legendre;

/// In units: the furthest pair, and the distances over which the next scale takes over.
const REACH: f64 = 12.0;
const HANDOVER: Range<f64> = 6.0..8.0;
/// In units: the ends of the bands of distance that are each shrunk as one.
const BANDS: [f64; 4] = [2.5, 5.0, 8.0, REACH];
/// Wavenumbers, up to one cycle per unit.
pub const WAVENUMBERS: usize = 48;
const EIGENVALUE_FLOOR: f64 = 0.2;
/// The shares of the reach over which the lag window may be flat. A flat one leaves short links
/// whole, so that they are wholly adjusted for. But it rings where types fill large regions.
const FLAT_SHARES: [f64; 3] = [0.5, 0.25, 0.0];

/// The units of the scales that these distances need.
pub fn units(spacing: f64, radii: &[f64]) -> Vec<f64> {
    let doubled = std::iter::successors(Some(spacing), |unit| Some(2.0 * unit));
    let needed = doubled
        .take_while(|&unit| unit == spacing || blend(unit / 2.0, radii[radii.len() - 1]) < 1.0);
    needed.collect()
}

/// The share of the adjustment at a distance that comes from this scale and the finer ones.
fn blend(unit: f64, radius: f64) -> f64 {
    ((HANDOVER.end - radius / unit) / (HANDOVER.end - HANDOVER.start) + 1e-9).clamp(0.0, 1.0)
}

/// The outer edges of a scale's rings.
pub fn ring_edges(unit: f64) -> impl Iterator<Item = f64> {
    (2..=2 * REACH as usize).map(move |halves| unit * halves as f64 / 2.0)
}

pub struct Scale {
    /// Rings by bins: 1 where the bin is in the ring.
    pub rings: Array2<f64>,
    /// Wavenumbers by rings: from relative excess to spectrum.
    pub forward: Array2<f64>,
    /// Distances by wavenumbers: from spectrum to relative excess.
    pub backward: Array2<f64>,
    /// Distances by wavenumbers: each one's share of the variance at that distance.
    energy: Array2<f64>,
    /// By ring and types: how much of the excess is believed.
    pub shrinkage: Array3<f64>,
    lift: Array3<f64>,
}

impl Scale {
    /// `views` are the weights of the bins at each of the `radii`.
    pub fn new(
        labelled: &Labelled,
        (counter, total): (&Counter, &Counts),
        unit: f64,
        (radii, views): (&[f64], &Array2<f64>),
        context: &Context,
    ) -> Result<Self> {
        let (dimension, bins, totals) = (labelled.dimension, &counter.scan.bins, total.totals());
        let density = labelled.spacing.powi(-(dimension as i32));
        let spans = occupied_rings(unit, |span| {
            let found = totals.slice(s![bin_range(counter, span)]).sum();
            found / (counter.sizes.sum() * density * shell(span, |r| ball_volume(dimension, r)))
        });
        let rings = Array2::from_shape_fn((spans.len(), bins.count()), |(ring, bin)| {
            f64::from(bin_range(counter, &spans[ring]).contains(&bin))
        });

        let nodes = gauss_legendre(WAVENUMBERS);
        let waves = Array2::from_shape_fn((WAVENUMBERS, spans.len()), |(k, ring)| {
            shell(&spans[ring], |r| ball_transform(dimension, r, nodes[k].0 / unit))
        });
        let volumes: Array1<f64> =
            spans.iter().map(|span| shell(span, |r| ball_volume(dimension, r))).collect();
        let forward = |flat: f64| {
            let window = |span: &Range<f64>| {
                let middle = (span.start + span.end) / (2.0 * REACH * unit);
                density * (FRAC_PI_2 * ((middle - flat) / (1.0 - flat)).max(0.0)).cos().powi(2)
            };
            &waves * &spans.iter().map(window).collect::<Array1<f64>>()
        };

        // A distance sees each ring in proportion to the pairs that it takes from it.
        let mut seen = (views * &totals).dot(&rings.t());
        for (mut row, all) in seen.outer_iter_mut().zip(views.dot(&totals)) {
            row.mapv_inplace(|pairs| ratio(pairs, all));
        }
        let mean_waves = seen.dot(&(&waves / &volumes).t());
        let of_node = |&(k, weight): &(f64, f64)| {
            weight * dimension as f64 * ball_volume(dimension, k / unit) / k
        };
        let mut backward = &mean_waves * &nodes.iter().map(of_node).collect::<Array1<f64>>();
        let mut energy = &backward * &mean_waves;
        for (row, &radius) in radii.iter().enumerate() {
            let finer = if unit > labelled.spacing { blend(unit / 2.0, radius) } else { 0.0 };
            let (share, sum) = (blend(unit, radius) - finer, energy.row(row).sum());
            backward.row_mut(row).mapv_inplace(|weight| weight * share / density);
            energy.row_mut(row).mapv_inplace(|weight| ratio(weight * share, sum));
        }

        let shrinkage = shrinkage(counter, &total.through(&rings), &spans, unit);
        let types = labelled.type_count();
        let lift = Array3::zeros((WAVENUMBERS, types, types));
        let mut scale = Self { rings, forward: waves.clone(), backward, energy, shrinkage, lift };
        let mut raw = Array3::zeros((0, 0, 0));
        for flat in FLAT_SHARES {
            scale.forward = forward(flat);
            raw = scale.spectra(counter, total).0;
            if raw.outer_iter().all(|spectrum| real::exceeds(spectrum, 0.0)) {
                break;
            }
        }
        let lift_at = |k: usize| {
            context.proceed().map(|()| real::lift(raw.slice(s![k, .., ..]), EIGENVALUE_FLOOR))
        };
        let lifts: Vec<_> = (0..WAVENUMBERS).into_par_iter().map(lift_at).collect::<Result<_>>()?;
        scale.lift.outer_iter_mut().zip(&lifts).for_each(|(mut to, from)| to.assign(from));
        Ok(scale)
    }

    /// The spectra, which for random labels are the identity, and the roots of the types' shares.
    pub fn spectra(&self, counter: &Counter, counts: &Counts) -> (Array3<f64>, Array1<f64>) {
        let rings = counts.through(&self.rings);
        let margins = rings.pairs.sum_axis(Axis(2)).sum_axis(Axis(0));
        let all = margins.sum();
        let roots = margins.mapv(|pairs| ratio(pairs, all).sqrt());
        let mut excess = (&rings.pairs - &rings.chance(&counter.sizes)) * &self.shrinkage;
        Zip::indexed(&mut excess).and(&rings.pooled_chance()).for_each(
            |(_, i, j), value, &chance| {
                *value = ratio(*value, chance) * roots[i] * roots[j];
            },
        );
        let atoms = Array2::from_diag(&counter.atoms);
        (combine(&self.forward, &excess) + &atoms + &self.lift, roots)
    }

    /// By distance and pair, the relative excess that the adjusters explain.
    pub fn explained(
        &self,
        counter: &Counter,
        counts: &Counts,
        question: &Question,
        context: &Context,
    ) -> Result<Array2<f64>> {
        let (spectra, roots) = self.spectra(counter, counts);
        let unscale = |&(i, j): &(usize, usize)| ratio(1.0, roots[i] * roots[j]);
        let explained = real::explained(spectra.view(), question, context)?;
        Ok(self.backward.dot(&explained)
            * question.pairs.iter().map(unscale).collect::<Array1<f64>>())
    }

    /// By distance and pair, the factor by which the residuals' own clustering raises the variance.
    pub fn dispersion(
        &self,
        counter: &Counter,
        counts: &Counts,
        question: &Question,
        context: &Context,
    ) -> Result<Array2<f64>> {
        let (spectra, roots) = self.spectra(counter, counts);
        let residuals = real::residual_spectra(spectra.view(), question, context)?;
        let products = Array2::from_shape_fn((WAVENUMBERS, question.pairs.len()), |(k, at)| {
            // The labels sum to one, so a type's own share of its spectrum is no variance.
            let relative = |side: usize, label: usize| {
                let share = roots[label].powi(2);
                ratio(residuals[[k, at, side]] / counter.atoms[label] - share, 1.0 - share).max(0.0)
            };
            // Within one type, the hypothesis is that there is no clustering left.
            let (i, j) = question.pairs[at];
            if i == j {
                1.0
            } else {
                relative(0, i) * relative(1, j)
            }
        });
        Ok(self.energy.dot(&products))
    }
}

fn shell(span: &Range<f64>, within: impl Fn(f64) -> f64) -> f64 {
    within(span.end) - within(span.start)
}

fn bin_range(counter: &Counter, span: &Range<f64>) -> Range<usize> {
    let bins = &counter.scan.bins;
    (if span.start > 0.0 { bins.within(span.start) } else { 0 })..bins.within(span.end)
}

/// A ring with few pairs for its size, as inside a hard core or on a lattice, joins the next.
fn occupied_rings(unit: f64, occupancy: impl Fn(&Range<f64>) -> f64) -> Vec<Range<f64>> {
    let mut spans: Vec<Range<f64>> = Vec::new();
    for edge in ring_edges(unit) {
        let span = spans.last().map_or(0.0, |last| last.end)..edge;
        if occupancy(&span) > 0.05 || edge >= REACH * unit {
            spans.push(span);
        }
    }
    spans
}

/// For each band of each pair's rings, how far its excess is believed.
fn shrinkage(counter: &Counter, rings: &Counts, spans: &[Range<f64>], unit: f64) -> Array3<f64> {
    let (chance, variance) = (rings.chance(&counter.sizes), rings.variance());
    let mut deviances = Array3::zeros(chance.dim());
    Zip::indexed(&mut deviances).and(&rings.pairs).and(&chance).and(&variance).for_each(
        |(_, i, j), deviance, &observed, &chance, &variance| {
            let gain = if observed > 0.0 && chance > 0.0 {
                observed * (observed / chance).ln()
            } else {
                0.0
            };
            *deviance = 2.0
                * (gain - observed + chance)
                * ratio(chance, variance * counter.atoms[i] * counter.atoms[j]);
        },
    );
    let band =
        |ring: usize| BANDS.partition_point(|&end| end * unit * (1.0 + 1e-9) < spans[ring].end);
    let mut same_band =
        Array2::from_shape_fn((spans.len(), spans.len()), |(a, b)| f64::from(band(a) == band(b)));
    same_band /= &same_band.sum_axis(Axis(0));
    combine(&same_band, &deviances).mapv(real::credence)
}
