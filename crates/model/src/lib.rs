//! What is asked and what was answered.
//!
//! A [`Problem`] names the variables and says which kind of [`Oracle`] answers trials. A
//! [`Transcript`] holds the answers so far, and a [`Lab`] runs trials for a solver, counting,
//! caching and recording them. Solvers see the problem through its normalised [`Domain`].
//!
//! ```
//! use unknown_lp_model::{Answer, Lab, Problem};
//!
//! let problem = Problem::builder().variable("heat", 20.0, 80.0).build()?;
//! let mut checker = |x: &[f64]| if x[0] > 60.0 { Answer::Pass } else { Answer::fail(["sets"]) };
//! let mut lab = Lab::new(problem, &mut checker, 100);
//! assert_eq!(lab.ask(&[0.0])?.point(), [50.0]);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod answer;
mod domain;
mod lab;
mod levels;
mod limits;
mod linear;
mod log;
mod names;
mod problem;
mod rounding;
mod rule;
mod variable;

pub use answer::{Answer, Oracle, OracleError, OracleKind, UnknownKind};
pub use domain::{Domain, THICKNESS};
pub use lab::{Lab, Stop};
pub use levels::{Levels, decimal};
pub use limits::{MAX_CHECKS, MAX_VARIABLES};
pub use linear::{EQUALITY_ROUNDING, Known, Linear, Objective};
pub use log::{Evidence, Flat, Front, Outcome, Status, Transcript, Trial, TrialError};
pub use names::{did_you_mean, is_check_name, is_one_word, is_reading_name, nearest_name};
pub use problem::{
    CarryError, Curved, Drift, End, Field, Held, Hint, Limit, Problem, ProblemBuilder,
    ProblemError, Roam,
};
pub use rounding::{ROUNDING, shortest_within};
#[doc(hidden)]
pub use rule::{Room, Rule};
pub use variable::{ValueError, Variable};
