//! Trials that run in the calling thread.

use std::collections::VecDeque;
use std::time::Duration;

use unknown_lp_model::Oracle;
use unknown_lp_search::Entry;

use super::{Fault, Finished, Workers};

/// Puts trials to an [`Oracle`] in the calling thread. With several in flight it answers the
/// oldest, one at a time, as workers of equal speed would.
#[derive(Debug)]
pub struct Inline<O> {
    oracle: O,
    queue: VecDeque<Entry>,
}

impl<O: Oracle> Inline<O> {
    /// Workers that are just this oracle.
    pub fn new(oracle: O) -> Self {
        Self { oracle, queue: VecDeque::new() }
    }
}

impl<O: Oracle> Workers for Inline<O> {
    fn start(&mut self, trial: &Entry) -> Result<(), Fault> {
        self.queue.push_back(trial.clone());
        Ok(())
    }

    fn wait(&mut self, patience: Duration) -> Option<Finished> {
        if patience.is_zero() {
            return None;
        }
        let trial = self.queue.pop_front()?;
        let answer = self.oracle.answer(trial.point());
        Some(Finished::new(trial.number(), answer.map(Into::into).map_err(Fault::new)))
    }

    fn finish(&mut self) -> Option<Vec<usize>> {
        self.queue.clear();
        None
    }
}
