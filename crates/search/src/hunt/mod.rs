//! The methods that guess where a pass may be, one to a file.

pub(crate) mod climb;
pub(crate) mod deepest;
pub(crate) mod escape;
pub(crate) mod gaps;
pub(crate) mod likeliest;
pub(crate) mod order;

use unknown_lp_model::Transcript;
use unknown_lp_numbers::Random;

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
    /// The positions of the trials in flight.
    pub(crate) open: Vec<Vec<f64>>,
    pub(crate) random: Random,
}

/// The share of a guess's own uncertainty by which rounding may move it. More costs trials.
pub(crate) const LEEWAY: f64 = 0.1;
