//! What an old answer still says after the problem has changed.
//!
//! An answer speaks of checks that it does not name: under `all`, `fail a` says that every other
//! check passed. That is not true of a check that the checker did not run yet.

use std::collections::{BTreeMap, HashMap, HashSet};

use unknown_lp_model::{Answer, Evidence, OracleKind, Outcome, Problem};

/// How the problem differs between the time of an answer and now.
pub(super) struct Change<'a> {
    before: &'a Problem,
    now: &'a Problem,
    /// The checks that the checker ran then, as far as any list says, and the place of each.
    then: &'a [String],
    places_then: HashMap<&'a String, usize>,
    /// Whether names were held to that list, so that none can be a misspelling.
    was_listed: bool,
    still_listed: HashSet<&'a String>,
    has_new_check: bool,
    is_same_measure: bool,
}

impl<'a> Change<'a> {
    /// The change from each of some problems to the last. Listing checks for the first time adds none.
    pub(super) fn from_each(problems: &[&'a Problem]) -> Vec<Self> {
        let (mut changes, mut then) = (Vec::new(), &[][..]);
        for problem in problems.iter().rev() {
            let now = problems[problems.len() - 1];
            // Beside limits, a checker that lists no check may well have none.
            let unlisted = if problem.ends().is_empty() { then } else { &[] };
            then = problem.checks().unwrap_or(unlisted);
            let places_then: HashMap<_, _> = then.iter().zip(0..).collect();
            let still_listed: HashSet<_> = now.checks().unwrap_or_default().iter().collect();
            changes.push(Self {
                has_new_check: still_listed.iter().any(|name| !places_then.contains_key(name)),
                was_listed: problem.checks().is_some(),
                is_same_measure: problem.measured() == now.measured(),
                before: problem,
                now,
                then,
                places_then,
                still_listed,
            });
        }
        changes.reverse();
        changes
    }

    /// All that an old outcome says of today's checks. A value of another measure says nothing.
    pub(super) fn carry_over(&self, old: &Outcome) -> Outcome {
        let old = &super::readings::carried(old, self.before, self.now);
        let is_same_list = self.was_listed && self.now.checks() == Some(self.then);
        let carried = if is_same_list || self.now.checks().is_none() || *old == Outcome::Skipped {
            old.clone()
        } else {
            let has_no_marks = old.items().values().all(|evidence| evidence.is_reading());
            let whole = old
                .rest()
                .filter(|_| has_no_marks)
                .and_then(|answer| self.whole_answer(answer.failed()));
            whole.map_or_else(
                || self.itemised(old),
                |answer| Outcome::from_parts(old.items().clone(), Some(answer), None),
            )
        };
        carried.with_measured(old.measured().filter(|_| self.is_same_measure))
    }

    /// The answer that the checker would give now, if the old names settle that.
    fn whole_answer(&self, failed: &[String]) -> Option<Answer> {
        // A name that was not on the list of its own time is damage, which the session reports.
        if self.was_listed && !failed.iter().all(|name| self.places_then.contains_key(name)) {
            return Some(Answer::from_failed(failed));
        }
        let kept: Vec<_> = failed.iter().filter(|name| self.still_listed.contains(name)).collect();
        let is_whole = kept.len() == failed.len();
        let holds = match (self.now.oracle(), failed.first()) {
            (OracleKind::All, _) => !self.has_new_check && (is_whole || self.was_listed),
            (OracleKind::Any, Some(_)) => is_whole,
            (OracleKind::First, Some(name)) => {
                is_whole && were_run_before(name, self.then, self.now.checks()?)
            }
            _ => is_whole && !self.has_new_check,
        };
        holds.then(|| Answer::from_failed(kept))
    }

    fn itemised(&self, old: &Outcome) -> Outcome {
        let named = old.rest().map(Answer::failed);
        let has_passed = |place: usize| match (named, self.now.oracle()) {
            (Some([]), _) => true,
            // A name that was never listed may be a misspelling of any check.
            (Some(names), OracleKind::All) => {
                names.iter().all(|it| self.places_then.contains_key(it))
            }
            (Some([name]), OracleKind::First) => {
                self.places_then.get(name).is_some_and(|&stop| place < stop)
            }
            _ => false,
        };
        let evidence = |name: &String| match (old.items().get(name), self.places_then.get(name)) {
            (Some(own), _) if !own.is_reading() => *own,
            _ if named.is_some_and(|names| names.contains(name)) => Evidence::Failed,
            (_, Some(&place)) if has_passed(place) => Evidence::Passed,
            _ => Evidence::NotRun,
        };
        let mut items: BTreeMap<_, _> = old.items().clone();
        items.retain(|_, evidence| evidence.is_reading());
        items.extend(self.still_listed.iter().map(|&name| (name.clone(), evidence(name))));
        Outcome::itemised(items)
    }
}

/// Whether every check that now comes before `name` did so then, and in the same order.
fn were_run_before(name: &String, then: &[String], now: &[String]) -> bool {
    let mut earlier_then = then.iter().take_while(|check| *check != name);
    let mut earlier_now = now.iter().take_while(|check| *check != name);
    earlier_now.all(|check| earlier_then.any(|old| old == check))
}
