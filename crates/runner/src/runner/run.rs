//! The trial loop: keep the workers busy, and write down each answer before asking again.

use std::collections::{HashMap, VecDeque};
use std::time::{Duration, Instant};

use unknown_lp_model::Answer;
use unknown_lp_search::{Entry, Note, Verdict};

use super::{Ending, Runner};
use crate::{Error, Fault, Finished, Notice, Progress, Workers, words};

/// How often the loop looks up from waiting, to see to interruptions and progress.
const TICK: Duration = Duration::from_millis(50);
/// Trials that have taken this long in all are worth saving without being asked.
const WORTH_SAVING: Duration = Duration::from_secs(10);
/// When a run ends, trials in flight get twice the longest trial to finish, and at least this long.
const GRACE: Duration = Duration::from_secs(2);
/// The most characters of a refused reply that are repeated.
const SHOWN: usize = 200;

/// A run in progress.
struct Run<'a, 'w> {
    runner: Runner<'a>,
    workers: &'w mut dyn Workers,
    /// Open trials from the journal, which are run first.
    backlog: VecDeque<Entry>,
    in_flight: HashMap<usize, Flight>,
    /// The time that the finished tries took in all, and the longest of them.
    spent: Duration,
    longest: Duration,
    ending: Ending,
    told: Vec<Note>,
    last_progress: Instant,
}

struct Flight {
    trial: Entry,
    started: Instant,
    retries_left: usize,
}

pub(super) fn run(runner: Runner<'_>, workers: &mut dyn Workers) -> Result<Ending, Error> {
    let earlier = runner.notebook.session().transcript().trials().len();
    let mut run = Run::new(runner, workers);
    let mut errors = Vec::from_iter(run.until_over().err());
    run.wind_down(&mut errors);
    let doubtful = run.workers.finish();
    run.collect_last_answers(&mut errors);
    run.save_if_costly();
    if let Some(doubtful) = doubtful {
        errors.insert(0, run.withdraw(doubtful, earlier));
    }
    run.end(errors)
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
            ending: Ending::Complete,
            told: Vec::new(),
            last_progress: Instant::now(),
        }
    }

    fn until_over(&mut self) -> Result<(), Error> {
        while !self.is_interrupted() {
            // Asking whether it is over makes the solver think, which is of use only to a free job.
            let has_free_job = self.in_flight.len() < self.runner.jobs;
            if has_free_job && self.runner.notebook.is_over() {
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
                Ok(answer) => self.record(&flight.trial, &answer)?,
                Err(fault) => self.retry(flight, fault)?,
            }
            patience = Duration::ZERO;
        }
        Ok(())
    }

    /// Takes a try out of flight, if one ends within `patience`.
    fn land(&mut self, patience: Duration) -> Option<(Flight, Result<Answer, Fault>)> {
        let Finished { number, outcome } = self.workers.wait(patience)?;
        let flight = self.in_flight.remove(&number)?;
        self.spent += flight.started.elapsed();
        self.longest = self.longest.max(flight.started.elapsed());
        Some((flight, outcome))
    }

    fn record(&mut self, trial: &Entry, answer: &Answer) -> Result<(), Error> {
        match self.runner.notebook.tell(trial.number(), answer) {
            Err(Error::Refused(cause)) => {
                let reply = words::reply(answer).trim().chars().take(SHOWN).collect();
                let (trial, point) = (trial.number(), trial.point().to_vec());
                Err(Error::Unfit { trial, point, reply, cause })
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
        if fault.is_fatal() || flight.retries_left == 0 {
            return Err(Error::Checker { trial: number, fault });
        }
        self.runner.observer.notice(&Notice::Retrying(number, fault.to_string()));
        self.start(flight.trial, flight.retries_left - 1)
    }

    /// Trials in flight are paid for, so their answers are waited for a little.
    fn wind_down(&mut self, errors: &mut Vec<Error>) {
        if !self.in_flight.is_empty() && self.longest > GRACE && !self.is_interrupted() {
            self.runner.observer.notice(&Notice::Waiting(self.in_flight.len()));
        }
        // Counting ticks leaves out any time for which we were suspended.
        let mut waited = Duration::ZERO;
        while !self.in_flight.is_empty()
            && !self.is_interrupted()
            && waited < GRACE.max(2 * self.longest)
        {
            match self.land(TICK) {
                Some((flight, Ok(answer))) => {
                    errors.extend(self.record(&flight.trial, &answer).err())
                }
                Some((flight, Err(fault))) => {
                    let error = Error::Checker { trial: flight.trial.number(), fault };
                    self.runner.observer.notice(&Notice::Harmless(error.to_string()));
                }
                None => waited += TICK,
            }
        }
    }

    /// The other tries were stopped by us, so their faults say nothing.
    fn collect_last_answers(&mut self, errors: &mut Vec<Error>) {
        while let Some((flight, outcome)) = self.land(Duration::ZERO) {
            if let Ok(answer) = outcome {
                errors.extend(self.record(&flight.trial, &answer).err());
            }
        }
    }

    /// No verdict may rest on an answer that could belong to another trial.
    fn withdraw(&mut self, mut doubtful: Vec<usize>, earlier: usize) -> Error {
        let entries = self.runner.notebook.session().entries();
        let answer = |number: usize| entries.get(number.checked_sub(1)?)?.answer();
        doubtful.retain(|&number| answer(number).is_some());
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
            let is_one_trials = matches!(error, Error::Checker { .. } | Error::Unfit { .. });
            if first.is_some() || (is_one_trials && self.is_decided()) {
                self.runner.observer.notice(&Notice::Harmless(error.to_string()));
            } else {
                first = Some(error);
            }
        }
        first.map_or(Ok(self.ending), Err)
    }

    fn is_decided(&mut self) -> bool {
        let has_objective = self.runner.notebook.session().problem().objective().is_some();
        match self.runner.notebook.verdict() {
            Verdict::Feasible { .. } => !has_objective,
            verdict => verdict.proof().is_some(),
        }
    }

    fn save_if_costly(&mut self) {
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
        self.runner.observer.notice(&notice);
    }

    fn pass_on_notices(&mut self) {
        let Runner { notebook, observer, .. } = &mut self.runner;
        notebook.take_notices().iter().for_each(|notice| observer.notice(notice));
        for note in notebook.session().notes() {
            if !self.told.contains(&note) {
                observer.notice(&Notice::Solver(note));
                self.told.push(note);
            }
        }
    }

    fn show_progress(&mut self) {
        if self.last_progress.elapsed() < TICK {
            return;
        }
        let transcript = self.runner.notebook.session().transcript();
        self.runner.observer.progress(&Progress {
            answered: transcript.trials().len(),
            running: self.in_flight.len(),
            last: transcript.trials().last().map(|trial| transcript.answer(trial)),
        });
        self.last_progress = Instant::now();
    }

    /// An observer need say so only once.
    fn is_interrupted(&mut self) -> bool {
        if self.ending == Ending::Complete && self.runner.observer.is_interrupted() {
            self.ending = Ending::Interrupted;
        }
        self.ending == Ending::Interrupted
    }
}
