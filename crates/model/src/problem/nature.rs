//! What the user says the checks are like: curved or not, noisy or not, and which way they lean.

use std::collections::{BTreeMap, HashSet};

use serde::{Deserialize, Serialize};

use super::error::require;
use crate::names::{is_check_name, no_check_name};
use crate::{End, Field, Problem, ProblemBuilder, ProblemError, Variable, did_you_mean};

/// How many more passes in a row confirm one under noise, unless the problem says.
const CONFIRMATIONS: usize = 5;
/// The most that can be asked for.
const MAX_CONFIRMATIONS: usize = 10_000;

/// Which checks may be something other than one linear inequality.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Curved {
    /// None: the user vouches that every check is linear.
    No,
    /// Any of them.
    Yes,
    /// Only those with these names.
    Only(Vec<String>),
}

/// Which way a variable helps a check to pass.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Hint {
    /// Raising it helps.
    Up,
    /// Lowering it helps.
    Down,
    /// It matters, in an unknown way.
    Either,
}

/// The hints for each check, by variable.
pub(super) type Hints = BTreeMap<String, BTreeMap<String, Hint>>;

impl ProblemBuilder {
    /// Says which checks may be curved. Until then they are taken as linear, but nobody has vouched
    /// for that; and with a `log` variable or a choice, all may be curved.
    pub fn curved(self, curved: Curved) -> Self {
        Self { curved: Some(curved), ..self }
    }

    /// Says that answers near a limit vary, or that a good setting fails now and then.
    pub fn noisy(self, noisy: bool) -> Self {
        Self { noisy, ..self }
    }

    /// Asks for a setting that passes at least this share of the time, with 90% confidence. It
    /// implies [`noisy`](Self::noisy).
    pub fn reliability(self, share: f64) -> Self {
        Self { reliability: Some(share), ..self }
    }

    /// Sets [`Problem::confirmations`].
    pub fn confirm(self, passes: usize) -> Self {
        Self { confirm: Some(passes), ..self }
    }

    /// Says which way a variable helps a check. Those without a hint are then thought not to matter
    /// to that check. A wrong hint costs trials, and never a verdict.
    pub fn hint(
        mut self,
        check: impl Into<String>,
        variable: impl Into<String>,
        hint: Hint,
    ) -> Self {
        self.hints.entry(check.into()).or_default().insert(variable.into(), hint);
        self
    }

    pub(super) fn check_nature(
        &self,
        readings: &[String],
        ends: &[End],
    ) -> Result<(), ProblemError> {
        let by_value = readings
            .iter()
            .chain(ends.iter().map(|end| &end.check))
            .filter(|_| self.limits.is_some());
        let listed: HashSet<&String> = self.checks.iter().flatten().chain(by_value).collect();
        let curved = self.curved_names().iter().map(|name| (name, Field::Curved));
        let hinted = self.hints.keys().map(|name| (name, Field::Hint(name.clone())));
        for (name, field) in curved.chain(hinted).filter(|(name, _)| !listed.contains(name)) {
            self.check_unlisted(name, field)?;
        }
        if let Some(variable) = self.variables.iter().find(|variable| variable.is_log()) {
            let cause = "`log` cannot go with `curved = false`; if the checks are linear in its \
                         logarithm, make that the variable";
            require(!self.is_vouched_linear(), Field::Variable(variable.name.clone()), cause)?;
        }
        let cause = format!("the limit is {MAX_CONFIRMATIONS}");
        require(self.confirm.unwrap_or(0) <= MAX_CONFIRMATIONS, Field::Confirm, cause)?;
        if let Some(share) = self.reliability {
            let cause =
                format!("it must be a share above 0 and below 1, such as 0.99, not {share}");
            require(share > 0.0 && share < 1.0, Field::Reliability, cause)?;
        }
        self.hints.iter().try_for_each(|(check, hints)| self.check_hints(check, hints))?;
        if self.coefficients.is_some() {
            self.check_exactness()?;
        }
        Ok(())
    }

    fn check_exactness(&self) -> Result<(), ProblemError> {
        let refuse = |cause| require(false, Field::Coefficients, cause);
        let free = || self.variables.iter().filter(|variable| !variable.is_fixed());
        let stepped = free().filter(|variable| variable.levels().is_some()).count();
        if self.noisy || self.reliability.is_some() {
            refuse("it promises exact checks, so it cannot go with `noisy`")
        } else if self.curved.is_some() && !self.declares_no_curve() {
            refuse("it promises linear checks, so it cannot go with `curved`")
        } else if free().any(|variable| variable.choices().is_some()) {
            refuse("it promises checks on numbers, so it cannot go with `choices`")
        } else if stepped > 0 && stepped < free().count() {
            refuse("its tolerance does not hold for a mix of stepped and continuous variables")
        } else {
            Ok(())
        }
    }

    fn check_hints(&self, check: &str, hints: &BTreeMap<String, Hint>) -> Result<(), ProblemError> {
        let field = || Field::Hint(check.into());
        for (name, hint) in hints {
            let Some(variable) = self.variables.iter().find(|variable| variable.name == *name)
            else {
                let advice = did_you_mean(name, self.variables.iter().map(Variable::name));
                return require(false, field(), format!("`{name}` is not a variable{advice}"));
            };
            let cause = format!("the choices of `{name}` have no order; say \"either\"");
            require(variable.choices().is_none() || *hint == Hint::Either, field(), cause)?;
        }
        Ok(())
    }

    fn check_unlisted(&self, name: &str, field: Field) -> Result<(), ProblemError> {
        require(is_check_name(name), field.clone(), no_check_name(name))?;
        match &self.checks {
            Some(checks) => {
                let advice = did_you_mean(name, checks.iter().map(String::as_str));
                require(false, field, format!("`{name}` is not listed in `checks`{advice}"))
            }
            None => Ok(()),
        }
    }

    pub(super) fn curved_names(&self) -> &[String] {
        if let Some(Curved::Only(names)) = &self.curved { names } else { &[] }
    }

    fn declares_no_curve(&self) -> bool {
        match &self.curved {
            Some(Curved::Only(names)) => names.is_empty(),
            declared => *declared == Some(Curved::No),
        }
    }

    fn is_vouched_linear(&self) -> bool {
        self.declares_no_curve() || self.coefficients.is_some()
    }
}

impl Problem {
    /// Which checks may be curved, as declared or as other keys imply. `None` means that they are
    /// taken as linear, though nobody has vouched for it.
    pub fn curved(&self) -> Option<&Curved> {
        if self.source.is_vouched_linear() {
            return Some(&Curved::No);
        }
        // A list vouches for the other checks, but does not say on which scale they are linear.
        if self.variables().iter().any(Variable::is_log) {
            return Some(&Curved::Yes);
        }
        let has_choice = self.variables().iter().any(|variable| variable.choices().is_some());
        let has_only_tests = self.has_tests() && self.ends().is_empty();
        self.source.curved.as_ref().or((has_choice || has_only_tests).then_some(&Curved::Yes))
    }

    /// The same problem, once its checks that have no reading are known to be the tests of a suite.
    /// They may then be curved, unless `curved` says otherwise.
    #[doc(hidden)]
    #[must_use]
    pub fn with_tests(mut self) -> Self {
        self.source.tests = true;
        self
    }

    /// Whether [that](Self::with_tests) is known.
    #[doc(hidden)]
    pub fn has_tests(&self) -> bool {
        self.source.tests
    }

    /// Whether a check is taken to be one exact linear inequality on a point's numbers, so that a
    /// proof may reason from its answers to other points.
    ///
    /// Under noise none is. Nor is any where a choice is free, as each choice has its own planes.
    #[doc(hidden)]
    pub fn is_plane(&self, check: &str) -> bool {
        self.may_have_planes() && !self.may_curve(check)
    }

    /// Whether [`is_plane`](Self::is_plane) holds for some name.
    #[doc(hidden)]
    pub fn may_have_planes(&self) -> bool {
        !self.is_noisy() && !self.has_free_choice() && self.curved() != Some(&Curved::Yes)
    }

    /// Whether [`is_plane`](Self::is_plane) holds for every name.
    #[doc(hidden)]
    pub fn has_only_planes(&self) -> bool {
        self.may_have_planes()
            && self.curved().map_or(!self.has_tests(), |curved| *curved == Curved::No)
    }

    /// Whether a check may be curved, by the problem's keys.
    #[doc(hidden)]
    pub fn may_curve(&self, check: &str) -> bool {
        match self.curved() {
            Some(Curved::Yes) => true,
            Some(Curved::Only(_)) => self.curved_names.contains(check),
            Some(Curved::No) => false,
            None => self.has_tests() && !self.is_judged_by_value(check),
        }
    }

    /// Whether the same point may get different answers.
    pub fn is_noisy(&self) -> bool {
        self.source.noisy || self.reliability().is_some()
    }

    /// How often the result must pass, if that was asked for.
    pub fn reliability(&self) -> Option<f64> {
        self.source.reliability
    }

    /// How many more times in a row a point must pass to be a result: by default 5 if the checker is
    /// noisy, and otherwise none.
    pub fn confirmations(&self) -> usize {
        self.source.confirm.unwrap_or(if self.is_noisy() { CONFIRMATIONS } else { 0 })
    }

    /// The hint on each variable for a check, if the check has any.
    pub fn hints(&self, check: &str) -> Option<Vec<Option<Hint>>> {
        let hints = self.source.hints.get(check)?;
        Some(self.variables().iter().map(|variable| hints.get(variable.name()).copied()).collect())
    }

    /// The checks that have hints.
    #[doc(hidden)]
    pub fn hinted_checks(&self) -> impl Iterator<Item = &str> {
        self.source.hints.keys().map(String::as_str)
    }

    fn has_free_choice(&self) -> bool {
        self.free_variables().any(|variable| variable.choices().is_some())
    }
}
