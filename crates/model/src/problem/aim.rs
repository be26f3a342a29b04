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

/// With more objectives than this, nearly every pass is unbeaten.
const MAX_OBJECTIVES: usize = 4;

/// An objective as it is written: a linear sum, or the name under which the checker reports it.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(untagged, deny_unknown_fields)]
pub(super) enum WrittenObjective {
    Sum(String),
    Measured { measured: String },
    Several { measured: Vec<String> },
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

    /// Asks for the best trade-offs among several readings: some to be high, and some to be low.
    pub fn trade_off(self, maximize: &[&str], minimize: &[&str]) -> Self {
        let written = |names: &[&str]| {
            let measured: Vec<String> = names.iter().map(|&name| name.into()).collect();
            (!measured.is_empty()).then_some(WrittenObjective::Several { measured })
        };
        Self { maximize: written(maximize), minimize: written(minimize), ..self }
    }

    /// Asks for high values of some readings or, with a sense below zero, low ones.
    #[doc(hidden)]
    pub fn optimize_measured(self, sense: f64, measured: Vec<String>) -> Self {
        let written = Some(WrittenObjective::Several { measured });
        if sense > 0.0 {
            Self { maximize: written, ..self }
        } else {
            Self { minimize: written, ..self }
        }
    }

    /// Stops at the first pass whose objective is at least this good.
    pub fn target(self, target: f64) -> Self {
        Self { target: Some(target), ..self }
    }

    /// Sets [`Problem::patience`], both before and after the first pass.
    pub fn patience(self, trials: usize) -> Self {
        Self { patience: Some(trials), ..self }
    }

    /// A list of one is that one. Several objectives are readings, so they imply `limits`.
    pub(super) fn prepare_aims(&mut self) -> Result<(), ProblemError> {
        for written in self.maximize.iter_mut().chain(&mut self.minimize) {
            if let WrittenObjective::Several { measured } = written {
                require(
                    !measured.is_empty(),
                    Field::Objective,
                    "the list of measured names is empty",
                )?;
                if measured.len() == 1 {
                    *written = WrittenObjective::Measured { measured: measured.remove(0) };
                }
            }
        }
        if self.has_front() {
            self.limits.get_or_insert_default();
        }
        Ok(())
    }

    /// Each measured objective's name, with 1 if higher values are better and −1 if lower ones are.
    pub(super) fn measured_aims(&self) -> Vec<(&str, f64)> {
        let mut aims = Vec::new();
        for (written, sense) in [(&self.maximize, 1.0), (&self.minimize, -1.0)] {
            match written {
                Some(WrittenObjective::Measured { measured }) => {
                    aims.push((measured.as_str(), sense))
                }
                Some(WrittenObjective::Several { measured }) => {
                    aims.extend(measured.iter().map(|name| (name.as_str(), sense)))
                }
                _ => {}
            }
        }
        aims
    }

    fn has_front(&self) -> bool {
        let is_measured = |it: &WrittenObjective| !matches!(it, WrittenObjective::Sum(_));
        let mut written = self.maximize.iter().chain(&self.minimize);
        written.clone().any(|it| matches!(it, WrittenObjective::Several { .. }))
            || (written.clone().count() == 2 && written.all(is_measured))
    }

    fn check_front(&self) -> Result<(), ProblemError> {
        let aims = self.measured_aims();
        require(
            aims.len() <= MAX_OBJECTIVES,
            Field::Objective,
            format!("the limit is {MAX_OBJECTIVES} objectives; give the others limits"),
        )?;
        for (index, (name, _)) in aims.iter().enumerate() {
            require(
                aims[..index].iter().all(|(other, _)| other != name),
                Field::Objective,
                format!("`{name}` is given twice"),
            )?;
        }
        let unfit = [
            (self.target.is_some(), Field::Target),
            (self.centre, Field::Centre),
            (self.margin.is_some(), Field::Margin),
            (self.reliability.is_some(), Field::Reliability),
        ];
        let cause = "it is about one setting, and several objectives give many; keep one, and give the others limits";
        unfit
            .into_iter()
            .try_for_each(|(is_given, field)| require(!is_given || !self.has_front(), field, cause))
    }

    /// The linear objective, if there is one.
    pub(super) fn parse_objective(&self) -> Result<Option<Objective>, ProblemError> {
        let cause = "give maximize or minimize, not both, unless both are measured";
        let has_sum = self
            .maximize
            .iter()
            .chain(&self.minimize)
            .any(|it| matches!(it, WrittenObjective::Sum(_)));
        require(
            self.maximize.is_none() || self.minimize.is_none() || !has_sum,
            Field::Objective,
            cause,
        )?;
        let Some(WrittenObjective::Sum(text)) = self.written_objective() else { return Ok(None) };
        let parsed = Objective::parse(text, self.maximize.is_some(), &self.variables);
        parsed.map(Some).map_err(|cause| ProblemError::new(Field::Objective, cause))
    }

    pub(super) fn check_aim(&self) -> Result<(), ProblemError> {
        let has_objective = self.written_objective().is_some();
        self.check_front()?;
        for (measured, _) in self.measured_aims() {
            let cause = format!("the measured name {measured:?} must be printable, with no `=`");
            require(is_reading_name(measured), Field::Objective, cause)?;
            let is_taken = self.variables.iter().any(|variable| variable.name == measured);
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

    fn measured_name(&self) -> Option<&str> {
        match self.written_objective()? {
            WrittenObjective::Measured { measured } => Some(measured),
            WrittenObjective::Sum(_) | WrittenObjective::Several { .. } => None,
        }
    }

    fn written_objective(&self) -> Option<&WrittenObjective> {
        self.maximize.as_ref().or(self.minimize.as_ref()).filter(|_| !self.has_front())
    }
}

impl Problem {
    /// The name under which the checker reports the objective, if it is measured.
    pub fn measured(&self) -> Option<&str> {
        self.source.measured_name()
    }

    /// Whether it has several objectives. It then has no one [`measured`](Self::measured) objective and no
    /// [`sense`](Self::sense), and its result is a [`Front`](crate::Front).
    pub fn has_front(&self) -> bool {
        self.source.has_front()
    }

    /// Each measured objective's name, with 1 if higher values are better and −1 if lower ones are.
    pub fn measured_aims(&self) -> Vec<(&str, f64)> {
        self.source.measured_aims()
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
