//! Sums of the points' terms by class, less what each stratum's shares would give.
//!
//! Taking a share from every class at every point would cost time for each class. So the terms are
//! summed by class and by stratum, and the shares are taken out once at the end.

use ndarray::{s, Array2, Array3, Axis};

use crate::numeric::simd::singles::update;

/// The sums have some *layers*, such as bins of distance, and a *slot* for each class that is
/// wanted.
pub struct TermSums {
    /// By slot, layer and term. The last slot is for the classes that are not wanted.
    by_slot: Array3<f32>,
    /// For each stratum that has been met, by layer and term.
    by_stratum: Vec<(usize, Array2<f32>)>,
    /// For each stratum, 0 or one more than its place among those.
    places: Vec<u32>,
}

impl TermSums {
    pub fn new(slots: usize, layers: usize, terms: usize, strata: usize) -> Self {
        let by_slot = Array3::zeros((slots + 1, layers, terms));
        Self { by_slot, by_stratum: Vec::new(), places: vec![0; strata] }
    }

    /// Adds some `terms`, times a `weight`.
    #[inline(always)]
    pub fn add(&mut self, [slot, stratum, layer]: [usize; 3], weight: f32, terms: &[f32]) {
        let (_, layers, width) = self.by_slot.dim();
        let sums = &mut self.by_slot.as_slice_mut().unwrap()[(slot * layers + layer) * width..];
        update(sums, terms, |sum, term| sum + weight * term);
        if self.places.len() > 1 {
            if self.places[stratum] == 0 {
                self.by_stratum.push((stratum, Array2::zeros((layers, width))));
                self.places[stratum] = self.by_stratum.len() as u32;
            }
            let sums = self.by_stratum[self.places[stratum] as usize - 1].1.as_slice_mut().unwrap();
            update(&mut sums[layer * width..], terms, |sum, term| sum + weight * term);
        }
    }

    /// With new layers. Each is the one before, plus some multiples of the old layers, its `steps`.
    /// There may be no more of them than of the old, whose room they take.
    pub fn through(mut self, steps: &[Vec<(usize, f32)>]) -> Self {
        let width = self.by_slot.dim().2;
        let (mut old, mut running) = (Vec::new(), vec![0.0; width]);
        let of_strata = self.by_stratum.iter_mut().map(|(_, sums)| sums.view_mut());
        for sums in self.by_slot.outer_iter_mut().chain(of_strata) {
            let sums = sums.into_slice().unwrap();
            old.clear();
            old.extend_from_slice(sums);
            running.fill(0.0);
            for (layer, steps) in sums.chunks_exact_mut(width).zip(steps) {
                for &(at, factor) in steps {
                    update(&mut running, &old[at * width..], |sum, old| sum + factor * old);
                }
                layer.copy_from_slice(&running);
            }
        }
        self.by_slot.slice_collapse(s![.., ..steps.len(), ..]);
        for (_, sums) in &mut self.by_stratum {
            sums.slice_collapse(s![..steps.len(), ..]);
        }
        self
    }

    /// By slot, layer and term: the sums less `share([slot, stratum, layer])` of each stratum's.
    pub fn centred(mut self, share: impl Fn([usize; 3]) -> f32) -> Array3<f32> {
        if self.places.len() == 1 {
            self.by_stratum.push((0, self.by_slot.sum_axis(Axis(0))));
        }
        self.by_slot.slice_collapse(s![..-1, .., ..]);
        for (stratum, totals) in &self.by_stratum {
            for (slot, mut sums) in self.by_slot.outer_iter_mut().enumerate() {
                for layer in 0..totals.nrows() {
                    match share([slot, *stratum, layer]) {
                        0.0 => {}
                        share => sums.row_mut(layer).scaled_add(-share, &totals.row(layer)),
                    }
                }
            }
        }
        self.by_slot
    }
}
