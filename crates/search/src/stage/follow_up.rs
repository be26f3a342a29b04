//! Trials that are almost results, and so are followed up before the solver has its turn.

use unknown_lp_model::{Transcript, Trial};
use unknown_lp_surrogate::Models;

use super::Stage;
use crate::coordinates::Point;
use crate::findings::Findings;
use crate::turn::{Move, Turn};

/// How far an allowed point may lie from a pass, in half-ranges. Further off, the solver guesses better.
const NEAR: f64 = 0.05;

pub(super) struct FollowUp {
    /// Whether results never come late, so that only another trial can complete one.
    pub(super) repeats: bool,
}

impl Stage for FollowUp {
    fn propose(&mut self, turn: &mut Turn, _: &mut Models, _: &mut Findings) -> Option<Move> {
        beside_a_stray_pass(turn)
            .or_else(|| partly_run(turn).filter(|_| self.repeats))
            .map(|point| Move::Try(Point(point)))
    }
}

/// A pass may just miss being allowed, as a mixture that was weighed a little short does. It is no
/// result, but the allowed point beside it almost surely is.
fn beside_a_stray_pass(turn: &Turn) -> Option<Vec<f64>> {
    if turn.incumbents.confirmed().is_some() {
        return None;
    }
    let passes = turn.transcript.trials().iter().filter(|trial| trial.passed()).map(Trial::point);
    let strays = passes.filter(|pass| !turn.problem().accepts(pass));
    let neighbours = strays.filter_map(|pass| neighbour(pass, turn.transcript));
    let (distance, point) = neighbours.min_by(|a, b| a.0.total_cmp(&b.0))?;
    (distance <= NEAR && turn.is_new(&point)).then_some(point)
}

/// The best setting that has had one trial, with no failure but with some check unknown.
fn partly_run(turn: &Turn) -> Option<Vec<f64>> {
    let (transcript, problem) = (turn.transcript, turn.problem());
    let gain = |trial: &Trial| {
        let (own, best) = (trial.objective(problem), turn.incumbents.to_beat());
        own.map_or(f64::INFINITY, |own| problem.gain(own, best.unwrap_or(0.0)))
    };
    let is_wanted = |trial: &&Trial| {
        let point = trial.point();
        (turn.incumbents.to_beat().is_none() || gain(trial) > 0.0)
            && transcript.trials_at(point).count() == 1
            && !transcript.skipped().iter().any(|skipped| skipped == point)
            && !turn.open_values().contains(&point)
            && problem.accepts(point)
    };
    let undecided = transcript
        .trials()
        .iter()
        .filter(|t| !t.passed() && !t.has_missed(problem) && t.is_partial(problem));
    let best = undecided.filter(is_wanted).max_by(|a, b| gain(a).total_cmp(&gain(b)))?;
    Some(best.point().to_vec())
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
