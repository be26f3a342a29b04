//! Readings, and the limits that they must keep to.

use std::collections::HashSet;

use serde::{Deserialize, Serialize};

use super::error::require;
use crate::limits::{MAX_MAGNITUDE, MAX_READINGS};
use crate::names::{is_name, is_reading_name};
use crate::{Field, Problem, ProblemBuilder, ProblemError};

/// A number that trials give, and the ends between which it passes. The ends are included.
///
/// ```
/// use unknown_lp_model::{Domain, Limit, Outcome, Problem, Transcript};
///
/// let acidity = Limit::on("pH").at_least(6.5).at_most(7.5);
/// let problem = Problem::builder().variable("lime", 0.0, 9.0).limits([acidity]).build()?;
/// let mut transcript = Transcript::new(Domain::new(problem));
/// transcript.record_outcome(&[2.0], &Outcome::reading([("pH", 6.1)]))?;
/// assert_eq!(transcript.answer(&transcript.trials()[0]).failed(), ["pH:low"]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Limit {
    name: String,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    min: Option<f64>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    max: Option<f64>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    unit: Option<String>,
}

/// One end of a limit, which is a check of its own.
#[derive(Clone, Debug, PartialEq)]
#[doc(hidden)]
pub struct End {
    /// The check's name, such as `pH:low`.
    pub check: String,
    /// The index of its limit.
    pub reading: usize,
    pub value: f64,
    /// 1 if the reading must be at least the value, and −1 if at most.
    pub sign: f64,
}

impl Limit {
    /// A reading with no end yet. Left so, it is kept and modelled, and fails no trial.
    pub fn on(reading: impl Into<String>) -> Self {
        Self { name: reading.into(), min: None, max: None, unit: None }
    }

    /// Sets the least value that passes. A lower one fails the check `NAME:low`.
    #[must_use]
    pub fn at_least(self, min: f64) -> Self {
        Self { min: Some(min), ..self }
    }

    /// Sets the greatest value that passes. A higher one fails the check `NAME:high`.
    #[must_use]
    pub fn at_most(self, max: f64) -> Self {
        Self { max: Some(max), ..self }
    }

    /// Names its unit, which is only shown.
    #[must_use]
    pub fn in_unit(self, unit: impl Into<String>) -> Self {
        Self { unit: Some(unit.into()), ..self }
    }

    /// The reading's name.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The least value that passes, if there is one.
    pub fn min(&self) -> Option<f64> {
        self.min
    }

    /// The greatest value that passes, if there is one.
    pub fn max(&self) -> Option<f64> {
        self.max
    }

    /// Its unit, if it has one.
    pub fn unit(&self) -> Option<&str> {
        self.unit.as_deref()
    }

    fn ends(&self, reading: usize) -> impl Iterator<Item = End> {
        let ends = [("low", self.min, 1.0), ("high", self.max, -1.0)];
        ends.into_iter().filter_map(move |(word, value, sign)| {
            Some(End { check: format!("{}:{word}", self.name), reading, value: value?, sign })
        })
    }

    fn check(&self) -> Result<(), &'static str> {
        let is_usable = |end: &f64| end.abs() <= MAX_MAGNITUDE;
        if !is_reading_name(&self.name) {
            Err("a reading's name must be printable, with no `=` and no space at either end")
        } else if !self.min.iter().chain(&self.max).all(is_usable) {
            Err(
                "`min` and `max` must be finite numbers within ±1e100; leave out an end that is open",
            )
        } else if self.min.zip(self.max).is_some_and(|(min, max)| min > max) {
            Err("its `min` is above its `max`, so nothing could pass")
        } else if self.unit().is_some_and(|unit| !is_name(unit)) {
            Err("its `unit` must be a short line of text")
        } else {
            Ok(())
        }
    }
}

impl End {
    /// How far a value is on the passing side.
    pub fn room(&self, value: f64) -> f64 {
        self.sign * (value - self.value)
    }
}

impl ProblemBuilder {
    /// Adds readings and their limits. Replies may then give readings, even if no limit was added.
    pub fn limits(mut self, limits: impl IntoIterator<Item = Limit>) -> Self {
        self.limits.get_or_insert_default().extend(limits);
        self
    }

    /// The ends of all the limits, once those have been checked.
    pub(super) fn checked_ends(&self) -> Result<Vec<End>, ProblemError> {
        let Some(limits) = &self.limits else { return Ok(Vec::new()) };
        let cause = "it promises strict inequalities, so it cannot go with `[limits]`";
        require(self.coefficients.is_none(), Field::Coefficients, cause)?;
        let checks: HashSet<&str> = self.checks.iter().flatten().map(String::as_str).collect();
        let (mut names, mut ends) = (HashSet::new(), Vec::new());
        for (index, limit) in limits.iter().enumerate() {
            let field = || Field::Limit(limit.name.clone());
            require(
                index < MAX_READINGS,
                field(),
                format!("there may be {MAX_READINGS} readings"),
            )?;
            limit.check().map_err(|cause| ProblemError::new(field(), cause))?;
            let is_set = self.variables.iter().any(|variable| variable.name == limit.name);
            require(!is_set, field(), "it is a variable, so it is set and not measured")?;
            for name in limit.ends(index).map(|end| end.check).chain([limit.name.clone()]) {
                let cause = format!(
                    "`{name}` is in `checks` too, which lists only the checks that have no reading"
                );
                require(!checks.contains(name.as_str()), field(), cause)?;
                let cause = format!("`{name}` is declared twice");
                require(names.insert(name), field(), cause)?;
            }
            ends.extend(limit.ends(index));
        }
        for (name, _) in self.measured_aims() {
            let is_check = checks.contains(name) || ends.iter().any(|end| end.check == name);
            require(
                !is_check,
                Field::Objective,
                format!("`{name}` is a check, so it has no reading"),
            )?;
        }
        Ok(ends)
    }
}

impl Problem {
    /// The readings that were declared, with their limits.
    pub fn limits(&self) -> &[Limit] {
        self.source.limits.as_deref().unwrap_or_default()
    }

    /// Whether it has [limits](ProblemBuilder::limits), so that replies may give readings.
    #[doc(hidden)]
    pub fn takes_readings(&self) -> bool {
        self.source.limits.is_some()
    }

    /// The names of the readings: those of the limits, and then any other measured objective.
    #[doc(hidden)]
    pub fn readings(&self) -> &[String] {
        &self.readings
    }

    /// The index of a reading among [those](Self::readings).
    #[doc(hidden)]
    pub fn reading(&self, name: &str) -> Option<usize> {
        self.readings.iter().position(|reading| reading == name)
    }

    /// The unit of a reading, if it has one.
    #[doc(hidden)]
    pub fn unit_of(&self, reading: &str) -> Option<&str> {
        self.limits().get(self.reading(reading)?)?.unit()
    }

    /// The ends of the limits. They are the first checks of a transcript.
    #[doc(hidden)]
    pub fn ends(&self) -> &[End] {
        &self.ends
    }

    /// Whether a name is that of a reading or of an end of its limit, so that no answer may judge it.
    #[doc(hidden)]
    pub fn is_judged_by_value(&self, name: &str) -> bool {
        self.takes_readings()
            && (self.reading(name).is_some() || self.ends.iter().any(|end| end.check == name))
    }
}
