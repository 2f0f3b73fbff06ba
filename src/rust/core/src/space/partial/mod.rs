//! Partial spectra, by the sweep operator.
//!
//! Sweeping the spectral matrix `f` on the adjusters `Z` leaves `-inverse(f_ZZ)` in their block,
//! regression coefficients beside it, and the Schur complement for the other processes. A sweep
//! can be undone within any submatrix, so one sweep serves every pair, even pairs of adjusters.
//! A pivot that depends on earlier ones is skipped, which amounts to a generalised inverse.

mod matrix;
mod reader;
pub(crate) mod real;
mod sweep;

pub(crate) use matrix::Hermitian;
pub(crate) use reader::Reader;

use crate::input::Question;
use crate::numeric::simd::{ComplexLanes, Vector};

/// A process with less than this share of its spectrum unexplained adds no rank.
const RANK_TOLERANCE: f64 = 1e-10;

/// A spectral matrix in each lane, before and after its sweep on the adjusters.
pub(crate) struct Swept<V> {
    /// The matrix before the sweep.
    pub ordinary: Hermitian<V>,
    /// The result. It is scaled to a unit diagonal first, so that units do not affect the rank.
    matrix: Hermitian<V>,
    /// The root of each process's spectrum, which undoes that scaling.
    roots: Vec<V>,
    /// The adjusters, those in reported pairs last.
    pivots: Vec<usize>,
    /// Where those in reported pairs begin.
    first_reported: usize,
    is_adjuster: Vec<bool>,
    /// For each process, 1 where it was swept and 0 where not.
    taken: Vec<V>,
    rank: V,
    scratch: sweep::Scratch<V>,
}

impl<V: Vector> Swept<V> {
    /// For matrices of at least this size.
    pub fn new(question: &Question, size: usize) -> Self {
        let ordinary = Hermitian::new(size);
        let size = ordinary.size;
        let is_adjuster = question.adjusters.clone();
        let mut reported = vec![false; size];
        for &(i, j) in &question.pairs {
            (reported[i], reported[j]) = (true, true);
        }
        let mut pivots: Vec<usize> = (0..is_adjuster.len()).filter(|&at| is_adjuster[at]).collect();
        pivots.sort_by_key(|&process| reported[process]);
        Self {
            ordinary,
            matrix: Hermitian::new(size),
            roots: vec![V::default(); size],
            first_reported: pivots.partition_point(|&process| !reported[process]),
            scratch: sweep::Scratch::new(size, pivots.len()),
            pivots,
            is_adjuster,
            taken: vec![V::default(); size],
            rank: V::default(),
        }
    }

    /// Whether, in the first `lanes`, any process has less than this share of its spectrum
    /// unexplained by the adjusters.
    #[inline(always)]
    pub fn nearly_singular(&self, share: f64, lanes: usize) -> bool {
        let mut unsafe_count = V::default();
        for process in 0..self.is_adjuster.len() {
            // A swept process holds minus the inverse of its share, and any other the share itself.
            let diagonal = self.matrix[(process, process)].re;
            let square = diagonal * diagonal;
            let safe = square.is_above(share.powi(2)) * (-square).is_above(-share.powi(-2));
            let present = self.roots[process].is_above(0.0);
            unsafe_count = unsafe_count + present * (V::splat(1.0) - safe);
        }
        (0..lanes).any(|lane| unsafe_count.lane(lane) > 0.0)
    }

    /// Calls `put(place, spectrum)` with each pair's debiased partial cross-spectrum, which is
    /// right in the first `lanes`. It is debiased for this many `tapers`.
    ///
    /// With the swept entries `a` and `b` of the two processes and `c` between them, undoing their
    /// sweeps divides `c` by `-a`, by `-b`, or by `a b - |c|^2` if both were swept.
    #[inline(always)]
    pub fn cross_spectra(
        &self,
        pairs: &[(usize, usize)],
        tapers: f64,
        lanes: usize,
        mut put: impl FnMut(usize, ComplexLanes<V>),
    ) {
        // M / (M - q) is 1 / (1 - q / M), which is 1 for infinitely many tapers.
        let one = V::splat(1.0);
        let for_released =
            |released: f64| one / (one - (self.rank - V::splat(released)) / V::splat(tapers));
        let debiasing = [for_released(0.0), for_released(1.0), for_released(2.0)];
        // Those formulae need every reported adjuster to have been swept. Other lanes have a
        // reader.
        let reported = self.pivots[self.first_reported..].iter();
        let all_taken = reported.fold(V::splat(1.0), |all, &pivot| all * self.taken[pivot]);
        let deficient = (0..lanes).filter(|&lane| all_taken.lane(lane) == 0.0);
        let mut readers: Vec<_> = deficient.map(|lane| (lane, self.reader(lane))).collect();

        for (place, &(i, j)) in pairs.iter().enumerate() {
            let (a, b, c) = (self.matrix[(i, i)].re, self.matrix[(j, j)].re, self.matrix.get(i, j));
            let (divisor, released) = match (self.is_adjuster[i], self.is_adjuster[j]) {
                (false, false) => (V::splat(1.0), 0),
                (true, false) => (-a, 1),
                (false, true) => (-b, 1),
                (true, true) if i == j => (-a * a, 1),
                (true, true) => (a * b - c.re * c.re - c.im * c.im, 2),
            };
            let spectrum = c.scale(self.roots[i] * self.roots[j] * debiasing[released] / divisor);
            if readers.is_empty() {
                put(place, spectrum);
                continue;
            }
            let mut mended = spectrum;
            for (lane, reader) in &mut readers {
                let pair = reader.pair(i, j);
                mended.set_lane(*lane, pair.cross / (1.0 - pair.rank / tapers));
            }
            put(place, mended);
        }
    }
}
