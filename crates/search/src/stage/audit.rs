//! A last search for a pass, before a proof that assumes linear checks is reported.
//!
//! Nobody has vouched that the checks are linear. If one is curved, trials that are chosen as if it
//! were will often pass where the proof says that none can, or get answers that no plane gives.

use unknown_lp_curved::suggest;
use unknown_lp_surrogate::Models;

use super::Stage;
use crate::coordinates::Point;
use crate::findings::Findings;
use crate::turn::{Move, Turn};

/// The most trials in an audit. More expose smaller curved regions, and delay every true proof.
const MAX_TRIALS: usize = 60;

pub(super) struct Auditor;

impl Stage for Auditor {
    fn propose(
        &mut self,
        turn: &mut Turn,
        models: &mut Models,
        findings: &mut Findings,
    ) -> Option<Move> {
        let (bound, audit) = (findings.proof.as_ref()?.bound(), findings.audit.as_mut()?);
        if audit.trials + turn.open.len() < MAX_TRIALS {
            let (model, open) = (models.all_curved.updated(turn.transcript), turn.open_values());
            if let Some(point) = suggest(model, turn.transcript, &open, bound, &mut turn.random) {
                return Some(Move::Try(Point(point)));
            }
        }
        audit.is_over = turn.open.is_empty();
        Some(turn.after_open_trials(Move::Done))
    }
}
