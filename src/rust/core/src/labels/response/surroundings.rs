//! What all the responses of one type share: its points, their order, and the columns that count
//! their neighbours.

use std::collections::BTreeSet;
use std::ops::Range;

use rayon::prelude::*;

use super::earlier::{Earlier, Lagged};
use super::edge::{Border, Extents};
use super::kinds::{contrasts, KindColumns};
use super::{PointValues, ResponseQuestion};
use crate::labels::sites::{Sites, Tallier};
use crate::labels::tuning::{BLOCK_POINTS, BLOCK_VALUES, LINK_RADII, STRATA_BLOCK_VALUES};
use crate::labels::views::{Discs, Views};
use crate::numeric::context::{Context, Result};
use crate::numeric::dispatch;
use crate::numeric::pairs::Near;
use crate::numeric::simd::singles::{ln, splat};
use crate::numeric::simd::{Singles, Vector};

/// The points of one job.
const CHUNK_POINTS: usize = 512;
const NOWHERE: u32 = u32::MAX;

/// What all the types share.
pub struct Setting<'a> {
    pub sites: &'a Sites<'a>,
    pub question: &'a ResponseQuestion,
    edge: Border,
}

impl<'a> Setting<'a> {
    pub fn new(sites: &'a Sites<'a>, question: &'a ResponseQuestion) -> Result<Self> {
        let edge = Border::new(sites.labelled.dimension, &question.radii, sites.labelled.spacing);
        sites.check_reach(edge.reach)?;
        Ok(Self { sites, question, edge })
    }

    /// The subject of each of some `points`, or else its block. Distances longer than the usual
    /// ones need wider blocks to match.
    fn units(&self, points: &[u32]) -> Vec<u32> {
        let Self { sites, question, .. } = self;
        let places = points.iter().map(|&place| place as usize);
        if let Some(subjects) = &question.subjects {
            return places.map(|place| subjects[sites.grid.order[place] as usize]).collect();
        }
        let longest = question.radii[question.radii.len() - 1];
        let stretch = (longest / (LINK_RADII[2] * sites.labelled.spacing)).max(1.0);
        let per_block = BLOCK_POINTS as f64 * stretch.powi(sites.labelled.dimension as i32);
        let blocks = (sites.labels.len() as f64 / per_block + 1e-6) as usize;
        // What varies within a small stratum is unrelated to the next, whatever the distance.
        let strata = BTreeSet::from_iter(places.clone().map(|place| sites.strata[place])).len();
        let of_strata = strata.min(points.len() / STRATA_BLOCK_VALUES);
        sites.blocks(places, blocks.min(points.len() / BLOCK_VALUES).max(of_strata).clamp(4, 256))
    }
}

/// A term's value at each responding point.
pub struct Variable {
    pub values: PointValues,
    /// It is kept if any response is of numbers, since all of those have the same weights.
    lagged: Option<Lagged>,
}

impl Variable {
    pub fn new(values: PointValues) -> Self {
        Self { values, lagged: None }
    }

    pub fn lagged(&self) -> &Lagged {
        self.lagged.as_ref().expect("the columns were lagged for numbers")
    }
}

/// Up to three of a term's columns, which stand for all its distances when it is adjusted for.
pub fn few_of<T>(columns: &[T]) -> impl Iterator<Item = &T> {
    columns.iter().step_by(columns.len().div_ceil(3))
}

/// The points of one class that have a value. Every column is in their order.
pub struct Surroundings<'a> {
    pub setting: &'a Setting<'a>,
    /// Their places in the grid, with each stratum's together.
    pub points: Vec<u32>,
    /// For each point of the pattern, its row among these, if it has one.
    rows: Vec<u32>,
    pub strata: Vec<Range<usize>>,
    /// Runs of points that lie in one block or subject, each with that unit's number.
    pub units: Vec<(usize, Range<usize>)>,
    pub unit_count: usize,
    pub earlier: Earlier,
    /// The terms that every fit has: covariates, and nearness to the tissue's edge.
    pub terms: Vec<Variable>,
    /// `log(1 + count)` of all the neighbours. With only one class, there is none.
    pub crowding: Vec<Variable>,
    /// By class and distance, `log(1 + count)`. A conspecific question has the `kinds` instead.
    pub counts: Vec<Vec<Variable>>,
    pub kinds: Vec<KindColumns>,
    /// For each point, the other classes' points that touch it, as places in the pattern.
    pub touching: Vec<Vec<u32>>,
}

impl<'a> Surroundings<'a> {
    /// `missing` lists the class's points that have no value, in order.
    pub fn new(
        setting: &'a Setting<'a>,
        class: usize,
        missing: &[usize],
        has_numbers: bool,
        context: &Context,
    ) -> Result<Self> {
        let (sites, order) = (setting.sites, &setting.sites.grid.order);
        let has_value = |at: usize| missing.binary_search(&(order[at] as usize)).is_err();
        let is_own =
            |&at: &u32| sites.labels[at as usize] as usize == class && has_value(at as usize);
        let points = Vec::from_iter((0..order.len() as u32).filter(is_own));
        context.afford(memory(setting, points.len()))?;

        let stratum = |at: u32| sites.strata[at as usize];
        let mut sorted = Vec::from_iter(setting.units(&points).into_iter().zip(points));
        sorted.sort_by_key(|&(unit, at)| (stratum(at), unit));
        let (units, points): (Vec<u32>, Vec<u32>) = sorted.into_iter().unzip();
        let mut rows = vec![NOWHERE; order.len()];
        points.iter().zip(0..).for_each(|(&at, row)| rows[order[at as usize] as usize] = row);
        let strata = runs(&Vec::from_iter(points.iter().map(|&at| stratum(at))));
        let strata = Vec::from_iter(strata.into_iter().map(|run| run.1));

        let own = |term: &Vec<f32>| points.iter().map(|&at| term[at as usize]).collect();
        let mut surroundings = Self {
            setting,
            earlier: in_order(sites, &points, &strata, context)?,
            terms: sites.covariate_terms().iter().map(own).map(Variable::new).collect(),
            unit_count: units.iter().max().map_or(0, |&last| last as usize + 1),
            units: runs(&units),
            points,
            rows,
            strata,
            crowding: Vec::new(),
            counts: Vec::new(),
            kinds: Vec::new(),
            touching: Vec::new(),
        };
        surroundings.look_around(context)?;
        surroundings.count_neighbours(class, context)?;
        if has_numbers {
            surroundings.lag_all(context)?;
        }
        Ok(surroundings)
    }

    /// A point's row among these, from its place in the pattern.
    pub fn row_of(&self, point: usize) -> Option<usize> {
        Some(self.rows[point] as usize).filter(|&row| row != NOWHERE as usize)
    }

    /// Some columns, lagged for points whose weights are all 1.
    pub fn unweighted(&self, columns: &[&[f32]], context: &Context) -> Vec<Lagged> {
        self.earlier.lagged(columns, &vec![1.0; self.points.len()], context)
    }

    /// Makes some columns keep that.
    pub fn lag(&self, columns: &mut [&mut Variable], context: &Context) {
        let values = Vec::from_iter(columns.iter().map(|column| column.values.as_slice()));
        let lagged = self.unweighted(&values, context);
        columns.iter_mut().zip(lagged).for_each(|(column, lagged)| column.lagged = Some(lagged));
    }

    fn lag_all(&mut self, context: &Context) -> Result<()> {
        use std::mem::take;
        let (mut terms, mut crowding) = (take(&mut self.terms), take(&mut self.crowding));
        let (mut counts, mut kinds) = (take(&mut self.counts), take(&mut self.kinds));
        let mut all = Vec::from_iter(terms.iter_mut().chain(&mut crowding));
        all.extend(counts.iter_mut().flatten());
        all.extend(kinds.iter_mut().flat_map(|kind| kind.tested.iter_mut().chain(&mut kind.given)));
        all.par_chunks_mut(Singles::WIDTH)
            .try_for_each(|batch| context.proceed().map(|()| self.lag(batch, context)))?;
        (self.terms, self.crowding, self.counts, self.kinds) = (terms, crowding, counts, kinds);
        Ok(())
    }

    /// Finds the terms of the edge, and the points that touch.
    fn look_around(&mut self, context: &Context) -> Result<()> {
        let Setting { sites, question, edge } = self.setting;
        let contact = (LINK_RADII[0] * sites.labelled.spacing).powi(2);
        let look = |near: &mut Near, &point: &u32| {
            context.proceed()?;
            let (point, mut touching, mut extents) =
                (point as usize, Vec::new(), Extents::default());
            dispatch!(context.simd, |_isa| {
                sites.gather(point, edge.reach, near);
                for (&other, &square) in near.places().iter().zip(near.squares()) {
                    let other = other as usize;
                    edge.extend(&mut extents, sites.grid.point(point), sites.grid.point(other));
                    let differs = || sites.labels[other] != sites.labels[point];
                    if question.leakage && square <= contact && differs() {
                        touching.push(sites.grid.order[other]);
                    }
                }
            });
            Ok((edge.terms(&extents), touching))
        };
        let edges: Vec<Vec<f32>>;
        (edges, self.touching) =
            self.points.par_iter().map_init(Near::default, look).collect::<Result<_>>()?;
        let term = |at: usize| Variable::new(edges.iter().map(|terms| terms[at]).collect());
        self.terms.extend((0..edges[0].len()).map(term));
        Ok(())
    }

    fn count_neighbours(&mut self, own: usize, context: &Context) -> Result<()> {
        let Setting { sites, question, .. } = self.setting;
        let counted = if question.conspecific { own..own + 1 } else { 0..sites.classes.count() };
        let mut counts = vec![Vec::<PointValues>::new(); counted.len() + 1];
        for discs in Views::within(&question.radii).batches() {
            let of_chunk = |points: &[u32]| {
                context.proceed().map(|()| tally(sites, points, &counted, &discs, context))
            };
            let chunks: Vec<_> =
                self.points.par_chunks(CHUNK_POINTS).map(of_chunk).collect::<Result<_>>()?;
            counts.par_iter_mut().enumerate().for_each(|(slot, columns)| {
                let lanes = || chunks.iter().flat_map(|chunk| &chunk[slot]);
                columns.extend((0..discs.rows.len()).map(|at| lanes().map(|x| x.0[at]).collect()));
            });
        }
        let all = counts.pop().unwrap();
        if question.conspecific {
            self.kinds = contrasts(&counts[0], &all);
            return Ok(());
        }
        if sites.classes.occupied() > 1 {
            self.crowding = few_of(&all).cloned().map(Variable::new).collect();
        }
        let columns = |values: Vec<PointValues>| values.into_iter().map(Variable::new).collect();
        self.counts = counts.into_iter().map(columns).collect();
        Ok(())
    }
}

/// The bytes that this many responding points need.
fn memory(setting: &Setting, points: usize) -> f64 {
    let Setting { sites, question, .. } = setting;
    let counted = if question.conspecific { 6 } else { sites.classes.count() + 1 };
    let columns = 6 * (counted * question.radii.len() + sites.terms.len() + 6);
    let working = 300 * rayon::current_num_threads();
    (points * (4 * (columns + working) + 500) + 20 * sites.labels.len()) as f64
}

fn in_order(
    sites: &Sites,
    points: &[u32],
    strata: &[Range<usize>],
    context: &Context,
) -> Result<Earlier> {
    let of_place = |&place: &u32| (sites.grid.point(place as usize), sites.draws[place as usize]);
    let (points, draws): (Vec<_>, Vec<_>) = points.iter().map(of_place).unzip();
    let codes =
        Vec::from_iter((0..).zip(strata).flat_map(|(code, run)| run.clone().map(move |_| code)));
    Earlier::new(&points, &draws, &codes, sites.labelled.spacing, context)
}

/// `log(1 + count)` in each disc around each point, for each `counted` class and then for them all.
fn tally(
    sites: &Sites,
    points: &[u32],
    counted: &Range<usize>,
    discs: &Discs,
    context: &Context,
) -> Vec<Vec<Singles>> {
    let mut table = vec![vec![splat(0.0); points.len()]; counted.len() + 1];
    let mut tallier = Tallier::new(sites).without_self_inclusion();
    dispatch!(context.simd, |_isa| for (at, &point) in points.iter().enumerate() {
        let mut all = splat(1.0);
        tallier.around(
            sites,
            point as usize,
            discs,
            #[inline(always)]
            |class, count| {
                all = all + count;
                if counted.contains(&class) {
                    table[class - counted.start][at] = (count + splat(1.0)).map(ln);
                }
            },
        );
        table[counted.len()][at] = all.map(ln);
    });
    table
}

/// The runs of equal `codes`, each with its code.
fn runs(codes: &[u32]) -> Vec<(usize, Range<usize>)> {
    let mut end = 0;
    let with_places = |run: &[u32]| {
        end += run.len();
        (run[0] as usize, end - run.len()..end)
    };
    codes.chunk_by(|a, b| a == b).map(with_places).collect()
}
