//! Escaping a check that keeps failing.
//!
//! Its posterior then says that it fails nearly everywhere, which is no guide. Yet if anything passes,
//! its limit must lie just beyond the failures. So only a shape is drawn from the posterior, and the
//! limit is put at the failure that this shape finds nearest to passing.

use unknown_lp_numbers::Random;
use unknown_lp_numbers::vector::{distance, largest, norm};
use unknown_lp_surrogate::gp::{Classifier, Data, Posterior, Scale};

/// Only so many of the latest failures are compared. Older ones are seldom the nearest.
const FAILURES: usize = 150;
/// How far the drawn shape strays from the mean, in standard deviations.
const NOISE: f64 = 0.7;
/// A step counts as small at this share of the distance to the nearest other trial.
const SMALL: f64 = 0.2;

/// The part of the space in which a drawn function is higher than at every failure.
pub(crate) struct Cut {
    shape: Posterior,
    pub(crate) scale: Scale,
    /// The failed trial at which the function is highest, and that height.
    pub(crate) trial: usize,
    level: f64,
    /// A rise in the function that is small for the spacing of the failures there.
    small: f64,
}

impl Cut {
    pub(crate) fn drawn(classifier: &Classifier, data: Data, random: &mut Random) -> Option<Self> {
        let (shape, scale, trials) =
            (classifier.draw(NOISE, data, random)?, classifier.scale(), data.trials);
        let failed = data.observations.iter().rev().filter(|observation| !observation.passed);
        let failures: Vec<usize> = failed.take(FAILURES).map(|failure| failure.trial).collect();
        let (top, level) =
            largest(failures.iter().map(|&trial| shape.mean(trials[trial].on(scale))))?;
        let at = trials[failures[top]].on(scale);
        let distances = trials.iter().map(|other| distance(other.on(scale), at));
        let spacing = distances.filter(|&apart| apart > 0.0).fold(1.0, f64::min);
        let small = SMALL * spacing * norm(&shape.slope(at));
        (small > 0.0).then_some(Self { shape, scale, trial: failures[top], level, small })
    }

    /// How deep some features are in the cut, in small rises, and the gradient of that.
    pub(crate) fn depth(&self, x: &[f64]) -> (f64, Vec<f64>) {
        let gradient = self.shape.slope(x).iter().map(|rate| rate / self.small).collect();
        ((self.shape.mean(x) - self.level) / self.small, gradient)
    }
}
