//! The cover proof, which works under any oracle, in few dimensions: the regions in which checks
//! are certain to fail leave no gap.

use unknown_lp_model::Domain;
use unknown_lp_worst_case::{Cover, Coverage};

use super::{is_delicate, verified};
use crate::acquire::gaps;
use crate::coordinates::Position;
use crate::turn::{Guess, Move, Turn};
use unknown_lp_surrogate::Models;

/// The most dimensions in which a cover is tried, and the most with a tolerance near the limit of
/// doubles. Each one more costs about five times the cells.
const MAX_DIMENSION: usize = 6;
const MAX_DELICATE_DIMENSION: usize = 3;
/// Trials, for each dimension squared, after which a search is taken to have failed.
const PATIENCE: usize = 60;
/// A failed cover is tried again when the trials have grown by one part in so many. Sooner wastes time.
const RETRY: usize = 3;

#[derive(Debug, Default)]
pub(crate) struct CoverProver {
    state: State,
    /// Whether the other methods have had a turn since the solver was started.
    has_waited: bool,
}

#[derive(Debug, Default)]
enum State {
    #[default]
    NotStarted,
    /// It starts again when the bound moves.
    Growing { bound: Option<f64>, cover: Box<Cover> },
    /// It is started afresh, among larger hulls, once there are so many trials.
    Failed { retry_at: usize },
    /// The allowed region has too many corners.
    Impossible,
}

impl CoverProver {
    /// Whether a cover may still be built.
    pub(crate) fn is_within_reach(&self, domain: &Domain) -> bool {
        let most =
            if is_delicate(domain.problem()) { MAX_DELICATE_DIMENSION } else { MAX_DIMENSION };
        domain.dimension() <= most
            && matches!(self.state, State::NotStarted | State::Growing { .. })
    }

    /// Whether the trials so far are enough to make a cover's work worth starting: both grow
    /// about threefold with each dimension.
    pub(crate) fn is_worth_starting(&self, turn: &Turn) -> bool {
        self.is_within_reach(turn.domain())
            && turn.transcript.trials().len() >= 2 * 3usize.pow(turn.dimension() as u32)
    }

    /// A cover always ends, so in a long run it gets half of the trials. It never gets the first turn,
    /// since after a large import it is slow to start, and the other methods may end the run at once.
    pub(crate) fn is_overdue(&mut self, turn: &mut Turn) -> bool {
        let trials = turn.transcript.trials().len();
        if matches!(self.state, State::Failed { retry_at } if trials >= retry_at) {
            self.state = State::NotStarted;
        }
        let has_waited = std::mem::replace(&mut self.has_waited, true);
        has_waited && trials > PATIENCE * turn.dimension().pow(2) && turn.random.chance(0.5)
    }

    /// The proof if the cover is complete, or else a trial in the gap that it has met.
    pub(crate) fn advance(&mut self, models: &mut Models, turn: &mut Turn) -> Option<Move> {
        // A cover knows nothing of the box that a margin asks for.
        if !self.is_within_reach(turn.domain()) || turn.claim.and(turn.problem().margin()).is_some()
        {
            return None;
        }
        models.hulls.update(turn.transcript);
        let proved = match self.started(turn)?.advance(turn.transcript, &models.hulls) {
            Coverage::Gap(position) => {
                let widened = gaps::widen(&models.hulls, Position(position.clone()), turn);
                return turn
                    .trial(&widened.map_or(Guess::exactly(Position(position)), Guess::from));
            }
            Coverage::Complete(steps) => verified(turn.transcript, turn.bound(), steps),
            _ => None,
        };
        if proved.is_none() {
            let trials = turn.transcript.trials().len();
            self.state = State::Failed { retry_at: trials + trials / RETRY };
        }
        proved.map(Move::Proved)
    }

    fn started(&mut self, turn: &Turn) -> Option<&mut Cover> {
        if !matches!(self.state, State::Growing { bound, .. } if bound == turn.bound()) {
            let growing = |cover| State::Growing { bound: turn.bound(), cover: Box::new(cover) };
            self.state = Cover::new(turn.domain(), turn.bound()).map_or(State::Impossible, growing);
        }
        if let State::Growing { cover, .. } = &mut self.state { Some(cover) } else { None }
    }
}
