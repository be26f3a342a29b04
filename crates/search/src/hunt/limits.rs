//! Where the checks look like limits on single variables: the likeliest pass, one variable at a time.

use unknown_lp_numbers::normal::log_cdf;
use unknown_lp_numbers::vector::largest;

use crate::belief::{Belief, Limit, Separate};
use crate::coordinates::Position;
use crate::knowledge::Knowledge;
use crate::moves::Move;
use crate::turn::{Guess, LEEWAY, Turn};

/// A value is drawn between these shares of its interval. The middle tells most, and some chance
/// keeps parallel trials apart.
const WITHIN: [f64; 2] = [0.35, 0.65];

/// This method takes a share of the trials: that of the checks which are limits, to this power. It
/// moves along axes, which oblique planes soon stop, so it needs nearly all to be.
const UNANIMITY: i32 = 4;
/// A check is taken as a limit from this chance up.
const PLAUSIBLE: f64 = 0.1;
/// A limit counts by this power of its streak of failures. More tries more variables at once for it,
/// and fails more of the others.
const EMPHASIS: f64 = 0.7;
/// From so many dimensions up, planes are too slow to fit while limits explain every answer.
const MANY_VARIABLES: usize = 64;

/// The checks that are taken as limits, and the others.
#[derive(Default)]
struct Checks<'a> {
    limits: Vec<&'a Limit>,
    planes: Vec<&'a Belief>,
}

/// In many variables: by limits alone, until some check turns out to be none.
pub(crate) fn in_many_variables(knowledge: &mut Knowledge, turn: &mut Turn) -> Option<Move> {
    if turn.dimension() < MANY_VARIABLES || turn.claim.is_some() {
        return None;
    }
    let checks = Checks { limits: knowledge.limits.updated(turn.transcript)?, planes: Vec::new() };
    let guess = checks.guess(turn)?;
    let may_pass = |at: &Position| checks.limits.iter().all(|limit| limit.weight_passed(at) > 0.0);
    turn.trial_if(&guess, may_pass)
}

/// Under `all` and `first`.
pub(crate) fn likeliest_pass(knowledge: &mut Knowledge, turn: &mut Turn) -> Option<Move> {
    hunt(knowledge.planes.updated(turn.transcript), turn)
}

/// Under `any`.
pub(crate) fn in_guessed_order(knowledge: &mut Knowledge, turn: &mut Turn) -> Option<Move> {
    hunt(knowledge.order.beliefs(turn.transcript, &mut turn.random, turn.backend)?, turn)
}

fn hunt(beliefs: &Separate, turn: &mut Turn) -> Option<Move> {
    let chances = beliefs.limits().map(|(_, limit)| limit.map_or(0.0, |(_, chance)| chance));
    let share = chances.sum::<f64>() / beliefs.iter().count() as f64;
    if turn.claim.is_some() || !turn.random.chance(share.powi(UNANIMITY)) {
        return None;
    }
    let mut checks = Checks::default();
    for (plane, limit) in beliefs.limits() {
        match limit {
            Some((limit, chance)) if chance > PLAUSIBLE => checks.limits.push(limit),
            _ => checks.planes.push(plane),
        }
    }
    let guess = checks.guess(turn)?;
    turn.trial_if(&guess, |at| !beliefs.rules_out(at, turn.backend))
}

impl Checks<'_> {
    /// The latest trial, moved along each axis in turn.
    fn guess(&self, turn: &mut Turn) -> Option<Guess> {
        let mut position = turn.region.pull_inside(turn.transcript.trials().last()?.position());
        let mut passed: Vec<f64> =
            self.limits.iter().map(|limit| limit.weight_passed(&position)).collect();
        let mut axes: Vec<(usize, Vec<usize>)> =
            (0..turn.dimension()).map(|axis| (axis, Vec::new())).collect();
        for (index, limit) in self.limits.iter().enumerate() {
            limit.axes().for_each(|axis| axes[axis].1.push(index));
        }
        let mut narrowest = f64::INFINITY;
        turn.random.shuffle(&mut axes);
        for &(axis, ref on_axis) in &axes {
            let weight = |index: usize, value| self.limits[index].weight_along(axis)(value);
            let elsewhere = |&index: &usize| {
                (self.limits[index], (passed[index] - weight(index, position[axis])).max(0.0))
            };
            let limits: Vec<(&Limit, f64)> = on_axis.iter().map(elsewhere).collect();
            narrowest = narrowest.min(self.move_along(axis, &mut position, &limits, turn)?);
            for (&index, (_, elsewhere)) in on_axis.iter().zip(limits) {
                passed[index] = elsewhere + weight(index, position[axis]);
            }
        }
        Some(Guess { position, leeway: LEEWAY * narrowest })
    }

    /// Moves a position along one axis, into the likeliest interval between the ends of the limits
    /// there, each with the weight that it passes along other axes. It gives that interval's width.
    fn move_along(
        &self,
        axis: usize,
        position: &mut Position,
        limits: &[(&Limit, f64)],
        turn: &mut Turn,
    ) -> Option<f64> {
        let [low, high] = turn.region.chord(position, axis);
        let breaks = limits.iter().flat_map(|(limit, _)| limit.breaks(axis));
        let mut ends: Vec<f64> =
            breaks.filter(|end| (low..high).contains(end)).chain([low, high]).collect();
        ends.sort_by(f64::total_cmp);
        ends.dedup();
        let mut within = |pair: &[f64]| {
            pair[0] + (pair[1] - pair[0]) * turn.random.uniform(WITHIN[0], WITHIN[1])
        };
        let values: Vec<f64> = ends.windows(2).map(&mut within).collect();

        let mut merits = vec![0.0; values.len()];
        for (limit, elsewhere) in limits {
            let emphasis = (limit.streak.max(1) as f64).powf(EMPHASIS);
            let (weight, mut last) = (limit.weight_along(axis), (f64::NAN, 0.0));
            for (merit, &value) in merits.iter_mut().zip(&values) {
                // Most values are beyond the limit's interval, and logarithms are slow.
                let passed = elsewhere + weight(value) + f64::MIN_POSITIVE;
                last = if passed == last.0 { last } else { (passed, passed.ln()) };
                *merit += emphasis * last.1;
            }
        }
        for (merit, &value) in merits.iter_mut().zip(&values) {
            position.0[axis] = value;
            *merit += self.planes.iter().map(|plane| log_cdf(plane.score(position))).sum::<f64>();
        }
        let (best, _) = largest(merits)?;
        position.0[axis] = values[best];
        Some(ends[best + 1] - ends[best])
    }
}
