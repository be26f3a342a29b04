//! What the cited answers say, under the declared oracle kind.

use std::cell::OnceCell;
use std::collections::{HashMap, HashSet};
use std::fmt;

use unknown_lp_model::{End, OracleKind, Problem, Status, is_check_name};
use unknown_lp_numbers::Rational;

use super::rounding::Leverage;
use super::space::Space;
use super::work::{INTEGERS, Work};
use super::{Checked, cited, exact, require};
use crate::certificate::Record;
use crate::{Certificate, Witness};

/// Comparing so many names costs about as much as one operation on numbers.
const NAMES_FOR_ONE: usize = 16;

pub(super) struct Evidence<'a> {
    problem: &'a Problem,
    oracle: OracleKind,
    /// The place of each check: the listed ones in order, the ends of limits, and then any others as
    /// they are first named.
    places: HashMap<&'a str, usize>,
    named: HashSet<usize>,
    trials: Vec<Trial<'a>>,
}

pub(super) struct Trial<'a> {
    pub(super) record: &'a Record,
    /// The places of the checks that it fails, in increasing order.
    failed: Vec<usize>,
    pub(super) failed_names: Vec<&'a str>,
    /// The places of those that it is known to pass, if the oracle kind does not speak for it.
    passed: Option<Vec<usize>>,
    size: OnceCell<Rational>,
}

/// A check that some trial names.
#[derive(Clone, Copy)]
pub(super) struct Check<'a> {
    pub(super) name: &'a str,
    pub(super) place: usize,
}

/// What a witness is to show.
#[derive(Clone, Copy)]
pub(super) enum Side<'a> {
    Fails(Check<'a>),
    Passes(Check<'a>),
    OthersPass(&'a Others),
}

/// Every check but a few, including those that no trial has named.
pub(super) struct Others {
    /// The places of the few.
    excepted: HashSet<usize>,
    /// If the checks are listed, the place after the last of the others.
    end: Option<usize>,
}

/// A weighted sum of trials that is on one [`Side`] of a check.
pub(super) struct Witnessed {
    /// Normalised homogeneous coordinates.
    pub(super) sum: Vec<Rational>,
    pub(super) leverage: Leverage,
}

impl<'a> Evidence<'a> {
    pub(super) fn new(certificate: &'a Certificate, work: &Work) -> Checked<Self> {
        let (problem, oracle) = (&certificate.problem, certificate.problem.oracle());
        let listed = problem.checks().unwrap_or_default();
        let ends = problem.ends().iter().map(|end| &end.check);
        let places = listed.iter().chain(ends).map(String::as_str).zip(0..).collect();
        let mut evidence =
            Self { problem, oracle, places, named: HashSet::new(), trials: Vec::new() };
        for (index, record) in certificate.trials.iter().enumerate() {
            let names = record.readings.len()
                + record.failed.len()
                + record.passed.as_ref().map_or(0, Vec::len);
            work.pay(INTEGERS, problem.limits().len() * (1 + names / NAMES_FOR_ONE), [0, 0])?;
            evidence
                .add(record, problem.variables().len(), !listed.is_empty())
                .map_err(|cause| format!("trials[{index}] {cause}"))?;
        }
        Ok(evidence)
    }

    pub(super) fn trial(&self, index: usize) -> Checked<&Trial<'a>> {
        cited(&self.trials, index, "trial")
    }

    pub(super) fn check<'n>(&self, name: &'n str) -> Checked<Check<'n>> {
        let place = self.places.get(name).filter(|place| self.named.contains(place));
        let place = *place.ok_or_else(|| format!("no trial names {name:?}"))?;
        require(self.problem.is_plane(name), format!("the check {name:?} may be curved"))?;
        Ok(Check { name, place })
    }

    /// A check that is to pass, which no cited trial need have failed.
    pub(super) fn any_check<'n>(&self, name: &'n str) -> Checked<Check<'n>> {
        require(is_check_name(name), "a check's name is not printable")?;
        let unnamed = self.problem.checks().is_none().then_some(self.places.len());
        let place = self.places.get(name).copied().or(unnamed);
        Ok(Check { name, place: place.ok_or_else(|| format!("{name:?} is not listed"))? })
    }

    pub(super) fn others(&self, excepted: &[Check]) -> Others {
        let excepted: HashSet<usize> = excepted.iter().map(|check| check.place).collect();
        let end_of = |listed: &[String]| {
            (0..listed.len()).rfind(|place| !excepted.contains(place)).map_or(0, |last| last + 1)
        };
        Others { end: self.problem.checks().map(end_of), excepted }
    }

    /// Adds up a witness, whose signs must agree with what its trials show.
    pub(super) fn add_up(
        &self,
        side: Side,
        witness: &Witness,
        space: &Space,
    ) -> Checked<Witnessed> {
        let work = space.work;
        let mut sum = work.zeros(space.ranges.len())?;
        let [mut mass, mut added, mut subtracted] = Default::default();
        for &(index, weight) in &witness.0 {
            let (trial, weight) = (self.trial(index)?, exact(weight)?);
            let point = trial.point(work)?;
            let mut ranges = point.iter().zip(&space.ranges);
            if ranges.any(|(x, (middle, half))| half.is_zero() && x != middle) {
                return Err(format!("trials[{index}] moves a fixed variable"));
            }
            if matches!(side, Side::OthersPass(_)) {
                work.pay(INTEGERS, trial.failed.len(), [0, 0])?;
            }
            let total = match self.is_on(side, trial) {
                Some(true) if weight.is_positive() => &mut added,
                Some(false) if weight.is_negative() => &mut subtracted,
                _ => {
                    return Err(format!(
                        "the weight on trials[{index}] does not fit its answer for {side}"
                    ));
                }
            };
            work.add_product(total, &weight.abs(), trial.size(&point, space)?)?;
            work.add_scaled(&mut sum, &weight, &point)?;
            work.add(&mut mass, weight)?;
        }
        let leverage = space.rounding.leverage(added, subtracted, &mass);
        Ok(Witnessed { sum: space.homogeneous(sum, mass)?, leverage })
    }

    fn add(&mut self, record: &'a Record, length: usize, are_listed: bool) -> Checked {
        require(record.point.len() == length, "has the wrong length")?;
        require(
            self.oracle == OracleKind::All || record.passed.is_some() || record.failed.len() <= 1,
            "names several checks",
        )?;
        let is_measurable = record.measured.is_none() || self.problem.measured().is_some();
        require(is_measurable, "has a measured value, and the objective is not measured")?;
        let mut failed = self.places_of(&record.failed, are_listed)?;
        let mut passed =
            record.passed.as_ref().map(|names| self.places_of(names, are_listed)).transpose()?;
        let is_clear = passed.iter().flatten().all(|place| failed.binary_search(place).is_err());
        require(is_clear, "has a check that both passed and failed")?;
        let [ends_failed, ends_passed] = self.judge_readings(record)?;
        let failed_names =
            record.failed.iter().map(String::as_str).chain(ends_failed.iter().copied()).collect();
        failed.extend(ends_failed.iter().map(|name| self.places[name]));
        failed.sort_unstable();
        if let Some(passed) = &mut passed {
            passed.extend(ends_passed.iter().map(|name| self.places[name]));
            passed.sort_unstable();
        } else if !self.problem.ends().is_empty() {
            let is_pass = failed.is_empty() && ends_passed.len() == self.problem.ends().len();
            require(is_pass, "is no pass, so beside limits it needs the list `passed`")?;
        }
        self.named.extend(&failed);
        self.trials.push(Trial { record, failed, failed_names, passed, size: OnceCell::new() });
        Ok(())
    }

    /// The ends of limits that a trial's readings fail, and those that they pass.
    fn judge_readings(&self, record: &Record) -> Checked<[Vec<&'a str>; 2]> {
        let problem = self.problem;
        let is_sound = |(name, evidence): (&String, &unknown_lp_model::Evidence)| {
            problem.reading(name).is_some() && evidence.number().is_some_and(f64::is_finite)
        };
        require(
            record.readings.iter().all(is_sound),
            "has a reading that is undeclared, or no number",
        )?;
        let with = |status| {
            let has_it = |end: &&End| {
                let evidence = record.readings.get(&problem.readings()[end.reading]);
                evidence.is_some_and(|&evidence| end.status(evidence) == status)
            };
            problem.ends().iter().filter(has_it).map(|end| end.check.as_str()).collect()
        };
        Ok([with(Status::Failed), with(Status::Passed)])
    }

    fn places_of(&mut self, names: &'a [String], are_listed: bool) -> Checked<Vec<usize>> {
        let mut places = Vec::new();
        for name in names {
            require(is_check_name(name), "has a name that is not printable")?;
            require(
                !self.problem.is_judged_by_value(name),
                "names a check that only its reading can judge",
            )?;
            let next = self.places.len();
            let place = *self.places.entry(name).or_insert(next);
            require(!are_listed || place < next, "names a check that is not listed")?;
            places.push(place);
        }
        places.sort_unstable();
        places.dedup();
        Ok(places)
    }

    /// Whether a trial is known to be on a side, or known not to be.
    fn is_on(&self, side: Side, trial: &Trial) -> Option<bool> {
        match side {
            Side::Fails(check) if trial.fails(check) => Some(true),
            Side::Passes(check) if trial.fails(check) => Some(false),
            Side::Fails(check) if self.passed(trial, check) => Some(false),
            Side::Passes(check) if self.passed(trial, check) => Some(true),
            Side::OthersPass(others) if self.passed_all(trial, others) => Some(true),
            _ => None,
        }
    }

    fn passed_all(&self, trial: &Trial, others: &Others) -> bool {
        match (self.oracle, &trial.failed[..]) {
            _ if trial.passed.is_some() => false,
            (_, []) => true,
            (OracleKind::All, failed) => failed.iter().all(|place| others.excepted.contains(place)),
            (OracleKind::First, &[named]) => others.end.is_some_and(|end| end <= named),
            _ => others.end == Some(0),
        }
    }

    fn passed(&self, trial: &Trial, check: Check) -> bool {
        if let Some(passed) = &trial.passed {
            return passed.binary_search(&check.place).is_ok();
        }
        match (self.oracle, &trial.failed[..]) {
            (_, []) => true,
            (OracleKind::All, _) => !trial.fails(check),
            (OracleKind::First, &[named]) => check.place < named,
            _ => false,
        }
    }
}

impl fmt::Display for Side<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Fails(check) | Self::Passes(check) => write!(f, "{:?}", check.name),
            Self::OthersPass(_) => f.write_str("the other checks"),
        }
    }
}

impl<'a> Trial<'a> {
    /// The point, in the user's units.
    pub(super) fn point(&self, work: &Work) -> Checked<Vec<Rational>> {
        work.exact_vector(&self.record.point, self.record.point.len())
    }

    /// The check that the oracle named, if it named just one.
    pub(super) fn only_check(&self) -> Option<Check<'a>> {
        match (&self.record.failed[..], &self.failed[..]) {
            ([name], &[place]) if self.passed.is_none() => Some(Check { name, place }),
            _ => None,
        }
    }

    fn fails(&self, check: Check) -> bool {
        self.failed.binary_search(&check.place).is_ok()
    }

    /// The size of its point, which is kept because most trials are cited many times.
    fn size(&self, point: &[Rational], space: &Space) -> Checked<&Rational> {
        if let Some(size) = self.size.get() {
            return Ok(size);
        }
        let size = space.rounding.size(point, space.work)?;
        Ok(self.size.get_or_init(|| size))
    }
}
