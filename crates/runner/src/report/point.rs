//! A point, as it is shown.

use serde_json::{Value, json};
use unknown_lp_formats::number_text;
use unknown_lp_model::Problem;

/// A point's values by name.
pub(super) type Named = Vec<(String, f64)>;

pub(super) fn by_variable(problem: &Problem, point: &[f64]) -> Named {
    let names = problem.variables().iter().map(|variable| variable.name().to_owned());
    names.zip(point.iter().copied()).collect()
}

pub(super) fn to_json(values: &Named) -> Value {
    // Adding zero drops a sign from it.
    Value::Object(values.iter().map(|(name, value)| (name.clone(), json!(value + 0.0))).collect())
}

pub(super) fn on_one_line(values: &Named) -> String {
    let settings = values.iter().map(|(name, value)| format!("{name} = {}", number_text(*value)));
    settings.collect::<Vec<_>>().join(", ")
}
