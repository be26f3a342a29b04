//! The paper's solvers, driven one trial at a time.
//!
//! They are plain blocking code, so each runs on a thread whose checker is a channel. They are
//! deterministic, so replaying the transcript's answers takes one back to where it was.

use std::sync::mpsc::{Receiver, Sender, channel};

use unknown_lp_furthest::furthest_alg_noting;
use unknown_lp_model::{
    Answer, Lab, Oracle, OracleError, OracleKind, Problem, Roam, Stop, Transcript,
};
use unknown_lp_surrogate::Models;
use unknown_lp_worst_case::{Proved, Solving, cylinders_with, few_constraints_or_cover};

use super::Stage;
use crate::coordinates::Point;
use crate::findings::Findings;
use crate::turn::{Move, Turn};
use crate::{Note, Reason, Solver};

/// What a solver needs and a problem lacks, if anything.
pub(crate) fn lack(solver: Solver, problem: &Problem) -> Option<&'static str> {
    let is_furthest = problem.effective_oracle() == OracleKind::Furthest;
    match (solver, problem.roam().reach() > 1.0) {
        (Solver::Auto, _) => None,
        _ if problem.has_any_rule() => {
            Some("a problem without `rules` or `when`; a linear rule can go in `known`")
        }
        _ if problem.sense().is_some() || problem.has_front() => {
            Some("a problem without maximize or minimize")
        }
        _ if problem.takes_readings() => Some("a problem without `[limits]`"),
        _ if !problem.has_only_planes() => {
            Some("linear checks, with no `curved`, `noisy`, `log` or `choices`")
        }
        _ if problem.has_steps() => Some("continuous variables, with no `step` or `values`"),
        _ if problem.wants_window() => Some("a problem without `centre` or `margin`"),
        (Solver::Voronoi, false) if !is_furthest => {
            Some("oracle = \"furthest\" and roam = true, with no equality or fixed variable")
        }
        (Solver::Voronoi, _) if !is_furthest => {
            Some("oracle = \"furthest\", with no equality or fixed variable")
        }
        (Solver::Voronoi | Solver::Ellipsoid, false) => {
            Some("roam = true, because its trials leave the ranges")
        }
        (Solver::Ellipsoid, true) if problem.roam() != Roam::Anywhere => {
            Some("roam = true, and not a number, because its trials can be far out")
        }
        _ => None,
    }
}

pub(super) struct PaperSolver {
    solver: Solver,
    thread: Option<SolverThread>,
}

struct SolverThread {
    moves: Receiver<Move>,
    answers: Sender<Answer>,
    notes: Receiver<Note>,
    /// The move that the solver is waiting on.
    current: Option<Move>,
}

/// The checker, as the solver's thread sees it.
struct Relay {
    moves: Sender<Move>,
    answers: Receiver<Answer>,
}

impl PaperSolver {
    pub(super) fn new(solver: Solver) -> Self {
        Self { solver, thread: None }
    }
}

impl Stage for PaperSolver {
    fn propose(&mut self, turn: &mut Turn, _: &mut Models, _: &mut Findings) -> Option<Move> {
        let thread = self.thread.get_or_insert_with(|| SolverThread::start(self.solver, turn));
        let chosen = thread.replay(turn);
        thread.notes.try_iter().for_each(|note| turn.note(note));
        Some(chosen)
    }
}

impl SolverThread {
    fn start(solver: Solver, turn: &Turn) -> Self {
        let ((send_move, moves), (answers, get_answer)) = (channel(), channel());
        let ((send_note, notes), backend) = (channel(), turn.backend.clone());
        let transcript = Transcript::new(turn.domain().clone());
        // If no thread starts, the channel closes, and `replay` reports that.
        let _ = std::thread::Builder::new().spawn(move || {
            let mut relay = Relay { moves: send_move, answers: get_answer };
            let lab = &mut Lab::resume(transcript, &mut relay, usize::MAX);
            let outcome = solve(solver, lab, &backend, &send_note);
            // Nobody listens if the session has gone.
            let _ = relay.moves.send(match outcome {
                Ok(proved) => Move::Proved(proved),
                Err(Stop::Unsupported(cause)) => Move::Stuck(Reason::Unsupported(cause)),
                Err(stop) => Move::Stuck(Reason::Precision(stop.to_string())),
            });
        });
        Self { moves, answers, notes, current: None }
    }

    /// Gives the solver the answers that are known, until it wants one that is not.
    fn replay(&mut self, turn: &Turn) -> Move {
        let stuck = |cause: &str| Move::Stuck(Reason::Unsupported(cause.into()));
        let ended = || stuck("the solver's thread ended early");
        loop {
            let current =
                self.current.get_or_insert_with(|| self.moves.recv().unwrap_or_else(|_| ended()));
            let Move::Try(Point(point)) = current else { return current.clone() };
            let mut earlier = turn.transcript.trials_at(point).map(|(_, trial)| trial);
            let Some(trial) = earlier.find(|trial| trial.follows_oracle()) else {
                if turn.transcript.skipped().contains(point) {
                    return stuck(
                        "the paper's solvers cannot go on without a trial that was skipped",
                    );
                } else if turn.transcript.trials_at(point).count() > 1 {
                    return stuck(
                        "the paper's solvers need whole answers, of the declared oracle kind",
                    );
                }
                let is_open = turn.open_values().contains(&point.as_slice());
                return if is_open { Move::Wait } else { current.clone() };
            };
            self.current = self.answers.send(turn.transcript.answer(trial)).err().map(|_| ended());
        }
    }
}

fn solve(
    solver: Solver,
    lab: &mut Lab,
    backend: &Solving,
    notes: &Sender<Note>,
) -> Result<Proved, Stop> {
    // Nobody is left to tell once the session has ended.
    let note = |note| notes.send(note).unwrap_or_default();
    match solver {
        Solver::Voronoi => furthest_alg_noting(lab, backend, &mut |step| note(Note::of(step))),
        Solver::Ellipsoid => few_constraints_or_cover(lab, backend, || note(Note::CoverInstead)),
        Solver::Cylinders | Solver::Auto => cylinders_with(lab, backend),
    }
}

impl Oracle for Relay {
    fn answer(&mut self, point: &[f64]) -> Result<Answer, OracleError> {
        self.moves.send(Move::Try(Point(point.to_vec()))).map_err(|_| "the session has ended")?;
        Ok(self.answers.recv()?)
    }
}
