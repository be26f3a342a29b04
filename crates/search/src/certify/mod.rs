//! The provers. Each one proposes the trials that it lacks, until it can hand the verifier a proof.

pub(crate) mod corners;
pub(crate) mod cover;
mod drift;
mod fan;
pub(crate) mod flat;
pub(crate) mod hyperbox;
pub(crate) mod interval;
mod junction;
pub(crate) mod room;
pub(crate) mod shadow;
mod star;
pub(crate) mod steps;
pub(crate) mod support;
mod tree;
pub(crate) mod window;

use unknown_lp_geometry::{Halfspace, Solving, deepest_point_with};
use unknown_lp_model::{Domain, OracleKind, Problem, ROUNDING, Transcript};
use unknown_lp_numbers::vector::{norm, scaled};
use unknown_lp_proof::{Certificate, Proof, Proved, Step};

use self::hyperbox::Hyperbox;
use crate::claim::Claim;
use crate::turn::{Move, Turn};

/// Emptiness is sought within this many of the domain's radii, so that only the walls can cause it.
const FAR: f64 = 1e3;
/// A proof's weights can magnify one point's rounding by about this much.
const DELICATE: f64 = 1e4;

/// The share of the tolerance by which the failing points may lie beside the cell's.
const SHIFT: f64 = 0.9;

/// The proof that no allowed point is better by the gap, whatever the checks say.
pub(crate) fn from_walls(claim: Claim, transcript: &Transcript, backend: &Solving) -> Move {
    let domain = transcript.domain();
    let prove = |bound: f64| {
        let step = emptiness(domain, &root_walls(domain, Some(bound)), backend)?;
        verified(transcript, Some(bound), vec![step])
    };
    // The second is for a bound that falls just on the domain's last vertex.
    let proved = prove(claim.bound).or_else(|| prove(claim.looser_bound()));
    proved.map_or_else(|| Move::out_of_precision("the gap is too small to prove"), Move::Proved)
}

/// Whether every check can be seen both to pass and to fail, as an interval proof needs.
pub(crate) fn shows_signs(turn: &Turn) -> bool {
    let has_only_readings =
        turn.problem().takes_readings() && turn.transcript.marks().next().is_none();
    turn.problem().oracle() == OracleKind::All || has_only_readings || turn.has_passed()
}

/// The greatest sum of a point's absolute values, in half-ranges. Rounding is in proportion to it.
pub(crate) fn largest_size(problem: &Problem) -> f64 {
    problem
        .free_variables()
        .map(|variable| 1.0 + variable.middle().abs() / variable.half_range())
        .sum()
}

/// Whether the tolerance is so fine that the verifier's allowance for rounding may use it up.
fn is_delicate(problem: &Problem) -> bool {
    !problem.has_steps() && problem.tolerance() < DELICATE * ROUNDING * largest_size(problem)
}

/// Gives some steps to the verifier.
pub(crate) fn verified(
    transcript: &Transcript,
    bound: Option<f64>,
    steps: Vec<Step>,
) -> Option<Proved> {
    let problem = transcript.problem();
    let has_interval = steps.iter().any(|step| matches!(step, Step::Interval { .. }));
    let mut proof = match bound {
        Some(bound) => Proof::bound(bound, steps),
        None => Proof::infeasible(steps),
    };
    if problem.has_steps() && has_interval {
        proof = proof.with_leeway(shadow::leeway(problem));
    }
    Certificate::new(transcript, proof)
        .verify()
        .ok()
        .filter(|proved| rests_on_planes(proved, transcript))
}

/// Whether the readings bear out every check that a proof takes as a plane. The verifier cannot tell.
pub(crate) fn rests_on_planes(proved: &Proved, transcript: &Transcript) -> bool {
    let is_plane = |name: &String| {
        transcript.check_named(name).is_some_and(|check| transcript.is_plane(check))
    };
    proved.planes().iter().all(is_plane)
        && (proved.window().is_none() || transcript.has_only_planes())
}

/// The walls of a proof's first cell, in the verifier's order and scale, on positions. On steps
/// they are widened, as an interval step takes them.
pub(crate) fn root_walls(domain: &Domain, bound: Option<f64>) -> Vec<Halfspace> {
    let problem = domain.problem();
    let reaches = bound.map_or(Vec::new(), |_| room::reaches(problem));
    let mut walls = if problem.has_steps() {
        Hyperbox::whole(problem).walls(domain)
    } else {
        Halfspace::cube(problem.free_variables().count(), 1.0)
    };
    walls.extend(known_walls(domain, None));
    let better = bound.and_then(|bound| domain.exact_objective_wall(bound));
    let walls = walls.into_iter().map(|wall| room::narrowed(wall, &reaches));
    let walls = walls.chain(better.map(|wall| wall.to_f64()));
    walls.map(|wall| domain.restrict(&widened(wall, widening(problem)))).collect()
}

/// The known inequalities, and then the bound, in normalised coordinates.
pub(crate) fn known_walls(domain: &Domain, bound: Option<f64>) -> Vec<Halfspace> {
    let known = domain.exact_walls().split_off(2 * domain.problem().free_variables().count());
    let better = bound.and_then(|bound| domain.exact_objective_wall(bound));
    known.iter().chain(&better).map(Halfspace::to_f64).collect()
}

/// A wall in normalised coordinates, moved outwards as far as a cube of this radius reaches.
pub(crate) fn widened(mut wall: Halfspace, radius: f64) -> Halfspace {
    wall.offset -= radius * wall.normal.iter().map(|slope| slope.abs()).sum::<f64>();
    wall
}

/// How far an interval step must reach beyond its cell.
fn widening(problem: &Problem) -> f64 {
    if problem.has_steps() { shadow::leeway(problem) } else { 0.0 }
}

/// The step that shows some walls to hold no point, if they hold none.
pub(crate) fn emptiness(domain: &Domain, walls: &[Halfspace], backend: &Solving) -> Option<Step> {
    let lengths: Vec<f64> =
        walls.iter().map(|wall| norm(&wall.coefficients()).max(f64::MIN_POSITIVE)).collect();
    let shrunk = |(wall, length): (&Halfspace, &f64)| {
        Halfspace::new(scaled(&wall.normal, length.recip()), wall.offset / length)
    };
    let rows: Vec<Halfspace> = walls.iter().zip(&lengths).map(shrunk).collect();
    let deepest = deepest_point_with(&rows, &[], FAR * domain.radius().max(1.0), backend)?;
    let weights = deepest.multipliers.iter().map(|&(wall, weight)| (wall, weight / lengths[wall]));
    (*deepest.point.last()? < 0.0).then(|| Step::Empty(weights.collect()))
}
