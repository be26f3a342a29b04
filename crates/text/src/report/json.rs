//! One JSON object on any number of lines, with nested keys joined as in `a.b`.

use std::fmt;

use serde::de::{self, DeserializeSeed, Deserializer, MapAccess, SeqAccess, Visitor};
use serde_json::Value;
use unknown_lp_model::{Evidence, MAX_CHECKS, Problem};

use super::{Items, MAX_DEPTH, may_keep};
use crate::reply::{mended, reading, spelling};

/// The longest joined key. Without a limit, a long key above many short ones would fill the memory.
const LONGEST_KEY: usize = 1000;

pub(super) fn read(text: &str, problem: &Problem) -> Result<Items, String> {
    // On standard output, other lines may come before and after.
    let start = if text.trim_start().starts_with(['{', '['])
        && serde_json::from_str::<de::IgnoredAny>(text).is_ok()
    {
        0
    } else {
        object_start(text).ok_or("it has no JSON object")?
    };
    let text = &text[start..];
    let items = first_object(text, problem).or_else(|_| first_object(&mended(text), problem))?;
    if items.is_empty() {
        return Err("it has no boolean, and no number that the problem names".into());
    }
    Ok(items)
}

/// Where the first line starts that opens an object. One that is indented may be inside another.
fn object_start(text: &str) -> Option<usize> {
    let trimmed = text.trim_start();
    if trimmed.starts_with('{') {
        Some(text.len() - trimmed.len())
    } else {
        Some(text.find("\n{")? + 1)
    }
}

fn first_object(text: &str, problem: &Problem) -> Result<Items, String> {
    let mut values = serde_json::Deserializer::from_str(text).into_iter::<de::IgnoredAny>();
    let whole = values.next().ok_or("it has no JSON object")?;
    whole.map_err(|error| format!("its JSON is broken or cut short ({error})"))?;
    let (object, rest) = text.split_at(values.byte_offset());
    if !object.trim_start().starts_with('{') || object_start(rest).is_some() {
        return Err("it must hold just one JSON object".into());
    }
    let mut items = Items::new();
    let root =
        Node { key: String::new(), depth: 0, is_in_array: false, items: &mut items, problem };
    root.deserialize(&mut serde_json::Deserializer::from_str(object))
        .map_err(|error| error.to_string())?;
    Ok(items)
}

/// A place in the object. Reading it adds what is there to the items.
struct Node<'a> {
    key: String,
    depth: usize,
    /// Whether it is within an array, which may be a whole waveform.
    is_in_array: bool,
    items: &'a mut Items,
    problem: &'a Problem,
}

impl Node<'_> {
    fn child<E: de::Error>(&mut self, key: &str, is_in_array: bool) -> Result<Node<'_>, E> {
        let key = if self.depth == 0 { key.into() } else { format!("{}.{key}", self.key) };
        if self.depth == MAX_DEPTH || key.len() > LONGEST_KEY || self.items.len() > MAX_CHECKS {
            return Err(E::custom(format!(
                "it is past a limit: {MAX_DEPTH} levels, {LONGEST_KEY} bytes in a key, or {MAX_CHECKS} values"
            )));
        }
        let is_in_array = is_in_array || self.is_in_array;
        Ok(Node {
            key,
            depth: self.depth + 1,
            is_in_array,
            items: self.items,
            problem: self.problem,
        })
    }

    fn leaf<E: de::Error>(self, value: impl Into<Value>) -> Result<(), E> {
        let name = spelling(&self.key, self.problem);
        let Some(evidence) = self.evidence(&name, value.into()).map_err(E::custom)? else {
            return Ok(());
        };
        match self.items.insert(name.clone(), evidence) {
            None => Ok(()),
            Some(_) => Err(E::custom(format!("`{name}` is given twice"))),
        }
    }

    /// A report holds much that is no result, such as dates and its own settings.
    fn evidence(&self, name: &str, value: Value) -> Result<Option<Evidence>, String> {
        let is_listed = self.problem.checks().map(|checks| checks.iter().any(|it| it == name));
        let is_reading = self.problem.reading(name).is_some();
        Ok(match value {
            Value::String(text) if is_reading => Some(reading(&text, name, self.problem)?),
            other if is_reading => Some(reading(&other.to_string(), name, self.problem)?),
            Value::Bool(_) if is_listed == Some(false) && self.depth > 1 => None,
            Value::Bool(passed) => Some(if passed { Evidence::Passed } else { Evidence::Failed }),
            Value::Null => None,
            _ if is_listed == Some(true) => {
                return Err(format!("the check `{name}` must be true, false or null"));
            }
            Value::Number(number) if may_keep(name, self.problem) && !self.is_in_array => {
                number.as_f64().map(Evidence::Value)
            }
            _ => None,
        })
    }
}

impl<'de> DeserializeSeed<'de> for Node<'_> {
    type Value = ();

    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> Result<(), D::Error> {
        deserializer.deserialize_any(self)
    }
}

// A `Value` would keep only the last of two equal keys, which could hide a failure.
impl<'de> Visitor<'de> for Node<'_> {
    type Value = ();

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("JSON")
    }

    fn visit_map<A: MapAccess<'de>>(mut self, mut map: A) -> Result<(), A::Error> {
        while let Some(key) = map.next_key::<String>()? {
            map.next_value_seed(self.child(&key, false)?)?;
        }
        Ok(())
    }

    fn visit_seq<A: SeqAccess<'de>>(mut self, mut list: A) -> Result<(), A::Error> {
        let mut index = 0;
        while list.next_element_seed(self.child(&index.to_string(), true)?)?.is_some() {
            index += 1;
        }
        Ok(())
    }

    fn visit_bool<E: de::Error>(self, value: bool) -> Result<(), E> {
        self.leaf(value)
    }

    fn visit_i64<E: de::Error>(self, value: i64) -> Result<(), E> {
        self.leaf(value)
    }

    fn visit_u64<E: de::Error>(self, value: u64) -> Result<(), E> {
        self.leaf(value)
    }

    fn visit_f64<E: de::Error>(self, value: f64) -> Result<(), E> {
        self.leaf(value)
    }

    fn visit_str<E: de::Error>(self, value: &str) -> Result<(), E> {
        self.leaf(value)
    }

    fn visit_unit<E: de::Error>(self) -> Result<(), E> {
        self.leaf(Value::Null)
    }
}
