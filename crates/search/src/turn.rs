//! What a stage is given when it is asked for a move, and the moves that it can make.

use std::cell::RefCell;

use unknown_lp_geometry::Solving;
use unknown_lp_model::{Domain, Problem, Transcript, Trial};
use unknown_lp_numbers::Random;
use unknown_lp_numbers::vector::distance;
use unknown_lp_proof::Proved;

use crate::claim::Claim;
use crate::coordinates::{Point, Position};
use crate::incumbents::Incumbents;
use crate::region::Region;
use crate::{Note, Reason};

/// The share of a guess's own uncertainty by which rounding may move it. More costs trials.
pub(crate) const LEEWAY: f64 = 0.1;
/// A position nearer than this share of the tolerance to a known failure is not worth a trial, as
/// no ball passes there.
const USEFUL_GAP: f64 = 0.75;

/// What a stage wants next.
#[derive(Clone, Debug)]
pub(crate) enum Move {
    Try(Point),
    /// Nothing is worth trying before an open trial is answered.
    Wait,
    Proved(Proved),
    /// The run has what it was after, or its answers cannot all be true.
    Done,
    /// The search can go no further.
    Stuck(Reason),
}

/// The run so far, and where to look.
#[derive(Clone)]
pub(crate) struct Turn<'a> {
    pub(crate) transcript: &'a Transcript,
    pub(crate) incumbents: &'a Incumbents,
    /// The trials in flight, as points and as positions.
    pub(crate) open_points: &'a [Point],
    pub(crate) open: Vec<Position>,
    /// How many more trials may be finished, the open ones among them.
    pub(crate) budget_left: usize,
    pub(crate) region: &'a Region,
    /// When optimising a linear sum, the bound that would end the run.
    pub(crate) claim: Option<Claim>,
    pub(crate) random: Random,
    pub(crate) backend: &'a Solving,
    pub(crate) notes: &'a RefCell<Vec<Note>>,
}

/// A position to try, and how far it may move for the sake of shorter numbers.
#[derive(Clone, Debug)]
pub(crate) struct Guess {
    pub(crate) position: Position,
    pub(crate) leeway: f64,
}

impl Move {
    pub(crate) fn out_of_precision(cause: &str) -> Self {
        Self::Stuck(Reason::Precision(cause.into()))
    }
}

impl Guess {
    pub(crate) fn exactly(position: Position) -> Self {
        Self { position, leeway: 0.0 }
    }
}

impl<'a> Turn<'a> {
    pub(crate) fn domain(&self) -> &'a Domain {
        self.transcript.domain()
    }

    pub(crate) fn problem(&self) -> &'a Problem {
        self.transcript.problem()
    }

    pub(crate) fn dimension(&self) -> usize {
        self.region.dimension()
    }

    /// The trials so far, whether answered, skipped or open.
    pub(crate) fn count(&self) -> usize {
        self.transcript.trials().len() + self.transcript.skipped().len() + self.open.len()
    }

    pub(crate) fn open_values(&self) -> Vec<&'a [f64]> {
        self.open_points.iter().map(|point| point.0.as_slice()).collect()
    }

    pub(crate) fn has_passed(&self) -> bool {
        self.transcript.trials().iter().any(Trial::passed)
    }

    /// An ending, once the trials in flight have had their chance to prevent it.
    pub(crate) fn after_open_trials(&self, ending: Move) -> Move {
        if self.open.is_empty() { ending } else { Move::Wait }
    }

    /// A trial at a point, or a wait for one, unless it has passed often enough to be a result.
    pub(crate) fn confirming(&self, point: &[f64]) -> Option<Move> {
        let pass = self.incumbents.at(point);
        if pass.is_some_and(|pass| pass.is_confirmed) {
            return None;
        }
        let needed = self.incumbents.runs_needed(point, self.problem());
        let in_flight = self.open_points.iter().filter(|open| open.0 == point).count();
        Some(if in_flight < needed { Move::Try(Point(point.to_vec())) } else { Move::Wait })
    }

    /// Tells the user something, unless that has been done.
    pub(crate) fn note(&self, note: Note) {
        if !self.has_noted(note) {
            self.notes.borrow_mut().push(note);
        }
    }

    pub(crate) fn has_noted(&self, note: Note) -> bool {
        self.notes.borrow().contains(&note)
    }

    pub(crate) fn bound(&self) -> Option<f64> {
        self.claim.map(|claim| claim.bound)
    }

    /// The least distance from every known failure at which a trial is worth running.
    pub(crate) fn useful_gap(&self) -> f64 {
        // A setting on the steps counts even if no ball fits around it.
        if self.problem().has_steps() { 0.0 } else { USEFUL_GAP * self.problem().tolerance() }
    }

    /// Whether a point has been neither tried nor opened.
    pub(crate) fn is_new(&self, point: &[f64]) -> bool {
        !self.transcript.has_tried(point) && self.open_points.iter().all(|open| open.0 != point)
    }

    /// The trial for a guess, with short numbers if it can have them, unless it is not new.
    pub(crate) fn trial(&self, guess: &Guess) -> Option<Move> {
        self.trial_if(guess, |_| true)
    }

    /// The same, if the trial's position is wanted.
    pub(crate) fn trial_if(
        &self,
        guess: &Guess,
        is_wanted: impl Fn(&Position) -> bool,
    ) -> Option<Move> {
        let point = self.new_point(guess, guess.leeway).or_else(|| self.new_point(guess, 0.0))?;
        is_wanted(&point.position(self.domain())).then_some(Move::Try(point))
    }

    fn new_point(&self, guess: &Guess, leeway: f64) -> Option<Point> {
        let point = guess.position.point(self.domain(), leeway)?;
        let position = point.position(self.domain());
        let is_apart = self.open.iter().all(|open| distance(open, &position) > guess.leeway);
        (is_apart && self.is_new(&point.0)).then_some(point)
    }
}
