//! A reply that gives readings: `NAME=VALUE` words, after any `pass` or `fail`.

use std::collections::BTreeMap;

use unknown_lp_model::{Answer, Evidence, Outcome, Problem};

use super::{Line, as_listed, read_plain, split_value};
use crate::names::{is_separator, phrase_at_start};
use crate::{composed, number_text, quoted};

pub(super) fn read(line: &str, problem: &Problem) -> Line {
    let (rest, pairs) = take_pairs(line);
    let answer = match read_plain(&rest) {
        _ if matches!(read_plain(line), Line::Error(_) | Line::Nothing) => return read_plain(line),
        Line::Nothing => None,
        Line::Outcome(outcome) => outcome.answer().cloned(),
        _ => return Line::Unreadable,
    };
    let (mut items, mut names) = (BTreeMap::new(), Vec::new());
    for (written, text) in pairs {
        let name =
            spelling(&phrase_at_start(written).map_or(written.into(), |(name, _)| name), problem);
        match reading(text, &name, problem) {
            Ok(evidence) if items.insert(name.clone(), evidence).is_none() => {}
            Ok(_) => return Line::BadValue(format!("the reading `{name}` is given twice")),
            Err(cause) if problem.reading(&name).is_some() => return Line::BadValue(cause),
            // The name of a check may hold an `=`.
            Err(_) if matches!(answer, Some(Answer::Fail(_))) => {
                names.push(format!("{written}={text}"))
            }
            Err(cause) if answer.is_some() || !items.is_empty() => return Line::BadValue(cause),
            Err(_) => return Line::Unreadable,
        }
    }
    let answer = match answer {
        Some(Answer::Fail(named)) => as_listed(Answer::Fail([named, names].concat()), problem),
        _ => Answer::Pass,
    };
    Line::Outcome(Outcome::from_parts(items, Some(answer), None))
}

/// An outcome in which some readings or checks are still to come.
pub fn with_pending(
    mut outcome: Outcome,
    names: &[&str],
    problem: &Problem,
) -> Result<Outcome, String> {
    for name in names.iter().map(|name| spelling(name, problem)) {
        let is_named = outcome.rest().is_some_and(|rest| rest.failed().contains(&name));
        if is_named || outcome.items().contains_key(&name) || outcome == Outcome::Skipped {
            return Err(format!("`{name}` cannot be pending, as the answer gives its result"));
        }
        outcome = outcome.with(name, Evidence::NotRun);
    }
    Ok(outcome)
}

/// What some text says of a reading: a number, a bound on it, or that it could not be taken.
pub fn reading(text: &str, name: &str, problem: &Problem) -> Result<Evidence, String> {
    let unit = problem.unit_of(name);
    let number = |text: &str| {
        let digits = unit.and_then(|unit| text.strip_suffix(unit)).unwrap_or(text);
        digits.trim().replace('\u{2212}', "-").parse().ok().filter(|value: &f64| value.is_finite())
    };
    evidence(text, number).ok_or_else(|| {
        format!(
            "the reading `{name}` must be a finite number such as 1.5, a bound such as <0.1 or >120, or `none`; not {}",
            quoted(text)
        )
    })
}

/// The same, with numbers read in a given way.
pub fn evidence(text: &str, number: impl Fn(&str) -> Option<f64>) -> Option<Evidence> {
    let text = text.trim();
    let word = text.trim_start_matches(['-', '+']).to_ascii_lowercase();
    match (text.strip_prefix('<'), text.strip_prefix('>')) {
        _ if ["none", "nan", "null"].contains(&word.as_str()) => Some(Evidence::NotTaken),
        (Some(bound), _) => number(bound.trim()).map(Evidence::Below),
        (_, Some(bound)) => number(bound.trim()).map(Evidence::Above),
        _ => number(text).map(Evidence::Value),
    }
}

/// A reading's name as the problem spells it, if only letter case or the encoding of accents differs.
pub(crate) fn spelling(written: &str, problem: &Problem) -> String {
    let is_exact = problem.reading(written).is_some()
        || problem.checks().is_some_and(|checks| checks.iter().any(|it| it == written));
    let plain = |name: &str| composed(name).to_lowercase();
    let mut alike =
        problem.readings().iter().filter(|name| !is_exact && plain(name) == plain(written));
    match (alike.next(), alike.next()) {
        (Some(name), None) => name.clone(),
        _ => written.into(),
    }
}

/// A line without its words of the form `NAME=VALUE`, and those. Spaces may stand around the `=`.
fn take_pairs(mut line: &str) -> (String, Vec<(&str, &str)>) {
    let (mut rest, mut pairs) = (Vec::new(), Vec::new());
    loop {
        line = line.trim_start_matches(|c| is_separator(c) || c == '\u{feff}');
        let end = line.char_indices().skip(1).find(|&(_, c)| is_separator(c) || c == '=');
        let end = phrase_at_start(line).map(|(_, length)| length).or(end.map(|(at, _)| at));
        let (word, after) = line.split_at(end.unwrap_or(line.len()));
        if word.is_empty() {
            return (rest.join(" "), pairs);
        }
        line = match after.trim_start().strip_prefix('=').map(split_value) {
            // In `gain= power=1`, the value of `gain` is missing.
            Some((value, _)) if value.contains('=') && after.trim_start()[1..].starts_with(' ') => {
                pairs.push((word, ""));
                &after.trim_start()[1..]
            }
            Some((value, after)) => {
                pairs.push((word, value));
                after
            }
            None => {
                rest.push(word);
                after
            }
        };
    }
}

/// Evidence as a reply gives it after `NAME=`, or in a word if it is no reading.
pub fn evidence_text(evidence: Evidence) -> String {
    match evidence {
        Evidence::Value(value) => number_text(value),
        Evidence::Below(bound) => format!("<{}", number_text(bound)),
        Evidence::Above(bound) => format!(">{}", number_text(bound)),
        Evidence::NotTaken => "none".into(),
        Evidence::Passed => "passed".into(),
        Evidence::Failed => "failed".into(),
        _ => "unknown".into(),
    }
}
