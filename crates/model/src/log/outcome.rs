//! How a trial ended.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use crate::{Answer, Problem};

/// What a trial showed under one name.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Evidence {
    /// The check passed.
    Passed,
    /// The check failed.
    Failed,
    /// The check was not run, or the reading is still to come. So the trial is no pass yet.
    NotRun,
    /// The reading could not be taken. The trial is no pass, and later ones avoid such settings.
    NotTaken,
    /// The reading is less than this, which is the least that the instrument shows.
    Below(f64),
    /// The reading is more than this.
    Above(f64),
    /// The reading.
    #[serde(untagged)]
    Value(f64),
}

impl Evidence {
    /// The reading, if it is known.
    pub fn value(self) -> Option<f64> {
        if let Self::Value(value) = self { Some(value) } else { None }
    }

    /// The reading, or the bound that it lies beyond.
    #[doc(hidden)]
    pub fn number(self) -> Option<f64> {
        match self {
            Self::Value(number) | Self::Below(number) | Self::Above(number) => Some(number),
            _ => None,
        }
    }

    /// Whether it is what became of a reading.
    #[doc(hidden)]
    pub fn is_reading(self) -> bool {
        self == Self::NotTaken || self.number().is_some()
    }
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
    /// The checker gave readings, or spoke of checks one by one. That is believed whatever the oracle kind.
    #[non_exhaustive]
    Itemised {
        /// The evidence under each name.
        items: BTreeMap<String, Evidence>,
        /// What it said of the other checks. With no answer, they are unknown.
        rest: Option<Answer>,
        /// The objective that it measured, if it did.
        measured: Option<f64>,
        /// Whether the items are [all that the checker ran](Outcome::whole).
        is_whole: bool,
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
        Self::from_parts(items, None, None)
    }

    /// Evidence for every check that the checker ran, as a test report gives it. A check that it leaves
    /// out is unknown, if the problem lists that check or any other trial names it.
    pub fn whole(items: impl IntoIterator<Item = (impl Into<String>, Evidence)>) -> Self {
        Self::itemised(items).whole_if(true)
    }

    /// The same outcome, which is [whole](Self::whole) or not, if it has no answer about other checks.
    #[must_use]
    #[doc(hidden)]
    pub fn whole_if(mut self, is_so: bool) -> Self {
        if let Self::Itemised { is_whole, rest: None, .. } = &mut self {
            *is_whole = is_so;
        }
        self
    }

    /// Whether it is [whole](Self::whole).
    #[doc(hidden)]
    pub fn is_whole(&self) -> bool {
        matches!(self, Self::Itemised { is_whole: true, .. })
    }

    /// Some readings, of a trial in which every check that has no reading passed. One that is left
    /// out is pending. [`with`](Self::with) adds other evidence.
    pub fn reading(values: impl IntoIterator<Item = (impl Into<String>, f64)>) -> Self {
        let items = values.into_iter().map(|(name, value)| (name.into(), Evidence::Value(value)));
        Self::from_parts(items.collect(), Some(Answer::Pass), None)
    }

    /// The same outcome, once it is known that no more readings will come.
    #[must_use]
    #[doc(hidden)]
    pub fn closed(self, problem: &Problem) -> Self {
        if self == Self::Skipped || !problem.takes_readings() {
            return self;
        }
        let measured = problem.measured().filter(|_| self.measured().is_some());
        let is_absent =
            |name: &&String| Some(name.as_str()) != measured && !self.items().contains_key(*name);
        let absent: Vec<_> = problem.readings().iter().filter(is_absent).collect();
        absent.into_iter().fold(self, |it, name| it.with(name, Evidence::NotTaken))
    }

    /// The same items, with nothing said of any other check.
    #[must_use]
    #[doc(hidden)]
    pub fn items_alone(self) -> Self {
        Self::from_parts(self.items().clone(), None, self.measured())
    }

    /// The items that are readings, whether or not they were declared.
    #[doc(hidden)]
    pub fn readings(&self) -> impl Iterator<Item = (&str, Evidence)> {
        let items = self.items().iter().map(|(name, evidence)| (name.as_str(), *evidence));
        items.filter(|(_, evidence)| evidence.is_reading())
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
            rest => Self::Itemised { items, rest, measured, is_whole: false },
        }
    }

    /// The same outcome, with this evidence in place of whatever it says under a name.
    #[must_use]
    pub fn with(mut self, name: impl Into<String>, evidence: Evidence) -> Self {
        if let Self::Itemised { items, .. } = &mut self {
            items.insert(name.into(), evidence);
            return self;
        }
        Self::from_parts([(name.into(), evidence)].into(), self.rest().cloned(), self.measured())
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
