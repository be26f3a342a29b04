//! A *site*: the Gaussian datum that has the same effect on a posterior as a pass or a failure.
//!
//! It matches the moments of a probit likelihood, as in section 3.6 of Rasmussen and Williams.
//! The *hazard* is the inverse Mills ratio, by which the mean moves.

use unknown_lp_numbers::normal::{log_cdf, mills};

use super::hypothesis::Noise;
use super::posterior::LEAST_VARIANCE;

/// An answer that would move the mean by less than this many standard deviations has no site.
/// More makes fits cheaper, and coarser.
const NO_NEWS: f64 = 0.008;
/// One answer removes between these shares of a variance. A great surprise is more often the
/// Gaussian's fault than news of such precision.
const SHRINKAGE: [f64; 2] = [1e-3, 1.0 - 1e-3];
/// A posterior that is wrong by more standard deviations than this has been spoilt by rounding.
const WILDEST: f64 = 1e6;

/// What one trial showed of one check.
#[derive(Clone, Copy, Debug)]
pub struct Observation {
    /// The trial's index among the model's features.
    pub trial: usize,
    /// Whether the check was reported to pass.
    pub passed: bool,
    /// The chance of this same report if the truth were the opposite.
    pub label_noise: f64,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Site {
    pub(super) observation: usize,
    pub value: f64,
    pub(super) variance: f64,
    /// The share of the variance at its trial that it removes.
    pub(super) shrinkage: f64,
    /// The third cumulant that it adds to a value, over the cube of its influence on that value.
    pub(super) skew: f64,
}

/// The site that stands in for an observation of a value with this mean and variance, unless the
/// observation is no news; and the log of its chance.
pub(super) fn match_moments(
    index: usize,
    observation: Observation,
    noise: Noise,
    [mean, variance]: [f64; 2],
) -> (Option<Site>, f64) {
    let Observation { passed, label_noise, .. } = observation;
    let (sign, label_noise) =
        if passed { (1.0, label_noise) } else { (-1.0, label_noise.max(noise.flake)) };
    let spread = (variance + noise.blur.powi(2)).sqrt();
    let z = sign * mean / spread;
    if !(z > -WILDEST && z.is_finite() && variance.is_finite()) {
        return (None, f64::NEG_INFINITY);
    }
    let log_if_true = (1.0 - label_noise).ln() + log_cdf(z);
    let log_chance =
        if label_noise > 0.0 { (log_if_true.exp() + label_noise).ln() } else { log_if_true };
    let hazard = mills(z) * (log_if_true - log_chance).exp();
    let kept = if passed { (1.0 - noise.flake).ln() } else { 0.0 };

    let share = variance / (spread * spread);
    if hazard * share.sqrt() < NO_NEWS {
        return (None, log_chance + kept);
    }
    // An uncertain answer can ask for more variance, which no datum gives.
    let least = SHRINKAGE[0].max(0.1 * share * hazard.min(1.0));
    let shrinkage = (share * hazard * (hazard + z)).clamp(least, SHRINKAGE[1]);
    let third_cumulant = (hazard * ((hazard + z) * (2.0 * hazard + z) - 1.0))
        .clamp(0.0, 2.0 * (1.0 - shrinkage).powf(1.5));
    let site = Site {
        observation: index,
        value: mean + sign * hazard * variance / spread / shrinkage,
        variance: (variance * (shrinkage.recip() - 1.0)).max(LEAST_VARIANCE),
        shrinkage,
        skew: sign * third_cumulant * (variance / spread / shrinkage).powi(3),
    };
    (Some(site), log_chance + kept)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_spoilt_posterior_gets_no_site_and_no_credit() {
        let observation = Observation { trial: 0, passed: true, label_noise: 0.0 };
        for moments in [[f64::NAN, 1.0], [-1e200, 1.0], [0.0, f64::INFINITY], [0.0, f64::NAN]] {
            let (site, log_chance) =
                match_moments(0, observation, Noise { blur: 0.0, flake: 0.0 }, moments);
            assert!(site.is_none() && log_chance == f64::NEG_INFINITY, "{moments:?}");
        }
    }
}
