//! The kinds of check that compete to explain the answers.

use unknown_lp_model::Hint;

use super::features::{Scale, Scales, Slopes};
use super::kernel::{Hyperparameters, Kernel};
use crate::prior::{Moments, hinted_slope, share_of_hints};

/// How much likelier a hypothesis is for following the hints. More gains from good hints sooner, and
/// takes longer to drop bad ones.
const TRUST_IN_HINTS: f64 = 20.0;
/// The relevance of a variable that a check's hints leave out, as a share of the others'.
const UNHINTED: f64 = 1e-6;

/// The ways in which a check may curve. Each one more predicts some checks sooner, and costs time.
const NEARLY_FLAT: Hyperparameters =
    Hyperparameters { additive: 0.3, interaction: 0.03, length: 2.0, dome: 0.0 };
const SMOOTH: Hyperparameters =
    Hyperparameters { additive: 2.0, interaction: 0.3, length: 1.5, dome: 0.0 };
const ROUND: Hyperparameters =
    Hyperparameters { additive: 0.3, interaction: 0.3, length: 1.6, dome: 1.0 };
const ROUGH: Hyperparameters =
    Hyperparameters { additive: 1.0, interaction: 1.0, length: 0.35, dome: 0.0 };

/// How answers may differ from the truth.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Noise {
    /// The standard deviation of an error that is added before the sign is taken.
    pub(super) blur: f64,
    /// The chance that a pass is reported as a failure.
    pub(super) flake: f64,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Hypothesis {
    pub(super) scale: Scale,
    pub(super) slopes: Slopes,
    pub(super) shape: Hyperparameters,
    pub(super) noise: Noise,
    /// How likely it is before any answer, against the others.
    pub(super) weight: f64,
}

impl Noise {
    pub(super) const NONE: Self = Self { blur: 1e-7, flake: 0.0 };
    /// A flaky rig with sharp limits, blurred limits, and a rig that is very flaky.
    pub(super) const KINDS: [Self; 3] = [
        Self { blur: 0.003, flake: 0.02 },
        Self { blur: 0.03, flake: 0.005 },
        Self { blur: 0.01, flake: 0.1 },
    ];
}

impl Hypothesis {
    /// The hypotheses about a check, with each of some kinds of noise.
    pub(super) fn all(scales: &Scales, may_curve: bool, noises: &[Noise]) -> Vec<Self> {
        let round = Hyperparameters { dome: (scales.variables as f64).sqrt(), ..ROUND };
        let mut shapes = vec![
            (Scale::Linear, Slopes::Alike, Hyperparameters::NONE, 1.0),
            (Scale::Linear, Slopes::Few, Hyperparameters::NONE, 1.0),
            (Scale::Linear, Slopes::ByUnit, Hyperparameters::NONE, 1.0),
        ];
        if may_curve {
            shapes.extend([
                (Scale::Declared, Slopes::Alike, Hyperparameters::NONE, 1.0),
                (Scale::Declared, Slopes::Alike, SMOOTH, 1.2),
                (Scale::Declared, Slopes::Alike, round, 1.0),
                (Scale::Declared, Slopes::Few, round, 0.7),
                (Scale::Declared, Slopes::Alike, ROUGH, 0.5),
                (Scale::Log, Slopes::ByUnit, Hyperparameters::NONE, 2.0),
                (Scale::Log, Slopes::Few, NEARLY_FLAT, 1.5),
            ]);
        }
        let mut hypotheses = Vec::new();
        for (scale, slopes, shape, weight) in shapes {
            let scale = scales.simplest_like(scale);
            let slopes = scales.simplest_slopes_like(scale, slopes);
            for &noise in noises {
                let hypothesis = Self { scale, slopes, shape, noise, weight };
                if !hypotheses.iter().any(|old| Self { weight, ..*old } == hypothesis) {
                    hypotheses.push(hypothesis);
                }
            }
        }
        let total: f64 = hypotheses.iter().map(|hypothesis| hypothesis.weight).sum();
        hypotheses.iter_mut().for_each(|hypothesis| hypothesis.weight /= total);
        hypotheses
    }

    /// What a check that has never failed is taken to be. Passes alone cannot tell the kinds apart.
    pub(super) fn unseen() -> Self {
        Self {
            scale: Scale::Declared,
            slopes: Slopes::Alike,
            shape: SMOOTH,
            noise: Noise::NONE,
            weight: 1.0,
        }
    }

    /// This hypothesis, with the slopes that some hints expect.
    pub(super) fn hinted(&self, scales: &Scales, hints: &[Option<Hint>]) -> (Self, Kernel) {
        let share = share_of_hints(hints);
        let by_feature = || scales.maps(self.scale).map(|(variable, _)| hints[variable]);
        let relevance =
            by_feature().map(|hint| if hint.is_some() { share } else { UNHINTED * share });
        let mut kernel = Kernel::new(self.shape, relevance.collect());
        for (k, (variable, _)) in scales.maps(self.scale).enumerate() {
            if hints[variable].is_some() {
                let Moments { mean, variance } = hinted_slope(hints, variable);
                (kernel.slopes[k], kernel.slope_variances[k]) = (mean, variance);
            }
        }
        (Self { slopes: Slopes::Hinted, weight: TRUST_IN_HINTS * self.weight, ..*self }, kernel)
    }

    pub(super) fn kernel(&self, scales: &Scales) -> Kernel {
        Kernel::new(self.shape, scales.relevance(self.scale, self.slopes))
    }
}
