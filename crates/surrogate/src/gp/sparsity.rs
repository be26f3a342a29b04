//! The expectation that a check depends on few variables: a spike-and-slab prior on each slope.

use super::kernel::Kernel;
use crate::prior::{Likelihood, Moments};

/// How many variables a sparse check is expected to use.
const USED: f64 = 3.5;
/// A variable with no slope keeps this share of a bend, as it may be at the top of a hill.
const LEAST_RELEVANCE: f64 = 0.03;
/// The variance of a slope that does not matter, as a share of one that does.
const SPIKE: f64 = 1e-6;
/// The share of the way to its new prior that a slope moves. All move at once, so more overshoots.
const DAMPING: f64 = 0.6;

pub(super) struct Sparsity {
    /// The prior chance that a variable matters, and its slope's variance if so.
    chance: f64,
    slab: f64,
}

impl Sparsity {
    pub(super) fn among(features: usize) -> Self {
        let used = (features as f64 / 2.0).min(USED);
        Self { chance: used / features as f64, slab: used.recip() }
    }

    /// Replaces slope `k`'s Gaussian prior by the one that acts most like the spike and slab.
    ///
    /// `residual` and `weight` are the data's residuals and their precision, along that feature.
    pub(super) fn refit(&self, kernel: &mut Kernel, k: usize, residual: f64, weight: f64) {
        let (old_mean, old_variance) = (kernel.slopes[k], kernel.slope_variances[k]);
        let unexplained = 1.0 - old_variance * weight;
        // Data that nearly repeat each other can leave nonsense here.
        if !(unexplained > 1e-9 && weight >= 0.0 && residual.is_finite()) {
            return;
        }
        // The answers alone make the slope's likelihood exp(shift · w − precision · w² / 2).
        let (shift, precision) =
            ((residual + old_mean * weight) / unexplained, weight / unexplained);
        let ((_, Moments { mean, variance }), matters) = Likelihood { shift, precision }
            .spike_and_slab(self.chance, SPIKE * self.slab, self.slab);

        let prior_precision = (variance.recip() - precision).max(self.slab.recip());
        let prior_shift = mean * (prior_precision + precision) - shift;
        let blend = |old: f64, new: f64| old + DAMPING * (new - old);
        let variance = blend(old_variance.recip(), prior_precision).recip();
        kernel.slopes[k] = variance * blend(old_mean / old_variance, prior_shift);
        kernel.slope_variances[k] = variance;
        kernel.relevance[k] = blend(kernel.relevance[k], matters.max(LEAST_RELEVANCE) * self.slab);
    }
}
