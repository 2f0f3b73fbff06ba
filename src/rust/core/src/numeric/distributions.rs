//! Tail probabilities of Student's t, F and chi-squared.

use super::special::bisect;

use libm::lgamma;

/// The chance that chi-squared is beyond `x`, by its recurrence in steps of two degrees.
pub fn chi_squared_tail(x: f64, freedom: usize) -> f64 {
    let half = x.clamp(1e-300, 1e300) / 2.0;
    let first = if freedom % 2 == 1 { libm::erfc(half.sqrt()) } else { 0.0 };
    let step = |k: usize| (k as f64 / 2.0 * half.ln() - half - lgamma(k as f64 / 2.0 + 1.0)).exp();
    (first + (freedom % 2..freedom).step_by(2).map(step).sum::<f64>()).min(1.0)
}

/// The chance that F is beyond `x`.
pub fn f_tail(x: f64, first: f64, second: f64) -> f64 {
    incomplete_beta(second / (second + first * x), second / 2.0, first / 2.0)
}

/// The chance that the size of Student's t is beyond that of `t`.
pub fn t_tail(t: f64, freedom: f64) -> f64 {
    match freedom {
        f64::INFINITY => chi_squared_tail(t * t, 1),
        _ => f_tail(t * t, 1.0, freedom),
    }
}

/// The size that Student's t exceeds with the chance `level`, by bisection of its log.
pub fn t_beyond(level: f64, freedom: f64) -> f64 {
    bisect(-30.0, 300.0, |log| t_tail(log.exp(), freedom) > level).exp()
}

/// The regularised incomplete beta function, by its continued fraction and Lentz's method.
fn incomplete_beta(x: f64, a: f64, b: f64) -> f64 {
    if x <= 0.0 || x >= 1.0 {
        return x.clamp(0.0, 1.0);
    }
    // The fraction converges quickly only below the mean.
    if x > (a + 1.0) / (a + b + 2.0) {
        return 1.0 - incomplete_beta(1.0 - x, b, a);
    }
    let (mut fraction, mut upper, mut lower) = (1.0, 1.0, 0.0);
    for step in 1..2000 {
        let (n, m) = (f64::from(step), f64::from(step / 2));
        let top = if step % 2 == 0 { m * (b - m) } else { -(a + m) * (a + b + m) };
        let term = top * x / ((a + n - 1.0) * (a + n));
        lower = 1.0 / (1.0 + term * lower);
        upper = 1.0 + term / upper;
        fraction *= upper * lower;
        if (upper * lower - 1.0).abs() < 1e-14 {
            break;
        }
    }
    let log_front = a * x.ln() + b * (-x).ln_1p() + lgamma(a + b) - lgamma(a) - lgamma(b);
    log_front.exp() / (a * fraction)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn tails_match_their_closed_forms() {
        for x in [1e-3_f64, 0.4, 3.0, 90.0] {
            let cauchy = 1.0 - x.sqrt().atan() / std::f64::consts::FRAC_PI_2;
            assert!((f_tail(x, 1.0, 1.0) / cauchy - 1.0).abs() < 1e-10);
            assert!((f_tail(x, 2.0, 7.5) / (1.0 + x / 3.75).powf(-3.75) - 1.0).abs() < 1e-10);
            assert!(
                (chi_squared_tail(x, 4) / ((1.0 + x / 2.0) * (-x / 2.0).exp()) - 1.0).abs() < 1e-10
            );
            assert!((f_tail(x / 3.0, 3.0, 1e7) / chi_squared_tail(x, 3) - 1.0).abs() < 1e-3);
            assert!((t_beyond(cauchy, 1.0) / x.sqrt() - 1.0).abs() < 1e-8);
        }
        assert!((t_beyond(0.05, f64::INFINITY) - 1.959_964).abs() < 1e-6);
    }
}
