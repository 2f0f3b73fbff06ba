//! The tapers' lag window as a function of distance alone.

use std::f64::consts::{FRAC_PI_2, PI};

use crate::numeric::special::gauss_legendre;
use crate::space::taper::Tapers;
use crate::space::tuning::LAG_FLOOR;
use crate::space::window::Window;

const STEPS: usize = 256;

/// The running minimum of the lag window's mean over directions, held at [`LAG_FLOOR`].
pub struct LagProfile {
    step: f64,
    values: Vec<f64>,
    /// The distance at which the floor is reached. Beyond it estimates are shrunk.
    pub range: f64,
}

impl LagProfile {
    /// Averages these tapers' lag window over directions.
    pub fn new(window: &Window, tapers: &Tapers) -> Self {
        let directions = directions(window);
        let mean = |distance: f64| -> f64 {
            let along = |(direction, weight): &([f64; 3], f64)| {
                weight * tapers.lag_window(window.to_unit(direction.map(|x| x * distance)))
            };
            directions.iter().map(along).sum()
        };
        let mut end = 1e-5
            * window.axes().iter().map(|&axis| window.sides[axis]).fold(f64::INFINITY, f64::min);
        while mean(end) > LAG_FLOOR {
            end *= 1.3;
        }
        let step = end / STEPS as f64;
        let lowest_so_far = |lowest: &mut f64, at: usize| {
            *lowest = lowest.min(mean(at as f64 * step));
            Some(*lowest)
        };
        let values: Vec<f64> = (0..=STEPS).scan(1.0, lowest_so_far).collect();
        let past = values.partition_point(|&value| value > LAG_FLOOR).clamp(1, STEPS);
        let overshoot =
            (LAG_FLOOR - values[past]) / (values[past - 1] - values[past]).max(f64::MIN_POSITIVE);
        Self { step, range: (past as f64 - overshoot.min(1.0)) * step, values }
    }

    /// Its value at a distance in the user's units.
    pub fn at(&self, distance: f64) -> f64 {
        if distance >= self.range {
            return LAG_FLOOR;
        }
        let cell = ((distance / self.step) as usize).min(STEPS - 1);
        let t = distance / self.step - cell as f64;
        (1.0 - t) * self.values[cell] + t * self.values[cell + 1]
    }
}

/// Unit vectors and weights for a mean over directions, up to sign.
pub(crate) fn directions(window: &Window) -> Vec<([f64; 3], f64)> {
    // The lag window has creases along the axes, so each quadrant gets its own rule.
    let rule = gauss_legendre(12);
    let quadrant = rule.iter().map(|&(t, weight)| ((FRAC_PI_2 * t).sin_cos(), weight));
    match window.dimension {
        1 => vec![([0.0, 0.0, 1.0], 1.0)],
        // A box's quadrants are alike.
        2 if window.is_box() => quadrant.map(|((y, x), weight)| ([x, 0.0, y], weight)).collect(),
        2 => quadrant
            .flat_map(|((y, x), weight)| {
                [([x, 0.0, y], weight / 2.0), ([-x, 0.0, y], weight / 2.0)]
            })
            .collect(),
        // Only boxes have three dimensions, and their octants are alike.
        _ => {
            let at_latitude = |((z, across), height): ((f64, f64), f64)| {
                let weight = height * across * PI / 2.0;
                quadrant
                    .clone()
                    .map(move |((y, x), width)| ([across * x, across * y, z], weight * width))
            };
            quadrant.clone().flat_map(at_latitude).collect()
        }
    }
}
