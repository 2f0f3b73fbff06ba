//! The observation window: a box, or a planar region given by its boundary.

use crate::numeric::geometry::{axes, on_axes};
use crate::numeric::Point;

/// A piece of boundary in unit coordinates, with the window on its left.
#[derive(Clone, Copy)]
pub struct Edge {
    /// The point at which the edge starts.
    pub from: [f64; 2],
    /// The point at which the edge ends.
    pub to: [f64; 2],
}

/// The region in which points could be seen.
#[derive(Clone)]
pub struct Window {
    /// The number of dimensions, which is 1, 2 or 3.
    pub dimension: usize,
    /// Sides of the bounding box; 1 on unused axes.
    pub sides: [f64; 3],
    /// Empty for a box. Holes, separate parts and masks are all just edges, in any order.
    pub edges: Vec<Edge>,
}

impl Window {
    /// With a side for each dimension, and no edges if it is a box.
    pub fn new(sides: &[f64], edges: Vec<Edge>) -> Self {
        Self { dimension: sides.len(), sides: on_axes(sides, 1.0), edges }
    }

    /// The array axes in use.
    pub fn axes(&self) -> &'static [usize] {
        axes(self.dimension)
    }

    /// Whether it is its whole bounding box.
    pub fn is_box(&self) -> bool {
        self.edges.is_empty()
    }

    /// The bounding box's length, area or volume.
    pub fn box_volume(&self) -> f64 {
        self.sides.iter().product()
    }

    /// The window's own length, area or volume.
    pub fn volume(&self) -> f64 {
        self.box_volume() * self.fill()
    }

    /// The side of a cube of that volume.
    pub fn width(&self) -> f64 {
        self.volume().powf(1.0 / self.dimension as f64)
    }

    pub fn shortest_side(&self) -> f64 {
        self.used(self.sides).into_iter().fold(f64::INFINITY, f64::min)
    }

    /// One value for each dimension, from one for each array axis.
    pub fn used<T: Copy>(&self, values: [T; 3]) -> Vec<T> {
        self.axes().iter().map(|&axis| values[axis]).collect()
    }

    /// The share of the bounding box that the window fills.
    pub fn fill(&self) -> f64 {
        let trapezium = |e: &Edge| (e.from[0] + e.to[0]) * (e.to[1] - e.from[1]) / 2.0;
        match self.is_box() {
            true => 1.0,
            false => self.edges.iter().map(trapezium).sum(),
        }
    }

    /// Which nodes of a grid are inside. Along x and y, node `i` lies at `(i + offset) / shape`.
    pub fn raster(&self, shape: [usize; 3], offsets: [f64; 2]) -> Vec<bool> {
        if self.is_box() {
            return vec![true; shape.iter().product()];
        }
        let [columns, _, rows] = shape;
        let first_node_from = |u: f64, axis: usize| {
            let count = [columns, rows][axis];
            ((u * count as f64 - offsets[axis]).ceil() as usize).min(count)
        };
        // Each edge changes the winding number of the nodes above it.
        let mut changes = vec![0_i32; columns * (rows + 1)];
        for Edge { from, to } in &self.edges {
            let (start, end) = (first_node_from(from[0], 0), first_node_from(to[0], 0));
            for column in start.min(end)..start.max(end) {
                let x = (column as f64 + offsets[0]) / columns as f64;
                let y = from[1] + (x - from[0]) / (to[0] - from[0]) * (to[1] - from[1]);
                changes[column * (rows + 1) + first_node_from(y, 1)] +=
                    if start < end { 1 } else { -1 };
            }
        }
        let wind = |winding: &mut i32, change: &i32| {
            *winding += change;
            Some(*winding > 0)
        };
        changes.chunks(rows + 1).flat_map(|column| column[..rows].iter().scan(0, wind)).collect()
    }

    /// Unit coordinates as the user's, from the box's lower corner.
    pub fn to_user(&self, point: Point) -> Point {
        [point[0] * self.sides[0], point[1] * self.sides[1], point[2] * self.sides[2]]
    }

    /// A displacement in the user's units, as one in unit coordinates.
    pub fn to_unit(&self, lag: [f64; 3]) -> Point {
        [lag[0] / self.sides[0], lag[1] / self.sides[1], lag[2] / self.sides[2]]
    }
}
