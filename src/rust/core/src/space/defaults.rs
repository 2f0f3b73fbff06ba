//! The default distances, wavenumbers and blocks. `tuning` says why each is as it is.

use super::family::Family;
use super::trend::Trend;
use super::tuning::*;
use super::{Purpose, SpaceOptions};
use crate::input::Question;
use crate::input::{even_steps, Wanted};
use crate::numeric::balls::{ball_radius, ball_volume};
use crate::numeric::context::{Failure, Result};
use crate::space::analysis::Correction;
use crate::space::lattice::{Inversion, Lattice};
use crate::space::window::Window;

/// The most wavenumbers that a lattice may have.
pub const MOST_WAVENUMBERS: f64 = 5e8;

/// The sizes that defaults follow. They are those of the whole pattern and of the adjusters, so a
/// pair has the same defaults whichever other pairs are reported.
pub struct Sizes {
    points: f64,
    types: usize,
    /// The types and the fields.
    processes: usize,
    /// The processes in one pair's regression: the pair and its adjusters.
    pub regressed: usize,
    pub adjusters: usize,
}

impl Sizes {
    /// From the points of the types that take part, and of those that do not.
    pub fn new(counts: &[usize], omitted: &[usize], question: &Question) -> Self {
        let adjusters = question.adjusters.iter().filter(|&&adjuster| adjuster).count();
        let processes = question.adjusters.len() + omitted.len();
        Self {
            points: counts.iter().chain(omitted).sum::<usize>() as f64,
            types: counts.len() + omitted.len(),
            processes,
            regressed: processes.min(adjusters + 2),
            adjusters,
        }
    }
}

pub struct Defaults<'a> {
    pub sizes: &'a Sizes,
    pub family: &'a Family,
    pub options: &'a SpaceOptions,
    pub wanted: &'a Wanted,
}

/// The wavenumbers of the curves.
pub struct Wavenumbers {
    pub lattice: Lattice,
    pub kmax: f64,
    /// Up to this wavenumber, the finest lattice stands in for that one.
    pub finest_to: Option<f64>,
    /// Close pairs within this stand in for those beyond `kmax`.
    pub reach: Option<f64>,
}

impl Defaults<'_> {
    fn window(&self) -> &Window {
        &self.family.frame.window
    }

    /// The side of the cube that a point has to itself.
    pub fn spacing(&self) -> f64 {
        self.window().width() / self.sizes.points.powf(1.0 / self.window().dimension as f64)
    }

    pub fn longest_curve(&self) -> f64 {
        longest_curve(self.window(), self.sizes.points / self.sizes.types as f64)
    }

    pub fn curve_distances(&self) -> Vec<f64> {
        self.wanted.distances(even_steps(0.0, self.longest_curve(), CURVE_DISTANCES))
    }

    pub fn null_distances(&self) -> Vec<f64> {
        let within_blocks = TESTED_SHARE * self.window().width();
        let longest = self.longest_curve().min(self.family.range).min(within_blocks);
        let longest =
            longest.min(self.options.trend.map_or(f64::INFINITY, |width| TREND_REACH * width));
        self.wanted.distances(even_steps(0.0, longest, NULL_DISTANCES))
    }

    fn longest_tested(&self) -> f64 {
        *self.null_distances().last().unwrap()
    }

    /// Geometric steps, from about the shortest distance that the test's wavenumbers resolve.
    pub fn test_distances(&self) -> Vec<f64> {
        let longest = self.longest_tested();
        let shortest = (0.5 / self.tested_kmax()).min(SHORTEST_SHARE * longest);
        let powers = even_steps(1.0, 0.0, self.wanted.count.unwrap_or(TEST_DISTANCES));
        let usual = powers.iter().map(|&power| longest * (shortest / longest).powf(power));
        self.wanted.radii.clone().unwrap_or(usual.collect())
    }

    /// The least bandwidth of a trend that both the curves and the test can resolve.
    pub fn narrowest_trend(&self, wavenumbers: &Wavenumbers) -> f64 {
        Trend::narrowest(wavenumbers.kmax.min(self.tested_kmax()))
    }

    pub fn tested_kmax(&self) -> f64 {
        let (window, density) = (self.window(), 1.0 / self.spacing());
        // The ball that holds this many modes, and their opposites.
        let holding = |modes: f64| ball_radius(window.dimension, 2.0 * modes / window.volume());
        let for_small = holding(SMALL_MODES).min(CHEAP_MULTIPLE * density);
        let for_longest = LONGEST_WAVES / self.longest_tested();
        let usual = (TESTED_MULTIPLE * density).max(for_small).max(for_longest);

        let nodes = TEST_BYTES / (9 * self.sizes.processes + 140) as f64;
        let affordable = (nodes / window.box_volume()).powf(1.0 / window.dimension as f64) / 2.0;
        let kmax = self.options.kmax.unwrap_or(usual).min(affordable);
        let kmax = kmax.max(holding(fewest_modes(self.sizes.regressed)));
        whole_steps(kmax, Lattice::finest(window, kmax, Inversion::Shells).step)
    }

    /// More than `usual` only where they stay twice as wide as any default distance.
    pub fn blocks(&self, usual: usize) -> usize {
        let across = self.window().width() / (2.0 * self.longest_curve());
        let room = across.powi(self.window().dimension as i32) + 1e-6;
        self.options.blocks.unwrap_or((room as usize).clamp(usual, MOST_BLOCKS))
    }

    /// The default bandwidth of the pair correlation.
    pub fn bandwidth(&self, wavenumbers: &Wavenumbers) -> f64 {
        let spread = (self.sizes.types as f64).powf(1.0 / self.window().dimension as f64);
        let narrow = wavenumbers.reach.map(|_| NARROW_BANDWIDTH * self.spacing() * spread);
        let usual = (DAMPING / wavenumbers.kmax).min(narrow.unwrap_or(f64::INFINITY));
        self.wanted.bandwidth.unwrap_or(usual)
    }

    pub fn wavenumbers(&self) -> Result<Wavenumbers> {
        let (window, options) = (self.window(), self.options);
        let multiples = self.dk_multiples();
        if !multiples.iter().all(|multiple| (1.0 / 64.0..=1e4).contains(multiple)) {
            return Err(Failure::FarSpacing { steps: window.used(window.sides.map(f64::recip)) });
        }
        let (stride, refinement): (Vec<usize>, Vec<usize>) =
            multiples.iter().map(|multiple| nearest_fraction(2.0 * multiple)).unzip();
        let up_to = |kmax: f64| Lattice::new(window, kmax, &stride, &refinement, options.inversion);

        let spaced = up_to(0.0);
        let usual = self.usual_kmax(&spaced);
        let kmax = options.kmax.unwrap_or(usual);
        if kmax < spaced.step * (1.0 - 1e-9) {
            return Err(Failure::LowKmax { step: spaced.step, usual });
        }
        let count = wavenumber_count(&spaced, kmax);
        if count > MOST_WAVENUMBERS {
            return Err(Failure::TooManyWavenumbers {
                count: count.round(),
                limit: MOST_WAVENUMBERS,
                usual,
            });
        }
        // A small pattern's higher `kmax` must not shorten the distances that are counted exactly.
        let least_reach = (REACH_WAVELENGTHS * self.spacing()).min(self.family.range);
        let reach = match options.purpose {
            Purpose::Curves if self.counts_pairs() => {
                Some(least_reach.max(REACH_WAVELENGTHS / kmax))
            }
            Purpose::Curves => options.reach,
            _ => None,
        };
        let lattice = up_to(kmax);
        let is_usual = options.dk.is_none() && options.purpose == Purpose::Curves;
        let most = (FINEST_WAVES / window.width() / lattice.step).floor().max(1.0) * lattice.step;
        let finest_to =
            finest_to(&lattice, FINEST_SHELLS).filter(|_| is_usual).map(|to| to.min(most));
        Ok(Wavenumbers { lattice, kmax, finest_to, reach })
    }

    /// The lattice is all for a `kmax` that is set, and for the paper's formulae.
    fn counts_pairs(&self) -> bool {
        let options = self.options;
        options.kmax.is_none() && options.correction == Correction::Taper && options.debias
    }

    /// `dk` on each side, in steps of `1 / side`. Many tapers smooth the spectrum, so that fewer
    /// wavenumbers will do. Sums over single wavenumbers, unlike shells, are never thinned.
    fn dk_multiples(&self) -> Vec<f64> {
        let sides = self.window().used(self.window().sides);
        let has_shells =
            self.options.inversion == Inversion::Shells && self.wanted.sector.is_none();
        let thinned = |width: &f64| (width / TAPERS_PER_STEP + 1e-6).floor().max(1.0);
        match (self.options.purpose, &self.options.dk) {
            (Purpose::Predictor, _) => vec![PREDICTOR_STEP; sides.len()],
            (Purpose::PairMap, _) => vec![1.0; sides.len()],
            (_, Some(dk)) => sides.iter().zip(dk.iter().cycle()).map(|(a, b)| a * b).collect(),
            _ if has_shells => self.family.bandwidths().iter().map(thinned).collect(),
            _ => vec![1.0; sides.len()],
        }
    }

    /// For a lattice with this spacing.
    fn usual_kmax(&self, spaced: &Lattice) -> f64 {
        let (options, window, density) = (self.options, self.window(), 1.0 / self.spacing());
        let is_helped = self.counts_pairs()
            && self.wanted.sector.is_none()
            && options.purpose == Purpose::Curves
            && options.fields.is_empty();
        let cheap = if is_helped { CHEAP_WITH_PAIRS } else { CHEAP_ALONE };
        // Wavenumbers are counted as if `dk` were `1 / side`.
        let thinning = spaced.cell_volume() * window.box_volume();
        let mut multiple = 1.0;
        while multiple < CHEAP_MULTIPLE
            && wavenumber_count(spaced, 2.0 * multiple * density) * thinning <= cheap
        {
            multiple *= 2.0;
        }
        let mut kmax = multiple * density;
        if is_helped {
            let share = (MANY_PROCESSES / self.sizes.processes as f64).max(LOWEST_MULTIPLE);
            kmax = kmax.min((share * kmax).max(REACH_WAVELENGTHS / self.family.range));
        }
        kmax = whole_steps(kmax, spaced.step).max(FEWEST_SHELLS * spaced.step);
        if options.purpose == Purpose::Predictor {
            // Every coefficient is kept.
            let nodes = PREDICTOR_BYTES / (64 * (3 * self.sizes.adjusters + 1)) as f64;
            let side = (nodes * spaced.cell_volume()).powf(1.0 / window.dimension as f64);
            kmax = kmax.min((side / 2.0).max(spaced.step));
        }
        kmax
    }
}

/// The edge of the shell that lies this many of a lattice's widest steps out, if it is coarse.
pub fn finest_to(lattice: &Lattice, steps: f64) -> Option<f64> {
    let is_coarse = (0..3).any(|axis| lattice.stride[axis] > 2 * lattice.refinement[axis]);
    let widest = lattice.dk().into_iter().fold(0.0, f64::max);
    is_coarse.then(|| whole_steps(steps * widest, lattice.step).min(lattice.limit))
}

/// spatstat's rule for K, in any dimension, for a type of this many points.
pub fn longest_curve(window: &Window, points: f64) -> f64 {
    let crowded = ball_radius(window.dimension, CROWDED_BALL * window.volume() / points);
    crowded.min(CURVE_SHARE * window.shortest_side())
}

fn whole_steps(kmax: f64, step: f64) -> f64 {
    step * (kmax / step - 1e-6).ceil()
}

/// About how many a lattice with this spacing has up to `kmax`, in the half that is visited.
fn wavenumber_count(spaced: &Lattice, kmax: f64) -> f64 {
    let in_cube: f64 = spaced.dk().iter().map(|dk| (2.0 * kmax / dk).max(1.0)).product();
    match spaced.inversion {
        Inversion::Shells => in_cube * ball_volume(spaced.dimension, 0.5) / 2.0,
        Inversion::Direct => in_cube / 2.0,
    }
}

/// One transform serves all the tapers only if `2 dk side` is a fraction, and it costs more the
/// larger the denominator. So any but a small exact one is rounded to about a quarter.
fn nearest_fraction(x: f64) -> (usize, usize) {
    let enough = ((4.0 / x).ceil() as usize).max(2);
    let with = |below: usize| ((x * below as f64).round_ties_even().max(1.0) as usize, below);
    let error = |&(above, below): &(usize, usize)| {
        ((above as f64 / below as f64 / x - 1.0).abs() * 1e6).round() as u64
    };
    let exact = (1..=enough.max(10)).map(with).find(|fraction| error(fraction) == 0);
    exact.or((1..=enough).map(with).min_by_key(error)).unwrap()
}
