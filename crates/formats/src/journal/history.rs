//! What is left of a journal's events once the withdrawn answers are struck out.
//!
//! A session then never has to undo anything, and a misspelt name that was withdrawn is never seen.

use std::collections::HashMap;

use unknown_lp_model::{CarryError, Outcome, Problem, TrialError};
use unknown_lp_search::{Session, TellError};

use super::checks::Change;
use super::event::{Step, check_is_next};
use super::points::{carried, have_same_layout};
use super::{Event, Journal};
use crate::FormatError;

#[derive(Default)]
pub(super) struct History<'a> {
    /// The problem, and each change of it.
    problems: Vec<&'a Problem>,
    /// The steps in order, with a gap for each that was withdrawn or superseded.
    steps: Vec<Option<Dated<'a>>>,
    /// Each trial's point as it was asked for, with the index of the problem at that time.
    asked: Vec<(Vec<f64>, usize)>,
    /// The indices in `steps` of each end that stands, by its trial's number, and of the proofs.
    ends: HashMap<usize, usize>,
    proofs: Vec<usize>,
}

struct Dated<'a> {
    line: usize,
    /// The index of the problem at that time.
    problem: usize,
    step: Step<'a>,
}

impl<'a> History<'a> {
    /// The history, ending in a change to the problem as it is `now`, if that is given.
    pub(super) fn of(journal: &'a Journal, now: Option<&'a Problem>) -> Result<Self, FormatError> {
        let mut history =
            Self { problems: journal.first_problem.iter().collect(), ..Self::default() };
        for (index, (line, event)) in journal.events.iter().enumerate() {
            let mut steps = Vec::new();
            event.add_steps(&mut history.asked.len(), &mut steps);
            // Only an audit asks for a trial when it has a proof.
            if let [Step::Proof { starts_audit, .. }] = &mut steps[..] {
                *starts_audit =
                    matches!(journal.events.get(index + 1), Some((_, Event::Trial { .. })));
            }
            let taken = steps.into_iter().try_for_each(|step| history.take(*line, step));
            taken.map_err(|error| FormatError::new(*line, error))?;
        }
        history.problems.extend(now);
        Ok(history)
    }

    pub(super) fn answers(&self) -> usize {
        let is_answer = |dated: &&Dated| matches!(&dated.step, Step::End { outcome, .. } if *outcome != Outcome::Skipped);
        self.steps.iter().flatten().filter(is_answer).count()
    }

    /// Why some point does not carry over to the last problem, if one does not.
    pub(super) fn stranded_point(&self) -> Option<CarryError> {
        self.steps_now().find_map(|(_, step)| step.err())
    }

    pub(super) fn replay(self, session: &mut Session) -> Result<(), FormatError> {
        self.steps_now().try_for_each(|(line, step)| {
            let step = step.map_err(|error| FormatError::new(line, error))?;
            step.apply(session).map_err(|error| FormatError::new(line, error))
        })
    }

    /// Each step with its line, in the terms of the last problem.
    fn steps_now(&self) -> impl Iterator<Item = (usize, Result<Step<'a>, CarryError>)> {
        let changes = Change::from_each(&self.problems);
        let last_change =
            self.problems.windows(2).rposition(|two| !have_same_layout(two[0], two[1]));
        let settled = last_change.map_or(0, |before| before + 1);
        let step_now = move |&Dated { problem, ref step, .. }: &Dated<'a>| {
            let since_then = |point: &[f64]| {
                if problem < settled {
                    carried(point, &self.problems[problem..])
                } else {
                    Ok(point.to_vec())
                }
            };
            Ok(match step {
                Step::Start { number, point, is_imported } => Step::Start {
                    number: *number,
                    point: since_then(point)?,
                    is_imported: *is_imported,
                },
                Step::End { number, at, outcome } => {
                    let (asked, asked_under) = &self.asked[number - 1];
                    // A trial that stayed open through a change was run as it was shown after it.
                    let at = match at {
                        None if *asked_under < problem.min(settled) => {
                            Some(carried(asked, &self.problems[*asked_under..=problem])?)
                        }
                        _ => at.clone(),
                    };
                    let at = at.as_deref().map(since_then).transpose()?;
                    Step::End { number: *number, at, outcome: changes[problem].carry_over(outcome) }
                }
                other => other.clone(),
            })
        };
        self.steps.iter().flatten().map(move |dated| (dated.line, step_now(dated)))
    }

    fn take(&mut self, line: usize, step: Step<'a>) -> Result<(), TellError> {
        let problem = self.problems.len() - 1;
        match &step {
            Step::Start { number, point, .. } => {
                check_is_next(*number, self.asked.len())?;
                self.check_length(point)?;
                self.asked.push((point.clone(), problem));
            }
            Step::End { number, at, .. } => {
                self.check_exists(*number)?;
                at.iter().try_for_each(|at| self.check_length(at))?;
                if self.ends.insert(*number, self.steps.len()).is_some() {
                    return Err(TellError::Answered(*number));
                }
            }
            Step::Undo(numbers) => {
                return numbers.iter().try_for_each(|&number| self.withdraw(number));
            }
            Step::Problem(problem) => self.problems.push(problem),
            Step::Proof { .. } => {
                // Verifying takes time, and of the earlier proofs only an audit's can matter.
                if let Some(earlier) = self.proofs.last() {
                    self.steps[*earlier]
                        .take_if(|it| matches!(it.step, Step::Proof { starts_audit: false, .. }));
                }
                self.proofs.push(self.steps.len());
            }
        }
        self.steps.push(Some(Dated { line, problem, step }));
        Ok(())
    }

    fn withdraw(&mut self, number: usize) -> Result<(), TellError> {
        self.check_exists(number)?;
        let end = self.ends.remove(&number).ok_or(TellError::Open(number))?;
        self.proofs.drain(..).chain([end]).for_each(|index| self.steps[index] = None);
        Ok(())
    }

    /// Carrying a point over could hide that it has the wrong length.
    fn check_length(&self, point: &[f64]) -> Result<(), TrialError> {
        let count = self.problems.last().map_or(0, |problem| problem.variables().len());
        if point.len() == count { Ok(()) } else { Err(TrialError::BadPoint(count)) }
    }

    fn check_exists(&self, number: usize) -> Result<(), TellError> {
        (1..=self.asked.len()).contains(&number).then_some(()).ok_or(TellError::NoSuchTrial(number))
    }
}
