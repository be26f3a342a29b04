//! `minilp`, checked, with the exact simplex behind it.

use std::time::Duration;

use minilp::{ComparisonOp, OptimizationDirection, Problem};
use unknown_lp_numbers::Halfspace;
use unknown_lp_numbers::vector::{norm, scaled, unit};

use super::deadline::{Deadline, Unfinished};
use super::dual_program::maximize_in_box;
use super::optimality::{is_optimum, or_exactly};
use crate::{Backend, DualSimplex, LpError, Optimum, Program, Simplex, SimplexError, Solution};

/// `minilp` has no limit on pivots, so it gets this long, and then more for each coefficient. That
/// is far more than it needs, so that a busy machine seldom changes an answer.
const PATIENCE: Duration = Duration::from_secs(2);
const PATIENCE_PER_COEFFICIENT: Duration = Duration::from_micros(100);

static DEADLINE: Deadline = Deadline::new();

/// Solves in doubles with `minilp`, and checks the result.
///
/// An optimum must obey the rows and have multipliers. Anything else, a claim of infeasibility or
/// a panic included, is left to [`Exact`](crate::Exact), or in a box to [`DualSimplex`].
///
/// `minilp` can cycle, so it runs on a thread with a time limit. If it overruns, [`DualSimplex`]
/// stands in for as long as that thread runs on.
#[derive(Clone, Copy, Debug, Default)]
pub struct Minilp;

impl Backend for Minilp {
    fn solve(&self, program: &Program) -> Result<Solution, LpError> {
        or_exactly(program, |program| self.optimum_in_doubles(program))
    }

    fn maximize_in_box(&self, rows: &Simplex, objective: &[f64]) -> Result<Optimum, SimplexError> {
        let gave_up = || LpError::Failed("minilp found no optimum".into());
        let solve = |program: &Program| {
            self.optimum_in_doubles(program).map(Solution::Optimal).ok_or_else(gave_up)
        };
        // Inner loops want only guesses, and too many of them to wait for exact arithmetic.
        maximize_in_box(rows, objective, &solve).or_else(|_| rows.maximize(objective))
    }
}

impl Minilp {
    /// Keeps `minilp`'s panics off standard error, as this back end recovers from them. It wraps the
    /// process's panic hook, so only a front end should call it.
    #[doc(hidden)]
    pub fn hush_panics() {
        let report = std::panic::take_hook();
        std::panic::set_hook(Box::new(move |panic| {
            if !panic.location().is_some_and(|place| place.file().contains("minilp-")) {
                report(panic);
            }
        }));
    }

    /// The checked optimum, if one is found without exact arithmetic.
    #[doc(hidden)]
    pub fn optimum_in_doubles(&self, program: &Program) -> Option<Vec<f64>> {
        program.check().ok()?;
        let coefficients = program.all_rows().count() * program.objective().len();
        let limit = PATIENCE + PATIENCE_PER_COEFFICIENT.mul_f64(coefficients as f64);
        let copy = program.clone();
        match DEADLINE.run(limit, move || propose(&copy)) {
            Ok(point) => point.filter(|point| is_optimum(program, point)),
            // It does so on a singular basis.
            Err(Unfinished::Panicked) => None,
            Err(Unfinished::Unavailable) => DualSimplex.optimum_in_doubles(program),
        }
    }
}

fn propose(program: &Program) -> Option<Vec<f64>> {
    // `minilp` mishandles free variables, so each is a difference of two that are not negative.
    let mut problem = Problem::new(OptimizationDirection::Maximize);
    let split = |&cost: &f64| [cost, -cost].map(|cost| problem.add_var(cost, (0.0, f64::INFINITY)));
    let variables: Vec<_> = unit(program.objective()).iter().map(split).collect();
    let kinds = [(program.rows(), ComparisonOp::Ge), (program.equalities(), ComparisonOp::Eq)];
    for (rows, comparison) in kinds {
        for row in rows.iter().filter_map(to_common_scale) {
            let terms = variables.iter().zip(row.normal).filter(|&(_, a)| a != 0.0);
            let terms = terms.flat_map(|(&[plus, minus], a)| [(plus, a), (minus, -a)]);
            if !row.offset.is_finite() {
                return None;
            }
            problem.add_constraint(terms, comparison, row.offset);
        }
    }
    let solution = problem.solve().ok()?;
    Some(variables.iter().map(|&[plus, minus]| solution[plus] - solution[minus]).collect())
}

/// `minilp`'s tolerance is absolute. A power of two brings a row near length one without rounding.
fn to_common_scale(row: &Halfspace) -> Option<Halfspace> {
    let factor = (-norm(&row.normal).log2().round()).exp2();
    factor.is_normal().then(|| Halfspace::new(scaled(&row.normal, factor), row.offset * factor))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_gap_below_minilps_tolerance_forces_the_fallback() {
        let rows = [Halfspace::new(vec![1.0], 1.0 + 1e-10), Halfspace::new(vec![-1.0], -1.0)];
        let program = Program::maximize(vec![1.0]).subject_to(rows);
        assert!(propose(&program).is_some(), "minilp alone calls it feasible");
        assert_eq!(Minilp.optimum_in_doubles(&program), None);
        assert_eq!(Minilp.solve(&program), Ok(Solution::Infeasible));
    }
}
