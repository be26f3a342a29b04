//! What a run is after, beyond a pass: a measured objective, a target, and how long to go on.

use serde::{Deserialize, Serialize};

use super::error::require;
use crate::limits::MAX_MAGNITUDE;
use crate::names::is_reading_name;
use crate::{Field, Objective, Problem, ProblemBuilder, ProblemError};

/// The default patience is the first number, plus the second for each variable.
const PATIENCE: [usize; 2] = [100, 20];
/// Until the first pass, the default patience is so many times as long, unless readings show progress.
const PATIENCE_BEFORE_A_PASS: usize = 5;

/// An objective as it is written: a linear sum, or the name under which the checker reports it.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(untagged, deny_unknown_fields)]
pub(super) enum WrittenObjective {
    Sum(String),
    Measured { measured: String },
}

impl ProblemBuilder {
    /// Asks for the pass with the highest value that the checker reports under this name.
    pub fn maximize_measured(self, name: impl Into<String>) -> Self {
        Self { maximize: Some(WrittenObjective::Measured { measured: name.into() }), ..self }
    }

    /// Asks for the pass with the lowest value that the checker reports under this name.
    pub fn minimize_measured(self, name: impl Into<String>) -> Self {
        Self { minimize: Some(WrittenObjective::Measured { measured: name.into() }), ..self }
    }

    /// Stops at the first pass whose objective is at least this good.
    pub fn target(self, target: f64) -> Self {
        Self { target: Some(target), ..self }
    }

    /// Sets [`Problem::patience`], both before and after the first pass.
    pub fn patience(self, trials: usize) -> Self {
        Self { patience: Some(trials), ..self }
    }

    /// The linear objective, if there is one.
    pub(super) fn parse_objective(&self) -> Result<Option<Objective>, ProblemError> {
        let cause = "give maximize or minimize, not both";
        require(self.maximize.is_none() || self.minimize.is_none(), Field::Objective, cause)?;
        let Some(WrittenObjective::Sum(text)) = self.written_objective() else { return Ok(None) };
        let parsed = Objective::parse(text, self.maximize.is_some(), &self.variables);
        parsed.map(Some).map_err(|cause| ProblemError::new(Field::Objective, cause))
    }

    pub(super) fn check_aim(&self) -> Result<(), ProblemError> {
        let has_objective = self.written_objective().is_some();
        if let Some(WrittenObjective::Measured { measured }) = self.written_objective() {
            let cause = format!("the measured name {measured:?} must be one word, with no `=`");
            require(is_reading_name(measured), Field::Objective, cause)?;
            let is_taken = self.variables.iter().any(|variable| variable.name == *measured);
            let cause = format!("`{measured}` is a variable, so it is set and not measured");
            require(!is_taken, Field::Objective, cause)?;
        }
        if let Some(target) = self.target {
            require(has_objective, Field::Target, "it needs `maximize` or `minimize`")?;
            require(target.abs() <= MAX_MAGNITUDE, Field::Target, "it must be a finite number")?;
        }
        require(self.patience != Some(0), Field::Patience, "it must be at least 1 trial")?;
        self.check_margin()?;
        let cause = "the most room and the best objective are different settings; \
                     use `margin` to ask for the best one with so much room";
        require(!(self.centre && has_objective && self.margin.is_none()), Field::Centre, cause)
    }

    pub(super) fn measured_name(&self) -> Option<&str> {
        match self.written_objective()? {
            WrittenObjective::Measured { measured } => Some(measured),
            WrittenObjective::Sum(_) => None,
        }
    }

    fn written_objective(&self) -> Option<&WrittenObjective> {
        self.maximize.as_ref().or(self.minimize.as_ref())
    }
}

impl Problem {
    /// The name under which the checker reports the objective, if it is measured.
    pub fn measured(&self) -> Option<&str> {
        self.source.measured_name()
    }

    /// With an objective of either kind, 1 if higher values are better, and −1 if lower ones are.
    pub fn sense(&self) -> Option<f64> {
        let sense = if self.source.maximize.is_some() { 1.0 } else { -1.0 };
        self.source.written_objective().map(|_| sense)
    }

    /// By how much one value of the objective is better than another. It is zero with no objective.
    #[doc(hidden)]
    pub fn gain(&self, value: f64, over: f64) -> f64 {
        self.sense().map_or(0.0, |sense| sense * (value - over))
    }

    /// The objective that is good enough to stop at.
    pub fn target(&self) -> Option<f64> {
        self.source.target
    }

    /// After how many trials without progress a run stops, if no proof can end it.
    pub fn patience(&self, has_passed: bool) -> usize {
        let usual = PATIENCE[0] + PATIENCE[1] * self.variables().len();
        let factor =
            if has_passed || self.has_only_readings() { 1 } else { PATIENCE_BEFORE_A_PASS };
        self.source.patience.unwrap_or(factor * usual)
    }

    fn has_only_readings(&self) -> bool {
        !self.ends().is_empty() && self.checks().is_none()
    }

    /// Whether the [patience](Self::patience) was set, and is not the default.
    #[doc(hidden)]
    pub fn sets_patience(&self) -> bool {
        self.source.patience.is_some()
    }
}
