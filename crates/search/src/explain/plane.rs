//! The estimate of a linear check.

use unknown_lp_model::{Hint, Transcript};
use unknown_lp_numbers::normal::log_cdf;
use unknown_lp_numbers::vector::{axis, dot};

use super::needed::is_needed;
use super::{Estimate, Inequality, by_variable, influences};
use unknown_lp_surrogate::gp::Scale;
use unknown_lp_surrogate::linear::{PlanePosterior, image_for};

/// A plane that gets more than this share of the answers wrong is no fair account of them.
const MISFIT: f64 = 0.1;
/// A slope's sign is given when it is this many standard deviations from zero. Few answers can
/// settle a sign, and a Gaussian then still has this much on the wrong side.
const SURE: f64 = 1.3;

/// There is none if the predicted plane does not fit the answers.
pub(super) fn estimate(
    posterior: &PlanePosterior,
    transcript: &Transcript,
    samples: &[Vec<f64>],
) -> Option<Estimate> {
    let (domain, plane) = (transcript.domain(), posterior.plane()?);
    let (mut answers, mut wrong) = (0.0, 0.0);
    for trial in transcript.trials() {
        let Some(passed) = transcript.passes(trial, posterior.check) else { continue };
        answers += 1.0;
        wrong += f64::from(passed != (plane.slack(trial.position()) > 0.0));
    }
    if wrong > 1.0 + MISFIT * answers {
        return None;
    }
    let right = |position: &Vec<f64>| {
        log_cdf(plane.slack(position).abs() / posterior.uncertainty(position)).exp()
    };
    let sureness = samples.iter().map(right).sum::<f64>() / samples.len() as f64;

    let (variables, slopes) = (domain.problem().variables(), domain.extend(&plane).normal);
    let mut image = image_for(domain.dimension() + 1);
    let certainty = |k: usize| {
        let along = [domain.project(&axis(slopes.len(), k)), vec![0.0]].concat();
        dot(posterior.mean(), &along) / posterior.spread(&along, &mut image)
    };
    let certainties = by_variable((0..slopes.len()).map(certainty).collect(), variables);
    let is_needed = |k: usize| {
        domain.problem().is_in_an_equality(k)
            || is_needed(k, posterior.check, &[Scale::Linear], transcript)
    };
    let effect = |(k, (slope, certainty)): (usize, (f64, f64))| {
        let way = if slope > 0.0 { Hint::Up } else { Hint::Down };
        (slope.abs(), Some(way).filter(|_| certainty.abs() > SURE && is_needed(k)))
    };
    let effects: Vec<_> = by_variable(slopes, variables)
        .into_iter()
        .zip(certainties)
        .enumerate()
        .map(effect)
        .collect();
    Some(Estimate {
        inequality: Inequality::new(&plane, domain),
        sureness,
        influences: influences(&effects),
    })
}
