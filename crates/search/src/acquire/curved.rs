//! Where checks are curved or noisy, the objective is measured, or the checker crashes: the `curved`
//! crate chooses.

use unknown_lp_curved::suggest;

use crate::coordinates::Point;
use crate::turn::{Move, Turn};
use unknown_lp_surrogate::Models;

pub(crate) fn likeliest_pass(models: &mut Models, turn: &mut Turn) -> Option<Move> {
    let model = models.curves.updated(turn.transcript);
    let (open, to_beat) = (turn.open_values(), turn.incumbents.to_beat());
    let point = suggest(model, turn.transcript, &open, to_beat, &mut turn.random)?;
    Some(Move::Try(Point(point)))
}

/// Methods for planes know nothing of skipped trials. So their choice is kept only with its chance
/// of an answer, and is otherwise left to the model that does.
pub(crate) fn avoiding_crashes(chosen: Move, models: &mut Models, turn: &mut Turn) -> Move {
    let Move::Try(point) = &chosen else { return chosen };
    if turn.transcript.skipped().is_empty() || !turn.problem().may_have_planes() {
        return chosen;
    }
    let crashes = models.crashes.updated(turn.transcript);
    // Squaring leaves a safe trial alone, and seldom keeps a risky one.
    if turn.random.chance(crashes.chance_of_passing(&point.0).powi(2)) {
        return chosen;
    }
    likeliest_pass(models, turn).unwrap_or(chosen)
}
