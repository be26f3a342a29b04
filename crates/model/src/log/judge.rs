//! From an outcome to a trial. This is the one place that knows what an oracle kind says of the
//! checks that it does not name, and what a reading says of its limit.

use std::collections::{BTreeMap, HashMap};

use super::trial::Rest;
use crate::answer::UNNAMED;
use crate::limits::MAX_MAGNITUDE;
use crate::names::is_reading_name;
use crate::{
    Answer, Curved, End, Evidence, MAX_CHECKS, OracleKind, Outcome, Problem, Status, Transcript,
    Trial, TrialError, is_check_name, nearest_name,
};

/// How far from the ranges a recorded point may be, in half-ranges: squares must stay finite.
const MAX_REACH: f64 = 1e50;

/// The names that an outcome uses for the first time, and the indices that they would get.
pub(super) type NewChecks = HashMap<String, usize>;

impl Transcript {
    /// The trial that an outcome stands for.
    pub(super) fn judge(
        &self,
        point: &[f64],
        outcome: &Outcome,
    ) -> Result<(Trial, NewChecks), TrialError> {
        let (problem, position, mut new) =
            (self.problem(), self.position(point)?, NewChecks::new());
        let (mut statuses, rest) = self.statuses(outcome, &mut new)?;
        let left_out_a_test = problem.has_tests()
            && rest == Rest::Absent
            && statuses.values().any(|it| *it == Status::Unknown);
        let readings = self.readings(outcome)?;

        let judged = problem.ends().iter().map(|end| end.status(readings[end.reading]));
        statuses.extend(judged.enumerate());
        let (failed, items): (Vec<_>, _) =
            statuses.into_iter().partition(|(_, status)| *status == Status::Failed);
        let objective = problem.measured().and_then(|name| problem.reading(name));
        let trial = Trial {
            point: point.to_vec(),
            position,
            in_domain: self.domain().holds(point),
            failed: failed.into_iter().map(|(check, _)| check).collect(),
            items,
            rest,
            left_out_a_test,
            is_itemised: outcome.answer().is_none() || problem.takes_readings(),
            measured: objective.and_then(|reading| at_worst(readings[reading], problem)),
            readings,
        };
        Ok((trial, new))
    }

    /// What an outcome says of the checks that have no reading: by index, and of all the rest.
    fn statuses(
        &self,
        outcome: &Outcome,
        new: &mut NewChecks,
    ) -> Result<(BTreeMap<usize, Status>, Rest), TrialError> {
        let (problem, mut statuses) = (self.problem(), BTreeMap::new());
        let named = outcome.rest().map(|answer| self.named_by(answer)).transpose()?;
        for name in named.iter().flatten() {
            statuses.insert(self.index_of(name, new)?, Status::Failed);
        }
        let rest = match (outcome.rest(), problem.oracle(), statuses.keys().next()) {
            (Some(Answer::Pass), ..) | (Some(_), OracleKind::All, _) => Rest::Passed,
            (_, OracleKind::First, Some(&named)) => Rest::PassedBefore(named),
            _ => Rest::Unknown,
        };
        for (name, evidence) in outcome.items() {
            let status = match evidence {
                Evidence::Passed => Status::Passed,
                Evidence::Failed => Status::Failed,
                Evidence::NotRun if problem.reading(name).is_none() => Status::Unknown,
                Evidence::NotTaken if self.is_mark(name) => Status::Unknown,
                _ => continue,
            };
            let check = self.index_of(name, new)?;
            if status != Status::Unknown
                && statuses.get(&check).is_some_and(|&named| named != status)
            {
                return Err(TrialError::Differs(name.clone()));
            }
            statuses.entry(check).or_insert(status);
        }
        if outcome.is_whole() {
            self.marks()
                .for_each(|(check, _)| _ = statuses.entry(check).or_insert(Status::Unknown));
            return Ok((statuses, Rest::Absent));
        }
        let is_none_left = problem.checks().is_some_and(|listed| listed.len() == statuses.len());
        Ok((statuses, if is_none_left { Rest::Passed } else { rest }))
    }

    /// The evidence of each of the problem's readings.
    fn readings(&self, outcome: &Outcome) -> Result<Vec<Evidence>, TrialError> {
        let problem = self.problem();
        let mut readings = vec![Evidence::NotRun; problem.readings().len()];
        let measured = problem.measured().zip(outcome.measured().map(Evidence::Value));
        for (name, evidence) in measured.into_iter().chain(outcome.readings()) {
            if evidence
                .number()
                .is_some_and(|number| !(-MAX_MAGNITUDE..=MAX_MAGNITUDE).contains(&number))
            {
                return Err(TrialError::BadMeasurement(name.into()));
            }
            match problem.reading(name) {
                Some(reading) => readings[reading] = evidence,
                None if evidence == Evidence::NotTaken && self.is_mark(name) => {}
                None if self.is_listed(name) => return Err(TrialError::HasNoReading(name.into())),
                None if !is_reading_name(name) => return Err(bad_name(name)),
                None => {}
            }
        }
        Ok(readings)
    }

    pub(super) fn is_mark(&self, name: &str) -> bool {
        self.check_named(name).is_some_and(|check| check >= self.problem().ends().len())
    }

    fn is_listed(&self, name: &str) -> bool {
        let listed = self.problem().ends().len() + self.problem().checks().map_or(0, <[_]>::len);
        self.check_named(name).is_some_and(|check| check < listed)
    }

    fn position(&self, point: &[f64]) -> Result<Vec<f64>, TrialError> {
        let (variables, position) = (self.problem().variables(), self.domain().position(point));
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
        let is_bare = names.len() > answer.failed().len();
        let may_be_bare = problem.curved() == Some(&Curved::Yes)
            && (problem.checks().is_none() || self.check_named(UNNAMED).is_some());
        if is_bare && !problem.ends().is_empty() {
            return Err(TrialError::NoNameBesideReadings);
        } else if is_bare && !may_be_bare {
            return Err(TrialError::NoName);
        }
        if problem.oracle() != OracleKind::All && names.iter().any(|name| *name != names[0]) {
            return Err(TrialError::SeveralNames(problem.oracle()));
        }
        Ok(names)
    }

    fn index_of(&self, name: &str, new: &mut NewChecks) -> Result<usize, TrialError> {
        if self.problem().is_judged_by_value(name) {
            return Err(TrialError::IsAReading(name.into()));
        }
        if let Some(check) = self.check_named(name).or(new.get(name).copied()) {
            return Ok(check);
        }
        if !is_check_name(name) {
            return Err(bad_name(name));
        }
        let listed = self.problem().checks().unwrap_or_default().iter().map(String::as_str);
        if let Some(nearest) = nearest_name(name, listed) {
            return Err(TrialError::Unlisted { name: name.into(), nearest: nearest.into() });
        }
        let check = self.checks().len() + new.len();
        new.insert(name.into(), check);
        if check < MAX_CHECKS { Ok(check) } else { Err(TrialError::TooManyChecks) }
    }
}

impl End {
    /// What some evidence of the reading settles about this check.
    pub fn status(&self, evidence: Evidence) -> Status {
        let beyond = |bound: f64, way: f64| match (way == self.sign, self.room(bound)) {
            (true, 0.0..) => Status::Passed,
            (false, ..=0.0) => Status::Failed,
            _ => Status::Unknown,
        };
        match evidence {
            Evidence::Value(value) if self.room(value) >= 0.0 => Status::Passed,
            Evidence::Value(value) if self.room(value) < 0.0 => Status::Failed,
            Evidence::Above(bound) => beyond(bound, 1.0),
            Evidence::Below(bound) => beyond(bound, -1.0),
            _ => Status::Unknown,
        }
    }
}

/// The objective's value, or the bound that it is known to be better than.
fn at_worst(evidence: Evidence, problem: &Problem) -> Option<f64> {
    match (evidence, problem.sense()? > 0.0) {
        (Evidence::Above(bound), true) | (Evidence::Below(bound), false) => Some(bound),
        _ => evidence.value(),
    }
}

fn bad_name(name: &str) -> TrialError {
    TrialError::BadName(name.chars().take(80).collect())
}
