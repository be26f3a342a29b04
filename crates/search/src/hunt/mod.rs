//! The methods that guess where a pass may be, one to a file.

pub(crate) mod climb;
pub(crate) mod deepest;
pub(crate) mod escape;
pub(crate) mod gaps;
pub(crate) mod likeliest;
pub(crate) mod order;

use unknown_lp_model::Transcript;
use unknown_lp_numbers::Random;
use unknown_lp_numbers::vector::distance;

use crate::claim::Claim;
use crate::moves::Move;
use crate::region::Region;

/// A position to try, and how far it may move for the sake of shorter numbers.
#[derive(Clone, Debug)]
pub(crate) struct Guess {
    pub(crate) position: Vec<f64>,
    pub(crate) leeway: f64,
}

/// What every method is given.
pub(crate) struct Scene<'a> {
    pub(crate) transcript: &'a Transcript,
    pub(crate) region: &'a Region,
    pub(crate) claim: Option<Claim>,
    /// The positions of the trials in flight.
    pub(crate) open: Vec<Vec<f64>>,
    pub(crate) random: Random,
}

/// The share of a guess's own uncertainty by which rounding may move it. More costs trials.
pub(crate) const LEEWAY: f64 = 0.1;

impl Guess {
    pub(crate) fn exactly(position: Vec<f64>) -> Self {
        Self { position, leeway: 0.0 }
    }
}

impl Scene<'_> {
    /// When optimising, the bound that would end the run.
    pub(crate) fn bound(&self) -> Option<f64> {
        self.claim.map(|claim| claim.bound)
    }

    /// The trial for a guess, with short numbers if it can have them, unless it is not new or not wanted.
    pub(crate) fn settle(&self, guess: &Guess, is_wanted: impl Fn(&[f64]) -> bool) -> Option<Move> {
        let domain = self.transcript.domain();
        let is_new = |point: &Vec<f64>| {
            let position = domain.position(point);
            self.transcript.find(point).is_none()
                && self.open.iter().all(|open| distance(open, &position) > guess.leeway)
        };
        let point = [guess.leeway, 0.0]
            .into_iter()
            .filter_map(|leeway| domain.point(&guess.position, leeway))
            .find(is_new)?;
        is_wanted(&domain.position(&point)).then_some(Move::Try(point))
    }

    /// The first of some guesses that settles. Each is told how many were refused before it.
    pub(crate) fn first_of(
        &mut self,
        draws: usize,
        guess: impl Fn(&mut Self, usize) -> Option<Guess>,
        is_wanted: impl Fn(&[f64]) -> bool,
    ) -> Option<Move> {
        (0..draws).find_map(|refused| {
            guess(self, refused).and_then(|guess| self.settle(&guess, &is_wanted))
        })
    }
}
