//! The geometry behind `unknown-lp`. It knows nothing of trials or solvers.
//!
//! - Linear programs: a [`Program`] goes to a [`Backend`], such as [`Minilp`], [`DualSimplex`] or
//!   [`Exact`]. [`Simplex`] is for inner loops that need multipliers.
//! - A solver holds its back end as a [`Solving`], and passes that to each function that takes one.
//!   [`conformance`] tests a back end of your own.
//! - Convex sets given by points: [`Hull`] and [`Cone`].
//! - Polytopes with exact vertices: [`Cell`].
//! - Which half-space is furthest where: [`Diagram`] and [`Extreme`].
//!
//! ```
//! use unknown_lp_geometry::{Backend, Exact, Halfspace, Minilp, Program, Solution};
//!
//! // Maximise x + y, where x ≤ 2 and y ≤ x.
//! let rows = [Halfspace::new(vec![-1.0, 0.0], -2.0), Halfspace::new(vec![1.0, -1.0], 0.0)];
//! let program = Program::maximize(vec![1.0, 1.0]).subject_to(rows);
//! for backend in [&Minilp as &dyn Backend, &Exact] {
//!     assert_eq!(backend.solve(&program)?, Solution::Optimal(vec![2.0, 2.0]));
//! }
//! # Ok::<(), unknown_lp_geometry::LpError>(())
//! ```

mod backend;
mod cell;
mod cone;
pub mod conformance;
mod extreme;
mod hull;
mod lp;
mod nnls;
mod table;
mod volume;
mod voronoi;

pub use backend::{Backend, DualSimplex, Exact, Guarded, Minilp, Solving};
pub use cell::Cell;
pub use cone::Cone;
pub use extreme::{Extreme, deepest_point, deepest_point_with, worst_rows};
pub use hull::{Hull, Nearest};
pub use lp::{LpError, Optimum, Program, Simplex, SimplexError, Solution};
pub use nnls::{Combination, Projection};
pub use unknown_lp_numbers::{Halfspace, Rational};
pub use voronoi::{Diagram, Facet, is_non_degenerate};
