//! Where checks are curved or noisy, the objective is measured, or the checker crashes: the `curved`
//! crate chooses.

use unknown_lp_curved::{suggest, suggest_within};
use unknown_lp_model::Domain;

use crate::coordinates::Point;
use crate::turn::{Move, Turn};
use unknown_lp_surrogate::Models;

pub(crate) fn likeliest_pass(models: &mut Models, turn: &mut Turn) -> Option<Move> {
    let model = models.curves.updated(turn.transcript);
    let (open, to_beat) = (turn.open_values(), turn.incumbents.to_beat());
    let point = suggest(model, turn.transcript, &open, to_beat, &mut turn.random)?;
    Some(Move::Try(Point(point)))
}

/// The best new point at which some variables have given values.
pub(crate) fn holding(
    held: &[(usize, f64)],
    models: &mut Models,
    turn: &mut Turn,
) -> Option<Point> {
    let domain = Domain::new(turn.problem().holding(held));
    let (model, open) = (models.curves.updated(turn.transcript), turn.open_values());
    let chosen = (domain.dimension() > 0).then(|| {
        suggest_within(
            &domain,
            model,
            turn.transcript,
            &open,
            turn.incumbents.to_beat(),
            &mut turn.random,
        )
    });
    let is_wanted = |point: &Vec<f64>| {
        turn.problem().allows(point) && held.iter().all(|&(k, value)| point[k] == value)
    };
    let any = || domain.any_point().filter(|point| turn.is_new(point) || turn.problem().is_noisy());
    chosen.flatten().filter(is_wanted).or_else(|| any().filter(is_wanted)).map(Point)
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
