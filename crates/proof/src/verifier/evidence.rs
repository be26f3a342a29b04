//! What the cited answers say, under the declared oracle kind.

use std::collections::{HashMap, HashSet};

use unknown_lp_model::{OracleKind, is_check_name};
use unknown_lp_numbers::Rational;

use super::space::Space;
use super::{Checked, cited, exact, exact_vector, require, rounding};
use crate::{Certificate, Witness};

pub(super) struct Evidence<'a> {
    oracle: OracleKind,
    /// The place of each listed check.
    order: HashMap<&'a str, usize>,
    trials: Vec<Trial<'a>>,
    named: HashSet<&'a String>,
}

pub(super) struct Trial<'a> {
    point: &'a [f64],
    pub(super) failed: &'a [String],
}

/// A weighted sum of trials on which a check's violation is at least zero.
pub(super) struct Failing {
    /// Normalised homogeneous coordinates.
    pub(super) sum: Vec<Rational>,
    /// How far the checker's rounding could move the sum, through the weights on passes.
    pub(super) doubt: Rational,
}

impl<'a> Evidence<'a> {
    pub(super) fn new(certificate: &'a Certificate) -> Checked<Self> {
        let (problem, oracle) = (&certificate.problem, certificate.problem.oracle());
        let listed = problem.checks().unwrap_or_default();
        let order: HashMap<_, _> = listed.iter().map(String::as_str).zip(0..).collect();
        let mut trials = Vec::new();
        for (index, trial) in certificate.trials.iter().enumerate() {
            let require = |holds, cause: &str| require(holds, format!("trials[{index}] {cause}"));
            let is_listed = |name: &String| listed.is_empty() || order.contains_key(name.as_str());
            let is_word = |name: &String| is_check_name(name);
            require(trial.point.len() == problem.variables().len(), "has the wrong length")?;
            require(trial.failed.iter().all(is_word), "has a name that is not one printable word")?;
            require(trial.failed.iter().all(is_listed), "names a check that is not listed")?;
            require(oracle == OracleKind::All || trial.failed.len() <= 1, "names several checks")?;
            trials.push(Trial { point: &trial.point, failed: &trial.failed });
        }
        let named = trials.iter().flat_map(|trial| trial.failed).collect();
        Ok(Self { oracle, order, trials, named })
    }

    pub(super) fn trial(&self, index: usize) -> Checked<&Trial<'a>> {
        cited(&self.trials, index, "trial")
    }

    /// A check that a step uses, which some trial must name.
    pub(super) fn used(&self, check: &String) -> Checked<Vec<String>> {
        require(self.named.contains(check), format!("no trial names {check:?}"))?;
        Ok(vec![check.clone()])
    }

    /// Adds up a witness, whose signs must agree with what its trials show about `check`.
    pub(super) fn failing(
        &self,
        check: &str,
        witness: &Witness,
        space: &Space,
    ) -> Checked<Failing> {
        let mut sum = vec![Rational::zero(); space.ranges.len()];
        let (mut mass, mut leverage) = (Rational::zero(), sum.clone());
        for &(index, weight) in &witness.0 {
            let (trial, weight) = (self.trial(index)?, exact(weight)?);
            let point = trial.point()?;
            let mut ranges = point.iter().zip(&space.ranges);
            if ranges.any(|(x, (middle, half))| half.is_zero() && x != middle) {
                return Err(format!("trials[{index}] moves a fixed variable"));
            } else if weight.is_negative() && self.passed(trial, check) {
                let sizes: Vec<Rational> = point.iter().map(Rational::abs).collect();
                Rational::add_scaled(&mut leverage, &-&weight, &sizes);
            } else if !(weight.is_positive() && trial.fails(check)) {
                return Err(format!(
                    "the weight on trials[{index}] does not fit its answer for {check:?}"
                ));
            }
            Rational::add_scaled(&mut sum, &weight, &point);
            mass += weight;
        }
        let doubt = space.homogeneous(&leverage, Rational::zero()).into_iter().sum::<Rational>()
            * rounding();
        Ok(Failing { sum: space.homogeneous(&sum, mass), doubt })
    }

    fn passed(&self, trial: &Trial, check: &str) -> bool {
        match (self.oracle, trial.failed) {
            (_, []) => true,
            (OracleKind::All, _) => !trial.fails(check),
            (OracleKind::First, [named]) => {
                let places = self.order.get(check).zip(self.order.get(named.as_str()));
                places.is_some_and(|(check, named)| check < named)
            }
            _ => false,
        }
    }
}

impl Trial<'_> {
    /// The point, in the user's units.
    pub(super) fn point(&self) -> Checked<Vec<Rational>> {
        exact_vector(self.point, self.point.len())
    }

    pub(super) fn fails(&self, check: &str) -> bool {
        self.failed.iter().any(|name| name == check)
    }
}
