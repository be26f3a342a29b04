//! What a trial is worth: the log of its chance of passing, plus that of its expected improvement.
//!
//! That is the constrained expected improvement of Gelbart, Snoek and Adams, "Bayesian Optimization
//! with Unknown Constraints". Ament and others, "Unexpected Improvements to Expected Improvement for
//! Bayesian Optimization", show why to work in logarithms.

use std::borrow::Cow;

use unknown_lp_numbers::Halfspace;
use unknown_lp_surrogate::gp::{Approximation, Classifier, Fit, Scale, Scales};

use crate::escape::Cut;
use crate::levenberg::{Quadratic, maximize};
use crate::space::Space;

/// Below this share of its span, the log of a linear objective's gain turns into a parabola.
const LEAST_GAIN: f64 = 1e-6;
/// The weight of depth in a cut, against the log chance of passing the other checks.
const BOLDNESS: f64 = 1.5;

pub(crate) struct Acquisition<'a> {
    pub(crate) space: &'a Space,
    pub(crate) scales: &'a Scales,
    pub(crate) checks: Vec<Check<'a>>,
    pub(crate) improvement: Option<Improvement<'a>>,
    /// The weight of the barrier on the ranges and known rows.
    pub(crate) walls: f64,
    /// The cut that stands in for a check that is being escaped.
    pub(crate) cut: Option<Cut>,
    pub(crate) approximation: Approximation,
}

/// How much a check counts, and the hypothesis that was drawn for it.
pub(crate) struct Check<'a> {
    pub(crate) weight: f64,
    pub(crate) drawn: &'a Classifier,
    /// The same, once it has imagined answers to the trials in flight.
    pub(crate) classifier: Cow<'a, Classifier>,
}

/// The improvement on some value of the objective.
pub(crate) enum Improvement<'a> {
    /// It is the slack of a half-space, as a share of the objective's span.
    Linear(Halfspace),
    Measured {
        fit: &'a Fit,
        cost: f64,
    },
}

impl Acquisition<'_> {
    pub(crate) fn height(&self, point: &[f64]) -> f64 {
        self.shape(point, false).height
    }

    /// The peak above a start, with the same choices; and its height.
    pub(crate) fn maximize(&self, start: &[f64]) -> (Vec<f64>, f64) {
        let shape_at =
            |coordinates: &[f64]| self.shape(&self.space.point(coordinates, start), true);
        let (peak, height) = maximize(self.space.coordinates(start), shape_at);
        (self.space.point(&peak, start), height)
    }

    /// Whether nothing is known that favours one point over another.
    pub(crate) fn is_level(&self) -> bool {
        self.checks.is_empty() && self.improvement.is_none()
    }

    fn shape(&self, point: &[f64], wants_gradient: bool) -> Quadratic {
        let features = self.scales.features(point);
        let mut shape = self.space.barrier(self.walls, point);
        for Check { weight, classifier, .. } in &self.checks {
            let scale = classifier.scale();
            let (log, gradient) =
                classifier.log_chance(features.on(scale), self.approximation, wants_gradient);
            shape.height += weight * log;
            if let Some(gradient) = gradient {
                // The log of a normal distribution function curves by about this much.
                shape.add(
                    *weight,
                    self.by_coordinates(scale, point, &gradient),
                    0.7 / (1e-9 - log),
                );
            }
        }
        if let Some(cut) = &self.cut {
            let (depth, gradient) = cut.depth(features.on(cut.scale));
            shape.add_log(BOLDNESS, depth, self.by_coordinates(cut.scale, point, &gradient));
        }
        match &self.improvement {
            Some(Improvement::Linear(better)) => {
                self.space.add_log_slack(&mut shape, 1.0, better, LEAST_GAIN, point)
            }
            Some(Improvement::Measured { fit, cost }) => {
                let (log, bend, gradient) =
                    fit.log_expected_improvement(features.on(fit.scale()), *cost, wants_gradient);
                shape.height += log;
                if let Some(gradient) = gradient {
                    shape.add(1.0, self.by_coordinates(fit.scale(), point, &gradient), bend);
                }
            }
            None => {}
        }
        if shape.height.is_nan() {
            shape.height = f64::NEG_INFINITY;
        }
        shape
    }

    fn by_coordinates(&self, scale: Scale, point: &[f64], by_feature: &[f64]) -> Vec<f64> {
        self.space.chain(point, self.scales.chain(scale, point, by_feature))
    }
}
