//! The record of a run: its numbered trials, and what follows from their outcomes alone.

use std::collections::BTreeSet;

use unknown_lp_model::{Answer, Domain, Outcome, Problem, Transcript, TrialError};

use crate::TellError;
use crate::incumbents::Incumbents;

/// A numbered trial, and how it ended unless it is open.
#[derive(Clone, Debug, PartialEq)]
pub struct Entry {
    number: usize,
    /// The point that was asked for.
    point: Vec<f64>,
    outcome: Option<Outcome>,
    /// Where the outcome says that it was really run.
    at: Option<Vec<f64>>,
    /// What the outcome comes to, if the trial has passed or failed.
    answer: Option<Answer>,
    /// Whether its outcome leaves a reading or a check pending.
    is_partial: bool,
    /// Whether the search had no part in it.
    pub(crate) is_imported: bool,
}

pub(crate) struct Log {
    pub(crate) entries: Vec<Entry>,
    pub(crate) transcript: Transcript,
    pub(crate) incumbents: Incumbents,
    /// The numbers of the answered and skipped trials, in the order of their ends.
    pub(crate) finished: Vec<usize>,
    /// The numbers of the trials that have no outcome and may be run.
    open: BTreeSet<usize>,
}

impl Entry {
    /// Its number, from one.
    pub fn number(&self) -> usize {
        self.number
    }

    /// Its point, in the user's units and in the order of the variables.
    pub fn point(&self) -> &[f64] {
        self.at.as_ref().unwrap_or(&self.point)
    }

    /// Its answer, unless it is open, was skipped, or was partly run and has not failed.
    pub fn answer(&self) -> Option<&Answer> {
        self.answer.as_ref()
    }

    /// Whether it was partly run, so that more may be added to it.
    pub fn is_partial(&self) -> bool {
        self.is_partial
    }

    /// How it ended, unless it is open.
    pub fn outcome(&self) -> Option<&Outcome> {
        self.outcome.as_ref()
    }
}

impl Log {
    pub(crate) fn new(domain: Domain) -> Self {
        let (entries, incumbents, finished, open) = Default::default();
        Self { entries, transcript: Transcript::new(domain), incumbents, finished, open }
    }

    pub(crate) fn problem(&self) -> &Problem {
        self.transcript.problem()
    }

    pub(crate) fn entry(&self, number: usize) -> Result<&Entry, TellError> {
        let entry = number.checked_sub(1).and_then(|index| self.entries.get(index));
        entry.ok_or(TellError::NoSuchTrial(number))
    }

    pub(crate) fn open(&self) -> impl ExactSizeIterator<Item = &Entry> {
        self.open.iter().map(|number| &self.entries[number - 1])
    }

    /// The number of each of the transcript's trials.
    pub(crate) fn answered(&self) -> impl Iterator<Item = usize> {
        let is_answered =
            |number: &usize| self.entries[number - 1].outcome != Some(Outcome::Skipped);
        self.finished.iter().copied().filter(is_answered)
    }

    /// Opens a trial with the next number.
    pub(crate) fn start(&mut self, point: Vec<f64>, is_imported: bool) -> &Entry {
        let number = self.entries.len() + 1;
        if self.problem().permits(&point) {
            self.open.insert(number);
        }
        let (outcome, at, answer, is_partial) = Default::default();
        self.entries.push(Entry { number, point, outcome, at, answer, is_partial, is_imported });
        &self.entries[number - 1]
    }

    /// Where a trial that is still to be answered was run, given where its outcome says so.
    pub(crate) fn place_of(
        &self,
        number: usize,
        at: Option<&[f64]>,
    ) -> Result<Vec<f64>, TellError> {
        let entry = self.entry(number)?;
        if entry.outcome.is_some() && !entry.is_partial {
            return Err(TellError::Answered(number));
        }
        Ok(at.unwrap_or(entry.point()).to_vec())
    }

    /// Ends a trial that has no outcome. On an error, nothing changes.
    pub(crate) fn end(
        &mut self,
        number: usize,
        point: &[f64],
        outcome: Outcome,
    ) -> Result<(), TrialError> {
        let known = self.transcript.checks().len();
        self.transcript.record_outcome(point, &outcome)?;
        if self.transcript.checks().len() > known {
            self.withdraw_passes_that_lack_a_check();
        }
        let (transcript, entry) = (&self.transcript, &mut self.entries[number - 1]);
        let problem = transcript.problem();
        if let Some(trial) = transcript.trials().last().filter(|_| outcome != Outcome::Skipped) {
            self.incumbents.record_answer(transcript, entry.is_imported);
            let as_given = outcome.answer().filter(|_| !problem.takes_readings()).cloned();
            entry.answer = as_given.or_else(|| {
                (trial.passed() || trial.has_failed()).then(|| transcript.answer(trial))
            });
            entry.is_partial = trial.is_partial(problem);
        } else {
            self.incumbents.record_skip(point, transcript, entry.is_imported);
        }
        entry.at = (point != entry.point).then(|| point.to_vec());
        entry.outcome = Some(outcome);
        self.open.remove(&number);
        self.finished.push(number);
        Ok(())
    }

    /// A trial that named all the checks it ran is no pass, once another has run more.
    fn withdraw_passes_that_lack_a_check(&mut self) {
        let numbers: Vec<usize> = self.answered().collect();
        for (number, trial) in numbers.into_iter().zip(self.transcript.trials()) {
            let entry = &mut self.entries[number - 1];
            if !trial.passed() && entry.answer.take_if(|it| *it == Answer::Pass).is_some() {
                entry.is_partial = true;
                self.incumbents.withdraw(trial.point(), &self.transcript);
            }
        }
    }

    /// The same log, in which some trials never ended.
    pub(crate) fn without(&self, withdrawn: &[usize]) -> Result<Self, TellError> {
        let mut outcomes: Vec<_> = self.entries.iter().map(Entry::outcome).collect();
        for &number in withdrawn {
            self.entry(number)?.outcome().ok_or(TellError::Open(number))?;
            outcomes[number - 1] = None;
        }
        let mut log = Self::new(self.transcript.domain().clone());
        for entry in &self.entries {
            log.start(entry.point.clone(), entry.is_imported);
        }
        for &number in &self.finished {
            if let Some(outcome) = outcomes[number - 1] {
                log.end(number, self.entries[number - 1].point(), outcome.clone())?;
            }
        }
        Ok(log)
    }
}
