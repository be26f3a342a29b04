//! With several objectives and a first pass: trials that widen and fill the front, until it stands still.

use unknown_lp_model::{Front, Transcript};
use unknown_lp_surrogate::Models;

use super::{LULLS, Stage, lull};
use crate::Reason;
use crate::acquire::curved;
use crate::findings::Findings;
use crate::turn::{Move, Turn};

/// A pass is progress if, against each earlier one, it gains this share of the front's span on some
/// objective. Less gives a finer front, and takes longer.
const PROGRESS: f64 = 0.04;

pub(super) struct Trading;

impl Stage for Trading {
    fn propose(&mut self, turn: &mut Turn, models: &mut Models, _: &mut Findings) -> Option<Move> {
        let (transcript, problem) = (turn.transcript, turn.problem());
        let chosen = turn.incumbents.since_the_first_pass()?;
        let front = transcript.front();
        let patience = if problem.sets_patience() {
            problem.patience(true)
        } else if front.members().len() > 1 {
            lull(turn)
        } else {
            LULLS * lull(turn)
        };
        let balanced = front.balanced().map(|(trial, _)| transcript.trials()[trial].point());
        let is_closing = balanced
            .is_some_and(|point| turn.budget_left <= turn.incumbents.runs_needed(point, problem));
        let has_stalled =
            since_progress(&front, transcript).min(chosen).max(turn.incumbents.skips_in_a_row)
                >= patience;
        if let Some(repeat) =
            balanced.filter(|_| has_stalled || is_closing).and_then(|point| turn.confirming(point))
        {
            return Some(repeat);
        }
        let trial = if has_stalled { None } else { curved::likeliest_pass(models, turn) };
        Some(trial.unwrap_or_else(|| turn.after_open_trials(Move::Stuck(Reason::Stalled))))
    }
}

/// How many trials have been answered since one last moved the front.
fn since_progress(front: &Front, transcript: &Transcript) -> usize {
    let (problem, trials) = (transcript.problem(), transcript.trials());
    let readings: Vec<usize> =
        problem.measured_aims().iter().filter_map(|(name, _)| problem.reading(name)).collect();
    let shares = |index: usize| -> Option<Vec<f64>> {
        let trial =
            Some(&trials[index]).filter(|trial| trial.passed() && problem.allows(trial.point()))?;
        readings
            .iter()
            .enumerate()
            .map(|(aim, &reading)| Some(front.share(aim, trial.reading(reading).value()?)))
            .collect()
    };
    let passes: Vec<(usize, Vec<f64>)> =
        (0..trials.len()).filter_map(|index| Some((index, shares(index)?))).collect();
    let gains =
        |new: &[f64], old: &[f64]| new.iter().zip(old).any(|(new, old)| new - old > PROGRESS);
    let last = (0..passes.len())
        .rfind(|&new| passes[..new].iter().all(|(_, old)| gains(&passes[new].1, old)));
    trials.len() - last.map_or(0, |last| passes[last].0 + 1)
}
