//! What every method is given when it is asked for a trial.

use unknown_lp_geometry::Solving;
use unknown_lp_model::{Domain, Problem, Transcript};
use unknown_lp_numbers::Random;
use unknown_lp_numbers::vector::distance;

use crate::claim::Claim;
use crate::coordinates::{Point, Position};
use crate::moves::{Move, Situation};
use crate::region::Region;

/// The share of a guess's own uncertainty by which rounding may move it. More costs trials.
pub(crate) const LEEWAY: f64 = 0.1;
/// A position nearer than this share of the tolerance to a known failure is not worth a trial, as
/// no ball passes there.
const USEFUL_GAP: f64 = 0.75;

/// One turn of the solver: the run so far, and where to look.
pub(crate) struct Turn<'a> {
    pub(crate) situation: Situation<'a>,
    pub(crate) transcript: &'a Transcript,
    pub(crate) region: &'a Region,
    /// When optimising a linear sum, the bound that would end the run.
    pub(crate) claim: Option<Claim>,
    /// The positions of the trials in flight.
    pub(crate) open: Vec<Position>,
    pub(crate) random: Random,
    pub(crate) backend: &'a Solving,
}

/// A position to try, and how far it may move for the sake of shorter numbers.
#[derive(Clone, Debug)]
pub(crate) struct Guess {
    pub(crate) position: Position,
    pub(crate) leeway: f64,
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
        !self.transcript.has_tried(point) && self.situation.open.iter().all(|open| open.0 != point)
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
