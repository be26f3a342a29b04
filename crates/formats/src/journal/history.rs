//! What is left of a journal's events once the withdrawn answers are struck out.
//!
//! A session then never has to undo anything, and a misspelt name that was withdrawn is never seen.

use std::collections::HashMap;

use unknown_lp_model::{Answer, CarryError, Outcome, Problem, TrialError};
use unknown_lp_search::{Session, TellError};

use super::checks::Change;
use super::points::{carried, have_same_layout};
use super::{Event, Journal};
use crate::FormatError;

pub(super) struct History<'a> {
    /// The problem, and each change of it.
    problems: Vec<&'a Problem>,
    /// The starts and ends of trials in order, with a gap for each withdrawn end.
    steps: Vec<Option<Step<'a>>>,
    /// Each trial's point as it was asked for, with the index of the problem at that time.
    asked: Vec<(&'a [f64], usize)>,
    /// The index in `steps` of each end that stands, by its trial's number.
    ends: HashMap<usize, usize>,
    /// Verifying takes time, and only the last proof can matter.
    proof: Option<(usize, &'a Event)>,
}

struct Step<'a> {
    line: usize,
    /// The index of the problem at that time.
    problem: usize,
    number: usize,
    /// Where the trial was asked for or, at its end, where it was run instead.
    point: Option<&'a [f64]>,
    /// None at the trial's start.
    outcome: Option<Outcome>,
}

impl<'a> History<'a> {
    /// The history, ending in a change to the problem as it is `now`, if that is given.
    pub(super) fn of(journal: &'a Journal, now: Option<&'a Problem>) -> Result<Self, FormatError> {
        let (problems, ends) = (journal.first_problem.iter().collect(), HashMap::new());
        let mut history =
            Self { problems, steps: Vec::new(), asked: Vec::new(), ends, proof: None };
        for (line, event) in &journal.events {
            history.take(*line, event).map_err(|error| FormatError::new(*line, error))?;
        }
        history.problems.extend(now);
        Ok(history)
    }

    pub(super) fn answers(&self) -> usize {
        self.steps.iter().flatten().filter_map(|step| step.outcome.as_ref()?.answer()).count()
    }

    /// Why some point does not carry over to the last problem, if one does not.
    pub(super) fn stranded_point(&self) -> Option<CarryError> {
        let settled = self.settled_since();
        self.steps.iter().flatten().find_map(|step| self.point_now(step, settled).err())
    }

    /// Gives the numbers of the answers that were left out, as `checks` has changed since.
    pub(super) fn replay(self, session: &mut Session) -> Result<Vec<usize>, FormatError> {
        let now = session.problem().clone();
        let (changes, settled) = (Change::from_each(&self.problems, &now), self.settled_since());
        let mut outdated = Vec::new();
        for step in self.steps.iter().flatten() {
            let point = self
                .point_now(step, settled)
                .map_err(|error| FormatError::new(step.line, error))?;
            let is_same_measure = self.problems[step.problem].measured() == now.measured();
            let outcome = step.outcome.as_ref();
            let done =
                match outcome.map(|old| updated(old, &changes[step.problem], is_same_measure)) {
                    None => session.add(&point.unwrap_or_default()).map(drop),
                    Some(Some(outcome)) => session.restore(step.number, point.as_deref(), outcome),
                    Some(None) => {
                        outdated.push(step.number);
                        continue;
                    }
                };
            done.map_err(|error| FormatError::new(step.line, error))?;
        }
        if let Some((line, proof)) = self.proof {
            proof.apply(session).map_err(|error| FormatError::new(line, error))?;
        }
        Ok(outdated)
    }

    /// The index of the first problem since which points have meant what they do now.
    fn settled_since(&self) -> usize {
        let last_change =
            self.problems.windows(2).rposition(|two| !have_same_layout(two[0], two[1]));
        last_change.map_or(0, |before| before + 1)
    }

    /// A step's point in the terms of the last problem.
    fn point_now(&self, step: &Step, settled: usize) -> Result<Option<Vec<f64>>, CarryError> {
        let (asked, asked_under) = self.asked[step.number - 1];
        let then = match step.point {
            Some(point) => point.to_vec(),
            // A trial that stayed open through a change was run as it was shown after that change.
            None if asked_under < step.problem.min(settled) => {
                carried(asked, &self.problems[asked_under..=step.problem])?
            }
            None => return Ok(None),
        };
        if step.problem >= settled {
            return Ok(Some(then));
        }
        carried(&then, &self.problems[step.problem..]).map(Some)
    }

    fn take(&mut self, line: usize, event: &'a Event) -> Result<(), TellError> {
        match event {
            Event::Trial { number, .. } if *number != self.asked.len() + 1 => {
                return Err(TellError::NoSuchTrial(number.saturating_sub(1)));
            }
            Event::Trial { point, .. } => self.start(line, point)?,
            Event::Answer { number, at, .. }
            | Event::Measured { number, at, .. }
            | Event::Skip { number, at } => {
                self.end(line, *number, at.as_deref(), event.outcome())?
            }
            Event::Import(trials) => {
                for trial in trials {
                    self.start(line, &trial.point)?;
                    let answer = Answer::from_failed(&trial.failed);
                    self.end(line, self.asked.len(), None, answer.into())?;
                }
            }
            Event::Undo(number) => {
                self.check_exists(*number)?;
                let end = self.ends.remove(number).ok_or(TellError::Open(*number))?;
                (self.steps[end], self.proof) = (None, None);
            }
            Event::Batch(events) => events.iter().try_for_each(|event| self.take(line, event))?,
            Event::Problem(problem) => self.problems.push(problem),
            Event::Proof(_) => self.proof = Some((line, event)),
            Event::Version(_) => {}
        }
        Ok(())
    }

    fn start(&mut self, line: usize, point: &'a [f64]) -> Result<(), TellError> {
        let problem = self.problems.len() - 1;
        self.asked.push((point, problem));
        self.push(Step {
            line,
            problem,
            number: self.asked.len(),
            point: Some(point),
            outcome: None,
        })
    }

    fn end(
        &mut self,
        line: usize,
        number: usize,
        at: Option<&'a [f64]>,
        outcome: Outcome,
    ) -> Result<(), TellError> {
        self.check_exists(number)?;
        if self.ends.insert(number, self.steps.len()).is_some() {
            return Err(TellError::Answered(number));
        }
        let problem = self.problems.len() - 1;
        self.push(Step { line, problem, number, point: at, outcome: Some(outcome) })
    }

    fn push(&mut self, step: Step<'a>) -> Result<(), TellError> {
        // Carrying a point over could hide that it has the wrong length.
        let count = self.problems[step.problem].variables().len();
        if step.point.is_some_and(|point| point.len() != count) {
            return Err(TrialError::BadPoint(count).into());
        }
        self.steps.push(Some(step));
        Ok(())
    }

    fn check_exists(&self, number: usize) -> Result<(), TellError> {
        if (1..=self.asked.len()).contains(&number) {
            Ok(())
        } else {
            Err(TellError::NoSuchTrial(number))
        }
    }
}

/// What an old outcome says now, unless it is outdated. A value of another measure says nothing.
fn updated(old: &Outcome, change: &Change, is_same_measure: bool) -> Option<Outcome> {
    let Some(answer) = old.answer() else { return Some(Outcome::Skipped) };
    let answer = Answer::from_failed(change.carry_over(answer.failed())?);
    Some(match old.measured() {
        Some(value) if is_same_measure => Outcome::measuring(answer, value),
        _ => answer.into(),
    })
}
