//! How a trial ended.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use crate::Answer;

/// What a trial showed under one name.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Evidence {
    /// The check passed.
    Passed,
    /// The check failed.
    Failed,
    /// The check was not run, so the trial is no pass.
    NotRun,
    /// A number, which is kept with the trial.
    #[serde(untagged)]
    Value(f64),
}

/// How a trial ended: with an answer, which may come with a measured objective, or with none.
///
/// ```
/// use unknown_lp_model::{Answer, Outcome};
///
/// let plain = Outcome::from(Answer::fail(["hot"]));
/// let measured = Outcome::measuring(Answer::Pass, 30.2);
/// assert_eq!((plain.measured(), measured.measured()), (None, Some(30.2)));
/// assert_eq!(Outcome::Skipped.answer(), None);
/// ```
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Outcome {
    /// The checker answered.
    #[non_exhaustive]
    Answered {
        /// What it said of the checks.
        answer: Answer,
        /// The objective that it measured, if it did.
        measured: Option<f64>,
    },
    /// The trial gave no answer, and is given up. It is never evidence for a proof, but later
    /// trials avoid its neighbourhood.
    Skipped,
    /// The checker spoke of checks one by one. That is believed whatever the oracle kind.
    #[non_exhaustive]
    Itemised {
        /// The evidence under each name.
        items: BTreeMap<String, Evidence>,
        /// What it said of the other checks. With no answer, they are unknown.
        rest: Option<Answer>,
        /// The objective that it measured, if it did.
        measured: Option<f64>,
    },
}

impl Outcome {
    /// Evidence for some checks, which says nothing of the others.
    ///
    /// ```
    /// use unknown_lp_model::{Domain, Evidence, Outcome, Problem, Status, Transcript};
    ///
    /// let problem = Problem::builder().variable("heat", 20.0, 80.0).checks(["set", "dry"]);
    /// let mut transcript = Transcript::new(Domain::new(problem.build()?));
    /// transcript.record_outcome(&[50.0], &Outcome::itemised([("set", Evidence::Passed)]))?;
    /// let trial = &transcript.trials()[0];
    /// assert_eq!([trial.status(0), trial.status(1)], [Status::Passed, Status::Unknown]);
    /// assert!(!trial.passed() && !trial.has_failed());
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn itemised(items: impl IntoIterator<Item = (impl Into<String>, Evidence)>) -> Self {
        let items = items.into_iter().map(|(name, evidence)| (name.into(), evidence)).collect();
        Self::Itemised { items, rest: None, measured: None }
    }

    /// An outcome from all its parts. With no items, it is a plain answer if it can be.
    #[doc(hidden)]
    pub fn from_parts(
        items: BTreeMap<String, Evidence>,
        rest: Option<Answer>,
        measured: Option<f64>,
    ) -> Self {
        match rest {
            Some(answer) if items.is_empty() => Self::Answered { answer, measured },
            rest => Self::Itemised { items, rest, measured },
        }
    }

    /// The same outcome, with this evidence in place of whatever it says under a name.
    #[must_use]
    pub fn with(self, name: impl Into<String>, evidence: Evidence) -> Self {
        let mut items = self.items().clone();
        items.insert(name.into(), evidence);
        Self::from_parts(items, self.rest().cloned(), self.measured())
    }

    /// The same outcome, with this value of the measured objective. A skip stays a skip.
    #[must_use]
    pub fn with_measured(mut self, value: Option<f64>) -> Self {
        if let Self::Answered { measured, .. } | Self::Itemised { measured, .. } = &mut self {
            *measured = value;
        }
        self
    }

    /// The evidence that it gives one name at a time.
    pub fn items(&self) -> &BTreeMap<String, Evidence> {
        static NONE: BTreeMap<String, Evidence> = BTreeMap::new();
        if let Self::Itemised { items, .. } = self { items } else { &NONE }
    }

    /// What it says of the checks that are not among its [items](Self::items).
    #[doc(hidden)]
    pub fn rest(&self) -> Option<&Answer> {
        if let Self::Itemised { rest, .. } = self { rest.as_ref() } else { self.answer() }
    }

    /// An answer, with the measured value of the objective.
    pub fn measuring(answer: Answer, measured: f64) -> Self {
        Self::Answered { answer, measured: Some(measured) }
    }

    /// The answer, unless the trial was skipped or is itemised.
    pub fn answer(&self) -> Option<&Answer> {
        match self {
            Self::Answered { answer, .. } => Some(answer),
            _ => None,
        }
    }

    /// The measured value of the objective, if there is one.
    pub fn measured(&self) -> Option<f64> {
        match self {
            Self::Answered { measured, .. } | Self::Itemised { measured, .. } => *measured,
            Self::Skipped => None,
        }
    }
}

impl From<Answer> for Outcome {
    fn from(answer: Answer) -> Self {
        Self::Answered { answer, measured: None }
    }
}
