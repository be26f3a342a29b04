//! What programs write without knowing of us: values, JSON, JUnit XML and TAP.
//!
//! No reader takes silence for success. A report that is empty or cut short is an error.

mod json;
mod junit;
mod suite;
mod tap;
mod units;
mod values;

use std::collections::BTreeMap;

use unknown_lp_model::{Evidence, Problem};

use crate::with_plain_lines;

/// How deeply JSON and XML may nest.
const MAX_DEPTH: usize = 64;

/// The evidence in a report, by the name of a check or a reading.
pub type Items = BTreeMap<String, Evidence>;

/// A form of report.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    /// Lines such as `gain = 86.1`, among any others.
    Values,
    /// One object, in which a number is a reading and a boolean is a check.
    Json,
    /// JUnit XML, in which each test is a check.
    Junit,
    /// The Test Anything Protocol, in which each test is a check.
    Tap,
}

impl Format {
    /// What a report shows, or why it cannot be believed. A test that did not run is left out.
    ///
    /// ```
    /// use unknown_lp_model::{Evidence, Problem};
    /// use unknown_lp_text::report::Format;
    ///
    /// let problem = Problem::builder().variable("x", 0.0, 1.0).build()?;
    /// let items = Format::Tap.read("1..2\nok 1 - starts\nnot ok 2 - is fast\n", &problem)?;
    /// assert_eq!(items["is fast"], Evidence::Failed);
    /// assert!(Format::Tap.read("1..2\nok 1 - starts\n", &problem).is_err());
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn read(self, text: &str, problem: &Problem) -> Result<Items, String> {
        let text = with_plain_lines(text);
        match self {
            _ if text.trim().is_empty() => Err("it is empty".into()),
            Self::Values => values::read(&text, problem),
            Self::Json => json::read(&text, problem),
            Self::Junit => junit::read(&text, problem),
            Self::Tap => tap::read(&text),
        }
    }

    /// Whether it reports on the tests of a suite.
    pub fn is_of_tests(self) -> bool {
        matches!(self, Self::Junit | Self::Tap)
    }
}

/// Whether a number that the problem does not name can be kept under this name.
fn may_keep(name: &str, problem: &Problem) -> bool {
    problem.takes_readings() && unknown_lp_model::is_reading_name(name)
}
