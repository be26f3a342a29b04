//! A last search for a counterexample, before a proof that assumes linear checks is reported.
//!
//! Nobody has vouched that the checks are linear. If one is curved, trials that are chosen as if it
//! were will often pass where the proof says that none can, fail inside its window, or get answers that no plane gives.

use unknown_lp_curved::suggest;
use unknown_lp_surrogate::Models;

use super::{Stage, window};
use crate::coordinates::Point;
use crate::findings::{Audit, Findings};
use crate::turn::{Move, Turn};

/// The most trials in an audit. More expose smaller curved regions, and delay every true proof.
const MAX_TRIALS: usize = 60;
/// So many of them, for each dimension, are inside a window.
const IN_A_WINDOW: usize = 4;

pub(super) struct Auditor;

impl Stage for Auditor {
    fn propose(
        &mut self,
        turn: &mut Turn,
        models: &mut Models,
        findings: &mut Findings,
    ) -> Option<Move> {
        let audit = findings.audit.filter(|_| findings.is_auditing())?;
        let count = audit.trials - audit.earlier + turn.open.len();
        if let Some(found) = findings
            .window
            .as_ref()
            .filter(|_| count < MAX_TRIALS.min(IN_A_WINDOW * turn.dimension()))
            && let Some(point) = window::likeliest_flaw(&found.window, models, turn)
        {
            return Some(Move::Try(point));
        }
        if let Some(bound) = findings.proof.as_ref().map(|proof| proof.bound())
            && audit.trials + turn.open.len() < MAX_TRIALS
        {
            let (model, open) = (models.all_curved.updated(turn.transcript), turn.open_values());
            if let Some(point) = suggest(model, turn.transcript, &open, bound, &mut turn.random) {
                return Some(Move::Try(Point(point)));
            }
        }
        findings.audit = Some(Audit { is_over: turn.open.is_empty(), ..audit });
        Some(turn.after_open_trials(Move::Done))
    }
}
