//! A window that is much larger than the place where its points could be.

use ndarray::Array2;

use super::sample::even_rows;
use super::strays::ends_of;
use crate::numeric::special::ratio;

/// More of the window than this must be empty.
const EMPTY_SHARE: f64 = 0.4;
/// Patchy types leave gaps too, but those gaps recur at every scale. So the rest must be filled at
/// least to this share, on a grid twice as fine.
const FILLED_SHARE: f64 = 0.6;
/// The cells of the coarser grid hold about this many points, and number at most the second.
const CELL_POINTS: f64 = 25.0;
const MOST_CELLS: f64 = 64.0;
/// With fewer points than these, neither their own box nor the grid says anything.
const FEWEST_FOR_BOX: usize = 50;
const FEWEST_FOR_GRID: usize = 200;

/// A window, as far as this check needs it. Its bounding box has an `origin` and `sides`.
pub struct Extent {
    /// The least value of each coordinate.
    pub origin: Vec<f64>,
    /// The box's length along each axis.
    pub sides: Vec<f64>,
    /// The window's own area or volume.
    pub volume: f64,
}

/// The share of the window that is empty, if that looks like a fault of the window, and otherwise
/// 0. For a planar grid of some shape, `inside` says which cells have their centres in the window.
pub fn empty_share(
    coordinates: &[&[f64]],
    window: &Extent,
    inside: impl FnOnce([usize; 2]) -> Array2<bool>,
) -> f64 {
    let count = coordinates[0].len();
    let widths = coordinates.iter().map(|axis| ends_of(axis.iter().copied())).map(|[a, b]| b - a);
    let beyond = 1.0 - widths.product::<f64>() / window.volume;
    let beyond = if count >= FEWEST_FOR_BOX && beyond > EMPTY_SHARE { beyond } else { 0.0 };
    if count < FEWEST_FOR_GRID || coordinates.len() != 2 {
        return beyond;
    }

    let cell = (window.volume / (count as f64 / CELL_POINTS).min(MOST_CELLS)).sqrt();
    let shape = [0, 1].map(|axis| 2 * ((window.sides[axis] / cell).round() as usize).clamp(1, 200));
    let mut occupied = Array2::from_elem(shape, false);
    let mut reached = Array2::from_elem(shape.map(|cells| cells / 2), false);
    for row in even_rows(count, 50_000) {
        let share =
            |axis: usize| (coordinates[axis][row] - window.origin[axis]) / window.sides[axis];
        let at =
            [0, 1].map(|axis| ((share(axis) * shape[axis] as f64) as usize).min(shape[axis] - 1));
        (occupied[at], reached[at.map(|step| step / 2)]) = (true, true);
    }
    let [mut all, mut near, mut filled] = [0.0; 3];
    for ((x, y), _) in inside(shape).indexed_iter().filter(|cell| *cell.1) {
        all += 1.0;
        near += f64::from(reached[[x / 2, y / 2]]);
        filled += f64::from(occupied[[x, y]]);
    }
    let empty = ratio(all - near, all);
    beyond.max(if empty > EMPTY_SHARE && filled > FILLED_SHARE * near { empty } else { 0.0 })
}
