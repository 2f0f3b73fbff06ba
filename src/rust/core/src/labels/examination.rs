//! The tests of labels: ordinary, partial and direct.

use std::sync::OnceLock;

use ndarray::{Array2, Axis};
use rayon::prelude::*;

use super::contact::contacts;
use super::counted::Counted;
use super::covariates::crossed_strata;
use super::model::Aliases;
use super::ordinary::Ordinary;
use super::partial::Partial;
use super::sites::Sites;
use super::views::Views;
use super::Labelled;
use crate::evidence::links::Pair;
use crate::evidence::{
    Adjuster, CurveEvidence, Evidence, Examination, Partner, Subject, Test, Tests,
};
use crate::input::{Covariate, Readout};
use crate::numeric::context::{Context, Result};
use crate::numeric::special::{ratio, signed_ratio};

/// A pattern of labels with its pairs counted.
pub struct LabelExamination<'a> {
    labelled: &'a Labelled,
    radii: Vec<f64>,
    counted: Counted<'a>,
    sites: Sites<'a>,
    /// The ordinary test of every column, once it is needed.
    ordinary: OnceLock<Test>,
}

impl<'a> LabelExamination<'a> {
    pub fn new(labelled: &'a Labelled, readout: &Readout, context: &Context) -> Result<Self> {
        let counted =
            Counted::new(labelled, &Views::new(readout, labelled.spacing, context)?, context)?;
        let sites = context.timed("sorting", || Sites::new(labelled, context))?;
        let (radii, ordinary) = (readout.radii.clone(), OnceLock::new());
        Ok(Self { labelled, radii, counted, sites, ordinary })
    }

    fn ordinary(&self, context: &Context) -> Result<&Test> {
        if let Some(test) = self.ordinary.get() {
            return Ok(test);
        }
        let (counts, columns) =
            (&self.counted.ordinary, Vec::from_iter(0..self.labelled.pairs.len()));
        let blocks = self.sites.blocks(0..self.sites.labels.len(), self.labelled.blocks);
        let blocks = self.sites.grid.restore(&blocks);
        let test = context
            .timed("ordinary", || counts.test(&columns, &counts.chance, &blocks, None, context))?;
        Ok(self.ordinary.get_or_init(|| test))
    }

    /// For each covariate that is a factor, the pairs that it explains alone, by view and column.
    fn explained_by_factors(&self, context: &Context) -> Result<Vec<(Adjuster, Array2<f64>)>> {
        let (labelled, plain) = (self.labelled, &self.counted.ordinary);
        let of_factor = |(place, factor): (usize, &Covariate)| {
            let strata = crossed_strata(&labelled.strata, [factor]);
            let within = Ordinary::new(labelled, &strata, &plain.views, context)?;
            Ok((Adjuster::Covariate(place), within.chance - &plain.chance))
        };
        let covariates = labelled.covariates.iter().enumerate();
        covariates.filter(|one| matches!(one.1, Covariate::Classes(_))).map(of_factor).collect()
    }
}

impl Examination for LabelExamination<'_> {
    fn direct(&self, context: &Context) -> Result<Evidence> {
        let (labelled, counts) = (self.labelled, &self.counted.ordinary);
        let ordinary = self.ordinary(context)?.clone();
        let (mut adjusted, mut aliases, mut links) =
            (ordinary.clone(), Aliases::default(), Vec::new());
        if labelled.is_adjusted() {
            let direct = labelled.direct(&self.sites, &counts.views, context)?;
            for (place, score) in direct.scores {
                adjusted.tallies[place] = score.finding(counts.observed[place]);
            }
            (aliases, links) = (direct.aliases, direct.links);
        }
        let subject = |(&(i, j), &pair): (&Pair, &Pair)| Subject {
            i,
            j: Partner::Type(j),
            testable: i != j && labelled.is_testable(pair),
            alias: aliases.likest(pair).map(|other| labelled.types_of(other)),
        };
        let subjects = labelled.asked.iter().zip(&labelled.pairs).map(subject).collect();
        Ok(Evidence { tests: Tests { adjusted, ordinary }, subjects, links })
    }

    fn near(&self, rows: &[[usize; 2]], context: &Context) -> Result<Vec<[[f64; 2]; 2]>> {
        let (contacts, classes) =
            (contacts(&self.sites, &self.radii, context)?, &self.labelled.classes);
        let of_pair = |(&(i, j), rows): (&Pair, &[usize; 2])| {
            let (a, b) = (classes.of_type[i], classes.of_type[j]);
            let share = |row: usize, a: usize, b| {
                let place = self.labelled.places.of((a, b));
                ratio(contacts[[place, usize::from(a > b), row]].into(), classes.counts[a] as f64)
            };
            rows.map(|row| [share(row, a, b), share(row, b, a)])
        };
        Ok(self.labelled.asked.iter().zip(rows).map(of_pair).collect())
    }

    fn curves(&self, chosen: &[(usize, usize)], context: &Context) -> Result<CurveEvidence> {
        let columns: Vec<usize> = chosen.iter().map(|one| one.0).collect();
        let all = self.ordinary(context)?;
        let ordinary = Test {
            tallies: all.tallies.select(Axis(1), &columns),
            angles: all.angles.select(Axis(1), &columns),
        };
        let (plain, counts) = (&self.counted.ordinary, self.counted.adjusted());
        let pairs: Vec<Pair> = columns.iter().map(|&column| self.labelled.pairs[column]).collect();
        let partial = Partial::new(&self.sites, &pairs, context)?;
        let count = self.labelled.partial_blocks;
        let blocks = self.sites.blocks(0..self.sites.labels.len(), count);
        let explained = partial.explained(counts, &blocks, count, context)?;
        let blocks = self.sites.grid.restore(&blocks);
        let adjusted = counts.test(&columns, &plain.chance, &blocks, Some(&explained), context)?;

        let factors = self.explained_by_factors(context)?;
        let explainer = |(&(column, row), &pair): (&(usize, usize), &Pair)| {
            context.proceed()?;
            let excess = plain.observed[[row, column]] - plain.chance[[row, column]];
            let mut each = partial.explained_by_each(pair, row, &explained);
            each.extend(factors.iter().map(|(factor, pairs)| (*factor, pairs[[row, column]])));
            let share = |(adjuster, pairs)| (adjuster, signed_ratio(pairs, excess));
            Ok(Adjuster::foremost(each.into_iter().map(share)))
        };
        let explainers = chosen.par_iter().zip(&pairs).map(explainer).collect::<Result<_>>()?;
        Ok(CurveEvidence { tests: Tests { adjusted, ordinary }, explainers })
    }
}
