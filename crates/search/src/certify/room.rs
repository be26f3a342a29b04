//! How far the room that a claim speaks of reaches in a direction: a ball, a box, or both.

use unknown_lp_geometry::{Halfspace, Simplex, Solving};
use unknown_lp_model::{Domain, Problem};
use unknown_lp_numbers::vector::{axis, moved, norm, rejection, scaled, span, unit};

use super::SHIFT;
use crate::turn::Turn;

/// Less of a unit normal than this, along the continuous variables, is rounding.
const NO_PART: f64 = 1e-6;

/// The step from a centre to about the furthest point of its room, along a unit normal.
pub(super) fn furthest_along(normal: &[f64], turn: &Turn) -> Vec<f64> {
    let (domain, problem) = (turn.domain(), turn.problem());
    let (ball, radius) = (along_continuous(normal, domain), SHIFT * problem.tolerance());
    if turn.claim.and(problem.margin()).is_none_or(|margin| margin == 0.0) {
        return scaled(&ball, radius);
    }
    let corner = corner_along(normal, &reaches(problem), domain, turn.backend);
    if domain.dimension() == problem.free_variables().count() {
        return moved(&corner, radius, &ball);
    }
    // Within equalities, the verifier takes the step through the ball along that through the box.
    let least = problem.margin().unwrap_or_default();
    let beyond = if problem.has_steps() { 0.0 } else { radius / norm(&corner).max(least) };
    scaled(&corner, 1.0 + beyond)
}

/// The margin that is asked for along each free variable, in half-ranges.
pub(super) fn reaches(problem: &Problem) -> Vec<f64> {
    problem.free_variables().map(|variable| problem.normalised_reach(variable).to_f64()).collect()
}

/// A wall in normalised coordinates, moved inwards as far as a box with these radii reaches.
pub(super) fn narrowed(mut wall: Halfspace, radii: &[f64]) -> Halfspace {
    wall.offset +=
        wall.normal.iter().zip(radii).map(|(slope, radius)| slope.abs() * radius).sum::<f64>();
    wall
}

/// The furthest step along a direction that moves each free variable by no more than its radius.
pub(crate) fn corner_along(
    direction: &[f64],
    radii: &[f64],
    domain: &Domain,
    backend: &Solving,
) -> Vec<f64> {
    if domain.dimension() == radii.len() {
        return direction
            .iter()
            .zip(radii)
            .map(|(slope, radius)| slope.signum() * radius)
            .collect();
    }
    let mut cube = Simplex::within(vec![2.0 * norm(radii); domain.dimension()]);
    for (index, wall) in Halfspace::cube(radii.len(), 1.0).iter().enumerate() {
        cube.add(&Halfspace::new(domain.project(&wall.normal), wall.offset * radii[index / 2]));
    }
    cube.maximize_with(direction, backend)
        .map_or(vec![0.0; direction.len()], |furthest| furthest.point)
}

/// The nearest unit direction that leaves every stepped variable as it is, or zero.
fn along_continuous(normal: &[f64], domain: &Domain) -> Vec<f64> {
    let problem = domain.problem();
    if !problem.has_steps() {
        return normal.to_vec();
    }
    let stepped =
        problem.free_variables().enumerate().filter(|(_, variable)| variable.levels().is_some());
    let axes: Vec<_> =
        stepped.map(|(k, _)| domain.project(&axis(problem.free_variables().count(), k))).collect();
    let rest = rejection(normal, &span(&axes));
    if norm(&rest) > NO_PART { unit(&rest) } else { vec![0.0; normal.len()] }
}
