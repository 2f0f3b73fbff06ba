//! Each process less its regression on the other adjusters, fitted on tiles of wavenumbers.

use std::borrow::Cow;

use ndarray::Array3;

use super::sheet::Sheet;
use super::{Complex32, Setting, Spectrum};
use crate::context::{merge_in_order, Result};
use crate::dispatch;
use crate::pairs::equal_blocks;
use crate::partial::{Hermitian, Question, Swept};
use crate::simd::{ComplexLanes, Isa, Lanes, LANES};
use crate::{Complex, Point};

/// A tile has this many independent modes for each process, and at least the second number. Larger
/// tiles lose less to fitting, and follow a broad cause less closely.
const MODES_PER_PROCESS: f64 = 8.0;
const FEWEST_MODES: f64 = 16.0;
/// `c` in [`misfit_shares`]. A lower value finds links between types that only share a broad cause,
/// and a higher one misses real links between them.
const MISFIT_IN_TILES: f64 = 0.21;
/// Modes whose sums are held in registers together.
const TOGETHER: usize = 4;

/// `u_i`: each reported process less its regression on all the adjusters but itself.
pub struct Residuals<'a> {
    /// The modes of each tile, in the order of their bands.
    pub tiles: Cow<'a, [Vec<u32>]>,
    /// For each process, its place among the `spectra`, if it is reported.
    places: Vec<usize>,
    spectra: Vec<Cow<'a, [Complex32]>>,
    /// By tile and two places: the first one's slope on the second.
    slopes: Option<Array3<Complex32>>,
    adjusters: Vec<bool>,
    adjuster_count: usize,
    /// The independent modes in a tile.
    freedom: f64,
}

/// The slopes `b_ij` and `b_ji` of a pair on each other, in one tile.
///
/// The pair's own residuals `e` leave both of them out of the adjusters. As `u_i = e_i - b_ij e_j`,
/// they are `e_i = (u_i + b_ij u_j) / (1 - b_ij b_ji)`.
#[derive(Default)]
pub struct Slopes([Complex; 2]);

impl Slopes {
    fn determinant(&self) -> f64 {
        (1.0 - (self.0[0] * self.0[1]).re).max(1e-6)
    }

    /// From `u` to `e`, at one mode.
    pub fn residuals(&self, u: [Complex32; 2]) -> [Complex32; 2] {
        let slopes = self.0.map(|slope| Complex32::new(slope.re as f32, slope.im as f32));
        [0, 1].map(|own| (u[own] + slopes[own] * u[1 - own]) / self.determinant() as f32)
    }

    /// From the sums of `conj(u_i) u_j` and of each `|u|^2` to the same sums for `e`.
    #[inline(always)]
    pub fn of_pair(&self, product: Complex, powers: [f64; 2]) -> (Complex, [f64; 2]) {
        let [b, c] = self.0;
        let cross = product + c * powers[0] + b.conj() * (powers[1] + c * product.conj());
        let first = powers[0] + b.norm_sqr() * powers[1] + 2.0 * (b * product).re;
        let second = powers[1] + c.norm_sqr() * powers[0] + 2.0 * (c * product.conj()).re;
        let scale = self.determinant().powi(-2);
        (cross * scale, [first.max(0.0) * scale, second.max(0.0) * scale])
    }
}

impl<'a> Residuals<'a> {
    pub fn unadjusted(setting: &Setting<'a>) -> Self {
        Self {
            tiles: Cow::from(&setting.sheet.bands),
            places: (0..setting.white.len()).collect(),
            spectra: setting.white.iter().map(|white| Cow::from(&white.values)).collect(),
            slopes: None,
            adjusters: vec![false; setting.white.len()],
            adjuster_count: 0,
            freedom: 1.0,
        }
    }

    pub fn adjusted(setting: &Setting<'a>, question: &Question) -> Result<Self> {
        let (sheet, context) = (setting.sheet, setting.context);
        let adjuster_count = question.adjusters.iter().filter(|&&adjuster| adjuster).count();
        let independent = sheet.modes.len() as f64 / sheet.unevenness;
        let tiles = tiles(setting, ((independent / tile_size(question)) as usize).max(1));

        let mut reported: Vec<usize> = question.pairs.iter().flat_map(|&(i, j)| [i, j]).collect();
        reported.sort_unstable();
        reported.dedup();
        let length = sheet.modes.len().div_ceil(tiles.len()).next_multiple_of(TOGETHER);
        let batches: Vec<&[Vec<u32>]> = tiles.chunks(LANES).collect();
        let fit = |fitter: &mut Fitter, tiles: &&[Vec<u32>]| {
            context.proceed()?;
            context.advance((tiles.len() * length) as f64);
            Ok(dispatch!(context.simd, |isa| fitter.fit(isa, setting, tiles, &reported)))
        };
        let mut spectra = vec![vec![Complex32::default(); sheet.modes.len()]; reported.len()];
        let mut slopes = Vec::with_capacity(tiles.len() * reported.len().pow(2));
        let mut in_order = batches.iter();
        let store =
            |fitted: Fitted| fitted.store(in_order.next().unwrap(), &mut spectra, &mut slopes);
        merge_in_order(&batches, || Fitter::new(question, length), fit, store)?;

        let place = |process| reported.partition_point(|&other| other < process);
        let shape = (tiles.len(), reported.len(), reported.len());
        Ok(Self {
            places: (0..setting.white.len()).map(place).collect(),
            spectra: spectra.into_iter().map(Cow::from).collect(),
            slopes: Some(Array3::from_shape_vec(shape, slopes).unwrap()),
            adjusters: question.adjusters.clone(),
            adjuster_count,
            freedom: independent / tiles.len() as f64,
            tiles: tiles.into(),
        })
    }

    pub fn of(&self, process: usize) -> &[Complex32] {
        &self.spectra[self.places[process]]
    }

    #[inline(always)]
    pub fn slopes(&self, tile: usize, i: usize, j: usize) -> Slopes {
        let Some(slopes) = &self.slopes else { return Slopes::default() };
        let (a, b) = (self.places[i], self.places[j]);
        let both = [slopes[[tile, a, b]], slopes[[tile, b, a]]];
        Slopes(both.map(|slope| Complex::new(slope.re.into(), slope.im.into())))
    }

    /// `1 - q / M`: the share of a pair's link that is left by regressing `M` modes on `q` others.
    pub fn share_kept(&self, (i, j): (usize, usize)) -> f64 {
        let own = usize::from(self.adjusters[i]) + usize::from(self.adjusters[j]);
        (1.0 - (self.adjuster_count - own) as f64 / self.freedom).max(1e-3)
    }
}

/// The independent modes that a tile should have. Counting a pair's own two processes makes its
/// tiles the same in a graph and alone.
fn tile_size(question: &Question) -> f64 {
    let adjusts = |process: usize| usize::from(question.adjusters[process]);
    let adjusters: usize = (0..question.adjusters.len()).map(adjusts).sum();
    let further = question.pairs.iter().map(|&(i, j)| 2 - adjusts(i) - adjusts(j)).max().unwrap();
    (MODES_PER_PROCESS * (adjusters + further) as f64).max(FEWEST_MODES)
}

/// On each band, the share of what is explained that may be misfitted: `(c t / k)^2`, up to 1, for
/// a tile `t` wide. A cause that is broad for the window changes within a tile, and lies partly
/// outside the window.
pub fn misfit_shares(sheet: &Sheet, question: &Question) -> Vec<f32> {
    let window = sheet.window;
    let tile = (tile_size(question) * sheet.unevenness / (window.box_volume() * window.fill()))
        .powf(1.0 / window.dimension as f64);
    let of_band = |band: &Vec<u32>| {
        let total: f64 = band.iter().map(|&mode| sheet.modes[mode as usize].wavenumber).sum();
        (MISFIT_IN_TILES * tile * band.len() as f64 / total).min(1.0).powi(2) as f32
    };
    sheet.bands.iter().map(of_band).collect()
}

fn tiles(setting: &Setting, count: usize) -> Vec<Vec<u32>> {
    let sheet = setting.sheet;
    let wavenumber = |index: [i64; 3]| sheet.window.to_unit(index.map(|steps| steps as f64));
    let places: Vec<Point> = sheet.modes.iter().map(|mode| wavenumber(mode.index)).collect();
    let tile_of = equal_blocks(&places, count);
    let mut tiles = vec![Vec::new(); count];
    for &mode in sheet.bands.iter().flatten() {
        tiles[tile_of[mode as usize] as usize].push(mode);
    }
    tiles
}

/// For each reported process: a row of its residuals, and a row of its slopes on each of them.
struct Fitted {
    residuals: Vec<ComplexLanes>,
    slopes: Vec<ComplexLanes>,
}

impl Fitted {
    fn store(&self, tiles: &[Vec<u32>], spectra: &mut [Spectrum], slopes: &mut Vec<Complex32>) {
        let in_lane = |value: &ComplexLanes, lane: usize| {
            Complex32::new(value.re.0[lane] as f32, value.im.0[lane] as f32)
        };
        let rows = self.residuals.chunks_exact(self.residuals.len() / spectra.len());
        for (spectrum, row) in spectra.iter_mut().zip(rows) {
            for (lane, tile) in tiles.iter().enumerate() {
                for (&mode, value) in tile.iter().zip(row) {
                    spectrum[mode as usize] = in_lane(value, lane);
                }
            }
        }
        for lane in 0..tiles.len() {
            slopes.extend(self.slopes.iter().map(|slope| in_lane(slope, lane)));
        }
    }
}

/// Fits a tile in each lane.
struct Fitter {
    /// A row of `length` modes for each process.
    values: Vec<ComplexLanes>,
    length: usize,
    matrix: Hermitian,
    swept: Swept,
}

impl Fitter {
    fn new(question: &Question, length: usize) -> Self {
        let matrix = Hermitian::new(question.adjusters.len());
        let values = vec![ComplexLanes::default(); matrix.size * length];
        Self { values, length, swept: Swept::new(question, matrix.size), matrix }
    }

    #[inline(always)]
    fn fit(
        &mut self,
        isa: impl Isa,
        setting: &Setting,
        tiles: &[Vec<u32>],
        reported: &[usize],
    ) -> Fitted {
        let (length, count) = (self.length, setting.white.len());
        self.values.fill(ComplexLanes::default());
        for (white, row) in setting.white.iter().zip(self.values.chunks_exact_mut(length)) {
            for (lane, tile) in tiles.iter().enumerate() {
                for (&mode, value) in tile.iter().zip(row.iter_mut()) {
                    let Complex32 { re, im } = white.values[mode as usize];
                    (value.re.0[lane], value.im.0[lane]) = (re.into(), im.into());
                }
            }
        }
        self.matrix.update::<false, _>(isa, 1.0, &self.values, length);
        self.swept.sweep(isa, &self.matrix);

        let swept = &self.swept;
        let row_of = |&own: &usize| (0..count).map(move |other| swept.residual_weight(own, other));
        let weights: Vec<ComplexLanes> = reported.iter().flat_map(row_of).collect();
        let mut residuals = vec![ComplexLanes::default(); reported.len() * length];
        for first in (0..length).step_by(TOGETHER) {
            for (weights, residual) in
                weights.chunks_exact(count).zip(residuals.chunks_exact_mut(length))
            {
                let mut sums = [ComplexLanes::default(); TOGETHER];
                for (weight, row) in weights.iter().zip(self.values.chunks_exact(length)) {
                    let (values, weight) = (&row[first..first + TOGETHER], weight.conj());
                    for at in 0..TOGETHER {
                        sums[at] = isa.mul_conj_add(values[at], weight, sums[at]);
                    }
                }
                residual[first..first + TOGETHER].copy_from_slice(&sums);
            }
        }
        let mut slopes = Vec::with_capacity(reported.len().pow(2));
        for weights in weights.chunks_exact(count) {
            slopes.extend(reported.iter().map(|&other| weights[other].scale(Lanes::splat(-1.0))));
        }
        Fitted { residuals, slopes }
    }
}
