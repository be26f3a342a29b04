//! Under `furthest` and `largest`: the deepest point of a sampled system.
//!
//! This is Thompson sampling, and the deepest point is the Chebyshev centre of the draw.

use unknown_lp_geometry::{Halfspace, deepest_point_with};
use unknown_lp_numbers::vector::{difference, distance};

use super::DRAWS;

use crate::coordinates::Position;
use unknown_lp_surrogate::Models;
use unknown_lp_surrogate::linear::JointPlanes;

use crate::turn::{Guess, Move, Turn};

/// How far the sampled system strays from the mean, in standard deviations: alone, and with trials
/// in flight. The mean's own deepest point is where its checks tie, so it is already informative.
const NOISE: f64 = 0.2;
const NOISE_IN_A_BATCH: f64 = 0.7;
/// How far the tilt that all checks share strays from the mean. Answers cannot correct a wrong tilt,
/// so with less a search stays in the wrong place. With more, it is slower where the mean is right.
const TILT_NOISE: f64 = 0.3;
/// So many trials with no pass make the tilt as much bolder as one refused guess does.
const PATIENCE: f64 = 1000.0;
/// A bolder tilt than this only sends trials to the corners of the ranges.
const MOST_TILT_NOISE: f64 = 1.5;
/// Checks in unlike units tie far nearer to the limits of some, so a trial may be this share of
/// the usual gap from a failure. With more, the search stalls beside the pass.
const NEAR: f64 = 0.1;
/// The share of its distance from the nearest trial by which rounding may move a guess. It is small
/// because the region may be far thinner than that distance.
const LEEWAY: f64 = 0.002;

pub(crate) fn of_one_draw(models: &mut Models, turn: &mut Turn) -> Option<Move> {
    propose(1, NEAR * turn.useful_gap(), models, turn)
}

pub(crate) fn of_several_draws(models: &mut Models, turn: &mut Turn) -> Option<Move> {
    propose(DRAWS, NEAR * turn.useful_gap(), models, turn)
}

/// Even a trial that cannot be a ball's centre sharpens the posterior.
pub(crate) fn however_near_a_failure(models: &mut Models, turn: &mut Turn) -> Option<Move> {
    propose(DRAWS, f64::EPSILON.sqrt() * turn.useful_gap(), models, turn)
}

fn propose(draws: usize, least_gap: f64, models: &mut Models, turn: &mut Turn) -> Option<Move> {
    models.hulls.update(turn.transcript);
    for refused in 0..draws {
        let Some(guess) = guess(&models.joint, refused, turn) else { continue };
        if let Some(trial) = turn.trial_if(&guess, |at| models.hulls.gap(at) > least_gap) {
            return Some(trial);
        }
    }
    None
}

/// The guess after so many were `refused`.
fn guess(joint: &JointPlanes, refused: usize, turn: &mut Turn) -> Option<Guess> {
    let system = drawn_system(joint, refused, turn);
    let walls = joint.metric.walls(turn.domain());
    let mut place = deepest_point_with(&system, &walls, turn.region.radius, turn.backend)?.point;
    place.pop()?; // The last coordinate is the depth.
    let nearest = joint.places().map(|tried| distance(tried, &place)).fold(1.0, f64::min);
    Some(Guess { position: Position(joint.metric.position(&place)), leeway: LEEWAY * nearest })
}

/// Each refusal makes the draw bolder.
fn drawn_system(joint: &JointPlanes, refused: usize, turn: &mut Turn) -> Vec<Halfspace> {
    let noise =
        if turn.open.is_empty() { NOISE } else { NOISE_IN_A_BATCH } * 2f64.powi(refused as i32);
    let mut system = joint.model(noise, &mut turn.random);
    if !joint.knows_tilt() {
        let setbacks = refused as f64 + joint.places().len() as f64 / PATIENCE;
        let noise = (TILT_NOISE * (1.0 + setbacks)).min(MOST_TILT_NOISE);
        let tilt = joint.tilt(noise, &mut turn.random);
        for row in &mut system {
            row.normal = difference(&row.normal, &tilt);
        }
    }
    system
}
