//! What a session refuses.

use unknown_lp_model::{OracleError, TrialError};

use crate::Solver;

/// Why a session cannot start.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum SetupError {
    /// No point obeys these known rows and ends of ranges together.
    #[error("these known rows and ranges contradict each other, so no trial is allowed: {} (numbers are exact doubles, in which 0.1 + 0.2 is above 0.3)", .0.join("; "))]
    Contradiction(Vec<String>),
    /// No setting on the steps could be found that obeys these known rows.
    #[error("no setting on the steps could be found that obeys the known rows, so no trial is allowed: {}; loosen a row, or use finer steps", .0.join("; "))]
    OffTheSteps(Vec<String>),
    /// No setting could be found that obeys these rules.
    #[error("no setting within the ranges could be found that obeys {}: {}", if .0.len() == 1 { "this rule" } else { "these rules together" }, .0.join("; "))]
    Rules(Vec<String>),
    /// The start of this number, counted from one, cannot be tried for this cause.
    #[error("start {0}: {1}")]
    Start(usize, String),
    /// The solver does not apply to the problem.
    #[error("the solver `{0}` needs {1}")]
    Needs(Solver, &'static str),
}

/// Why an answer was not taken. The session is unchanged.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum TellError {
    /// No trial has this number.
    #[error("there is no trial {0}")]
    NoSuchTrial(usize),
    /// This trial has an answer already.
    #[error("trial {0} has an answer already; undo it first")]
    Answered(usize),
    /// This trial has no answer to withdraw.
    #[error("trial {0} has no answer to undo")]
    Open(usize),
    /// The point or the answer does not fit the problem.
    #[error(transparent)]
    Unfit(#[from] TrialError),
}

/// Why [`Session::run`](crate::Session::run) stopped early. The trial stays open, and the session can go on.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum RunError {
    /// The checker could not answer.
    #[error("the checker failed: {0}")]
    Checker(OracleError),
    /// Its answer does not fit the problem.
    #[error(transparent)]
    Answer(#[from] TellError),
}
