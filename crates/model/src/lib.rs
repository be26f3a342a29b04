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

mod aim;
mod answer;
mod builder;
mod carry;
mod coefficients;
mod domain;
mod equalities;
mod error;
mod grid;
mod lab;
mod levels;
mod linear;
mod nature;
mod outcome;
mod parse;
mod problem;
mod rank;
mod rounding;
mod settings;
mod sparse;
mod transcript;
mod variable;
mod written;

pub use answer::{Answer, Oracle, OracleError, OracleKind, UnknownKind};
pub use builder::{ProblemBuilder, is_check_name};
pub use carry::CarryError;
pub use domain::{Domain, THICKNESS};
pub use error::{Field, ProblemError};
pub use lab::{Lab, Stop};
pub use levels::Levels;
pub use linear::{EQUALITY_ROUNDING, Known, Linear, Objective};
pub use nature::{Curved, Hint};
pub use outcome::Outcome;
pub use problem::{MAX_CHECKS, MAX_VARIABLES, Problem, Roam};
pub use rounding::{ROUNDING, shortest_within};
pub use transcript::{Transcript, Trial, TrialError};
pub use variable::{ValueError, Variable};

/// The candidate that `name` is most likely a misspelling of.
pub fn nearest_name<'a>(
    name: &str,
    candidates: impl IntoIterator<Item = &'a str>,
) -> Option<&'a str> {
    let name = start_of(name);
    candidates.into_iter().min_by_key(|candidate| strsim::osa_distance(&name, &start_of(candidate)))
}

/// The end of a message that offers the candidate which `name` misspells, or nothing if none is
/// much like it.
///
/// ```
/// use unknown_lp_model::did_you_mean;
///
/// assert_eq!(did_you_mean("haet", ["heat", "minutes"]), "; did you mean `heat`?");
/// assert_eq!(did_you_mean("salt", ["heat", "minutes"]), "");
/// ```
#[doc(hidden)]
pub fn did_you_mean<'a>(name: &str, candidates: impl IntoIterator<Item = &'a str>) -> String {
    let is_like = |nearest: &&str| {
        let (typed, nearest) = (start_of(name), start_of(nearest));
        let [shorter, longer] =
            [usize::min, usize::max].map(|pick| pick(typed.len(), nearest.len()));
        let is_part = shorter >= 3 && (nearest.contains(&typed) || typed.contains(&nearest));
        is_part || 3 * strsim::osa_distance(&typed, &nearest) <= longer.max(3)
    };
    let nearest = nearest_name(name, candidates).filter(is_like);
    nearest.map(|nearest| format!("; did you mean `{nearest}`?")).unwrap_or_default()
}

/// Comparing names costs the product of their lengths, and the start of a name tells enough.
fn start_of(name: &str) -> String {
    name.chars().take(64).collect::<String>().to_lowercase()
}
