//! The baseline of labels: types are compared with all the points, wherever those lie.
//!
//! The `ordinary` counts give the pairs observed, `O`, and those expected by chance, `E`. The
//! `partial` regression gives the pairs predicted, `Q`, and with them the curves (`counted`). The
//! neighbour `model` gives the direct answer, and the `examination` tests all three. A `response`
//! is a value on each point, in place of its label. `tuning` has the constants.

mod classes;
mod contact;
mod counted;
mod covariates;
mod direct;
mod draws;
mod examination;
mod labelled;
mod model;
mod options;
mod ordinary;
mod partial;
mod places;
pub mod response;
mod sites;
mod survey;
mod tuning;
mod views;

use std::ops::RangeInclusive;

pub use labelled::{check_mixed, Labelled};
pub use options::{LabelOptions, LabelSettings, Niche};
pub use survey::Survey;
pub use tuning::{linear_error, most_links, ALIAS_CORRELATION, ENOUGH_VALUES, MOST_REGIONS};

use crate::evidence::links::Pair;
use crate::evidence::{Engine, Estimate, Examination, Neighbours, Settings};
use crate::input::{even_steps, Pattern, Readout, Wanted};
use crate::numeric::context::{Context, Result};
use examination::LabelExamination;

impl Engine for Labelled {
    fn settings(&self, wanted: &Wanted) -> Settings {
        let even = |(range, count): (RangeInclusive<f64>, usize)| {
            wanted.distances(even_steps(
                range.start() * self.spacing,
                range.end() * self.spacing,
                count,
            ))
        };
        let links = self.link_distances();
        Settings {
            spacing: self.spacing,
            range: f64::INFINITY,
            curve_distances: even(tuning::CURVE_DISTANCES),
            band_distances: even(tuning::BAND_DISTANCES),
            test_distances: wanted.distances(links.clone()),
            null_distances: wanted.distances(links),
            bandwidth: wanted.bandwidth.unwrap_or(tuning::BANDWIDTH * self.spacing),
            blocks: self.blocks,
        }
    }

    fn estimate(&self, readout: &Readout, context: &Context) -> Result<Estimate> {
        self.covariances(readout, context)
    }

    fn examine(&self, readout: &Readout, context: &Context) -> Result<Box<dyn Examination + '_>> {
        Ok(Box::new(LabelExamination::new(self, readout, context)?))
    }

    fn neighbours(&self, radius: f64, context: &Context) -> Result<Neighbours> {
        self.predicted_neighbours(radius, context)
    }
}

/// A pattern's spacing, and the longest default distance of its curves.
pub fn scales(pattern: &Pattern, context: &Context) -> Result<(f64, f64)> {
    check_mixed(pattern, &LabelOptions::default())?;
    let (spacing, _) = labelled::arrangement(&pattern.points, pattern.dimension, context)?;
    Ok((spacing, tuning::CURVE_DISTANCES.0.end() * spacing))
}

impl Labelled {
    /// The settled defaults that only the baseline of labels has.
    pub fn own_settings(&self) -> LabelSettings {
        let widest_link = tuning::LINK_RADII[2] * self.spacing;
        LabelSettings {
            strata: self.strata_count,
            niche: self.niche,
            narrow_niche: self.niche.is_some_and(|niche| niche < widest_link),
            adjusted: self.is_adjusted(),
            few_types: self.kinds <= 3 && self.covariates.is_empty(),
            sparse: self.kinds <= tuning::FEW_KINDS && !self.packed,
        }
    }

    pub fn link_distances(&self) -> Vec<f64> {
        tuning::LINK_RADII.map(|radius| radius * self.spacing).to_vec()
    }

    fn is_testable(&self, (a, b): Pair) -> bool {
        self.classes.counts[a].min(self.classes.counts[b]) >= 2
    }

    fn types_of(&self, (a, b): Pair) -> Pair {
        let (i, j) = (self.classes.types[a], self.classes.types[b]);
        (i.min(j), i.max(j))
    }
}
