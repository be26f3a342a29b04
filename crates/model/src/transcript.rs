//! The trials so far: the only state that matters.

use std::collections::HashMap;

use crate::builder::is_check_name;
use crate::{Answer, Domain, MAX_CHECKS, OracleKind, Problem, nearest_name};

/// How far from the ranges a recorded point may be, in half-ranges: squares must stay finite.
const MAX_REACH: f64 = 1e50;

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
    #[error("`{name}` is not listed in `checks`; did you mean `{nearest}`?")]
    Unlisted {
        /// The name in the answer.
        name: String,
        /// The listed name that is most like it.
        nearest: String,
    },
    /// The checker has used more names than the limit.
    #[error("more than {MAX_CHECKS} checks were named; a name must not change between trials")]
    TooManyChecks,
}

/// An answered trial.
#[derive(Clone, Debug, PartialEq)]
pub struct Trial {
    point: Vec<f64>,
    position: Vec<f64>,
    failed: Vec<usize>,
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

    /// Whether every check passed.
    pub fn passed(&self) -> bool {
        self.failed.is_empty()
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
    checks: Vec<String>,
    check_by_name: HashMap<String, usize>,
    trial_by_point: HashMap<Vec<u64>, usize>,
}

impl Transcript {
    /// A transcript with no trials.
    pub fn new(domain: Domain) -> Self {
        let checks = domain.problem().checks().unwrap_or_default().to_vec();
        let check_by_name = checks.iter().cloned().zip(0..).collect();
        Self { domain, trials: Vec::new(), checks, check_by_name, trial_by_point: HashMap::new() }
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
        let Answer::Fail(names) = answer else { return Ok(()) };
        let first = names.first().ok_or(TrialError::NoName)?;
        let oracle = self.problem().oracle();
        if oracle != OracleKind::All && names.iter().any(|name| name != first) {
            return Err(TrialError::SeveralNames(oracle));
        }
        let new = names.iter().filter(|&name| !self.check_by_name.contains_key(name));
        new.zip(self.checks.len()..).try_for_each(|(name, index)| self.admits_name(name, index))
    }

    /// Adds a trial. On an error, nothing changes.
    pub fn record(&mut self, point: &[f64], answer: &Answer) -> Result<&Trial, TrialError> {
        self.admits(point, answer)?;
        let mut failed: Vec<usize> = answer.failed().iter().map(|name| self.learn(name)).collect();
        failed.sort_unstable();
        failed.dedup();
        let index = self.trials.len();
        self.trial_by_point.entry(key(point)).or_insert(index);
        let (position, in_domain) = (self.domain.position(point), self.domain.holds(point));
        self.trials.push(Trial { point: point.to_vec(), position, failed, in_domain });
        Ok(&self.trials[index])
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

fn key(point: &[f64]) -> Vec<u64> {
    // Adding zero makes -0 and 0 one key.
    point.iter().map(|x| (x + 0.0).to_bits()).collect()
}
