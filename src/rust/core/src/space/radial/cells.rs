//! Adding spectra into cells.
//!
//! A cell is a ring of wavenumbers and an angular harmonic. Rings are the paper's shells or, for
//! direct inversion, the nodes through which its weights are interpolated. Without a sector
//! there is only harmonic 0.

use crate::input::Sector;
use crate::numeric::simd::{ComplexLanes, Singles, Vector};
use crate::numeric::special::harmonics;
use crate::space::lattice::{multiplicity, norm, Inversion, Lattice, EDGE_SLACK};

/// Harmonics beyond 0 for a sector. They blur its edges by about three degrees.
pub const SECTOR_HARMONICS: usize = 60;
/// Direct inversion: nodes per lattice step, and nodes used for each wavenumber.
const NODES_PER_STEP: f64 = 8.0;
const NODES_USED: usize = 8;
const NODES_BELOW: usize = NODES_USED / 2 - 1;

/// The part of a spectrum that goes into a cell.
#[derive(Clone, Copy)]
pub enum ComplexPart {
    Real,
    Imaginary,
}

/// The groups of wavenumbers into which spectra are added.
#[derive(Clone, Copy)]
pub struct Cells<'a> {
    /// The wavenumbers.
    pub lattice: &'a Lattice,
    /// With a sector, each ring has a cell for each harmonic of direction.
    pub sector: Option<Sector>,
}

impl Cells<'_> {
    /// The number of rings of wavenumbers.
    pub fn rings(&self) -> usize {
        let steps = self.lattice.limit / self.lattice.step;
        match self.lattice.inversion {
            Inversion::Shells => (steps + EDGE_SLACK) as usize,
            Inversion::Direct => {
                (steps * (self.lattice.dimension as f64).sqrt() * NODES_PER_STEP) as usize
                    + NODES_USED
                    + 1
            }
        }
    }

    /// The cells in each ring.
    pub fn per_ring(&self) -> usize {
        self.sector.map_or(1, |_| 1 + SECTOR_HARMONICS)
    }

    /// The cells in all.
    pub fn count(&self) -> usize {
        self.rings() * self.per_ring()
    }

    /// The share of all directions that is covered.
    pub fn share(&self) -> f64 {
        self.sector.map_or(1.0, Sector::share)
    }

    /// The wavenumber in the middle of a ring.
    pub fn middle(&self, ring: usize) -> f64 {
        match self.lattice.inversion {
            Inversion::Shells => (ring as f64 + 0.5) * self.lattice.step,
            Inversion::Direct => self.node(ring),
        }
    }

    /// The wavenumber of a node of direct inversion.
    pub fn node(&self, ring: usize) -> f64 {
        (ring as f64 - NODES_BELOW as f64) * self.lattice.step / NODES_PER_STEP
    }

    /// Calls `add(cell, part, weight)` for each cell that a wavenumber contributes to.
    #[inline(always)]
    pub fn deposit(&self, k: [f64; 3], mut add: impl FnMut(usize, ComplexPart, f64)) {
        let steps = norm(k) / self.lattice.step;
        match self.lattice.inversion {
            Inversion::Shells => {
                let ring = (steps - EDGE_SLACK) as usize;
                if steps > EDGE_SLACK && ring < self.rings() {
                    self.deposit_in_ring(ring, 1.0, k, &mut add);
                }
            }
            Inversion::Direct => {
                let first = (steps * NODES_PER_STEP) as usize;
                let x = steps * NODES_PER_STEP - first as f64 + NODES_BELOW as f64;
                for node in 0..NODES_USED {
                    let others =
                        (0..NODES_USED).filter(|&other| other != node).map(|other| other as f64);
                    let (top, bottom) = others.fold((1.0, 1.0), |(t, b), other| {
                        (t * (x - other), b * (node as f64 - other))
                    });
                    self.deposit_in_ring(first + node, top / bottom, k, &mut add);
                }
            }
        }
    }

    /// By the Jacobi-Anger expansion, harmonic `n` of a sector weighs the real part of
    /// `(-i)^n f` by the integral over the sector of `2 cos(n (angle - direction of k))`.
    #[inline(always)]
    fn deposit_in_ring(
        &self,
        ring: usize,
        weight: f64,
        k: [f64; 3],
        add: &mut impl FnMut(usize, ComplexPart, f64),
    ) {
        let first = ring * self.per_ring();
        add(first, ComplexPart::Real, weight);
        let Some(Sector { begin, end }) = self.sector else { return };
        let direction = k[2].atan2(k[0]);
        for (n, (from, to)) in
            (1..=SECTOR_HARMONICS).zip(harmonics(begin - direction).zip(harmonics(end - direction)))
        {
            let part = if n % 2 == 0 { ComplexPart::Real } else { ComplexPart::Imaginary };
            let sign = if n % 4 < 2 { 2.0 } else { -2.0 };
            add(first + n, part, sign * weight * (to.im - from.im) / n as f64);
        }
    }

    /// What each cell would hold if the spectrum were 1, and if it were `|k|`.
    pub(crate) fn tally(&self) -> CellTally {
        let mut sums = CellSums::new(self, 0);
        for index in self.lattice.indices() {
            sums.add(self, index, &[], 0);
        }
        sums.tally
    }
}

pub(crate) struct CellTally {
    pub counts: Vec<f64>,
    pub lengths: Vec<f64>,
}

/// Sums over the whole lattice of several spectra.
pub(crate) struct CellSums {
    pub columns: usize,
    /// A run of `columns` values for each cell.
    pub values: Vec<f64>,
    pub tally: CellTally,
}

impl CellSums {
    pub fn new(cells: &Cells, columns: usize) -> Self {
        let zeros = |count: usize| vec![0.0; count * cells.count()];
        Self {
            columns,
            values: zeros(columns),
            tally: CellTally { counts: zeros(1), lengths: zeros(1) },
        }
    }

    /// Adds one lane of the `spectra`, which is at the wavenumber with this index.
    #[inline(always)]
    pub fn add(
        &mut self,
        cells: &Cells,
        index: [i64; 3],
        spectra: &[ComplexLanes<Singles>],
        lane: usize,
    ) {
        let k = cells.lattice.wavenumber(index);
        let length = norm(k);
        cells.deposit(
            k,
            #[inline(always)]
            |cell, part, weight| {
                let weight = weight * multiplicity(index);
                let sums =
                    self.values[cell * self.columns..][..self.columns].iter_mut().zip(spectra);
                match part {
                    ComplexPart::Imaginary => {
                        for (sum, spectrum) in sums {
                            *sum += weight * spectrum.im.lane(lane);
                        }
                    }
                    ComplexPart::Real => {
                        for (sum, spectrum) in sums {
                            *sum += weight * spectrum.re.lane(lane);
                        }
                        self.tally.counts[cell] += weight;
                        self.tally.lengths[cell] += weight * length;
                    }
                }
            },
        );
    }

    pub fn merge(&mut self, other: &Self) {
        let add = |to: &mut [f64], from: &[f64]| {
            to.iter_mut().zip(from).for_each(|(to, from)| *to += from)
        };
        add(&mut self.values, &other.values);
        add(&mut self.tally.counts, &other.tally.counts);
        add(&mut self.tally.lengths, &other.tally.lengths);
    }

    /// Subtracts a constant from each column's spectrum.
    pub fn subtract(&mut self, atoms: &[f64]) {
        for (sums, count) in
            self.values.chunks_exact_mut(self.columns.max(1)).zip(&self.tally.counts)
        {
            sums.iter_mut().zip(atoms).for_each(|(sum, atom)| *sum -= count * atom);
        }
    }
}
