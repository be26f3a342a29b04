//! Trials that each run on a thread of their own.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::mpsc::{Receiver, Sender, channel};
use std::thread::{Builder, Scope, ScopedJoinHandle};
use std::time::Duration;

use unknown_lp_model::{OracleError, Outcome};
use unknown_lp_search::Entry;

use super::{Fault, Finished, Workers};

type Check<'a> = dyn Fn(&[f64]) -> Result<Outcome, OracleError> + Sync + 'a;

pub(crate) struct Threads<'scope, 'env> {
    scope: &'scope Scope<'scope, 'env>,
    check: &'env Check<'env>,
    running: Vec<ScopedJoinHandle<'scope, ()>>,
    sender: Sender<Finished>,
    finished: Receiver<Finished>,
}

impl<'scope, 'env> Threads<'scope, 'env> {
    pub(crate) fn new(scope: &'scope Scope<'scope, 'env>, check: &'env Check<'env>) -> Self {
        let (sender, finished) = channel();
        Self { scope, check, running: Vec::new(), sender, finished }
    }
}

impl Workers for Threads<'_, '_> {
    fn start(&mut self, trial: &Entry) -> Result<(), Fault> {
        let (check, trial, sender) = (self.check, trial.clone(), self.sender.clone());
        let work = move || drop(sender.send(run(check, &trial)));
        self.running.retain(|thread| !thread.is_finished());
        self.running.push(Builder::new().spawn_scoped(self.scope, work).map_err(Fault::fatal)?);
        Ok(())
    }

    fn wait(&mut self, patience: Duration) -> Option<Finished> {
        self.finished.recv_timeout(patience).ok()
    }

    /// A thread cannot be stopped, so its answer may as well be waited for.
    fn finish(&mut self) -> Option<Vec<usize>> {
        self.running.drain(..).for_each(|thread| drop(thread.join()));
        None
    }
}

fn run(check: &Check<'_>, trial: &Entry) -> Finished {
    let outcome = match catch_unwind(AssertUnwindSafe(|| check(trial.point()))) {
        Ok(outcome) => outcome.map_err(Fault::new),
        Err(_) => Err(Fault::new("it panicked")),
    };
    Finished::new(trial.number(), outcome)
}
