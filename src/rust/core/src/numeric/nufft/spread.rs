//! Spreading points on to a grid, one slab at a time, so that the whole grid never exists.

use super::kernel::{Footprint, SpreadKernel, MAX_WIDTH};
use crate::numeric::simd::{Isa, Lanes, Vector, LANES};
use crate::numeric::Point;

/// Cells of the inner axis per slab. No point touches more than two slabs.
pub const SLAB: usize = 2 * MAX_WIDTH;

/// The part of the grid that the unit box touches.
pub struct Spreader {
    pub kernel: SpreadKernel,
    /// Cells per unit coordinate; 0 on unused axes.
    density: [f64; 3],
    pub cells: [usize; 3],
}

/// A point in grid coordinates.
#[derive(Clone, Copy, Default)]
pub struct Source {
    position: [f64; 3],
    strength: f64,
}

/// Points grouped by the slab of the first cell that they touch.
pub struct Sorted {
    sources: Vec<Source>,
    starts: Vec<usize>,
}

impl Sorted {
    pub fn near(&self, slab: usize) -> &[Source] {
        &self.sources[self.starts[slab.saturating_sub(1)]..self.starts[slab + 1]]
    }
}

/// Positions are never negative, so a cast is a floor.
#[inline(always)]
fn first_cell(position: f64) -> usize {
    position as usize
}

impl Spreader {
    pub fn new(kernel: SpreadKernel, density: [f64; 3]) -> Self {
        let cells = density
            .map(|density| if density > 0.0 { first_cell(density) + kernel.width } else { 1 });
        Self { kernel, density, cells }
    }

    /// How far, in cells, the grid is displaced so that no point touches a negative cell.
    pub fn displacement(&self) -> usize {
        self.kernel.width / 2 - 1
    }

    pub fn slabs(&self) -> usize {
        self.cells[2].div_ceil(SLAB)
    }

    /// Values stored for each line of the outer axis, with room for a whole footprint.
    pub fn line_length(&self) -> usize {
        self.cells[0] + MAX_WIDTH
    }

    pub fn sort(&self, points: &[Point], strengths: impl Iterator<Item = f64>) -> Sorted {
        let on_grid = |point: &Point, axis: usize| point[axis].clamp(0.0, 1.0) * self.density[axis];
        let slab_of = |point: &Point| first_cell(on_grid(point, 2)) / SLAB;
        let mut starts = vec![0; self.slabs() + 1];
        points.iter().for_each(|point| starts[slab_of(point) + 1] += 1);
        (1..starts.len()).for_each(|slab| starts[slab] += starts[slab - 1]);
        let (mut next, mut sources) = (starts.clone(), vec![Source::default(); points.len()]);
        for (point, strength) in points.iter().zip(strengths) {
            let place = &mut next[slab_of(point)];
            sources[*place] =
                Source { position: [0, 1, 2].map(|axis| on_grid(point, axis)), strength };
            *place += 1;
        }
        Sorted { sources, starts }
    }

    /// Adds sources to the lines of a slab, which are ordered by middle and then inner cell.
    #[inline(always)]
    pub fn spread(&self, isa: impl Isa, sources: &[Source], slab: usize, lines: &mut [f64]) {
        let (start, width, length) = (slab * SLAB, self.kernel.width, self.line_length());
        let padded = width.next_multiple_of(LANES);
        for source in sources {
            let [outer, middle, inner] = source.position.map(first_cell);
            if inner + width <= start {
                continue;
            }
            let along_outer = self.footprint(isa, source, 0);
            let along_middle = self.footprint(isa, source, 1);
            let along_inner = self.footprint(isa, source, 2);
            for b in 0..width.min(self.cells[1]) {
                let strength = source.strength * along_middle[b / LANES].0[b % LANES];
                for c in start.saturating_sub(inner)..width.min(start + SLAB - inner) {
                    let height = Lanes::splat(strength * along_inner[c / LANES].0[c % LANES]);
                    let at = ((middle + b) * SLAB + inner + c - start) * length + outer;
                    for (cells, &shape) in
                        lines[at..at + padded].chunks_exact_mut(LANES).zip(&along_outer)
                    {
                        let before = Lanes((&*cells).try_into().unwrap());
                        cells.copy_from_slice(&isa.mul_add(height, shape, before).0);
                    }
                }
            }
        }
    }

    #[inline(always)]
    fn footprint(&self, isa: impl Isa, source: &Source, axis: usize) -> Footprint {
        if self.cells[axis] == 1 {
            let mut unit = Footprint::default();
            unit[0].0[0] = 1.0;
            return unit;
        }
        let position = source.position[axis];
        self.kernel.footprint(isa, first_cell(position) as f64 + 1.0 - position)
    }
}
