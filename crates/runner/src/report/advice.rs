//! What to do next, as far as that is a change to the problem. A front end adds its own options.

use std::fmt;

use unknown_lp_model::{Transcript, Variable};
use unknown_lp_proof::Proved;
use unknown_lp_search::{Reason, Verdict};

use super::point::allowed_values;

/// The most variables that are named as ones to widen.
const NAMED: usize = 6;

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Advice {
    /// A proof takes the checks as linear, and nobody has vouched for that.
    IfNotLinear,
    AfterRefutation,
    AfterConflict {
        check: String,
    },
    /// Nothing passes within these ranges, whatever the checks are.
    LoosenKnown {
        ranges: String,
    },
    /// Nothing passes within these ranges. One check may have failed in every trial.
    Relax {
        ranges: String,
        never_passed: Option<String>,
        /// Whether the checks in the way are all limits, which can change without a new journal.
        are_limits: bool,
    },
    DoBetter {
        rests_on_checks: bool,
    },
    HarderTarget,
    MorePatience {
        patience: usize,
        has_passed: bool,
    },
    CoarserTolerance,
}

impl Advice {
    pub(super) fn after(
        verdict: &Verdict,
        is_conditional: bool,
        transcript: &Transcript,
    ) -> Vec<Self> {
        let (problem, has_passed) = (transcript.problem(), verdict.point().is_some());
        let ranges = ranges(problem.variables());
        let way_on = match verdict {
            Verdict::Inconsistent { check, .. } => Self::AfterConflict { check: check.clone() },
            Verdict::Optimal { proof, .. } => {
                Self::DoBetter { rests_on_checks: !proof.checks().is_empty() }
            }
            Verdict::Infeasible(proof) if proof.checks().is_empty() => Self::LoosenKnown { ranges },
            Verdict::Infeasible(proof) => {
                let are_limits =
                    proof.checks().iter().all(|check| problem.is_judged_by_value(check));
                Self::Relax {
                    ranges,
                    never_passed: never_passed(proof, transcript).cloned(),
                    are_limits,
                }
            }
            // A window's own shortfall says what to change.
            Verdict::Feasible { window: Some(_), .. } if problem.measured().is_none() => {
                return Vec::new();
            }
            Verdict::Feasible { reason: Some(reason), .. } | Verdict::Undecided { reason, .. } => {
                match reason {
                    Reason::Target => Self::HarderTarget,
                    Reason::Stalled => {
                        Self::MorePatience { patience: problem.patience(has_passed), has_passed }
                    }
                    Reason::Precision(_) => Self::CoarserTolerance,
                    _ => return Vec::new(),
                }
            }
            _ => return Vec::new(),
        };
        is_conditional.then_some(Self::IfNotLinear).into_iter().chain([way_on]).collect()
    }
}

impl fmt::Display for Advice {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::IfNotLinear => f.write_str(
                "If a check may not be linear, add `curved = true` to the problem; if its answers vary, \
                 `noisy = true`. A journal's answers are kept.\n\
                 If every check is linear, say so with `curved = false`.",
            ),
            Self::AfterRefutation => f.write_str(
                "Linear checks would not let it pass, so a better point may exist. To look for one, add \
                 `curved = true` or `noisy = true` to the problem.",
            ),
            Self::AfterConflict { check } => write!(
                f,
                "There are three ways on, and a journal's other answers are kept in each:\n  \
                 If one of these answers is wrong, withdraw it with `undo`.\n  \
                 If `{check}` may be curved or two-sided, add `curved = true` to the problem.\n  \
                 If the same setting can get different answers, add `noisy = true`.\n\
                 Check too that `oracle` says truly which failed checks are named, and that `{check}` has not\n\
                 been changed since its first answer."
            ),
            Self::LoosenKnown { ranges } => write!(f, "To go on, loosen `known`, or widen a range: {ranges}."),
            Self::Relax { ranges, never_passed, are_limits } => {
                match never_passed {
                    Some(check) => writeln!(
                        f,
                        "`{check}` failed in every trial, so it may pass only beyond the ranges. Relax it, or widen one: {ranges}."
                    )?,
                    None => writeln!(f, "To go on, relax one of those checks, or widen a range: {ranges}.")?,
                }
                f.write_str(if *are_limits {
                    "A journal keeps its readings when a limit changes, and judges them again."
                } else {
                    "A changed check makes its old answers untrue, so then start a new journal."
                })
            }
            Self::DoBetter { rests_on_checks: true } => f.write_str(
                "To do better, relax one of those checks or widen a range. For a closer bound, lower `gap`.",
            ),
            Self::DoBetter { .. } => f.write_str("To do better, widen a range or loosen `known`."),
            Self::HarderTarget => f.write_str("To go on, set a harder `target`, or none."),
            Self::MorePatience { patience, has_passed } => {
                let other_way = if *has_passed { "" } else { ", relax a check, or change the ranges" };
                write!(f, "To search for longer, set `patience` above {patience}{other_way}.")
            }
            Self::CoarserTolerance => {
                f.write_str("To go on, raise `tolerance`, or narrow the ranges to where a pass is likely.")
            }
        }
    }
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
