//! A last search for a pass, before a proof that assumes linear checks is reported.
//!
//! Nobody has vouched that the checks are linear. If one is curved, trials that are chosen as if it
//! were will often pass where the proof says that none can, or get answers that no plane gives.

use unknown_lp_curved::Beliefs;
use unknown_lp_model::Transcript;
use unknown_lp_numbers::Random;
use unknown_lp_proof::Proved;

use crate::consistency::Consistency;
use crate::coordinates::Point;
use crate::moves::{Move, Situation};
use crate::progress::Progress;

/// The most trials in an audit. More expose smaller curved regions, and delay every true proof.
const MAX_TRIALS: usize = 60;

pub(crate) struct Audit {
    beliefs: Beliefs,
    /// Its finished trials, and those of any earlier audit in the run.
    pub(crate) trials: usize,
    /// The objective that a pass must beat to speak against a bound.
    to_beat: Option<f64>,
    pub(crate) is_over: bool,
    /// Whether a trial has passed where the proof says that none can.
    pub(crate) has_refuted: bool,
}

impl Audit {
    pub(crate) fn new(proof: &Proved, transcript: &Transcript, trials: usize) -> Self {
        Self {
            beliefs: Beliefs::doubting_planes(transcript.domain()),
            trials,
            to_beat: proof.bound(),
            is_over: false,
            has_refuted: false,
        }
    }

    /// Counts the latest trial. A pass beyond the claim refutes it only if no plane explains
    /// that pass, since a region too thin for a ball may pass too.
    pub(crate) fn record(
        &mut self,
        progress: &Progress,
        consistency: &mut Consistency,
        transcript: &Transcript,
    ) {
        self.trials += 1;
        let Some(best) = progress.best() else { return };
        let is_beyond = match (best.objective, self.to_beat, transcript.problem().sense()) {
            (Some(best), Some(bound), Some(sense)) => sense * (best - bound) > 0.0,
            _ => true,
        };
        let is_latest = transcript.trials().last().is_some_and(|last| last.point() == best.point);
        self.has_refuted |= is_beyond && is_latest && consistency.test(transcript).is_some();
    }

    /// The next trial, or a wait for the open ones. There is neither once it is over.
    pub(crate) fn next(&mut self, situation: Situation, seed: u64) -> Option<Move> {
        if !self.is_over && self.trials + situation.open.len() < MAX_TRIALS {
            self.beliefs.update(situation.transcript);
            let (open, mut random) =
                (situation.open_points(), Random::stream(seed, situation.count() as u64));
            let point =
                self.beliefs.suggest(situation.transcript, &open, self.to_beat, &mut random);
            if let Some(point) = point {
                return Some(Move::Try(Point(point)));
            }
        }
        self.is_over |= situation.open.is_empty();
        (!self.is_over).then_some(Move::Wait)
    }
}
