//! Where the modes of a stored transform lie.
//!
//! A row keeps only the modes that the lattice needs. They are grouped by their remainder on
//! division by the lattice's stride, so that the same shift from eight neighbouring wavenumbers
//! is one contiguous load. Values are single precision, as `re, im` pairs.

use std::ops::Range;

use crate::numeric::nufft::{Modes, Precision, Row};
use crate::numeric::simd::{Singles, Vector};
use crate::space::lattice::Lattice;

/// A row whose groups each hold the lattice indices `-half..=half`.
#[derive(Clone, Copy)]
struct RowSpan {
    /// Counted from the start of the row's slab.
    start: usize,
    half: i64,
}

impl RowSpan {
    fn group_length(self) -> usize {
        2 * (2 * self.half as usize + 1)
    }
}

/// The rows that share an outer mode.
struct Slab {
    start: usize,
    length: usize,
    spans: Vec<RowSpan>,
}

pub struct Layout {
    pub first_outer: i64,
    modes: Modes,
    stride: [i64; 3],
    slabs: Vec<Slab>,
}

impl Layout {
    /// The modes within `shift_limit` of a lattice.
    pub fn modes(lattice: &Lattice, shift_limit: [i64; 3]) -> Modes {
        let used = crate::numeric::geometry::axes(lattice.dimension);
        Modes {
            period: [0, 1, 2].map(|axis| {
                if used.contains(&axis) {
                    2 * lattice.refinement[axis]
                } else {
                    0
                }
            }),
            extent: [0, 1, 2].map(|axis| {
                lattice.extent()[axis] * lattice.stride[axis] as i64 + shift_limit[axis]
            }),
        }
    }

    /// The layout for the modes within `shift_limit` of the wavenumbers with these outer indices.
    pub fn new(lattice: &Lattice, shift_limit: [i64; 3], outer: Range<i64>) -> Self {
        let (modes, stride) =
            (Self::modes(lattice, shift_limit), lattice.stride.map(|stride| stride as i64));
        let first_outer = outer.start * stride[0] - shift_limit[0];
        let nearest_index =
            |axis: usize, q: i64| (q.abs() - shift_limit[axis]).max(0) / stride[axis];
        let margin = shift_limit[2] / stride[2] + Singles::WIDTH as i64;
        let (mut slabs, mut start) = (Vec::new(), 0);
        for q0 in first_outer..=(outer.end - 1) * stride[0] + shift_limit[0] {
            let mut slab = Slab { start, length: 0, spans: Vec::new() };
            for q1 in modes.along(1) {
                let extent = lattice.row_extent(nearest_index(0, q0), nearest_index(1, q1));
                let span = RowSpan {
                    start: slab.length,
                    half: extent.map_or(0, |extent| extent + margin),
                };
                slab.length += stride[2] as usize * span.group_length();
                slab.spans.push(span);
            }
            start += slab.length;
            slabs.push(slab);
        }
        Self { first_outer, modes, stride, slabs }
    }

    /// The numbers stored for one transform.
    pub fn length(&self) -> usize {
        self.slabs.last().map_or(0, |slab| slab.start + slab.length)
    }

    /// The numbers stored for each outer mode.
    pub fn slab_lengths(&self) -> impl Iterator<Item = usize> + '_ {
        self.slabs.iter().map(|slab| slab.length)
    }

    /// Splits one transform's storage by outer mode.
    pub fn split<'a>(&self, mut values: &'a mut [f32]) -> Vec<&'a mut [f32]> {
        let next_slab = |length: usize| {
            let slab;
            (slab, values) = std::mem::take(&mut values).split_at_mut(length);
            slab
        };
        self.slab_lengths().map(next_slab).collect()
    }

    fn locate(&self, outer: i64, middle: i64) -> (&Slab, RowSpan) {
        let slab = &self.slabs[(outer - self.first_outer) as usize];
        (slab, slab.spans[(middle + self.modes.extent[1]) as usize])
    }

    /// The position of the mode `shift` away from the wavenumber with this index.
    pub fn position(&self, index: [i64; 3], shift: [i64; 3]) -> usize {
        let [outer, middle, inner] =
            [0, 1, 2].map(|axis| index[axis] * self.stride[axis] + shift[axis]);
        let (slab, span) = self.locate(outer, middle);
        let (group, place) =
            (inner.rem_euclid(self.stride[2]), inner.div_euclid(self.stride[2]) + span.half);
        slab.start + span.start + group as usize * span.group_length() + 2 * place as usize
    }

    /// Stores a row in its slab, plus `multiple` times what `base` holds at the same place.
    ///
    /// `base` is a whole transform, or `None` for the slab's own contents.
    pub fn store<P: Precision>(
        &self,
        row: Row<P>,
        target: &mut [f32],
        multiple: f64,
        base: Option<&[f32]>,
    ) {
        let (slab, span) = self.locate(row.outer, row.middle);
        let (stride, extent) = (self.stride[2], self.modes.extent[2]);
        let multiple = P::narrow(multiple);
        let combine =
            |value: P, base: f32| (value + multiple * P::narrow(base.into())).into() as f32;
        for group in 0..stride {
            // The margin may overhang the modes computed. It is loaded but never used.
            let first = (-span.half).max(-((extent + group) / stride));
            let start = span.start + group as usize * span.group_length();
            let places = start + 2 * (first + span.half) as usize..start + span.group_length();
            let values = row.values[(first * stride + group + extent) as usize..].iter();
            let stored = target[places.clone()].chunks_exact_mut(2);
            let stored = stored.zip(values.step_by(stride as usize));
            let Some(base) = base else {
                for (to, value) in stored {
                    (to[0], to[1]) = (combine(value.re, to[0]), combine(value.im, to[1]));
                }
                continue;
            };
            for ((to, value), base) in stored.zip(base[slab.start..][places].chunks_exact(2)) {
                (to[0], to[1]) = (combine(value.re, base[0]), combine(value.im, base[1]));
            }
        }
    }
}
