//! The cover proof, which works under any oracle, in few dimensions: the regions in which checks
//! are certain to fail leave no gap.

use unknown_lp_model::Domain;
use unknown_lp_worst_case::{Cover, Coverage};

use super::{is_delicate, steps, verified};
use crate::coordinates::Position;
use crate::hunt::gaps;
use crate::knowledge::Knowledge;
use crate::moves::Move;
use crate::turn::{Guess, Turn};

/// The most dimensions in which a cover is tried: as a rule, and with a tolerance near the limit of
/// doubles. Each one more costs about five times the cells.
const MAX_DIMENSION: [usize; 2] = [6, 3];
/// Trials, for each dimension squared, after which a hunt is taken to have failed.
const PATIENCE: usize = 60;
/// A failed cover is tried again when the trials have grown by one part in so many. Sooner wastes time.
const RETRY: usize = 3;

/// A cover that is started when it is first needed, and again for each new bound.
#[derive(Debug, Default)]
pub(crate) struct Coverer {
    started: Option<(Option<f64>, Option<Cover>)>,
    /// Whether the other methods have had a turn since the solver was started.
    has_waited: bool,
    /// The number of trials at which a cover that has failed is started afresh, among larger hulls.
    retry_at: Option<usize>,
}

impl Coverer {
    /// Whether a cover may still be built.
    pub(crate) fn is_within_reach(&self, domain: &Domain) -> bool {
        domain.dimension() <= MAX_DIMENSION[usize::from(is_delicate(domain.problem()))]
            && !matches!(self.started, Some((_, None)))
    }

    /// Whether the trials so far are enough to make a cover's work worth starting: both grow
    /// about threefold with each dimension.
    pub(crate) fn is_worth_starting(&self, turn: &Turn) -> bool {
        self.is_within_reach(turn.domain())
            && turn.transcript.trials().len() >= 2 * 3usize.pow(turn.dimension() as u32)
    }
}

/// Whether the hunt has gone on for far longer than most do.
fn is_overdue(turn: &Turn) -> bool {
    turn.transcript.trials().len() > PATIENCE * turn.dimension().pow(2)
}

/// A cover always ends, so in a long run it gets half of the trials. It never gets the first turn,
/// since after a large import it is slow to start, and the other methods may end the run at once.
pub(crate) fn when_overdue(knowledge: &mut Knowledge, turn: &mut Turn) -> Option<Move> {
    let trials = turn.transcript.trials().len();
    if knowledge.cover.retry_at.take_if(|due| trials >= *due).is_some() {
        knowledge.cover.started = None;
    }
    let has_waited = std::mem::replace(&mut knowledge.cover.has_waited, true);
    if has_waited && is_overdue(turn) && turn.random.chance(0.5) {
        regardless(knowledge, turn)
    } else {
        None
    }
}

pub(crate) fn when_worth_starting(knowledge: &mut Knowledge, turn: &mut Turn) -> Option<Move> {
    if knowledge.cover.is_worth_starting(turn) { regardless(knowledge, turn) } else { None }
}

/// Where only some checks are planes, and no interval proof can be had, it shares the trials with
/// the hunt.
pub(crate) fn among_curves(knowledge: &mut Knowledge, turn: &mut Turn) -> Option<Move> {
    let is_wanted = super::may_end_among_curves(turn) && !super::shows_signs(turn);
    if is_wanted && turn.random.chance(0.3) { when_worth_starting(knowledge, turn) } else { None }
}

/// The proof if the cover is complete, or else a trial in the gap that it has met.
pub(crate) fn regardless(knowledge: &mut Knowledge, turn: &mut Turn) -> Option<Move> {
    if turn.problem().has_steps() {
        return steps::regardless(knowledge, turn);
    }
    let Knowledge { cover: coverer, hulls, .. } = knowledge;
    // A cover knows nothing of the box that a margin asks for.
    if !coverer.is_within_reach(turn.domain()) || turn.claim.and(turn.problem().margin()).is_some()
    {
        return None;
    }
    hulls.update(turn.transcript);
    let bound = turn.bound();
    coverer.started.take_if(|(claimed, _)| *claimed != bound);
    let (_, cover) =
        coverer.started.get_or_insert_with(|| (bound, Cover::new(turn.domain(), bound)));
    let proved = match cover.as_mut()?.advance(turn.transcript, hulls) {
        Coverage::Gap(position) => {
            let widened = gaps::widen(hulls, Position(position.clone()), turn).map(Guess::from);
            return turn.trial(&widened.unwrap_or(Guess::exactly(Position(position))));
        }
        Coverage::Complete(steps) => verified(turn.transcript, bound, steps),
        _ => None,
    };
    if proved.is_none() {
        let trials = turn.transcript.trials().len();
        (*cover, coverer.retry_at) = (None, Some(trials + trials / RETRY));
    }
    proved.map(Move::Proved)
}
