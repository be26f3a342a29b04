//! What an old outcome still says after names have moved between checks and readings.

use unknown_lp_model::{Answer, Evidence, OracleKind, Outcome, Problem};

/// An outcome that was given under one problem, without what a later one would take amiss.
pub(super) fn carried(old: &Outcome, then: &Problem, now: &Problem) -> Outcome {
    if *old == Outcome::Skipped || !(then.takes_readings() || now.takes_readings()) {
        return old.clone();
    }
    let is_listed = |name: &String| now.checks().is_some_and(|checks| checks.contains(name));
    let mut items = old.items().clone();
    items.extend(then.measured().map(String::from).zip(old.measured().map(Evidence::Value)));
    // A verdict on what is now a reading was against a limit that nobody wrote down.
    items.retain(|name, evidence| {
        if evidence.is_reading() { !is_listed(name) } else { !now.is_judged_by_value(name) }
    });
    let named = old.rest().map_or(&[][..], Answer::failed);
    items.extend(named.iter().filter_map(|name| as_a_reading(name, now)));
    let is_still_a_check =
        |name: &&String| !now.is_judged_by_value(name) && as_a_reading(name, now).is_none();
    let failed: Vec<&String> = named.iter().filter(is_still_a_check).collect();
    // Only under `all` does a failure that is struck out leave the others known.
    let has_answer =
        old.rest().is_some() && (now.oracle() == OracleKind::All || failed.len() == named.len());
    let answer = has_answer.then(|| Answer::from_failed(failed));
    Outcome::from_parts(items, answer, None).whole_if(old.is_whole())
}

/// Before a problem had limits, `fail weak=3.5` named a check. It now gives a reading.
fn as_a_reading(name: &str, now: &Problem) -> Option<(String, Evidence)> {
    let (reading, value) =
        name.split_once('=').filter(|(reading, _)| now.reading(reading).is_some())?;
    Some((reading.into(), unknown_lp_text::reply::reading(value, reading, now).ok()?))
}
