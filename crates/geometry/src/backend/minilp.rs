//! `minilp`, checked, with the exact simplex behind it.

use std::panic::catch_unwind;

use minilp::{ComparisonOp, OptimizationDirection, Problem};
use unknown_lp_numbers::Halfspace;
use unknown_lp_numbers::vector::{norm, scaled, unit};

use super::optimality::{is_optimum, or_exactly};
use crate::{Backend, LpError, Program, Solution};

/// Solves in doubles with `minilp`, and checks the result.
///
/// An optimum must obey the rows and have multipliers. Anything else, a claim of infeasibility or
/// a panic included, is left to [`Exact`](crate::Exact).
#[derive(Clone, Copy, Debug, Default)]
pub struct Minilp;

impl Backend for Minilp {
    fn solve(&self, program: &Program) -> Result<Solution, LpError> {
        or_exactly(program, checked_optimum)
    }
}

fn checked_optimum(program: &Program) -> Option<Vec<f64>> {
    // `minilp` panics on a singular basis.
    catch_unwind(|| propose(program)).ok()?.filter(|point| is_optimum(program, point))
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
            problem.add_constraint(
                terms,
                comparison,
                row.offset.is_finite().then_some(row.offset)?,
            );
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
        assert_eq!(checked_optimum(&program), None);
        assert_eq!(Minilp.solve(&program), Ok(Solution::Infeasible));
    }
}
