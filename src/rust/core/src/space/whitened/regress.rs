//! Each process less its regression on the other adjusters, fitted on tiles of wavenumbers.

use std::borrow::Cow;

use ndarray::Array3;

use super::fitter::{Fitted, Fitter};
use super::products::{narrow, widen};
use super::tiles::{tiles, Tile};
use super::torus::Torus;
use super::{Complex32, Whitened};
use crate::input::Question;
use crate::numeric::context::{merge_in_order, Result};
use crate::numeric::dispatch;
use crate::numeric::simd::LANES;
use crate::numeric::Complex;
use crate::space::tuning::{MISFIT_IN_TILES, MODES_PER_PROCESS};

/// `u_i`: each reported process less its regression on all the adjusters but itself.
pub struct Residuals<'a> {
    pub tiles: Vec<Tile>,
    /// For each process, its place among the `spectra`, if it is reported.
    pub places: Vec<usize>,
    spectra: Vec<Cow<'a, [Complex32]>>,
    /// By tile and two places: the first one's slope on the second.
    slopes: Option<Array3<Complex32>>,
    adjusters: Vec<bool>,
    adjuster_count: usize,
    /// The independent modes in a tile.
    freedom: f64,
    /// The bands before this are left out, as trend.
    pub first_band: usize,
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

    /// What takes `u` to `e` at one mode.
    pub fn releaser(&self) -> impl Fn([Complex32; 2]) -> [Complex32; 2] {
        let [b, c] = self.0.map(narrow);
        let scale = (1.0 / self.determinant()) as f32;
        move |[first, second]| [(first + b * second) * scale, (second + c * first) * scale]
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
    /// `w`: a pair's further weight on a band. A field is fixed, not random, so the best test of a
    /// type against it divides by the type's spectrum alone. That is `w = a_j / a_i`.
    #[inline(always)]
    pub fn emphasis(&self, setting: &Whitened, (i, j): (usize, usize), band: usize) -> f64 {
        match (&setting.white[i], &setting.white[j]) {
            _ if band < self.first_band => 0.0,
            (first, second) if second.is_field => second.amplitudes[band] / first.amplitudes[band],
            _ => 1.0,
        }
    }

    pub fn unadjusted(setting: &Whitened<'a>, question: &Question) -> Self {
        let reported = reported(question);
        let as_tile =
            |band: &Vec<u32>| Tile { sides: [band.clone(), Vec::new()], is_central: false };
        Self {
            tiles: setting.torus.bands.iter().map(as_tile).collect(),
            places: places(question, &reported),
            spectra: reported.iter().map(|&at| Cow::from(&setting.white[at].values)).collect(),
            slopes: None,
            adjusters: vec![false; setting.white.len()],
            adjuster_count: 0,
            freedom: 1.0,
            first_band: 0,
        }
    }

    pub fn adjusted(setting: &Whitened<'a>, question: &Question) -> Result<Self> {
        let (torus, context) = (setting.torus, setting.context);
        let adjuster_count = question.adjusters.iter().filter(|&&adjuster| adjuster).count();
        let tiles = tiles(torus, tile_size(question) * torus.unevenness);
        // The central tile's slopes are real, so they cost half as much.
        let freedom = torus.modes.len() as f64 / torus.unevenness / (tiles.len() as f64 - 0.5);

        let reported = reported(question);
        let white: Vec<&[Complex32]> =
            setting.white.iter().map(|white| &white.values[..]).collect();
        let batches: Vec<&[Tile]> = tiles.chunks(LANES).collect();
        let fit = |fitter: &mut Fitter, tiles: &&[Tile]| {
            context.proceed()?;
            context.advance(tiles.iter().map(Tile::len).sum::<usize>() as f64);
            Ok(dispatch!(context.simd, |isa| fitter.fit(
                isa,
                context.simd,
                &white,
                tiles,
                &reported
            )))
        };
        let mut spectra = vec![vec![Complex32::default(); torus.modes.len()]; reported.len()];
        let mut slopes = Vec::with_capacity(tiles.len() * reported.len().pow(2));
        let mut in_order = tiles.iter();
        let store = |fits: Vec<Fitted>| {
            for (fitted, tile) in fits.into_iter().zip(&mut in_order) {
                for (modes, residuals) in tile.sides.iter().zip(&fitted.residuals) {
                    for (spectrum, row) in spectra.iter_mut().zip(residuals.outer_iter()) {
                        modes
                            .iter()
                            .zip(row)
                            .for_each(|(&at, &value)| spectrum[at as usize] = value);
                    }
                }
                slopes.extend(fitted.slopes.iter());
            }
        };
        merge_in_order(&batches, || Fitter::new(question), fit, store)?;

        let shape = (tiles.len(), reported.len(), reported.len());
        Ok(Self {
            places: places(question, &reported),
            spectra: spectra.into_iter().map(Cow::from).collect(),
            slopes: Some(Array3::from_shape_vec(shape, slopes).unwrap()),
            adjusters: question.adjusters.clone(),
            adjuster_count,
            freedom,
            first_band: 0,
            tiles,
        })
    }

    /// The residual transforms of the reported processes.
    pub fn spectra(&self) -> Vec<&[Complex32]> {
        self.spectra.iter().map(|spectrum| &spectrum[..]).collect()
    }

    pub fn of(&self, process: usize) -> &[Complex32] {
        &self.spectra[self.places[process]]
    }

    /// On one side of a tile.
    #[inline(always)]
    pub fn slopes(&self, tile: usize, side: usize, (i, j): (usize, usize)) -> Slopes {
        let Some(slopes) = &self.slopes else { return Slopes::default() };
        let (a, b) = (self.places[i], self.places[j]);
        let both = [slopes[[tile, a, b]], slopes[[tile, b, a]]];
        Slopes(both.map(|slope| widen(if side == 0 { slope } else { slope.conj() })))
    }

    /// `1 - q / M`: the share of a pair's link that is left by regressing `M` modes on `q` others.
    pub fn share_kept(&self, (i, j): (usize, usize)) -> f64 {
        let own = usize::from(self.adjusters[i]) + usize::from(self.adjusters[j]);
        (1.0 - (self.adjuster_count - own) as f64 / self.freedom).max(1e-3)
    }
}

/// The processes that are in any of the question's pairs, in increasing order.
fn reported(question: &Question) -> Vec<usize> {
    let mut processes: Vec<usize> = question.pairs.iter().flat_map(|&(i, j)| [i, j]).collect();
    processes.sort_unstable();
    processes.dedup();
    processes
}

fn places(question: &Question, reported: &[usize]) -> Vec<usize> {
    let place = |process| reported.partition_point(|&other| other < process);
    (0..question.adjusters.len()).map(place).collect()
}

/// The independent modes that a tile should have. Counting a pair's own two processes makes its
/// tiles the same in a graph and alone.
fn tile_size(question: &Question) -> f64 {
    let adjusts = |process: usize| usize::from(question.adjusters[process]);
    let adjusters: usize = (0..question.adjusters.len()).map(adjusts).sum();
    let further = question.pairs.iter().map(|&(i, j)| 2 - adjusts(i) - adjusts(j)).max().unwrap();
    MODES_PER_PROCESS * (adjusters + further) as f64
}

/// On each band, the share of what is explained that may be misfitted: `(c t / k)^2`, up to 1, for
/// a tile `t` wide. A cause that is broad for the window changes within a tile, and lies partly
/// outside the window.
pub fn misfit_shares(torus: &Torus, question: &Question) -> Vec<f32> {
    let window = &torus.window;
    let tile = (tile_size(question) * torus.unevenness / window.volume())
        .powf(1.0 / window.dimension as f64);
    let of_band = |band: &Vec<u32>| {
        let total: f64 = band.iter().map(|&mode| torus.modes[mode as usize].wavenumber).sum();
        (MISFIT_IN_TILES * tile * band.len() as f64 / total).min(1.0).powi(2) as f32
    };
    torus.bands.iter().map(of_band).collect()
}
