//! One coefficient, under a prior that is a mixture of Gaussians.
//!
//! See Hernández-Lobato, Hernández-Lobato and Suárez, "Expectation propagation in linear regression
//! models with spike-and-slab priors".

use super::Moments;

/// One Gaussian of a mixture, after the log of its weight.
pub(crate) type Part = (f64, Moments);

/// What the answers alone say of a coefficient `w`: `exp(shift · w − precision · w² / 2)`.
#[derive(Clone, Copy, Default)]
pub(crate) struct Likelihood {
    pub(crate) shift: f64,
    pub(crate) precision: f64,
}

impl Likelihood {
    /// The one that gave a posterior, from a prior with mean zero and this variance.
    pub(crate) fn new(posterior: Moments, prior_variance: f64) -> Self {
        let precision = (posterior.variance.recip() - prior_variance.recip()).max(0.0);
        Self { shift: posterior.mean / posterior.variance, precision }
    }

    /// The log evidence for another prior, and the posterior under it.
    pub(crate) fn under(self, prior: Moments) -> Part {
        let variance = (self.precision + prior.variance.recip()).recip();
        let mean = variance * (self.shift + prior.mean / prior.variance);
        let fit = mean * mean / variance - prior.mean * prior.mean / prior.variance;
        (((variance / prior.variance).ln() + fit) / 2.0, Moments { mean, variance })
    }

    /// The same for a prior that is a wide `slab` with some chance, and otherwise a narrow `spike`;
    /// both are variances. It also gives the chance of the slab afterwards.
    pub(crate) fn spike_and_slab(self, chance: f64, spike: f64, slab: f64) -> (Part, f64) {
        let parts = [(1.0 - chance, spike), (chance, slab)].map(|(chance, variance)| {
            let (log_evidence, posterior) = self.under(Moments { mean: 0.0, variance });
            (chance.ln() + log_evidence, posterior)
        });
        let mixture = mixed(&parts);
        (mixture, (parts[1].0 - mixture.0).exp())
    }
}

/// The total weight of some Gaussians, and the moments of their mixture.
pub(crate) fn mixed(parts: &[Part]) -> Part {
    let most = parts.iter().map(|part| part.0).fold(f64::MIN, f64::max);
    let weighted = || parts.iter().map(|(log, moments)| ((log - most).exp(), moments));
    let total: f64 = weighted().map(|(weight, _)| weight).sum();
    let mean = weighted().map(|(weight, part)| weight * part.mean).sum::<f64>() / total;
    let squares =
        weighted().map(|(weight, part)| weight * (part.variance + (part.mean - mean).powi(2)));
    (most + total.ln(), Moments { mean, variance: squares.sum::<f64>() / total })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_spike_and_a_slab_agree_with_integration() {
        let (likelihood, variances) = (Likelihood { shift: 6.0, precision: 12.0 }, [0.01, 2.0]);
        let density = |w: f64| {
            let prior: f64 = variances.iter().map(|v| (-w * w / (2.0 * v)).exp() / v.sqrt()).sum();
            prior * (6.0 * w - 6.0 * w * w).exp()
        };
        let moment = |power| -> f64 {
            (-4000..4000)
                .map(|step| f64::from(step) / 1e3)
                .map(|w| density(w) * w.powi(power))
                .sum()
        };
        let ((_, found), _) = likelihood.spike_and_slab(0.5, variances[0], variances[1]);
        let mean = moment(1) / moment(0);
        assert!((found.mean - mean).abs() < 1e-9);
        assert!((found.variance - (moment(2) / moment(0) - mean * mean)).abs() < 1e-9);
    }
}
