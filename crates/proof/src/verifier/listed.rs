//! The rules that list settings, and assume nothing about the shape of any check.

use std::collections::HashSet;

use unknown_lp_model::Variable;
use unknown_lp_numbers::vector::key;

use super::evidence::Trial;
use super::work::{DECIMAL, FRACTIONS, INTEGERS, longest};
use super::{Checked, Verifier, require};
use crate::certificate::Record;

impl<'a> Verifier<'a> {
    /// Requires a trial at each allowed setting of the box that could beat the bound.
    pub(super) fn listed(&mut self, trials: &[usize]) -> Checked {
        let (problem, work) = (self.space.problem, self.space.work);
        let mut answered = HashSet::new();
        for &index in trials {
            let Trial { record, failed_names, .. } = self.evidence.trial(index)?;
            work.pay(INTEGERS, record.point.len() + failed_names.len(), [0, 0])?;
            let cause =
                format!("trials[{index}] passed, and no measured value puts it within the bound");
            require(!failed_names.is_empty() || self.measures_no_better(record), cause)?;
            self.checks.extend(failed_names);
            answered.insert(key(&record.point));
        }
        for (variable, [low, high]) in problem.variables().iter().zip(&self.bounds) {
            let cause = "the values of a continuous variable cannot be listed";
            require(variable.levels().is_some() || low == high, cause)?;
        }
        let mut setting: Vec<f64> = self.bounds.iter().map(|[low, _]| *low).collect();
        loop {
            work.pay(FRACTIONS, setting.len(), [0, 0])?;
            if !answered.contains(&key(&setting)) && self.matters(&setting)? {
                return Err(format!("it lists no trial at {setting:?}"));
            }
            if !advance(&mut setting, &self.bounds, problem.variables()) {
                return Ok(());
            }
        }
    }

    /// Requires that the box has one setting that obeys the equalities, and that a trial failed there.
    pub(super) fn determined(&mut self, trial: usize) -> Checked {
        let (problem, Trial { record, failed_names, .. }) =
            (self.space.problem, self.evidence.trial(trial)?);
        require(!failed_names.is_empty(), "the trial did not fail")?;
        for (k, (value, [low, high])) in record.point.iter().zip(&self.bounds).enumerate() {
            if low == high {
                require(value == low, "the trial is at another setting")?;
                continue;
            }
            self.pay_for_a_point()?;
            let row = problem
                .equality_that_settles(k)
                .ok_or("a variable has several values that no equality settles")?;
            require(
                row.holds_in_decimal(&record.point, problem.variables()),
                "the trial misses an equality",
            )?;
        }
        self.checks.extend(failed_names);
        self.doubt = self.space.rounding.of_one_point().max(self.doubt.clone());
        Ok(())
    }

    fn measures_no_better(&self, record: &Record) -> bool {
        record.measured.is_some_and(|value| value.is_finite() && self.is_no_better(value))
    }

    fn is_no_better(&self, objective: f64) -> bool {
        let claim = self.bound.zip(self.space.problem.sense());
        claim.is_some_and(|(bound, sense)| sense * objective <= sense * bound)
    }

    /// Whether a setting is allowed, and might beat the bound.
    fn matters(&self, setting: &[f64]) -> Checked<bool> {
        let problem = self.space.problem;
        self.pay_for_a_point()?;
        let objective = problem.objective().map(|objective| objective.value(setting));
        Ok(problem.allows(setting) && !objective.is_some_and(|value| self.is_no_better(value)))
    }

    /// Pays for working out the known rows, the rules and the objective at one point.
    pub(super) fn pay_for_a_point(&self) -> Checked {
        let (problem, (operations, bits)) = (self.space.problem, DECIMAL);
        let rows = problem.known().iter().map(|row| row.sum());
        for sum in rows.chain(problem.objective().map(|objective| objective.sum())) {
            let terms = sum.coefficients().iter().filter(|term| !term.is_zero()).count();
            let longest = longest(sum.coefficients()).max(sum.constant().bits());
            self.space.work.pay(INTEGERS, sum.coefficients().len(), [0, 0])?;
            self.space.work.pay(FRACTIONS, operations * terms, [longest, bits])?;
        }
        let size: usize = problem.rules().iter().map(|rule| rule.size()).sum();
        self.space.work.pay(FRACTIONS, operations * size, [bits, bits])?;
        Ok(())
    }
}

/// Moves to the next setting of a box, unless this is the last.
fn advance(setting: &mut [f64], bounds: &[[f64; 2]], variables: &[Variable]) -> bool {
    for ((value, &[low, high]), variable) in setting.iter_mut().zip(bounds).zip(variables) {
        match variable.levels() {
            Some(levels) if *value < high => {
                *value = levels.value(levels.nearest(*value) + 1);
                return true;
            }
            _ => *value = low,
        }
    }
    false
}
