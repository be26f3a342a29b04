//! Candidates that solve the fitted problem, with more or less caution.
//!
//! Near the best pass the acquisition function is a narrow ridge, which is hard to climb. But its
//! peak is near the optimum of the fits, with each limit moved in by some standard deviations.

use nalgebra::DVector;

use unknown_lp_numbers::vector::{difference, moved, scaled};
use unknown_lp_numbers::{Halfspace, Random};
use unknown_lp_surrogate::gp::{Belief, Scale};

use crate::acquisition::{Acquisition, Goal};
use crate::sqp::{self, Program, Tangent};

/// Every limit is moved in by this many of its reading's spreads, which is more than rounding.
const CLEARANCE: f64 = 1e-7;
/// A known row counts so many times as much as a limit, so that it gives way last.
const KNOWN_WEIGHT: f64 = 10.0;
/// With more variables times readings than this, only the first plans are followed, to save time.
const LARGE: usize = 2000;

/// So many swaps are drawn, and so many of them are followed. More find the best way sooner, and cost time.
const SWAPS: [usize; 2] = [30, 3];

/// One way to pose the fitted problem.
#[derive(Clone, Copy)]
struct Plan {
    /// By how many standard deviations each limit is moved in.
    caution: f64,
    /// By how many the objective is taken to be better than predicted.
    hope: f64,
    /// How far it may go from its start, in half-ranges.
    reach: f64,
    start: Start,
}

#[derive(Clone, Copy, PartialEq)]
enum Start {
    /// The trial that is best so far.
    Lead,
    /// Where the plan before ended.
    Last,
    Anywhere,
}

const PLANS: [Plan; 6] = [
    Plan { caution: 0.0, hope: 0.0, reach: 2.0, start: Start::Lead },
    Plan { caution: 1.0, hope: 0.0, reach: 2.0, start: Start::Last },
    Plan { caution: 0.3, hope: 0.0, reach: 0.08, start: Start::Lead },
    Plan { caution: 0.3, hope: 1.0, reach: 2.0, start: Start::Anywhere },
    Plan { caution: 1.5, hope: 1.0, reach: 2.0, start: Start::Lead },
    Plan { caution: 0.5, hope: 0.0, reach: 0.25, start: Start::Lead },
];

pub(crate) fn solutions(
    acquisition: &Acquisition,
    lead: &[f64],
    random: &mut Random,
) -> Vec<Vec<f64>> {
    let is_large = acquisition.readings.len() * acquisition.space.dimension() > LARGE;
    let mut solutions: Vec<Vec<f64>> = Vec::new();
    for plan in if is_large { &PLANS[..2] } else { &PLANS } {
        let start = match plan.start {
            Start::Anywhere => acquisition.space.anywhere(1.0, lead, random),
            Start::Last => solutions.last().map_or(lead, Vec::as_slice).to_vec(),
            Start::Lead => lead.to_vec(),
        };
        solutions.push(plan.follow(acquisition, &start));
    }
    if acquisition.space.has_rules() {
        solutions.extend(in_other_ways(acquisition, lead, random));
    }
    solutions
}

/// A plan keeps to the way in which its start obeys the rules. So these start beside the solution
/// without rules, and from the best of some swaps.
fn in_other_ways(acquisition: &Acquisition, lead: &[f64], random: &mut Random) -> Vec<Vec<f64>> {
    let (space, plan) = (acquisition.space, PLANS[0]);
    let program_at = |shares: &[f64]| {
        let point = space.at_shares(shares, lead);
        plan.program_within(space.walls(), acquisition, &point)
    };
    let unruled =
        sqp::minimize(space.shares(lead), &vec![[-1.0, 1.0]; space.shares(lead).len()], program_at);
    let swaps = (0..SWAPS[0]).map(|_| space.swapped(lead, random));
    let mut swaps: Vec<(f64, Vec<f64>)> =
        swaps.map(|swap| (acquisition.height(&swap), swap)).collect();
    swaps.sort_by(|a, b| b.0.total_cmp(&a.0));
    swaps.dedup();
    let starts = swaps.into_iter().take(SWAPS[1]).map(|(_, swap)| swap);
    starts
        .chain([space.obeying(space.at_shares(&unruled, lead))])
        .map(|start| plan.follow(acquisition, &start))
        .collect()
}

/// The point nearest to another at which the fits pass.
pub(crate) fn nearest_passing(acquisition: &Acquisition, anchor: &[f64]) -> Vec<f64> {
    let (space, plan) =
        (acquisition.space, Plan { caution: 0.0, hope: 0.0, reach: 2.0, start: Start::Anywhere });
    let home = space.shares(anchor);
    let program_at = |shares: &[f64]| {
        let slope = DVector::from_vec(difference(shares, &home));
        let cost = Some(Tangent { value: slope.norm_squared() / 2.0, slope });
        Program { cost, ..plan.program(acquisition, &space.at_shares(shares, anchor)) }
    };
    space.obeying(space.at_shares(
        &sqp::minimize(home.clone(), &vec![[-1.0, 1.0]; home.len()], program_at),
        anchor,
    ))
}

/// The solution from one start, with its choices.
pub(crate) fn solution_from(acquisition: &Acquisition, start: &[f64]) -> Vec<f64> {
    Plan { caution: 0.5, hope: 0.5, reach: 2.0, start: Start::Lead }.follow(acquisition, start)
}

impl Plan {
    fn follow(&self, acquisition: &Acquisition, start: &[f64]) -> Vec<f64> {
        let space = acquisition.space;
        let within_reach =
            |share: &f64| [-self.reach, self.reach].map(|by| (share + by).clamp(-1.0, 1.0));
        let ends: Vec<[f64; 2]> = space.shares(start).iter().map(within_reach).collect();
        let shares = space
            .shares(start)
            .iter()
            .zip(&ends)
            .map(|(share, [low, high])| share.clamp(*low, *high))
            .collect();
        let program_at =
            |shares: &[f64]| self.program(acquisition, &space.at_shares(shares, start));
        space.at_shares(&sqp::minimize(shares, &ends, program_at), start)
    }

    fn program(&self, acquisition: &Acquisition, point: &[f64]) -> Program {
        self.program_within(&acquisition.space.walls_at(point), acquisition, point)
    }

    fn program_within(
        &self,
        walls: &[Halfspace],
        acquisition: &Acquisition,
        point: &[f64],
    ) -> Program {
        let Acquisition { space, scales, .. } = acquisition;
        let features = scales.features(point);
        let tangent = |value: f64, by_value: Vec<f64>| Tangent {
            value,
            slope: DVector::from_vec(space.by_shares(point, by_value)),
        };
        // A level times a sign, plus some of its standard deviations.
        let shaded = |belief: &Belief, scale: Scale, sign: f64, deviations: f64| {
            let by_feature =
                moved(&scaled(&belief.gradients[0], sign), deviations, &belief.gradients[1]);
            tangent(
                sign * belief.mean + deviations * belief.spread,
                scales.chain(scale, point, &by_feature),
            )
        };
        let slack = |side: &Halfspace, factor: f64| {
            tangent(factor * side.slack(point), scaled(&side.normal, factor))
        };

        let mut rooms: Vec<Tangent> = walls.iter().map(|wall| slack(wall, KNOWN_WEIGHT)).collect();
        for reading in acquisition.readings.iter().filter(|reading| reading.has_a_limit()) {
            let belief = reading.fit.belief(&features, true);
            for (end, sign) in
                reading.ends.into_iter().zip([1.0, -1.0]).filter(|(end, _)| end.is_finite())
            {
                let room = shaded(&belief, reading.fit.scale(), sign, -self.caution);
                rooms.push(Tangent { value: room.value - sign * end, ..room });
            }
        }
        // A check that has never passed is predicted to fail everywhere, and would only drag to a corner.
        for check in acquisition.checks.iter().filter(|check| check.has_passed) {
            // Signs leave so much doubt that caution would keep trials from where they teach most.
            let (scale, posterior) = (check.classifier.scale(), check.classifier.posterior());
            let here = features.on(scale);
            rooms.push(tangent(
                posterior.mean(here),
                scales.chain(scale, point, &posterior.slope(here)),
            ));
        }
        rooms.iter_mut().for_each(|room| room.value -= CLEARANCE);
        let cost = acquisition.goal.as_ref().map(|goal| match goal {
            Goal::Linear(better) => slack(better, -2.0),
            Goal::Measured { reading, sense, .. } => {
                let fit = &acquisition.readings[*reading].fit;
                shaded(&fit.belief(&features, true), fit.scale(), -sense, -self.hope)
            }
        });
        Program { cost, rooms }
    }
}
