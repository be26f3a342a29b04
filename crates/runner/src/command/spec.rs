//! A command as the user describes it.

use std::ffi::OsString;
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::Duration;

/// A program that runs the trials, for [`Runner::run_command`](crate::Runner::run_command). It is not run
/// through a shell.
///
/// By default it is kept running, reads a line of values for each trial, and writes a reply. Every
/// option but the time-out implies [`each`](Self::each).
///
/// ```
/// use unknown_lp_model::Problem;
/// use unknown_lp_runner::{Command, Notebook, Runner};
/// use unknown_lp_search::Options;
///
/// # if cfg!(unix) {
/// let problem = Problem::builder().variable("heat", 20.0, 200.0).build()?;
/// let mut notebook = Notebook::new(problem, Options::default())?;
/// let command = Command::new(["awk", "BEGIN { exit {heat} < 170 }"]).read("exit");
/// Runner::new(&mut notebook).run_command(&command)?;
/// assert!(notebook.verdict().point().is_some_and(|point| point[0] >= 170.0));
/// # }
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Command {
    pub(super) words: Vec<OsString>,
    pub(super) each: bool,
    pub(super) timeout: Option<Duration>,
    pub(super) templates: Vec<PathBuf>,
    pub(super) prefix: Option<String>,
    pub(super) sources: Vec<String>,
    pub(super) keep: Option<PathBuf>,
    pub(super) is_interrupted: Arc<AtomicBool>,
}

impl Command {
    /// A program and its arguments.
    pub fn new(words: impl IntoIterator<Item = impl Into<OsString>>) -> Self {
        Self { words: words.into_iter().map(Into::into).collect(), ..Self::default() }
    }

    /// Starts it anew for each trial. In an argument, `{name}` then becomes that variable's value,
    /// `{trial.dir}` a fresh folder, and `{trial.number}` the trial's number.
    pub fn each(self) -> Self {
        Self { each: true, ..self }
    }

    /// Sets the longest that one try may take.
    pub fn timeout(self, timeout: Duration) -> Self {
        Self { timeout: Some(timeout), ..self }
    }

    /// Copies a file into each trial's folder, with each `{{name}}` filled in.
    pub fn template(mut self, file: impl Into<PathBuf>) -> Self {
        self.templates.push(file.into());
        self
    }

    /// Puts each variable in the environment, under this prefix and its name.
    pub fn env(self, prefix: impl Into<String>) -> Self {
        Self { prefix: Some(prefix.into()), ..self }
    }

    /// Adds a place where the answer is, in place of a reply: `exit`, or one of `values`, `json`, `junit`
    /// and `tap`. Those are on standard output, unless `:FILE` follows.
    pub fn read(mut self, source: impl Into<String>) -> Self {
        self.sources.push(source.into());
        self
    }

    /// Keeps each trial's folder in this one, with its output.
    pub fn keep(self, folder: impl Into<PathBuf>) -> Self {
        Self { keep: Some(folder.into()), ..self }
    }

    /// Once this is set, a run that ends waits less for its processes.
    #[doc(hidden)]
    pub fn hurried_by(self, is_interrupted: Arc<AtomicBool>) -> Self {
        Self { is_interrupted, ..self }
    }
}
