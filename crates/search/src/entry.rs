//! A session's numbered trials.

use unknown_lp_model::{Answer, Outcome};

/// A numbered trial, and how it ended unless it is open.
#[derive(Clone, Debug, PartialEq)]
pub struct Entry {
    pub(crate) number: usize,
    /// The point that was asked for.
    pub(crate) point: Vec<f64>,
    pub(crate) outcome: Option<Outcome>,
    /// Where the outcome says that it was really run.
    pub(crate) at: Option<Vec<f64>>,
}

impl Entry {
    /// Its number, from one.
    pub fn number(&self) -> usize {
        self.number
    }

    /// Its point, in the user's units and in the order of the variables.
    pub fn point(&self) -> &[f64] {
        self.at.as_ref().unwrap_or(&self.point)
    }

    /// Its answer, unless it is open or was skipped.
    pub fn answer(&self) -> Option<&Answer> {
        self.outcome.as_ref()?.answer()
    }

    /// How it ended, unless it is open.
    pub fn outcome(&self) -> Option<&Outcome> {
        self.outcome.as_ref()
    }
}
