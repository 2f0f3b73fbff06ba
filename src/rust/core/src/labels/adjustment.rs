//! What the adjusting types and competition explain of each pair, and how sure that is.

use ndarray::{Array1, Array2, Zip};

use super::scale::{Scale, WAVENUMBERS};
use super::spectrum::{Excess, Spectra};
use crate::context::{Context, Result};
use crate::partial::{real, PairSpectra, Question};
use crate::special::ratio;

/// By distance and pair. Those of several scales add up.
pub struct Adjustment {
    /// The excess of pairs that is explained, over the pairs expected without strata.
    pub explained: Array2<f64>,
    /// On that scale, the part of the competition that comes from the types' patchiness.
    pub competition: Array2<f64>,
    /// The variance of the unexplained pairs over that for shuffled labels, if the competition were
    /// known, and given that it is fitted.
    pub dispersion: Array2<f64>,
    pub fitted_dispersion: Array2<f64>,
}

/// The same for one pair at one wavenumber.
#[derive(Clone, Copy, Default)]
struct Terms {
    explained: f64,
    competition: f64,
    raised_competition: f64,
    dispersion: f64,
    fitted_dispersion: f64,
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
        let back = |term: fn(&Terms) -> f64| scale.backward.dot(&terms.map(term)) * &unscale;
        let explained = back(|terms| terms.explained);
        // A fit that fails a type lowers its predictions. As far as it has, the raised one counts.
        let competition = Zip::from(&back(|terms| terms.competition))
            .and(&back(|terms| terms.raised_competition))
            .and(&explained)
            .map_collect(|fitted, raised, explained| fitted.abs().max(raised.min(-explained)));
        Ok(Self {
            explained,
            competition,
            dispersion: scale.energy.dot(&terms.map(|terms| terms.dispersion)),
            fitted_dispersion: scale.energy.dot(&terms.map(|terms| terms.fitted_dispersion)),
        })
    }

    pub fn plus(self, other: Self) -> Self {
        Self {
            explained: self.explained + other.explained,
            competition: self.competition + other.competition,
            dispersion: self.dispersion + other.dispersion,
            fitted_dispersion: self.fitted_dispersion + other.fitted_dispersion,
        }
    }
}

impl Terms {
    fn new(
        excess: &Excess,
        spectra: &Spectra,
        at: (usize, usize, usize),
        pair: PairSpectra,
    ) -> Self {
        let (k, i, j) = at;
        let (atom, shrinkage) = (f64::from(i == j), spectra.shrinkage[k]);
        let debiasing = 1.0 / share_left(pair.rank * spectra.noise[k], shrinkage);
        let removal = Removal::new(excess, spectra, at);
        // `f` holds the closure `K`, which has no noise and so needs no debiasing.
        let debiased = |value: f64, a: usize, b: usize| {
            let fixed = if spectra.free.is_some() { 0.0 } else { excess.closure.shares[(a, b)] };
            debiasing * (value - fixed) + fixed
        };
        let fit_bias = atom * removal.within_bias * spectra.noise[k] * shrinkage.powi(2);
        let partial = (debiased(pair.cross.re, i, j) - atom) * removal.dilution - fit_bias;

        let residual = |side: usize| {
            let label = [i, j][side];
            (debiased(pair.within[side], label, label) - 1.0) / shrinkage
        };
        let coherence = ratio(pair.cross.norm_sqr(), pair.within[0] * pair.within[1]);
        // Within one type, the hypothesis is that no patchiness is left. Under the closure, the
        // regression takes none of a type's own noise, so the debiasing scales all of it.
        let patchiness = match i == j {
            true if spectra.free.is_none() => debiasing,
            true => 1.0,
            false => {
                let own = patchiness(excess, i, residual(0)) * patchiness(excess, j, residual(1));
                own * (1.0 - coherence)
            }
        };
        Self {
            explained: (spectra.labels[at] - atom - partial) / shrinkage,
            competition: removal.sizes[0] * removal.dilution / shrinkage,
            raised_competition: removal.sizes[1] * removal.dilution / shrinkage,
            dispersion: debiasing * patchiness,
            fitted_dispersion: debiasing * patchiness * removal.fitting,
        }
    }
}

/// The share of a spectrum that is left by regressing on `q` unrelated types, for `c = q / M`, where
/// `1 / M` is the variance of a cross-spectrum. With no shrinkage `s` it is the paper's `1 - q / M`.
/// Marchenko and Pastur's law gives it as the root of `u^2 - (1 - c s) u - c s (1 - s)`.
fn share_left(c: f64, s: f64) -> f64 {
    let half = (1.0 - c * s) / 2.0;
    half + (half * half + c * s * (1.0 - s)).sqrt()
}

/// How taking competition away bears on one pair at one wavenumber.
struct Removal {
    /// `(1 - K_ii) (1 - K_jj)`. A type that gains places takes some from itself, so only this share
    /// of a link between the free types shows in the labels' pairs.
    dilution: f64,
    /// The factor by which the fit changes the variance. Predicting a pair from the other pairs adds
    /// a share `L`, its leverage. With a weight `w` the pair draws the fit toward itself, so the
    /// factor is `dilution (1 + L) / (1 + w L)^2`.
    fitting: f64,
    /// `v_i v_j c_ij (1 / (G_ii G_jj) - 1)`, for the fitted and the raised `v`. It is 0 for types that
    /// are not patchy.
    sizes: [f64; 2],
    /// `1 / G_ii` is convex in the noise, which raises it by this many variances of a cross-spectrum.
    within_bias: f64,
}

impl Removal {
    fn new(excess: &Excess, spectra: &Spectra, (k, i, j): (usize, usize, usize)) -> Self {
        let Some(free) = &spectra.free else {
            return Self { dilution: 1.0, fitting: 1.0, sizes: [0.0; 2], within_bias: 0.0 };
        };
        let shares = &excess.closure.shares;
        let dilution = (1.0 - shares[(i, i)]) * (1.0 - shares[(j, j)]);
        let precisions = free.precisions[[k, i]] * free.precisions[[k, j]];
        let fit = &free.competition;
        let (v, raised) = (&fit.loadings[k], &fit.raised_loadings[k]);
        let competition = v[i] * v[j] * fit.overlap[(i, j)];
        // 1 + L = G_ii G_jj / (A_ii A_jj - (v_i v_j c_ij)^2), or 1 / (1 - p_i - p_j) if shuffled.
        let own = |label: usize| free.precisions[[k, label]] - v[label].powi(2);
        let between = if i == j { 0.0 } else { competition.powi(2) };
        let others = ratio(own(i) * own(j) - between, precisions);
        let leverage = 1.0 / others.max(dilution / 100.0).max(1e-12) - 1.0;
        Self {
            dilution,
            fitting: dilution * (1.0 + leverage) / (1.0 + fit.weights[(i, j)] * leverage).powi(2),
            within_bias: 2.0 - dilution,
            sizes: [v, raised].map(|v| v[i] * v[j] * fit.overlap[(i, j)] * (ratio(1.0, precisions) - 1.0)),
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
pub fn ordinary_dispersion(
    scale: &Scale,
    excess: &Excess,
    pairs: &[(usize, usize)],
) -> Array2<f64> {
    let products = Array2::from_shape_fn((WAVENUMBERS, pairs.len()), |(k, at)| {
        let own = |label: usize| patchiness(excess, label, excess.values[[k, label, label]]);
        match pairs[at] {
            (i, j) if i == j => 1.0,
            (i, j) => own(i) * own(j),
        }
    });
    scale.energy.dot(&products)
}
