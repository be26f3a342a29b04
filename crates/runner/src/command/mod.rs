//! The user's checker, as a pool of child processes.
//!
//! The pool hands each trial to a job. A job holds a conversation with one process at a time, and
//! starts another when that one fails.

mod conversation;
mod group;
mod job;
mod process;
mod reaper;
mod stopwatch;
mod template;

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{Receiver, Sender, channel};
use std::thread::JoinHandle;
use std::time::Duration;

use crate::{Fault, Finished, Notice, Workers};
use unknown_lp_model::Problem;
use unknown_lp_search::Entry;

use self::job::{Doubts, Job};
use self::reaper::Reaper;
pub use self::template::Template;

/// What every job needs to know.
struct Setup {
    command: Template,
    problem: Problem,
    each: bool,
    timeout: Option<Duration>,
    reaper: Reaper,
    notices: Sender<Notice>,
    is_interrupted: Arc<AtomicBool>,
    is_stopping: AtomicBool,
    /// Whether any process has replied, which shows that the command flushes its output.
    has_replied: AtomicBool,
    has_hinted: AtomicBool,
}

/// One thread for each job, started when it is first needed. Dropping the pool ends every child.
pub struct Pool {
    setup: Arc<Setup>,
    jobs: Vec<(Sender<Entry>, JoinHandle<Doubts>)>,
    idle: Vec<usize>,
    /// Each try that ends, with the index of its job.
    sender: Sender<(usize, Finished)>,
    finished: Receiver<(usize, Finished)>,
    notices: Receiver<Notice>,
}

impl Setup {
    fn note(&self, text: &str) {
        // The pool outlives its jobs, so this cannot fail.
        let _ = self.notices.send(Notice::Checker(text.into()));
    }
}

impl Pool {
    /// With `each`, the command is started anew for each trial. Once `is_interrupted` is set, the pool
    /// waits less for its processes.
    pub fn new(
        command: Template,
        problem: Problem,
        each: bool,
        timeout: Option<Duration>,
        is_interrupted: Arc<AtomicBool>,
    ) -> Self {
        let ((sender, finished), (notify, notices)) = (channel(), channel());
        let setup = Arc::new(Setup {
            command,
            problem,
            each,
            timeout,
            reaper: Reaper::start(),
            notices: notify,
            is_interrupted,
            is_stopping: AtomicBool::new(false),
            has_replied: AtomicBool::new(false),
            has_hinted: AtomicBool::new(false),
        });
        Self { setup, jobs: Vec::new(), idle: Vec::new(), sender, finished, notices }
    }

    fn add_job(&mut self) -> Result<usize, Fault> {
        let (index, setup, sender) =
            (self.jobs.len(), Arc::clone(&self.setup), self.sender.clone());
        let (send, trials) = channel::<Entry>();
        let work = move || {
            let mut job = Job::new(&setup);
            // The pool is gone if a send fails, and the channel of trials ends with it.
            for trial in trials {
                drop(sender.send((index, Finished::new(trial.number(), job.run(&trial)))));
            }
            job.finish()
        };
        let thread = process::thread(work)
            .map_err(|error| Fault::fatal(format!("cannot start another job: {error}")))?;
        self.jobs.push((send, thread));
        Ok(index)
    }
}

impl Workers for Pool {
    fn start(&mut self, trial: &Entry) -> Result<(), Fault> {
        let job = self.idle.pop().map_or_else(|| self.add_job(), Ok)?;
        self.jobs[job].0.send(trial.clone()).map_err(|_| Fault::fatal("a job ended early"))
    }

    fn wait(&mut self, patience: Duration) -> Option<Finished> {
        let (job, finished) = self.finished.recv_timeout(patience).ok()?;
        self.idle.push(job);
        Some(finished)
    }

    fn take_notices(&mut self) -> Vec<Notice> {
        self.notices.try_iter().collect()
    }

    /// They all run one command, so one process that is out of step puts in doubt every other that
    /// was not seen to be in step.
    fn finish(&mut self) -> Option<Vec<usize>> {
        self.setup.is_stopping.store(true, Ordering::Relaxed);
        // All the channels close before any thread is waited for, so the children end together.
        let threads: Vec<_> = self.jobs.drain(..).map(|(_, thread)| thread).collect();
        let doubts: Vec<Doubts> = threads.into_iter().flat_map(JoinHandle::join).collect();
        let was_out_of_step = doubts.iter().any(|job| job.was_out_of_step);
        if !was_out_of_step && doubts.iter().any(|job| job.ended_unconfirmed) {
            self.setup.note(
                "the command did not exit in silence when its input ended, so it may have had a reply left over; \
                 if it ever wrote one unasked, the answers since then belong to other trials",
            );
        }
        let unconfirmed: Vec<usize> = doubts.into_iter().flat_map(|job| job.unconfirmed).collect();
        (was_out_of_step && !unconfirmed.is_empty()).then_some(unconfirmed)
    }
}

impl Drop for Pool {
    fn drop(&mut self) {
        self.finish();
    }
}
