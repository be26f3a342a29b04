//! Trials that need no model: the first, and those of last resort.

use super::DRAWS;
use crate::coordinates::{Point, Position};

use crate::turn::{Guess, Move, Turn};
use unknown_lp_numbers::vector::distance;

/// A check is stubborn after so many failures for each dimension, and then gets one trial in so many.
const STUBBORN: usize = 3;

/// Such a trial may move this far, for the sake of round numbers.
const LEEWAY: f64 = 0.01;

/// Before any answer: the middle, and then anywhere.
pub(crate) fn middle_at_first(turn: &mut Turn) -> Option<Move> {
    if !turn.transcript.trials().is_empty() {
        return None;
    }
    let middle = Guess { position: turn.region.centre.clone(), leeway: LEEWAY };
    turn.trial(&middle).or_else(|| at_random(turn))
}

pub(crate) fn only_point(turn: &mut Turn) -> Option<Move> {
    turn.trial(&Guess::exactly(turn.region.centre.clone()))
}

pub(crate) fn at_random(turn: &mut Turn) -> Option<Move> {
    for _ in 0..DRAWS {
        let guess = Guess { position: turn.region.sample(&mut turn.random), leeway: LEEWAY };
        if let Some(trial) = turn.trial(&guess) {
            return Some(trial);
        }
    }
    // On steps, random draws miss the last few settings.
    let middle = turn.region.centre.point(turn.domain(), LEEWAY)?;
    let left = turn.domain().point_near(&middle.0, &[], |point| turn.is_new(point))?;
    Some(Move::Try(Point(left)))
}

/// On steps along equalities, a proof needs each check to have passed somewhere. So now and then a
/// trial goes far from the failures of one that never has, whatever the others would say.
pub(crate) fn far_from_a_stubborn_check(turn: &mut Turn) -> Option<Move> {
    let (transcript, problem, trials) = (turn.transcript, turn.problem(), turn.transcript.trials());
    let is_flat = problem.has_steps() && turn.dimension() < problem.free_variables().count();
    let has_always_failed =
        |check: &usize| trials.iter().all(|trial| trial.failed().contains(check));
    let is_due = is_flat
        && trials.len() > STUBBORN * (turn.dimension() + 1)
        && turn.count().is_multiple_of(STUBBORN);
    if !is_due || !transcript.trials().first()?.failed().iter().any(has_always_failed) {
        return None;
    }
    let gap = |position: &Position| {
        trials.iter().map(|trial| distance(trial.position(), position)).fold(f64::MAX, f64::min)
    };
    let places = (0..DRAWS * STUBBORN).map(|_| turn.region.sample(&mut turn.random));
    let furthest = places.max_by(|a, b| gap(a).total_cmp(&gap(b)))?;
    turn.trial(&Guess::exactly(furthest))
}
