//! Multipliers from a back end that gives only points.

use unknown_lp_numbers::Halfspace;
use unknown_lp_numbers::vector::{axis, norm, unit};

use super::guard::checked_solution;
use crate::{LpError, Optimum, Program, Simplex, SimplexError, Solution};

/// The dual program is first offered only the rows whose slack is below the first of these shares
/// of the point's size. Few rows make it quick, but a rough point needs more.
const NEARLY_TIGHT: [f64; 3] = [1e-12, 1e-7, f64::INFINITY];

type Solve<'a> = &'a dyn Fn(&Program) -> Result<Solution, LpError>;

pub(super) fn maximize_in_box(
    rows: &Simplex,
    objective: &[f64],
    solve: Solve,
) -> Result<Optimum, SimplexError> {
    match optimum(&rows.program(objective), solve)? {
        Some(Optimum { point, multipliers }) => {
            Ok(Optimum::new(point, rows.callers(multipliers.into_iter())))
        }
        None => Err(conflict_in_box(rows, solve)),
    }
}

/// Where the worst violation is least, the multipliers add the rows up to a contradiction.
pub(super) fn conflict_in_box(rows: &Simplex, solve: Solve) -> SimplexError {
    match optimum(&rows.relaxed(), solve) {
        Ok(Some(least_bad)) => {
            SimplexError::Infeasible(rows.callers(least_bad.multipliers.into_iter()))
        }
        Ok(None) | Err(_) => SimplexError::Stalled,
    }
}

/// The optimum of a bounded program without equalities, unless it is infeasible.
fn optimum(program: &Program, solve: Solve) -> Result<Option<Optimum>, SimplexError> {
    let point = match checked(program, solve)? {
        Solution::Optimal(point) => point,
        Solution::Infeasible => return Ok(None),
        Solution::Unbounded => return Err(SimplexError::Stalled),
    };
    for share in NEARLY_TIGHT {
        let is_tight =
            |&row: &usize| program.rows()[row].slack(&point) <= share * (1.0 + norm(&point));
        let tight: Vec<usize> = (0..program.rows().len()).filter(is_tight).collect();
        if let Solution::Optimal(weights) = checked(&dual(program, &tight, &point), solve)? {
            let length = norm(program.objective());
            let used = tight.into_iter().zip(weights).filter(|&(_, weight)| weight > 0.0);
            let multipliers = used.map(|(row, weight)| (row, weight * length)).collect();
            return Ok(Some(Optimum::new(point, multipliers)));
        }
    }
    Err(SimplexError::Stalled)
}

/// Weights on some rows that cancel the unit objective, with the least weighted slack at `point`.
fn dual(program: &Program, tight: &[usize], point: &[f64]) -> Program {
    let rows: Vec<&Halfspace> = tight.iter().map(|&row| &program.rows()[row]).collect();
    let not_negative = (0..rows.len()).map(|row| Halfspace::new(axis(rows.len(), row), 0.0));
    let column = |k: usize| rows.iter().map(|row| row.normal[k]).collect();
    let gains = unit(program.objective()).into_iter().enumerate();
    Program::maximize(rows.iter().map(|row| -row.slack(point).max(0.0)).collect())
        .subject_to(not_negative)
        .on_planes(gains.map(|(k, gain)| Halfspace::new(column(k), -gain)))
}

fn checked(program: &Program, solve: Solve) -> Result<Solution, SimplexError> {
    let solution = solve(program).and_then(|solution| checked_solution(program, solution));
    solution.map_err(|_| SimplexError::Stalled)
}
