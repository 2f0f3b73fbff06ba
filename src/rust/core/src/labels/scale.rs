//! The transforms between rings of distance and wavenumbers.
//!
//! Pairs out to 12 units give a spectrum that serves distances out to 6. The unit is the points'
//! spacing, and is doubled as often as longer distances need. So a value at one distance never
//! depends on the others.

use std::f64::consts::FRAC_PI_2;
use std::ops::Range;

use ndarray::{s, Array1, Array2};

use super::counter::Counter;
use super::Labelled;
use crate::radial::{ball_transform, ring_volume, Nodes, LAG_FLOOR};
use crate::special::ratio;

/// In units: the furthest pair, and the distances over which the next scale takes over.
const LONGEST_PAIR: f64 = 12.0;
const HANDOVER: Range<f64> = 6.0..8.0;
/// In units: the distance at which linked pairs are told from the rest.
const TYPICAL_DISTANCE: f64 = 2.0;
/// Wavenumbers, up to one cycle per unit.
pub const WAVENUMBERS: usize = 48;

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
    (2..=2 * LONGEST_PAIR as usize).map(move |halves| unit * halves as f64 / 2.0)
}

/// The distances that are asked for.
pub struct Views<'a> {
    pub radii: &'a [f64],
    /// Distances by bins: the weight of each bin's pairs.
    pub weights: &'a Array2<f64>,
    /// The pairs in each bin.
    pub totals: Array1<f64>,
}

pub struct Scale {
    /// Rings by bins: 1 where the bin is in the ring.
    pub rings: Array2<f64>,
    /// Wavenumbers by rings: from relative excess to spectrum, under a Hann lag window.
    pub forward: Array2<f64>,
    /// Distances by wavenumbers: from spectrum to relative excess, with the lag window undone.
    pub backward: Array2<f64>,
    /// Distances by wavenumbers: each one's share of the variance at that distance.
    pub energy: Array2<f64>,
    /// The same for a typical distance, whichever are asked for.
    pub typical_energy: Array1<f64>,
}

impl Scale {
    pub fn new(labelled: &Labelled, counter: &Counter, unit: f64, views: &Views) -> Self {
        let dimension = labelled.dimension;
        let density = labelled.spacing.powi(-(dimension as i32));
        let volume = |span: &Range<f64>| ring_volume(dimension, span);
        let occupancy = |span: &Range<f64>| {
            let found = views.totals.slice(s![bin_range(counter, span)]).sum();
            found / (counter.sizes.sum() * density * volume(span))
        };
        let spans = occupied_rings(unit, occupancy);
        let rings = Array2::from_shape_fn((spans.len(), views.totals.len()), |(ring, bin)| {
            f64::from(bin_range(counter, &spans[ring]).contains(&bin))
        });
        let hann = |span: &Range<f64>| {
            (FRAC_PI_2 * (span.start + span.end) / (2.0 * LONGEST_PAIR * unit)).cos().powi(2)
        };
        // Strata that confine the pairs are a lag window of their own.
        let kept = |span| if labelled.confined { occupancy(span).min(1.0) } else { 1.0 };
        let window: Array1<f64> = spans.iter().map(|span| hann(span) * kept(span)).collect();

        let nodes = Nodes::up_to(dimension, WAVENUMBERS, 1.0 / unit);
        let waves = nodes.mean_waves(&spans);
        let volumes: Array1<f64> = spans.iter().map(volume).collect();

        // A distance sees each ring in proportion to the pairs that it takes from it.
        let mut seen = (views.weights * &views.totals).dot(&rings.t());
        for (mut row, all) in seen.outer_iter_mut().zip(views.weights.dot(&views.totals)) {
            row.mapv_inplace(|pairs| ratio(pairs, all));
        }
        let unwindowed = &seen / &window.mapv(|weight| weight.max(LAG_FLOOR));
        let mut backward = unwindowed.dot(&waves.t()) * &nodes.volumes;
        let mut energy = seen.dot(&waves.t()).pow2() * &nodes.volumes;
        for (row, &radius) in views.radii.iter().enumerate() {
            let finer = if unit > labelled.spacing { blend(unit / 2.0, radius) } else { 0.0 };
            let (share, sum) = (blend(unit, radius) - finer, energy.row(row).sum());
            backward.row_mut(row).mapv_inplace(|weight| weight * share / density);
            energy.row_mut(row).mapv_inplace(|weight| ratio(weight * share, sum));
        }

        let typical = |k: f64| ball_transform(dimension, TYPICAL_DISTANCE, k * unit);
        let typical_energy = nodes.wavenumbers.mapv(typical).pow2() * nodes.volumes;
        Self {
            rings,
            forward: waves * volumes * window * density,
            backward,
            energy,
            typical_energy: &typical_energy / typical_energy.sum(),
        }
    }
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
        if occupancy(&span) > 0.05 || edge >= LONGEST_PAIR * unit {
            spans.push(span);
        }
    }
    spans
}
