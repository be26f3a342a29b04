//! Section 4 and appendix A of "Solving Linear Programming with Constraints Unknown": what can be
//! done when the checker may name any failed check.
//!
//! Whatever fails at some points fails throughout their convex hull. So a solver covers the domain
//! with such hulls, until a trial passes or no room is left for a ball.
//!
//! ```
//! use unknown_lp_worst_case::{Answer, Lab, Problem, cylinders};
//!
//! let problem = Problem::builder().variable("x", 0.0, 1.0).variable("y", 0.0, 1.0).build()?;
//! let mut checker = |p: &[f64]| Answer::fail([if p[0] + p[1] < 1.2 { "enough" } else { "cheap" }]);
//! let proved = cylinders(&mut Lab::new(problem, &mut checker, 1000))?;
//! assert_eq!(proved.checks(), ["cheap", "enough"]);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod chambers;
mod cover;
mod cylinders;
mod few_constraints;
mod framework;
mod gaps;
mod hulls;

pub use chambers::{count_chambers, most_chambers};
pub use cover::{Cover, Coverage};
pub use cylinders::{cylinders, cylinders_with};
pub use few_constraints::{few_constraints, few_constraints_exactly, few_constraints_or_cover};
pub use framework::{
    Forbidden, cover_with_cones, homogeneous_oracle, homogenize, warm_up, warm_up_with,
};
pub use hulls::Hulls;
pub use unknown_lp_geometry::{Backend, Halfspace, Minilp, Rational, Solving};
pub use unknown_lp_model::{Answer, Lab, Problem, Roam, Stop};
pub use unknown_lp_proof::Proved;
