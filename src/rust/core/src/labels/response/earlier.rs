//! What the points before each one say about it, in a pseudo-random order (Vecchia 1988).
//!
//! A point never helps to predict itself, since it sees only earlier points. That holds for its
//! stratum's mean too. With the weights `v`, the total weight `W` of the stratum's earlier points
//! and their mean `m`, a value `x` becomes its Helmert *contrast* `h = sqrt(v W / (v + W)) (x -
//! m)`. Independent errors stay independent, however small the strata are.
//!
//! `A_s h` is the weighted mean of the earlier contrasts within the reach `s`. The mean within the
//! next wider reach counts as one more neighbour, so it serves where neighbours are few. They are
//! met through *knots*, so the cost does not grow with the reach. Two points weigh `sum_k b_ik
//! b_jk` to each other, where `b` falls as `(1 - d^2 / reach^2)^2` for a point at the distance `d`
//! from the knot `k`.

use std::array::from_fn;

use super::PointValues;
use crate::labels::tuning::{FIELD_REACHES, KNOT_GAP, KNOT_WEIGHT};
use crate::numeric::context::{Context, Result};
use crate::numeric::pairs::{Grid, Index, Near};
use crate::numeric::simd::singles::splat;
use crate::numeric::simd::{Isa, Simd, Singles, Vector};
use crate::numeric::{dispatch, Point};

/// The number of reaches.
pub const SCALES: usize = FIELD_REACHES.len();

/// A column's contrasts `h`, and then each of their means `A_s h`.
pub type Lagged = [PointValues; 1 + SCALES];

/// One point, as it is met in the order.
#[derive(Clone, Copy, Default)]
struct Step {
    row: u32,
    stratum: u32,
    /// For each reach, the number of its knots, and one over the weight of its earlier neighbours.
    knots: [u8; SCALES],
    shares: [f32; SCALES],
}

/// The order of some points, and their knots.
pub struct Earlier {
    steps: Vec<Step>,
    /// Each step's knots at each reach, with its weights `b`.
    ties: Vec<(u32, f32)>,
    knots: usize,
    leaders: Vec<usize>,
}

impl Earlier {
    /// The points are put in the order of their `draws`. Their `strata` count from 0.
    pub fn new(
        points: &[Point],
        draws: &[u32],
        strata: &[u32],
        spacing: f64,
        context: &Context,
    ) -> Result<Self> {
        let mut order = Vec::from_iter(0..points.len() as u32);
        order.sort_by_key(|&row| draws[row as usize]);
        let step = |&row: &u32| Step { row, stratum: strata[row as usize], ..Step::default() };
        let mut steps = Vec::from_iter(order.iter().map(step));

        let mut knots = 0;
        let mut by_scale = Vec::new();
        for reach in FIELD_REACHES {
            context.proceed()?;
            by_scale.push(
                tie_to_knots(points, &order, reach * spacing, &mut knots, context.simd)
                    .into_iter()
                    .peekable(),
            );
        }
        let (mut ties, mut totals) = (Vec::new(), vec![0.0; knots]);
        for (rank, step) in (0..).zip(&mut steps) {
            for (scale, found) in by_scale.iter_mut().enumerate() {
                let mut total = 1.0;
                while let Some((_, knot, weight)) = found.next_if(|tie| tie.0 == rank) {
                    total += weight * totals[knot as usize];
                    totals[knot as usize] += weight;
                    step.knots[scale] += 1;
                    ties.push((knot, weight));
                }
                step.shares[scale] = 1.0 / total;
            }
        }
        let mut leaders = vec![0; strata.iter().max().map_or(0, |&last| last as usize + 1)];
        steps.iter().rev().for_each(|step| leaders[step.stratum as usize] = step.row as usize);
        Ok(Self { steps, ties, knots, leaders })
    }

    /// Each of the `columns`, for points whose weights have these square `roots`.
    pub fn lagged(&self, columns: &[&[f32]], roots: &[f32], context: &Context) -> Vec<Lagged> {
        let mut found = Vec::new();
        let mut parts: [_; 1 + SCALES] = from_fn(|_| vec![splat(0.0); roots.len()]);
        for batch in columns.chunks(Singles::WIDTH) {
            for (lane, column) in batch.iter().enumerate() {
                parts[0].iter_mut().zip(*column).for_each(|(lanes, &value)| lanes.0[lane] = value);
            }
            dispatch!(context.simd, |isa| self.sweep(isa, roots, &mut parts));
            let of_lane =
                |lane: usize, part: &Vec<Singles>| part.iter().map(|x| x.0[lane]).collect();
            found.extend((0..batch.len()).map(|lane| parts.each_ref().map(|x| of_lane(lane, x))));
        }
        found
    }

    /// For each point, about the share of a field's variance that its earlier neighbours leave
    /// unknown, if the reaches count by these `weights`.
    pub fn unknown_shares(&self, weights: [f32; SCALES]) -> PointValues {
        let mut unknown = vec![0.0; self.steps.len()];
        for step in &self.steps {
            unknown[step.row as usize] = weights.iter().zip(step.shares).map(|(w, s)| w * s).sum();
        }
        unknown
    }

    /// The rows that come first in their strata. Their contrasts are 0.
    pub fn leaders(&self) -> &[usize] {
        &self.leaders
    }

    /// Turns eight columns' values, in the first of the `parts`, into their [`Lagged`].
    #[inline(always)]
    fn sweep(&self, isa: impl Isa, roots: &[f32], parts: &mut [Vec<Singles>; 1 + SCALES]) {
        let typical = roots.iter().map(|&root| f64::from(root)).sum::<f64>() / roots.len() as f64;
        let mut strata = vec![(0.0, splat(0.0)); self.leaders.len()];
        let mut sums = vec![splat(0.0); self.knots];
        let mut ties = self.ties.as_slice();
        for step in &self.steps {
            let (row, (total, mean)) = (step.row as usize, &mut strata[step.stratum as usize]);
            let (root, difference) = (roots[row], parts[0][row] - *mean);
            *total += f64::from(root * root);
            let share = root * root / *total as f32;
            *mean = isa.single_mul_add(difference, splat(share), *mean);
            let contrast = difference * splat(root * (1.0 - share).max(0.0).sqrt());
            parts[0][row] = contrast;

            // An outcome that is all but certain cannot follow its neighbours.
            let loading = (root / typical as f32).min(1.0);
            let mut sum = splat(0.0);
            for scale in 0..SCALES {
                let own;
                (own, ties) = ties.split_at(step.knots[scale].into());
                for &(knot, weight) in own {
                    let earlier = sums[knot as usize];
                    sum = isa.single_mul_add(earlier, splat(weight), sum);
                    sums[knot as usize] = isa.single_mul_add(contrast, splat(weight), earlier);
                }
                sum = sum * splat(step.shares[scale]);
                parts[1 + scale][row] = sum * splat(loading);
            }
        }
    }
}

/// A point becomes a knot unless an earlier knot is close. This gives the rank, the knot and the
/// weight of each point within `reach` of a knot, by rank. `knots` counts those that were made.
fn tie_to_knots(
    points: &[Point],
    order: &[u32],
    reach: f64,
    knots: &mut usize,
    simd: Simd,
) -> Vec<(u32, u32, f32)> {
    let ranked = Vec::from_iter(order.iter().map(|&row| points[row as usize]));
    let grid = Grid::new(&ranked, reach);
    let (index, mut near) = (Index::new(&grid, simd), Near::default());
    let places = grid.restore(&Vec::from_iter(0..ranked.len()));
    let (mut ties, mut is_covered) = (Vec::new(), vec![false; ranked.len()]);
    for (rank, &place) in places.iter().enumerate() {
        if is_covered[rank] {
            continue;
        }
        ties.push((rank as u32, *knots as u32, KNOT_WEIGHT));
        index.gather(&grid, &[], place, reach, &mut near);
        for (&other, square) in near.places().iter().zip(near.squares()) {
            let (other, square) = (grid.order[other as usize], square / (reach * reach));
            is_covered[other as usize] |= square < KNOT_GAP * KNOT_GAP;
            ties.push((other, *knots as u32, KNOT_WEIGHT * (1.0 - square).powi(2) as f32));
        }
        *knots += 1;
    }
    ties.sort_unstable_by_key(|&(rank, knot, _)| (rank, knot));
    ties
}
