//! The kinds of check that compete to explain the answers.

use std::f64::consts::FRAC_2_PI;

use unknown_lp_model::Hint;

use crate::features::{Scale, Scales};
use crate::kernel::{Bends, Kernel};

/// How much likelier a hypothesis is for following the hints. More gains from good hints sooner, and
/// takes longer to drop bad ones.
const TRUST_IN_HINTS: f64 = 20.0;
/// The relevance of a variable that a check's hints leave out, as a share of the others'.
const UNHINTED: f64 = 1e-6;

/// The ways in which a check may curve. Each one more predicts some checks sooner, and costs time.
const NEARLY_FLAT: Bends = Bends { single: 0.3, joint: 0.03, length: 2.0, dome: 0.0 };
const BENT: Bends = Bends { single: 2.0, joint: 0.3, length: 1.5, dome: 0.0 };
const ROUND: Bends = Bends { single: 0.3, joint: 0.3, length: 1.6, dome: 1.0 };
const ROUGH: Bends = Bends { single: 1.0, joint: 1.0, length: 0.35, dome: 0.0 };

/// How answers may differ from the truth.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Noise {
    /// The standard deviation of an error that is added before the sign is taken.
    pub(crate) blur: f64,
    /// The chance that a pass is reported as a failure.
    pub(crate) flake: f64,
}

/// What is expected of the slopes.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Slopes {
    /// Every variable matters about as much over its range.
    Alike,
    /// Every variable matters about as much for each of its units, so wide ranges matter more.
    ByUnit,
    /// Few variables matter.
    Few,
    /// The user has said which variables matter, and which way.
    Hinted,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Hypothesis {
    pub(crate) scale: Scale,
    pub(crate) slopes: Slopes,
    pub(crate) bends: Bends,
    pub(crate) noise: Noise,
    /// How likely it is before any answer, against the others.
    pub(crate) weight: f64,
}

impl Noise {
    pub(crate) const NONE: Self = Self { blur: 1e-7, flake: 0.0 };
    /// A flaky rig with sharp limits, blurred limits, and a rig that is very flaky.
    pub(crate) const KINDS: [Self; 3] = [
        Self { blur: 0.003, flake: 0.02 },
        Self { blur: 0.03, flake: 0.005 },
        Self { blur: 0.01, flake: 0.1 },
    ];
}

impl Hypothesis {
    /// The hypotheses about a check, with each of some kinds of noise.
    pub(crate) fn all(scales: &Scales, may_curve: bool, noises: &[Noise]) -> Vec<Self> {
        let round = Bends { dome: (scales.variables as f64).sqrt(), ..ROUND };
        let mut shapes = vec![
            (Scale::Linear, Slopes::Alike, Bends::NONE, 1.0),
            (Scale::Linear, Slopes::Few, Bends::NONE, 1.0),
            (Scale::Linear, Slopes::ByUnit, Bends::NONE, 1.0),
        ];
        if may_curve {
            shapes.extend([
                (Scale::Declared, Slopes::Alike, Bends::NONE, 1.0),
                (Scale::Declared, Slopes::Alike, BENT, 1.2),
                (Scale::Declared, Slopes::Alike, round, 1.0),
                (Scale::Declared, Slopes::Few, round, 0.7),
                (Scale::Declared, Slopes::Alike, ROUGH, 0.5),
                (Scale::Log, Slopes::ByUnit, Bends::NONE, 2.0),
                (Scale::Log, Slopes::Few, NEARLY_FLAT, 1.5),
            ]);
        }
        let mut hypotheses = Vec::new();
        for (scale, slopes, bends, weight) in shapes {
            let scale = scales.simplest_like(scale);
            let slopes = scales.simplest_slopes_like(scale, slopes);
            for &noise in noises {
                let hypothesis = Self { scale, slopes, bends, noise, weight };
                if !hypotheses.iter().any(|old| Self { weight, ..*old } == hypothesis) {
                    hypotheses.push(hypothesis);
                }
            }
        }
        let total: f64 = hypotheses.iter().map(|hypothesis| hypothesis.weight).sum();
        hypotheses.iter_mut().for_each(|hypothesis| hypothesis.weight /= total);
        hypotheses
    }

    /// This hypothesis, with the slopes that some hints expect.
    pub(crate) fn hinted(&self, scales: &Scales, hints: &[Option<Hint>]) -> (Self, Kernel) {
        let share = (hints.iter().flatten().count().max(1) as f64).recip();
        let by_feature = || scales.maps(self.scale).map(|(variable, _)| hints[variable]);
        let relevance =
            by_feature().map(|hint| if hint.is_some() { share } else { UNHINTED * share });
        let mut kernel = Kernel::new(self.bends, relevance.collect());
        for (k, hint) in by_feature().enumerate() {
            let sign = match hint {
                Some(Hint::Up) => 1.0,
                Some(Hint::Down) => -1.0,
                _ => continue,
            };
            // The moments of the positive half of a Gaussian.
            kernel.slopes[k] = sign * (share * FRAC_2_PI).sqrt();
            kernel.slope_variances[k] = share * (1.0 - FRAC_2_PI);
        }
        (Self { slopes: Slopes::Hinted, weight: TRUST_IN_HINTS * self.weight, ..*self }, kernel)
    }

    pub(crate) fn kernel(&self, scales: &Scales) -> Kernel {
        Kernel::new(self.bends, scales.relevance(self.scale, self.slopes))
    }
}
