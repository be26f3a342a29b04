//! A reply that is one JSON object, in which a number is a reading and a boolean is a check.

use std::collections::BTreeMap;
use std::fmt;

use serde::de::{Deserializer, MapAccess, Visitor};
use serde_json::Value;
use unknown_lp_model::{Evidence, Outcome, Problem};

use super::Line;
use super::readings::{reading, spelling};

pub(super) fn read(line: &str, problem: &Problem) -> Line {
    let Some(entries) = entries(line).or_else(|| entries(&mended(line))) else {
        return Line::Unreadable;
    };
    let is_listed =
        |name: &str| problem.checks().is_some_and(|checks| checks.iter().any(|it| it == name));
    let is_known = |(name, _): &(String, Value)| is_listed(name) || problem.reading(name).is_some();
    if entries.is_empty() || !(problem.takes_readings() || entries.iter().all(is_known)) {
        return Line::Unreadable;
    }
    let mut items = BTreeMap::new();
    for (written, value) in entries {
        let name = spelling(&written, problem);
        let evidence = match value {
            Value::Bool(passed) => Ok(if passed { Evidence::Passed } else { Evidence::Failed }),
            Value::Null if is_listed(&name) => Ok(Evidence::NotRun),
            Value::String(text) => reading(&text, &name, problem),
            other => reading(&other.to_string(), &name, problem),
        };
        match evidence.map(|evidence| items.insert(name.clone(), evidence)) {
            Ok(None) => {}
            Ok(Some(_)) => return Line::BadValue(format!("`{name}` is given twice")),
            Err(cause) => return Line::BadValue(cause),
        }
    }
    Line::Outcome(Outcome::whole(items))
}

/// Text without the numbers that Python writes, though they are not JSON.
pub(crate) fn mended(text: &str) -> String {
    text.replace("-Infinity", "\"-inf\"").replace("Infinity", "\"inf\"").replace("NaN", "null")
}

/// An object's entries, with any that repeat a name.
fn entries(text: &str) -> Option<Vec<(String, Value)>> {
    let mut reader = serde_json::Deserializer::from_str(text);
    reader.deserialize_map(Entries).ok().filter(|_| reader.end().is_ok())
}

struct Entries;

impl<'de> Visitor<'de> for Entries {
    type Value = Vec<(String, Value)>;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("an object")
    }

    fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Result<Self::Value, A::Error> {
        std::iter::from_fn(|| map.next_entry().transpose()).collect()
    }
}
