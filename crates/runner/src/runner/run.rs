//! The trial loop: keep the workers busy, and write down each answer before asking again.

use std::collections::{HashMap, VecDeque};
use std::time::{Duration, Instant};

use unknown_lp_formats::{outcome_line, setting_line};
use unknown_lp_model::{Outcome, TrialError};
use unknown_lp_search::{Entry, TellError};

use super::absent::Roll;
use super::{OnError, Runner};
use crate::watch::TICK;
use crate::{Ending, Error, Fault, Finished, Notice, Progress, Workers};

/// Trials that have taken this long in all are worth saving without being asked.
const WORTH_SAVING: Duration = Duration::from_secs(10);
/// So many skipped trials and no answer suggest a broken checker, rather than a region that crashes.
const FUTILE_SKIPS: usize = 20;
/// The most characters of a reply that are repeated.
const SHOWN: usize = 200;

/// A run in progress.
pub(super) struct Run<'a, 'w> {
    pub(super) runner: Runner<'a>,
    pub(super) workers: &'w mut dyn Workers,
    /// Open trials from the journal, which are run first.
    backlog: VecDeque<Entry>,
    pub(super) in_flight: HashMap<usize, Flight>,
    /// The time that the finished tries took in all, and the longest of them.
    spent: Duration,
    pub(super) longest: Duration,

    roll: Roll,
    last_reply: Option<String>,
    last_progress: Instant,
}

pub(super) struct Flight {
    pub(super) trial: Entry,
    started: Instant,
    retries_left: usize,
}

pub(super) fn run(runner: Runner<'_>, workers: &mut dyn Workers) -> Result<Ending, Error> {
    runner.notebook.repeat_partial_trials();
    let earlier = runner.notebook.session().transcript().trials().len();
    let mut run = Run::new(runner, workers);
    let error = run.until_over().err();
    run.close(error, earlier)
}

impl<'a, 'w> Run<'a, 'w> {
    fn new(runner: Runner<'a>, workers: &'w mut dyn Workers) -> Self {
        Self {
            backlog: runner.notebook.session().open().cloned().collect(),
            runner,
            workers,
            in_flight: HashMap::new(),
            spent: Duration::ZERO,
            longest: Duration::ZERO,

            roll: Roll::default(),
            last_reply: None,
            last_progress: Instant::now(),
        }
    }

    fn until_over(&mut self) -> Result<(), Error> {
        while !self.is_interrupted() {
            // Asking whether it is over makes the solver think, which is of use only to a free job.
            let has_free_job = self.in_flight.len() < self.runner.jobs;
            if has_free_job && self.runner.notebook.think_with(&mut self.runner.attention) {
                break;
            }
            self.pass_on_notices();
            let has_started = has_free_job && self.start_next()?;
            if self.in_flight.is_empty() {
                break;
            }
            self.collect(if has_started { Duration::ZERO } else { TICK })?;
            self.save_if_costly();
            self.show_progress();
        }
        Ok(())
    }

    fn start_next(&mut self) -> Result<bool, Error> {
        if self.in_flight.len() >= self.runner.notebook.session().budget_left() {
            return Ok(false);
        }
        let next = match self.backlog.pop_front() {
            None => self.runner.notebook.ask()?,
            resumed => resumed,
        };
        match next {
            Some(trial) if !self.is_interrupted() => self.start(trial, self.runner.retries)?,
            _ => return Ok(false),
        }
        Ok(true)
    }

    fn start(&mut self, trial: Entry, retries_left: usize) -> Result<(), Error> {
        let number = trial.number();
        self.workers.start(&trial).map_err(|fault| Error::Checker { trial: number, fault })?;
        self.in_flight.insert(number, Flight { trial, started: Instant::now(), retries_left });
        Ok(())
    }

    /// Deals with every try that has ended, after waiting for the first.
    fn collect(&mut self, mut patience: Duration) -> Result<(), Error> {
        while let Some((flight, outcome)) = self.land(patience) {
            match outcome {
                Ok(outcome) => {
                    self.take(&flight.trial, &outcome)?;
                    self.call_the_roll(flight.trial.number(), &outcome)?;
                }
                Err(fault) => self.retry(flight, fault)?,
            }
            patience = Duration::ZERO;
        }
        Ok(())
    }

    fn call_the_roll(&mut self, trial: usize, reply: &Outcome) -> Result<(), Error> {
        let absent = self.roll.call(reply, self.runner.notebook.session().transcript());
        absent.map_or(Ok(()), |cause| Err(Error::Checker { trial, fault: Fault::fatal(cause) }))
    }

    /// Takes a try out of flight, if one ends within `patience`.
    pub(super) fn land(&mut self, patience: Duration) -> Option<(Flight, Result<Outcome, Fault>)> {
        let Finished { number, outcome } = self.workers.wait(patience)?;
        let flight = self.in_flight.remove(&number)?;
        self.spent += flight.started.elapsed();
        self.longest = self.longest.max(flight.started.elapsed());
        Some((flight, outcome))
    }

    /// A simulation that diverges may measure no number, and that is as good as no answer.
    fn take(&mut self, trial: &Entry, outcome: &Outcome) -> Result<(), Error> {
        match self.record(trial, outcome) {
            Err(Error::Unfit {
                cause: TellError::Unfit(cause @ TrialError::BadMeasurement(_)),
                ..
            }) if self.runner.on_error == OnError::Skip => self.skip(trial, Fault::new(cause)),
            other => other,
        }
    }

    pub(super) fn record(&mut self, trial: &Entry, outcome: &Outcome) -> Result<(), Error> {
        let notebook = &mut *self.runner.notebook;
        let reply = outcome_line(outcome, notebook.session().problem());
        let reply = self.last_reply.insert(reply.chars().take(SHOWN).collect());
        // A checker replies once, so what it leaves out will not come later.
        let outcome = outcome.clone().closed(notebook.session().problem());
        match notebook.finish(trial.number(), None, &outcome) {
            Err(Error::Refused(cause)) => {
                let setting = setting_line(trial.point(), notebook.session().problem());
                Err(Error::Unfit { trial: trial.number(), setting, reply: reply.clone(), cause })
            }
            other => other,
        }
    }

    fn retry(&mut self, flight: Flight, fault: Fault) -> Result<(), Error> {
        let number = flight.trial.number();
        // The interruption may be what broke the try, and the trial stays open.
        if self.is_interrupted() {
            return Ok(());
        }
        match (fault.is_fatal(), flight.retries_left, self.runner.on_error) {
            (true, ..) | (_, 0, OnError::Stop) => {
                Err(Error::Checker { trial: number, fault: fault.keeping_its_folder() })
            }
            (_, 0, OnError::Skip) => self.skip(&flight.trial, fault),
            (_, left, _) => {
                self.notify(&Notice::Retrying(number, fault.to_string()));
                self.start(flight.trial, left - 1)
            }
        }
    }

    fn skip(&mut self, trial: &Entry, fault: Fault) -> Result<(), Error> {
        self.record(trial, &Outcome::Skipped)?;
        let transcript = self.runner.notebook.session().transcript();
        let count = transcript.skipped().len();
        // A run that is resumed regardless gets as many again.
        if transcript.trials().is_empty() && count.is_multiple_of(FUTILE_SKIPS) {
            return Err(Error::AllSkipped { count, fault: fault.keeping_its_folder() });
        }
        self.notify(&Notice::Skipped(trial.number(), fault.to_string()));
        Ok(())
    }

    pub(super) fn save_if_costly(&mut self) {
        let running: Duration =
            self.in_flight.values().map(|flight| flight.started.elapsed()).sum();
        if self.runner.notebook.path().is_some() || self.spent + running < WORTH_SAVING {
            return;
        }
        let Some(problem) = self.runner.save_beside.take() else { return };
        let notice = match self.runner.notebook.save_beside(&problem) {
            Ok(journal) => Notice::Saved(journal),
            Err(error) => Notice::Unsaved(error.to_string()),
        };
        self.notify(&notice);
    }

    pub(super) fn pass_on_notices(&mut self) {
        for notice in [self.workers.take_notices(), self.runner.notebook.take_news()].concat() {
            self.notify(&notice);
        }
    }

    fn show_progress(&mut self) {
        if self.last_progress.elapsed() < TICK {
            return;
        }
        self.runner.attention.observer.progress(&Progress {
            finished: self.runner.notebook.session().finished_trials(),
            running: self.in_flight.len(),
            last: self.last_reply.clone(),
        });
        self.last_progress = Instant::now();
    }

    pub(super) fn notify(&mut self, notice: &Notice) {
        self.runner.attention.observer.notice(notice);
    }

    pub(super) fn is_interrupted(&mut self) -> bool {
        self.runner.attention.is_interrupted()
    }
}
