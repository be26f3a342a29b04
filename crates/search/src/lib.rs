//! The default solver, and the [`Session`] that drives any solver one trial at a time.
//!
//! Models of the hidden checks choose the trials. They may be wrong, and that costs trials,
//! but only a pass or a verified proof gives a [`Verdict`].
//!
//! ```
//! use unknown_lp_model::{Answer, Problem};
//! use unknown_lp_search::{Options, Session, Verdict};
//!
//! let problem = Problem::builder().variable("heat", 20.0, 200.0).build()?;
//! let mut session = Session::new(problem, Options::default())?;
//! while let Some(trial) = session.ask() {
//!     let answer = match trial.point()[0] {
//!         ..=170.0 => Answer::fail(["raw"]),
//!         175.0.. => Answer::fail(["burnt"]),
//!         _ => Answer::Pass,
//!     };
//!     session.tell(trial.number(), answer)?;
//! }
//! assert!(matches!(session.verdict(), Verdict::Feasible { .. }));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod acquire;
mod certify;
mod claim;
mod consistency;
mod coordinates;
mod error;
mod explain;
mod findings;
mod incumbents;
mod known;
mod log;
mod options;
mod planner;
mod record;
mod region;
mod review;
mod session;
mod stage;
mod turn;
mod verdict;

pub use error::{RunError, SetupError, TellError};
pub use explain::{
    Estimate, Factor, Forecast, Formula, Inequality, Influence, Lesson, Prediction, Study, explain,
    predict, predictor, study,
};
pub use log::Entry;
pub use options::{Options, Solver, UnknownSolver};
pub use record::Record;
pub use session::Session;
pub use verdict::{Note, Obstacle, Reason, Surroundings, Verdict};
