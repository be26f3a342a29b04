//! Our dual simplex method, as a back end.

use super::optimality::{is_optimum, or_exactly};
use crate::lp::within_box;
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
        or_exactly(program, |program| self.optimum_in_doubles(program))
    }

    fn maximize_in_box(&self, rows: &Simplex, objective: &[f64]) -> Result<Optimum, SimplexError> {
        rows.maximize(objective)
    }
}

impl DualSimplex {
    /// The checked optimum, if one is found without exact arithmetic.
    #[doc(hidden)]
    pub fn optimum_in_doubles(&self, program: &Program) -> Option<Vec<f64>> {
        program.check().ok()?;
        for radius in BOXES {
            let Ok(Optimum { point, .. }) = within_box(program, radius) else { continue };
            // A row through the origin has no size to forgive rounding by, if the point is there too.
            let cleaned =
                point.iter().map(|&x| if x.abs() < f64::EPSILON * radius { 0.0 } else { x });
            let cleaned = cleaned.collect();
            if let Some(point) =
                [point, cleaned].into_iter().find(|point| is_optimum(program, point))
            {
                return Some(point);
            }
        }
        None
    }
}
