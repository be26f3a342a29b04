//! What is left of a journal's events once the withdrawn answers are struck out.
//!
//! A session then never has to undo anything, and a misspelt name that was withdrawn is never seen.

use std::collections::HashMap;

use unknown_lp_model::Problem;
use unknown_lp_search::{Session, TellError};

use super::checks::Change;
use super::{Event, Journal};
use crate::FormatError;

pub(super) struct History<'a> {
    /// The problem, and each change of it.
    problems: Vec<&'a Problem>,
    /// The trials and answers in order, with a gap for each withdrawn answer.
    steps: Vec<Option<Step>>,
    trials: usize,
    /// The index in `steps` of each answer that stands, by its trial's number.
    answers: HashMap<usize, usize>,
    /// Verifying takes time, and only the last proof can matter.
    proof: Option<(usize, &'a Event)>,
}

struct Step {
    line: usize,
    /// The index of the problem at that time.
    problem: usize,
    event: Event,
}

impl<'a> History<'a> {
    pub(super) fn of(journal: &'a Journal) -> Result<Self, FormatError> {
        let (problems, answers) = (journal.first_problem.iter().collect(), HashMap::new());
        let mut history = Self { problems, steps: Vec::new(), trials: 0, answers, proof: None };
        for (line, event) in &journal.events {
            history.take(*line, event).map_err(|error| FormatError::new(*line, error))?;
        }
        Ok(history)
    }

    pub(super) fn answers(&self) -> usize {
        self.answers.len()
    }

    /// Gives the numbers of the answers that were left out, as `checks` has changed since.
    pub(super) fn replay(self, session: &mut Session) -> Result<Vec<usize>, FormatError> {
        let now = session.problem().clone();
        let changes = Change::from_each(&self.problems, &now);
        let mut outdated = Vec::new();
        for Step { line, problem, mut event } in self.steps.into_iter().flatten() {
            if let Event::Answer { number, failed, .. } = &mut event {
                let Some(names) = changes[problem].carry_over(failed) else {
                    outdated.push(*number);
                    continue;
                };
                *failed = names;
            }
            event.apply(session).map_err(|error| FormatError::new(line, error))?;
        }
        if let Some((line, proof)) = self.proof {
            proof.apply(session).map_err(|error| FormatError::new(line, error))?;
        }
        Ok(outdated)
    }

    fn take(&mut self, line: usize, event: &'a Event) -> Result<(), TellError> {
        match event {
            Event::Import(trials) => {
                for trial in trials {
                    let (number, failed) = (self.trials + 1, trial.failed.clone());
                    self.push(line, Event::Trial { number, point: trial.point.clone() })?;
                    self.push(line, Event::Answer { number, failed, at: None })?;
                }
            }
            Event::Undo(number) => {
                self.check_exists(*number)?;
                let answer = self.answers.remove(number).ok_or(TellError::Open(*number))?;
                (self.steps[answer], self.proof) = (None, None);
            }
            Event::Problem(problem) => self.problems.push(problem),
            Event::Proof(_) => self.proof = Some((line, event)),
            Event::Trial { .. } | Event::Answer { .. } => self.push(line, event.clone())?,
        }
        Ok(())
    }

    fn push(&mut self, line: usize, event: Event) -> Result<(), TellError> {
        if let Event::Answer { number, .. } = event {
            self.check_exists(number)?;
            if self.answers.insert(number, self.steps.len()).is_some() {
                return Err(TellError::Answered(number));
            }
        } else {
            self.trials += 1;
        }
        self.steps.push(Some(Step { line, problem: self.problems.len() - 1, event }));
        Ok(())
    }

    fn check_exists(&self, number: usize) -> Result<(), TellError> {
        if (1..=self.trials).contains(&number) {
            Ok(())
        } else {
            Err(TellError::NoSuchTrial(number))
        }
    }
}
