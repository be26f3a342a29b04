//! What the cited answers say, under the declared oracle kind.

use std::cell::OnceCell;
use std::collections::{HashMap, HashSet};

use unknown_lp_model::{OracleKind, is_check_name};
use unknown_lp_numbers::Rational;

use super::rounding::Leverage;
use super::space::Space;
use super::work::Work;
use super::{Checked, cited, exact, require};
use crate::certificate::Record;
use crate::{Certificate, Witness};

pub(super) struct Evidence<'a> {
    oracle: OracleKind,
    /// The place of each check: the listed ones in order, or else as they are first named.
    places: HashMap<&'a str, usize>,
    named: HashSet<usize>,
    trials: Vec<Trial<'a>>,
}

pub(super) struct Trial<'a> {
    record: &'a Record,
    /// The places of the checks that it names, in increasing order.
    failed: Vec<usize>,
    size: OnceCell<Rational>,
}

/// A check that some trial names.
#[derive(Clone, Copy)]
pub(super) struct Check<'a> {
    pub(super) name: &'a str,
    pub(super) place: usize,
}

/// A weighted sum of trials on which a check's violation is at least zero.
pub(super) struct Failing {
    /// Normalised homogeneous coordinates.
    pub(super) sum: Vec<Rational>,
    pub(super) leverage: Leverage,
}

impl<'a> Evidence<'a> {
    pub(super) fn new(certificate: &'a Certificate) -> Checked<Self> {
        let (problem, oracle) = (&certificate.problem, certificate.problem.oracle());
        let listed = problem.checks().unwrap_or_default();
        let places = listed.iter().map(String::as_str).zip(0..).collect();
        let mut evidence = Self { oracle, places, named: HashSet::new(), trials: Vec::new() };
        for (index, record) in certificate.trials.iter().enumerate() {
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
        Ok(Check { name, place: *place.ok_or_else(|| format!("no trial names {name:?}"))? })
    }

    /// Adds up a witness, whose signs must agree with what its trials show about `check`.
    pub(super) fn failing(
        &self,
        check: Check,
        witness: &Witness,
        space: &Space,
    ) -> Checked<Failing> {
        let work = space.work;
        let mut sum = work.zeros(space.ranges.len())?;
        let [mut mass, mut failures, mut passes] = Default::default();
        for &(index, weight) in &witness.0 {
            let (trial, weight) = (self.trial(index)?, exact(weight)?);
            let point = trial.point(work)?;
            let mut ranges = point.iter().zip(&space.ranges);
            if ranges.any(|(x, (middle, half))| half.is_zero() && x != middle) {
                return Err(format!("trials[{index}] moves a fixed variable"));
            }
            let side = if weight.is_positive() && trial.fails(check) {
                &mut failures
            } else if weight.is_negative() && self.passed(trial, check) {
                &mut passes
            } else {
                let name = check.name;
                return Err(format!(
                    "the weight on trials[{index}] does not fit its answer for {name:?}"
                ));
            };
            work.add_product(side, &weight.abs(), trial.size(&point, space)?)?;
            work.add_scaled(&mut sum, &weight, &point)?;
            work.add(&mut mass, weight)?;
        }
        let leverage = space.rounding.leverage(failures, passes, &mass);
        Ok(Failing { sum: space.homogeneous(sum, mass)?, leverage })
    }

    fn add(&mut self, record: &'a Record, length: usize, are_listed: bool) -> Checked {
        require(record.point.len() == length, "has the wrong length")?;
        require(
            self.oracle == OracleKind::All || record.failed.len() <= 1,
            "names several checks",
        )?;
        let mut failed = Vec::new();
        for name in &record.failed {
            require(is_check_name(name), "has a name that is not one printable word")?;
            let next = self.places.len();
            let place = *self.places.entry(name).or_insert(next);
            require(!are_listed || place < next, "names a check that is not listed")?;
            failed.push(place);
        }
        failed.sort_unstable();
        self.named.extend(&failed);
        self.trials.push(Trial { record, failed, size: OnceCell::new() });
        Ok(())
    }

    fn passed(&self, trial: &Trial, check: Check) -> bool {
        match (self.oracle, &trial.failed[..]) {
            (_, []) => true,
            (OracleKind::All, _) => !trial.fails(check),
            (OracleKind::First, &[named]) => check.place < named,
            _ => false,
        }
    }
}

impl<'a> Trial<'a> {
    /// The point, in the user's units.
    pub(super) fn point(&self, work: &Work) -> Checked<Vec<Rational>> {
        work.exact_vector(&self.record.point, self.record.point.len())
    }

    /// The check that it names, if it names just one.
    pub(super) fn only_check(&self) -> Option<Check<'a>> {
        match (&self.record.failed[..], &self.failed[..]) {
            ([name], &[place]) => Some(Check { name, place }),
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
