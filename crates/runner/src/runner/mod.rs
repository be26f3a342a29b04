//! The settings of a run, and the ways to start one.

mod absent;
mod close;
mod run;

use std::path::PathBuf;
use std::time::{Duration, Instant};
use std::{fmt, thread};

use unknown_lp_model::{OracleError, Outcome};

use crate::command::{Command, Pool};
use crate::watch::Attention;
use crate::workers::Threads;
use crate::{Ending, Error, Notebook, Observer, Workers};

/// Runs a notebook's trials until there is a verdict. See the [crate's example](crate).
#[must_use]
pub struct Runner<'a> {
    notebook: &'a mut Notebook,
    attention: Attention<'a>,
    jobs: usize,
    retries: usize,
    on_error: OnError,
    time_limit: Option<Duration>,
    save_beside: Option<PathBuf>,
}

/// What happens to a trial that still gives no answer at its last try.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum OnError {
    /// The run stops, and the trial stays open.
    #[default]
    Stop,
    /// The trial is given up, and later ones avoid its region. The run still stops if its first 20
    /// trials are all skipped.
    Skip,
}

impl<'a> Runner<'a> {
    /// How often a trial that gives no answer is tried again, unless that is set.
    pub const DEFAULT_RETRIES: usize = 2;

    /// A runner with one job, which tells nobody what it does.
    pub fn new(notebook: &'a mut Notebook) -> Self {
        let (attention, retries) = (Attention::new((), Ending::Complete), Self::DEFAULT_RETRIES);
        Self {
            notebook,
            attention,
            jobs: 1,
            retries,
            on_error: OnError::Stop,
            time_limit: None,
            save_beside: None,
        }
    }

    /// Sets the number of trials in flight at once, which is at least one.
    pub fn jobs(self, jobs: usize) -> Self {
        Self { jobs: jobs.max(1), ..self }
    }

    /// Sets how often a trial that gives no answer is tried again.
    pub fn retries(self, retries: usize) -> Self {
        Self { retries, ..self }
    }

    /// Sets what happens when those tries give no answer either.
    pub fn on_error(self, on_error: OnError) -> Self {
        Self { on_error, ..self }
    }

    /// Ends the run after this long, as an interruption would. Trials that are stopped stay open.
    pub fn time_limit(self, limit: Duration) -> Self {
        Self { time_limit: Some(limit), ..self }
    }

    /// Sets who hears of notices and progress, and can interrupt the run.
    pub fn observer(self, observer: impl Observer + 'a) -> Self {
        Self { attention: Attention::new(observer, Ending::Complete), ..self }
    }

    /// If the notebook has no journal, starts one beside this problem file once the trials have
    /// taken ten seconds in all.
    #[doc(hidden)]
    pub fn save_beside(self, problem: impl Into<PathBuf>) -> Self {
        Self { save_beside: Some(problem.into()), ..self }
    }

    /// Runs the open trials, and then new ones, until the run is over or interrupted. An interruption
    /// does not wait for a solver that is deep in a computation, which runs on unseen until it ends.
    ///
    /// # Errors
    /// If a trial gives no answer at its last try, an answer does not fit the problem, or the journal
    /// cannot be written. The notebook keeps every answer, and can be run again.
    pub fn run(mut self, workers: &mut dyn Workers) -> Result<Ending, Error> {
        self.attention.deadline =
            self.time_limit.and_then(|limit| Instant::now().checked_add(limit));
        run::run(self, workers)
    }

    /// As [`run`](Self::run), with a program as the checker.
    ///
    /// # Errors
    /// As for [`run`](Self::run), and if the command has a mistake.
    pub fn run_command(self, command: &Command) -> Result<Ending, Error> {
        let mut pool = Pool::new(command, self.notebook, self.jobs)?;
        self.run(&mut pool)
    }

    /// As [`run`](Self::run), with each trial on a thread. The check gives an answer or any
    /// [`Outcome`], and a panic counts as an error.
    ///
    /// # Errors
    /// As for [`run`](Self::run).
    pub fn run_on_threads<A: Into<Outcome>>(
        self,
        check: impl Fn(&[f64]) -> Result<A, OracleError> + Sync,
    ) -> Result<Ending, Error> {
        let check = |point: &[f64]| check(point).map(Into::into);
        thread::scope(|scope| self.run(&mut Threads::new(scope, &check)))
    }
}

impl fmt::Debug for Runner<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Runner")
            .field("jobs", &self.jobs)
            .field("retries", &self.retries)
            .field("on_error", &self.on_error)
            .finish_non_exhaustive()
    }
}
