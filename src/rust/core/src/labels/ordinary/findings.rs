//! The test of a curve of labels, ordinary or partial.
//!
//! The excess is `O - Q`, where `Q` is chance plus the pairs `X` that are explained. Its variance
//! is its scatter among blocks, moderated toward that of shuffled labels. A partial curve also has
//! the variance of its residuals' broad patches, and the error of a linear prediction.

use ndarray::{Array1, Array2, Array3, Axis, Zip};

use super::{of_pairs, Ordinary};
use crate::evidence::links::Pair;
use crate::evidence::score::Variance;
use crate::evidence::tuning::CONTINUITY;
use crate::evidence::{Excess, Finding, Test};
use crate::labels::partial::Explained;
use crate::labels::tuning::LINEAR_ERROR;
use crate::numeric::context::{merge_in_order, Context, Result};
use crate::numeric::pairs::Share;
use crate::numeric::special::ratio;

impl Ordinary<'_> {
    /// The test of some `columns` of the reported pairs, with effects relative to the pairs of
    /// `chance` in all the columns. `blocks` has each point's. Anything that is `explained` is for
    /// those columns and blocks.
    pub fn test(
        &self,
        columns: &[usize],
        chance: &Array2<f64>,
        blocks: &[u32],
        explained: Option<&Explained>,
        context: &Context,
    ) -> Result<Test> {
        let pairs: Vec<Pair> = columns.iter().map(|&column| self.labelled.pairs[column]).collect();
        let [observed, own_chance, chance] =
            [&self.observed, &self.chance, chance].map(|all| all.select(Axis(1), columns));
        let parts = explained.map(|explained| &explained.by_block);
        let all_pairs = self.seen.totals();
        let total = parts.map_or(Array2::zeros(observed.dim()), |parts| parts.sum_axis(Axis(0)));
        let shuffled = self.shuffled_variance(&pairs);
        let [scatter, concentration] =
            self.among_blocks(&pairs, &(&observed - &total), blocks, parts, context)?;
        let finding = |at: (usize, usize)| {
            // What one event adds to the count. A pair within one type is counted from both ends.
            let ((i, j), atoms) = (pairs[at.1], &self.counter.atoms);
            let event = atoms[self.rank(i)] * atoms[self.rank(j)] * if i == j { 2.0 } else { 1.0 };
            let (predicted, per_pair) =
                (own_chance[at] + total[at], ratio(shuffled[at], own_chance[at]));
            // More pairs vary more, but a prediction's noise does not vanish when it does.
            let modelled = shuffled[at] + per_pair * total[at].max(0.0);
            let events = modelled / event.powi(2);
            let variance = Variance::moderated(scatter[at], modelled, concentration[at], events);
            let patches = explained.map_or(0.0, |explained| {
                let of_pair = explained.patchiness[at.1];
                all_pairs[at.0].powi(2)
                    * (variance.modelled_share() * of_pair.within + of_pair.between)
            });
            // One type's own patches are the very excess that is tested, so they grow with it.
            let value = observed[at] - predicted;
            let (patches, patch_growth) =
                if i == j { (0.0, ratio(patches, value)) } else { (patches, 0.0) };
            // Where one type nearly fills a stratum, its rare events are pairs that are missing.
            let slope = variance.value / (3.0 * events + 1.0) / event;
            let excess = Excess {
                value,
                variance: variance.value
                    + patches
                    + CONTINUITY * event.powi(2)
                    + (LINEAR_ERROR * total[at]).powi(2),
                slopes: [-slope, slope],
                freedom: variance.freedom(),
            };
            Finding {
                observed: observed[at],
                predicted,
                excess,
                growth: variance.modelled_share() * per_pair + patch_growth,
                per_unit: ratio(1.0, chance[at]),
                range: [-ratio(predicted, chance[at]).max(1.0), f64::INFINITY],
            }
        };
        let angles = self.angles().insert_axis(Axis(1));
        Ok(Test {
            tallies: Array2::from_shape_fn(observed.dim(), finding),
            angles: angles.broadcast((angles.nrows(), pairs.len())).unwrap().to_owned(),
        })
    }

    fn shuffled_variance(&self, pairs: &[Pair]) -> Array2<f64> {
        let places = &self.labelled.places;
        let variance = self.binned.through(&self.views.weights.pow2()).variance(places);
        let (atoms, sizes) = (&self.counter.atoms, self.counter.sizes.sum_axis(Axis(0)));
        let factor = |&(i, j): &Pair| {
            let (a, b) = (self.rank(i), self.rank(j));
            // As in chance, a point is not its own neighbour.
            atoms[a] * atoms[b] * if a == b { 1.0 - ratio(1.0, sizes[a]) } else { 1.0 }
        };
        of_pairs(places, pairs, &variance) * pairs.iter().map(factor).collect::<Array1<f64>>()
    }

    /// The sums over blocks of `(O_b - X_b - (O - X) E_b / E)^2` and of `(E_b / E)^2`, where `E_b`
    /// is a block's part in chance, and `O - X` is what is `left`.
    ///
    /// A link that holds everywhere adds little to the first. Two large patches that meet add much.
    fn among_blocks(
        &self,
        pairs: &[Pair],
        left: &Array2<f64>,
        blocks: &[u32],
        explained: Option<&Array3<f64>>,
        context: &Context,
    ) -> Result<[Array2<f64>; 2]> {
        let (scan, places) = (&self.counter.scan, &self.labelled.places);
        let block_of = scan.grid.arrange(blocks);
        let shares = scan
            .shares_by(explained.map_or(self.labelled.blocks, |parts| parts.dim().0), |at| {
                block_of[at] as usize
            });
        let whole = of_pairs(places, pairs, &self.seen.chance_owed_to(places, &self.seen));
        let of_block = |_: &mut (), &(block, share): &(usize, &Share)| {
            let counted = self.counter.count(share, context)?.through(&self.views.weights);
            let mut own = of_pairs(places, pairs, &counted.pairs);
            explained.into_iter().for_each(|parts| own -= &parts.index_axis(Axis(0), block));
            Ok((own, of_pairs(places, pairs, &self.seen.chance_owed_to(places, &counted))))
        };
        let [mut scatter, mut concentration] = [0; 2].map(|_| Array2::zeros(whole.dim()));
        let merge = |(own, owed): (Array2<f64>, Array2<f64>)| {
            let sums = Zip::from(&mut scatter).and(&mut concentration);
            sums.and(&own).and(&owed).and(&whole).and(left).for_each(
                |scatter, concentration, own, &owed, &whole, left| {
                    let share = ratio(owed, whole);
                    *scatter += (own - share * left).powi(2);
                    *concentration += share * share;
                },
            );
        };
        scan.plan(1, context);
        merge_in_order(&Vec::from_iter(shares.iter().enumerate()), || (), of_block, merge)?;
        Ok([scatter, concentration])
    }
}
