//! The direct answer, which the neighbour model gives between two different types.

use super::model::{Aliases, Model, PairScore};
use super::sites::Sites;
use super::views::Views;
use super::{Labelled, Survey};
use crate::evidence::links::Pair;
use crate::evidence::PairCounts;
use crate::numeric::context::{Context, Result};

/// The neighbour model's answer.
pub struct Direct {
    /// Each score, with its view and its column among the reported pairs.
    pub scores: Vec<([usize; 2], PairScore)>,
    /// The linked pairs of types, in order.
    pub links: Vec<Pair>,
    pub aliases: Aliases,
}

impl Labelled {
    /// With the links that were given, or else those that the model finds.
    pub(super) fn direct(&self, sites: &Sites, views: &Views, context: &Context) -> Result<Direct> {
        let mut model = Model::new(sites, context)?;
        let (aliases, scorer) = match &self.links {
            None => model.find_links(context)?,
            Some(given) => {
                let mut links = self.classes.linkable();
                links.retain(|link| given.contains(link));
                model.link(links, context)?;
                Default::default()
            }
        };
        let columns = Vec::from_iter(
            (0..self.pairs.len()).filter(|&at| self.pairs[at].0 != self.pairs[at].1),
        );
        let pairs = Vec::from_iter(columns.iter().map(|&column| self.pairs[column]));
        let evidence = model.evidence(&pairs, views, scorer, context)?;
        let placed =
            |((row, at), &score): ((usize, usize), &PairScore)| ([row, columns[at]], score);
        let scores = evidence.indexed_iter().map(placed).collect();
        let mut links = Vec::from_iter(model.links().iter().map(|&link| self.types_of(link)));
        links.sort_unstable();
        Ok(Direct { scores, links, aliases })
    }

    /// Replaces the predictions between different types by those of the direct answer.
    pub fn predict_directly(&self, counts: &mut PairCounts, context: &Context) -> Result<()> {
        let PairCounts { observed, predicted, chance, r: radii } = counts;
        if !self.is_adjusted() {
            let between = predicted
                .indexed_iter_mut()
                .filter(|((_, at), _)| self.pairs[*at].0 != self.pairs[*at].1);
            between.for_each(|(place, value)| *value = chance[place]);
            return Ok(());
        }
        let direct = self.direct(&Sites::new(self, context)?, &Views::within(radii), context)?;
        for (place, score) in direct.scores {
            predicted[place] = score.summable_prediction(observed[place]);
        }
        Ok(())
    }

    /// The evidence from which a cohort chooses its links. `types` has each type's number there.
    pub fn survey(&self, types: &[usize], context: &Context) -> Result<Survey> {
        if self.classes.linkable().is_empty() {
            return Ok(Survey::default());
        }
        let sites = Sites::new(self, context)?;
        let mut survey = Model::new(&sites, context)?.survey(context)?;
        let numbered = |(i, j): Pair| (types[i], types[j]);
        survey.pairs.iter_mut().for_each(|pair| *pair = numbered(self.types_of(*pair)));
        Ok(survey)
    }
}
