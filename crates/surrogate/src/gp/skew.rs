//! The chance that a skewed value is positive.
//!
//! Take a trial that failed. The check's value there is certainly negative, yet its Gaussian leaves a
//! tenth of its mass above zero, and a search that believes it circles that trial. The true posterior is
//! cut off on one side, which is to say skewed. Each answer adds a known amount of skewness to the
//! values near it, and allowing for that removes most of the error.
//!
//! To first order, the correction is the Cornish–Fisher expansion.

/// Skewness is squashed into this size, which is that of the hardest cut that one answer makes.
const MOST: f64 = 2.0;
/// How strongly it bends the tails. Theory says a third, for a soft edge, and these edges are hard.
const STRENGTH: f64 = 1.3;
/// A tail that is cut off is at most this much steeper. More makes the acquisition function hard to climb.
const STEEPEST: f64 = 3.0;

/// The score of a normal value that has the same chance of being positive, and its derivatives.
pub(super) struct Score {
    pub(super) value: f64,
    pub(super) by_z: f64,
    pub(super) by_skewness: f64,
}

/// For a value whose mean is `z` standard deviations above zero.
pub(super) fn normal_score(z: f64, skewness: f64) -> Score {
    let share = (skewness / MOST).tanh();
    let (skewness, squashing) = (MOST * share, 1.0 - share * share);
    // It is negative where zero lies in the short tail.
    let lean = -STRENGTH * skewness * z;
    let (stretch, by_lean) = if lean < 1e-4 {
        let share = (-lean / (2.0 * STEEPEST)).tanh();
        (1.0 + STEEPEST * share, (share * share - 1.0) / 2.0)
    } else {
        let stretch = lean.ln_1p() / lean;
        (stretch, ((1.0 + lean).recip() - stretch) / lean)
    };
    Score {
        // The median of a skewed value is a sixth of its skewness from the mean.
        value: z * stretch - skewness / 6.0,
        by_z: stretch + lean * by_lean,
        by_skewness: -squashing * (STRENGTH * z * z * by_lean + 1.0 / 6.0),
    }
}

#[cfg(test)]
mod tests {
    use unknown_lp_numbers::normal::log_cdf;

    use super::*;

    #[test]
    fn half_a_gaussian_below_zero_is_hardly_ever_positive() {
        let (z, skewness) = (-1.3236, -0.9953);
        assert!(log_cdf(z).exp() > 0.09 && log_cdf(normal_score(z, skewness).value).exp() < 0.02);
    }

    #[test]
    fn the_derivatives_agree_with_differences() {
        for (z, skewness) in [(-2.0, -0.7), (-2.0, 0.7), (0.4, 3.0), (1.5, -0.1)] {
            let rate = |dz: f64, ds: f64| {
                (normal_score(z + dz, skewness + ds).value
                    - normal_score(z - dz, skewness - ds).value)
                    / 2e-6
            };
            let score = normal_score(z, skewness);
            assert!((rate(1e-6, 0.0) - score.by_z).abs() < 1e-6);
            assert!((rate(0.0, 1e-6) - score.by_skewness).abs() < 1e-6);
        }
    }
}
