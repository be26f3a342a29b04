//! The trials so far: the only state that matters.

use std::collections::{BTreeMap, HashMap, HashSet};

use unknown_lp_numbers::vector::key;

use super::trial::Rest;
use crate::answer::UNNAMED;
use crate::limits::MAX_MAGNITUDE;
use crate::{
    Answer, Curved, Domain, Evidence, MAX_CHECKS, OracleKind, Outcome, Problem, Status, Trial,
    TrialError, is_check_name, nearest_name,
};

/// How far from the ranges a recorded point may be, in half-ranges: squares must stay finite.
const MAX_REACH: f64 = 1e50;

/// The answered trials of a problem, in the order of their answers.
#[derive(Clone, Debug)]
pub struct Transcript {
    domain: Domain,
    trials: Vec<Trial>,
    /// Kept apart from the trials, so that no proof can cite one.
    skipped: Vec<Vec<f64>>,
    skipped_keys: HashSet<Vec<u64>>,
    checks: Vec<String>,
    check_by_name: HashMap<String, usize>,
    trials_by_point: HashMap<Vec<u64>, Vec<usize>>,
}

/// The names that an outcome uses for the first time, and the indices that they would get.
type NewChecks = HashMap<String, usize>;

impl Transcript {
    /// A transcript with no trials.
    pub fn new(domain: Domain) -> Self {
        let checks = domain.problem().checks().unwrap_or_default().to_vec();
        let check_by_name = checks.iter().cloned().zip(0..).collect();
        let (trials, skipped, skipped_keys, trials_by_point) = Default::default();
        Self { domain, trials, skipped, skipped_keys, checks, check_by_name, trials_by_point }
    }

    /// The domain.
    pub fn domain(&self) -> &Domain {
        &self.domain
    }

    /// The problem.
    pub fn problem(&self) -> &Problem {
        self.domain.problem()
    }

    /// The trials.
    pub fn trials(&self) -> &[Trial] {
        &self.trials
    }

    /// The points of the trials that gave no answer.
    pub fn skipped(&self) -> &[Vec<f64>] {
        &self.skipped
    }

    /// Whether a trial at exactly this point was answered or skipped.
    pub fn has_tried(&self, point: &[f64]) -> bool {
        self.find(point).is_some() || self.skipped_keys.contains(&key(point))
    }

    /// The listed checks, or else those named so far, in order of first appearance.
    pub fn checks(&self) -> &[String] {
        &self.checks
    }

    /// The index of the first trial at exactly this point.
    pub fn find(&self, point: &[f64]) -> Option<usize> {
        self.trials_at(point).next().map(|(index, _)| index)
    }

    /// Every trial at exactly this point, with its index.
    #[doc(hidden)]
    pub fn trials_at(&self, point: &[f64]) -> impl Iterator<Item = (usize, &Trial)> + use<'_> {
        let indices = self.trials_by_point.get(&key(point)).into_iter().flatten();
        indices.map(|&index| (index, &self.trials[index]))
    }

    /// A trial's answer, by name. One that has neither passed nor failed is a failure with no name.
    pub fn answer(&self, trial: &Trial) -> Answer {
        let names = trial.failed.iter().filter_map(|&check| self.checks.get(check));
        if trial.passed() { Answer::Pass } else { Answer::fail(names) }
    }

    /// Whether a trial is known to have passed a check, or to have failed it.
    pub fn passes(&self, trial: &Trial, check: usize) -> Option<bool> {
        let status = trial.status(check);
        (status != Status::Unknown).then_some(status == Status::Passed)
    }

    /// Whether a trial is known to bear out all that an outcome says of the checks.
    #[doc(hidden)]
    pub fn shows(&self, trial: &Trial, outcome: &Outcome) -> bool {
        let Ok((said, new)) = self.judge(trial.point(), outcome) else { return false };
        let is_borne_out =
            |check| [Status::Unknown, trial.status(check)].contains(&said.status(check));
        match outcome {
            Outcome::Skipped => false,
            Outcome::Answered { .. } if trial.follows_oracle() => said.failed == trial.failed,
            Outcome::Answered { .. } => false,
            Outcome::Itemised { .. } => new.is_empty() && (0..self.checks.len()).all(is_borne_out),
        }
    }

    /// Whether a failure seems to hide other checks: by the oracle kind, or in the latest trial.
    #[doc(hidden)]
    pub fn hides_checks(&self) -> bool {
        self.problem().oracle() != OracleKind::All
            || self.trials.last().is_some_and(|trial| trial.has_failed() && !trial.is_complete())
    }

    /// The names of the checks that have some status at a trial.
    #[doc(hidden)]
    pub fn checks_with(&self, status: Status, trial: &Trial) -> Vec<String> {
        let checks = (0..self.checks.len()).filter(|&check| trial.status(check) == status);
        checks.map(|check| self.checks[check].clone()).collect()
    }

    /// Says whether [`record`](Self::record) would accept a trial.
    pub fn admits(&self, point: &[f64], answer: &Answer) -> Result<(), TrialError> {
        self.judge(point, &answer.clone().into()).map(drop)
    }

    /// Says whether an outcome is a whole and fitting reply to a trial at this point.
    ///
    /// That is stricter than [`record_outcome`](Self::record_outcome): a pass must give the measured
    /// objective, and nothing else may be measured.
    #[doc(hidden)]
    pub fn admits_outcome(&self, point: &[f64], outcome: &Outcome) -> Result<(), TrialError> {
        let (trial, _) = self.judge(point, outcome)?;
        match (self.problem().measured(), outcome.measured()) {
            (Some(name), None) if trial.passed() => Err(TrialError::NotMeasured(name.into())),
            (None, Some(_)) => Err(TrialError::NothingToMeasure),
            _ => Ok(()),
        }
    }

    /// Adds a trial that ended in any way. On an error, nothing changes.
    ///
    /// It also takes what was answered before the objective changed: a pass that has no measured
    /// value, and a value that is no longer wanted, which it leaves out.
    pub fn record_outcome(&mut self, point: &[f64], outcome: &Outcome) -> Result<(), TrialError> {
        let (trial, new_checks) = self.judge(point, outcome)?;
        if *outcome == Outcome::Skipped {
            self.skipped_keys.insert(key(point));
            self.skipped.push(point.to_vec());
            return Ok(());
        }
        self.checks.resize(self.checks.len() + new_checks.len(), String::new());
        new_checks.iter().for_each(|(name, &check)| self.checks[check].clone_from(name));
        self.check_by_name.extend(new_checks);
        self.trials_by_point.entry(key(point)).or_default().push(self.trials.len());
        self.trials.push(trial);
        Ok(())
    }

    /// Adds a trial. On an error, nothing changes.
    pub fn record(&mut self, point: &[f64], answer: &Answer) -> Result<&Trial, TrialError> {
        self.record_outcome(point, &answer.clone().into())?;
        Ok(&self.trials[self.trials.len() - 1])
    }

    /// The trial that an outcome stands for. This is the one place that knows what each oracle kind
    /// says about the checks that it does not name.
    fn judge(&self, point: &[f64], outcome: &Outcome) -> Result<(Trial, NewChecks), TrialError> {
        let (problem, position) = (self.problem(), self.position(point)?);
        let (mut statuses, mut values, mut new) = (BTreeMap::new(), Vec::new(), NewChecks::new());
        for name in outcome.rest().map(|answer| self.named_by(answer)).transpose()?.iter().flatten()
        {
            statuses.insert(self.index_of(name, &mut new)?, Status::Failed);
        }
        let mut rest = match (outcome.rest(), problem.oracle(), statuses.keys().next()) {
            (Some(Answer::Pass), ..) | (Some(_), OracleKind::All, _) => Rest::Passed,
            (_, OracleKind::First, Some(&named)) => Rest::PassedBefore(named),
            _ => Rest::Unknown,
        };
        for (name, &evidence) in outcome.items() {
            let status = match evidence {
                Evidence::Passed => Status::Passed,
                Evidence::Failed => Status::Failed,
                Evidence::NotRun => Status::Unknown,
                Evidence::Value(value) => {
                    values.push((name.clone(), usable(name, value)?));
                    continue;
                }
            };
            statuses.insert(self.index_of(name, &mut new)?, status);
        }
        if problem.checks().is_some_and(|listed| listed.len() == statuses.len()) {
            rest = Rest::Passed; // None is left.
        }
        let (failed, items): (Vec<_>, _) =
            statuses.into_iter().partition(|(_, status)| *status == Status::Failed);
        let measured = problem.measured().zip(outcome.measured());
        let trial = Trial {
            point: point.to_vec(),
            position,
            in_domain: self.domain.holds(point),
            failed: failed.into_iter().map(|(check, _)| check).collect(),
            items,
            rest,
            is_itemised: outcome.answer().is_none(),
            measured: measured.map(|(name, value)| usable(name, value)).transpose()?,
            values,
        };
        Ok((trial, new))
    }

    fn position(&self, point: &[f64]) -> Result<Vec<f64>, TrialError> {
        let (variables, position) = (self.problem().variables(), self.domain.position(point));
        let is_usable =
            point.iter().all(|x| x.is_finite()) && position.iter().all(|x| x.abs() <= MAX_REACH);
        if point.len() != variables.len() || !is_usable {
            return Err(TrialError::BadPoint(variables.len()));
        }
        for (variable, &value) in variables.iter().zip(point) {
            let choices = variable.choices().and(variable.levels());
            if choices.is_some_and(|choices| !choices.contains(value)) {
                return Err(TrialError::BadChoice(variable.name().into()));
            }
        }
        Ok(position)
    }

    /// The checks that an answer names, if the oracle kind could give that answer.
    fn named_by(&self, answer: &Answer) -> Result<Vec<String>, TrialError> {
        let (problem, names) = (self.problem(), answer.names());
        let may_be_bare = problem.curved() == Some(&Curved::Yes)
            && (problem.checks().is_none() || self.check_by_name.contains_key(UNNAMED));
        if names.len() > answer.failed().len() && !may_be_bare {
            return Err(TrialError::NoName);
        }
        if problem.oracle() != OracleKind::All && names.iter().any(|name| *name != names[0]) {
            return Err(TrialError::SeveralNames(problem.oracle()));
        }
        Ok(names)
    }

    fn index_of(&self, name: &str, new: &mut NewChecks) -> Result<usize, TrialError> {
        if let Some(&check) = self.check_by_name.get(name).or(new.get(name)) {
            return Ok(check);
        }
        if !is_check_name(name) {
            return Err(TrialError::BadName(name.chars().take(80).collect()));
        }
        let listed = self.problem().checks().unwrap_or_default().iter().map(String::as_str);
        if let Some(nearest) = nearest_name(name, listed) {
            return Err(TrialError::Unlisted { name: name.into(), nearest: nearest.into() });
        }
        let check = self.checks.len() + new.len();
        new.insert(name.into(), check);
        if check < MAX_CHECKS { Ok(check) } else { Err(TrialError::TooManyChecks) }
    }
}

fn usable(name: &str, value: f64) -> Result<f64, TrialError> {
    if value.abs() <= MAX_MAGNITUDE {
        Ok(value)
    } else {
        Err(TrialError::BadMeasurement(name.into()))
    }
}
