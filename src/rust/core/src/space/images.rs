//! Spectra on the whole lattice, and their inverse transforms on grids of lags.

use std::f64::consts::{PI, TAU};

use ndarray::{Array3, ArrayD, Zip};

use super::pixels::{along_axes, Image, Pixels};
use super::tuning::{DAMPING, LAG_FLOOR, MAP_PAIRS, MOST_NODES};
use super::Space;
use crate::input::Summary;
use crate::numeric::context::{Context, Failure, Result};
use crate::numeric::Complex;
use crate::space::analysis::Correction;
use crate::space::lattice::{multiplicity, norm};
use crate::space::maps;
use crate::value::as_record;

/// A grid of lags has this many nodes to the shortest wave, and at least the second number on each
/// side of 0.
const NODES_PER_WAVE: f64 = 4.0;
const FEWEST_LAGS: usize = 32;

/// The first pair's spectrum or coherence. It is NaN beyond `kmax`.
pub struct Spectrum {
    /// The wavenumbers along each dimension.
    pub wavenumbers: Vec<Vec<f64>>,
    /// The spectrum that is left once the adjusters are accounted for.
    pub partial: ArrayD<Complex>,
    /// The spectrum with nothing adjusted for.
    pub ordinary: ArrayD<Complex>,
    /// With no association: the spectrum, or the mean modulus of the coherence.
    pub theo: f64,
    /// The intensities of the two types.
    pub intensities: Vec<f64>,
}

as_record!(Spectrum: wavenumbers, partial, ordinary, theo, intensities);

/// The first pair's partial pair correlation, at each step from the first type to the second.
pub struct PairMap {
    /// The pair correlation at each step from one point to another.
    pub image: Image,
    /// The bandwidth with which the map is smoothed.
    pub bandwidth: f64,
}

as_record!(PairMap: image, bandwidth);

impl Space {
    pub fn spectrum(&self, coherence: bool, context: &Context) -> Result<Spectrum> {
        let (lattice, (i, j)) = (&self.analysis.lattice, self.analysis.question.pairs[0]);
        let found = maps::spectra(&self.analysis, context)?;
        let extent = lattice.extent();
        let grid = self.centred(&lattice.dk(), extent.map(|most| most as usize));
        // Each wavenumber has f_ii, f_jj and f_ij, first partial and then ordinary.
        let mirrored = |first: usize| {
            let mut whole = Array3::from_elem(grid.shape, Complex::new(f64::NAN, f64::NAN));
            for (index, values) in lattice.indices().zip(found.values.chunks_exact(6)) {
                let [own, other, cross] = [0, 1, 2].map(|at| values[first + at]);
                let value = if coherence { cross / (own * other).norm().sqrt() } else { cross };
                let at = |sign: i64| [0, 1, 2].map(|a| (extent[a] + sign * index[a]) as usize);
                whole[at(-1)] = value.conj();
                whole[at(1)] = value;
            }
            grid.squeezed(whole)
        };
        // Under independence the squared coherence is Beta(1, M - q - 1).
        let spare = (self.analysis.tapers.count() - self.sizes.adjusters - 1) as f64;
        let log_beta = libm::lgamma(1.5) + libm::lgamma(spare) - libm::lgamma(spare + 1.5);
        Ok(Spectrum {
            partial: mirrored(0),
            ordinary: mirrored(3),
            wavenumbers: grid.centres(),
            theo: match (coherence, i == j) {
                (false, true) => found.atoms[i],
                (false, false) => 0.0,
                (true, true) => 1.0,
                (true, false) => spare * log_beta.exp(),
            },
            intensities: vec![found.intensities[i], found.intensities[j]],
        })
    }

    pub fn pair_map(&self, context: &Context) -> Result<PairMap> {
        let (analysis, lags) = (&self.analysis, self.lags()?);
        let (lattice, (i, j)) = (&analysis.lattice, analysis.question.pairs[0]);
        let found = maps::spectra(analysis, context)?;
        let for_pairs = (MAP_PAIRS / (4.0 * PI * self.pair_density((i, j)))).sqrt();
        let bandwidth =
            self.wanted.bandwidth.unwrap_or(for_pairs.max(DAMPING / self.wavenumbers.kmax));
        let atom = if i == j { found.atoms[i] } else { 0.0 };
        // The spectrum's lag runs from j to i, so it is reversed.
        let smoothed = |(index, values): ([i64; 3], &[Complex])| {
            let damping = Summary::Density { bandwidth }.damping(norm(lattice.wavenumber(index)));
            (values[2] - atom).conj() * damping
        };
        let spectrum = lattice.indices().zip(found.values.chunks_exact(6)).map(smoothed);
        let mut values = self.inverse(spectrum, &lags, context)?;
        Zip::indexed(&mut values).for_each(|index, value| {
            let lag = analysis.window.to_unit(lags.centre(index));
            let kept = match analysis.correction {
                Correction::Taper => analysis.tapers.lag_window(lag).max(LAG_FLOOR),
                Correction::None => 1.0,
            };
            *value = 1.0 + *value / (kept * found.intensities[i] * found.intensities[j]);
        });
        Ok(PairMap { image: lags.image(values), bandwidth })
    }

    /// Nodes with these steps, and this many on each side of 0.
    fn centred(&self, steps: &[f64], half: [usize; 3]) -> Pixels {
        let half = self.analysis.window.used(half);
        let first: Vec<f64> = half.iter().zip(steps).map(|(&n, step)| -(n as f64) * step).collect();
        Pixels::new(&first, steps, &half.iter().map(|half| 2 * half + 1).collect::<Vec<_>>())
    }

    /// The same lags on each axis, close enough to resolve `kmax`.
    pub(super) fn lags(&self) -> Result<Pixels> {
        let window = &self.analysis.window;
        let usual = self.defaults().longest_curve().min(self.family.range);
        let longest = self.wanted.longest.unwrap_or(usual);
        if longest > window.shortest_side() / 2.0 {
            return Err(Failure::LongLag { longest: window.shortest_side() / 2.0 });
        }
        let half = (NODES_PER_WAVE * longest * self.wavenumbers.kmax).ceil() as usize;
        let half = half.clamp(FEWEST_LAGS, MOST_NODES[window.dimension - 1] / 2);
        Ok(self.centred(&vec![longest / half as f64; window.dimension], [half; 3]))
    }

    /// The real function that has this transform at the lattice's indices.
    pub(super) fn inverse(
        &self,
        transform: impl Iterator<Item = Complex>,
        pixels: &Pixels,
        context: &Context,
    ) -> Result<Array3<f64>> {
        let lattice = &self.analysis.lattice;
        let extent = lattice.extent();
        let lowest = [0, -extent[1], -extent[2]];
        let mut half = Array3::zeros([0, 1, 2].map(|at| (extent[at] - lowest[at] + 1) as usize));
        for (index, value) in lattice.indices().zip(transform).filter(|one| !one.1.is_nan()) {
            half[[0, 1, 2].map(|axis| (index[axis] - lowest[axis]) as usize)] =
                value * multiplicity(index);
        }
        let wave = |axis: usize, pixel: usize, place: usize| {
            let wavenumber = lattice.wavenumber([place as i64 + lowest[axis]; 3])[axis];
            Complex::cis(TAU * wavenumber * pixels.centre_along(axis, pixel))
        };
        let sums = along_axes(half, pixels.shape, wave, context)?;
        Ok(sums.map(|sum| sum.re * lattice.cell_volume()))
    }
}
