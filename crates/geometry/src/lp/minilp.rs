//! The default back end: `minilp`, checked, with the exact simplex behind it.

use std::panic::catch_unwind;

use minilp::{ComparisonOp, OptimizationDirection, Problem};
use unknown_lp_numbers::Halfspace;
use unknown_lp_numbers::vector::{norm, scaled, unit};

use super::{Backend, Exact, LpError, Program, Solution};
use crate::Cone;

/// The share of its terms' size by which a row may be missed. `minilp` itself allows an absolute
/// 1e-8, which is wider than some systems.
const ROUNDING: f64 = 1e-13;
/// A row counts as tight below this share of its terms' size.
const TIGHT: f64 = 1e-11;
/// How far the unit objective may lie from the cone of the tight rows at an optimum.
const DUAL_RESIDUAL: f64 = 1e-11;

/// Solves in doubles with `minilp`, and checks the result.
///
/// An optimum must obey the rows and have multipliers. Anything else, a claim of infeasibility or
/// a panic included, is left to [`Exact`].
#[derive(Clone, Copy, Debug, Default)]
pub struct Minilp;

impl Backend for Minilp {
    fn solve(&self, program: &Program) -> Result<Solution, LpError> {
        program.check_shape()?;
        let program = &program.convert(|&number| number.is_finite().then_some(number))?;
        match checked_optimum(program) {
            Some(point) => Ok(Solution::Optimal(point)),
            None => Exact.solve(program),
        }
    }
}

fn checked_optimum(program: &Program) -> Option<Vec<f64>> {
    // `minilp` panics on a singular basis.
    let point = catch_unwind(|| propose(program)).ok()??;
    (is_feasible(program, &point) && is_optimal(program, &point)).then_some(point)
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

fn relative_slack(row: &Halfspace, point: &[f64]) -> f64 {
    let size = norm(&row.normal) * norm(point) + row.offset.abs();
    row.slack(point) / size.max(f64::MIN_POSITIVE)
}

fn is_feasible(program: &Program, point: &[f64]) -> bool {
    point.iter().all(|x| x.is_finite())
        && program.rows().iter().all(|row| relative_slack(row, point) >= -ROUNDING)
        && program.equalities().iter().all(|row| relative_slack(row, point).abs() <= ROUNDING)
}

fn is_optimal(program: &Program, point: &[f64]) -> bool {
    let mut blocked = Cone::new(point.len());
    for row in program.all_rows().filter(|row| relative_slack(row, point) <= TIGHT) {
        blocked.add(&row.opposite().normal);
    }
    program.equalities().iter().for_each(|row| blocked.add(&row.normal));
    blocked.distance(&unit(program.objective())) <= DUAL_RESIDUAL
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
