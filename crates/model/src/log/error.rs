//! Why a trial cannot be recorded.

use crate::{MAX_CHECKS, OracleKind, did_you_mean};

/// A point or an answer that does not fit the problem.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum TrialError {
    /// The point has the wrong length, or an entry that is not a usable number.
    #[error(
        "a point needs one finite number, not absurdly far from its range, for each of the {0} variables"
    )]
    BadPoint(usize),
    /// A failure names no check.
    #[error("`fail` must name the check that failed, as in `fail too_hot`")]
    NoName,
    /// A failure names several checks, and the oracle kind gives one.
    #[error("oracle \"{0}\" names one check, not several; name one, or set oracle = \"all\"")]
    SeveralNames(OracleKind),
    /// A name is not printable, is too long, or has a space at an end.
    #[error("{}", crate::names::no_check_name(.0))]
    BadName(String),
    /// A name is not among the listed checks.
    #[error("`{name}` is not listed in `checks`{}", did_you_mean(name, [nearest.as_str()]))]
    Unlisted {
        /// The name in the answer.
        name: String,
        /// The listed name that is most like it.
        nearest: String,
    },
    /// The checker has used more names than the limit.
    #[error("more than {MAX_CHECKS} checks were named; a name must not change between trials")]
    TooManyChecks,
    /// A pass has no value for the measured objective of this name.
    #[error("a pass must give the measured objective, as in `pass {0}=1.5`")]
    NotMeasured(String),
    /// The value of the measured objective of this name is no usable number.
    #[error("the measured `{0}` must be a finite number within ±1e100")]
    BadMeasurement(String),
    /// A value was measured, and the problem has no measured objective.
    #[error("a value was measured, but the problem has no `maximize = {{ measured = NAME }}`")]
    NothingToMeasure,
    /// The point's number for the choice of this name is the index of none of its words.
    #[error("the value of `{0}` is none of its choices")]
    BadChoice(String),
    /// A failure names no check, in a problem whose limits judge the readings.
    #[error(
        "`fail` speaks only of checks that have no reading, so it must name one; the limits judge the readings"
    )]
    NoNameBesideReadings,
    /// A reading of this name, or an end of its limit, was said to pass or to fail.
    #[error("`{0}` is judged by a reading; give that reading's value, and not a verdict")]
    IsAReading(String),
    /// A number was given for the check of this name.
    #[error(
        "`{0}` is a check, which passes or fails, so it takes no number; a reading goes under [limits] instead"
    )]
    HasNoReading(String),
    /// The trial has another result under this name.
    #[error(
        "the trial has another result for `{0}` already; to correct a result, `undo` the trial first"
    )]
    Differs(String),
}
