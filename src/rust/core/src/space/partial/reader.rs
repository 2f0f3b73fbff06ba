//! Reading one lane of a swept matrix, whatever its precision and its rank.

use super::{Swept, RANK_TOLERANCE};
use crate::numeric::simd::Vector;
use crate::numeric::Complex;

/// A pair `(i, j)` at one wavenumber, given all adjusters but themselves. Not debiased.
pub struct PairSpectra {
    pub within: [f64; 2],
    pub cross: Complex,
    /// Each one's partial cross-spectrum with the probe, if there is one.
    pub probed: [Complex; 2],
    /// The rank of what was adjusted for.
    pub rank: f64,
}

/// The single numbers of a [`Swept`], which hides its precision from the reader.
trait Numbers {
    fn ordinary(&self, lane: usize, row: usize, column: usize) -> Complex;
    fn swept(&self, lane: usize, row: usize, column: usize) -> Complex;
    fn root(&self, lane: usize, process: usize) -> f64;
    fn is_taken(&self, lane: usize, process: usize) -> bool;
}

impl<V: Vector> Numbers for Swept<V> {
    fn ordinary(&self, lane: usize, row: usize, column: usize) -> Complex {
        self.ordinary.get(row, column).lane(lane)
    }

    fn swept(&self, lane: usize, row: usize, column: usize) -> Complex {
        self.matrix.get(row, column).lane(lane)
    }

    fn root(&self, lane: usize, process: usize) -> f64 {
        self.roots[process].lane(lane)
    }

    fn is_taken(&self, lane: usize, process: usize) -> bool {
        self.taken[process].lane(lane) == 1.0
    }
}

pub struct Reader<'a> {
    numbers: &'a dyn Numbers,
    lane: usize,
    rank: f64,
    /// The probe follows the processes. Without one, that place is padding or is absent.
    probe: usize,
    /// Adjusters that depend on others, and may be needed once a pair's own are released.
    skipped: Vec<usize>,
    /// Room for one pair's submatrix.
    members: Vec<usize>,
    entries: Vec<Complex>,
}

impl<V: Vector> Swept<V> {
    pub fn reader(&self, lane: usize) -> Reader<'_> {
        let is_skipped =
            |&pivot: &usize| !self.is_taken(lane, pivot) && self.root(lane, pivot) > 0.0;
        Reader {
            numbers: self,
            lane,
            rank: self.rank.lane(lane),
            probe: self.is_adjuster.len().min(self.matrix.size - 1),
            skipped: self.pivots[self.first_reported..]
                .iter()
                .copied()
                .filter(is_skipped)
                .collect(),
            members: Vec::new(),
            entries: Vec::new(),
        }
    }
}

impl Reader<'_> {
    /// The cross-spectrum with nothing adjusted for.
    pub fn ordinary(&self, i: usize, j: usize) -> Complex {
        self.numbers.ordinary(self.lane, i, j)
    }

    /// Undoes the sweeps on `i` and `j` within their submatrix.
    pub fn pair(&mut self, i: usize, j: usize) -> PairSpectra {
        let Self { numbers, lane, .. } = *self;
        let second = usize::from(i != j);
        self.members.clear();
        self.members.extend([i, j][..=second].iter().chain([&self.probe]));
        self.members.extend(self.skipped.iter().filter(|&&process| process != i && process != j));
        let size = self.members.len();
        self.entries.clear();
        for &row in &self.members {
            self.entries
                .extend(self.members.iter().map(|&column| numbers.swept(lane, row, column)));
        }

        let mut rank = self.rank;
        for at in 0..size {
            let release = at <= second && numbers.is_taken(lane, self.members[at]);
            let take = at > second + 1 && self.entries[at * size + at].re > RANK_TOLERANCE;
            if release || take {
                let direction = if take { 1.0 } else { -1.0 };
                sweep(&mut self.entries, size, at, direction);
                rank += direction;
            }
        }
        let roots = [0, 1, second + 1].map(|at| numbers.root(lane, self.members[at]));
        let swept = |row: usize, column: usize| {
            self.entries[row * size + column] * roots[row] * roots[column]
        };
        // With nothing adjusted for, the spectra are the ordinary ones, with no rounding.
        let entry = |row: usize, column: usize| match rank {
            0.0 => self.ordinary(self.members[row], self.members[column]),
            _ => swept(row, column),
        };
        PairSpectra {
            within: [0, second].map(|at| entry(at, at).re),
            cross: entry(0, second),
            probed: [0, second].map(|at| entry(at, second + 1)),
            rank,
        }
    }

    /// The weight of one process in the residual of another, given all the adjusters but that one.
    pub fn residual_weight(&self, own: usize, other: usize) -> Complex {
        if own == other {
            return 1.0.into();
        }
        // A swept row holds minus the inverse, and any other row the regression's coefficients.
        let divisor = if self.numbers.is_taken(self.lane, own) { self.diagonal(own) } else { -1.0 };
        self.coefficient(own, other) / divisor
    }

    /// The coefficient of an adjuster in predicting a process that is not one.
    pub fn coefficient(&self, response: usize, adjuster: usize) -> Complex {
        self.numbers.swept(self.lane, response, adjuster) * self.units(response, adjuster)
    }

    /// The variance of that coefficient, when it is estimated with this many tapers.
    pub fn coefficient_variance(&self, response: usize, adjuster: usize, tapers: usize) -> f64 {
        let scaled =
            -self.diagonal(response) * self.diagonal(adjuster) / (tapers as f64 - self.rank);
        scaled * self.units(response, adjuster).powi(2)
    }

    fn diagonal(&self, process: usize) -> f64 {
        self.numbers.swept(self.lane, process, process).re
    }

    /// What undoes the scaling of a coefficient. It is 0 for a process that was not swept.
    fn units(&self, response: usize, adjuster: usize) -> f64 {
        match self.numbers.is_taken(self.lane, adjuster) {
            true => self.numbers.root(self.lane, response) / self.numbers.root(self.lane, adjuster),
            false => 0.0,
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
