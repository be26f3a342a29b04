//! The solver behind a session.

use unknown_lp_model::Domain;

use crate::auto::Auto;
use crate::moves::{Move, Situation};
use crate::paper::Replay;
use crate::region::Region;
use crate::{Note, Options, Solver};

pub(crate) enum Engine {
    Auto(Box<Auto>),
    Paper(Replay),
}

impl Engine {
    pub(crate) fn new(domain: &Domain, allowed: &Region, options: &Options) -> Self {
        match options.solver {
            Solver::Auto => Self::Auto(Box::new(Auto::new(allowed, options))),
            _ => Self::Paper(Replay::start(domain.clone(), options.clone())),
        }
    }

    pub(crate) fn next(&mut self, situation: Situation) -> Move {
        match self {
            Self::Auto(auto) => auto.next(situation),
            Self::Paper(replay) => replay.next(situation.transcript, &situation.open_points()),
        }
    }

    pub(crate) fn notes(&self) -> &[Note] {
        match self {
            Self::Auto(auto) => auto.notes(),
            Self::Paper(replay) => replay.notes(),
        }
    }
}
