//! How much of each point's neighbourhood lies beyond the edge of the plot or tissue.
//!
//! No window is needed. In each of 16 directions, the furthest that a neighbour reaches is the
//! distance to any edge that faces that way. The log of the share of a ball that is left is then a
//! term, since it is what a log count loses.

use std::array::from_fn;
use std::f32::consts::PI;

use libm::{asinf, cosf, logf, sinf};

use crate::labels::tuning::EDGE_MARGIN;
use crate::numeric::simd::singles::splat;
use crate::numeric::simd::Singles;
use crate::numeric::Point;

pub struct Border {
    /// Neighbours count within this distance.
    pub reach: f64,
    dimension: usize,
    /// Up to three of the tested distances, over the reach.
    radii: Vec<f32>,
    /// For each axis, its part in eight unit vectors. The first are the pattern's own axes.
    directions: [Singles; 3],
}

/// How far one point's neighbours reach along each direction and against it, over the reach.
#[derive(Default)]
pub struct Extents([Singles; 2]);

impl Border {
    pub fn new(dimension: usize, radii: &[f64], spacing: f64) -> Self {
        let reach = radii[radii.len() - 1] + EDGE_MARGIN * spacing;
        let mut radii =
            [0, radii.len() / 2, radii.len() - 1].map(|at| (radii[at] / reach) as f32).to_vec();
        radii.dedup();
        let third = 3f32.sqrt().recip();
        let angles = Singles([0.0, 4.0, 1.0, 2.0, 3.0, 5.0, 6.0, 7.0].map(|step| step * PI / 8.0));
        let directions = match dimension {
            1 => [splat(0.0), splat(0.0), splat(1.0)],
            2 => [angles.map(cosf), splat(0.0), angles.map(sinf)],
            _ => [
                Singles([1.0, 0.0, 0.0, 1.0, third, third, third, -third]),
                Singles([0.0, 1.0, 0.0, 0.0, third, third, -third, third]),
                Singles([0.0, 0.0, 1.0, 0.0, third, -third, third, third]),
            ],
        };
        Self { reach, dimension, radii, directions }
    }

    /// Takes in one more neighbour.
    #[inline(always)]
    pub fn extend(&self, extents: &mut Extents, centre: Point, neighbour: Point) {
        let part = |axis: usize| {
            self.directions[axis] * splat(((neighbour[axis] - centre[axis]) / self.reach) as f32)
        };
        let along = part(0) + part(1) + part(2);
        let [ahead, behind] = &mut extents.0;
        *ahead = Singles(from_fn(|lane| ahead.0[lane].max(along.0[lane])));
        *behind = Singles(from_fn(|lane| behind.0[lane].max(-along.0[lane])));
    }

    /// Two for each distance: one for the sides of a box, and one for the nearest edge, whichever
    /// way it faces.
    pub fn terms(&self, Extents([ahead, behind]): &Extents) -> Vec<f32> {
        let nearest = ahead.0.iter().chain(&behind.0).copied().fold(1.0, f32::min);
        let of_radius = |radius: &f32| {
            let inside = |extent: f32| self.half_share(extent / radius);
            let between_sides =
                |axis: usize| logf((inside(ahead.0[axis]) + inside(behind.0[axis])).max(0.05));
            [(0..self.dimension).map(between_sides).sum(), logf(0.5 + inside(nearest))]
        };
        self.radii.iter().flat_map(of_radius).collect()
    }

    /// The share of a unit ball that lies between its centre and a plane this far away.
    fn half_share(&self, distance: f32) -> f32 {
        match (self.dimension, distance) {
            (_, 1.0..) => 0.5,
            (1, t) => t / 2.0,
            (2, t) => (asinf(t) + t * (1.0 - t * t).sqrt()) / PI,
            (_, t) => (3.0 * t - t * t * t) / 4.0,
        }
    }
}
