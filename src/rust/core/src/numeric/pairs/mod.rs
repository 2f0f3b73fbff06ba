//! Finding close pairs of points. Coordinates here are in the user's units, and no window is
//! needed.

mod bins;
mod grid;
mod index;
mod neighbours;
mod scan;

pub use bins::Bins;
pub use grid::Grid;
pub use index::{Index, Near};
pub use neighbours::{nearest, neighbour_sums, uncrowded};
pub use scan::{Batch, Scan, Share, MOST_PAIRS};
