//! The suite that every [`Backend`] should pass.
//!
//! ```
//! use unknown_lp_geometry::{Backend, DualSimplex, LpError, Program, Solution, conformance};
//!
//! struct Mine;
//!
//! impl Backend for Mine {
//!     fn solve(&self, program: &Program) -> Result<Solution, LpError> {
//!         DualSimplex.solve(program)
//!     }
//! }
//!
//! conformance::check(&Mine)?;
//! # Ok::<(), conformance::Report>(())
//! ```

mod nearest;
mod programs;

use std::fmt;
use std::panic::{AssertUnwindSafe, catch_unwind};

use crate::Backend;

/// Values may differ from the truth by this much. The suite's numbers are all near one.
const ACCURACY: f64 = 1e-9;

/// What went wrong in a case, if anything.
type Outcome = Result<(), String>;
type Case = fn(&dyn Backend) -> Outcome;

const CASES: [(&str, Case); 11] = [
    ("variables are free", programs::variables_are_free),
    ("unbounded and infeasible differ", programs::unbounded_and_infeasible_differ),
    ("equalities hold and may repeat", programs::equalities_hold_and_may_repeat),
    ("Beale's program does not cycle", programs::beales_program_does_not_cycle),
    ("thin systems keep their sign", programs::thin_systems_keep_their_sign),
    ("optima match the best vertex", programs::optima_match_the_best_vertex),
    ("multipliers cancel the objective", programs::multipliers_cancel_the_objective),
    ("multipliers show a conflict", programs::multipliers_show_a_conflict),
    ("malformed programs are errors", programs::malformed_programs_are_errors),
    ("the nearest point of an orthant drops negative entries", nearest::in_an_orthant),
    ("no ray leads nearer than the nearest point", nearest::in_random_cones),
];

/// The cases that a back end failed. It prints one to a line, each with what went wrong.
#[derive(Clone, PartialEq, Eq)]
pub struct Report {
    faults: Vec<(&'static str, String)>,
}

/// Runs every case on a back end. The cases are seeded, and together take about a second.
///
/// # Errors
///
/// If the back end gives a wrong answer, fails or panics in any of them.
pub fn check(backend: &dyn Backend) -> Result<(), Report> {
    let mut faults = Vec::new();
    for (name, case) in CASES {
        let outcome = catch_unwind(AssertUnwindSafe(|| case(backend)));
        if let Err(fault) = outcome.unwrap_or_else(|_| Err("it panicked".into())) {
            faults.push((name, fault));
        }
    }
    if faults.is_empty() { Ok(()) } else { Err(Report { faults }) }
}

impl Report {
    /// The names of the cases that failed.
    pub fn cases(&self) -> impl ExactSizeIterator<Item = &str> {
        self.faults.iter().map(|(name, _)| *name)
    }
}

impl fmt::Display for Report {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "the back end fails {} of {} cases", self.faults.len(), CASES.len())?;
        self.faults.iter().try_for_each(|(name, fault)| write!(f, "\n- {name}: {fault}"))
    }
}

// `unwrap` and `main` print this form, so it is the readable one.
impl fmt::Debug for Report {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl std::error::Error for Report {}

fn require(holds: bool, wanted: &str, found: impl fmt::Debug) -> Outcome {
    if holds { Ok(()) } else { Err(format!("wanted {wanted}, and got {found:?}")) }
}
