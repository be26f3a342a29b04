//! Guarding a solver against its back end.

use std::panic::{AssertUnwindSafe, catch_unwind};

use unknown_lp_numbers::vector::{distance, dot, norm};

use crate::{
    Backend, Combination, LpError, Optimum, Program, Projection, Simplex, SimplexError, Solution,
};

/// An answer may miss by this share of its size. It is loose enough for the usual tolerances of
/// solvers in doubles, so it catches only answers that are plainly wrong.
const PLAUSIBLE: f64 = 1e-6;

/// A borrowed back end whose panics and plainly wrong answers become errors.
///
/// A point must be finite, have the right length and obey the rows. Weights must be finite, not
/// negative, and on rows that exist. A nearest point must be the sum that its weights give, and no
/// ray may lead nearer. [`Solving`](crate::Solving) does the same for a back end that it owns.
#[derive(Clone, Copy)]
pub struct Guarded<'a>(&'a dyn Backend);

impl<'a> Guarded<'a> {
    /// Guards every call to a back end.
    pub fn new(backend: &'a dyn Backend) -> Self {
        Self(backend)
    }
}

impl Backend for Guarded<'_> {
    fn solve(&self, program: &Program) -> Result<Solution, LpError> {
        program.check()?;
        checked_solution(program, without_panic(|| self.0.solve(program))??)
    }

    fn maximize_in_box(&self, rows: &Simplex, objective: &[f64]) -> Result<Optimum, SimplexError> {
        let added = rows.rows().len();
        match without_panic(|| self.0.maximize_in_box(rows, objective)) {
            Ok(Ok(found))
                if obeys(rows, &found.point) && are_weights(&found.multipliers, added) =>
            {
                Ok(found)
            }
            Ok(Err(SimplexError::Infeasible(weights))) if are_weights(&weights, added) => {
                Err(SimplexError::Infeasible(weights))
            }
            _ => Err(SimplexError::Stalled),
        }
    }

    fn project(&self, problem: &Projection) -> Result<Combination, LpError> {
        let found = without_panic(|| self.0.project(problem))??;
        if are_weights(&found.weights, problem.rays().len()) && is_nearest(problem, &found) {
            return Ok(found);
        }
        Err(LpError::Failed("its nearest point is not the nearest".into()))
    }
}

/// Refuses an optimum that is no point of the program.
pub(super) fn checked_solution(program: &Program, solution: Solution) -> Result<Solution, LpError> {
    let Solution::Optimal(point) = &solution else { return Ok(solution) };
    if !is_vector(point, program.objective().len()) {
        return Err(LpError::Failed("its point is not finite, or has the wrong length".into()));
    }
    let allowed = |normal: &[f64]| PLAUSIBLE * norm(normal) * (1.0 + norm(point));
    let is_inside = program.all_rows().all(|row| row.slack(point) >= -allowed(&row.normal));
    let is_on = program.equalities().iter().all(|row| row.slack(point) <= allowed(&row.normal));
    if is_inside && is_on {
        Ok(solution)
    } else {
        Err(LpError::Failed("its point breaks a row".into()))
    }
}

fn without_panic<T>(call: impl FnOnce() -> T) -> Result<T, LpError> {
    // Whatever state a panic leaves a back end in, its later answers are checked like any other.
    catch_unwind(AssertUnwindSafe(call)).map_err(|_| LpError::Failed("it panicked".into()))
}

fn is_vector(vector: &[f64], length: usize) -> bool {
    vector.len() == length && norm(vector).is_finite()
}

fn are_weights(weights: &[(usize, f64)], count: usize) -> bool {
    weights.iter().all(|&(index, weight)| index < count && weight.is_finite() && weight >= 0.0)
}

fn obeys(rows: &Simplex, point: &[f64]) -> bool {
    let allowed = PLAUSIBLE * (1.0 + norm(point));
    is_vector(point, rows.bounds().len()) && rows.violations(point).all(|miss| miss <= allowed)
}

/// The residual is at a right angle to the nearest point, and at no acute angle to any ray.
fn is_nearest(problem: &Projection, Combination { weights, residual }: &Combination) -> bool {
    let allowed = PLAUSIBLE * norm(problem.target());
    let rounding = f64::EPSILON * weights.iter().map(|(_, weight)| weight).sum::<f64>();
    let shortfall = dot(residual, problem.target()) - dot(residual, residual);
    is_vector(residual, problem.target().len())
        && distance(residual, &problem.combination(weights.clone()).residual) <= allowed + rounding
        && shortfall.abs() <= allowed * norm(problem.target())
        && problem.rays().all(|ray| dot(ray, residual) <= allowed)
}
