//! Sorting distances into bins of any widths, exactly and without a search.

/// Slots of equal width in squared distance, each of which knows its first bin.
const SLOTS: usize = 4096;

/// A distance this little beyond an edge counts as on it, as on a lattice it should.
const SLACK: f64 = 1e-9;

/// Bin `b` holds the distances above edge `b - 1` and up to edge `b`. Bin 0 starts at 0.
pub struct Bins {
    /// The outer distance of each bin.
    pub edges: Vec<f64>,
    squares: Vec<f64>,
    first_bins: Box<[u32; SLOTS]>,
    slots_per_square: f64,
}

impl Bins {
    /// The edges may come in any order, and may repeat.
    pub fn new(edges: impl IntoIterator<Item = f64>) -> Self {
        let mut edges: Vec<f64> = edges.into_iter().collect();
        edges.sort_by(f64::total_cmp);
        edges.dedup();
        let mut squares: Vec<f64> =
            edges.iter().map(|edge| (edge * (1.0 + SLACK)).powi(2)).collect();
        let slots_per_square = (SLOTS - 3) as f64 / squares[squares.len() - 1].max(1e-290);
        squares.push(f64::INFINITY);
        let first_bin = |slot: usize| {
            squares.partition_point(|square| square * slots_per_square < slot as f64 - 0.501) as u32
        };
        Self {
            first_bins: Box::new(std::array::from_fn(first_bin)),
            edges,
            squares,
            slots_per_square,
        }
    }

    /// The number of bins.
    pub fn count(&self) -> usize {
        self.edges.len()
    }

    /// The longest distance that is counted.
    pub fn reach(&self) -> f64 {
        self.largest_square().sqrt()
    }

    /// The square of that distance.
    pub fn largest_square(&self) -> f64 {
        self.squares[self.count() - 1]
    }

    /// The number of bins that lie within a distance.
    pub fn within(&self, distance: f64) -> usize {
        self.edges.partition_point(|&edge| edge <= distance)
    }

    /// The bin of a squared distance, or `count()` if it is out of reach.
    pub fn of_square(&self, square: f64) -> usize {
        self.squares.partition_point(|&edge| edge < square)
    }

    /// Puts the bin of each of many squared distances in `bins`.
    #[inline(always)]
    pub fn sort(&self, squares: &[f64], bins: &mut [u32]) {
        let (scale, first_bins, edges) =
            (self.slots_per_square, &*self.first_bins, &self.squares[..]);
        for (slot, square) in bins.iter_mut().zip(squares) {
            let place = if square * scale < (SLOTS - 1) as f64 {
                square * scale
            } else {
                (SLOTS - 1) as f64
            };
            // Adding 2^52 leaves the nearest whole number in the low bits, and unlike a cast
            // vectorises.
            *slot = (place + (1_u64 << 52) as f64).to_bits() as u32;
        }
        for (bin, &square) in bins.iter_mut().zip(squares) {
            let mut found = first_bins[*bin as usize % SLOTS];
            while square > edges[found as usize] {
                found += 1;
            }
            *bin = found;
        }
    }
}
