//! A file's linear program, hidden behind a checker.

use std::collections::HashSet;

use unknown_lp_geometry::LpError;
use unknown_lp_model::{MAX_VARIABLES, OracleKind, Problem, ProblemBuilder};
use unknown_lp_numbers::{Halfspace, Rational};

use crate::reduced::Reduced;
use crate::{LinearProgram, System, Truth, view};

/// When optimising, the tolerance shrinks by this much, because a bound speaks only of centres of
/// balls, and those keep away from the optimal corner.
const FINER: f64 = 0.01;
/// The gap when optimising. The ranges are wider than the region, so the default would be loose.
const GAP: f64 = 2e-4;

/// A linear program with its equalities eliminated and its inequalities hidden.
///
/// The solver's variables are those of the file's columns that the equalities leave free.
#[derive(Clone, Debug)]
pub struct Simulation {
    reduced: Reduced,
    names: Vec<String>,
    system: System,
    truth: Truth,
    best: Option<Vec<f64>>,
}

/// Why a linear program cannot be simulated.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum SimulationError {
    /// Too many columns are free.
    #[error("{0} columns are free, and the limit is {MAX_VARIABLES}")]
    TooLarge(usize),
    /// There is nothing to optimise.
    #[error("the file has no objective to optimise")]
    NoObjective,
    /// The true answer could not be found.
    #[error(transparent)]
    Lp(#[from] LpError),
}

impl Simulation {
    /// Hides a program, and works out the truth about it.
    pub fn new(program: &LinearProgram) -> Result<Self, SimulationError> {
        let reduced = Reduced::new(program);
        if reduced.free.len() > MAX_VARIABLES {
            return Err(SimulationError::TooLarge(reduced.free.len()));
        }
        let (truth, best) = reduced.truth()?;
        let checks = distinct_words(reduced.rows.iter().map(|(name, _)| name));
        let system = System::named(
            checks.into_iter().zip(reduced.rows.iter().map(|(_, row)| row.clone())).collect(),
        );
        let names = distinct_words(reduced.free.iter().map(|&column| &program.columns[column]));
        Ok(Self { reduced, names, system, truth, best })
    }

    /// The hidden inequalities, over the solver's variables.
    pub fn system(&self) -> &System {
        &self.system
    }

    /// The true answers.
    pub fn truth(&self) -> &Truth {
        &self.truth
    }

    /// The problem of finding a pass. The seed places the ranges, whose middle is not an answer.
    pub fn finding(&self, oracle: OracleKind, seed: u64) -> ProblemBuilder {
        let (problem, tolerance) = self.problem(oracle, None, seed);
        problem.tolerance(tolerance)
    }

    /// The problem of finding the best pass, by the file's objective.
    pub fn optimizing(
        &self,
        oracle: OracleKind,
        seed: u64,
    ) -> Result<ProblemBuilder, SimulationError> {
        let goal = self.reduced.objective.as_ref().ok_or(SimulationError::NoObjective)?;
        let Halfspace { normal, offset } = goal.sum.to_f64();
        let terms = normal.iter().zip(&self.names).map(|(c, name)| format!("{c:+}*`{name}`"));
        let sum = terms.chain([format!("{:+}", -offset)]).collect::<Vec<_>>().join(" ");
        let (problem, tolerance) = self.problem(oracle, self.best.as_deref(), seed);
        let fine = if self.truth.radius > 0.0 { (FINER * tolerance).max(1e-12) } else { tolerance };
        let problem = problem.tolerance(fine).gap(GAP);
        Ok(if goal.maximize { problem.maximize(sum) } else { problem.minimize(sum) })
    }

    /// A point of the solver's, in all of the file's columns.
    pub fn in_columns(&self, point: &[f64]) -> Vec<f64> {
        let point = Rational::from_slice(point).unwrap_or_default();
        self.reduced.columns.iter().map(|column| column.exact_slack(&point).to_f64()).collect()
    }

    fn problem(
        &self,
        oracle: OracleKind,
        best: Option<&[f64]>,
        seed: u64,
    ) -> (ProblemBuilder, f64) {
        let rows: Vec<Halfspace> = self.system.rows().iter().filter_map(Halfspace::unit).collect();
        let ranges = view::ranges(&rows, self.names.len(), best, seed);
        let add = |problem: ProblemBuilder, (name, [low, high]): (&String, [f64; 2])| {
            problem.variable(name, low, high)
        };
        let mut problem = self.names.iter().zip(ranges.clone()).fold(Problem::builder(), add);
        if self.names.is_empty() {
            // The equalities leave one point, and a problem needs a variable.
            problem = problem.variable("nothing", 0.0, 0.0);
        }
        (
            self.system.declare(problem, oracle),
            view::tolerance(&rows, &ranges, self.truth.radius > 0.0),
        )
    }
}

/// Names that can stand in a reply or a sum, and that stay distinct.
fn distinct_words<'a>(names: impl Iterator<Item = &'a String>) -> Vec<String> {
    let mut taken = HashSet::new();
    let unfit = |c: char| c.is_whitespace() || c.is_control() || matches!(c, ',' | '`');
    let word = |(index, name): (usize, &String)| {
        let mut word: String = name.replace(unfit, "_").chars().take(100).collect();
        while !taken.insert(word.clone()) {
            word = format!("{word}.{index}");
        }
        word
    };
    names.enumerate().map(word).collect()
}
