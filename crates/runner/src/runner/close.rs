//! The end of a run: the last answers, and which errors still matter.

use std::time::Duration;

use unknown_lp_model::Outcome;
use unknown_lp_search::{Reason, Verdict};

use super::run::Run;
use crate::watch::TICK;
use crate::{Ending, Error, Notice};

/// When a run ends, trials in flight get twice the longest trial to finish, and at least this long.
const GRACE: Duration = Duration::from_secs(2);

impl Run<'_, '_> {
    /// `earlier` is the number of answers from before this run.
    pub(super) fn close(mut self, error: Option<Error>, earlier: usize) -> Result<Ending, Error> {
        let mut errors = Vec::from_iter(error);
        self.wind_down(&mut errors);
        let doubtful = self.workers.finish();
        self.collect_last_answers(&mut errors);
        self.save_if_costly();
        if let Some(doubtful) = doubtful {
            errors.insert(0, self.withdraw(doubtful, earlier));
        }
        self.end(errors)
    }

    /// Trials in flight are paid for, so their answers are waited for a little.
    fn wind_down(&mut self, errors: &mut Vec<Error>) {
        if !self.in_flight.is_empty() && self.longest > GRACE && !self.is_interrupted() {
            self.notify(&Notice::Waiting(self.in_flight.len()));
        }
        // Counting ticks leaves out any time for which we were suspended.
        let mut waited = Duration::ZERO;
        while !self.in_flight.is_empty()
            && !self.is_interrupted()
            && waited < GRACE.max(2 * self.longest)
        {
            match self.land(TICK) {
                Some((flight, Ok(outcome))) => {
                    errors.extend(self.record(&flight.trial, &outcome).err())
                }
                Some((flight, Err(fault))) => {
                    let error = Error::Checker {
                        trial: flight.trial.number(),
                        fault: fault.keeping_its_folder(),
                    };
                    self.notify(&Notice::Harmless(error.to_string()));
                }
                None => waited += TICK,
            }
            self.pass_on_notices();
        }
    }

    /// The other tries were stopped by us, so their faults say nothing.
    fn collect_last_answers(&mut self, errors: &mut Vec<Error>) {
        while let Some((flight, outcome)) = self.land(Duration::ZERO) {
            if let Ok(outcome) = outcome {
                errors.extend(self.record(&flight.trial, &outcome).err());
            }
        }
    }

    /// No verdict may rest on an answer that could belong to another trial.
    fn withdraw(&mut self, mut doubtful: Vec<usize>, earlier: usize) -> Error {
        let entries = self.runner.notebook.session().entries();
        let outcome = |number: usize| entries.get(number.checked_sub(1)?)?.outcome();
        doubtful.retain(|&number| outcome(number).is_some_and(|it| *it != Outcome::Skipped));
        doubtful.sort_unstable();
        doubtful.dedup();
        match self.runner.notebook.undo(&doubtful) {
            Ok(()) => Error::OutOfStep { withdrawn: doubtful.len(), earlier },
            Err(error) => error,
        }
    }

    /// A trial that went wrong takes nothing from a verdict that the others reached.
    fn end(mut self, errors: Vec<Error>) -> Result<Ending, Error> {
        self.pass_on_notices();
        let mut first = None;
        for error in errors {
            let is_one_trials = matches!(
                error,
                Error::Checker { .. } | Error::Unfit { .. } | Error::AllSkipped { .. }
            );
            if first.is_some() || (is_one_trials && self.is_decided()) {
                self.notify(&Notice::Harmless(error.to_string()));
            } else {
                first = Some(error);
            }
        }
        first.map_or(Ok(self.runner.attention.ending), Err)
    }

    fn is_decided(&mut self) -> bool {
        match self.runner.notebook.verdict_with(&mut self.runner.attention) {
            Some(Verdict::Feasible { reason, .. }) => matches!(reason, None | Some(Reason::Target)),
            Some(verdict) => verdict.proof().is_some(),
            None => false,
        }
    }
}
