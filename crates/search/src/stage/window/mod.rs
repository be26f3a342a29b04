//! After the first pass: the setting with room around it. `docs/windows.md` describes the method.

mod estimated;
mod estimator;
mod goal;
mod outline;
mod proved;
mod prover;
mod settle;

use unknown_lp_surrogate::Models;

pub(crate) use self::settle::settle;
use super::Stage;
use crate::Reason;
use crate::certify::window::Covers;
use crate::findings::{Findings, is_held};
use crate::turn::{Move, Turn};

/// A proof is given up for an estimate when at least one trial in so many was skipped.
const MANY_SKIPS: usize = 10;
/// The last trials of a run that is cut short go to a box's corners, in up to so many dimensions.
const HURRIED_DIMENSIONS: usize = 5;
/// With a measured objective, one trial in so many of the budget is kept for the window.
const KEPT_FOR_THE_WINDOW: usize = 4;

#[derive(Default)]
pub(super) struct Centring {
    covers: Covers,
    /// The margin that the last turn had to shrink its goal to. The next starts just above it.
    shrunk_to: Option<f64>,
    /// Where the last estimate was centred.
    centre: Option<Vec<f64>>,
}

/// What the trials that are left can be spent on.
#[derive(Clone, Copy, PartialEq)]
enum Pace {
    /// Finding the most room.
    Easy,
    /// Covering a box that is sure to pass.
    Hurried,
    /// The setting itself, without which no window is of use.
    Closing,
}

impl Stage for Centring {
    fn propose(
        &mut self,
        turn: &mut Turn,
        models: &mut Models,
        findings: &mut Findings,
    ) -> Option<Move> {
        if findings.proof.is_some() || (findings.window.is_none() && is_still_optimising(turn)) {
            return None;
        }
        let trials_left = trials_left(turn)?;
        if trials_left == 0 {
            return turn.incumbents.confirmed().map(|_| stalled(turn));
        }
        if turn.dimension() == 0 || turn.problem().variables().iter().all(is_held) {
            settle(turn, models, findings);
            return findings.window.is_some().then(|| done(turn));
        }
        let pace = Pace::with(trials_left, turn);
        if is_provable(turn)
            && let Some(chosen) = self.towards_a_proof(pace, turn, models, findings)
        {
            return Some(chosen);
        }
        self.towards_an_estimate(pace, turn, models, findings)
    }
}

impl Pace {
    fn with(trials_left: usize, turn: &Turn) -> Self {
        let for_corners = (1 << turn.dimension().min(HURRIED_DIMENSIONS)) + turn.dimension();
        match trials_left.saturating_sub(turn.problem().confirmations() + 1) {
            0 => Self::Closing,
            spare if spare <= for_corners => Self::Hurried,
            _ => Self::Easy,
        }
    }
}

/// Only trials can tell which way a measured objective rises, so they come first.
fn is_still_optimising(turn: &Turn) -> bool {
    let (problem, unopened) = (turn.problem(), turn.budget_left.saturating_sub(turn.open.len()));
    problem.measured().is_some()
        && !turn.incumbents.has_stalled(problem)
        && !turn.incumbents.has_reached_target(problem)
        && unopened > unopened.saturating_add(turn.count()) / KEPT_FOR_THE_WINDOW
}

/// The trials that the budget and the patience leave to the window, once something has passed.
fn trials_left(turn: &Turn) -> Option<usize> {
    let spent = turn.count().saturating_sub(turn.incumbents.first_pass()?);
    let patience = turn.problem().patience(!is_provable(turn) && turn.problem().sense().is_none());
    Some(
        turn.budget_left.saturating_sub(turn.open.len()).max(1).min(patience.saturating_sub(spent)),
    )
}

fn is_provable(turn: &Turn) -> bool {
    let unread =
        turn.transcript.trials().iter().filter(|trial| trial.lacks_a_reading(turn.problem()));
    let skips = turn.transcript.skipped().len() + unread.count();
    turn.transcript.has_only_planes() && MANY_SKIPS * skips < turn.transcript.trials().len()
}

/// The pass whose choices, and other held values, the window keeps.
fn base<'a>(turn: &Turn<'a>) -> Option<&'a [f64]> {
    let best = turn.incumbents.confirmed().filter(|best| best.objective.is_some());
    best.or(turn.incumbents.standing().next()).map(|pass| pass.point.as_slice())
}

fn done(turn: &Turn) -> Move {
    turn.after_open_trials(Move::Done)
}

fn stalled(turn: &Turn) -> Move {
    turn.after_open_trials(Move::Stuck(Reason::Stalled))
}
