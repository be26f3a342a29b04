//! The solver behind a session.

use unknown_lp_model::{Domain, Transcript};

use crate::auto::Auto;
use crate::moves::Move;
use crate::paper::Replay;
use crate::{Note, Options, Solver};

pub(crate) enum Engine {
    Auto(Box<Auto>),
    Paper(Replay),
}

impl Engine {
    pub(crate) fn new(domain: &Domain, options: &Options) -> Self {
        match options.solver {
            Solver::Auto => Self::Auto(Box::new(Auto::new(domain, options))),
            _ => Self::Paper(Replay::start(domain.clone(), options.clone())),
        }
    }

    /// The next move, given the points in flight and the index of the best pass.
    pub(crate) fn next(
        &mut self,
        transcript: &Transcript,
        open: &[&[f64]],
        best: Option<usize>,
    ) -> Move {
        match self {
            Self::Auto(auto) => auto.next(transcript, open, best),
            Self::Paper(replay) => replay.next(transcript, open),
        }
    }

    pub(crate) fn notes(&self) -> &[Note] {
        match self {
            Self::Auto(auto) => auto.notes(),
            Self::Paper(replay) => replay.notes(),
        }
    }
}
