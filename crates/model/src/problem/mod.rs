//! A problem that has been checked to make sense.

mod aim;
mod builder;
mod carry;
mod coefficients;
mod error;
mod limit;
mod margin;
mod nature;
mod rank;
mod rules;
mod start;
mod written;

use std::collections::HashSet;

use serde::{Deserialize, Serialize};

use self::aim::WrittenObjective;
pub use self::carry::CarryError;
pub use self::error::{Field, ProblemError};
pub use self::limit::{End, Limit};
pub use self::margin::Drift;
use self::margin::WrittenMargin;
use self::nature::Hints;
pub use self::nature::{Curved, Hint};
use self::rules::Rules;
pub use self::start::Held;
use self::start::WrittenStart;
use self::written::Tolerance;
use crate::{Known, Objective, OracleKind, Variable};

/// The default for both `tolerance` and `gap`.
const THOUSANDTH: f64 = 0.001;

/// How far trials may leave the ranges. They never leave the known rows.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub enum Roam {
    /// Not at all.
    #[default]
    No,
    /// Up to this many times as far from the middle of each range.
    Times(f64),
    /// Without limit.
    Anywhere,
}

impl Roam {
    /// The furthest that a trial may go from the middle of a range, in half-ranges.
    pub fn reach(self) -> f64 {
        match self {
            Self::No => 1.0,
            Self::Times(factor) => factor,
            Self::Anywhere => f64::INFINITY,
        }
    }
}

/// Variables to set, and what is known about the checker that judges them.
///
/// ```
/// use unknown_lp_model::{OracleKind, Problem};
///
/// let problem = Problem::builder()
///     .variable("water", 0.0, 100.0)
///     .variable("oil", 0.0, 60.0)
///     .known("water + oil == 100")
///     .oracle(OracleKind::All)
///     .build()?;
/// assert!(problem.allows(&[70.0, 30.0]));
/// # Ok::<(), unknown_lp_model::ProblemError>(())
/// ```
#[derive(Clone, Debug, PartialEq, Serialize)]
#[serde(into = "ProblemBuilder")]
pub struct Problem {
    source: ProblemBuilder,
    known: Vec<Known>,
    objective: Option<Objective>,
    /// The list in `curved`, for looking names up.
    curved_names: HashSet<String>,
    readings: Vec<String>,
    ends: Vec<End>,
    rules: Rules,
    starts: Vec<Held>,
}

/// A [`Problem`] under construction. Nothing is checked before [`build`](Self::build).
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[must_use]
pub struct ProblemBuilder {
    oracle: OracleKind,
    tolerance: Tolerance,
    variables: Vec<Variable>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    checks: Option<Vec<String>>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    known: Vec<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    maximize: Option<WrittenObjective>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    minimize: Option<WrittenObjective>,
    #[serde(default = "default_gap")]
    gap: f64,
    #[serde(default)]
    roam: Roam,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    coefficients: Option<u64>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    curved: Option<Curved>,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    noisy: bool,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    confirm: Option<usize>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    target: Option<f64>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    patience: Option<usize>,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    centre: bool,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    margin: Option<WrittenMargin>,
    #[serde(default, skip_serializing_if = "Hints::is_empty")]
    hints: Hints,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    limits: Option<Vec<Limit>>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    reliability: Option<f64>,
    /// Whether the checks that have no reading are the tests of a suite. A run sets it, and no user.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    tests: bool,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    rules: Vec<String>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    start: Vec<WrittenStart>,
}

fn default_gap() -> f64 {
    THOUSANDTH
}

impl Default for ProblemBuilder {
    fn default() -> Self {
        Self {
            oracle: OracleKind::default(),
            tolerance: Tolerance { radius: THOUSANDTH, is_given: false },
            variables: Vec::new(),
            checks: None,
            known: Vec::new(),
            maximize: None,
            minimize: None,
            gap: default_gap(),
            roam: Roam::default(),
            coefficients: None,
            curved: None,
            noisy: false,
            confirm: None,
            target: None,
            patience: None,
            centre: false,
            margin: None,
            hints: Hints::new(),
            limits: None,
            reliability: None,
            tests: false,
            rules: Vec::new(),
            start: Vec::new(),
        }
    }
}

impl Problem {
    /// Starts a problem.
    pub fn builder() -> ProblemBuilder {
        ProblemBuilder::default()
    }

    /// The variables, in the order of a trial's numbers.
    pub fn variables(&self) -> &[Variable] {
        &self.source.variables
    }

    /// The variables that are not fixed.
    #[doc(hidden)]
    pub fn free_variables(&self) -> impl Iterator<Item = &Variable> + Clone {
        self.variables().iter().filter(|variable| !variable.is_fixed())
    }

    /// Their indices.
    #[doc(hidden)]
    pub fn free_indices(&self) -> impl Iterator<Item = usize> + Clone {
        (0..self.variables().len()).filter(|&k| !self.variables()[k].is_fixed())
    }

    /// Whether some variable that is not fixed has steps, listed values or choices.
    pub fn has_steps(&self) -> bool {
        self.free_variables().any(|variable| variable.levels().is_some())
    }

    /// Whether it has steps, and no variable that is free to take any value. Its settings can then
    /// be counted.
    #[doc(hidden)]
    pub fn has_only_steps(&self) -> bool {
        self.has_steps() && self.free_variables().all(|variable| variable.levels().is_some())
    }

    /// The same problem without what only guides a search: `hints`, `patience`, `confirm`, `target`,
    /// `start` and `was`. No proof depends on those.
    #[must_use]
    #[doc(hidden)]
    pub fn without_guidance(&self) -> Self {
        let mut problem = self.clone();
        let ProblemBuilder { hints, patience, confirm, target, variables, .. } =
            &mut problem.source;
        (*hints, *patience, *confirm, *target) = Default::default();
        variables.iter_mut().for_each(|variable| variable.was = None);
        (problem.source.start, problem.starts) = Default::default();
        problem
    }

    /// The declared kind of checker.
    pub fn oracle(&self) -> OracleKind {
        self.source.oracle
    }

    /// The kind that solvers may rely on.
    ///
    /// Distances within equalities or fixed variables differ from the checker's, so `furthest`
    /// is then only `largest`.
    pub fn effective_oracle(&self) -> OracleKind {
        let flat = self.variables().iter().any(Variable::is_fixed)
            || self.known.iter().any(Known::is_equality);
        match self.oracle() {
            OracleKind::Furthest if flat => OracleKind::Largest,
            declared => declared,
        }
    }

    /// The names of the checks that have no reading, if they were listed.
    pub fn checks(&self) -> Option<&[String]> {
        self.source.checks.as_deref()
    }

    /// The radius of the smallest passing ball worth finding, where every range is `[-1, 1]`.
    pub fn tolerance(&self) -> f64 {
        self.source.tolerance.radius
    }

    /// The size of the checks' whole numbers, if [it was given](ProblemBuilder::coefficients).
    pub fn coefficients(&self) -> Option<u64> {
        self.source.coefficients
    }

    /// The oldest version of a journal or certificate that can hold it.
    #[doc(hidden)]
    pub fn version(&self) -> u64 {
        let has_new_variable = self.variables().iter().any(Variable::needs_version_3);
        let listed = self
            .checks()
            .unwrap_or_default()
            .iter()
            .chain(self.source.curved_names())
            .chain(&self.readings);
        let has_phrase =
            !listed.chain(self.source.hints.keys()).all(|name| crate::is_one_word(name));
        if self.takes_readings()
            || has_new_variable
            || self.has_any_rule()
            || !self.starts.is_empty()
            || has_phrase
            || self.has_margins()
            || self.reliability().is_some()
            || self.has_tests()
        {
            return 3;
        }
        let ProblemBuilder { curved, noisy, confirm, target, patience, hints, .. } = &self.source;
        let has_new_key = self.coefficients().is_some()
            || self.measured().is_some()
            || self.wants_window()
            || curved.is_some()
            || *noisy
            || confirm.or(*patience).is_some()
            || target.is_some()
            || !hints.is_empty();
        if has_new_key || !self.variables().iter().all(Variable::is_plain) { 2 } else { 1 }
    }

    /// The rows that every trial obeys.
    pub fn known(&self) -> &[Known] {
        &self.known
    }

    /// Whether the variable with this index has a part in some known equality.
    #[doc(hidden)]
    pub fn is_in_an_equality(&self, variable: usize) -> bool {
        let mut equalities = self.known.iter().filter(|row| row.is_equality());
        equalities.any(|row| row.sum().coefficients().get(variable).is_some_and(|c| !c.is_zero()))
    }

    /// An equality in which a variable is the only free one without steps, so that the others settle it.
    #[doc(hidden)]
    pub fn equality_that_settles(&self, variable: usize) -> Option<&Known> {
        let is_continuous = |k: &usize| self.variables()[*k].levels().is_none();
        self.known.iter().filter(|row| row.is_equality()).find(|row| {
            let used = self.free_indices().filter(|&k| !row.sum().coefficients()[k].is_zero());
            used.filter(is_continuous).eq([variable])
        })
    }

    /// The linear sum to optimise, if any. See also [`measured`](Self::measured).
    pub fn objective(&self) -> Option<&Objective> {
        self.objective.as_ref()
    }

    /// How near a bound must come to the best pass, as a share of the objective's span.
    pub fn gap(&self) -> f64 {
        self.source.gap
    }

    /// How far trials may leave the ranges.
    pub fn roam(&self) -> Roam {
        self.source.roam
    }

    /// Whether a point is on the steps, and obeys the ranges, rules and inequalities exactly and the equalities to rounding.
    pub fn allows(&self, point: &[f64]) -> bool {
        self.allows_within(point, 1.0)
    }

    /// Whether a trial may be run at a point: it is allowed, or only as far outside as trials may roam.
    pub fn permits(&self, point: &[f64]) -> bool {
        self.allows_within(point, self.roam().reach())
    }

    /// Whether a pass at this point answers the problem. Roaming counts, unless the problem has an
    /// objective or wants a window.
    pub fn accepts(&self, point: &[f64]) -> bool {
        if self.sense().is_some() || self.wants_window() || self.has_front() {
            self.allows(point)
        } else {
            self.permits(point)
        }
    }

    fn allows_within(&self, point: &[f64], reach: f64) -> bool {
        let inside = |(variable, value): (&Variable, &f64)| {
            let [low, high] = variable.range;
            if let Some(levels) = variable.levels() {
                return levels.contains(*value);
            }
            (low..=high).contains(value)
                || (reach > 1.0
                    && !variable.is_log()
                    && value.is_finite()
                    && (value - variable.middle()).abs() <= reach * variable.half_range())
        };
        point.len() == self.variables().len()
            && self.variables().iter().zip(point).all(inside)
            && self.rules().iter().all(|rule| rule.holds(point))
            && self.known.iter().all(|row| row.holds(point))
    }
}
