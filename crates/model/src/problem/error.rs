//! What can be wrong with a problem, and where.

use std::fmt;

/// The part of a problem that an error is about.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Field {
    /// The variables as a whole.
    Variables,
    /// The variable of this name.
    Variable(String),
    /// The list of checks.
    Checks,
    /// The tolerance.
    Tolerance,
    /// The known row at this index.
    Known(usize),
    /// The objective.
    Objective,
    /// The gap.
    Gap,
    /// The limit on roaming.
    Roam,
    /// The size of the checks' whole numbers.
    Coefficients,
    /// Which checks may be curved.
    Curved,
    /// The passes that confirm a result.
    Confirm,
    /// The objective to stop at.
    Target,
    /// The trials without progress that end a run.
    Patience,
    /// The wish for the setting with the most room.
    Centre,
    /// The room that is asked for.
    Margin,
    /// The hints for the check of this name.
    Hint(String),
    /// The limit on the reading of this name.
    Limit(String),
    /// How often the result must pass.
    Reliability,
    /// The rule at this index.
    Rule(usize),
    /// The start at this index.
    Start(usize),
}

impl fmt::Display for Field {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Variables => f.write_str("variables"),
            Self::Variable(name) => write!(f, "variable `{name}`"),
            Self::Checks => f.write_str("checks"),
            Self::Tolerance => f.write_str("tolerance"),
            Self::Known(index) => write!(f, "known row {}", index + 1),
            Self::Rule(index) => write!(f, "rule {}", index + 1),
            Self::Start(index) => write!(f, "start {}", index + 1),
            Self::Objective => f.write_str("objective"),
            Self::Gap => f.write_str("gap"),
            Self::Roam => f.write_str("roam"),
            Self::Coefficients => f.write_str("coefficients"),
            Self::Curved => f.write_str("curved"),
            Self::Confirm => f.write_str("confirm"),
            Self::Target => f.write_str("target"),
            Self::Patience => f.write_str("patience"),
            Self::Centre => f.write_str("centre"),
            Self::Reliability => f.write_str("reliability"),
            Self::Margin => f.write_str("margin"),
            Self::Limit(name) => write!(f, "the limit on `{name}`"),
            Self::Hint(check) => write!(f, "hints for `{check}`"),
        }
    }
}

/// A mistake in a problem: where it is, and what to change.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{field}: {cause}")]
pub struct ProblemError {
    field: Field,
    cause: String,
}

impl ProblemError {
    pub(super) fn new(field: Field, cause: impl Into<String>) -> Self {
        Self { field, cause: cause.into() }
    }

    /// The part of the problem that is wrong.
    pub fn field(&self) -> &Field {
        &self.field
    }
}

pub(super) fn require(
    holds: bool,
    field: Field,
    cause: impl Into<String>,
) -> Result<(), ProblemError> {
    if holds { Ok(()) } else { Err(ProblemError::new(field, cause)) }
}
