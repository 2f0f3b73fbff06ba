//! Questions about what a user has given, before any plan is made.

use ndarray::Axis;

use super::argument::{requests, Each, Sent};
use super::read::Coordinates;
use crate::input::checks::*;
use crate::numeric::context::{Context, Result};
use crate::plan::{Covariate, Pattern, Pixels, Region};
use crate::value::{record, Place, Value};

requests! {
    /// A check of input. A front end words what it finds.
    enum InputRequest<'a> {
        /// The columns that may be the coordinates, from their `names`.
        CoordinateColumns { names: &'a [String] },
        /// Which of some `frames` of coordinates to use. The first may have been `stored`.
        ChooseFrame { frames: Each<Coordinates<'a>>, stored: bool },
        /// Which of three coordinates vary within any `images`.
        VaryingAxes { coords: Coordinates<'a>, images: Option<Vec<u32>> },
        /// Whether coordinates are degrees, given their `names` and whether they are `marked` so.
        AreDegrees { coords: Coordinates<'a>, names: &'a [String], marked: bool },
        /// The rows that lie far from the rest.
        StrayPoints { coords: Coordinates<'a> },

        /// The rows of a few whole patches of points.
        SamplePatches { coords: Coordinates<'a> },
        /// What each of a table's `columns` may hide, judged on a `sample`.
        JudgeColumns { sample: Pattern, columns: Each<Covariate>, names: &'a [String] },
        /// Whether each of some columns' `names` is that of images.
        NameImages { names: &'a [String] },
        /// Whether each column of these `names`, with its distinct `labels`, marks dead stems.
        MarkDead { names: &'a [String], labels: Each<&'a [String]> },
        /// The types whose `names` look the same as another's.
        TwinTypes { names: &'a [String] },

        /// Fails unless this many `types` and reported `pairs` fit, for `labels` or not.
        CheckSize { types: usize, pairs: f64, labels: bool },

        /// The points of a `pattern` that lie on another.
        Duplicates { pattern: Pattern },
        /// Whether the points are packed, and how much of their `region` is wrongly empty.
        JudgeWindow { coords: Coordinates<'a>, region: Region },
        /// The `strata` that are not the cells that they seem.
        JudgeStrata { coords: Coordinates<'a>, strata: Vec<u32> },
        /// Two `patterns` that hold the same points, if any do.
        RepeatedPatterns { patterns: Each<Sent<'a>> },
    }
}

impl InputRequest<'_> {
    /// Carries out the check, and gives what it finds.
    pub fn answer(self, context: &Context) -> Result<Value> {
        Ok(match self {
            Self::CoordinateColumns { names } => coordinate_columns(names).into(),
            Self::ChooseFrame { frames, stored } => {
                let frames = Vec::from_iter(frames.0.into_iter().map(|frame| frame.0));
                Place(choose_frame(&frames, stored)).into()
            }
            Self::VaryingAxes { coords, images } => {
                places(varying_axes(&coords.0, images.as_deref()))
            }
            Self::AreDegrees { coords, names, marked } => {
                are_degrees([coords.0[0], coords.0[1]], marked || are_named_as_degrees(names))
                    .into()
            }
            Self::StrayPoints { coords } => places(stray_points(&coords.0)),
            Self::SamplePatches { coords } => places(sample_patches(&coords.0, context)?),
            Self::JudgeColumns { sample, columns, names } => {
                judge_columns(&sample, &columns.0, names, context)?.into()
            }
            Self::NameImages { names } => {
                Vec::from_iter(names.iter().map(|name| is_named_as_image(name))).into()
            }
            Self::MarkDead { names, labels } => {
                let each = names.iter().zip(labels.0);
                Vec::from_iter(each.map(|(name, labels)| marks_dead_stems(name, labels))).into()
            }
            Self::TwinTypes { names } => twin_types(names).into(),
            Self::CheckSize { types, pairs, labels } => {
                check_size(types, pairs, labels, context).map(|()| true)?.into()
            }
            Self::Duplicates { pattern } => find_duplicates(&pattern).into(),
            Self::JudgeWindow { coords, region } => judge_window(&coords.0, &region, context)?,
            Self::JudgeStrata { coords, strata } => {
                judge_strata(&coords.0, &strata, context)?.into()
            }
            Self::RepeatedPatterns { patterns } => repeats_among(&patterns.0),
        })
    }
}

fn places(rows: Vec<usize>) -> Value {
    Vec::from_iter(rows.into_iter().map(Place)).into()
}

fn judge_window(coordinates: &[&[f64]], region: &Region, context: &Context) -> Result<Value> {
    let Arrangement { packed, lattice } = arrangement(coordinates, context)?;
    let window = &region.window;
    let (origin, sides) = (window.used(region.origin), window.used(window.sides));
    let inside = |[across, down]: [usize; 2]| {
        let grid = Pixels::tiling(2, region.origin, window.sides, [across, 1, down]);
        region.covers(&grid).remove_axis(Axis(1))
    };
    let empty =
        empty_share(coordinates, &Extent { origin, sides, volume: window.volume() }, inside);
    let coded = places(if empty > 0.0 { coded_points(coordinates) } else { Vec::new() });
    Ok(record!(packed, lattice, empty, coded))
}

fn repeats_among(patterns: &[Sent]) -> Value {
    let types: Vec<Vec<u32>> = patterns.iter().map(|pattern| pattern.get("type")).collect();
    let coordinates = patterns.iter().map(|pattern| pattern.get::<Coordinates>("coords").0);
    let both: Vec<_> = coordinates.zip(types.iter().map(Vec::as_slice)).collect();
    Vec::from_iter(repeated_patterns(&both)).into()
}
