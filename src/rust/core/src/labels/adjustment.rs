//! What the adjusting types and competition explain of each pair, and how sure that is.

use ndarray::{Array1, Array2};

use super::scale::{Scale, WAVENUMBERS};
use super::spectrum::{Excess, Spectra};
use crate::context::{Context, Result};
use crate::partial::{real, PairSpectra, Question};
use crate::special::ratio;

/// By distance and pair. Those of several scales add up.
pub struct Adjustment {
    /// The excess of pairs that is explained, over the pairs expected without strata.
    pub explained: Array2<f64>,
    /// On that scale, the part of the fitted competition that comes from the types' patchiness.
    pub competition: Array2<f64>,
    /// The variance of the unexplained pairs, over that for shuffled labels.
    pub dispersion: Array2<f64>,
}

/// The same for one pair at one wavenumber.
#[derive(Clone, Copy, Default)]
struct Terms {
    explained: f64,
    competition: f64,
    dispersion: f64,
}

impl Adjustment {
    pub fn new(
        scale: &Scale,
        excess: &Excess,
        spectra: &Spectra,
        question: &Question,
        context: &Context,
    ) -> Result<Self> {
        let mut terms = Array2::from_elem((WAVENUMBERS, question.pairs.len()), Terms::default());
        let swept = spectra.free.as_ref().map_or(&spectra.labels, |free| &free.spectra);
        real::sweep_all(swept.view(), question, context, |first, lanes, swept| {
            for lane in 0..lanes {
                let mut reader = swept.reader(lane);
                for (at, &(i, j)) in question.pairs.iter().enumerate() {
                    let k = first + lane;
                    terms[[k, at]] = Terms::new(excess, spectra, (k, i, j), reader.pair(i, j));
                }
            }
        })?;
        let unscale = |&(i, j): &(usize, usize)| ratio(1.0, excess.roots[i] * excess.roots[j]);
        let unscale: Array1<f64> = question.pairs.iter().map(unscale).collect();
        Ok(Self {
            explained: scale.backward.dot(&terms.map(|terms| terms.explained)) * &unscale,
            competition: scale.backward.dot(&terms.map(|terms| terms.competition)) * &unscale,
            dispersion: scale.energy.dot(&terms.map(|terms| terms.dispersion)),
        })
    }

    pub fn plus(self, other: Self) -> Self {
        Self {
            explained: self.explained + other.explained,
            competition: self.competition + other.competition,
            dispersion: self.dispersion + other.dispersion,
        }
    }
}

impl Terms {
    fn new(excess: &Excess, spectra: &Spectra, at: (usize, usize, usize), pair: PairSpectra) -> Self {
        let (k, i, j) = at;
        let (atom, shrinkage) = (f64::from(i == j), spectra.shrinkage[k]);
        // The paper's M / (M - q), where 1 / M is the variance of a cross-spectrum.
        let debiasing = 1.0 / (1.0 - pair.rank * spectra.noise[k]);
        let removal = Removal::new(excess, spectra, at);
        let partial = (debiasing * pair.cross.re - atom) * removal.dilution;

        let residual = |side: usize| (debiasing * pair.within[side] - 1.0) / shrinkage;
        let coherence = ratio(pair.cross.norm_sqr(), pair.within[0] * pair.within[1]);
        // Within one type, the hypothesis is that no patchiness is left.
        let patchiness = match i == j {
            true => 1.0,
            false => {
                let own = patchiness(excess, i, residual(0)) * patchiness(excess, j, residual(1));
                own * (1.0 - coherence)
            }
        };
        Self {
            explained: (spectra.labels[at] - atom - partial) / shrinkage,
            competition: removal.size * removal.dilution / shrinkage,
            dispersion: debiasing * removal.leverage * patchiness,
        }
    }
}

/// How taking competition away bears on one pair at one wavenumber.
struct Removal {
    /// `(1 - K_ii) (1 - K_jj)`. A type that gains places takes some from itself, so only this share
    /// of a link between the free types shows in the labels' pairs.
    dilution: f64,
    /// The factor by which the fit's own noise raises the variance. A linked pair is left out of
    /// the fit, so it is predicted from the other types alone.
    leverage: f64,
    /// `v_i v_j c_ij (1 / (G_ii G_jj) - 1)`, which is 0 for types that are not patchy.
    size: f64,
}

impl Removal {
    fn new(excess: &Excess, spectra: &Spectra, (k, i, j): (usize, usize, usize)) -> Self {
        let Some(free) = &spectra.free else {
            return Self { dilution: 1.0, leverage: 1.0, size: 0.0 };
        };
        let shares = &excess.closure.shares;
        let dilution = (1.0 - shares[(i, i)]) * (1.0 - shares[(j, j)]);
        let precisions = free.precisions[[k, i]] * free.precisions[[k, j]];
        let competition = free.competition[[k, i, j]];
        // (A_ii A_jj - (v_i v_j c_ij)^2) / (G_ii G_jj) is 1 - p_i - p_j for shuffled labels.
        let own = |label: usize| free.precisions[[k, label]] - free.competition[[k, label, label]];
        let between = if i == j { 0.0 } else { competition.powi(2) };
        let others = ratio(own(i) * own(j) - between, precisions);
        Self {
            dilution,
            leverage: dilution / others.max(dilution / 100.0).max(f64::MIN_POSITIVE),
            size: competition * (ratio(1.0, precisions) - 1.0),
        }
    }
}

/// A type's spectrum over that of shuffled labels, `1 - K_ii`, if it exceeds theirs by `surplus`.
fn patchiness(excess: &Excess, label: usize, surplus: f64) -> f64 {
    let shuffled = (1.0 - excess.closure.shares[(label, label)]).max(1e-9);
    (1.0 + surplus / shuffled).max(0.0)
}

/// By distance and pair, the variance of the pairs over that for shuffled labels, with nothing
/// adjusted for: the mean over wavenumbers of the product of the two types' spectra.
pub fn ordinary_dispersion(scale: &Scale, excess: &Excess, pairs: &[(usize, usize)]) -> Array2<f64> {
    let products = Array2::from_shape_fn((WAVENUMBERS, pairs.len()), |(k, at)| {
        let own = |label: usize| patchiness(excess, label, excess.values[[k, label, label]]);
        match pairs[at] {
            (i, j) if i == j => 1.0,
            (i, j) => own(i) * own(j),
        }
    });
    scale.energy.dot(&products)
}
