//! A recorded pass that just misses being allowed, as a mixture that was weighed a little short does.
//!
//! It is no result, but the allowed point beside it almost surely is, so that is offered first.

use unknown_lp_model::Transcript;

use crate::coordinates::Point;
use crate::moves::{Move, Situation};

/// How far that point may lie from the pass, in half-ranges. Further off, the solver guesses better.
const NEAR: f64 = 0.05;

/// The allowed point that lies nearest to such a pass, unless it has been asked for already.
pub(crate) fn follow_up(Situation { transcript, open, .. }: Situation) -> Option<Move> {
    let problem = transcript.problem();
    let passes =
        transcript.trials().iter().filter(|trial| trial.passed()).map(|trial| trial.point());
    let neighbours =
        passes.filter(|pass| !problem.accepts(pass)).filter_map(|pass| neighbour(pass, transcript));
    let (distance, point) = neighbours.min_by(|a, b| a.0.total_cmp(&b.0))?;
    let is_new = !transcript.has_tried(&point) && open.iter().all(|open| open.0 != point);
    (distance <= NEAR && is_new).then_some(Move::Try(Point(point)))
}

/// An allowed point near a pass, and the most that any variable moves to reach it.
fn neighbour(pass: &[f64], transcript: &Transcript) -> Option<(f64, Vec<f64>)> {
    let (problem, leeways) = (transcript.problem(), vec![0.0; pass.len()]);
    let point = transcript.domain().point_near(pass, &leeways, |point| problem.allows(point))?;
    let moves =
        problem.variables().iter().zip(pass).zip(&point).filter(|((_, from), to)| from != to);
    let distance = moves
        .map(|((variable, from), to)| (to - from).abs() / variable.half_range())
        .fold(0.0, f64::max);
    Some((distance, point))
}
