//! A hidden system, and a checker that answers for it.

use unknown_lp_model::{Answer, Oracle, OracleError, OracleKind, Problem, ProblemBuilder};
use unknown_lp_numbers::vector::{largest, norm};
use unknown_lp_numbers::{Halfspace, Random, Rational};

/// Doubles decide a row when its slack is above this share of its terms' size.
const CLEAR: f64 = 1e-12;

/// Named strict inequalities. A point passes when it is inside every one, in exact arithmetic.
#[derive(Clone, Debug, PartialEq)]
pub struct System {
    names: Vec<String>,
    rows: Vec<Halfspace>,
    exact: Vec<Halfspace<Rational>>,
}

/// How a simulated checker chooses among the failed checks.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Policy {
    /// It names them all.
    All,
    /// The first in the system's order.
    First,
    /// The last in that order.
    Last,
    /// The one whose half-space is furthest away.
    Furthest,
    /// The one with the largest violation, in its row's own units.
    Largest,
    /// The one whose half-space is nearest, which tells a solver least.
    Least,
    /// One at random.
    Random,
}

/// An [`Oracle`] that answers for a [`System`].
#[derive(Clone, Debug)]
pub struct Checker<'a> {
    system: &'a System,
    policy: Policy,
    random: Random,
}

impl System {
    /// The system of these rows, named `c0`, `c1` and so on. Rows that are not finite are left out.
    pub fn new(rows: impl IntoIterator<Item = Halfspace>) -> Self {
        let exact = rows.into_iter().filter_map(|row| row.to_exact());
        Self::named(exact.enumerate().map(|(index, row)| (format!("c{index}"), row)).collect())
    }

    pub(crate) fn named(rows: Vec<(String, Halfspace<Rational>)>) -> Self {
        let (names, exact): (_, Vec<_>) = rows.into_iter().unzip();
        Self { names, rows: exact.iter().map(Halfspace::to_f64).collect(), exact }
    }

    /// The checks' names.
    pub fn names(&self) -> &[String] {
        &self.names
    }

    /// The checks' rows.
    pub fn rows(&self) -> &[Halfspace] {
        &self.rows
    }

    /// The indices of the checks that fail at a point.
    pub fn failed(&self, point: &[f64]) -> Vec<usize> {
        let passes = |&check: &usize| {
            let row = &self.rows[check];
            let slack = row.slack(point);
            if slack.abs() > CLEAR * (norm(&row.normal) * norm(point) + row.offset.abs()) {
                return slack > 0.0;
            }
            Rational::from_slice(point)
                .is_some_and(|x| self.exact[check].exact_slack(&x).is_positive())
        };
        (0..self.rows.len()).filter(|check| !passes(check)).collect()
    }

    /// A problem on `[-1, 1]` for each variable, with the oracle kind that `policy` honours.
    pub fn problem(&self, policy: Policy) -> ProblemBuilder {
        let dimension = self.rows.first().map_or(0, |row| row.normal.len());
        let cube =
            (0..dimension).fold(Problem::builder(), |p, k| p.variable(format!("x{k}"), -1.0, 1.0));
        self.declare(cube, policy.kind())
    }

    /// A checker. The seed matters only to [`Policy::Random`].
    pub fn checker(&self, policy: Policy, seed: u64) -> Checker<'_> {
        Checker { system: self, policy, random: Random::new(seed) }
    }

    /// Sets the oracle kind, and lists the checks only if it needs them.
    pub(crate) fn declare(&self, problem: ProblemBuilder, kind: OracleKind) -> ProblemBuilder {
        match kind {
            OracleKind::First if self.names.is_empty() => problem.oracle(kind).checks(["none"]),
            OracleKind::First => problem.oracle(kind).checks(&self.names),
            _ => problem.oracle(kind),
        }
    }
}

impl Policy {
    /// Every policy.
    pub const EACH: &[Self] = &[
        Self::All,
        Self::First,
        Self::Last,
        Self::Furthest,
        Self::Largest,
        Self::Least,
        Self::Random,
    ];

    /// The most telling oracle kind that this policy honours.
    pub fn kind(self) -> OracleKind {
        match self {
            Self::All => OracleKind::All,
            Self::First => OracleKind::First,
            Self::Furthest => OracleKind::Furthest,
            Self::Largest => OracleKind::Largest,
            Self::Last | Self::Least | Self::Random => OracleKind::Any,
        }
    }
}

/// A policy that honours an oracle kind. For `any`, it is a fixed order that is not declared.
impl From<OracleKind> for Policy {
    fn from(kind: OracleKind) -> Self {
        Self::EACH.iter().copied().find(|policy| policy.kind() == kind).unwrap_or(Self::Last)
    }
}

impl Oracle for Checker<'_> {
    fn answer(&mut self, point: &[f64]) -> Result<Answer, OracleError> {
        let failed = self.system.failed(point);
        let score = |&check: &usize| {
            let row = &self.system.rows[check];
            let distance = -row.slack(point) / norm(&row.normal).max(f64::MIN_POSITIVE);
            match self.policy {
                Policy::All | Policy::First => 0.0,
                Policy::Last => check as f64,
                Policy::Furthest => distance,
                Policy::Largest => -row.slack(point),
                Policy::Least => -distance,
                Policy::Random => self.random.uniform(0.0, 1.0),
            }
        };
        let named = match largest(failed.iter().map(score)) {
            Some((worst, _)) if self.policy != Policy::All => &failed[worst..=worst],
            _ => &failed,
        };
        Ok(Answer::from_failed(named.iter().map(|&check| &self.system.names[check])))
    }
}
