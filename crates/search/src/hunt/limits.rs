//! Where the checks look like limits on single variables: the likeliest pass, one variable at a time.

use unknown_lp_geometry::Halfspace;
use unknown_lp_numbers::normal::log_cdf;
use unknown_lp_numbers::vector::{axis, largest, scaled};

use crate::belief::{Belief, Limit, Separate};
use crate::coordinates::Position;
use crate::knowledge::Knowledge;
use crate::moves::Move;
use crate::turn::{Guess, LEEWAY, Turn};

/// Passes over the variables. More seldom move any.
const SWEEPS: usize = 2;
/// A value is drawn between these shares of its interval. The middle tells most, and some chance
/// keeps parallel trials apart.
const WITHIN: [f64; 2] = [0.35, 0.65];

/// The checks that are taken as limits, and the others.
struct Checks<'a> {
    limits: Vec<&'a Limit>,
    planes: Vec<&'a Belief>,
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
    // It moves along axes, which oblique planes soon stop. So it needs nearly all checks to be limits.
    let chances = beliefs.limits().map(|(_, limit)| limit.map_or(0.0, |(_, chance)| chance));
    let share = chances.sum::<f64>() / beliefs.iter().count() as f64;
    if turn.claim.is_some() || !turn.random.chance(share.powi(4)) {
        return None;
    }
    let mut checks = Checks { limits: Vec::new(), planes: Vec::new() };
    for (plane, limit) in beliefs.limits() {
        match limit {
            Some((limit, chance)) if chance > 0.1 => checks.limits.push(limit),
            _ => checks.planes.push(plane),
        }
    }
    let mut position = turn.region.pull_inside(turn.transcript.trials().last()?.position());
    let mut axes: Vec<usize> = (0..turn.dimension()).collect();
    let mut narrowest = f64::INFINITY;
    for _ in 0..SWEEPS {
        turn.random.shuffle(&mut axes);
        for &along in &axes {
            narrowest = narrowest.min(checks.move_along(along, &mut position, turn)?);
        }
    }
    let guess = Guess { position, leeway: LEEWAY * narrowest };
    turn.trial_if(&guess, |at| !beliefs.rules_out(at, turn.backend))
}

impl Checks<'_> {
    /// Moves a position along one axis, into the likeliest interval between the limits' ends. It
    /// gives that interval's width.
    fn move_along(&self, along: usize, position: &mut Position, turn: &mut Turn) -> Option<f64> {
        let (walls, forward) = (turn.region.all_walls(), axis(position.len(), along));
        let low = position[along] - Halfspace::room(&walls, position, &scaled(&forward, -1.0));
        let high = position[along] + Halfspace::room(&walls, position, &forward);
        let breaks = self.limits.iter().flat_map(|limit| limit.breaks(along));
        let mut ends: Vec<f64> =
            breaks.filter(|end| (low..high).contains(end)).chain([low, high]).collect();
        ends.sort_by(f64::total_cmp);
        ends.dedup();
        let mut within = |pair: &[f64]| {
            pair[0] + (pair[1] - pair[0]) * turn.random.uniform(WITHIN[0], WITHIN[1])
        };
        let values: Vec<f64> = ends.windows(2).map(&mut within).collect();

        let mut merits = vec![0.0; values.len()];
        for limit in self.limits.iter().filter(|limit| limit.breaks(along).next().is_some()) {
            let elsewhere =
                limit.weight_passed(position) - limit.weight_along(along, position[along]);
            for (merit, &value) in merits.iter_mut().zip(&values) {
                *merit += (elsewhere.max(0.0) + limit.weight_along(along, value) + 1e-30).ln();
            }
        }
        for (merit, &value) in merits.iter_mut().zip(&values) {
            position.0[along] = value;
            *merit += self.planes.iter().map(|plane| log_cdf(plane.score(position))).sum::<f64>();
        }
        let (best, _) = largest(merits)?;
        position.0[along] = values[best];
        Some(ends[best + 1] - ends[best])
    }
}
