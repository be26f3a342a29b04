//! The `[limits]` table of a problem file.

use toml::de::DeValue;
use unknown_lp_model::{Limit, ProblemBuilder, did_you_mean};
use unknown_lp_text::quoted;

use super::KEYS;
use super::values::{Mistake, Value, needs, number, text};
use super::variables::entries;

const LIMIT_KEYS: [&str; 3] = ["min", "max", "unit"];

pub(super) fn limits(builder: ProblemBuilder, table: &Value) -> Result<ProblemBuilder, Mistake> {
    let DeValue::Table(readings) = table.get_ref() else {
        return Err(needs(table, "limits", "a table, headed [limits]"));
    };
    let mut limits = Vec::new();
    for (name, value) in readings {
        add_limits(name.get_ref(), value, &mut limits)?;
    }
    Ok(builder.limits(limits))
}

/// TOML reads `trial.seconds = { max = 1 }` as a table within a table.
fn add_limits(name: &str, table: &Value, limits: &mut Vec<Limit>) -> Result<(), Mistake> {
    let inner = entries(table);
    if !inner.is_empty() && inner.iter().all(|(_, value)| value.get_ref().as_table().is_some()) {
        return inner
            .iter()
            .try_for_each(|(key, value)| add_limits(&format!("{name}.{key}"), value, limits));
    }
    let limit = limit(name, table);
    limits.push(
        limit.map_err(|(at, cause)| (at, format!("the limit on {}: {cause}", quoted(name))))?,
    );
    Ok(())
}

fn limit(name: &str, table: &Value) -> Result<Limit, Mistake> {
    let entries = entries(table);
    let is_misplaced = KEYS.contains(&name.to_lowercase().as_str());
    if table.get_ref().as_table().is_none() || entries.iter().any(|(key, _)| key == "measured") {
        let advice = if is_misplaced {
            "it is under [limits], so it reads as a reading; move it above that line"
        } else {
            "it needs a table, such as { min = 6.5, max = 7.5 }"
        };
        return Err((table.span(), advice.into()));
    }
    entries.into_iter().try_fold(Limit::on(name), |limit, (key, value)| {
        let end = || number(value).ok_or_else(|| needs(value, &key, "a number"));
        match key.as_str() {
            "min" => Ok(limit.at_least(end()?)),
            "max" => Ok(limit.at_most(end()?)),
            "unit" => Ok(limit.in_unit(text(value, "unit")?)),
            _ => {
                let (keys, advice) = (LIMIT_KEYS.join(", "), did_you_mean(&key, LIMIT_KEYS));
                Err((value.span(), format!("{} is not one of {keys}{advice}", quoted(&key))))
            }
        }
    })
}
