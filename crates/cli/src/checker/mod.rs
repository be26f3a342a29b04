//! The user's checker, as a pool of child processes.

mod job;
mod process;
pub(crate) mod reaper;

use std::ffi::OsString;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{Receiver, Sender, channel};
use std::thread::JoinHandle;
use std::time::Duration;

use unknown_lp::{Answer, Entry, Problem};

use self::job::Job;
use self::reaper::Reaper;
use crate::args::Trials;
use crate::drive::Checkers;
use crate::failure::Failure;

/// What every job needs to know.
struct Setup {
    command: Vec<OsString>,
    variables: Vec<String>,
    each: bool,
    timeout: Option<Duration>,
    reaper: Reaper,
    is_stopping: AtomicBool,
    has_hinted: AtomicBool,
}

/// A job's index, and the number and outcome of its trial.
type Done = (usize, usize, Result<Answer, Failure>);

/// One thread for each job, started when it is first needed. Dropping the pool ends every child.
pub(crate) struct Pool {
    setup: Arc<Setup>,
    jobs: Vec<(Sender<Entry>, JoinHandle<Vec<usize>>)>,
    idle: Vec<usize>,
    done: (Sender<Done>, Receiver<Done>),
}

impl Pool {
    pub(crate) fn new(command: Vec<OsString>, problem: &Problem, trials: &Trials) -> Self {
        let variables =
            problem.variables().iter().map(|variable| variable.name().to_owned()).collect();
        let (is_stopping, has_hinted) = Default::default();
        let setup = Setup {
            command,
            variables,
            each: trials.each,
            timeout: trials.timeout,
            reaper: Reaper::start(),
            is_stopping,
            has_hinted,
        };
        Self { setup: Arc::new(setup), jobs: Vec::new(), idle: Vec::new(), done: channel() }
    }

    fn add_job(&mut self) -> Result<usize, Failure> {
        let (index, setup, done) = (self.jobs.len(), Arc::clone(&self.setup), self.done.0.clone());
        let (send, trials) = channel::<Entry>();
        let work = move || {
            let mut job = Job::new(&setup);
            // The pool is gone if a send fails, and the channel of trials ends with it.
            for trial in trials {
                drop(done.send((index, trial.number(), job.run(&trial))));
            }
            job.finish()
        };
        let thread = process::thread(work)
            .map_err(|error| Failure::CannotRun(format!("cannot start another job: {error}")))?;
        self.jobs.push((send, thread));
        Ok(index)
    }
}

impl Checkers for Pool {
    fn start(&mut self, trial: &Entry) -> Result<(), Failure> {
        let job = self.idle.pop().map_or_else(|| self.add_job(), Ok)?;
        self.jobs[job]
            .0
            .send(trial.clone())
            .map_err(|_| Failure::CannotRun("a job ended early".into()))
    }

    fn wait(&mut self, patience: Duration) -> Option<(usize, Result<Answer, Failure>)> {
        let (job, number, outcome) = self.done.1.recv_timeout(patience).ok()?;
        self.idle.push(job);
        Some((number, outcome))
    }

    fn finish(&mut self) -> Vec<usize> {
        self.setup.is_stopping.store(true, Ordering::Relaxed);
        // All the channels close before any thread is waited for, so the children end together.
        let threads: Vec<_> = self.jobs.drain(..).map(|(_, thread)| thread).collect();
        threads.into_iter().flat_map(|thread| thread.join().unwrap_or_default()).collect()
    }
}

impl Drop for Pool {
    fn drop(&mut self) {
        self.finish();
    }
}
