//! The work on one image of a cohort.

use super::tuning::KEPT_POWERS;
use crate::input::{even_steps, Pattern};
use crate::numeric::context::{Context, Result};
use crate::numeric::special::two_digits;
use crate::plan::{Curves, PairCounts, Plan, Planned, Region};
use crate::value::as_record;
use crate::{labels, space};

/// What a study needs of an image before it can settle its distances.
#[derive(Clone, Copy)]
pub struct ImageScale {
    /// The side of the cube that a typical point has to itself.
    pub spacing: f64,
    /// The longest default distance of the image's own curves.
    pub longest: f64,
    /// The usable range of its curves, which is infinite until a plan has settled it.
    pub range: f64,
}

as_record!(ImageScale: spacing, longest, range);

/// Measures a pattern against space in this `region`, or else for labels. It needs no plan.
pub fn measure(
    pattern: &Pattern,
    region: Option<&Region>,
    context: &Context,
) -> Result<ImageScale> {
    let Some(Region { window, .. }) = region else {
        let (spacing, longest) = labels::scales(pattern, context)?;
        return Ok(ImageScale { spacing, longest, range: f64::INFINITY });
    };
    let points = pattern.types.len() as f64;
    let types: std::collections::BTreeSet<u32> = pattern.types.iter().copied().collect();
    Ok(ImageScale {
        spacing: window.width() / points.powf(1.0 / window.dimension as f64),
        longest: space::longest_curve(window, points / types.len() as f64),
        range: f64::INFINITY,
    })
}

/// One image's pairs of points.
pub struct ImageCounts {
    /// The image's curves, if they were asked for.
    pub curves: Option<Curves>,
    /// The counts whose prediction is that of the partial K function.
    pub partial: PairCounts,
    /// The counts whose prediction is that of the neighbour model, if they were asked for.
    pub direct: Option<PairCounts>,
}

as_record!(ImageCounts: curves, partial, direct);

/// Counts an image at a study's increasing `distances`. With its `curves`, the same pass counts it
/// at many round distances too. Only labels have `direct` counts.
pub fn count(
    plan: &Plan,
    distances: &[f64],
    [curves, direct]: [bool; 2],
    context: &Context,
) -> Result<ImageCounts> {
    let (curves, partial) = if curves {
        let (curves, counts) = plan.counted_curves(&kept_distances(plan, distances), context)?;
        (Some(curves), counts)
    } else {
        (None, plan.pair_counts(distances, context)?)
    };
    let direct = match plan.planned() {
        Planned::Labels(labelled) if direct => {
            let mut counts = partial.at(distances);
            labelled.predict_directly(&mut counts, context)?;
            Some(counts)
        }
        _ => None,
    };
    Ok(ImageCounts { curves, partial, direct })
}

/// The study's `distances`, and the round ones that lie within the curves' own.
fn kept_distances(plan: &Plan, distances: &[f64]) -> Vec<f64> {
    let (spacing, r) = (plan.settings().spacing, &plan.settings().curve_distances);
    let powers = even_steps(KEPT_POWERS[0], KEPT_POWERS[1], 501);
    let round = powers.iter().map(|&power| two_digits(spacing * 10_f64.powf(power)));
    let mut kept: Vec<f64> =
        round.filter(|radius| (r[0]..=r[r.len() - 1]).contains(radius)).collect();
    kept.extend(distances);
    kept.sort_by(f64::total_cmp);
    kept.dedup();
    kept
}
