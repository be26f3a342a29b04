//! Why a run, or the use of a file, did not succeed.

use std::fmt::Display;
use std::path::{Path, PathBuf};

use unknown_lp_formats::FormatError;
use unknown_lp_search::TellError;

use crate::Fault;
use crate::words::trials;

/// What kept the runner from its job. The journal is whole after every one of these.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A file could not be used.
    #[error("{}: {cause}", path.display())]
    #[non_exhaustive]
    File {
        /// The file.
        path: PathBuf,
        /// What went wrong.
        cause: String,
    },
    /// A file has a mistake, or the wrong one was named.
    #[error("{}: {cause}", path.display())]
    #[non_exhaustive]
    Mistake {
        /// The file.
        path: PathBuf,
        /// What to change.
        cause: String,
    },
    /// A line of the journal cannot be read.
    #[error("{}: {cause}\nThe journal was left as it is. Mend that line, or use another journal.", path.display())]
    #[non_exhaustive]
    Damaged {
        /// The journal.
        path: PathBuf,
        /// The line, and what is wrong with it.
        cause: FormatError,
    },
    /// The journal is about another problem.
    #[error("{}: {difference}\nIts answers do not carry over. Change the problem back, or use another journal.", path.display())]
    #[non_exhaustive]
    OtherProblem {
        /// The journal.
        path: PathBuf,
        /// How the problems differ.
        difference: String,
    },
    /// A [`Command`](crate::Command) or a [`Hold`](crate::Hold) has a mistake, or does not suit the problem. No trial was run.
    #[error("{0}")]
    Request(String),
    /// The session did not take an answer or an undo, and is unchanged.
    #[error(transparent)]
    Refused(#[from] TellError),
    /// The checker gave no answer to a trial, which stays open.
    #[error("the checker failed on trial {trial}: {fault}{}", fault.details())]
    #[non_exhaustive]
    Checker {
        /// The trial's number.
        trial: usize,
        /// What went wrong at the last try.
        fault: Fault,
    },
    /// The checker's answer does not fit the problem. The trial stays open.
    #[error("the checker answered trial {trial} ({setting}) with `{reply}`: {cause}")]
    #[non_exhaustive]
    Unfit {
        /// The trial's number.
        trial: usize,
        /// Its point, as the checker read it.
        setting: String,
        /// The start of the answer.
        reply: String,
        /// Why it does not fit.
        cause: TellError,
    },
    /// No trial has had an answer, so the checker is probably broken.
    #[error(
        "the first {count} trials were all skipped, so the checker is probably broken. The last one: {fault}{}\n\
         Later trials would avoid the skipped ones, so once it is mended, start a new journal.",
        fault.details()
    )]
    #[non_exhaustive]
    AllSkipped {
        /// How many were skipped.
        count: usize,
        /// What went wrong at the last try.
        fault: Fault,
    },
    /// The checker replied more often than it was asked.
    #[error(
        "the checker wrote more replies than there were trials; write one line for each, join the names on it, \
         and start other lines with #\nIts replies may belong to other trials, so those to {} were withdrawn.{}",
        trials(*withdrawn),
        doubt_about(*earlier)
    )]
    #[non_exhaustive]
    OutOfStep {
        /// How many answers were withdrawn.
        withdrawn: usize,
        /// How many answers were there before this run, and stand.
        earlier: usize,
    },
}

impl Error {
    /// Whether the user's input was wrong, as opposed to something failing.
    pub fn is_mistake(&self) -> bool {
        matches!(
            self,
            Self::Mistake { .. } | Self::OtherProblem { .. } | Self::Request(_) | Self::Refused(_)
        )
    }

    pub(crate) fn file(path: &Path, cause: impl Display) -> Self {
        Self::File { path: path.into(), cause: cause.to_string() }
    }

    pub(crate) fn mistake(path: &Path, cause: impl Display) -> Self {
        Self::Mistake { path: path.into(), cause: cause.to_string() }
    }
}

fn doubt_about(earlier: usize) -> String {
    if earlier == 0 {
        return String::new();
    }
    format!(
        "\nThe answers to {} from before this run stand. If this checker gave them in a run that was \
         cut short, they are in doubt too, so start a new journal.",
        trials(earlier)
    )
}
