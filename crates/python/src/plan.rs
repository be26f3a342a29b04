//! What runs the trials of a `solve`, and how.

use std::ffi::OsString;
use std::path::PathBuf;
use std::time::Duration;

use pyo3::prelude::*;
use unknown_lp::runner::{self, OnError, Runner};

#[derive(FromPyObject)]
pub(crate) enum Checker {
    Command(Command),
    /// A `_workers.Workers`.
    Workers(Py<PyAny>),
}

/// An `unknown_lp.Command`.
#[derive(FromPyObject)]
pub(crate) struct Command {
    words: Vec<OsString>,
    each: bool,
    templates: Vec<PathBuf>,
    env: Option<String>,
    read: Vec<String>,
    keep: Option<PathBuf>,
    timeout: Option<f64>,
}

/// A `_notebook.Plan`.
#[derive(FromPyObject)]
pub(crate) struct Plan {
    jobs: usize,
    retries: Option<usize>,
    skips: bool,
    time_limit: Option<f64>,
    save_beside: PathBuf,
}

impl Command {
    pub(crate) fn to_runner(&self) -> runner::Command {
        let mut command = runner::Command::new(&self.words);
        command = self.templates.iter().fold(command, runner::Command::template);
        command = self.env.iter().fold(command, runner::Command::env);
        command = self.read.iter().fold(command, runner::Command::read);
        command = self.keep.iter().fold(command, runner::Command::keep);
        command = duration(self.timeout).into_iter().fold(command, runner::Command::timeout);
        if self.each { command.each() } else { command }
    }
}

impl Plan {
    pub(crate) fn applied_to(self, runner: Runner<'_>) -> Runner<'_> {
        let runner = runner
            .jobs(self.jobs)
            .retries(self.retries.unwrap_or(Runner::DEFAULT_RETRIES))
            .on_error(if self.skips { OnError::Skip } else { OnError::Stop })
            .save_beside(self.save_beside);
        duration(self.time_limit).into_iter().fold(runner, Runner::time_limit)
    }
}

/// A time too long to be held is no limit.
fn duration(seconds: Option<f64>) -> Option<Duration> {
    Duration::try_from_secs_f64(seconds?).ok()
}
