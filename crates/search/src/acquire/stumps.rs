//! Where the checks look like limits on single variables: the likeliest pass, one variable at a time.

use unknown_lp_numbers::normal::log_cdf;
use unknown_lp_numbers::vector::largest;

use crate::coordinates::Position;
use crate::turn::{Guess, LEEWAY, Move, Turn};
use unknown_lp_surrogate::Models;
use unknown_lp_surrogate::linear::{IndependentPlanes, PlanePosterior, Stump};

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
    stumps: Vec<&'a Stump>,
    planes: Vec<&'a PlanePosterior>,
}

/// In many variables: by limits alone, until some check turns out to be none.
pub(crate) fn in_many_variables(models: &mut Models, turn: &mut Turn) -> Option<Move> {
    if turn.dimension() < MANY_VARIABLES {
        return None;
    }
    let checks = Checks { stumps: models.stumps.updated(turn.transcript)?, planes: Vec::new() };
    let guess = checks.guess(turn)?;
    let may_pass = |at: &Position| checks.stumps.iter().all(|stump| stump.weight_passed(at) > 0.0);
    turn.trial_if(&guess, may_pass)
}

/// Under `any`.
pub(crate) fn in_guessed_order(models: &mut Models, turn: &mut Turn) -> Option<Move> {
    likeliest_pass(models.order.updated(turn.transcript, &mut turn.random, turn.backend)?, turn)
}

/// Now and then, as far as the checks look like stumps.
pub(crate) fn likeliest_pass(posteriors: &IndependentPlanes, turn: &mut Turn) -> Option<Move> {
    let chances = posteriors.stumps().map(|(_, stump)| stump.map_or(0.0, |(_, chance)| chance));
    let share = chances.sum::<f64>() / posteriors.iter().count() as f64;
    if !turn.random.chance(share.powi(UNANIMITY)) {
        return None;
    }
    let mut checks = Checks::default();
    for (plane, stump) in posteriors.stumps() {
        match stump {
            Some((stump, chance)) if chance > PLAUSIBLE => checks.stumps.push(stump),
            _ => checks.planes.push(plane),
        }
    }
    let guess = checks.guess(turn)?;
    turn.trial_if(&guess, |at| !posteriors.rules_out(at, turn.backend))
}

impl Checks<'_> {
    /// The latest trial, moved along each axis in turn.
    fn guess(&self, turn: &mut Turn) -> Option<Guess> {
        let mut position = turn.region.pull_inside(turn.transcript.trials().last()?.position());
        let mut passed: Vec<f64> =
            self.stumps.iter().map(|stump| stump.weight_passed(&position)).collect();
        let mut axes: Vec<(usize, Vec<usize>)> =
            (0..turn.dimension()).map(|axis| (axis, Vec::new())).collect();
        for (index, stump) in self.stumps.iter().enumerate() {
            stump.axes().for_each(|axis| axes[axis].1.push(index));
        }
        let mut narrowest = f64::INFINITY;
        turn.random.shuffle(&mut axes);
        for &(axis, ref on_axis) in &axes {
            let weight = |index: usize, value| self.stumps[index].weight_along(axis)(value);
            let elsewhere = |&index: &usize| {
                (self.stumps[index], (passed[index] - weight(index, position[axis])).max(0.0))
            };
            let stumps: Vec<(&Stump, f64)> = on_axis.iter().map(elsewhere).collect();
            narrowest = narrowest.min(self.move_along(axis, &mut position, &stumps, turn)?);
            for (&index, (_, elsewhere)) in on_axis.iter().zip(stumps) {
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
        stumps: &[(&Stump, f64)],
        turn: &mut Turn,
    ) -> Option<f64> {
        let [low, high] = turn.region.chord(position, axis);
        let breaks = stumps.iter().flat_map(|(stump, _)| stump.breaks(axis));
        let mut ends: Vec<f64> =
            breaks.filter(|end| (low..high).contains(end)).chain([low, high]).collect();
        ends.sort_by(f64::total_cmp);
        ends.dedup();
        let mut within = |pair: &[f64]| {
            pair[0] + (pair[1] - pair[0]) * turn.random.uniform(WITHIN[0], WITHIN[1])
        };
        let values: Vec<f64> = ends.windows(2).map(&mut within).collect();

        let mut log_chances = vec![0.0; values.len()];
        for (stump, elsewhere) in stumps {
            let emphasis = (stump.streak.max(1) as f64).powf(EMPHASIS);
            let (weight, mut last) = (stump.weight_along(axis), (f64::NAN, 0.0));
            for (feasibility, &value) in log_chances.iter_mut().zip(&values) {
                // Most values are beyond the limit's interval, and logarithms are slow.
                let passed = elsewhere + weight(value) + f64::MIN_POSITIVE;
                last = if passed == last.0 { last } else { (passed, passed.ln()) };
                *feasibility += emphasis * last.1;
            }
        }
        for (feasibility, &value) in log_chances.iter_mut().zip(&values) {
            position.0[axis] = value;
            *feasibility +=
                self.planes.iter().map(|plane| log_cdf(plane.score(position))).sum::<f64>();
        }
        let (best, _) = largest(log_chances)?;
        position.0[axis] = values[best];
        Some(ends[best + 1] - ends[best])
    }
}
