//! Under `furthest` and `largest`: the deepest point of a sampled system.

use unknown_lp_geometry::{Halfspace, Solving, deepest_point_with};
use unknown_lp_numbers::vector::{difference, distance, mean};

use super::DRAWS;
use crate::Note;
use crate::belief::Joint;
use crate::coordinates::Position;
use crate::knowledge::Knowledge;
use crate::moves::Move;
use crate::prove::support;
use crate::turn::{Guess, Turn};

/// How far the sampled system strays from the mean, in standard deviations: alone, and with trials
/// in flight. The mean's own deepest point is where its checks tie, so it is already informative.
const NOISE: [f64; 2] = [0.2, 0.7];
/// The share of the guesses that draw the tilt hopefully, while it is not known.
const OPTIMISM: f64 = 0.2;
/// How many of the prior's standard deviations hope may tilt the system.
const HOPE: f64 = 0.1;
/// Checks in unlike units tie far nearer to the limits of some, so a trial may be this share of
/// the usual gap from a failure. With more, the search stalls beside the pass.
const NEAR: f64 = 0.1;
/// The share of its distance from the nearest trial by which rounding may move a guess. It is small
/// because the region may be far thinner than that distance.
const LEEWAY: f64 = 0.002;

/// Brings the joint belief up to date, and says whether the answers still look like comparisons.
pub(crate) fn comparisons_hold(knowledge: &mut Knowledge, turn: &Turn) -> bool {
    let joint = knowledge.joint.get_or_insert_with(|| Joint::new(turn.transcript));
    joint.update(turn.transcript);
    if joint.is_refuted() {
        // A fit that was built up answer by answer may only have drifted.
        *joint = Joint::new(turn.transcript);
        joint.update(turn.transcript);
    }
    let is_refuted = joint.is_refuted();
    if is_refuted {
        knowledge.note(Note::NotTheWorst);
    }
    !is_refuted
}

pub(crate) fn of_a_drawn_system(knowledge: &mut Knowledge, turn: &mut Turn) -> Option<Move> {
    // Trials for the support proof teach more than further draws would.
    let draws = if support::may_help(knowledge, turn) { 1 } else { DRAWS };
    hunt(draws, NEAR * turn.useful_gap(), knowledge, turn)
}

/// Where no cover can take over, even a trial that cannot be a ball's centre sharpens the belief.
pub(crate) fn however_near_a_failure(knowledge: &mut Knowledge, turn: &mut Turn) -> Option<Move> {
    if knowledge.cover.is_worth_starting(turn) {
        return None;
    }
    hunt(DRAWS, f64::EPSILON.sqrt() * turn.useful_gap(), knowledge, turn)
}

fn hunt(draws: usize, least_gap: f64, knowledge: &mut Knowledge, turn: &mut Turn) -> Option<Move> {
    knowledge.hulls.update(turn.transcript);
    for refused in 0..draws {
        let Some(guess) = guess(knowledge.joint.as_ref()?, refused, turn) else { continue };
        if let Some(trial) = turn.trial_if(&guess, |at| knowledge.hulls.gap(at) > least_gap) {
            return Some(trial);
        }
    }
    None
}

/// Each guess that was `refused` before doubles the noise.
fn guess(joint: &Joint, refused: usize, turn: &mut Turn) -> Option<Guess> {
    let (walls, radius) = (joint.metric.walls(turn.domain()), turn.region.radius);
    let backend = turn.backend;
    let deepest = |rows: &[Halfspace]| {
        let mut place = deepest_point_with(rows, &walls, radius, backend)?.point;
        place.pop().map(|_| place)
    };
    let (random, tried) = (&mut turn.random, joint.places().collect::<Vec<_>>());
    let model =
        joint.model(NOISE[usize::from(!turn.open.is_empty())] * 2f64.powi(refused as i32), random);
    let mut place = deepest(&model)?;
    if model.len() > 1 && !joint.knows_tilt() && (refused > 0 || random.chance(OPTIMISM)) {
        let mut recent = || tried[tried.len() - 1 - random.below(tried.len().div_ceil(2))];
        let pivot = mean(place.len(), [&place, &place, recent(), recent()]);
        place = deepest(&hopeful(&model, &tried, &pivot, HOPE * (1 + refused) as f64, backend)?)?;
    }
    let nearest = tried.iter().map(|tried| distance(tried, &place)).fold(1.0, f64::min);
    Some(Guess { position: Position(joint.metric.position(&place)), leeway: LEEWAY * nearest })
}

/// The model under the tilt that makes every trial so far look worst beside `pivot`.
fn hopeful(
    model: &[Halfspace],
    tried: &[&[f64]],
    pivot: &[f64],
    hope: f64,
    backend: &Solving,
) -> Option<Vec<Halfspace>> {
    let badness = |place: &&[f64]| {
        let violation = model.iter().map(|row| -row.slack(place)).fold(f64::MIN, f64::max);
        Halfspace::new(difference(place, pivot), -violation)
    };
    let most = hope / (pivot.len() as f64).sqrt();
    let tilt =
        deepest_point_with(&tried.iter().map(badness).collect::<Vec<_>>(), &[], most, backend)?
            .point;
    Some(
        model
            .iter()
            .map(|row| Halfspace::new(difference(&row.normal, &tilt), row.offset))
            .collect(),
    )
}
