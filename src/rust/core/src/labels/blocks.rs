//! How the ordinary count of each pair varies between spatial blocks.
//!
//! A block's term is `O_b - (O / E) E_b`, for its pairs `O_b` and its part `E_b` in chance. The
//! terms sum to 0, so a link that holds everywhere adds little. Two large patches that meet add
//! much.

use ndarray::{Array2, Zip};

use super::counter::Counter;
use super::counts::Counts;
use super::Labelled;
use crate::blocks::equal_blocks;
use crate::context::{merge_in_order, Context, Result};
use crate::pairs::Share;
use crate::special::ratio;

pub struct Blocks {
    /// By distance and pair, the sum of the squared terms.
    pub variances: Array2<f64>,
    /// By distance and block, the terms of the first pair.
    pub terms: Array2<f64>,
}

impl Blocks {
    /// `views` take the counter's bins to the distances, at which the whole pattern has `seen`.
    pub fn new(
        labelled: &Labelled,
        counter: &Counter,
        views: &Array2<f64>,
        seen: &Counts,
        count: usize,
        context: &Context,
    ) -> Result<Self> {
        let block_of = counter.scan.grid.arrange(&equal_blocks(&labelled.points, count));
        let shares = counter.scan.shares_by(count, |at| block_of[at] as usize);
        let chance = labelled.of_pairs(&seen.chance_owed_to(seen));
        let observed = labelled.of_pairs(&seen.pairs);
        let relative = Zip::from(&observed).and(&chance).map_collect(|&o, &e| ratio(o, e));
        let terms_of = |_: &mut (), share: &Share| {
            let block = counter.count(share, context)?.through(views);
            let owed = labelled.of_pairs(&seen.chance_owed_to(&block));
            let mut terms = labelled.of_pairs(&block.pairs);
            Zip::from(&mut terms).and(&owed).and(&relative).for_each(|term, owed, relative| {
                *term -= owed * relative;
            });
            Ok(terms)
        };
        let mut blocks = Self {
            variances: Array2::zeros(chance.dim()),
            terms: Array2::zeros((chance.nrows(), 0)),
        };
        let merge = |terms: Array2<f64>| {
            blocks.terms.push_column(terms.column(0)).unwrap();
            blocks.variances.zip_mut_with(&terms, |sum, term| *sum += term * term);
        };
        merge_in_order(&shares, || (), terms_of, merge)?;
        Ok(blocks)
    }
}
