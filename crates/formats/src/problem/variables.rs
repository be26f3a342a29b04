//! The `[variables]` and `[hints]` tables of a problem file.

use toml::de::DeValue;
use unknown_lp_model::{Hint, ProblemBuilder, Variable, did_you_mean};

use super::KEYS;
use super::values::{Mistake, Value, needs, number, range, switch, text, texts, word};
use unknown_lp_text::quoted;

const VARIABLE_KEYS: [&str; 8] =
    ["range", "step", "log", "values", "choices", "was", "unit", "when"];

pub(super) fn variables(
    mut builder: ProblemBuilder,
    table: &Value,
) -> Result<ProblemBuilder, Mistake> {
    let DeValue::Table(variables) = table.get_ref() else {
        return Err(needs(table, "variables", "a table, headed [variables]"));
    };
    for (name, value) in variables {
        let (at, name) = (name.span(), name.get_ref().as_ref());
        let entries = entries(value);
        let is_described = !entries.is_empty() && !entries.iter().any(|(key, _)| key == "measured");
        builder = builder.declare(match range(value) {
            Some([low, high]) => Variable::between(name, low, high),
            None if is_described => described(name, value, &entries)
                .map_err(|(at, cause)| (at, format!("variable `{name}`: {cause}")))?,
            None => return Err((at, not_a_variable(name))),
        });
    }
    Ok(builder)
}

pub(super) fn hints(mut builder: ProblemBuilder, table: &Value) -> Result<ProblemBuilder, Mistake> {
    let DeValue::Table(checks) = table.get_ref() else {
        return Err(needs(table, "hints", "a table, headed [hints]"));
    };
    for (check, value) in checks {
        let check = check.get_ref().as_ref();
        let DeValue::Table(ways) = value.get_ref() else {
            return Err(needs(
                value,
                check,
                "hints such as { heat = \"up\" }, as it is under [hints]",
            ));
        };
        for (variable, way) in ways {
            let variable = variable.get_ref().as_ref();
            let hint = match way.get_ref().as_str().map(str::to_lowercase).as_deref() {
                Some("up") => Hint::Up,
                Some("down") => Hint::Down,
                Some("either") => Hint::Either,
                _ => return Err(needs(way, variable, "\"up\", \"down\" or \"either\"")),
            };
            builder = builder.hint(check, variable, hint);
        }
    }
    Ok(builder)
}

/// A table's entries, with their keys in lower case. Anything else has none.
pub(super) fn entries<'a>(table: &'a Value<'a>) -> Vec<(String, &'a Value<'a>)> {
    let entries = table.get_ref().as_table().into_iter().flatten();
    entries.map(|(key, value)| (key.get_ref().to_lowercase(), value)).collect()
}

fn described(name: &str, table: &Value, entries: &[(String, &Value)]) -> Result<Variable, Mistake> {
    if let Some((key, value)) =
        entries.iter().find(|(key, _)| !VARIABLE_KEYS.contains(&key.as_str()))
    {
        let (keys, advice) = (VARIABLE_KEYS.join(", "), did_you_mean(key, VARIABLE_KEYS));
        return Err((value.span(), format!("{} is not one of {keys}{advice}", quoted(key))));
    }
    let entry = |key: &str| entries.iter().find(|(given, _)| given == key).map(|(_, value)| *value);
    let mut variable = match (entry("range"), entry("values"), entry("choices")) {
        (Some(ends), None, None) => {
            let [low, high] = range(ends).ok_or_else(|| needs(ends, "range", "two numbers"))?;
            Variable::between(name, low, high)
        }
        (None, Some(values), None) => Variable::among(name, numbers(values)?),
        (None, None, Some(choices)) => match switches(choices) {
            Some(switches) => Variable::switch(name, switches),
            None => Variable::choice(name, texts(choices, "choices")?),
        },
        _ => return Err((table.span(), "give just one of `range`, `values` and `choices`".into())),
    };
    if let Some(step) = entry("step") {
        variable =
            variable.in_steps_of(number(step).ok_or_else(|| needs(step, "step", "a number"))?);
    }
    if entry("log").map(|log| switch(log, "log")).transpose()? == Some(true) {
        variable = variable.on_log_scale();
    }
    if let Some(unit) = entry("unit") {
        variable = variable.in_unit(text(unit, "unit")?);
    }
    if let Some(condition) = entry("when") {
        variable = variable.when(text(condition, "when")?);
    }
    match entry("was") {
        Some(was) => Ok(variable.clone().formerly(former_value(&variable, was)?)),
        None => Ok(variable),
    }
}

fn former_value(variable: &Variable, was: &Value) -> Result<f64, Mistake> {
    match variable.choices() {
        Some(_) => word(was)
            .and_then(|it| variable.read(&it).ok())
            .ok_or_else(|| needs(was, "was", "one of the choices")),
        None => number(was).ok_or_else(|| needs(was, "was", "a number")),
    }
}

fn switches(list: &Value) -> Option<Vec<bool>> {
    list.get_ref().as_array()?.iter().map(|item| item.get_ref().as_bool()).collect()
}

fn numbers(list: &Value) -> Result<Vec<f64>, Mistake> {
    let items = list.get_ref().as_array();
    let numbers = items.and_then(|items| items.iter().map(number).collect());
    numbers.ok_or_else(|| needs(list, "values", "a list of numbers; words go in `choices`"))
}

fn not_a_variable(name: &str) -> String {
    if KEYS.contains(&name.to_lowercase().as_str()) {
        format!("`{name}` is under [variables], so it reads as a variable; move it above that line")
    } else {
        format!(
            "the variable {} needs a range of two numbers, such as [0, 1], or a table such as \
             {{ values = [1, 2, 5] }} or {{ choices = [\"a\", \"b\"] }}",
            quoted(name)
        )
    }
}
