//! Why a command did not do its job.

use std::fmt;
use std::path::Path;

use unknown_lp::TellError;
use unknown_lp::runner::Error;

#[derive(Debug)]
pub(crate) enum Failure {
    /// A file or the checker could not be used.
    CannotRun(String),
    /// The command line or an input file is wrong.
    Mistake(String),
}

impl Failure {
    pub(crate) fn in_file(path: &Path, cause: impl fmt::Display) -> Self {
        Self::Mistake(format!("{}: {cause}", path.display()))
    }

    pub(crate) fn interrupted() -> Self {
        Self::CannotRun("the command was interrupted before it was done; run it again".into())
    }

    pub(crate) fn exit_code(&self) -> u8 {
        match self {
            Self::CannotRun(_) => 1,
            Self::Mistake(_) => 2,
        }
    }

    /// The same failure, with a further line.
    pub(crate) fn and(mut self, line: impl fmt::Display) -> Self {
        let (Self::CannotRun(message) | Self::Mistake(message)) = &mut self;
        message.push_str(&format!("\n{line}"));
        self
    }
}

impl fmt::Display for Failure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (Self::CannotRun(message) | Self::Mistake(message)) = self;
        f.write_str(message)
    }
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        let message = error.to_string();
        let failure =
            if error.is_mistake() { Self::Mistake(message) } else { Self::CannotRun(message) };
        match error {
            Error::Damaged { .. } | Error::OtherProblem { .. } => {
                failure.and("--journal names another.")
            }
            Error::Checker { fault, .. } if !fault.is_fatal() => failure
                .and("If some settings cannot be run, add --on-error skip to go on without them."),
            _ => failure,
        }
    }
}

impl From<TellError> for Failure {
    fn from(error: TellError) -> Self {
        Self::Mistake(error.to_string())
    }
}
