//! The paper's solvers, driven one trial at a time.
//!
//! They are plain blocking code, so each runs on a thread whose checker is a channel. They are
//! deterministic, so replaying the transcript's answers takes one back to where it was.

use std::sync::mpsc::{Receiver, Sender, channel};

use unknown_lp_furthest::furthest_alg_noting;
use unknown_lp_model::{
    Answer, Domain, Lab, Oracle, OracleError, OracleKind, Problem, Roam, Stop, Transcript,
};
use unknown_lp_worst_case::{Proved, Solving, cylinders_with, few_constraints_or_cover};

use crate::coordinates::Point;
use crate::moves::Move;
use crate::{Note, Options, Reason, Solver};

/// What a solver needs and a problem lacks, if anything.
pub(crate) fn lack(solver: Solver, problem: &Problem) -> Option<&'static str> {
    let is_furthest = problem.effective_oracle() == OracleKind::Furthest;
    match (solver, problem.roam().reach() > 1.0) {
        (Solver::Auto, _) => None,
        _ if problem.sense().is_some() => Some("a problem without maximize or minimize"),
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

pub(crate) struct Replay {
    moves: Receiver<Move>,
    answers: Sender<Answer>,
    /// The move that the solver is waiting on.
    current: Option<Move>,
    notes: Vec<Note>,
    new_notes: Receiver<Note>,
    backend: Solving,
}

struct Relay {
    moves: Sender<Move>,
    answers: Receiver<Answer>,
}

impl Replay {
    pub(crate) fn start(domain: Domain, options: Options) -> Self {
        let ((send_move, moves), (answers, get_answer)) = (channel(), channel());
        let (send_note, new_notes) = channel();
        let (solver, backend) = (options.solver, options.backend.counting_anew());
        let shared = backend.clone();
        // If no thread starts, the channel closes, and `next` reports that.
        let _ = std::thread::Builder::new().spawn(move || {
            let mut relay = Relay { moves: send_move, answers: get_answer };
            let lab = &mut Lab::resume(Transcript::new(domain), &mut relay, usize::MAX);
            let outcome = solve(solver, lab, &shared, &send_note);
            relay.moves.send(match outcome {
                Ok(proved) => Move::Proved(proved),
                Err(Stop::Unsupported(cause)) => Move::Stuck(Reason::Unsupported(cause)),
                Err(stop) => Move::Stuck(Reason::Precision(stop.to_string())),
            })
        });
        Self { moves, answers, current: None, notes: Vec::new(), new_notes, backend }
    }

    /// The steps that failed so far, and what the solver did instead.
    pub(crate) fn notes(&self) -> &[Note] {
        &self.notes
    }

    pub(crate) fn next(&mut self, transcript: &Transcript, open: &[&[f64]]) -> Move {
        let next = self.replay(transcript, open);
        let failed = (self.backend.failures() > 0).then_some(Note::BackendFailed);
        for note in self.new_notes.try_iter().chain(failed) {
            if !self.notes.contains(&note) {
                self.notes.push(note);
            }
        }
        next
    }

    /// Gives the solver the answers that are known, until it wants one that is not.
    fn replay(&mut self, transcript: &Transcript, open: &[&[f64]]) -> Move {
        let ended = || Move::Stuck(Reason::Unsupported("the solver's thread ended early".into()));
        loop {
            let current =
                self.current.get_or_insert_with(|| self.moves.recv().unwrap_or_else(|_| ended()));
            let Move::Try(Point(point)) = current else { return current.clone() };
            let Some(index) = transcript.find(point) else {
                if transcript.has_tried(point) {
                    let cause = "the paper's solvers cannot go on without a trial that was skipped";
                    return Move::Stuck(Reason::Unsupported(cause.into()));
                }
                return if open.contains(&point.as_slice()) { Move::Wait } else { current.clone() };
            };
            let answer = transcript.answer(&transcript.trials()[index]);
            self.current = self.answers.send(answer).err().map(|_| ended());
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
