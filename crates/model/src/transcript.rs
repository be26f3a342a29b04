//! The trials so far: the only state that matters.

use std::borrow::Cow;
use std::collections::{HashMap, HashSet};

use unknown_lp_numbers::vector::key;

use crate::builder::{MAX_MAGNITUDE, is_check_name};
use crate::{
    Answer, Curved, Domain, MAX_CHECKS, OracleKind, Outcome, Problem, did_you_mean, nearest_name,
};

/// How far from the ranges a recorded point may be, in half-ranges: squares must stay finite.
const MAX_REACH: f64 = 1e50;
/// The check that a bare `fail` names, where a name may stand for any region.
const UNNAMED: &str = "failed";

/// A point or an answer that does not fit the problem.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum TrialError {
    /// The point has the wrong length, or an entry that is not a usable number.
    #[error(
        "a point needs one finite number, not absurdly far from its range, for each of the {0} variables"
    )]
    BadPoint(usize),
    /// A failure names no check.
    #[error("`fail` must name the check that failed, as in `fail too_hot`")]
    NoName,
    /// A failure names several checks, and the oracle kind gives one.
    #[error("oracle \"{0}\" names one check, not several; name one, or set oracle = \"all\"")]
    SeveralNames(OracleKind),
    /// A name is not one printable word.
    #[error("{0:?} cannot name a check; use one printable word of at most 1000 bytes")]
    BadName(String),
    /// A name is not among the listed checks.
    #[error("`{name}` is not listed in `checks`{}", did_you_mean(name, [nearest.as_str()]))]
    Unlisted {
        /// The name in the answer.
        name: String,
        /// The listed name that is most like it.
        nearest: String,
    },
    /// The checker has used more names than the limit.
    #[error("more than {MAX_CHECKS} checks were named; a name must not change between trials")]
    TooManyChecks,
    /// A pass has no value for the measured objective of this name.
    #[error("a pass must give the measured objective, as in `pass {0}=1.5`")]
    NotMeasured(String),
    /// The value of the measured objective of this name is no usable number.
    #[error("the measured `{0}` must be a finite number within ±1e100")]
    BadMeasurement(String),
    /// A value was measured, and the problem has no measured objective.
    #[error("a value was measured, but the problem has no `maximize = {{ measured = NAME }}`")]
    NothingToMeasure,
    /// The point's number for the choice of this name is the index of none of its words.
    #[error("the value of `{0}` is none of its choices")]
    BadChoice(String),
}

/// An answered trial.
#[derive(Clone, Debug, PartialEq)]
pub struct Trial {
    point: Vec<f64>,
    position: Vec<f64>,
    failed: Vec<usize>,
    measured: Option<f64>,
    in_domain: bool,
}

impl Trial {
    /// The point that was run, in the user's units.
    pub fn point(&self) -> &[f64] {
        &self.point
    }

    /// The nearest position in the [`Domain`].
    pub fn position(&self) -> &[f64] {
        &self.position
    }

    /// The named checks, as increasing indices into [`Transcript::checks`].
    pub fn failed(&self) -> &[usize] {
        &self.failed
    }

    /// The objective that the checker measured, if it did.
    pub fn measured(&self) -> Option<f64> {
        self.measured
    }

    /// Whether every check passed.
    pub fn passed(&self) -> bool {
        self.failed.is_empty()
    }

    /// A number that is larger for a trial that came nearer to passing, as far as names can tell.
    #[doc(hidden)]
    pub fn nearness(&self, oracle: OracleKind) -> usize {
        match (oracle, self.failed()) {
            (OracleKind::First, [named]) => *named,
            (_, failed) => usize::MAX - failed.len(),
        }
    }

    /// Whether the point is on the equalities and fixed values, so that its position stands for it.
    pub fn in_domain(&self) -> bool {
        self.in_domain
    }
}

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
    trial_by_point: HashMap<Vec<u64>, usize>,
}

impl Transcript {
    /// A transcript with no trials.
    pub fn new(domain: Domain) -> Self {
        let checks = domain.problem().checks().unwrap_or_default().to_vec();
        let check_by_name = checks.iter().cloned().zip(0..).collect();
        let (trials, skipped, skipped_keys, trial_by_point) = Default::default();
        Self { domain, trials, skipped, skipped_keys, checks, check_by_name, trial_by_point }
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
        self.trial_by_point.get(&key(point)).copied()
    }

    /// A trial's answer, by name.
    pub fn answer(&self, trial: &Trial) -> Answer {
        Answer::from_failed(trial.failed.iter().filter_map(|&check| self.checks.get(check)))
    }

    /// Whether a trial is known to have passed a check, or to have failed it.
    pub fn passes(&self, trial: &Trial, check: usize) -> Option<bool> {
        if trial.failed.binary_search(&check).is_ok() {
            return Some(false);
        }
        let passed = match (self.problem().oracle(), trial.failed.first()) {
            (OracleKind::All, _) | (_, None) => true,
            (OracleKind::First, Some(&named)) => check < named,
            _ => false,
        };
        passed.then_some(true)
    }

    /// Says whether [`record`](Self::record) would accept a trial.
    pub fn admits(&self, point: &[f64], answer: &Answer) -> Result<(), TrialError> {
        let count = self.problem().variables().len();
        let usable = point.iter().all(|x| x.is_finite())
            && self.domain.position(point).iter().all(|x| x.abs() <= MAX_REACH);
        if point.len() != count || !usable {
            return Err(TrialError::BadPoint(count));
        }
        for (variable, &value) in self.problem().variables().iter().zip(point) {
            let choices = variable.choices().and(variable.levels());
            if choices.is_some_and(|choices| !choices.contains(value)) {
                return Err(TrialError::BadChoice(variable.name().into()));
            }
        }
        let Answer::Fail(names) = &*self.named(answer) else { return Ok(()) };
        let first = names.first().ok_or(TrialError::NoName)?;
        let oracle = self.problem().oracle();
        if oracle != OracleKind::All && names.iter().any(|name| name != first) {
            return Err(TrialError::SeveralNames(oracle));
        }
        let new = names.iter().filter(|&name| !self.check_by_name.contains_key(name));
        new.zip(self.checks.len()..).try_for_each(|(name, index)| self.admits_name(name, index))
    }

    /// Says whether an outcome is a whole and fitting reply to a trial at this point.
    ///
    /// That is stricter than [`admits`](Self::admits): a pass must give a measured objective.
    #[doc(hidden)]
    pub fn admits_outcome(&self, point: &[f64], outcome: &Outcome) -> Result<(), TrialError> {
        self.admits(point, outcome.answer().unwrap_or(&Answer::Pass))?;
        match (self.problem().measured(), outcome.measured()) {
            (Some(name), None) if outcome.answer() == Some(&Answer::Pass) => {
                Err(TrialError::NotMeasured(name.into()))
            }
            (Some(name), Some(value)) if value.is_nan() || value.abs() > MAX_MAGNITUDE => {
                Err(TrialError::BadMeasurement(name.into()))
            }
            (None, Some(_)) => Err(TrialError::NothingToMeasure),
            _ => Ok(()),
        }
    }

    /// Adds a trial that ended in any way. On an error, nothing changes.
    ///
    /// It also takes what was answered before the objective changed: a pass that has no measured
    /// value, and a value that is no longer wanted, which it leaves out.
    pub fn record_outcome(&mut self, point: &[f64], outcome: &Outcome) -> Result<(), TrialError> {
        let measured = outcome.measured().filter(|_| self.problem().measured().is_some());
        if measured.is_some() {
            self.admits_outcome(point, outcome)?;
        }
        let Some(answer) = outcome.answer() else {
            self.admits(point, &Answer::Pass)?;
            self.skipped_keys.insert(key(point));
            self.skipped.push(point.to_vec());
            return Ok(());
        };
        let index = self.trials.len();
        self.record(point, answer)?;
        self.trials[index].measured = measured;
        Ok(())
    }

    /// Adds a trial. On an error, nothing changes.
    pub fn record(&mut self, point: &[f64], answer: &Answer) -> Result<&Trial, TrialError> {
        self.admits(point, answer)?;
        let answer = self.named(answer);
        let mut failed: Vec<usize> = answer.failed().iter().map(|name| self.learn(name)).collect();
        failed.sort_unstable();
        failed.dedup();
        let index = self.trials.len();
        self.trial_by_point.entry(key(point)).or_insert(index);
        let (position, in_domain) = (self.domain.position(point), self.domain.holds(point));
        self.trials.push(Trial {
            point: point.to_vec(),
            position,
            failed,
            measured: None,
            in_domain,
        });
        Ok(&self.trials[index])
    }

    /// The answer, with a name for a bare failure if the problem allows one.
    fn named<'a>(&self, answer: &'a Answer) -> Cow<'a, Answer> {
        let is_bare = matches!(answer, Answer::Fail(names) if names.is_empty());
        let is_listed =
            self.problem().checks().is_none() || self.check_by_name.contains_key(UNNAMED);
        if is_bare && is_listed && self.problem().curved() == Some(&Curved::Yes) {
            return Cow::Owned(Answer::fail([UNNAMED]));
        }
        Cow::Borrowed(answer)
    }

    fn admits_name(&self, name: &str, index: usize) -> Result<(), TrialError> {
        if !is_check_name(name) {
            return Err(TrialError::BadName(name.chars().take(80).collect()));
        }
        let listed = self.problem().checks().unwrap_or_default().iter().map(String::as_str);
        match nearest_name(name, listed) {
            Some(nearest) => {
                Err(TrialError::Unlisted { name: name.into(), nearest: nearest.into() })
            }
            None if index >= MAX_CHECKS => Err(TrialError::TooManyChecks),
            None => Ok(()),
        }
    }

    fn learn(&mut self, name: &str) -> usize {
        *self.check_by_name.entry(name.into()).or_insert_with(|| {
            self.checks.push(name.into());
            self.checks.len() - 1
        })
    }
}
