//! The door for values as responses to neighbours.

use super::{Adjusted, Covariate, LabelOptions, Pattern, Response, ResponseQuestion, Responses};
use crate::context::{Context, Result};
use crate::labels::{Labelled, ENOUGH_VALUES};
use crate::partial::Question;
use crate::window::{axes, bounds};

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
        let all = Question { pairs: Vec::new(), adjusters: vec![true; types] };
        let labelled = Labelled::new(pattern, options, &all, context)?;
        let count = |at: usize| labelled.classes.counts[labelled.classes.of_type[at]];
        if question.of.is_empty() {
            question.of = (0..types).filter(|&at| count(at) >= ENOUGH_VALUES).collect();
        }
        if question.near.is_empty() {
            question.near = (0..types).collect();
        }
        if question.radii.is_empty() {
            question.radii = labelled.settings().test_distances;
        }
        Ok(Self { labelled, responses, question })
    }

    /// With its defaults filled in.
    pub fn question(&self) -> &ResponseQuestion {
        &self.question
    }

    /// The side of the cube that a typical point has to itself.
    pub fn spacing(&self) -> f64 {
        self.labelled.spacing
    }

    /// By response, and then by the type that it is of.
    pub fn effects(&self, context: &Context) -> Result<Vec<Vec<Response>>> {
        self.labelled.responses(&self.responses, &self.question, context)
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
