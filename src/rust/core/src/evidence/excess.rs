//! The statistic of every test: an excess over what is predicted, with its variance.

/// A statistic whose mean is 0 where there is no association.
///
/// Counts are skewed, so its variance is `V + slope x` at the value `x`. Then
/// `t = x / sqrt(V + slope x)` is taken as Student's, and `z` is the normal deviation as rare.
#[derive(Clone, Copy, Default)]
pub struct Excess {
    /// `x`: the observed value of the statistic.
    pub value: f64,
    /// `V`: its variance where it is 0.
    pub variance: f64,
    /// The slopes below 0 and above it.
    pub slopes: [f64; 2],
    /// The degrees of freedom of `V`, which are infinite if it is known.
    pub freedom: f64,
}

impl Excess {
    fn slope(&self, side: f64) -> f64 {
        self.slopes[usize::from(side > 0.0)]
    }

    /// `z`, which is 0 where nothing can vary. For `f` degrees of freedom,
    /// `z^2 = (f - 1/2) log(1 + t^2 / f)`.
    pub fn deviation(&self) -> f64 {
        let variance = self.variance + self.slope(self.value) * self.value;
        if variance <= 0.0 {
            return 0.0;
        }
        let t = self.value / variance.sqrt();
        match self.freedom {
            f64::INFINITY => t,
            f => ((f - 0.5) * (t * t / f).ln_1p()).sqrt().copysign(t),
        }
    }

    /// The value that would have this deviation.
    pub fn value_at(&self, z: f64) -> f64 {
        let t = match self.freedom {
            f64::INFINITY => z,
            f => (f * (z * z / (f - 0.5)).exp_m1()).sqrt().copysign(z),
        };
        // It is the root of x^2 = t^2 (V + slope x) that has the sign of t.
        let half = t * self.slope(t) / 2.0;
        t * (half + (half * half + self.variance).sqrt())
    }

    /// The same evidence in other units.
    pub(crate) fn times(self, factor: f64) -> Self {
        let [below, above] = self.slopes.map(|slope| slope * factor);
        Self {
            value: self.value * factor,
            variance: self.variance * factor * factor,
            slopes: if factor < 0.0 { [above, below] } else { [below, above] },
            ..self
        }
    }
}
