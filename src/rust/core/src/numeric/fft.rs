//! Ordinary FFTs on regular grids.

use std::sync::Arc;

use rustfft::num_complex::Complex;
use rustfft::num_traits::Zero;
use rustfft::{Fft, FftDirection, FftNum, FftPlanner};

use crate::numeric::Point;

/// The least length from `least` up that rustfft's vector code handles well.
pub fn fast_length(least: usize) -> usize {
    let odd_parts = [1, 3, 5, 9, 15, 27, 45, 81];
    let lengths = odd_parts.map(|odd| odd * least.div_ceil(odd).next_power_of_two().max(8));
    lengths.into_iter().min().unwrap()
}

/// Where a signed frequency or lag sits in an FFT whose length is greater than its size.
pub fn wrap(index: i64, length: usize) -> usize {
    debug_assert!((-(length as i64)..length as i64).contains(&index));
    (if index < 0 { index + length as i64 } else { index }) as usize
}

/// A periodic grid and its unnormalised transforms.
pub struct FftGrid<T: FftNum = f64> {
    /// The nodes on each axis.
    pub shape: [usize; 3],
    forward: [Arc<dyn Fft<T>>; 3],
    inverse: [Arc<dyn Fft<T>>; 3],
}

impl<T: FftNum> FftGrid<T> {
    /// Plans the transforms for this shape.
    pub fn new(shape: [usize; 3]) -> Self {
        let mut planner = FftPlanner::new();
        let mut plans = |direction| shape.map(|length| planner.plan_fft(length, direction));
        Self { shape, forward: plans(FftDirection::Forward), inverse: plans(FftDirection::Inverse) }
    }

    /// The number of nodes.
    pub fn size(&self) -> usize {
        self.shape.iter().product()
    }

    /// A value of 0 at each node.
    pub fn zeros(&self) -> Vec<Complex<T>> {
        vec![Complex::zero(); self.size()]
    }

    /// Where a signed index lies among the values.
    pub fn position(&self, index: [i64; 3]) -> usize {
        (0..3).fold(0, |at, axis| at * self.shape[axis] + wrap(index[axis], self.shape[axis]))
    }

    /// The index, from 0 on each axis, of a position among the values.
    pub fn index(&self, position: usize) -> [usize; 3] {
        let [_, middle, inner] = self.shape;
        [position / (middle * inner), position / inner % middle, position % inner]
    }

    /// Every node's index, in order, with those past half way counted as negative.
    pub fn signed_indices(&self) -> impl Iterator<Item = [i64; 3]> {
        let [outer, middle, inner] = self.shape.map(|length| {
            let length = length as i64;
            (0..length).map(move |at| if 2 * at > length { at - length } else { at })
        });
        outer.flat_map(move |a| {
            let inner = inner.clone();
            middle.clone().flat_map(move |b| inner.clone().map(move |c| [a, b, c]))
        })
    }

    /// The location of a node, when the grid spans the unit box.
    pub fn location(&self, position: usize) -> Point {
        let index = self.index(position);
        [0, 1, 2].map(|axis| index[axis] as f64 / self.shape[axis] as f64)
    }

    /// In place, with `exp(-2 pi i k.x)`.
    pub fn forward(&self, values: &mut [Complex<T>]) {
        self.transform(&self.forward, values);
    }

    /// In place, with `exp(2 pi i k.x)` and no division by the size.
    pub fn inverse(&self, values: &mut [Complex<T>]) {
        self.transform(&self.inverse, values);
    }

    fn transform(&self, plans: &[Arc<dyn Fft<T>>; 3], values: &mut [Complex<T>]) {
        plans[2].process(values);
        along_strided_axis(&*plans[1], self.shape[2], values);
        along_strided_axis(&*plans[0], self.shape[1] * self.shape[2], values);
    }
}

fn along_strided_axis<T: FftNum>(plan: &dyn Fft<T>, stride: usize, values: &mut [Complex<T>]) {
    // Neighbouring lines are gathered together, so that whole cache lines are used.
    const TOGETHER: usize = 16;
    let length = plan.len();
    if length == 1 {
        return;
    }
    let mut lines = vec![Complex::zero(); TOGETHER * length];
    let mut scratch = vec![Complex::zero(); plan.get_inplace_scratch_len()];
    for block in values.chunks_exact_mut(length * stride) {
        for first in (0..stride).step_by(TOGETHER) {
            let count = TOGETHER.min(stride - first);
            for (at, row) in block.chunks_exact(stride).enumerate() {
                (0..count).for_each(|line| lines[line * length + at] = row[first + line]);
            }
            plan.process_with_scratch(&mut lines[..count * length], &mut scratch);
            for (at, row) in block.chunks_exact_mut(stride).enumerate() {
                (0..count).for_each(|line| row[first + line] = lines[line * length + at]);
            }
        }
    }
}
