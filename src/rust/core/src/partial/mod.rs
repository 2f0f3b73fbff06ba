//! Partial spectra, by the sweep operator.
//!
//! Sweeping the spectral matrix `f` on the adjusters `Z` leaves `-inverse(f_ZZ)` in their block,
//! regression coefficients beside it, and the Schur complement for the other processes. A sweep
//! can be undone within any submatrix, so one sweep serves every pair, even pairs of adjusters.
//! A pivot that depends on earlier ones is skipped, which amounts to a generalised inverse.

mod matrix;
mod pair;
pub(crate) mod real;

pub(crate) use matrix::Hermitian;
pub(crate) use pair::PairSpectra;

use crate::simd::{ComplexLanes, Isa, Lanes, Packed};

/// A process with less than this share of its spectrum unexplained adds no rank.
const RANK_TOLERANCE: f64 = 1e-10;
/// Smaller matrices have blocks too short to repay a change of precision.
const SIZE_FOR_SINGLE: usize = 48;

/// Which pairs of processes are wanted, and what they are adjusted for.
#[derive(Clone)]
pub struct Question {
    /// The two processes of each reported pair.
    pub pairs: Vec<(usize, usize)>,
    /// For each process, whether the pairs that do not include it are adjusted for it.
    pub adjusters: Vec<bool>,
}

impl Question {
    /// Whether a pair has anything to be adjusted for.
    pub fn adjusts(&self, (i, j): (usize, usize)) -> bool {
        self.adjusters.iter().enumerate().any(|(at, &adjuster)| adjuster && at != i && at != j)
    }
}

pub(crate) struct Swept {
    /// Scaled to a unit diagonal before sweeping, so that units do not affect the rank.
    matrix: Hermitian,
    /// The root of each process's spectrum, which undoes that scaling.
    roots: Vec<Lanes>,
    inverse_roots: Vec<Lanes>,
    /// The adjusters, those in reported pairs last.
    pivots: Vec<usize>,
    /// Where those in reported pairs begin.
    first_reported: usize,
    is_adjuster: Vec<bool>,
    /// For each process, 1 where it was swept and 0 where not.
    taken: Vec<Lanes>,
    rank: Lanes,
    /// Pivots swept together, and room for their update vectors.
    block: usize,
    updates: Vec<ComplexLanes>,
    narrowed: Vec<Packed>,
}

impl Swept {
    pub fn new(question: &Question, size: usize) -> Self {
        let is_adjuster = question.adjusters.clone();
        let mut reported = vec![false; size];
        question.pairs.iter().for_each(|&(i, j)| (reported[i], reported[j]) = (true, true));
        let mut pivots: Vec<usize> =
            (0..is_adjuster.len()).filter(|&process| is_adjuster[process]).collect();
        pivots.sort_by_key(|&process| reported[process]);
        let block =
            pivots.len().div_ceil(pivots.len().div_ceil((size / 6).clamp(7, 32)).max(1)).max(1);
        Self {
            matrix: Hermitian::new(size),
            roots: vec![Lanes::default(); size],
            inverse_roots: vec![Lanes::default(); size],
            first_reported: pivots.partition_point(|&process| !reported[process]),
            pivots,
            is_adjuster,
            taken: vec![Lanes::default(); size],
            rank: Lanes::default(),
            block,
            updates: vec![ComplexLanes::default(); size * block],
            narrowed: vec![Packed::default(); size * block],
        }
    }

    #[inline(always)]
    pub fn sweep(&mut self, isa: impl Isa, spectra: &Hermitian) {
        self.sweep_in::<false>(isa, spectra);
    }

    /// For `SINGLE`-precision spectra, large matrices are updated in that precision too.
    #[inline(always)]
    pub fn sweep_in<const SINGLE: bool>(&mut self, isa: impl Isa, spectra: &Hermitian) {
        self.load_scaled(spectra);
        self.rank = Lanes::default();
        for first in (0..self.pivots.len()).step_by(self.block) {
            let count = self.block.min(self.pivots.len() - first);
            for step in 0..count {
                self.prepare_update(isa, self.pivots[first + step], step, count);
            }
            if SINGLE && self.matrix.size >= SIZE_FOR_SINGLE {
                for (narrow, &wide) in self.narrowed.iter_mut().zip(&self.updates) {
                    *narrow = isa.pack(wide);
                }
                self.matrix.update::<true, _>(isa, -1.0, &self.narrowed, count);
            } else {
                self.matrix.update::<true, _>(isa, -1.0, &self.updates, count);
            }
            for &pivot in &self.pivots[first..first + count] {
                let diagonal = &mut self.matrix[(pivot, pivot)].re;
                *diagonal = *diagonal - self.taken[pivot] - self.taken[pivot];
            }
        }
    }

    /// Whether any process has less than this share of its spectrum unexplained by the adjusters.
    #[inline(always)]
    pub fn nearly_singular(&self, share: f64, lanes: usize) -> bool {
        let mut found = false;
        for process in 0..self.is_adjuster.len() {
            let diagonal = self.matrix[(process, process)].re;
            for lane in 0..lanes {
                // A swept process holds minus the inverse of its share.
                let (value, present) = (diagonal.0[lane].abs(), self.roots[process].0[lane] > 0.0);
                found |= present & ((value < share) | (value * share > 1.0));
            }
        }
        found
    }

    #[inline(always)]
    fn load_scaled(&mut self, spectra: &Hermitian) {
        for row in 0..spectra.size {
            let root = spectra[(row, row)].re.map(f64::sqrt);
            let inverse = Lanes::splat(1.0) / root.map(|root| if root > 0.0 { root } else { 1.0 });
            (self.roots[row], self.inverse_roots[row]) = (root, inverse);
            for ((to, from), &other) in
                self.matrix.row_mut(row).iter_mut().zip(spectra.row(row)).zip(&self.inverse_roots)
            {
                *to = from.scale(inverse * other);
            }
        }
    }

    /// A sweep on a pivot `d` subtracts `u u^H` from the whole matrix, and then 2 from the pivot,
    /// where `u` is the pivot's column with `d - 1` in place of `d`, over `sqrt(d)`.
    /// This finds `u` as if the block's earlier updates had been applied.
    #[inline(always)]
    fn prepare_update(&mut self, isa: impl Isa, pivot: usize, step: usize, count: usize) {
        let (zero, one) = (ComplexLanes::default(), Lanes::splat(1.0));
        for row in 0..self.matrix.size {
            let mut pending = zero;
            for (&a, &b) in
                self.updates[row * count..][..step].iter().zip(&self.updates[pivot * count..])
            {
                pending = isa.mul_conj_add(a, b, pending);
            }
            let entry = self.matrix.get(row, pivot);
            self.updates[row * count + step] =
                ComplexLanes { re: entry.re - pending.re, im: entry.im - pending.im };
        }
        let unexplained = self.updates[pivot * count + step].re;
        let taken = unexplained.map(|d| if d > RANK_TOLERANCE { 1.0 } else { 0.0 });
        let factor =
            taken / unexplained.map(|d| if d > RANK_TOLERANCE { d } else { 1.0 }).map(f64::sqrt);
        self.updates[pivot * count + step] = ComplexLanes { re: unexplained - one, ..zero };
        for row in 0..self.matrix.size {
            self.updates[row * count + step] = self.updates[row * count + step].scale(factor);
        }
        self.taken[pivot] = taken;
        self.rank = self.rank + taken;
    }
}
