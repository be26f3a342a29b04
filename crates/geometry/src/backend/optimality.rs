//! Checking a point that doubles propose as an optimum.

use unknown_lp_numbers::Halfspace;
use unknown_lp_numbers::vector::{norm, unit};

use crate::{Backend, Cone, Exact, LpError, Program, Solution};

/// The share of its terms' size by which a row may be missed. `minilp` itself allows an absolute
/// 1e-8, which is wider than some systems.
const ROUNDING: f64 = 1e-13;
/// A row counts as tight below this share of its terms' size.
const TIGHT: f64 = 1e-11;
/// How far the unit objective may lie from the cone of the tight rows at an optimum.
const DUAL_RESIDUAL: f64 = 1e-11;

/// The optimum that a quick method finds. If it finds none, the exact simplex decides.
pub(super) fn or_exactly(
    program: &Program,
    quick: impl FnOnce(&Program) -> Option<Vec<f64>>,
) -> Result<Solution, LpError> {
    program.check()?;
    match quick(program) {
        Some(point) => Ok(Solution::Optimal(point)),
        None => Exact.solve(program),
    }
}

/// Whether a point obeys the rows and has multipliers, both to within rounding.
pub(super) fn is_optimum(program: &Program, point: &[f64]) -> bool {
    is_feasible(program, point) && has_multipliers(program, point)
}

/// A slack, as a share of the size of its terms.
fn relative_slack(row: &Halfspace, point: &[f64]) -> f64 {
    let size = norm(&row.normal) * norm(point) + row.offset.abs();
    row.slack(point) / size.max(f64::MIN_POSITIVE)
}

fn is_feasible(program: &Program, point: &[f64]) -> bool {
    point.iter().all(|x| x.is_finite())
        && program.rows().iter().all(|row| relative_slack(row, point) >= -ROUNDING)
        && program.equalities().iter().all(|row| relative_slack(row, point).abs() <= ROUNDING)
}

fn has_multipliers(program: &Program, point: &[f64]) -> bool {
    let mut blocked = Cone::new(point.len());
    for row in program.all_rows().filter(|row| relative_slack(row, point) <= TIGHT) {
        blocked.add(&row.opposite().normal);
    }
    program.equalities().iter().for_each(|row| blocked.add(&row.normal));
    blocked.distance(&unit(program.objective())) <= DUAL_RESIDUAL
}
