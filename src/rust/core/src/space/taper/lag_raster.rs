//! The lag window of tapers that have no closed form for it.

use crate::numeric::context::{merge_in_order, Context, Result};
use crate::numeric::fft::{fast_length, FftGrid};
use crate::numeric::{Complex, Point};
use crate::space::window::{Edge, Window};

/// The tapers' mean autocorrelation at lags of whole pixels, up to half the box each way.
#[derive(Clone)]
pub struct LagRaster {
    /// The largest lag on each axis, in pixels.
    pub half: [usize; 2],
    /// Lags from `-half` to `half`, with y varying fastest.
    pub values: Vec<f64>,
}

impl LagRaster {
    /// The `half` that suits tapers whose waves have this extent.
    pub(super) fn half_for(window: &Window, extent: [usize; 2]) -> [usize; 2] {
        [0, 1].map(|axis| pixels_needed(window, axis, extent[axis]) / 2)
    }

    /// For `count` functions, of which `on_grid(number, xs, ys)` gives the values.
    pub(super) fn new(
        window: &Window,
        half: [usize; 2],
        count: usize,
        on_grid: impl Fn(usize, &[f64], &[f64]) -> Vec<f64> + Sync,
        context: &Context,
    ) -> Result<Self> {
        let pixels = half.map(|half| 2 * half);
        let inside = window.raster([pixels[0], 1, pixels[1]], [0.5; 2]);
        let [xs, ys]: [Vec<f64>; 2] =
            pixels.map(|n| (0..n).map(|i| (i as f64 + 0.5) / n as f64).collect());
        let grid: FftGrid = FftGrid::new([fast_length(3 * half[0]), 1, fast_length(3 * half[1])]);

        // Two tapers share an FFT: their cross terms end in the imaginary part, which is dropped.
        let transform_pair = |_: &mut (), &first: &usize| {
            context.proceed()?;
            let mut values = grid.zeros();
            for (taper, unit) in (first..count).zip([Complex::new(1.0, 0.0), Complex::i()]) {
                for (at, height) in
                    on_grid(taper, &xs, &ys).into_iter().enumerate().filter(|&(at, _)| inside[at])
                {
                    values[at / pixels[1] * grid.shape[2] + at % pixels[1]] += unit * height;
                }
            }
            grid.forward(&mut values);
            Ok(values)
        };
        let mut power = grid.zeros();
        let add_power = |values: Vec<Complex>| {
            power.iter_mut().zip(values).for_each(|(sum, v)| *sum += v.norm_sqr())
        };
        merge_in_order(
            &(0..count).step_by(2).collect::<Vec<_>>(),
            || (),
            transform_pair,
            add_power,
        )?;
        grid.inverse(&mut power);

        let [a, b] = half.map(|half| half as i64);
        let lags = (-a..=a).flat_map(|x| (-b..=b).map(move |y| [x, 0, y]));
        let at_zero = power[0].re.max(f64::MIN_POSITIVE);
        Ok(Self { half, values: lags.map(|lag| power[grid.position(lag)].re / at_zero).collect() })
    }

    pub(super) fn at(&self, lag: Point) -> f64 {
        if lag[0].abs() >= 0.5 || lag[2].abs() >= 0.5 {
            return 0.0;
        }
        let locate = |lag: f64, half: usize| {
            let position = (2.0 * lag + 1.0) * half as f64;
            let cell = (position as usize).min(2 * half - 1);
            (cell, position - cell as f64)
        };
        let ((x, s), (y, t)) = (locate(lag[0], self.half[0]), locate(lag[2], self.half[1]));
        let along_y = |x: usize| {
            let column = &self.values[x * (2 * self.half[1] + 1)..];
            (1.0 - t) * column[y] + t * column[y + 1]
        };
        (1.0 - s) * along_y(x) + s * along_y(x + 1)
    }
}

/// Enough pixels for the tapers' fastest wave, and for the window's mean chord along this axis.
fn pixels_needed(window: &Window, axis: usize, extent: usize) -> usize {
    let shadow = |edge: &Edge| (edge.to[1 - axis] - edge.from[1 - axis]).abs();
    let mean_chord = 2.0 * window.fill() / window.edges.iter().map(shadow).sum::<f64>();
    ((16.0 / mean_chord) as usize).max(16 * extent).clamp(128, 512).next_power_of_two()
}
