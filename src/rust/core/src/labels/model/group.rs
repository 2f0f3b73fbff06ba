//! The regression of one group of classes: which terms it has, and how they are fitted.
//!
//! A point chooses among the classes of its own group. Conditioning on the group is exact in a
//! logit model, so the cost for each point stops growing with the number of classes.

use std::ops::Range;

use ndarray::{s, Array2};
use rayon::prelude::*;

use super::columns::{Column, Columns, Measure};
use super::logit::{row_mut, Chunk, LogOdds, Logit, Term};
use super::sample::Sample;
use crate::evidence::links::Pair;
use crate::labels::sites::Sites;
use crate::labels::tuning::{INTERCEPT_PRECISION, NICHE_TYPES, PRECISION};
use crate::numeric::context::{Context, Result};
use crate::numeric::dispatch;
use crate::numeric::simd::singles::update;

/// The most points in a chunk.
const CHUNK_POINTS: usize = 256;

/// The offset of a class in a stratum that has none of it.
const LOG_OF_NONE: f32 = -40.0;

/// What a link takes from its source. The wide share is last, as a niche has it already.
const LINK_MEASURES: [Measure; 5] = [
    Measure::Count,
    Measure::LogCount,
    Measure::NarrowShare,
    Measure::MiddleShare,
    Measure::WideShare,
];

/// What a class takes from its own neighbours. A link of two classes is much the same model as one
/// class's repelling all the rest, less its own terms. So those must have all a link's measures, or
/// the false links would fit better than the true one.
fn own_measures() -> impl Iterator<Item = Measure> {
    LINK_MEASURES.into_iter().chain([Measure::Touching])
}

pub struct Group<'a> {
    sites: &'a Sites<'a>,
    pub classes: Range<usize>,
    /// The classes that are in a scored pair with one of those, in order.
    pub sources: Vec<u32>,
    pub logit: Logit,
    /// Of the penalised information, at the fit.
    pub inverse: Array2<f64>,
    /// What each row of a chunk's columns holds.
    columns: Vec<Column>,
    /// The terms that every model has, each as its class and column.
    unlinked: Vec<(usize, Column)>,
}

impl<'a> Group<'a> {
    /// The fit without links, to the sample's `members` in each block.
    pub fn new(
        sites: &'a Sites<'a>,
        classes: Range<usize>,
        sources: Vec<u32>,
        members: &[Vec<u32>],
        sample: &Sample,
        context: &Context,
    ) -> Result<Self> {
        let mut chunks = Vec::new();
        for (block, points) in members.iter().enumerate() {
            let size = points.len().div_ceil(points.len().div_ceil(CHUNK_POINTS).max(1)).max(1);
            chunks.extend(
                points.chunks(size).map(|points| bare_chunk(sites, &classes, block, points)),
            );
        }
        let shares = sites.shares.slice(s![.., classes.clone()]);
        let offsets = shares.mapv(|share| libm::logf(share).max(LOG_OF_NONE));
        let thinning = classes.clone().map(|class| sample.shares[class].ln() as f32).collect();
        let mut group = Self {
            sites,
            unlinked: classes.clone().flat_map(|class| first_terms(sites, class)).collect(),
            classes,
            sources,
            logit: Logit::new(chunks, offsets, thinning),
            inverse: Array2::zeros((0, 0)),
            columns: Vec::new(),
        };
        let first = group.unlinked.iter().map(|term| term.1);
        group.add_columns(first.chain([Column::InclusiveValue]).collect(), context)?;
        if sites.classes.use_neighbours() {
            group.logit.fit(group.terms(&group.unlinked), context)?;
            group.add_inclusive_value(context);
        }
        group.link(&[], context)?;
        Ok(group)
    }

    /// Gives each class one more term: the inclusive value of a nested logit, `log(sum of odds)`.
    /// Types differ in how readily they yield a place that others want.
    fn add_inclusive_value(&mut self, context: &Context) {
        let row = self.row_of(Column::InclusiveValue);
        let (predictor, chunks) = (&self.logit.predictor, &mut self.logit.chunks);
        let each: Vec<_> =
            chunks.par_iter().map(|chunk| inclusive_values(predictor, chunk, context)).collect();
        let total: f64 = each.iter().flatten().map(|&value| f64::from(value)).sum();
        let mean = (total / each.iter().flatten().count().max(1) as f64) as f32;
        for (chunk, values) in chunks.iter_mut().zip(each) {
            update(row_mut(&mut chunk.columns, row), &values, |_, value| value - mean);
        }
        let active = self.classes.clone().filter(|&class| self.sites.classes.is_active(class));
        self.unlinked.extend(active.map(|class| (class, Column::InclusiveValue)));
    }

    /// Fits the model that has these links, unless it is the one that is fitted.
    pub fn link(&mut self, links: &[Pair], context: &Context) -> Result<()> {
        let mut wanted = self.unlinked.clone();
        wanted.extend(links.iter().flat_map(|&link| self.terms_of(link)));
        self.add_columns(wanted.iter().map(|term| term.1).collect(), context)?;
        let terms = self.terms(&wanted);
        if terms != self.logit.predictor.terms {
            self.logit.fit(terms, context)?;
            self.inverse = self.logit.settle(context)?;
        }
        Ok(())
    }

    pub fn chunks(&self) -> &[Chunk] {
        &self.logit.chunks
    }

    /// A class's place among the sources.
    pub fn place_of_source(&self, class: usize) -> Option<usize> {
        // Most often every class is one.
        let is_in_place = self.sources.get(class) == Some(&(class as u32));
        is_in_place.then_some(class).or_else(|| self.sources.binary_search(&(class as u32)).ok())
    }

    /// The ends of a pair that are in this group, each with the other end.
    pub fn ends(&self, (a, b): Pair) -> impl Iterator<Item = (usize, usize)> + '_ {
        [(a, b), (b, a)].into_iter().filter(|(owner, _)| self.classes.contains(owner))
    }

    fn terms_of(&self, link: Pair) -> Vec<(usize, Column)> {
        let in_niche = usize::from(self.sites.labelled.niche.is_some());
        let measures = &LINK_MEASURES[..LINK_MEASURES.len() - in_niche];
        let of_end =
            |(owner, source)| measures.iter().map(move |&of| (owner, Column::Of(source, of)));
        self.ends(link).flat_map(of_end).collect()
    }

    /// The places of a fitted link's terms among all the terms.
    pub fn places_of(&self, link: Pair) -> Vec<usize> {
        let fitted = &self.logit.predictor.terms;
        let place = |term: &Term| fitted.iter().position(|other| other == term).unwrap();
        self.terms(&self.terms_of(link)).iter().map(place).collect()
    }

    fn terms(&self, wanted: &[(usize, Column)]) -> Vec<Term> {
        let term = |&(class, column): &(usize, Column)| {
            let owner = class - self.classes.start;
            // Adding to every intercept changes nothing, so one may be held firmly.
            let free = column == Column::One && owner > 0;
            let precision = if free { INTERCEPT_PRECISION } else { PRECISION };
            Term { owner, column: self.row_of(column), precision }
        };
        wanted.iter().map(term).collect()
    }

    fn row_of(&self, column: Column) -> usize {
        self.columns.iter().position(|&other| other == column).unwrap()
    }

    /// Works out those of the columns that the chunks lack.
    fn add_columns(&mut self, mut wanted: Vec<Column>, context: &Context) -> Result<()> {
        wanted.sort_unstable();
        wanted.dedup();
        wanted.retain(|column| !self.columns.contains(column));
        if wanted.is_empty() {
            return Ok(());
        }
        let columns = Columns::new(self.sites, &wanted);
        self.logit.chunks.par_iter_mut().try_for_each(|chunk| {
            let added = columns.at(&chunk.points, context)?;
            let shape = (chunk.columns.nrows() + added.nrows(), chunk.points.len());
            let values = [&chunk.columns, &added].map(|table| table.as_slice().unwrap()).concat();
            chunk.columns = Array2::from_shape_vec(shape, values).unwrap();
            Ok(())
        })?;
        self.columns.extend(wanted);
        Ok(())
    }
}

/// The terms of a class before there is any inclusive value or link.
fn first_terms(sites: &Sites, class: usize) -> Vec<(usize, Column)> {
    let classes = sites.classes;
    let mut columns = vec![Column::One];
    if classes.is_active(class) {
        columns.push(Column::Crowding);
        columns.extend((0..sites.terms.len()).map(Column::Own));
        if classes.use_neighbours() {
            columns.extend(own_measures().map(|measure| Column::Of(class, measure)));
        }
        if sites.labelled.niche.is_some() {
            let sources = 0..classes.count().min(NICHE_TYPES);
            columns.extend(sources.map(|source| Column::Of(source, Measure::NicheShare)));
        }
    }
    columns.into_iter().map(|column| (class, column)).collect()
}

/// A chunk of these points, with no columns yet.
fn bare_chunk(sites: &Sites, classes: &Range<usize>, block: usize, points: &[u32]) -> Chunk {
    let at_points = |values: &[u32], less: usize| {
        points.iter().map(|&point| values[point as usize] as usize - less).collect()
    };
    Chunk {
        block,
        points: points.to_vec(),
        labels: at_points(&sites.labels, classes.start),
        strata: at_points(&sites.strata, 0),
        columns: Array2::zeros((0, points.len())),
        probabilities: Array2::zeros((0, points.len())),
    }
}

fn inclusive_values(predictor: &LogOdds, chunk: &Chunk, context: &Context) -> Vec<f32> {
    dispatch!(context.simd, |_isa| Chunk::normalise(&mut predictor.log_odds(chunk)))
}
