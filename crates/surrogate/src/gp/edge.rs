//! How near a point is to failing one check, and how sure the models are of that.

use unknown_lp_numbers::normal::log_cdf;
use unknown_lp_numbers::vector::{add_scaled, scaled};

use super::classifier::Classifier;
use super::ensemble::Ensemble;
use super::features::{Features, Scales};
use super::regression::Fit;

/// Hypotheses that are less likely than this are left out. Less costs time.
const PLAUSIBLE: f64 = 0.03;
/// Models are chosen to suit the answers, so they err by about this many times what they expect.
/// Less makes windows fail more often than they say, and more costs trials.
const OVERCONFIDENCE: f64 = 1.5;

/// One way in which a trial can miss: a check, one end of a limit, or getting no answer.
pub struct Edge<'a> {
    /// What fails beyond it.
    pub cause: Cause,
    scales: &'a Scales,
    source: Source<'a>,
    is_noisy: bool,
}

/// A way in which a trial can miss.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Cause {
    /// It is skipped, or a reading cannot be taken.
    Crash,
    /// It fails the check with this index.
    Check(usize),
    /// It fails a check that no trial has failed yet.
    Unseen,
}

enum Source<'a> {
    /// The plausible hypotheses, and the chance of each.
    Signs(Vec<(f64, &'a Classifier)>),
    /// It passes where the fit's level, times the sign, is beyond the end.
    Reading { fit: &'a Fit, end: f64, sign: f64 },
}

/// The posterior of the room that an edge leaves at one point, as a mixture of Gaussians.
pub struct Clearance(Vec<Part>);

struct Part {
    weight: f64,
    mean: f64,
    spread: f64,
    /// The standard deviation of what each trial adds to it.
    noise: f64,
}

impl<'a> Edge<'a> {
    pub(super) fn of_signs(
        cause: Cause,
        (ensemble, chances): (&'a Ensemble, &[f64]),
        scales: &'a Scales,
        is_noisy: bool,
    ) -> Self {
        Self {
            cause,
            scales,
            source: Source::Signs(ensemble.plausible(chances, PLAUSIBLE)),
            is_noisy,
        }
    }

    pub(super) fn of_reading(
        check: usize,
        fit: &'a Fit,
        [end, sign]: [f64; 2],
        scales: &'a Scales,
        is_noisy: bool,
    ) -> Self {
        Self {
            cause: Cause::Check(check),
            scales,
            source: Source::Reading { fit, end, sign },
            is_noisy,
        }
    }

    /// Whether a trial shows how far it is from this edge, and not only on which side.
    pub fn has_readings(&self) -> bool {
        matches!(self.source, Source::Reading { .. })
    }

    /// The room that it leaves at a point.
    pub fn clearance(&self, point: &[f64]) -> Clearance {
        let features = self.scales.features(point);
        Clearance(match &self.source {
            Source::Signs(hypotheses) => {
                hypotheses.iter().map(|(weight, it)| self.part(*weight, it, &features)).collect()
            }
            Source::Reading { fit, end, sign } => {
                let (belief, noise) =
                    (fit.belief(&features, false), f64::from(self.is_noisy) * fit.noise());
                let latent = (belief.spread.powi(2) - noise * noise).max(f64::MIN_POSITIVE).sqrt();
                vec![Part {
                    weight: 1.0,
                    mean: sign * (belief.mean - end),
                    spread: OVERCONFIDENCE * latent,
                    noise,
                }]
            }
        })
    }

    /// The gradient of that room's mean, by the point's values.
    pub fn slope(&self, point: &[f64]) -> Vec<f64> {
        let features = self.scales.features(point);
        match &self.source {
            Source::Signs(hypotheses) => {
                let mut slope = vec![0.0; point.len()];
                for (weight, classifier) in hypotheses {
                    let by_feature = classifier.posterior().slope(features.on(classifier.scale()));
                    add_scaled(
                        &mut slope,
                        *weight,
                        &self.scales.chain(classifier.scale(), point, &by_feature),
                    );
                }
                slope
            }
            Source::Reading { fit, sign, .. } => {
                let [by_feature, _] = fit.belief(&features, true).gradients;
                scaled(&self.scales.chain(fit.scale(), point, &by_feature), *sign)
            }
        }
    }

    /// By how many standard deviations the room grows from one point to another, under the
    /// hypothesis that is least sure of it. It is zero if they disagree.
    pub fn rise(&self, from: &[f64], to: &[f64]) -> f64 {
        let Source::Signs(hypotheses) = &self.source else { return 0.0 };
        let [from, to] = [from, to].map(|point| self.scales.features(point));
        let rises = hypotheses
            .iter()
            .map(|(_, it)| it.posterior().rise(from.on(it.scale()), to.on(it.scale())));
        let milder =
            |a: f64, b: f64| if a * b > 0.0 { a.abs().min(b.abs()).copysign(a) } else { 0.0 };
        rises.reduce(milder).unwrap_or(0.0)
    }

    fn part(&self, weight: f64, classifier: &Classifier, features: &Features) -> Part {
        let [mean, spread] = classifier.latent(features.on(classifier.scale()), !self.is_noisy);
        let is_sharp = !self.is_noisy && self.cause != Cause::Unseen;
        Part {
            weight,
            mean,
            spread: if is_sharp { OVERCONFIDENCE * spread } else { spread },
            noise: classifier.hypothesis.noise.blur,
        }
    }
}

impl Clearance {
    /// The chance that it is less than so many standard deviations of the noise.
    pub fn risk(&self, deviations: f64) -> f64 {
        self.mean_of(|part| log_cdf((deviations * part.noise - part.mean) / part.spread).exp())
    }

    /// Its mean beyond those, in its own standard deviations. Unlike the risk, this never underflows.
    pub fn score(&self, deviations: f64) -> f64 {
        self.mean_of(|part| (part.mean - deviations * part.noise) / part.spread)
    }

    /// Its standard deviation.
    pub fn spread(&self) -> f64 {
        self.mean_of(|part| part.spread)
    }

    fn mean_of(&self, value: impl Fn(&Part) -> f64) -> f64 {
        self.0.iter().map(|part| part.weight * value(part)).sum()
    }
}
