//! A point, as it is shown.

use std::fmt;

use serde::{Serialize, Serializer};
use serde_json::{Value, json};
use unknown_lp_formats::{evidence_text, number_text, value_text};
use unknown_lp_model::{Evidence, Problem, Variable};

use crate::words::with_unit;

/// Up to this size, every whole number is a double.
const MAX_WHOLE: f64 = (1u64 << 53) as f64;
/// The most values of a list that a description repeats.
const LISTED: usize = 8;

/// A point's values, or its readings, by name.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Shown(Vec<Setting>);

#[derive(Clone, Debug, PartialEq)]
struct Setting {
    name: String,
    text: String,
    json: Value,
}

impl Shown {
    pub(super) fn by_variable(problem: &Problem, point: &[f64]) -> Self {
        let setting = |(variable, &value): (&Variable, _)| Setting {
            name: variable.name().into(),
            text: with_unit(value_text(value, variable), variable.unit()),
            json: json_value(value, variable),
        };
        let settings = problem.variables().iter().zip(point).map(setting).enumerate();
        Self(settings.filter(|(k, _)| problem.applies(*k, point)).map(|(_, it)| it).collect())
    }

    pub(super) fn of_numbers(values: Vec<(String, f64)>) -> Self {
        let setting = |(name, value)| Setting { name, text: number_text(value), json: real(value) };
        Self(values.into_iter().map(setting).collect())
    }

    pub(super) fn of_readings<'a>(
        problem: &Problem,
        readings: impl Iterator<Item = (&'a str, Evidence)>,
    ) -> Self {
        let setting = |(name, evidence): (&str, Evidence)| Setting {
            name: name.into(),
            text: with_unit(evidence_text(evidence), evidence.number().and(problem.unit_of(name))),
            json: match evidence {
                Evidence::Value(value) => real(value),
                Evidence::NotTaken => Value::Null,
                bound => json!(evidence_text(bound)),
            },
        };
        Self(readings.map(setting).collect())
    }

    pub(super) fn on_one_line(&self) -> String {
        let settings = self.0.iter().map(|Setting { name, text, .. }| format!("{name} = {text}"));
        settings.collect::<Vec<_>>().join(", ")
    }
}

/// One line for each value.
impl fmt::Display for Shown {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let width = self.0.iter().map(|setting| setting.name.chars().count()).max().unwrap_or(0);
        self.0
            .iter()
            .try_for_each(|Setting { name, text, .. }| writeln!(f, "  {name:width$} = {text}"))
    }
}

impl Serialize for Shown {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_map(self.0.iter().map(|setting| (&setting.name, &setting.json)))
    }
}

/// The values that a variable may take, in words.
pub(super) fn allowed_values(variable: &Variable) -> String {
    let (name, range) = (variable.name(), variable.range().map(number_text).join(", "));
    match variable.levels() {
        None => format!("{name} in [{range}]"),
        Some(levels) if levels.count() > LISTED && variable.choices().is_none() => {
            format!("{name} at {} values in [{range}]", levels.count())
        }
        Some(levels) => {
            let values = (0..levels.count()).map(|index| value_text(levels.value(index), variable));
            format!("{name} in {{{}}}", values.collect::<Vec<_>>().join(", "))
        }
    }
}

pub(super) fn json_value(value: f64, variable: &Variable) -> Value {
    if variable.is_switch() {
        json!(variable.show(value) == "true")
    } else if variable.choices().is_some() {
        json!(variable.show(value))
    } else if variable.levels().is_some() && value.fract() == 0.0 && value.abs() <= MAX_WHOLE {
        json!(value as i64)
    } else {
        real(value)
    }
}

fn real(value: f64) -> Value {
    // Adding zero drops a sign from it.
    json!(value + 0.0)
}
