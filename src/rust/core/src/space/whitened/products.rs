//! The sums of `conj(u_i) u_j` over some modes, for every two of some processes.

use super::Complex32;
use crate::numeric::simd::{ComplexLanes, Simd, Vector};
use crate::numeric::Complex;
use crate::space::partial::Hermitian;

/// The vectors of modes that are gathered at once, for each process.
const GATHERED: usize = 64;

pub struct CrossProducts<V> {
    /// Each lane holds the sums over its share of the modes.
    sums: Hermitian<V>,
    gathered: Vec<ComplexLanes<V>>,
}

impl<V: Vector> CrossProducts<V> {
    pub fn new(processes: usize) -> Self {
        Self { sums: Hermitian::new(processes), gathered: Vec::new() }
    }

    /// Replaces the sums by those of these `spectra` over these `modes`.
    #[inline(always)]
    pub fn sum(&mut self, simd: Simd, spectra: &[&[Complex32]], modes: &[u32]) {
        self.sums.clear();
        for modes in modes.chunks(GATHERED * V::WIDTH) {
            let length = modes.len().div_ceil(V::WIDTH);
            self.gathered.clear();
            self.gathered.resize(self.sums.size * length, ComplexLanes::default());
            for (spectrum, row) in spectra.iter().zip(self.gathered.chunks_mut(length)) {
                for (vector, modes) in row.iter_mut().zip(modes.chunks(V::WIDTH)) {
                    gather(vector, spectrum, modes);
                }
            }
            self.sums.add_products(simd, 1.0, &self.gathered, length);
        }
    }

    /// For the spectra in places `i` and `j`.
    #[inline(always)]
    pub fn of(&self, i: usize, j: usize) -> Complex {
        let parts = self.sums.get(j, i);
        (0..V::WIDTH).map(|lane| parts.lane(lane)).sum()
    }
}

/// Puts a mode of the spectrum in each of the first lanes.
#[inline(always)]
pub fn gather<V: Vector>(vector: &mut ComplexLanes<V>, spectrum: &[Complex32], modes: &[u32]) {
    for (lane, &mode) in modes.iter().enumerate().take(V::WIDTH) {
        vector.set_lane(lane, widen(spectrum[mode as usize]));
    }
}

#[inline(always)]
pub fn widen(value: Complex32) -> Complex {
    Complex::new(value.re.into(), value.im.into())
}

#[inline(always)]
pub fn narrow(value: Complex) -> Complex32 {
    Complex32::new(value.re as f32, value.im as f32)
}
