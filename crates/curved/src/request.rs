//! The run so far, as the choice of a trial needs it.

use unknown_lp_model::{Transcript, Trial};
use unknown_lp_surrogate::gp::Model;

use crate::space::Space;
use crate::trade_off::TradeOff;

/// What a trial is chosen from.
pub(crate) struct Request<'a> {
    pub(crate) model: &'a Model,
    pub(crate) space: Space<'a>,
    pub(crate) transcript: &'a Transcript,
    pub(crate) open: &'a [&'a [f64]],
    /// The trials that may yet pass, when their late results come.
    pub(crate) waiting: Vec<&'a [f64]>,
    pub(crate) trade_off: Option<TradeOff>,
}

impl<'a> Request<'a> {
    pub(crate) fn new(model: &'a Model, transcript: &'a Transcript, open: &'a [&'a [f64]]) -> Self {
        let waiting = transcript
            .trials()
            .iter()
            .filter(|trial| !trial.passed() && transcript.is_waiting(trial));
        let waiting = waiting.map(Trial::point).collect();
        Self {
            model,
            space: Space::new(transcript.domain()),
            transcript,
            open,
            waiting,
            trade_off: None,
        }
    }

    /// The trial to improve on.
    pub(crate) fn lead(&self) -> Option<&'a Trial> {
        let own = self.trade_off.as_ref().map(|it| &self.transcript.trials()[it.lead]);
        own.or_else(|| self.model.lead(self.transcript))
    }

    pub(crate) fn is_new(&self, point: &[f64]) -> bool {
        let transcript = self.transcript;
        let may_repeat = transcript.problem().is_noisy()
            && !transcript.skipped().iter().any(|skipped| skipped == point);
        (may_repeat || !transcript.has_tried(point)) && !self.open.contains(&point)
    }

    /// How many trials have been answered since the last pass, if there was one.
    pub(crate) fn misses_since_a_pass(&self) -> Option<usize> {
        self.transcript.trials().iter().rev().position(Trial::passed)
    }

    /// Whether some check has no reading.
    pub(crate) fn has_marks(&self) -> bool {
        self.transcript.marks().next().is_some()
    }

    /// How many trials have been answered since the one that is best so far.
    pub(crate) fn since_the_lead(&self) -> usize {
        let lead = self.model.lead(self.transcript).map(Trial::point);
        self.transcript
            .trials()
            .iter()
            .rev()
            .take_while(|trial| Some(trial.point()) != lead)
            .count()
    }
}
