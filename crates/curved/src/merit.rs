//! What a trial is worth: the log of its chance of passing, plus that of its expected improvement.

use std::borrow::Cow;

use unknown_lp_numbers::Halfspace;
use unknown_lp_numbers::vector::add_scaled;

use crate::classifier::Classifier;
use crate::climb::climb;
use crate::features::{Features, Scales};
use crate::regression::Fit;
use crate::space::{Space, soft_log};

/// Below this share of its span, the log of a linear objective's gain turns into a parabola.
const LEAST_GAIN: f64 = 1e-6;

pub(crate) struct Merit<'a> {
    pub(crate) space: &'a Space,
    pub(crate) scales: &'a Scales,
    pub(crate) checks: Vec<Check<'a>>,
    pub(crate) gain: Option<Gain<'a>>,
    /// The weight of the barrier on the ranges and known rows.
    pub(crate) walls: f64,
}

/// How much a check counts, and some hypotheses about it, each with its share.
pub(crate) struct Check<'a> {
    pub(crate) weight: f64,
    pub(crate) mixture: Vec<(f64, Cow<'a, Classifier>)>,
}

/// The improvement on some value of the objective.
pub(crate) enum Gain<'a> {
    /// It is the slack of a half-space, as a share of the objective's span.
    Linear(Halfspace),
    Measured {
        fit: &'a Fit,
        cost: f64,
    },
}

impl Merit<'_> {
    pub(crate) fn height(&self, point: &[f64]) -> f64 {
        self.evaluate(point, false).0
    }

    /// The peak above a start, with the same choices; and its height.
    pub(crate) fn climb(&self, start: &[f64]) -> (Vec<f64>, f64) {
        let (peak, height) = climb(self.space.coordinates(start), |coordinates| {
            let point = self.space.point(coordinates, start);
            let (height, gradient) = self.evaluate(&point, true);
            (height, self.space.chain(&point, gradient))
        });
        (self.space.point(&peak, start), height)
    }

    fn evaluate(&self, point: &[f64], wants_gradient: bool) -> (f64, Vec<f64>) {
        let (features, mut gradient) = (self.scales.features(point), vec![0.0; point.len()]);
        let mut height = self.space.barrier(self.walls, point, &mut gradient);
        for check in &self.checks {
            height +=
                self.log_chance(check, point, &features, wants_gradient.then_some(&mut gradient));
        }
        match &self.gain {
            Some(Gain::Linear(better)) => {
                let (log, rate) = soft_log(better.slack(point), LEAST_GAIN);
                add_scaled(&mut gradient, rate, &better.normal);
                height += log;
            }
            Some(Gain::Measured { fit, cost }) => {
                let (log, rates) = fit.log_gain(features.on(fit.scale()), *cost, wants_gradient);
                self.scales.chain(
                    fit.scale(),
                    point,
                    (1.0, &rates.unwrap_or_default()),
                    &mut gradient,
                );
                height += log;
            }
            None => {}
        }
        (if height.is_nan() { f64::NEG_INFINITY } else { height }, gradient)
    }

    fn log_chance(
        &self,
        check: &Check,
        point: &[f64],
        features: &Features,
        gradient: Option<&mut Vec<f64>>,
    ) -> f64 {
        let mut parts = Vec::with_capacity(check.mixture.len());
        for (share, classifier) in &check.mixture {
            let scale = classifier.hypothesis.scale;
            let (log, rates) = classifier.log_chance(features.on(scale), gradient.is_some());
            parts.push((share.ln() + log, scale, rates));
        }
        let greatest = parts.iter().map(|(log, ..)| *log).fold(f64::MIN, f64::max);
        let total =
            greatest + parts.iter().map(|(log, ..)| (log - greatest).exp()).sum::<f64>().ln();
        if let Some(gradient) = gradient {
            for (log, scale, rates) in parts {
                let factor = check.weight * (log - total).exp();
                self.scales.chain(scale, point, (factor, &rates.unwrap_or_default()), gradient);
            }
        }
        check.weight * total
    }
}
