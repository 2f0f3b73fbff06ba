//! The door for values as responses to neighbours.

use super::{Adjusted, Covariate, LabelOptions, Pattern, ResponseQuestion, Responses};
use crate::evidence::Adjustment;
use crate::input::Question;
use crate::labels::response::{Effect, Response, ResponseFamily, KINDS};
use crate::labels::{Labelled, ENOUGH_VALUES};
use crate::numeric::context::{Context, Result};
use crate::numeric::geometry::{axes, bounds};
use crate::value::{as_record, as_rows, Place};

/// A row for each response, type and neighbouring type, with the last varying fastest.
pub struct Effects {
    /// The effects that are adjusted for crowding and the other neighbouring types.
    pub partial: Vec<ResponseRow>,
    /// The effects with no other type adjusted for.
    pub ordinary: Vec<ResponseRow>,
    /// The distances within which neighbours were counted.
    pub r: Vec<f64>,
    /// The side of the cube that a typical point has to itself.
    pub spacing: f64,
    /// For each response, whether it was modelled as two outcomes.
    pub binary: Vec<bool>,
    /// For a conspecific question, the names among which `near` counts.
    pub kinds: Option<Vec<&'static str>>,
}

as_record!(Effects: partial, ordinary, r, spacing, binary, kinds);
as_record!(Adjusted: neighbours, values, fitted);

/// What one neighbouring type does to a response. Its numbers are NaN if it was not tested.
pub struct ResponseRow {
    /// The place of the response among those that were given.
    pub response: Place,
    /// The type that responds. There is none in a row that is the mean over the types.
    pub of: Option<Place>,
    /// The neighbouring type, or for a conspecific question the kind.
    pub near: Place,
    /// The change in the mean, the log odds or the log rate when one plus the neighbours doubles.
    pub effect: f64,
    /// The lower end of its 95% interval.
    pub lower: f64,
    /// The upper end of that interval.
    pub upper: f64,
    /// The distance at which it is clearest.
    pub r_peak: f64,
    /// The p-value, which allows for all the distances.
    pub p: f64,
    /// The p-value that also allows for the number of rows.
    pub p_adjusted: f64,
    /// Whether `p_adjusted` is at most the level.
    pub edge: bool,
    /// The evidence at `r_peak`, as a standard normal deviation.
    pub deviation: f64,
    /// The number of points that have a value.
    pub n: usize,
    /// Whether the neighbouring type's own values are far higher.
    pub leaky: bool,
}

as_rows!(ResponseRow: response, of, near, effect, lower, upper, r_peak, p, p_adjusted, edge,
    deviation, n, leaky);

/// A question about some responses, with every default settled.
pub struct ResponsePlan<'a> {
    labelled: Labelled,
    responses: Responses<'a>,
    question: ResponseQuestion,
}

impl<'a> ResponsePlan<'a> {
    /// `images` has a code for each point, if they lie in several. An empty list in the `question`
    /// stands for its default: the types that have enough points, all the types, and the distances
    /// at which labels are tested.
    pub fn new(
        mut pattern: Pattern,
        images: Option<Vec<u32>>,
        mut options: LabelOptions,
        responses: Responses<'a>,
        mut question: ResponseQuestion,
        context: &Context,
    ) -> Result<Self> {
        if let Some(images) = images {
            set_apart(&mut pattern, &images, question.radii.last().copied().unwrap_or(0.0));
            options.covariates.push(Covariate::Classes(images));
        }
        let types = pattern.types.iter().max().map_or(0, |&last| last as usize + 1);
        let pattern = match question.conspecific {
            true => pattern.with_weights_in_one_unit(),
            false => pattern.with_relative_weights(types),
        };
        let all = Question { pairs: Vec::new(), adjusters: vec![true; types] };
        // However small the strata are, a value responds to the neighbours beyond them too.
        let labelled =
            Labelled { confined: false, ..Labelled::new(pattern, options, &all, context)? };
        let count = |at: usize| labelled.classes.counts[labelled.classes.of_type[at]];
        if question.of.is_empty() {
            question.of = (0..types).filter(|&at| count(at) >= ENOUGH_VALUES).collect();
        }
        if question.near.is_empty() {
            question.near = (0..if question.conspecific { KINDS.len() } else { types }).collect();
        }
        if question.radii.is_empty() {
            question.radii = labelled.link_distances();
        }
        Ok(Self { labelled, responses, question })
    }

    /// A row is an edge if its adjusted p-value is at most `alpha`.
    pub fn effects(
        &self,
        alpha: f64,
        adjustment: Adjustment,
        context: &Context,
    ) -> Result<Effects> {
        let mut found = self.labelled.responses(&self.responses, &self.question, context)?;
        for of_types in found.iter_mut().filter(|_| self.question.conspecific) {
            of_types.push(Response::mean(of_types, self.question.radii.len()));
        }
        let table = |effects: fn(&Response) -> &[Option<Effect>]| {
            let sizes = [found.len(), found[0].len(), self.question.near.len()];
            let row = |(response, of, near): (usize, usize, usize)| {
                let of_type = &found[response][of];
                self.row([response, of, near], of_type, effects(of_type)[near])
            };
            let mut rows: Vec<ResponseRow> = ndarray::indices(sizes).into_iter().map(row).collect();
            let p: Vec<f64> = rows.iter().map(|row| row.p).collect();
            for (row, adjusted) in rows.iter_mut().zip(adjustment.of(&p, context)?) {
                (row.p_adjusted, row.edge) = (adjusted, adjusted <= alpha);
            }
            Ok(rows)
        };
        Ok(Effects {
            partial: table(|response| &response.partial)?,
            ordinary: table(|response| &response.ordinary)?,
            r: self.question.radii.clone(),
            spacing: self.labelled.spacing,
            binary: self
                .responses
                .families
                .iter()
                .map(|&one| one == ResponseFamily::Outcomes)
                .collect(),
            kinds: self.question.conspecific.then(|| KINDS.to_vec()),
        })
    }

    fn row(&self, places: [usize; 3], found: &Response, effect: Option<Effect>) -> ResponseRow {
        let ([response, of, near], question) = (places, &self.question);
        let number = |value: fn(Effect) -> f64| effect.map_or(f64::NAN, value);
        ResponseRow {
            response: Place(response),
            of: question.of.get(of).copied().map(Place),
            near: Place(question.near[near]),
            effect: number(|effect| effect.size),
            lower: number(|effect| effect.interval[0]),
            upper: number(|effect| effect.interval[1]),
            r_peak: effect.map_or(f64::NAN, |effect| question.radii[effect.radius]),
            p: number(|effect| effect.p),
            p_adjusted: f64::NAN,
            edge: false,
            deviation: number(|effect| effect.deviation),
            n: found.points,
            leaky: found.leaky[near],
        }
    }

    /// For the first response and the first types of the question, at the distance of this number.
    /// Unless it is `partial`, no other type is adjusted for.
    pub fn adjusted_values(
        &self,
        radius: usize,
        partial: bool,
        context: &Context,
    ) -> Result<Adjusted> {
        self.labelled.adjusted_values(&self.responses, &self.question, radius, partial, context)
    }
}

/// Lays the images in a row, too far apart for any neighbourhood to span two.
fn set_apart(pattern: &mut Pattern, images: &[u32], longest: f64) {
    let mut members = vec![Vec::new(); images.iter().max().map_or(0, |&last| last as usize + 1)];
    images
        .iter()
        .zip(&pattern.points)
        .for_each(|(&image, point)| members[image as usize].push(point));
    let boxes: Vec<_> = members.into_iter().map(|points| bounds(points.into_iter())).collect();
    let widest = boxes.iter().flat_map(|(_, sides)| *sides).fold(0.0, f64::max);
    let (along, step) = (axes(pattern.dimension)[0], 4.0 * (widest + longest));
    for (point, &image) in pattern.points.iter_mut().zip(images) {
        (0..3).for_each(|axis| point[axis] -= boxes[image as usize].0[axis]);
        point[along] += step * f64::from(image);
    }
}
