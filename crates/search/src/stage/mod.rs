//! The stages of a run. Each is asked in turn for a move, and the first that has one decides.

mod audit;
mod follow_up;
mod guesses;
pub(crate) mod paper;
mod solver;
mod trading;
pub(crate) mod window;

use unknown_lp_model::Problem;
use unknown_lp_surrogate::Models;

use crate::certify::steps;
use crate::findings::Findings;
use crate::turn::{Move, Turn};
use crate::{Note, Options, Reason, Solver};
use unknown_lp_curved::expected_gain;

/// An objective that is fitted may be given up after so many trials without a gain, and so many more
/// for each variable. After so many such lulls it is, whatever the fits expect. Less misses more gains.
const LULL: [usize; 2] = [15, 2];
const LULLS: usize = 3;

pub(crate) trait Stage: Send {
    /// A move, or `None` to pass the turn on.
    fn propose(
        &mut self,
        turn: &mut Turn,
        models: &mut Models,
        findings: &mut Findings,
    ) -> Option<Move>;
}

/// The stages that a problem needs, in the order in which they are asked.
pub(crate) fn plan(problem: &Problem, options: &Options) -> Vec<Box<dyn Stage>> {
    let mut stages: Vec<Box<dyn Stage>> = vec![Box::new(Decided { audits: options.wants_audit() })];
    stages.push(Box::new(guesses::Guesses));
    if window::is_needed(problem) {
        stages.push(Box::new(window::Centring::default()));
    }
    stages.push(Box::new(Confirmation));
    stages.push(Box::new(audit::Auditor));
    if problem.has_front() {
        stages.push(Box::new(trading::Trading));
    }
    stages.push(Box::new(Stalling));
    if options.solver == Solver::Auto {
        stages.push(Box::new(follow_up::FollowUp { repeats: options.repeats_partial_trials }));
        stages.push(Box::new(solver::DefaultSolver::default()));
    } else {
        stages.push(Box::new(paper::PaperSolver::new(options.solver)));
    }
    stages
}

/// Ends a run that has its pass or its proof, or whose answers no linear check could give.
struct Decided {
    audits: bool,
}

impl Stage for Decided {
    fn propose(
        &mut self,
        turn: &mut Turn,
        _: &mut Models,
        findings: &mut Findings,
    ) -> Option<Move> {
        let is_decided = findings.is_solved(turn.incumbents, turn.transcript)
            || (findings.proof.is_some() && !(self.audits && findings.is_auditing()))
            || findings.consistency.test_if_due(turn.transcript).is_some();
        is_decided.then_some(Move::Done)
    }
}

/// Repeats the best pass until it has passed as often as the problem asks.
struct Confirmation;

impl Stage for Confirmation {
    fn propose(&mut self, turn: &mut Turn, _: &mut Models, _: &mut Findings) -> Option<Move> {
        turn.confirming(&turn.incumbents.to_confirm(turn.transcript, turn.budget_left)?.point)
    }
}

/// Ends a run whose patience is spent, if it is of a kind that no proof is likely to end.
struct Stalling;

impl Stage for Stalling {
    fn propose(&mut self, turn: &mut Turn, models: &mut Models, _: &mut Findings) -> Option<Move> {
        let (problem, incumbents) = (turn.problem(), turn.incumbents);
        let is_behind_rules = !problem.rules().is_empty() && !steps::are_few(problem);
        let has_no_proof = || {
            !turn.transcript.has_only_planes()
                || is_behind_rules
                || (problem.measured().is_some() && incumbents.confirmed().is_some())
                || incumbents.is_skipping()
        };
        let has_stalled = incumbents.has_stalled(problem) || has_stopped_gaining(turn, models);
        let wants_a_proof = problem.objective().is_some() || incumbents.confirmed().is_none();
        if has_stalled && is_behind_rules && wants_a_proof && turn.transcript.has_only_planes() {
            turn.note(Note::RulesBlockAProof);
        }
        (has_stalled && has_no_proof()).then_some(Move::Stuck(Reason::Stalled))
    }
}

fn lull(turn: &Turn) -> usize {
    LULL[0] + LULL[1] * turn.dimension()
}

/// Whether the best pass has long stood, and the fits expect nothing better. That ends a run only if
/// the user has set no other end, and it is not about to have tried every setting.
fn has_stopped_gaining(turn: &Turn, models: &mut Models) -> bool {
    let (problem, incumbents) = (turn.problem(), turn.incumbents);
    let has_another_end =
        problem.sets_patience() || problem.target().is_some() || problem.wants_window();
    let lull = lull(turn);
    let is_due = !problem.readings().is_empty()
        && !has_another_end
        && incumbents.idle >= lull
        && steps::settings(problem) > problem.patience(true) as f64;
    let Some(best) = incumbents.to_beat().filter(|_| is_due) else {
        return false;
    };
    let mut expected =
        || expected_gain(models.curves.updated(turn.transcript), turn.transcript, best);
    incumbents.idle >= LULLS * lull
        || expected().is_none_or(|gain| gain <= incumbents.least_gain(problem))
}
