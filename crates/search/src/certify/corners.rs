//! The proof that one check fails everywhere: it fails at every corner of the allowed region.
//!
//! A check that has never passed has no plane to estimate, so no interval proof can use it.

use unknown_lp_geometry::{Cell, Simplex};
use unknown_lp_model::{Domain, Transcript};
use unknown_lp_worst_case::{Cover, Coverage};

use super::verified;
use crate::coordinates::Position;
use crate::turn::{Guess, Move, Turn};
use crate::{Note, Reason};
use unknown_lp_surrogate::Models;

/// The most dimensions in which corners are tried. Each one more doubles the trials.
const MAX_DIMENSION: usize = 10;
/// The searches get so many trials for each dimension first. Fewer cost trials where the check passes
/// in one corner.
const HEAD_START: usize = 10;

/// The corners that are still to be tried, once they have been listed.
#[derive(Debug, Default)]
pub(crate) struct CornerProver {
    untried: Option<Vec<Position>>,
    is_spent: bool,
}

impl CornerProver {
    /// While one check has failed in every trial: the next corner, and after the last, the proof.
    pub(crate) fn advance(&mut self, models: &mut Models, turn: &mut Turn) -> Option<Move> {
        let (transcript, domain) = (turn.transcript, turn.domain());
        let is_due = transcript.trials().len() >= HEAD_START * turn.dimension();
        if !is_due || self.is_spent || turn.problem().has_steps() {
            return None;
        }
        always_failing(transcript)?;
        if turn.dimension() > MAX_DIMENSION {
            turn.note(Note::FailsEverywhere);
            return at_random(turn);
        }
        let untried = self.untried.get_or_insert_with(|| corners(domain));
        while let Some(corner) = untried.pop() {
            if let Some(trial) = turn.trial(&Guess::exactly(corner)) {
                return Some(trial);
            }
        }
        if !turn.open.is_empty() {
            return Some(Move::Wait);
        }
        self.is_spent = true;
        models.hulls.update(transcript);
        let Coverage::Complete(steps) =
            Cover::new(domain, None)?.advance(transcript, &models.hulls)
        else {
            return None;
        };
        verified(transcript, None, steps).map(Move::Proved)
    }
}

/// If a check passes anywhere, it passes at some corner. With too many to try, the run must stall.
fn at_random(turn: &mut Turn) -> Option<Move> {
    if turn.transcript.trials().len() >= turn.problem().patience(true) {
        return Some(Move::Stuck(Reason::Stalled));
    }
    let mut allowed = Simplex::within(vec![turn.region.radius; turn.dimension()]);
    turn.region.walls.iter().for_each(|wall| allowed.add(wall));
    let direction = turn.random.direction(turn.dimension());
    let corner = allowed.maximize_with(&direction, turn.backend).ok()?.point;
    turn.trial(&Guess::exactly(Position(corner)))
}

/// A check that has failed in every trial.
fn always_failing(transcript: &Transcript) -> Option<usize> {
    let trials = transcript.trials();
    let mut suspects = trials.last()?.failed().iter().copied();
    suspects.find(|check| trials.iter().all(|trial| trial.failed().contains(check)))
}

fn corners(domain: &Domain) -> Vec<Position> {
    let free = domain.problem().free_variables().count();
    let known = domain.exact_walls().split_off(2 * free);
    let Some(cell) = Cell::new(free, &domain.exact_equalities(), &known) else { return Vec::new() };
    cell.vertices().map(|vertex| Position(domain.project(vertex))).collect()
}
