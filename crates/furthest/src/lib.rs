//! Section 3 and appendix B of "Solving Linear Programming with Constraints Unknown": a checker
//! that names the furthest failed check makes the problem polynomial, infeasible systems included.
//!
//! Its answers draw the furthest Voronoi diagram of the hidden system. Unit normals are mirror
//! images across the diagram's facets, so the diagram gives them away, and with them a proof.
//!
//! ```
//! use unknown_lp_furthest::{Answer, Lab, Minilp, OracleKind, Problem, Roam, furthest_alg};
//!
//! // x > 0.6 and x < 0.4.
//! let mut checker = |x: &[f64]| Answer::fail([if 0.6 - x[0] > x[0] - 0.4 { "high" } else { "low" }]);
//! let problem = Problem::builder().variable("x", 0.0, 1.0).oracle(OracleKind::Furthest);
//! let mut lab = Lab::new(problem.roam(Roam::Anywhere).build()?, &mut checker, 1000);
//! assert_eq!(furthest_alg(&mut lab, &Minilp)?.checks(), ["high", "low"]);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod algorithm;
mod candidates;
mod fallback;
mod lemma;
mod metric;
mod sites;
mod support;
mod survey;
mod svd;
mod vor_check;

pub use algorithm::{furthest_alg, furthest_alg_noting};
pub use fallback::Fallback;
pub use lemma::{Lemma, shows_infeasible, support_lemma};
pub use metric::Metric;
pub use sites::{Boundary, SitesError, recover_sites};
pub use support::{Attempt, Estimate};
pub use unknown_lp_geometry::{Backend, Halfspace, Minilp, Solving};
pub use unknown_lp_model::{Answer, Lab, OracleKind, Problem, Roam, Stop};
pub use unknown_lp_proof::Proved;
