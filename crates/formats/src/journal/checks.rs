//! What an old answer still says after the list of checks has changed.
//!
//! An answer speaks of checks that it does not name: under `all`, `fail a` says that every other
//! check passed. That is not true of a check that the checker did not run yet.

use std::collections::HashSet;

use unknown_lp_model::{OracleKind, Problem};

/// How the list of checks differs between the time of an answer and now.
pub(super) struct Change<'a> {
    oracle: OracleKind,
    /// The checks that the checker ran then, as far as any list says.
    then: Option<&'a [String]>,
    /// Whether names were held to that list, so that none can be a misspelling.
    was_listed: bool,
    now: Option<&'a [String]>,
    still_listed: HashSet<&'a String>,
    has_new_check: bool,
}

impl<'a> Change<'a> {
    /// The change from each of a journal's problems. Listing checks for the first time adds none.
    pub(super) fn from_each(problems: &[&'a Problem], now: &'a Problem) -> Vec<Self> {
        let (mut changes, mut next_list) = (Vec::new(), now.checks());
        for problem in problems.iter().rev() {
            next_list = problem.checks().or(next_list);
            changes.push(Self::new(next_list, problem.checks().is_some(), now));
        }
        changes.reverse();
        changes
    }

    /// The names that the checker would give now, if the old ones settle that.
    pub(super) fn carry_over(&self, failed: &[String]) -> Option<Vec<String>> {
        let (Some(then), Some(now)) = (self.then, self.now) else { return Some(failed.to_vec()) };
        let kept: Vec<String> =
            failed.iter().filter(|name| self.still_listed.contains(name)).cloned().collect();
        let is_whole = kept.len() == failed.len();
        // A name that was not on the list of its own time is damage, which the session reports.
        if self.was_listed && !is_whole && !failed.iter().all(|name| then.contains(name)) {
            return Some(failed.to_vec());
        }
        let holds = match (self.oracle, failed.first()) {
            (OracleKind::All, _) => !self.has_new_check && (is_whole || self.was_listed),
            (OracleKind::Any, Some(_)) => is_whole,
            (OracleKind::First, Some(name)) => is_whole && were_run_before(name, then, now),
            _ => is_whole && !self.has_new_check,
        };
        holds.then_some(kept)
    }

    fn new(then: Option<&'a [String]>, was_listed: bool, now: &'a Problem) -> Self {
        let (oracle, now) = (now.oracle(), now.checks());
        let still_listed: HashSet<_> = now.unwrap_or_default().iter().collect();
        let common = then.unwrap_or_default().iter().filter(|name| still_listed.contains(name));
        let has_new_check = common.count() < still_listed.len();
        Self { oracle, then, was_listed, now, still_listed, has_new_check }
    }
}

/// Whether every check that now comes before `name` did so then, and in the same order.
fn were_run_before(name: &String, then: &[String], now: &[String]) -> bool {
    let mut earlier_then = then.iter().take_while(|check| *check != name);
    let mut earlier_now = now.iter().take_while(|check| *check != name);
    earlier_now.all(|check| earlier_then.any(|old| old == check))
}
