//! What a solver is asked, and what it says to its session.

use unknown_lp_model::Transcript;
use unknown_lp_proof::Proved;

use crate::Reason;
use crate::coordinates::Point;

/// Where a run stands when a solver is asked for a move.
#[derive(Clone, Copy)]
pub(crate) struct Situation<'a> {
    pub(crate) transcript: &'a Transcript,
    /// The trials in flight.
    pub(crate) open: &'a [Point],
    /// The objective of the best pass, if there are both.
    pub(crate) to_beat: Option<f64>,
}

/// What a solver wants next.
#[derive(Clone, Debug)]
pub(crate) enum Move {
    Try(Point),
    /// Nothing is worth trying before an open trial is answered.
    Wait,
    Proved(Proved),
    /// The window is as good as it will get.
    Centred,
    Stuck(Reason),
}

impl Situation<'_> {
    /// The trials so far, whether answered, skipped or open.
    pub(crate) fn count(&self) -> usize {
        self.transcript.trials().len() + self.transcript.skipped().len() + self.open.len()
    }

    pub(crate) fn open_points(&self) -> Vec<&[f64]> {
        self.open.iter().map(|point| point.0.as_slice()).collect()
    }
}

impl Move {
    pub(crate) fn out_of_precision(cause: &str) -> Self {
        Self::Stuck(Reason::Precision(cause.into()))
    }
}
