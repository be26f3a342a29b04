//! Trials that need no model: the first, and those of last resort.

use super::DRAWS;
use crate::coordinates::Point;

use crate::turn::{Guess, Move, Turn};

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
