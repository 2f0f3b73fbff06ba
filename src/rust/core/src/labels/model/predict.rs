//! `Q`: the sum over all the points of one class's probability times another's count.
//!
//! It is averaged over the pair's two ends. A linked pair has its own terms switched off. Each
//! class's probabilities are scaled to its total weight, which a fit to a sample only estimates.

use ndarray::{s, Array1, Array2, Array3, Axis};
use rayon::prelude::*;

use super::group::{Group, CHUNK_POINTS};
use super::switch::Switch;
use super::Model;
use crate::evidence::links::Pair;
use crate::labels::sites::{Binner, Sites};
use crate::labels::views::Views;
use crate::numeric::context::{merge_in_order, Context, Result};
use crate::numeric::dispatch;
use crate::numeric::pairs::Bins;
use crate::numeric::special::ratio;

/// The chunks that one job sums.
const JOB_CHUNKS: usize = 32;

impl Model<'_> {
    /// By view and pair.
    pub fn predicted_pairs(
        &self,
        pairs: &[Pair],
        views: &Views,
        context: &Context,
    ) -> Result<Array2<f64>> {
        let classes = self.sites.classes;
        let table = 8.0 * (views.edges.len() * classes.count() * classes.groups[0].len()) as f64;
        context.afford(self.memory() + 4.0 * rayon::current_num_threads() as f64 * table)?;
        let bins = views.bins();
        let of_group = |_: &mut (), group: &Group| {
            let predictor = GroupPrediction::new(self, group, pairs, context);
            if predictor.sources.is_empty() {
                return Ok(Vec::new());
            }
            let sums = predictor.sums(&bins, context)?;
            let mut parts = Vec::new();
            for (at, &pair) in pairs.iter().enumerate() {
                let share = if pair.0 == pair.1 { 1.0 } else { 0.5 };
                let of_end = |end| (at, views.weights.dot(&predictor.by_bin(&sums, end)) * share);
                parts.extend(group.ends(pair).map(of_end));
            }
            Ok(parts)
        };
        let mut predicted = Array2::zeros((views.count(), pairs.len()));
        let merge = |parts: Vec<(usize, Array1<f64>)>| {
            parts.iter().for_each(|(at, part)| predicted.column_mut(*at).scaled_add(1.0, part));
        };
        merge_in_order(&self.groups, || (), of_group, merge)?;
        Ok(predicted.mapv_into(|pairs: f64| pairs.max(0.0)))
    }

    /// At every point, the probability of the class `owner`, without its link to `source`.
    pub fn probabilities(
        &self,
        owner: usize,
        source: usize,
        context: &Context,
    ) -> Result<Vec<f32>> {
        let group = &self.groups[self.sites.classes.group_of(owner)];
        let predictor =
            GroupPrediction::new(self, group, &[(owner.min(source), owner.max(source))], context);
        let row = predictor.row_of((owner, source));
        let of_chunk =
            |points: &[u32]| Ok(predictor.probabilities(points, context)?.column(row).to_vec());
        let members = predictor.members();
        let each: Vec<_> = members.par_chunks(CHUNK_POINTS).map(of_chunk).collect::<Result<_>>()?;
        let mut all = vec![0.0; self.sites.labels.len()];
        members.iter().zip(each.concat()).for_each(|(&point, p)| all[point as usize] = p as f32);
        Ok(all)
    }
}

/// One group's predictions for some pairs. Its *rows* of probabilities are those of the group's
/// classes, and then one for each end of each switch.
struct GroupPrediction<'a> {
    sites: &'a Sites<'a>,
    group: &'a Group<'a>,
    switches: Vec<Switch>,
    /// The classes whose counts are needed, and each class's place among them.
    sources: Vec<usize>,
    slots: Vec<Option<usize>>,
    /// For each source, the owners that have a row of their own for it, with those rows.
    switched: Vec<Vec<(usize, usize)>>,
    rows: usize,
}

/// Sums over a group's points, each times its weight.
struct Totals {
    /// By bin, source and owner: the probability times the count.
    pairs: Array3<f64>,
    /// By bin and owner: the part of that in which a point was put back beside itself.
    selves: Array2<f64>,
    /// By row, the probability, and by owner, the weight of its points.
    expected: Array1<f64>,
    observed: Array1<f64>,
}

impl<'a> GroupPrediction<'a> {
    fn new(model: &'a Model<'a>, group: &'a Group<'a>, pairs: &[Pair], context: &Context) -> Self {
        let (mut sources, mut slots) = (Vec::new(), vec![None; model.sites.classes.count()]);
        let mut links = Vec::new();
        for &pair in pairs {
            for (_, source) in group.ends(pair) {
                slots[source] = slots[source].or_else(|| {
                    sources.push(source);
                    Some(sources.len() - 1)
                });
                if model.is_linked(pair) && !links.contains(&pair) {
                    links.push(pair);
                }
            }
        }
        let switches: Vec<_> =
            links.par_iter().map(|&link| Switch::new(group, link, context)).collect();
        let (mut switched, mut rows) = (vec![Vec::new(); sources.len()], group.classes.len());
        for &(owner, source) in switches.iter().flat_map(|switch| &switch.ends) {
            switched[slots[source].unwrap()].push((owner, rows));
            rows += 1;
        }
        Self { sites: model.sites, group, switches, sources, slots, switched, rows }
    }

    fn members(&self) -> Vec<u32> {
        let is_member =
            |&at: &u32| self.group.classes.contains(&(self.sites.labels[at as usize] as usize));
        (0..self.sites.labels.len() as u32).filter(is_member).collect()
    }

    fn row_of(&self, (owner, source): (usize, usize)) -> usize {
        let owner = owner - self.group.classes.start;
        let switched = &self.switched[self.slots[source].unwrap()];
        switched.iter().find(|end| end.0 == owner).map_or(owner, |end| end.1)
    }

    /// By point and row.
    fn probabilities(&self, points: &[u32], context: &Context) -> Result<Array2<f64>> {
        let chunk = self.group.predict(points, context)?;
        let mut table = Array2::zeros((points.len(), self.rows));
        let mut row = self.group.classes.len();
        table
            .slice_mut(s![.., ..row])
            .zip_mut_with(&chunk.probabilities.t(), |to, &p| *to = p.into());
        for switch in &self.switches {
            let ends = dispatch!(context.simd, |_isa| switch.probabilities(self.group, &chunk));
            for end in &ends[..switch.ends.len()] {
                table.column_mut(row).iter_mut().zip(end).for_each(|(to, &p)| *to = p.into());
                row += 1;
            }
        }
        Ok(table)
    }

    fn no_totals(&self, bins: &Bins) -> Totals {
        let owners = self.group.classes.len();
        Totals {
            pairs: Array3::zeros((bins.count(), self.sources.len(), owners)),
            selves: Array2::zeros((bins.count(), owners)),
            expected: Array1::zeros(self.rows),
            observed: Array1::zeros(owners),
        }
    }

    fn sums(&self, bins: &Bins, context: &Context) -> Result<Totals> {
        let members = self.members();
        let jobs: Vec<&[u32]> = members.chunks(JOB_CHUNKS * CHUNK_POINTS).collect();
        let of_job = |binner: &mut Binner, job: &&[u32]| {
            let mut totals = self.no_totals(bins);
            for points in job.chunks(CHUNK_POINTS) {
                let table = self.probabilities(points, context)?;
                totals.expected += &self.weights_of(points).dot(&table);
                dispatch!(context.simd, |_isa| self.add(points, &table, bins, binner, &mut totals));
                context.advance(super::WORK_PER_POINT * points.len() as f64);
            }
            Ok(totals)
        };
        let mut all = self.no_totals(bins);
        let merge = |part: Totals| {
            all.pairs += &part.pairs;
            all.selves += &part.selves;
            all.expected += &part.expected;
            all.observed += &part.observed;
        };
        merge_in_order(&jobs, Binner::default, of_job, merge)?;
        Ok(all)
    }

    fn weights_of(&self, points: &[u32]) -> Array1<f64> {
        points.iter().map(|&point| f64::from(self.sites.weight(point as usize))).collect()
    }

    #[inline(always)]
    fn add(
        &self,
        points: &[u32],
        table: &Array2<f64>,
        bins: &Bins,
        binner: &mut Binner,
        totals: &mut Totals,
    ) {
        let (sites, stride) = (self.sites, self.sources.len() * self.group.classes.len());
        let pairs = totals.pairs.as_slice_mut().unwrap();
        let mut alike = vec![0.0; bins.count()];
        for (&point, probabilities) in points.iter().zip(table.axis_iter(Axis(0))) {
            let (point, probabilities) = (point as usize, probabilities.to_slice().unwrap());
            let weight = f64::from(sites.weight(point));
            for (other, bin) in binner.around(sites, point, bins) {
                let product = weight * f64::from(sites.weight(other));
                self.count(&mut pairs[bin * stride..], sites.labels[other], product, probabilities);
                alike[bin] += f64::from(sites.share_stratum(point, other));
            }
            let own = sites.labels[point] as usize - self.group.classes.start;
            totals.observed[own] += weight;
            for (bin, alike) in alike.iter_mut().enumerate().filter(|bin| *bin.1 > 0.0) {
                let put_back =
                    std::mem::take(alike) * f64::from(sites.put_back(point)) * weight * weight;
                self.count(
                    &mut pairs[bin * stride..],
                    sites.labels[point],
                    put_back,
                    probabilities,
                );
                totals.selves[[bin, own]] += put_back;
            }
        }
    }

    /// Adds one neighbour of this class to a bin's sums, which are by source and owner.
    #[inline(always)]
    fn count(&self, sums: &mut [f64], class: u32, weight: f64, probabilities: &[f64]) {
        let Some(slot) = self.slots[class as usize] else { return };
        let owners = self.group.classes.len();
        let sums = &mut sums[slot * owners..][..owners];
        for (sum, probability) in sums.iter_mut().zip(probabilities) {
            *sum += weight * probability;
        }
        for &(owner, row) in &self.switched[slot] {
            sums[owner] += weight * (probabilities[row] - probabilities[owner]);
        }
    }

    /// One end's predicted pairs in each bin. `O` has no point beside itself, so neither has this.
    fn by_bin(&self, totals: &Totals, end: (usize, usize)) -> Array1<f64> {
        let owner = end.0 - self.group.classes.start;
        let scale = ratio(totals.observed[owner], totals.expected[self.row_of(end)]);
        let pairs = &totals.pairs.slice(s![.., self.slots[end.1].unwrap(), owner]) * scale;
        match end.0 == end.1 {
            true => pairs - totals.selves.column(owner),
            false => pairs,
        }
    }
}
