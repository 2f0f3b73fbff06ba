//! Locations in one to three dimensions, on three array axes.

use std::borrow::Borrow;

/// A location, which is zero on unused axes.
pub type Point = [f64; 3];

/// The array axes that carry x, y and z. The last is always in use, being the vectorised one.
pub fn axes(dimension: usize) -> &'static [usize] {
    match dimension {
        1 => &[2],
        2 => &[0, 2],
        _ => &[0, 1, 2],
    }
}

/// Places one value per dimension on the three array axes.
pub fn on_axes<T: Copy>(values: &[T], unused: T) -> [T; 3] {
    let mut placed = [unused; 3];
    for (&axis, &value) in axes(values.len()).iter().zip(values) {
        placed[axis] = value;
    }
    placed
}

/// The lower corner and the sides of the box around some points.
pub fn bounds(points: impl Iterator<Item = impl Borrow<Point>>) -> (Point, Point) {
    let (mut low, mut high) = ([f64::INFINITY; 3], [f64::NEG_INFINITY; 3]);
    for point in points {
        let point = point.borrow();
        for axis in 0..3 {
            low[axis] = if point[axis] < low[axis] { point[axis] } else { low[axis] };
            high[axis] = if point[axis] > high[axis] { point[axis] } else { high[axis] };
        }
    }
    (low, [0, 1, 2].map(|axis| high[axis] - low[axis]))
}

/// The square of the distance between two points.
pub fn squared_distance(a: Point, b: Point) -> f64 {
    (a[0] - b[0]).powi(2) + (a[1] - b[1]).powi(2) + (a[2] - b[2]).powi(2)
}
