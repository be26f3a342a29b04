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
mod builder;
mod coefficients;
mod domain;
mod equalities;
mod lab;
mod linear;
mod parse;
mod problem;
mod rank;
mod rounding;
mod sparse;
mod transcript;
mod written;

pub use answer::{Answer, Oracle, OracleError, OracleKind, UnknownKind};
pub use builder::{Field, ProblemBuilder, ProblemError, is_check_name};
pub use domain::{Domain, THICKNESS};
pub use lab::{Lab, Stop};
pub use linear::{Known, Linear, Objective};
pub use problem::{MAX_CHECKS, MAX_VARIABLES, Problem, Roam, Variable};
pub use rounding::ROUNDING;
pub use transcript::{Transcript, Trial, TrialError};

/// The candidate that `name` is most likely a misspelling of.
pub fn nearest_name<'a>(
    name: &str,
    candidates: impl IntoIterator<Item = &'a str>,
) -> Option<&'a str> {
    // Comparing costs the product of the lengths, and the start of a name tells enough.
    let start = |text: &str| text.chars().take(64).collect::<String>().to_lowercase();
    let name = start(name);
    candidates.into_iter().min_by_key(|candidate| strsim::osa_distance(&name, &start(candidate)))
}
