//! How a trial ended.

use crate::Answer;

/// How a trial ended: with an answer, which may come with a measured objective, or with none.
///
/// ```
/// use unknown_lp_model::{Answer, Outcome};
///
/// let plain = Outcome::from(Answer::fail(["hot"]));
/// let measured = Outcome::measuring(Answer::Pass, 30.2);
/// assert_eq!((plain.measured(), measured.measured()), (None, Some(30.2)));
/// assert_eq!(Outcome::Skipped.answer(), None);
/// ```
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Outcome {
    /// The checker answered.
    #[non_exhaustive]
    Answered {
        /// What it said of the checks.
        answer: Answer,
        /// The objective that it measured, if it did.
        measured: Option<f64>,
    },
    /// The trial gave no answer, and is given up. It is never evidence for a proof, but later
    /// trials avoid its neighbourhood.
    Skipped,
}

impl Outcome {
    /// An answer, with the measured value of the objective.
    pub fn measuring(answer: Answer, measured: f64) -> Self {
        Self::Answered { answer, measured: Some(measured) }
    }

    /// The answer, unless the trial was skipped.
    pub fn answer(&self) -> Option<&Answer> {
        match self {
            Self::Answered { answer, .. } => Some(answer),
            Self::Skipped => None,
        }
    }

    /// The measured value of the objective, if there is one.
    pub fn measured(&self) -> Option<f64> {
        match self {
            Self::Answered { measured, .. } => *measured,
            Self::Skipped => None,
        }
    }
}

impl From<Answer> for Outcome {
    fn from(answer: Answer) -> Self {
        Self::Answered { answer, measured: None }
    }
}
