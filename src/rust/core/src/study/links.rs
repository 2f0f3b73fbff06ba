//! The links that every image of a cohort is adjusted for.
//!
//! Each image is fitted once, without links, and the images' scores are added up. Links then enter
//! one at a time, the clearest first. Refitting every image after each would take far too long, so
//! the other scores lose their regression on the link's own instead.

use std::collections::BTreeMap;

use super::tuning::REGRESSION_ERROR;
use crate::evidence::links::{LinkRule, Pair};
use crate::evidence::score::Score;
use crate::labels::{most_links, Survey, ALIAS_CORRELATION};

/// A sparse row of the shared information.
type SharedRow = BTreeMap<Pair, f64>;

/// The surveys must number their types alike. The links come in order.
pub fn choose_links(surveys: &[Survey]) -> Vec<Pair> {
    let (mut scores, mut shared) =
        (BTreeMap::<Pair, [Score; 3]>::new(), BTreeMap::<Pair, SharedRow>::new());
    for survey in surveys {
        let pairs: Vec<Pair> = survey.pairs.iter().map(|&(i, j)| (i.min(j), i.max(j))).collect();
        for (pair, own) in pairs.iter().zip(&survey.scores) {
            let sums = scores.entry(*pair).or_default();
            *sums = std::array::from_fn(|at| sums[at] + own[at]);
        }
        for &(a, b, value) in &survey.shared {
            *shared.entry(pairs[a]).or_default().entry(pairs[b]).or_default() += value;
        }
    }
    let mut degrees: BTreeMap<usize, usize> =
        scores.keys().flat_map(|&(i, j)| [(i, 0), (j, 0)]).collect();
    let (entry, most) = (LinkRule::new(scores.len()), most_links(degrees.len().max(1)));
    let whole =
        |pair: &Pair| shared.get(pair).and_then(|row| row.get(pair)).copied().unwrap_or(0.0);

    let size = |scores: &[Score; 3]| {
        scores.iter().map(|score| score.excess().deviation().abs()).fold(0.0, f64::max)
    };
    let mut clear: BTreeMap<Pair, f64> =
        scores.iter().map(|(&pair, own)| (pair, size(own))).collect();
    clear.retain(|_, size| entry.is_clear(*size));
    let (mut links, mut entered, mut absorbed) =
        (Vec::new(), Vec::<SharedRow>::new(), SharedRow::new());
    while let Some((&link, _)) = clear.iter().max_by(|a, b| a.1.total_cmp(b.1)) {
        clear.remove(&link);
        let own = scores.remove(&link).unwrap();
        // One that the earlier links could nearly stand in for would leave them all unidentified.
        let is_alias = absorbed
            .get(&link)
            .is_some_and(|part| *part > ALIAS_CORRELATION.powi(2) * whole(&link));
        if is_alias || degrees[&link.0].max(degrees[&link.1]) >= most {
            continue;
        }
        links.push(link);
        [link.0, link.1].iter().for_each(|end| *degrees.get_mut(end).unwrap() += 1);
        let Some((row, root)) = residual_row(link, &shared, &entered) else { continue };
        for (pair, part) in &row {
            *absorbed.entry(*pair).or_default() += part * part;
            let Some(others) = scores.get_mut(pair) else { continue };
            for (other, own) in others.iter_mut().zip(&own) {
                let explained = part / root * own.value;
                other.value -= explained;
                other.variance.value += (REGRESSION_ERROR * explained).powi(2);
            }
            match entry.is_clear(size(others)) {
                true => clear.insert(*pair, size(others)),
                false => clear.remove(pair),
            };
        }
        entered.push(row);
    }
    links.sort_unstable();
    links
}

/// A link's column of Cholesky's factor, given those that have `entered`, and its diagonal entry.
fn residual_row(
    link: Pair,
    shared: &BTreeMap<Pair, SharedRow>,
    entered: &[SharedRow],
) -> Option<(SharedRow, f64)> {
    let mut row = shared.get(&link)?.clone();
    for earlier in entered {
        let Some(slope) = earlier.get(&link) else { continue };
        earlier.iter().for_each(|(pair, part)| *row.entry(*pair).or_default() -= slope * part);
    }
    let root = row.get(&link).filter(|left| **left > 0.0)?.sqrt();
    row.values_mut().for_each(|value| *value /= root);
    Some((row, root))
}
