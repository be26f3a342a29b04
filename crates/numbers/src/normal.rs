//! The standard normal distribution, cut off at a point.

use std::f64::consts::{PI, SQRT_2};

/// Below this the distribution function underflows, and its asymptotic series takes over.
const FAR_TAIL: f64 = -25.0;

/// φ(z) / Φ(z): how far a cut at zero moves the mean of a unit Gaussian whose mean is `z`.
pub fn mills(z: f64) -> f64 {
    if z < FAR_TAIL {
        return -z - 1.0 / z + 2.0 / z.powi(3);
    }
    libm::exp(-z * z / 2.0) * (2.0 / PI).sqrt() / libm::erfc(-z / SQRT_2)
}

/// The logarithm of Φ(z).
pub fn log_cdf(z: f64) -> f64 {
    if z < FAR_TAIL {
        return -z * z / 2.0 - libm::log(-z * (2.0 * PI).sqrt());
    }
    libm::log(libm::erfc(-z / SQRT_2) / 2.0)
}

/// The z at which Φ(z) is a chance, to about nine digits. It is at most 8 in size.
#[doc(hidden)]
pub fn quantile(chance: f64) -> f64 {
    let [mut low, mut high] = [-8.0f64, 8.0];
    for _ in 0..34 {
        let middle = low.midpoint(high);
        if log_cdf(middle) < chance.ln() { low = middle } else { high = middle }
    }
    low.midpoint(high)
}

/// The logarithm of Φ(high) − Φ(low). Either end may be infinite.
#[doc(hidden)]
pub fn log_between(low: f64, high: f64) -> f64 {
    // The lower tail keeps its digits.
    let (low, high) = if low + high > 0.0 { (-high, -low) } else { (low, high) };
    let (below, all) = (log_cdf(low), log_cdf(high));
    if all == f64::NEG_INFINITY { all } else { all + libm::log(-libm::expm1(below - all)) }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_mills_ratio_is_the_slope_of_the_log_distribution_on_both_sides_of_the_tail() {
        for z in [-40.0, -25.1, -24.9, -3.0, 0.0, 2.0] {
            let slope = (log_cdf(z + 1e-5) - log_cdf(z - 1e-5)) / 2e-5;
            assert!((slope / mills(z) - 1.0).abs() < 1e-4, "at {z}");
        }
        assert_eq!(log_cdf(0.0), 0.5f64.ln());
    }

    #[test]
    fn chances_between_ends_match_the_tables() {
        assert!((log_between(-1.0, 1.0).exp() - 0.682_689_492).abs() < 1e-9);
        assert_eq!(log_between(f64::NEG_INFINITY, f64::INFINITY), 0.0);
        assert_eq!(log_between(30.0, f64::INFINITY), log_cdf(-30.0));
    }
}
