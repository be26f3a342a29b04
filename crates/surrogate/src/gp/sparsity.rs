//! The expectation that a check depends on few variables: a spike-and-slab prior on each slope.

use super::kernel::Kernel;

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
    /// `hazard` and `weight` are the data' residuals and their precision, along that feature.
    pub(super) fn refit(&self, kernel: &mut Kernel, k: usize, hazard: f64, weight: f64) {
        let (old_mean, old_variance) = (kernel.slopes[k], kernel.slope_variances[k]);
        let unexplained = 1.0 - old_variance * weight;
        // Data that nearly repeat each other can leave nonsense here.
        if !(unexplained > 1e-9 && weight >= 0.0 && hazard.is_finite()) {
            return;
        }
        // The answers alone make the slope's likelihood exp(shift · w − precision · w² / 2).
        let (shift, precision) = ((hazard + old_mean * weight) / unexplained, weight / unexplained);
        let under = |prior: f64| {
            let variance = (precision + prior.recip()).recip();
            let log_log_evidence = ((variance / prior).ln() + shift * shift * variance) / 2.0;
            (shift * variance, variance, log_log_evidence)
        };
        let (spike, slab) = (under(SPIKE * self.slab), under(self.slab));
        let matters = 1.0 / (1.0 + (1.0 / self.chance - 1.0) * (spike.2 - slab.2).exp());
        let mean = matters * slab.0 + (1.0 - matters) * spike.0;
        let between = matters * (1.0 - matters) * (slab.0 - spike.0).powi(2);
        let variance = matters * slab.1 + (1.0 - matters) * spike.1 + between;

        let prior_precision = (variance.recip() - precision).max(self.slab.recip());
        let prior_shift = mean * (prior_precision + precision) - shift;
        let blend = |old: f64, new: f64| old + DAMPING * (new - old);
        let variance = blend(old_variance.recip(), prior_precision).recip();
        kernel.slopes[k] = variance * blend(old_mean / old_variance, prior_shift);
        kernel.slope_variances[k] = variance;
        kernel.relevance[k] = blend(kernel.relevance[k], matters.max(LEAST_RELEVANCE) * self.slab);
    }
}
