//! The variance that broad patches give a partial curve.
//!
//! Patches that span several blocks make the blocks' parts alike, so their scatter is too small.
//! Let `a` and `b` be the two types' mean residuals in each block, and `h` the block's share of the
//! pairs. Patches add `H sum(h a b)` to the excess of the `H` pairs. After Clifford, Richardson and
//! Hemon (1989), that has the variance
//!
//! ```text
//! H^2 sum over two blocks of h h' (R_aa R_bb + R_ab^2)
//! ```
//!
//! where each `R` is the mean product of residuals between all the blocks that are as far apart.

use ndarray::{Array1, ArrayView2};

use crate::labels::sites::Sites;
use crate::labels::tuning::LAG_GROWTH;
use crate::numeric::geometry::squared_distance;
use crate::numeric::special::ratio;
use crate::numeric::Point;

/// The blocks, and how far apart they are.
pub struct Lags {
    /// The weight of each block's points, over that of all.
    shares: Array1<f64>,
    total: f64,
    /// The sum of the squares of the points' own shares.
    concentration: f64,
    /// For each class of distances, its pairs of different blocks.
    classes: Vec<Vec<[u32; 2]>>,
}

/// What patches add to the variance of an excess, over the square of all the pairs.
#[derive(Clone, Copy)]
pub struct Patchiness {
    /// Within blocks, beyond what shuffled labels have. The blocks' scatter holds this too.
    pub within: f64,
    /// Between blocks, which their scatter lacks.
    pub between: f64,
}

impl Lags {
    /// Each point has one of `count` `blocks`, and a `weight`.
    pub fn new(sites: &Sites, blocks: &[u32], count: usize, weight: impl Fn(usize) -> f32) -> Self {
        let (mut weights, mut centres) =
            (Array1::<f64>::zeros(count), vec![Point::default(); count]);
        let mut squares = 0.0;
        for (point, &block) in blocks.iter().enumerate() {
            let (block, weight, place) =
                (block as usize, f64::from(weight(point)), sites.grid.point(point));
            weights[block] += weight;
            squares += weight * weight;
            let step = ratio(weight, weights[block]);
            (0..3).for_each(|axis| {
                centres[block][axis] += step * (place[axis] - centres[block][axis])
            });
        }
        // Classes of distance grow from about the width of a block.
        let labelled = sites.labelled;
        let width = labelled.spacing
            * (blocks.len() as f64 / count as f64).powf(1.0 / labelled.dimension as f64);
        let mut classes = Vec::<Vec<[u32; 2]>>::new();
        for (a, b) in ndarray::indices((count, count)).into_iter().filter(|(a, b)| a < b) {
            if weights[a] * weights[b] > 0.0 {
                let class = (squared_distance(centres[a], centres[b]).sqrt() / width)
                    .log(LAG_GROWTH) as usize;
                classes.resize(classes.len().max(class + 1), Vec::new());
                classes[class].push([a as u32, b as u32]);
            }
        }
        let total = weights.sum();
        Self {
            shares: weights * ratio(1.0, total),
            total,
            concentration: ratio(squares, total * total),
            classes,
        }
    }

    /// From the weighted sums of two types' `residuals`, by block and type. One point's residuals
    /// have these `variances` if labels are shuffled.
    pub fn patchiness(&self, residuals: ArrayView2<f64>, variances: [f64; 2]) -> Patchiness {
        // For each block: h, h a and h b.
        let per_total = ratio(1.0, self.total);
        let of_block = |at: usize| {
            [self.shares[at], residuals[[at, 0]] * per_total, residuals[[at, 1]] * per_total]
        };
        let blocks: Vec<[f64; 3]> = (0..self.shares.len()).map(of_block).collect();
        let of_pairs = |pairs: &mut dyn Iterator<Item = [usize; 2]>| {
            let [mut weight, mut aa, mut bb, mut ab] = [0.0; 4];
            for [first, second] in pairs.map(|pair| pair.map(|at| blocks[at])) {
                weight += first[0] * second[0];
                aa += first[1] * second[1];
                bb += first[2] * second[2];
                ab += (first[1] * second[2] + first[2] * second[1]) / 2.0;
            }
            [ratio(aa * bb + ab * ab, weight), weight]
        };
        let of_class = |pairs: &Vec<[u32; 2]>| {
            of_pairs(&mut pairs.iter().map(|pair| pair.map(|at| at as usize)))[0]
        };
        let [own, weight] = of_pairs(&mut (0..blocks.len()).map(|at| [at; 2]));
        let shuffled = ratio(variances[0] * variances[1] * self.concentration.powi(2), weight);
        let between = 2.0 * self.classes.iter().map(of_class).sum::<f64>();
        Patchiness { within: (own - shuffled).max(0.0), between: between.max(0.0) }
    }
}
