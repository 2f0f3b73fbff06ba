//! What a pair's log ratio depends on besides its association, and a comparison is adjusted for.

use ndarray::Array2;

use super::{Answer, KeptImage};
use crate::evidence::links::Pair;

/// The terms of an `answer`, each by image and pair. The first is all that the ordinary answer has.
///
/// A small image holds few of a type's patches, so the type seems less clustered there. One type
/// with itself therefore has the log of the image's points, in every answer. A common type's own
/// neighbours say more about it, and a small image fits them less well. So the direct effect of two
/// types has the logs of their shares, and of the image's points.
pub(super) fn terms(images: &[KeptImage], pairs: &[Pair], answer: Answer) -> Vec<Array2<f64>> {
    // Centred logs have no units, and can be averaged over a class of pairs.
    let log_of = |is_within: bool, quantity: fn(&KeptImage, Pair) -> f64| {
        let mut logs = Array2::zeros((images.len(), pairs.len()));
        for (mut column, &pair) in logs.columns_mut().into_iter().zip(pairs) {
            if (pair.0 == pair.1) == is_within {
                for (log, image) in column.iter_mut().zip(images) {
                    *log = quantity(image, pair).ln();
                }
                let known = Vec::from_iter(column.iter().copied().filter(|log| log.is_finite()));
                column -= known.iter().sum::<f64>() / known.len().max(1) as f64;
            }
        }
        logs
    };
    let mut terms = vec![log_of(true, |image, _| image.points)];
    if answer == Answer::Direct {
        terms.push(log_of(false, |image, (i, _)| image.share(i)));
        terms.push(log_of(false, |image, (_, j)| image.share(j)));
        terms.push(log_of(false, |image, _| image.points));
    }
    terms
}
