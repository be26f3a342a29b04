//! Whatever runs trials: the calling thread, other threads, processes or a cluster.

mod inline;
mod threads;

use std::fmt;
use std::time::Duration;

use tempfile::TempDir;

use crate::Notice;
use unknown_lp_model::{OracleError, Outcome};
use unknown_lp_search::Entry;

pub use self::inline::Inline;
pub(crate) use self::threads::Threads;

/// Runs trials for a [`Runner`](crate::Runner), which sees to retries, the journal and the number in flight.
pub trait Workers {
    /// Starts one try at a trial.
    ///
    /// # Errors
    /// If no trial can be started, which stops the run.
    fn start(&mut self, trial: &Entry) -> Result<(), Fault>;

    /// A try that has ended, if one does within `patience`. With no patience, it must not block.
    fn wait(&mut self, patience: Duration) -> Option<Finished>;

    /// What the user should know, and has not been told yet.
    fn take_notices(&mut self) -> Vec<Notice> {
        Vec::new()
    }

    /// Ends whatever still runs. [`wait`](Self::wait) is called afterwards, for answers that came meanwhile.
    ///
    /// If replies turn out to have been matched to the wrong trials, it gives the numbers of all
    /// that may have been. Their answers are withdrawn, and the run fails.
    fn finish(&mut self) -> Option<Vec<usize>> {
        None
    }
}

/// How one try at a trial ended.
#[derive(Debug)]
pub struct Finished {
    pub(crate) number: usize,
    pub(crate) outcome: Result<Outcome, Fault>,
}

/// Why a try gave no answer. It is never evidence about the checks.
#[derive(Debug)]
pub struct Fault {
    cause: OracleError,
    details: String,
    is_fatal: bool,
    /// The try's folder, which goes with the fault unless that stops the run.
    folder: Option<Box<TempDir>>,
}

impl Finished {
    /// The outcome of the trial of this number. An [`Answer`](unknown_lp_model::Answer) converts into one.
    pub fn new(number: usize, outcome: Result<Outcome, Fault>) -> Self {
        Self { number, outcome }
    }
}

impl Fault {
    /// A fault that another try may not meet.
    pub fn new(cause: impl Into<OracleError>) -> Self {
        Self { cause: cause.into(), details: String::new(), is_fatal: false, folder: None }
    }

    /// A fault that stops the run without another try.
    pub fn fatal(cause: impl Into<OracleError>) -> Self {
        Self { is_fatal: true, ..Self::new(cause) }
    }

    /// Adds a line that is shown only if this fault stops the run.
    #[must_use]
    pub fn with_detail(mut self, line: impl fmt::Display) -> Self {
        self.details += &format!("\n{line}");
        self
    }

    pub(crate) fn holding(self, folder: Option<TempDir>) -> Self {
        Self { folder: folder.map(Box::new), ..self }
    }

    /// The same fault, once it is known to stop the run.
    pub(crate) fn keeping_its_folder(mut self) -> Self {
        self.folder.iter_mut().for_each(|folder| folder.disable_cleanup(true));
        self
    }

    /// The checker's own error.
    pub fn into_cause(self) -> OracleError {
        self.cause
    }

    pub(crate) fn details(&self) -> &str {
        &self.details
    }

    /// Whether it stops the run without another try.
    pub fn is_fatal(&self) -> bool {
        self.is_fatal
    }
}

impl fmt::Display for Fault {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.cause.fmt(f)
    }
}
