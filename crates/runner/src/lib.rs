//! Runs trials, and loses none of their answers. Every front end is a thin skin on this crate.
//!
//! A [`Notebook`] is a session that writes itself to a journal. A [`Runner`] keeps its trials in
//! flight on some [`Workers`], and a [`Report`] says what was found, as text and as JSON.
//!
//! ```
//! use unknown_lp_model::{Answer, Problem};
//! use unknown_lp_runner::{Notebook, Report, Runner};
//! use unknown_lp_search::Options;
//!
//! # let folder = tempfile::tempdir()?;
//! # let journal = folder.path().join("oven.jsonl");
//! let problem = Problem::builder().variable("heat", 20.0, 200.0).build()?;
//! let mut notebook = Notebook::new(problem, Options::default())?;
//! notebook.keep_in(&journal)?; // Resumes, if the journal exists.
//! let ending = Runner::new(&mut notebook).jobs(4).run_on_threads(|x| match x[0] {
//!     ..=170.0 => Ok(Answer::fail(["raw"])),
//!     175.0.. => Ok(Answer::fail(["burnt"])),
//!     _ => Ok(Answer::Pass),
//! })?;
//! assert_eq!(Report::of(&mut notebook, ending).status(), "feasible");
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod command;
mod error;
pub mod files;
mod notebook;
mod observer;
mod outputs;
mod report;
mod runner;
mod watch;
#[doc(hidden)]
pub mod words;
mod workers;

pub use command::Command;
pub use error::Error;
pub use notebook::{Hold, Notebook};
pub use observer::{Ending, Notice, Observer, Progress};
pub use outputs::Outputs;
pub use report::Report;
#[doc(hidden)]
pub use report::{RunStatus, StopReason, Summary};
pub use runner::{OnError, Runner};
pub use watch::watch;
pub use workers::{Fault, Finished, Inline, Workers};
