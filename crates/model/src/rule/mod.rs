//! Rules: conditions of any shape that every trial obeys.
//!
//! A rule has one meaning, which `exact.rs` gives. Intervals decide most points sooner, and whole boxes.
//! Slopes only steer the search.

mod demand;
mod exact;
mod interval;
mod parse;
mod token;
mod tree;

use std::fmt;

pub(crate) use self::demand::Demand;
pub use self::demand::Room;
pub(crate) use self::parse::MAX_SIZE;
pub(crate) use self::tree::{Condition, Relation};
use crate::Variable;

/// A condition on the variables. It displays as it was written.
#[derive(Clone, Debug, PartialEq)]
pub struct Rule {
    text: String,
    pub(crate) condition: Condition,
}

impl Rule {
    pub(crate) fn parse(text: &str, variables: &[Variable]) -> Result<Self, String> {
        Ok(Self::new(text.into(), parse::condition(text, variables)?))
    }

    pub(crate) fn new(text: String, condition: Condition) -> Self {
        Self { text, condition }
    }

    /// Whether a point obeys it.
    pub fn holds(&self, point: &[f64]) -> bool {
        self.condition.holds(point)
    }

    /// Whether every point of a box obeys it, or none does. `None` means that intervals cannot tell.
    pub fn holds_within(&self, ends: &[[f64; 2]]) -> Option<bool> {
        self.condition.truth_within(&|k| ends[k])
    }

    /// The number of operations in it.
    pub fn size(&self) -> usize {
        self.condition.size()
    }
}

impl fmt::Display for Rule {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.text)
    }
}
