//! The periodic grid that the test against space works on: its weights, modes and bands.

use std::collections::BTreeMap;
use std::f64::consts::{FRAC_PI_2, PI};

use crate::numeric::context::{Failure, Result};
use crate::numeric::fft::{fast_length, FftGrid};
use crate::numeric::Point;
use crate::space::analysis::Analysis;
use crate::space::lattice::norm;
use crate::space::tuning::{EDGE_SHARES, RING_GROWTH};
use crate::space::window::Window;

/// The kernels are constant on bands, of which a ring has this many. With a sector, each is split
/// into the second number of directions.
const BANDS_PER_RING: f32 = 2.5;
const DIRECTIONS: f64 = 24.0;

/// One of each pair of opposite wavenumbers.
pub struct Mode {
    pub index: [i64; 3],
    pub wavenumber: f64,
    /// Its place among the rings, with a fraction.
    pub ring: f32,
    pub band: u32,
}

impl Mode {
    pub fn opposite(&self) -> [i64; 3] {
        self.index.map(|steps| -steps)
    }
}

pub struct Torus {
    pub window: Window,
    pub grid: FftGrid<f32>,
    /// At each node. Between nodes it is interpolated linearly, so its transform is known exactly.
    pub weights: Vec<f64>,
    pub mean_square: f64,
    /// The factor by which the uneven weight raises the variance of a product of fields.
    pub unevenness: f64,
    /// In increasing order of index.
    pub modes: Vec<Mode>,
    pub ring_count: usize,
    /// The modes of each band, from low wavenumbers to high.
    pub bands: Vec<Vec<u32>>,
}

impl Torus {
    pub fn extent(analysis: &Analysis) -> [i64; 3] {
        let window = &analysis.window;
        [0, 1, 2].map(|axis| {
            i64::from(window.axes().contains(&axis))
                * (analysis.lattice.limit * window.sides[axis] + 1e-9) as i64
        })
    }

    pub fn shape(analysis: &Analysis) -> [usize; 3] {
        let extent = Self::extent(analysis);
        [0, 1, 2].map(|axis| match analysis.window.axes().contains(&axis) {
            true => fast_length((2 * extent[axis] as usize + 1).max(24)),
            false => 1,
        })
    }

    pub fn new(analysis: &Analysis, directed: bool) -> Result<Self> {
        let (window, grid) = (&analysis.window, FftGrid::new(Self::shape(analysis)));
        let width = window.width();
        // A narrower edge would spread a trend to the wavenumbers beyond its cut.
        let for_trend = analysis.trend.map_or(0.0, |trend| 1.0 / trend.cut);
        let edge = (EDGE_SHARES[window.dimension - 1] * width).max(for_trend);
        let weights = if window.is_box() {
            box_weights(window, &grid, edge)
        } else {
            shape_weights(window, &grid, edge)
        };
        let power = |exponent: i32| {
            weights.iter().map(|weight| weight.powi(exponent)).sum::<f64>() / grid.size() as f64
        };
        if power(2) == 0.0 {
            return Err(Failure::ThinWindow);
        }

        let [a, b, c] = Self::extent(analysis);
        let indices =
            (0..=a).flat_map(|x| (-b..=b).flat_map(move |z| (-c..=c).map(move |y| [x, z, y])));
        let mode = |index: [i64; 3]| {
            let [x, z, y] = index;
            let wavenumber = norm(window.to_unit([x as f64, z as f64, y as f64]));
            (index > [0; 3] && wavenumber <= analysis.lattice.limit * (1.0 + 1e-9)).then(|| Mode {
                index,
                wavenumber,
                ring: (((2.0 + (wavenumber * width).max(1.0)) / 3.0).ln() / RING_GROWTH) as f32,
                band: 0,
            })
        };
        let mut modes: Vec<Mode> = indices.filter_map(mode).collect();
        Ok(Self {
            mean_square: power(2),
            unevenness: power(4) / power(2).powi(2),
            ring_count: modes.iter().map(|mode| mode.ring as usize).max().unwrap_or(0) + 2,
            bands: assign_bands(&mut modes, window, directed),
            window: window.clone(),
            grid,
            weights,
            modes,
        })
    }

    pub fn weight_at(&self, point: &Point) -> f64 {
        let (axes, shape) = (self.window.axes(), self.grid.shape);
        let of_corner = |corner: usize| {
            let (mut node, mut share) = (0, 1.0);
            for (bit, &axis) in axes.iter().enumerate() {
                let (place, upper) = (point[axis] * shape[axis] as f64, corner >> bit & 1);
                let (below, part) = (place as usize, place - (place as usize) as f64);
                node = node * shape[axis]
                    + if below + upper < shape[axis] { below + upper } else { 0 };
                share *= if upper == 1 { part } else { 1.0 - part };
            }
            share * self.weights[node]
        };
        (0..1 << axes.len()).map(of_corner).sum()
    }
}

fn assign_bands(modes: &mut [Mode], window: &Window, directed: bool) -> Vec<Vec<u32>> {
    let mut bands = BTreeMap::<_, Vec<u32>>::new();
    for (mode, at) in modes.iter().zip(0..) {
        let [x, _, y] = window.to_unit(mode.index.map(|steps| steps as f64));
        let direction = if directed { (y.atan2(x) / PI * DIRECTIONS).round() as i64 } else { 0 };
        bands.entry(((mode.ring * BANDS_PER_RING) as u32, direction)).or_default().push(at);
    }
    for (members, band) in bands.values().zip(0..) {
        members.iter().for_each(|&mode| modes[mode as usize].band = band);
    }
    bands.into_values().collect()
}

fn ramp(share: f64) -> f64 {
    (FRAC_PI_2 * share.clamp(0.0, 1.0)).sin().powi(2)
}

fn box_weights(window: &Window, grid: &FftGrid<f32>, edge: f64) -> Vec<f64> {
    let [outer, middle, inner]: [Vec<f64>; 3] = [0, 1, 2].map(|axis| {
        let (count, edge) = (grid.shape[axis], (edge / window.sides[axis]).min(0.25));
        let weight = |at: usize| {
            if count == 1 {
                1.0
            } else {
                ramp(at.min(count - at) as f64 / count as f64 / edge)
            }
        };
        (0..count).map(weight).collect()
    });
    let lines = outer.iter().flat_map(|a| middle.iter().map(move |b| a * b));
    lines.flat_map(|line| inner.iter().map(move |c| line * c)).collect()
}

/// From each node's distance to the outside, by two passes of a chamfer.
fn shape_weights(window: &Window, grid: &FftGrid<f32>, edge: f64) -> Vec<f64> {
    let [columns, _, rows] = grid.shape;
    let (dx, dy) = (window.sides[0] / columns as f64, window.sides[2] / rows as f64);
    let steps = [(1, 1, dx.hypot(dy)), (1, 0, dx), (1, -1, dx.hypot(dy)), (0, 1, dy)];
    // A node on the boundary is outside, on whichever side of the window it lies.
    let nudged = [[-1.0, -1.0], [-1.0, 1.0], [1.0, -1.0], [1.0, 1.0]]
        .map(|signs| window.raster(grid.shape, signs.map(|sign| sign * 1e-6)));
    let inside: Vec<bool> =
        (0..grid.size()).map(|node| nudged.iter().all(|inside| inside[node])).collect();
    let mut depths: Vec<f64> =
        inside.iter().map(|&inside| if inside { f64::INFINITY } else { 0.0 }).collect();
    for direction in [-1, 1] {
        for count in 0..depths.len() {
            let node = if direction < 0 { count } else { depths.len() - 1 - count };
            for (across, along, length) in steps {
                let (x, y) = (
                    (node / rows) as i64 + direction * across,
                    (node % rows) as i64 + direction * along,
                );
                let on_grid = (0..columns as i64).contains(&x) && (0..rows as i64).contains(&y);
                let before = if on_grid { depths[x as usize * rows + y as usize] } else { 0.0 };
                depths[node] = depths[node].min(before + length);
            }
        }
    }
    // A thin or holed window has no room for a wide edge.
    let mean_depth =
        depths.iter().sum::<f64>() / inside.iter().filter(|&&inside| inside).count().max(1) as f64;
    let edge = edge.min(mean_depth).max(dx.max(dy));
    depths.iter().map(|depth| ramp((depth - dx.min(dy)) / edge)).collect()
}
