//! Our dual simplex method, as a back end.

use super::optimality::{is_optimum, or_exactly};
use crate::{Backend, LpError, Optimum, Program, Simplex, SimplexError, Solution};

/// The method needs a box, so it tries these in turn. In a smaller one it rounds less.
const BOXES: [f64; 3] = [1e1, 1e5, 1e10];

/// The dual simplex method in doubles. It is the quickest for many rows and few variables.
///
/// An optimum of a [`Program`] must obey the rows and have multipliers. Anything else, a claim of
/// infeasibility included, is left to [`Exact`](crate::Exact).
#[derive(Clone, Copy, Debug, Default)]
pub struct DualSimplex;

impl Backend for DualSimplex {
    fn solve(&self, program: &Program) -> Result<Solution, LpError> {
        or_exactly(program, checked_optimum)
    }

    fn maximize_in_box(&self, rows: &Simplex, objective: &[f64]) -> Result<Optimum, SimplexError> {
        rows.maximize(objective)
    }
}

pub(super) fn checked_optimum(program: &Program) -> Option<Vec<f64>> {
    let vertices = BOXES.into_iter().filter_map(|radius| within_box(program, radius).ok());
    vertices.map(|optimum| optimum.point).find(|point| is_optimum(program, point))
}

/// The optimum within a cube. Rows are numbered with the inequalities first.
pub(super) fn within_box(program: &Program, radius: f64) -> Result<Optimum, SimplexError> {
    let mut simplex = Simplex::within(vec![radius; program.objective().len()]);
    program.all_rows().for_each(|row| simplex.add(row));
    program.equalities().iter().for_each(|row| simplex.add(&row.opposite()));
    simplex.maximize(program.objective())
}
