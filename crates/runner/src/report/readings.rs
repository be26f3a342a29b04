//! What a result says of readings: their values, the limits to relax, and those still to come.

use std::fmt::{self, Formatter};

use serde::{Serialize, Serializer};
use serde_json::{Map, Value, json};
use unknown_lp_formats::number_text;
use unknown_lp_model::{Evidence, Limit, Problem, Status, Transcript, Trial};
use unknown_lp_search::Session;

use super::point::Shown;
use crate::words::with_unit;

/// The most waiting trials that the words list.
const LISTED: usize = 10;

/// The least changes to the limits that would let one trial pass.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Relaxation {
    trial: usize,
    /// Each limit, the key of the end that moves, and where to.
    changes: Vec<(Limit, &'static str, f64)>,
}

/// The trials that have no failure, and something pending.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub(super) struct Waiting(Vec<WaitingTrial>);

#[derive(Clone, Debug, PartialEq, Serialize)]
struct WaitingTrial {
    number: usize,
    pending: Vec<String>,
}

/// The readings at a point, declared or not. Over several passes, each is their mean.
pub(super) fn at(point: &[f64], session: &Session) -> Option<Shown> {
    let (transcript, problem) = (session.transcript(), session.problem());
    let numbers: Vec<usize> = session.answered().collect();
    let mut trials: Vec<(usize, &Trial)> = transcript.trials_at(point).collect();
    if trials.iter().any(|(_, trial)| trial.passed()) {
        trials.retain(|(_, trial)| trial.passed());
    }
    let evidence = |name: &str, &(index, trial): &(usize, &Trial)| match problem.reading(name) {
        Some(reading) => Some(trial.reading(reading)).filter(|it| it.is_reading()),
        None => session.entries()[numbers[index] - 1].outcome()?.items().get(name).copied(),
    };
    let mean = |name: &str| {
        let values = trials.iter().filter_map(|trial| evidence(name, trial)?.value()).zip(1..);
        let mean = values
            .reduce(|(mean, _), (value, count)| (mean + (value - mean) / f64::from(count), count));
        mean.map(|(mean, _)| Evidence::Value(mean)).or_else(|| evidence(name, trials.last()?))
    };
    let names = problem.readings().iter().map(String::as_str).chain(transcript.undeclared());
    let readings = names.filter_map(|name| Some((name, mean(name)?)));
    problem.takes_readings().then(|| Shown::of_readings(problem, readings))
}

impl Relaxation {
    /// There is none if something has passed, or if every trial has more against it than its values.
    pub(super) fn least(session: &Session) -> Option<Self> {
        let (transcript, problem) = (session.transcript(), session.problem());
        let allowed = || {
            transcript
                .trials()
                .iter()
                .zip(session.answered())
                .filter(|(trial, _)| problem.accepts(trial.point()))
        };
        if allowed().any(|(trial, _)| trial.passed()) {
            return None;
        }
        let options = allowed().filter_map(|(trial, number)| {
            Some((transcript.shortfall(trial), number, changes(trial, transcript)?))
        });
        let (_, trial, changes) = options.min_by(|a, b| a.0.total_cmp(&b.0))?;
        Some(Self { trial, changes })
    }
}

/// The changes to the limits under which a trial would pass, if any would do.
fn changes(trial: &Trial, transcript: &Transcript) -> Option<Vec<(Limit, &'static str, f64)>> {
    let problem: &Problem = transcript.problem();
    let missed = problem
        .ends()
        .iter()
        .enumerate()
        .filter(|&(check, _)| trial.status(check) != Status::Passed);
    let change = |(_, end): (usize, &unknown_lp_model::End)| {
        let key = if end.sign > 0.0 { "min" } else { "max" };
        Some((problem.limits()[end.reading].clone(), key, trial.reading(end.reading).value()?))
    };
    let changes: Vec<_> = missed.map(change).collect::<Option<_>>()?;
    (!changes.is_empty() && trial.passes_apart_from_readings(problem)).then_some(changes)
}

impl Serialize for Relaxation {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let end =
            |key: &str, value: f64| Value::Object(Map::from_iter([(key.into(), json!(value))]));
        serializer.collect_map(
            self.changes.iter().map(|(limit, key, value)| (limit.name(), end(key, *value))),
        )
    }
}

impl fmt::Display for Relaxation {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        writeln!(
            f,
            "Trial {} would pass with these changes under [limits], which need no new trial:",
            self.trial
        )?;
        for (limit, key, value) in &self.changes {
            let now = if *key == "min" { limit.min() } else { limit.max() };
            let [to, from] = [*value, now.unwrap_or_default()]
                .map(|end| with_unit(number_text(end), limit.unit()));
            writeln!(f, "  {}: {key} {to}, in place of {from}", limit.name())?;
        }
        Ok(())
    }
}

impl Waiting {
    /// There is a list if some trial waits, or the problem has limits.
    pub(super) fn of(session: &Session) -> Option<Self> {
        let transcript = session.transcript();
        let waiting = transcript
            .trials()
            .iter()
            .zip(session.answered())
            .filter(|(trial, _)| transcript.is_waiting(trial));
        let mut trials: Vec<WaitingTrial> = waiting
            .map(|(trial, number)| WaitingTrial {
                number,
                pending: transcript.pending(trial).into_iter().map(Into::into).collect(),
            })
            .collect();
        trials.sort_by_key(|trial| trial.number);
        (!trials.is_empty() || session.problem().takes_readings()).then_some(Self(trials))
    }
}

impl fmt::Display for Waiting {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        for WaitingTrial { number, pending } in self.0.iter().take(LISTED) {
            writeln!(
                f,
                "Trial {number} has no failure so far, and waits for: {}.",
                pending[..pending.len().min(LISTED)].join(", ")
                    + if pending.len() > LISTED { ", and more" } else { "" }
            )?;
        }
        match self.0.len().saturating_sub(LISTED) {
            0 => Ok(()),
            more => writeln!(f, "So do {more} more."),
        }
    }
}
