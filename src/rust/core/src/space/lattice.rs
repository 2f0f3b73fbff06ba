//! The wavenumbers at which the spectrum is estimated.
//!
//! The data are real, so only the half with a non-negative first index is visited.

use crate::numeric::geometry::on_axes;
use crate::space::window::Window;

/// Slack, in steps, for the many wavenumbers that lie exactly on an edge.
pub const EDGE_SLACK: f64 = 1e-9;

/// How a spectrum is turned into a function of distance.
#[derive(Clone, Copy, PartialEq)]
pub enum Inversion {
    /// Means over shells, within a ball of wavenumbers.
    Shells,
    /// A Riemann sum over a cube of wavenumbers.
    Direct,
}

/// Wavenumbers `index * stride / (2 * refinement * side)` on each axis.
///
/// Transforms are taken on the finer lattice with steps `1 / (2 * refinement * side)`,
/// which also holds every frequency of the tapers.
#[derive(Clone)]
pub struct Lattice {
    /// The number of dimensions, which is 1, 2 or 3.
    pub dimension: usize,
    /// Whether the wavenumbers fill a ball or a cube.
    pub inversion: Inversion,
    /// The steps of the finer lattice between two wavenumbers.
    pub stride: [usize; 3],
    /// The finer lattice's steps in half a cycle across the box.
    pub refinement: [usize; 3],
    /// Infinite on unused axes, where only index 0 exists.
    spacing: [f64; 3],
    /// The smallest spacing, which is the width of a shell.
    pub step: f64,
    /// The radius of the ball, or half the side of the cube.
    pub limit: f64,
}

impl Lattice {
    /// The wavenumbers up to `kmax`. `stride` and `refinement` have a value for each dimension.
    pub fn new(
        window: &Window,
        kmax: f64,
        stride: &[usize],
        refinement: &[usize],
        inversion: Inversion,
    ) -> Self {
        let (stride, refinement) = (on_axes(stride, 1), on_axes(refinement, 1));
        let mut spacing = [f64::INFINITY; 3];
        for &axis in window.axes() {
            spacing[axis] =
                stride[axis] as f64 / (2.0 * refinement[axis] as f64 * window.sides[axis]);
        }
        let step = spacing.into_iter().fold(f64::INFINITY, f64::min);
        let limit = match inversion {
            Inversion::Shells => (kmax / step + EDGE_SLACK).floor() * step,
            Inversion::Direct => kmax,
        };
        Self { dimension: window.dimension, inversion, stride, refinement, spacing, step, limit }
    }

    /// The same with steps of `1 / side`, which fold no pair of points on to another.
    pub fn finest(window: &Window, kmax: f64, inversion: Inversion) -> Self {
        Self::new(window, kmax, &[2; 3][..window.dimension], &[1; 3][..window.dimension], inversion)
    }

    /// The spacing along each dimension.
    pub fn dk(&self) -> Vec<f64> {
        self.spacing.into_iter().filter(|spacing| spacing.is_finite()).collect()
    }

    /// The largest index on each axis.
    pub fn extent(&self) -> [i64; 3] {
        self.spacing.map(|spacing| (self.limit / spacing + EDGE_SLACK) as i64)
    }

    /// An upper bound on the number of wavenumbers visited, which cannot overflow.
    pub fn size_bound(&self) -> f64 {
        let [outer, middle, inner] =
            self.spacing.map(|spacing| (self.limit / spacing + EDGE_SLACK).floor());
        (outer + 1.0) * (2.0 * middle + 1.0) * (2.0 * inner + 1.0)
    }

    /// The largest inner index on a row, if the row holds any wavenumber.
    pub fn row_extent(&self, outer: i64, middle: i64) -> Option<i64> {
        let extent = self.extent();
        if outer.abs() > extent[0] || middle.abs() > extent[1] {
            return None;
        }
        if self.inversion == Inversion::Direct {
            return Some(extent[2]);
        }
        let [k0, k1, _] = self.wavenumber([outer, middle, 0]);
        let room = (self.limit + EDGE_SLACK * self.step).powi(2) - k0 * k0 - k1 * k1;
        (room >= 0.0).then(|| ((room.sqrt() / self.spacing[2]) as i64).min(extent[2]))
    }

    /// The rows with one outer index, as `(middle index, row extent)`.
    pub fn rows(&self, outer: i64) -> impl Iterator<Item = (i64, i64)> + '_ {
        let extent = self.extent()[1];
        (-extent..=extent).filter_map(move |middle| Some((middle, self.row_extent(outer, middle)?)))
    }

    /// Every index in the visited half.
    pub fn indices(&self) -> impl Iterator<Item = [i64; 3]> + '_ {
        (0..=self.extent()[0]).flat_map(|outer| {
            let row = move |(middle, extent): (i64, i64)| {
                (-extent..=extent).map(move |inner| [outer, middle, inner])
            };
            self.rows(outer).flat_map(row)
        })
    }

    /// In cycles per unit length.
    #[inline(always)]
    pub fn wavenumber(&self, index: [i64; 3]) -> [f64; 3] {
        let along = |axis: usize| {
            if index[axis] == 0 {
                0.0
            } else {
                index[axis] as f64 * self.spacing[axis]
            }
        };
        [along(0), along(1), along(2)]
    }

    /// The volume of wavenumber space that each wavenumber stands for.
    pub fn cell_volume(&self) -> f64 {
        self.dk().iter().product()
    }
}

/// How many wavenumbers a visited one stands for: itself, and perhaps its mirror image.
pub fn multiplicity(index: [i64; 3]) -> f64 {
    if index[0] == 0 {
        1.0
    } else {
        2.0
    }
}

/// The Euclidean length.
pub fn norm(vector: [f64; 3]) -> f64 {
    vector.iter().map(|x| x * x).sum::<f64>().sqrt()
}
