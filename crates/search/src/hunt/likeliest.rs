//! Under `all`, and once anything has passed: the likeliest pass under a drawn belief.

use super::DRAWS;
use super::merit::Merit;
use crate::belief::Separate;
use crate::knowledge::Knowledge;
use crate::moves::Move;
use crate::turn::{Guess, Turn};

/// How far the drawn means stray, in standard deviations: alone, and with trials in flight,
/// from which a guess must differ.
const NOISE: [f64; 2] = [0.1, 0.45];
/// The weight of the walls' barrier. A lighter one lets guesses hug the walls, where a failure
/// rules out little.
const WALLS: f64 = 0.15;
/// Each check gets the benefit of this many standard deviations of doubt, and one that keeps failing
/// counts for more, by up to this power of its pressure. More of either fails more checks, and learns more.
const HOPE: f64 = 0.9;
const EMPHASIS: f64 = 1.8;

/// Before any pass, a trial that might pass always comes before one that only serves a proof.
pub(crate) fn unless_bounding(knowledge: &mut Knowledge, turn: &mut Turn) -> Option<Move> {
    if turn.claim.is_some() {
        return None;
    }
    hunt(knowledge, turn)
}

/// After a pass, the hunt goes on whenever no bound is ready to be proved.
pub(crate) fn when_bounding(knowledge: &mut Knowledge, turn: &mut Turn) -> Option<Move> {
    turn.claim?;
    hunt(knowledge, turn)
}

fn hunt(knowledge: &mut Knowledge, turn: &mut Turn) -> Option<Move> {
    let planes = knowledge.planes.updated(turn.transcript);
    for _ in 0..DRAWS {
        let guess = peak(planes, turn)?;
        if let Some(trial) = turn.trial_if(&guess, |at| !planes.rules_out(at, turn.backend)) {
            return Some(trial);
        }
    }
    None
}

fn peak(planes: &Separate, turn: &mut Turn) -> Option<Guess> {
    let noise = NOISE[usize::from(!turn.open.is_empty())];
    let checks: Vec<_> =
        planes.iter().map(|belief| (belief, belief.sample(noise, &mut turn.random))).collect();
    let power = turn.random.uniform(0.0, EMPHASIS);
    let merit = Merit::within(turn.region, WALLS, &checks).emphasised(HOPE, power);
    let latest = turn.transcript.trials().last()?.position();
    let (peak, _) = merit.climb(&turn.region.pull_inside(latest));
    Some(merit.guess(peak, turn))
}
