//! Finds a setting that passes hidden checks in few trials or, if they are linear, proves that there is none.
//!
//! The checker says only *which* check failed:
//!
//! ```
//! use unknown_lp::{Answer, Problem, solve};
//!
//! let problem = Problem::builder().variable("heat", 100.0, 250.0).variable("minutes", 5.0, 60.0);
//! let verdict = solve(problem.build()?, |x| match (x[0], x[1]) {
//!     (heat, minutes) if heat + 3.0 * minutes < 330.0 => Answer::fail(["raw"]),
//!     (heat, minutes) if heat + minutes > 240.0 => Answer::fail(["burnt"]),
//!     _ => Answer::Pass,
//! })?;
//! let point = verdict.point().expect("some settings bake it");
//! assert!(point[0] + 3.0 * point[1] >= 330.0 && point[0] + point[1] <= 240.0);
//! # Ok::<(), unknown_lp::Error>(())
//! ```
//!
//! For a budget, a seed, another solver, or trials that you run yourself, use a [`Session`].
//! For a journal, retries and parallel trials, use the [`runner`].
//! The modules are the crates behind this one, and each can be depended on alone.

pub use unknown_lp_curved as curved;
pub use unknown_lp_ellipsoid as ellipsoid;
pub use unknown_lp_formats as formats;
pub use unknown_lp_furthest as furthest;
pub use unknown_lp_geometry as geometry;
pub use unknown_lp_instances as instances;
pub use unknown_lp_model as model;
pub use unknown_lp_model::{
    Answer, Curved, Evidence, Front, Hint, Limit, Oracle, OracleKind, Outcome, Problem,
    ProblemError, Roam, Status, Variable,
};
pub use unknown_lp_numbers as numbers;
pub use unknown_lp_proof as proof;
pub use unknown_lp_proof::{Certificate, Proved, Window};
pub use unknown_lp_runner as runner;
pub use unknown_lp_search::{
    Entry, Estimate, Factor, Forecast, Formula, Inequality, Influence, Lesson, Note, Obstacle,
    Options, Prediction, Reason, Record, RunError, Session, SetupError, Solver, Study,
    Surroundings, TellError, UnknownSolver, Verdict, explain, predict, study,
};
pub use unknown_lp_worst_case as worst_case;

/// Anything that keeps a problem from a [`Verdict`].
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The problem has a mistake.
    #[error(transparent)]
    Problem(#[from] ProblemError),
    /// The run cannot start.
    #[error(transparent)]
    Setup(#[from] SetupError),
    /// The run stopped early.
    #[error(transparent)]
    Run(#[from] RunError),
}

/// Solves a problem with the default [`Options`], calling `checker` once for each trial.
///
/// # Errors
///
/// If the known rows allow no trial, or an answer does not fit the problem.
pub fn solve(
    problem: Problem,
    mut checker: impl FnMut(&[f64]) -> Answer,
) -> Result<Verdict, Error> {
    Ok(Session::new(problem, Options::default())?.run(&mut checker)?)
}
