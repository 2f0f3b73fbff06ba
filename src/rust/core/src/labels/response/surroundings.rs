//! What all the responses of one type share: its points' counts of neighbours, and who is near
//! whom.

use std::ops::Range;

use rayon::prelude::*;

use super::edge::{Border, Extents};
use super::ResponseQuestion;
use crate::labels::sites::{Sites, Tallier};
use crate::labels::tuning::{BLOCK_POINTS, LINK_RADII, SMOOTH_REACHES};
use crate::labels::views::{Discs, Views};
use crate::numeric::context::{Context, Result};
use crate::numeric::dispatch;
use crate::numeric::pairs::Near;
use crate::numeric::simd::singles::splat;
use crate::numeric::simd::Singles;

/// A value for each point.
pub type PointValues = Vec<f32>;

/// The points of one job.
const CHUNK_POINTS: usize = 512;
const NOWHERE: u32 = u32::MAX;

/// What all the types share.
pub struct Setting<'a> {
    pub sites: &'a Sites<'a>,
    pub question: &'a ResponseQuestion,
    /// For each point of the grid: its spatial block, or its subject.
    units: Vec<u32>,
    /// Those of the smooth neighbourhoods, in the user's units.
    reaches: [f64; 3],
    edge: Border,
}

impl<'a> Setting<'a> {
    /// Distances longer than the usual ones need wider blocks and neighbourhoods to match.
    pub fn new(sites: &'a Sites<'a>, question: &'a ResponseQuestion) -> Result<Self> {
        let labelled = sites.labelled;
        let longest = question.radii[question.radii.len() - 1];
        let stretch = (longest / (LINK_RADII[2] * labelled.spacing)).max(1.0);
        let reaches = SMOOTH_REACHES.map(|reach| reach * stretch * labelled.spacing);
        sites.check_reach(reaches[2])?;
        let per_block = BLOCK_POINTS as f64 * stretch.powi(labelled.dimension as i32);
        let blocks = ((labelled.points.len() as f64 / per_block + 1e-6) as usize).clamp(4, 256);
        let units = match &question.subjects {
            Some(subjects) => sites.grid.arrange(subjects),
            None => sites.blocks(0..sites.labels.len(), blocks),
        };
        let edge = Border::new(labelled.dimension, &question.radii, labelled.spacing);
        Ok(Self { sites, question, units, reaches, edge })
    }
}

/// The points of one class that have a value. Every column is in their order.
pub struct Surroundings<'a> {
    pub setting: &'a Setting<'a>,
    /// Their places in the grid, with each stratum's together.
    pub points: Vec<u32>,
    /// For each point of the pattern, its place among these, if it has one.
    rows: Vec<u32>,
    pub strata: Vec<Range<usize>>,
    /// Runs of points that lie in one block or subject, each with that unit's number.
    pub units: Vec<(usize, Range<usize>)>,
    pub unit_count: usize,
    /// The terms that every regression has: covariates, and nearness to the tissue's edge.
    pub terms: Vec<PointValues>,
    /// By class and distance: `log(1 + count)`, and its three smooth means over the same type.
    pub counts: Vec<Vec<PointValues>>,
    pub smoothed_counts: Vec<Vec<[PointValues; 3]>>,
    /// For each point, its neighbours among these points, with their squared distances over that of
    /// the widest reach.
    alike: Vec<Vec<(u32, f32)>>,
    /// For each point, the other classes' points that touch it, as places in the pattern.
    pub touching: Vec<Vec<u32>>,
}

/// What one look around a point finds.
struct Seen {
    alike: Vec<(u32, f32)>,
    touching: Vec<u32>,
    edge: Vec<f32>,
}

impl<'a> Surroundings<'a> {
    pub fn new(
        setting: &'a Setting<'a>,
        class: usize,
        missing: &[usize],
        context: &Context,
    ) -> Result<Self> {
        let (sites, order) = (setting.sites, &setting.sites.grid.order);
        let has_value = |at: usize| missing.binary_search(&(order[at] as usize)).is_err();
        let is_own =
            |&at: &u32| sites.labels[at as usize] as usize == class && has_value(at as usize);
        let mut points: Vec<u32> = (0..order.len() as u32).filter(is_own).collect();
        points.sort_by_key(|&at| (sites.strata[at as usize], setting.units[at as usize]));
        let mut rows = vec![NOWHERE; order.len()];
        points.iter().zip(0..).for_each(|(&at, row)| rows[order[at as usize] as usize] = row);

        let mut own = Self {
            setting,
            strata: runs(&points, &sites.strata).into_iter().map(|run| run.1).collect(),
            units: runs(&points, &setting.units),
            unit_count: setting.units.iter().max().map_or(0, |&last| last as usize + 1),
            terms: sites
                .covariate_terms()
                .iter()
                .map(|term| points.iter().map(|&at| term[at as usize]).collect())
                .collect(),
            points,
            rows,
            counts: Vec::new(),
            smoothed_counts: Vec::new(),
            alike: Vec::new(),
            touching: Vec::new(),
        };
        context.afford(own.memory())?;
        let look = |near: &mut Near, &point: &u32| {
            context.proceed()?;
            Ok(dispatch!(context.simd, |_isa| own.look_around(point as usize, near)))
        };
        let seen: Vec<Seen> =
            own.points.par_iter().map_init(Near::default, look).collect::<Result<_>>()?;
        own.terms.extend(
            (0..seen[0].edge.len()).map(|at| seen.iter().map(|seen| seen.edge[at]).collect()),
        );
        (own.alike, own.touching) =
            seen.into_iter().map(|seen| (seen.alike, seen.touching)).unzip();
        own.count_neighbours(context)?;
        Ok(own)
    }

    fn memory(&self) -> f64 {
        let (sites, mut near) = (self.setting.sites, Near::default());
        let sample = self.points.iter().step_by(self.points.len().div_ceil(100).max(1));
        let sizes: Vec<usize> =
            sample.map(|&at| self.look_around(at as usize, &mut near).alike.len()).collect();
        let alike = sizes.iter().sum::<usize>() / sizes.len().max(1);
        let columns = 4 * sites.classes.count() * self.setting.question.radii.len();
        let working = 150 * rayon::current_num_threads();
        (self.points.len() * (8 * alike + 4 * (columns + working) + 150) + 200 * self.rows.len())
            as f64
    }

    /// A point's place among these, from its place in the pattern.
    pub fn row_of(&self, point: usize) -> Option<usize> {
        Some(self.rows[point] as usize).filter(|&row| row != NOWHERE as usize)
    }

    #[inline(always)]
    fn look_around(&self, point: usize, near: &mut Near) -> Seen {
        let Setting { sites, question, reaches, edge, .. } = self.setting;
        sites.gather(point, reaches[2], near);
        let (centre, spacing) = (sites.grid.point(point), sites.labelled.spacing);
        let (mut alike, mut touching, mut extents) = (Vec::new(), Vec::new(), Extents::default());
        for (&other, &square) in near.places().iter().zip(near.squares()) {
            let (other, place) = (other as usize, sites.grid.order[other as usize]);
            if sites.labels[other] == sites.labels[point] {
                alike.extend(
                    self.row_of(place as usize)
                        .map(|row| (row as u32, (square / reaches[2].powi(2)) as f32)),
                );
            } else if question.leakage && square <= (LINK_RADII[0] * spacing).powi(2) {
                touching.push(place);
            }
            if square <= edge.reach * edge.reach {
                edge.extend(&mut extents, centre, sites.grid.point(other));
            }
        }
        alike.shrink_to_fit();
        Seen { alike, touching, edge: edge.terms(&extents) }
    }

    fn count_neighbours(&mut self, context: &Context) -> Result<()> {
        let sites = self.setting.sites;
        let classes = sites.classes.count();
        let mut all = Vec::new();
        all.resize_with(classes, || (Vec::new(), Vec::new()));
        for discs in Views::within(&self.setting.question.radii).batches() {
            let of_chunk =
                |points: &[u32]| context.proceed().map(|()| tally(sites, points, &discs, context));
            let chunks: Vec<_> =
                self.points.par_chunks(CHUNK_POINTS).map(of_chunk).collect::<Result<_>>()?;
            all.par_iter_mut().enumerate().try_for_each(|(class, (counts, smoothed))| {
                let lanes: Vec<Singles> =
                    chunks.iter().flat_map(|chunk| chunk[class].iter().copied()).collect();
                let mean = lanes.iter().fold(splat(0.0), |sum, &one| sum + one)
                    / splat(lanes.len() as f32);
                let means =
                    self.smooth(&lanes.iter().map(|&one| one - mean).collect::<Vec<_>>(), context);
                counts.extend((0..discs.rows.len()).map(|at| lane(&lanes, at)));
                smoothed.extend(
                    (0..discs.rows.len()).map(|at| [0, 1, 2].map(|scale| lane(&means[scale], at))),
                );
                context.proceed()
            })?;
        }
        (self.counts, self.smoothed_counts) = all.into_iter().unzip();
        Ok(())
    }

    /// At each of three scales, the weighted mean of eight columns over each point's neighbours of
    /// its own type. One more neighbour with the value 0 steadies it.
    pub fn smooth(&self, values: &[Singles], context: &Context) -> [Vec<Singles>; 3] {
        let narrowing = SMOOTH_REACHES.map(|reach| (SMOOTH_REACHES[2] / reach).powi(2) as f32);
        let mut means = [0; 3].map(|_| Vec::with_capacity(values.len()));
        dispatch!(context.simd, |_isa| for neighbours in &self.alike {
            let (mut sums, mut totals) = ([splat(0.0); 3], [1.0; 3]);
            for &(row, square) in neighbours {
                for scale in 0..3 {
                    let weight = (1.0 - square * narrowing[scale]).max(0.0).powi(2);
                    sums[scale] = sums[scale] + values[row as usize] * splat(weight);
                    totals[scale] += weight;
                }
            }
            (0..3).for_each(|scale| means[scale].push(sums[scale] / splat(totals[scale])));
        });
        means
    }
}

/// One lane of some vectors.
pub fn lane(vectors: &[Singles], lane: usize) -> PointValues {
    vectors.iter().map(|lanes| lanes.0[lane]).collect()
}

/// By class and point, `log(1 + count)` in each disc.
fn tally(sites: &Sites, points: &[u32], discs: &Discs, context: &Context) -> Vec<Vec<Singles>> {
    let mut table = vec![vec![splat(0.0); points.len()]; sites.classes.count()];
    let mut tallier = Tallier::new(sites).without_putting_back();
    dispatch!(context.simd, |_isa| for (at, &point) in points.iter().enumerate() {
        tallier.around(
            sites,
            point as usize,
            discs,
            #[inline(always)]
            |class, _, w| table[class][at] = w,
        );
    });
    table
}

/// The runs of points that have one code, each with that code.
fn runs(points: &[u32], codes: &[u32]) -> Vec<(usize, Range<usize>)> {
    let mut end = 0;
    let with_places = |run: &[u32]| {
        end += run.len();
        (codes[run[0] as usize] as usize, end - run.len()..end)
    };
    points.chunk_by(|&a, &b| codes[a as usize] == codes[b as usize]).map(with_places).collect()
}
