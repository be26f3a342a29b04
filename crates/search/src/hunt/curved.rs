//! Where checks are curved or noisy, the objective is measured, or the checker crashes: the `curved`
//! crate chooses.

use unknown_lp_curved::Beliefs;

use crate::coordinates::Point;
use crate::knowledge::Knowledge;
use crate::moves::Move;
use crate::turn::Turn;

pub(crate) fn likeliest_pass(knowledge: &mut Knowledge, turn: &mut Turn) -> Option<Move> {
    let beliefs = knowledge.curves.get_or_insert_with(|| Beliefs::new(turn.domain()));
    beliefs.update(turn.transcript);
    let (open, to_beat) = (turn.situation.open_points(), turn.situation.to_beat);
    let point = beliefs.suggest(turn.transcript, &open, to_beat, &mut turn.random)?;
    Some(Move::Try(Point(point)))
}

/// Methods for planes know nothing of skipped trials. So their choice is kept only with its chance
/// of an answer, and is otherwise left to beliefs that do.
pub(crate) fn avoiding_crashes(chosen: Move, knowledge: &mut Knowledge, turn: &mut Turn) -> Move {
    let Move::Try(point) = &chosen else { return chosen };
    if turn.transcript.skipped().is_empty() || !turn.problem().may_have_planes() {
        return chosen;
    }
    let crashes = knowledge.crashes.get_or_insert_with(|| Beliefs::of_crashes(turn.domain()));
    crashes.update(turn.transcript);
    // Squaring leaves a safe trial alone, and seldom keeps a doubtful one.
    if turn.random.chance(crashes.chance_of_passing(&point.0).powi(2)) {
        return chosen;
    }
    likeliest_pass(knowledge, turn).unwrap_or(chosen)
}
