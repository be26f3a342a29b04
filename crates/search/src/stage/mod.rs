//! The stages of a run. Each is asked in turn for a move, and the first that has one decides.

mod audit;
mod follow_up;
pub(crate) mod paper;
mod solver;
pub(crate) mod window;

use unknown_lp_model::Problem;
use unknown_lp_surrogate::Models;

use crate::findings::Findings;
use crate::turn::{Move, Turn};
use crate::{Options, Reason, Solver};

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
    if problem.wants_window() {
        stages.push(Box::new(window::Centring::default()));
    }
    stages.push(Box::new(Confirmation));
    stages.push(Box::new(audit::Auditor));
    stages.push(Box::new(Stalling));
    if options.solver == Solver::Auto {
        stages.push(Box::new(follow_up::FollowUp));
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
        let is_decided = findings.is_solved(turn.incumbents, turn.problem())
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
    fn propose(&mut self, turn: &mut Turn, _: &mut Models, _: &mut Findings) -> Option<Move> {
        let (problem, incumbents) = (turn.problem(), turn.incumbents);
        let has_no_proof = !problem.has_only_planes()
            || (problem.measured().is_some() && incumbents.confirmed().is_some())
            || incumbents.is_skipping();
        (has_no_proof && incumbents.has_stalled(problem)).then_some(Move::Stuck(Reason::Stalled))
    }
}
