//! What each trial showed.
//!
//! An [`Outcome`] is what a checker said. A [`Transcript`] reads it in the light of the problem, and
//! keeps a [`Trial`], which gives the [`Status`] of every check.

mod error;
mod flatness;
mod front;
mod judge;
mod late;
mod outcome;
mod transcript;
mod trial;

pub use self::error::TrialError;
pub use self::outcome::{Evidence, Outcome};
pub use self::transcript::Transcript;
pub use self::trial::{Status, Trial};

pub use self::flatness::Flat;
pub use self::front::Front;
