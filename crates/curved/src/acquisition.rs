//! What a trial is worth: the log of its chance of passing, plus that of its expected improvement.
//!
//! That is the constrained expected improvement of Gelbart, Snoek and Adams, "Bayesian Optimization
//! with Unknown Constraints". Ament and others, "Unexpected Improvements to Expected Improvement for
//! Bayesian Optimization", show why to work in logarithms.

use std::borrow::Cow;

use unknown_lp_numbers::Halfspace;
use unknown_lp_numbers::normal::{log_between, log_cdf, mills};
use unknown_lp_surrogate::gp::{Approximation, Belief, Classifier, Features, Fit, Scale, Scales};

use crate::escape::Cut;
use crate::levenberg::{Quadratic, maximize};
use crate::space::Space;

/// Below this share of its span, the log of a linear objective's gain turns into a parabola.
pub(crate) const LEAST_GAIN: f64 = 1e-6;
/// Derivatives by a belief are taken over this share of its standard deviation.
const NUDGE: f64 = 1e-3;
/// The weight of depth in a cut, against the log chance of passing the other checks.
const BOLDNESS: f64 = 1.5;

pub(crate) struct Acquisition<'a> {
    pub(crate) space: &'a Space<'a>,
    pub(crate) scales: &'a Scales,
    pub(crate) checks: Vec<Check<'a>>,
    pub(crate) readings: Vec<Reading<'a>>,
    pub(crate) goal: Option<Goal>,
    /// Whether a trial must improve on the goal's value to be of use. Until a pass, it need not.
    pub(crate) must_improve: bool,
    /// The weight of the barrier on the ranges and known rows.
    pub(crate) walls: f64,
    /// The cut that stands in for a check that is being escaped.
    pub(crate) cut: Option<Cut>,
    pub(crate) approximation: Approximation,
    pub(crate) daring: Daring,
}

/// How far the worth of a trial departs from its expected gain. One that just fails still teaches.
#[derive(Clone, Copy)]
pub(crate) struct Daring {
    /// By how many standard deviations each limit is taken to be wider.
    pub(crate) ease: f64,
    /// The power to which a measured objective's expected improvement is raised.
    pub(crate) greed: f64,
}

/// How much a check counts, and the hypothesis that was drawn for it.
pub(crate) struct Check<'a> {
    pub(crate) weight: f64,
    pub(crate) has_passed: bool,
    pub(crate) drawn: &'a Classifier,
    /// The same, once it has imagined answers to the trials in flight.
    pub(crate) classifier: Cow<'a, Classifier>,
}

/// A reading's fit, once it has imagined values for the trials in flight, and the levels that pass.
pub(crate) struct Reading<'a> {
    pub(crate) fit: Cow<'a, Fit>,
    pub(crate) ends: [f64; 2],
}

/// An objective, and the value to improve on.
pub(crate) enum Goal {
    /// The improvement is the slack of a half-space, as a share of the objective's span.
    Linear(Halfspace),
    /// It is the gain of a reading over a level.
    Measured { reading: usize, sense: f64, level: f64 },
}

impl Reading<'_> {
    pub(crate) fn has_a_limit(&self) -> bool {
        self.ends.iter().any(|end| end.is_finite())
    }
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
        if !self.space.has_rules() {
            return (self.space.point(&peak, start), height);
        }
        let peak = self.space.obeying(self.space.point(&peak, start));
        let rated =
            [peak, self.space.obeying(start.to_vec())].map(|point| (self.height(&point), point));
        let [first, second] = rated;
        let (height, point) = if first.0 >= second.0 { first } else { second };
        (point, height)
    }

    /// Whether nothing is known that favours one point over another.
    pub(crate) fn is_level(&self) -> bool {
        self.checks.is_empty()
            && !self.must_improve
            && !self.readings.iter().any(Reading::has_a_limit)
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
        for Reading { fit, ends } in self.readings.iter().filter(|reading| reading.has_a_limit()) {
            let log_chance = |mean: f64, spread: f64| {
                let ease = self.daring.ease * spread;
                log_between((ends[0] - ease - mean) / spread, (ends[1] + ease - mean) / spread)
            };
            self.add_belief(&mut shape, fit, &features, wants_gradient, log_chance);
        }
        match self.goal.as_ref().filter(|_| self.must_improve) {
            Some(Goal::Linear(better)) => {
                self.space.add_log_slack(&mut shape, 1.0, better, LEAST_GAIN, point)
            }
            Some(&Goal::Measured { reading, sense, level }) => {
                let log_gain = |mean: f64, spread: f64| {
                    self.daring.greed * log_expected_gain(sense * (mean - level), spread)
                };
                self.add_belief(
                    &mut shape,
                    &self.readings[reading].fit,
                    &features,
                    wants_gradient,
                    log_gain,
                );
            }
            None => {}
        }
        if shape.height.is_nan() {
            shape.height = f64::NEG_INFINITY;
        }
        shape
    }

    /// Adds a function of the mean and the standard deviation of a fit's belief.
    fn add_belief(
        &self,
        shape: &mut Quadratic,
        fit: &Fit,
        features: &Features,
        wants_gradient: bool,
        term: impl Fn(f64, f64) -> f64,
    ) {
        let Belief { mean, spread, gradients: [of_mean, of_spread] } =
            fit.belief(features, wants_gradient);
        let (height, step) = (term(mean, spread), NUDGE * spread);
        shape.height += height;
        if !wants_gradient || height == 0.0 {
            return;
        }
        let (above, below) = (term(mean + step, spread), term(mean - step, spread));
        let (by_mean, bend) =
            ((above - below) / (2.0 * step), (2.0 * height - above - below) / (step * step));
        let by_spread = (term(mean, spread + step) - height) / step;
        let [of_mean, of_spread] = [of_mean, of_spread]
            .map(|gradient| self.by_coordinates(fit.scale(), &features.point, &gradient));
        shape.add_along(of_mean, by_mean, bend.max(0.0));
        shape.add_along(of_spread, by_spread, by_spread.abs() / spread);
    }

    fn by_coordinates(&self, scale: Scale, point: &[f64], by_feature: &[f64]) -> Vec<f64> {
        self.space.chain(point, self.scales.chain(scale, point, by_feature))
    }
}

/// The log of the mean of what is positive of a Gaussian.
pub(crate) fn log_expected_gain(mean: f64, spread: f64) -> f64 {
    let z = mean / spread;
    let excess = if z > -25.0 { z + mills(z) } else { -z.recip() };
    (spread * excess).ln() + log_cdf(z)
}
