//! What the adjusting types and competition explain of each pair, and how sure that is.

use nalgebra::DMatrix;
use ndarray::linalg::general_mat_mul;
use ndarray::{s, Array1, Array2, Array3, Axis, Zip};

use super::competition::{self, Competition};
use super::scale::{Scale, WAVENUMBERS};
use super::spectrum::{inverse, stack, Excess};
use super::Labelled;
use crate::context::{merge_in_order, Context, Result};
use crate::partial::{real, PairSpectra};
use crate::simd::LANES;
use crate::special::ratio;

/// By distance and pair. Those of several scales add up. Only a test needs more than the first.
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
struct Terms {
    /// The partial spectrum less its atom, on the labels' scale.
    partial: f64,
    competition: f64,
    raised_competition: f64,
    dispersion: f64,
    fitted_dispersion: f64,
}

/// One scale's spectra, from which the pairs are read.
struct Spectra<'a> {
    labelled: &'a Labelled,
    excess: &'a Excess,
    /// At each wavenumber, `A` if competition is fitted, or else `f`.
    matrices: Vec<DMatrix<f64>>,
    competition: Option<Competition>,
}

impl Adjustment {
    pub fn new(
        labelled: &Labelled,
        scale: &Scale,
        excess: &Excess,
        testing: bool,
        context: &Context,
    ) -> Result<Self> {
        let pairs = &labelled.question.pairs;
        let batches: Vec<usize> = (0..WAVENUMBERS).step_by(LANES).collect();
        let backward = &scale.backward / &excess.shrinkage;
        let zeros =
            |wanted: bool| Array2::zeros((usize::from(wanted) * backward.nrows(), pairs.len()));
        let [mut competition, mut raised, mut dispersion, mut fitted_dispersion] =
            [testing; 4].map(zeros);
        let mut explained = zeros(true);

        // What is explained is the labels' spectrum less the partial one. The first comes now.
        let mut matrices = Vec::new();
        let prepare = |_: &mut (), &first: &usize| prepared(labelled, excess, first, context);
        merge_in_order(
            &batches,
            || (),
            prepare,
            |(batch, labels)| {
                add_weighted(&mut explained, &backward, matrices.len(), &labels, 1.0);
                matrices.extend(batch);
            },
        )?;
        let fit = || competition::fit(&matrices, &excess.closure, &scale.typical_energy, context);
        let fitted = context.timed("competition", || labelled.competing.then(fit).transpose())?;
        let spectra = Spectra { labelled, excess, matrices, competition: fitted };

        let read = |_: &mut (), &first: &usize| Ok((first, spectra.terms(first, context)?));
        merge_in_order(
            &batches,
            || (),
            read,
            |(first, terms)| {
                let part = |at: usize| terms.index_axis(Axis(0), at).to_owned();
                add_weighted(&mut explained, &backward, first, &part(0), -1.0);
                if testing {
                    add_weighted(&mut competition, &backward, first, &part(1), 1.0);
                    add_weighted(&mut raised, &backward, first, &part(2), 1.0);
                    add_weighted(&mut dispersion, &scale.energy, first, &part(3), 1.0);
                    add_weighted(&mut fitted_dispersion, &scale.energy, first, &part(4), 1.0);
                }
            },
        )?;

        // A fit that fails a type lowers its predictions. As far as it has, the raised one counts.
        if testing {
            Zip::from(&mut competition).and(&raised).and(&explained).for_each(
                |fitted, raised, explained| *fitted = fitted.abs().max(raised.min(-explained)),
            );
        }
        let unscale = |&(i, j): &(usize, usize)| ratio(1.0, excess.roots[i] * excess.roots[j]);
        let unscale: Array1<f64> = pairs.iter().map(unscale).collect();
        explained *= &unscale;
        competition *= &unscale;
        Ok(Self { explained, competition, dispersion, fitted_dispersion })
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

/// Adds a batch of wavenumbers, from the `first` on, to the sums at each distance.
fn add_weighted(
    sums: &mut Array2<f64>,
    weights: &Array2<f64>,
    first: usize,
    batch: &Array2<f64>,
    sign: f64,
) {
    general_mat_mul(sign, &weights.slice(s![.., first..first + LANES]), batch, 1.0, sums);
}

/// For a batch of wavenumbers: the [`Spectra::matrices`], and each pair's entry of `f - I`.
fn prepared(
    labelled: &Labelled,
    excess: &Excess,
    first: usize,
    context: &Context,
) -> Result<(Vec<DMatrix<f64>>, Array2<f64>)> {
    let pairs = &labelled.question.pairs;
    let (mut matrices, mut entries) = (Vec::new(), Vec::with_capacity(LANES * pairs.len()));
    for k in first..first + LANES {
        context.proceed()?;
        let contrasts = excess.contrasts(k);
        let labels = excess.labels(contrasts.clone());
        entries.extend(pairs.iter().map(|&(i, j)| labels[(j, i)] - f64::from(i == j)));
        matrices.push(if labelled.competing { excess.pseudo_inverse(contrasts) } else { labels });
        context.advance(labelled.work_per_wavenumber());
    }
    Ok((matrices, Array2::from_shape_vec((LANES, pairs.len()), entries).unwrap()))
}

impl Spectra<'_> {
    /// For a batch of wavenumbers: by field of [`Terms`], wavenumber and pair.
    fn terms(&self, first: usize, context: &Context) -> Result<Array3<f64>> {
        let question = &self.labelled.question;
        let mut all = Array3::zeros((5, LANES, question.pairs.len()));
        let mut record = |lane: usize, read: &mut dyn FnMut(usize, usize) -> PairSpectra| {
            let diagonal = self.matrices[first + lane].diagonal();
            for (at, &(i, j)) in question.pairs.iter().enumerate() {
                let terms =
                    self.of_pair((first + lane, i, j), [diagonal[i], diagonal[j]], read(i, j));
                all[[0, lane, at]] = terms.partial;
                all[[1, lane, at]] = terms.competition;
                all[[2, lane, at]] = terms.raised_competition;
                all[[3, lane, at]] = terms.dispersion;
                all[[4, lane, at]] = terms.fitted_dispersion;
            }
        };
        let spectrum = |k: usize| match &self.competition {
            Some(fit) => inverse(&self.matrices[k] + fit.products(k)),
            None => self.matrices[k].clone(),
        };
        match &self.competition {
            // A sweep on all the types would only give `G` back.
            Some(fit) if question.adjusters.iter().all(|&adjuster| adjuster) => {
                for lane in 0..LANES {
                    context.proceed()?;
                    let precision = &self.matrices[first + lane] + fit.products(first + lane);
                    let diagonal = precision.diagonal();
                    record(lane, &mut |i, j| {
                        PairSpectra::given_all(
                            [diagonal[i], diagonal[j]],
                            (i != j).then(|| precision[(j, i)]),
                            diagonal.len(),
                        )
                    });
                }
            }
            _ => {
                let batch: Vec<_> = (first..first + LANES).map(spectrum).collect();
                real::sweep_all(stack(&batch).view(), question, context, |_, lanes, swept| {
                    for lane in 0..lanes {
                        let mut reader = swept.reader(lane);
                        record(lane, &mut |i, j| reader.pair(i, j));
                    }
                })?;
            }
        }
        Ok(all)
    }

    /// `diagonal` has the pair's two entries of its wavenumber's matrix.
    fn of_pair(&self, at: (usize, usize, usize), diagonal: [f64; 2], pair: PairSpectra) -> Terms {
        let ((k, i, j), excess) = (at, self.excess);
        let (atom, shrinkage) = (f64::from(i == j), excess.shrinkage[k]);
        let debiasing = 1.0 / share_left(pair.rank * excess.noise[k], shrinkage);
        let removal = match &self.competition {
            Some(fit) => Removal::new(excess, fit, at, diagonal),
            None => Removal { dilution: 1.0, fitting: 1.0, sizes: [0.0; 2], within_bias: 0.0 },
        };
        // `f` holds the closure `C`, which has no noise and so needs no debiasing.
        let debiased = |value: f64, a: usize, b: usize| {
            let fixed =
                if self.competition.is_some() { 0.0 } else { excess.closure.shares[(b, a)] };
            debiasing * (value - fixed) + fixed
        };
        let fit_bias = atom * removal.within_bias * excess.noise[k] * shrinkage.powi(2);

        let residual = |side: usize| {
            let label = [i, j][side];
            patchiness(excess, label, (debiased(pair.within[side], label, label) - 1.0) / shrinkage)
        };
        let coherence = ratio(pair.cross.norm_sqr(), pair.within[0] * pair.within[1]);
        // Within one type, the hypothesis is that no patchiness is left. Under the closure, the
        // regression takes none of a type's own noise, so the debiasing scales all of it.
        let patchiness = match i == j {
            true if self.competition.is_none() => debiasing,
            true => 1.0,
            false => residual(0) * residual(1) * (1.0 - coherence),
        };
        Terms {
            partial: (debiased(pair.cross.re, i, j) - atom) * removal.dilution - fit_bias,
            competition: removal.sizes[0] * removal.dilution,
            raised_competition: removal.sizes[1] * removal.dilution,
            dispersion: debiasing * patchiness,
            fitted_dispersion: debiasing * patchiness * removal.fitting,
        }
    }
}

/// The share of a spectrum that is left by regressing on `q` unrelated types, for `c = q / M`,
/// where `1 / M` is the variance of a cross-spectrum. With no shrinkage `s` it is the paper's
/// `1 - q / M`. Marchenko and Pastur's law gives it as the root of
/// `u^2 - (1 - c s) u - c s (1 - s)`.
fn share_left(c: f64, s: f64) -> f64 {
    let half = (1.0 - c * s) / 2.0;
    half + (half * half + c * s * (1.0 - s)).sqrt()
}

/// How taking competition away bears on one pair at one wavenumber.
struct Removal {
    /// `(1 - C_ii) (1 - C_jj)`. A type that gains places takes some from itself, so only this share
    /// of a link between the free types shows in the labels' pairs.
    dilution: f64,
    /// The factor by which the fit changes the variance. Predicting a pair from the other pairs
    /// adds a share `L`, its leverage. With a weight `w` the pair draws the fit toward itself, so
    /// the factor is `dilution (1 + L) / (1 + w L)^2`.
    fitting: f64,
    /// `v_i v_j c_ij (1 / (G_ii G_jj) - 1)`, for the fitted and the raised `v`. It is 0 for types
    /// that are not patchy.
    sizes: [f64; 2],
    /// `1 / G_ii` is convex in the noise, which raises it by this many variances of a
    /// cross-spectrum.
    within_bias: f64,
}

impl Removal {
    /// `own` is `A_ii` and `A_jj`.
    fn new(
        excess: &Excess,
        fit: &Competition,
        (k, i, j): (usize, usize, usize),
        own: [f64; 2],
    ) -> Self {
        let dilution = excess.closure.freedom[i] * excess.closure.freedom[j];
        let (v, raised) = (&fit.loadings[k], &fit.raised_loadings[k]);
        let precisions = (own[0] + v[i].powi(2)) * (own[1] + v[j].powi(2));
        let competition = v[i] * v[j] * fit.overlap[(j, i)];
        // 1 + L = G_ii G_jj / (A_ii A_jj - (v_i v_j c_ij)^2), or 1 / (1 - p_i - p_j) if shuffled.
        let between = if i == j { 0.0 } else { competition.powi(2) };
        let others = ratio(own[0] * own[1] - between, precisions);
        let leverage = 1.0 / others.max(dilution / 100.0).max(1e-12) - 1.0;
        Self {
            dilution,
            fitting: dilution * (1.0 + leverage) / (1.0 + fit.weights[(j, i)] * leverage).powi(2),
            within_bias: 2.0 - dilution,
            sizes: [v, raised]
                .map(|v| v[i] * v[j] * fit.overlap[(j, i)] * (ratio(1.0, precisions) - 1.0)),
        }
    }
}

/// A type's spectrum over that of shuffled labels, `1 - C_ii`, if it exceeds theirs by `surplus`.
fn patchiness(excess: &Excess, label: usize, surplus: f64) -> f64 {
    let shuffled = excess.closure.freedom[label].max(1e-9);
    (1.0 + surplus / shuffled).max(0.0)
}

/// By distance and pair, the variance of the pairs over that for shuffled labels, with nothing
/// adjusted for: the mean over wavenumbers of the product of the two types' spectra.
pub fn ordinary_dispersion(
    scale: &Scale,
    excess: &Excess,
    pairs: &[(usize, usize)],
) -> Array2<f64> {
    let own = Array2::from_shape_fn(excess.diagonals.dim(), |(k, label)| {
        patchiness(excess, label, excess.diagonals[[k, label]])
    });
    let mut dispersions = Array2::zeros((scale.energy.nrows(), pairs.len()));
    for (mut row, energy) in dispersions.outer_iter_mut().zip(scale.energy.outer_iter()) {
        let products = (&own.t() * &energy).dot(&own);
        let of_pair =
            |&(i, j): &(usize, usize)| if i == j { energy.sum() } else { products[[i, j]] };
        row.assign(&pairs.iter().map(of_pair).collect::<Array1<f64>>());
    }
    dispersions
}
