//! Back ends: whatever solves the linear programs and nearest-point problems.

mod chosen;
mod deadline;
mod dual_program;
mod dual_simplex;
mod exact;
mod guard;
mod minilp;
mod optimality;
mod solving;

pub use self::dual_simplex::DualSimplex;
pub use self::exact::Exact;
pub use self::guard::Guarded;
pub use self::minilp::Minilp;
pub use self::solving::Solving;
use crate::nnls::nnls;
use crate::{Combination, LpError, Optimum, Program, Projection, Simplex, SimplexError, Solution};

/// A solver of linear programs and nearest-point problems. Implement it to plug in your own.
///
/// Only [`solve`](Self::solve) is needed, and then gets every linear program. A back end's results
/// only choose trials and propose proofs, so a faulty one can cost trials or leave a run undecided,
/// but never change a verdict.
///
/// ```
/// use unknown_lp_geometry::{Backend, Exact, Halfspace, LpError, Program, Simplex, Solution};
///
/// struct Mine;
///
/// impl Backend for Mine {
///     fn solve(&self, program: &Program) -> Result<Solution, LpError> {
///         Exact.solve(program)
///     }
/// }
///
/// // Maximise x, where 2x ≤ 4. Half of that row cancels the objective.
/// let mut rows = Simplex::within(vec![10.0]);
/// rows.add(&Halfspace::new(vec![-2.0], -4.0));
/// let optimum = rows.maximize_with(&[1.0], &Mine)?;
/// assert_eq!((optimum.point, optimum.multipliers), (vec![2.0], vec![(0, 0.5)]));
/// # Ok::<(), unknown_lp_geometry::SimplexError>(())
/// ```
pub trait Backend: Send + Sync {
    /// Solves a program. An optimal point should obey the rows to within rounding.
    ///
    /// # Errors
    ///
    /// If the program is malformed, or the back end gives up.
    fn solve(&self, program: &Program) -> Result<Solution, LpError>;

    /// Maximises over a box cut by rows, and gives the rows' multipliers.
    ///
    /// By default it calls [`solve`](Self::solve) twice: for the point, and on the dual program
    /// for the multipliers.
    ///
    /// # Errors
    ///
    /// If no point of the box obeys the rows, or the back end gives up.
    fn maximize_in_box(&self, rows: &Simplex, objective: &[f64]) -> Result<Optimum, SimplexError> {
        dual_program::maximize_in_box(rows, objective, &|program| self.solve(program))
    }

    /// Finds the point of a cone that is nearest to a target.
    ///
    /// That is no linear program, so by default it is Lawson and Hanson's method, in doubles.
    ///
    /// # Errors
    ///
    /// If the back end gives up.
    fn project(&self, problem: &Projection) -> Result<Combination, LpError> {
        Ok(nnls(problem))
    }
}
