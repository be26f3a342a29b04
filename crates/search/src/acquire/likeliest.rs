//! Under `all`, and once anything has passed: the likeliest pass under a drawn posterior.

use super::DRAWS;
use super::feasibility::Feasibility;
use crate::turn::{Guess, Move, Turn};
use unknown_lp_surrogate::Models;
use unknown_lp_surrogate::linear::IndependentPlanes;

/// How far the drawn means stray, in standard deviations: alone, and with trials in flight,
/// from which a guess must differ.
const NOISE: f64 = 0.1;
const NOISE_IN_A_BATCH: f64 = 0.45;
/// The weight of the walls' barrier. A lighter one lets guesses hug the walls, where a failure
/// rules out little.
const BARRIER: f64 = 0.15;
/// Each check is taken to be this many standard deviations easier than predicted. More fails more
/// checks, and learns more.
const OPTIMISM: f64 = 0.9;
/// A check counts by up to this power of its recent failures, at the same price.
const EMPHASIS: f64 = 1.8;

pub(crate) fn pass(models: &mut Models, turn: &mut Turn) -> Option<Move> {
    let planes = models.planes.updated(turn.transcript);
    for _ in 0..DRAWS {
        let guess = peak(planes, turn)?;
        if let Some(trial) = turn.trial_if(&guess, |at| !planes.rules_out(at, turn.backend)) {
            return Some(trial);
        }
    }
    None
}

fn peak(planes: &IndependentPlanes, turn: &mut Turn) -> Option<Guess> {
    let noise = if turn.open.is_empty() { NOISE } else { NOISE_IN_A_BATCH };
    let checks: Vec<_> = planes
        .iter()
        .map(|posterior| (posterior, posterior.sample(noise, &mut turn.random)))
        .collect();
    let power = turn.random.uniform(0.0, EMPHASIS);
    let feasibility =
        Feasibility::within(turn.region, BARRIER, &checks).emphasised(OPTIMISM, power);
    let latest = turn.transcript.trials().last()?.position();
    let (peak, _) = feasibility.maximize(&turn.region.pull_inside(latest));
    Some(feasibility.guess(peak, turn))
}
