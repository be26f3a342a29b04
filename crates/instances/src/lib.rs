//! Hidden systems to try solvers on, and the simulated checkers that answer for them.
//!
//! A system comes from a seeded [`Family`], from an MPS, `.lp` or `.ine` file through
//! [`LinearProgram`] and [`Simulation`], or from the paper's lower bound as an [`Adversary`].
//!
//! ```
//! use unknown_lp_instances::{Family, Policy};
//! use unknown_lp_model::{Answer, Oracle};
//!
//! let system = Family::Power.generate(4, 4, 0.01, 7);
//! let mut checker = system.checker(Policy::All, 0);
//! assert_ne!(checker.answer(&[0.0; 4])?, Answer::Pass);
//! # Ok::<(), unknown_lp_model::OracleError>(())
//! ```

mod adversary;
mod family;
mod file;
mod ine;
mod lp;
mod mps;
mod program;
mod reduced;
mod simulation;
mod system;
mod table;
mod view;

pub use adversary::{Adversary, dual_cyclic_polytope, most_vertices};
pub use family::Family;
pub use file::{FileFormat, UnpackError, unpack};
pub use program::{LinearProgram, ReadError};
pub use reduced::Truth;
pub use simulation::{Simulation, SimulationError};
pub use system::{Checker, Policy, System};
