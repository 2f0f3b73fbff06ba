//! The ordinary association of labels: pairs of points, against those of shuffled labels.
//!
//! Pairs are counted by distance and class (`counter`, `counts`). Each class's total gives the
//! pairs expected by `chance`, and their variance.

mod chance;
mod counter;
mod counts;

use ndarray::{Array1, Array2, Array3, Axis, Zip};

use super::sites::Sites;
use super::views::Views;
use super::Labelled;
use crate::evidence::score::{Variance, CONTINUITY};
use crate::evidence::{Excess, Finding};
use crate::numeric::context::{merge_in_order, Context, Result};
use crate::numeric::pairs::Share;
use crate::numeric::special::ratio;
use counter::Counter;
use counts::PairTable;

/// The counted pairs.
pub struct Ordinary<'a> {
    labelled: &'a Labelled,
    views: &'a Views,
    counter: Counter,
    /// By bin, and by view.
    binned: PairTable,
    seen: PairTable,
    /// `O` and `E`, by view and reported pair.
    pub observed: Array2<f64>,
    pub chance: Array2<f64>,
}

impl<'a> Ordinary<'a> {
    pub fn new(labelled: &'a Labelled, views: &'a Views, context: &Context) -> Result<Self> {
        context.afford(memory(labelled, views, 1))?;
        let counter = Counter::new(labelled, views.bins(), context)?;
        counter.scan.check_size()?;
        counter.scan.plan(1, context);
        let binned = counter.total(context)?;
        context.afford(memory(labelled, views, binned.margins.len()))?;
        let seen = binned.through(&views.weights);
        Ok(Self {
            observed: of_pairs(labelled, &seen.pairs),
            chance: of_pairs(labelled, &seen.chance(&counter.sizes)),
            labelled,
            views,
            counter,
            binned,
            seen,
        })
    }

    /// The angles between the deviations at one distance and the next.
    pub fn angles(&self) -> Array1<f64> {
        self.views.angles(&self.binned.totals())
    }

    /// The evidence of `O - E`, by view and pair.
    pub fn findings(&self, sites: &Sites, context: &Context) -> Result<Array2<Finding>> {
        let shuffled = self.shuffled_variance();
        let (scatter, concentration) = self.among_blocks(sites, context)?;
        let finding = |at: (usize, usize)| {
            let (observed, chance) = (self.observed[at], self.chance[at]);
            // What one event adds to the count. A pair within one type is counted from both ends.
            let (i, j) = self.labelled.pairs[at.1];
            let event =
                self.counter.atoms[i] * self.counter.atoms[j] * if i == j { 2.0 } else { 1.0 };
            let events = shuffled[at] / event.powi(2);
            let variance =
                Variance::moderated(scatter[at], shuffled[at], concentration[at], events);
            // Where one type nearly fills a stratum, its rare events are pairs that are missing.
            let slope = variance.value / (3.0 * events + 1.0) / event;
            let excess = Excess {
                value: observed - chance,
                variance: variance.value + CONTINUITY * event.powi(2),
                slopes: [-slope, slope],
                freedom: variance.freedom(),
            };
            // A count that the strata fix says nothing of the effect, however large it is.
            let unknown = (chance - events * event).max(0.0) / (1.0 + events).powi(2);
            let dispersion = (variance.value.max(shuffled[at]) + 1e-6) / (chance + 1e-6) + unknown;
            Finding { observed, predicted: chance, chance, excess, noisy_count: chance, dispersion }
        };
        Ok(Array2::from_shape_fn(shuffled.dim(), finding))
    }

    fn shuffled_variance(&self) -> Array2<f64> {
        let variance = self.binned.through(&self.views.weights.pow2()).variance();
        let (atoms, sizes) = (&self.counter.atoms, self.counter.sizes.sum_axis(Axis(0)));
        // As in chance, a point is not its own neighbour.
        let others = |i: usize, j: usize| if i == j { 1.0 - ratio(1.0, sizes[i]) } else { 1.0 };
        let factor = |&(i, j): &(usize, usize)| atoms[i] * atoms[j] * others(i, j);
        let factors: Array1<f64> = self.labelled.pairs.iter().map(factor).collect();
        of_pairs(self.labelled, &variance) * factors
    }

    /// The sums over blocks of `(O_b - (O / E) E_b)^2` and of `(E_b / E)^2`, for a block's pairs
    /// `O_b` and its part `E_b` in chance.
    ///
    /// A link that holds everywhere adds little to the first. Two large patches that meet add much.
    fn among_blocks(&self, sites: &Sites, context: &Context) -> Result<(Array2<f64>, Array2<f64>)> {
        let (labelled, scan) = (self.labelled, &self.counter.scan);
        let block_of = scan
            .grid
            .arrange(&sites.grid.restore(&sites.blocks(0..sites.labels.len(), labelled.blocks)));
        let shares = scan.shares_by(labelled.blocks, |at| block_of[at] as usize);
        let whole = of_pairs(labelled, &self.seen.chance_owed_to(&self.seen));
        let of_block = |_: &mut (), share: &Share| {
            let block = self.counter.count(share, context)?.through(&self.views.weights);
            let owed = of_pairs(labelled, &self.seen.chance_owed_to(&block));
            Ok((of_pairs(labelled, &block.pairs), owed))
        };
        let [mut scatter, mut concentration] = [0; 2].map(|_| Array2::zeros(whole.dim()));
        let merge = |(pairs, owed): (Array2<f64>, Array2<f64>)| {
            let sums = Zip::from(&mut scatter).and(&mut concentration);
            sums.and(&pairs).and(&owed).and(&whole).and(&self.observed).for_each(
                |scatter, concentration, pairs, &owed, &whole, observed| {
                    let share = ratio(owed, whole);
                    *scatter += (pairs - share * observed).powi(2);
                    *concentration += share * share;
                },
            );
        };
        scan.plan(1, context);
        merge_in_order(&shares, || (), of_block, merge)?;
        Ok((scatter, concentration))
    }
}

/// From an array by row and two classes to one by row and reported pair.
fn of_pairs(labelled: &Labelled, values: &Array3<f64>) -> Array2<f64> {
    let pairs = &labelled.pairs;
    let mut chosen = Vec::with_capacity(values.dim().0 * pairs.len());
    for row in values.outer_iter() {
        chosen.extend(pairs.iter().map(|&pair| row[pair]));
    }
    Array2::from_shape_vec((values.dim().0, pairs.len()), chosen).unwrap()
}

/// The most bytes that are held at once, if this many pairs of strata meet.
fn memory(labelled: &Labelled, views: &Views, strata_pairs: usize) -> f64 {
    let (classes, threads) = (labelled.classes.count() as f64, rayon::current_num_threads() as f64);
    let (bins, rows) = (views.edges.len() as f64, views.count() as f64);
    let points = 16.0 * labelled.points.len() as f64;
    let tables = classes * classes * ((threads + 2.0) * bins + 5.0 * rows);
    let margins = classes * strata_pairs as f64 * (bins + 2.0 * rows);
    8.0 * (points + tables + margins + 3.0 * rows * bins)
}
