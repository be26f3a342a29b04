//! The jobs that run a command, as workers.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::sync::mpsc::{Receiver, Sender, channel};
use std::thread::JoinHandle;
use std::time::Duration;

use unknown_lp_model::Transcript;
use unknown_lp_search::Entry;

use super::job::{Doubts, Job};
use super::reaper::Reaper;
use super::recipe::Recipe;
use super::setup::Setup;
use super::spec::Command;
use super::{process, single};
use crate::{Error, Fault, Finished, Notebook, Notice, Workers};

/// One thread for each job, started when it is first needed. Dropping the pool ends every child.
pub(crate) struct Pool {
    setup: Arc<Setup>,
    jobs: Vec<(Sender<Entry>, JoinHandle<Doubts>)>,
    idle: Vec<usize>,
    /// Each try that ends, with the index of its job.
    sender: Sender<(usize, Finished)>,
    finished: Receiver<(usize, Finished)>,
    notices: Receiver<Notice>,
}

impl Pool {
    /// It tells the notebook if the command's checks are tests.
    pub(crate) fn new(
        command: &Command,
        notebook: &mut Notebook,
        jobs: usize,
    ) -> Result<Self, Error> {
        let recipe = Recipe::new(command, notebook.session().problem(), jobs)?;
        if recipe.runs_tests() {
            notebook.take_checks_as_tests()?;
        }
        let transcript = notebook.session().transcript();
        let ((sender, finished), (notify, notices)) = (channel(), channel());
        let setup = Arc::new(Setup {
            has_replied: AtomicBool::new(
                !recipe.sources.is_empty()
                    && transcript.trials().iter().any(|it| it.has_failed() || it.passed()),
            ),
            recipe,
            judge: Transcript::new(transcript.domain().clone()),
            timeout: command.timeout,
            reaper: Reaper::start(),
            notices: notify,
            is_interrupted: Arc::clone(&command.is_interrupted),
            is_stopping: AtomicBool::new(false),
            silent: AtomicUsize::new(0),
            has_hinted: AtomicBool::new(false),
        });
        setup.recipe.doubts(setup.problem()).iter().for_each(|doubt| setup.note(doubt));
        Ok(Self { setup, jobs: Vec::new(), idle: Vec::new(), sender, finished, notices })
    }

    fn add_job(&mut self) -> Result<usize, Fault> {
        let (index, setup, sender) =
            (self.jobs.len(), Arc::clone(&self.setup), self.sender.clone());
        let (send, trials) = channel::<Entry>();
        let work = move || {
            let mut job = Job::new(&setup);
            // The pool is gone if a send fails, and the channel of trials ends with it.
            for trial in trials {
                let outcome =
                    if setup.recipe.each { single::run(&trial, &setup) } else { job.run(&trial) };
                drop(sender.send((index, Finished::new(trial.number(), outcome))));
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
