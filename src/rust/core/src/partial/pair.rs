//! Reading one pair's partial spectra from the swept matrix.

use super::{Swept, RANK_TOLERANCE};
use crate::simd::{ComplexLanes, Lanes};
use crate::Complex;

/// A pair `(i, j)` at one wavenumber, given all adjusters but themselves. Not debiased.
pub struct PairSpectra {
    pub within: [f64; 2],
    pub cross: Complex,
    /// Each one's partial cross-spectrum with the probe, if there is one.
    pub probed: [Complex; 2],
    /// The rank of what was adjusted for.
    pub rank: f64,
}

impl PairSpectra {
    /// A pair given all the other processes, from its entries of a real inverse spectrum of this
    /// size. One process with itself has no entry `between`.
    pub fn given_all(own: [f64; 2], between: Option<f64>, size: usize) -> Self {
        let inverse = |value: f64| if value > 0.0 { 1.0 / value } else { 0.0 };
        let (within, cross, released) = match between {
            None => ([inverse(own[0]); 2], inverse(own[0]), 1),
            Some(between) => {
                let scale = inverse(own[0] * own[1] - between * between);
                ([own[1] * scale, own[0] * scale], -between * scale, 2)
            }
        };
        Self {
            within,
            cross: cross.into(),
            probed: Default::default(),
            rank: (size - released) as f64,
        }
    }
}

impl Swept {
    /// The debiased partial cross-spectrum of every reported pair, in the first `lanes`.
    /// `for_rank` is the debiasing factor.
    #[inline(always)]
    pub fn cross_spectra(
        &self,
        pairs: &[(usize, usize)],
        for_rank: impl Fn(f64) -> f64,
        lanes: usize,
        spectra: &mut [ComplexLanes],
    ) {
        let mut debiasing = [Lanes::default(); 3];
        for released in 0..3 {
            debiasing[released] = self.rank.map(|rank| for_rank(rank - released as f64));
        }
        for (spectrum, &(i, j)) in spectra.iter_mut().zip(pairs) {
            let (a, b, c) = (self.matrix[(i, i)].re, self.matrix[(j, j)].re, self.matrix.get(i, j));
            let (divisor, released) = match (self.is_adjuster[i], self.is_adjuster[j]) {
                (false, false) => (Lanes::splat(1.0), 0),
                (true, false) => (-a, 1),
                (false, true) => (-b, 1),
                (true, true) if i == j => (-a * a, 1),
                (true, true) => (a * b - c.re * c.re - c.im * c.im, 2),
            };
            *spectrum = c.scale(self.roots[i] * self.roots[j] * debiasing[released] / divisor);
        }
        // Those formulae need every reported adjuster to have been swept.
        let taken = self.pivots[self.first_reported..]
            .iter()
            .fold(Lanes::splat(1.0), |all, &pivot| all * self.taken[pivot]);
        for lane in (0..lanes).filter(|&lane| taken.0[lane] == 0.0) {
            let mut reader = self.reader(lane);
            for (spectrum, &(i, j)) in spectra.iter_mut().zip(pairs) {
                let pair = reader.pair(i, j);
                let value = pair.cross * for_rank(pair.rank);
                (spectrum.re.0[lane], spectrum.im.0[lane]) = (value.re, value.im);
            }
        }
    }

    pub fn reader(&self, lane: usize) -> Reader<'_> {
        let reported = self.pivots[self.first_reported..].iter().copied();
        let skipped = reported
            .filter(|&pivot| self.taken[pivot].0[lane] == 0.0 && self.roots[pivot].0[lane] > 0.0)
            .collect();
        Reader { swept: self, lane, skipped, members: Vec::new(), entries: Vec::new() }
    }

    /// The weight of one process in the residual of another, given all the adjusters but that one.
    #[inline(always)]
    pub fn residual_weight(&self, own: usize, other: usize) -> ComplexLanes {
        let one = Lanes::splat(1.0);
        if own == other {
            return ComplexLanes { re: one, im: Lanes::default() };
        }
        // A swept row holds minus the inverse, and any other row the regression's coefficients.
        let divisor = self.taken[own] * (self.matrix[(own, own)].re + one) - one;
        self.matrix
            .get(own, other)
            .scale(self.taken[other] * self.roots[own] * self.inverse_roots[other] / divisor)
    }

    /// The coefficient of an adjuster in predicting a process that is not one.
    pub fn coefficient(&self, lane: usize, response: usize, adjuster: usize) -> Complex {
        self.matrix.in_lane(lane, response, adjuster) * self.units(lane, response, adjuster)
    }

    /// The variance of that coefficient, when it is estimated with this many tapers.
    pub fn coefficient_variance(
        &self,
        lane: usize,
        response: usize,
        adjuster: usize,
        tapers: usize,
    ) -> f64 {
        let diagonal = |at: usize| self.matrix.in_lane(lane, at, at).re;
        -diagonal(response) * diagonal(adjuster) / (tapers as f64 - self.rank.0[lane])
            * self.units(lane, response, adjuster).powi(2)
    }

    fn units(&self, lane: usize, response: usize, adjuster: usize) -> f64 {
        match self.taken[adjuster].0[lane] == 0.0 {
            true => 0.0,
            false => self.roots[response].0[lane] / self.roots[adjuster].0[lane],
        }
    }
}

/// Reads pairs from one lane, whatever the rank.
pub struct Reader<'a> {
    swept: &'a Swept,
    lane: usize,
    /// Adjusters that depend on others, and may be needed once a pair's own are released.
    skipped: Vec<usize>,
    members: Vec<usize>,
    entries: Vec<Complex>,
}

impl Reader<'_> {
    pub fn pair(&mut self, i: usize, j: usize) -> PairSpectra {
        let Self { swept, lane, .. } = *self;
        // The probe follows the processes. Without one, that place is padding or is absent.
        let probe = swept.is_adjuster.len().min(swept.matrix.size - 1);
        let second = usize::from(i != j);
        self.members.clear();
        self.members.extend([i, j][..=second].iter().chain([&probe]));
        self.members.extend(self.skipped.iter().filter(|&&process| process != i && process != j));
        let size = self.members.len();
        self.entries.clear();
        for &row in &self.members {
            self.entries
                .extend(self.members.iter().map(|&column| swept.matrix.in_lane(lane, row, column)));
        }

        let mut rank = swept.rank.0[lane];
        for at in 0..size {
            let release = at <= second && swept.taken[self.members[at]].0[lane] == 1.0;
            let take = at > second + 1 && self.entries[at * size + at].re > RANK_TOLERANCE;
            if release || take {
                let direction = if take { 1.0 } else { -1.0 };
                sweep(&mut self.entries, size, at, direction);
                rank += direction;
            }
        }
        let root = |at: usize| swept.roots[self.members[at]].0[lane];
        let entry = |row: usize, column: usize| {
            self.entries[row * size + column] * root(row) * root(column)
        };
        PairSpectra {
            within: [0, second].map(|at| entry(at, at).re),
            cross: entry(0, second),
            probed: [0, second].map(|at| entry(at, second + 1)),
            rank,
        }
    }
}

/// Sweeps a full matrix on a pivot, or undoes that if `direction` is -1.
fn sweep(entries: &mut [Complex], size: usize, pivot: usize, direction: f64) {
    let inverse = 1.0 / entries[pivot * size + pivot].re;
    let others = || (0..size).filter(|&at| at != pivot);
    for row in others() {
        let factor = entries[row * size + pivot] * inverse;
        for column in others() {
            let change = factor * entries[pivot * size + column];
            entries[row * size + column] -= change;
        }
        entries[row * size + pivot] = factor * direction;
    }
    others().for_each(|column| entries[pivot * size + column] *= inverse * direction);
    entries[pivot * size + pivot] = Complex::new(-inverse, 0.0);
}
