//! What to do next, as far as that is a change to the problem. A front end adds its own options.

use unknown_lp_model::{Transcript, Variable};
use unknown_lp_proof::Proved;
use unknown_lp_search::{Reason, Session};

use super::point::allowed_values;

/// The most variables that are named as ones to widen.
const NAMED: usize = 6;

pub(super) const IF_NOT_LINEAR: &str = "If a check may not be linear, add `curved = true` to the \
    problem; if its answers vary, `noisy = true`. A journal's answers are kept.\n\
    If every check is linear, say so with `curved = false`.";

pub(super) const IF_A_CHECK_CHANGES: &str =
    "A changed check makes its old answers untrue, so then start a new journal.";

pub(super) const AFTER_REFUTATION: &str = "Linear checks would not let it pass, so a better point \
    may exist. To look for one, add `curved = true` or `noisy = true` to the problem.";

pub(super) fn after_conflict(check: &str) -> String {
    format!(
        "There are three ways on, and a journal's other answers are kept in each:\n  \
         If one of these answers is wrong, withdraw it with `undo`.\n  \
         If `{check}` may be curved or two-sided, add `curved = true` to the problem.\n  \
         If the same setting can get different answers, add `noisy = true`.\n\
         Check too that `oracle` says truly which failed checks are named, and that `{check}` has not\n\
         been changed since its first answer."
    )
}

pub(super) fn to_make_room(proof: &Proved, transcript: &Transcript) -> String {
    let ranges = ranges(transcript.problem().variables());
    match never_passed(proof, transcript) {
        _ if proof.checks().is_empty() => {
            format!("To go on, loosen `known`, or widen a range: {ranges}.")
        }
        Some(check) => format!(
            "`{check}` failed in every trial, so it may pass only beyond the ranges. Relax it, or widen one: {ranges}."
        ),
        None => format!("To go on, relax one of those checks, or widen a range: {ranges}."),
    }
}

pub(super) fn to_do_better(proof: &Proved) -> &'static str {
    if proof.checks().is_empty() {
        "To do better, widen a range or loosen `known`."
    } else {
        "To do better, relax one of those checks or widen a range. For a closer bound, lower `gap`."
    }
}

pub(super) fn after_stop(reason: &Reason, session: &Session) -> Option<String> {
    let has_passed = session.best_point().is_some();
    Some(match reason {
        Reason::Target => "To go on, set a harder `target`, or none.".into(),
        Reason::Stalled => {
            let patience = session.problem().patience(has_passed);
            let other_way = if has_passed { "" } else { ", relax a check, or change the ranges" };
            format!("To search for longer, set `patience` above {patience}{other_way}.")
        }
        Reason::Precision(_) => {
            "To go on, raise `tolerance`, or narrow the ranges to where a pass is likely.".into()
        }
        _ => return None,
    })
}

/// A check of the proof that every trial has failed.
fn never_passed<'a>(proof: &Proved, transcript: &'a Transcript) -> Option<&'a String> {
    let always_fails =
        |check: &usize| transcript.trials().iter().all(|t| t.failed().contains(check));
    let checks = transcript.trials().first()?.failed().iter().copied().filter(always_fails);
    checks.map(|check| &transcript.checks()[check]).find(|name| proof.checks().contains(name))
}

fn ranges(variables: &[Variable]) -> String {
    let mut ranges: Vec<String> = variables.iter().take(NAMED).map(allowed_values).collect();
    if variables.len() > NAMED {
        ranges.push(format!("or one of {} more", variables.len() - NAMED));
    }
    ranges.join("; ")
}
