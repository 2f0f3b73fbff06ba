//! The neighbours of each class around each sampled point, counted once for all the rounds of
//! links.
//!
//! A class that is counted is a *source*. A chunk's counts are kept in runs of one source, so that
//! a sum over a run stays in registers.

use std::ops::Range;

use rayon::prelude::*;

use super::group::Group;
use super::logit::Chunk;
use crate::labels::sites::{Sites, Tallier};
use crate::labels::views::Discs;
use crate::numeric::context::{Context, Result};
use crate::numeric::dispatch;
use crate::numeric::simd::singles::ln;
use crate::numeric::simd::Singles;

/// One chunk's counts. An *entry* is one source around one point.
#[derive(Default)]
pub struct ChunkTally {
    /// For each run: its source's place among the group's, and the end of its entries.
    runs: Vec<(u32, u32)>,
    /// For each entry, its point's place in the chunk.
    pub points: Vec<u8>,
    /// By entry and disc, the count `c`.
    pub counts: Vec<f32>,
    /// The entries of the points' own classes. A point is its own neighbour with a small chance, so
    /// these have a mean of logs, by entry and disc, in place of the log of their count.
    own: Vec<u32>,
    own_logs: Vec<f32>,
}

impl ChunkTally {
    /// Each source's place among the group's, and its entries.
    #[inline(always)]
    pub fn runs(&self) -> impl Iterator<Item = (usize, Range<usize>)> + '_ {
        self.runs.iter().scan(0, |start, &(source, end)| {
            Some((source as usize, std::mem::replace(start, end as usize)..end as usize))
        })
    }

    /// Sets `w = log(1 + c)`, by entry and each of this many discs.
    #[inline(always)]
    pub fn set_logs(&self, discs: usize, logs: &mut Vec<f32>) {
        logs.resize(self.counts.len(), 0.0);
        logs.iter_mut().zip(&self.counts).for_each(|(log, count)| *log = ln(1.0 + count));
        for (&entry, own) in self.own.iter().zip(self.own_logs.chunks_exact(discs)) {
            logs[entry as usize * discs..][..discs].copy_from_slice(own);
        }
    }
}

/// Counts the neighbours in each of the `discs`, by group and chunk.
pub fn tallies(
    sites: &Sites,
    groups: &[Group],
    discs: &Discs,
    context: &Context,
) -> Result<Vec<Vec<ChunkTally>>> {
    let chunks_of = |group| Group::chunks(group).iter().map(move |chunk| (group, chunk));
    let chunks: Vec<(&Group, &Chunk)> = groups.iter().flat_map(chunks_of).collect();
    let of_chunk = |sorter: &mut Sorter, (group, chunk)| {
        context.proceed()?;
        dispatch!(context.simd, |_isa| sorter.gather(sites, chunk, discs));
        Ok(sorter.sorted(group, chunk, discs.rows.len()))
    };
    let each = chunks.into_par_iter().map_init(|| Sorter::new(sites), of_chunk);
    let mut all = each.collect::<Result<Vec<_>>>()?.into_iter();
    Ok(groups.iter().map(|group| all.by_ref().take(group.chunks().len()).collect()).collect())
}

/// The place of a source that its group does not need.
const NOWHERE: u32 = u32::MAX;

/// Scratch space for a counting sort of one chunk's entries.
struct Sorter {
    tallier: Tallier,
    /// Each entry's source, point and counts.
    entries: Vec<(u32, u8, Singles)>,
    /// For each point, the mean log count of its own class.
    own_logs: Vec<Singles>,
    /// By class: at first its number of entries, and then its next place. All 0 between chunks.
    places: Vec<u32>,
    present: Vec<usize>,
}

impl Sorter {
    fn new(sites: &Sites) -> Self {
        Self {
            tallier: Tallier::new(sites),
            entries: Vec::new(),
            own_logs: Vec::new(),
            places: vec![0; sites.classes.count()],
            present: Vec::new(),
        }
    }

    #[inline(always)]
    fn gather(&mut self, sites: &Sites, chunk: &Chunk, discs: &Discs) {
        self.entries.clear();
        self.own_logs.clear();
        for (at, &point) in chunk.points.iter().enumerate() {
            let at = u8::try_from(at).expect("a chunk has at most 256 points");
            let own_log = self.tallier.around(
                sites,
                point as usize,
                discs,
                #[inline(always)]
                |source, count| self.entries.push((source as u32, at, count)),
            );
            self.own_logs.push(own_log);
        }
    }

    /// The gathered entries of the group's sources, for this many discs.
    fn sorted(&mut self, group: &Group, chunk: &Chunk, discs: usize) -> ChunkTally {
        for source in self.entries.iter().map(|entry| entry.0 as usize) {
            if self.places[source] == 0 {
                self.present.push(source);
            }
            self.places[source] += 1;
        }
        let (mut tally, mut total) = (ChunkTally::default(), 0);
        for &source in &self.present {
            let count = std::mem::replace(&mut self.places[source], NOWHERE);
            if let Some(place) = group.place_of_source(source) {
                self.places[source] = total;
                total += count;
                tally.runs.push((place as u32, total));
            }
        }
        tally.points = vec![0; total as usize];
        tally.counts = vec![0.0; total as usize * discs];
        for (source, at, counts) in &self.entries {
            let place = self.places[*source as usize];
            if place == NOWHERE {
                continue;
            }
            self.places[*source as usize] += 1;
            tally.points[place as usize] = *at;
            let target = &mut tally.counts[place as usize * discs..][..discs];
            target.iter_mut().zip(counts.0).for_each(|(to, count)| *to = count);
            if *source as usize == group.classes.start + chunk.labels[usize::from(*at)] {
                tally.own.push(place);
                tally.own_logs.extend(&self.own_logs[usize::from(*at)].0[..discs]);
            }
        }
        self.present.drain(..).for_each(|source| self.places[source] = 0);
        tally
    }
}
