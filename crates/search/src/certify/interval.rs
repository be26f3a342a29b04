//! The interval proof, for checks that have both passed and failed. It is polynomial.
//!
//! The posteriors' means name a few checks that conflict. The domain is split into a fan by which of
//! them fails worst, and each cell is shown to fail its check. Trials on the checks' estimated
//! planes sharpen them until it does.

use unknown_lp_geometry::{Halfspace, deepest_point_with};
use unknown_lp_model::{OracleKind, ROUNDING};
use unknown_lp_numbers::vector::{difference, dot};
use unknown_lp_proof::{Proved, Step};

use super::fan::Piece;
use super::room::furthest_along;
use super::{emptiness, is_delicate, largest_size, root_walls, verified, widened, widening};
use crate::acquire::sharpen::sharpen;
use crate::turn::{Guess, Move, Turn};
use unknown_lp_surrogate::Models;
use unknown_lp_surrogate::linear::{IndependentPlanes, PlanePosterior};

/// Proving starts when the conflict stands out by this many standard deviations. Sooner wastes
/// trials on systems that are only thin.
pub(crate) const CONVINCED: f64 = 4.0;
/// Below this margin, no answers are looked up, as they would not suffice.
const WORTH_TRYING: f64 = 1.0;
/// A check with less weight than this is no part of the conflict.
const NEGLIGIBLE: f64 = 1e-7;
/// Rounding is blamed for a missing proof when a conflict stands out by so many standard deviations,
/// or its planes are known to so many roundings. Less would give up proofs that more trials complete.
const OVERWHELMING: f64 = 1e3;
const SHARPEST: f64 = 100.0;
/// That takes at least so many trials for each dimension: under `all`, and under the other kinds.
/// After twice as many, rounding is blamed whatever the posteriors say, as it may have spoilt them too.
const ENOUGH: usize = 80;
const ENOUGH_WITH_ONE_NAME: usize = 400;

/// The proof of the likeliest conflict or a trial that it lacks, if the conflict stands out by
/// more than so many standard deviations.
pub(crate) fn advance(least_certainty: f64, models: &mut Models, turn: &mut Turn) -> Option<Move> {
    let conflict = Conflict::find(models.planes.updated(turn.transcript), turn);
    match conflict.filter(|conflict| conflict.certainty > least_certainty)?.attempt(turn)? {
        Attempt::Proved(proved) => Some(Move::Proved(proved)),
        Attempt::Lacks(guess) => turn.trial(&guess),
    }
}

/// With a tolerance near the limit of doubles: the end, once the planes are so well known that only
/// rounding can stand in the way of a pass or a proof.
pub(crate) fn end_if_rounding_blocks(models: &mut Models, turn: &mut Turn) -> Option<Move> {
    let (problem, trials) = (turn.problem(), turn.transcript.trials().len());
    let enough = if problem.oracle() == OracleKind::All { ENOUGH } else { ENOUGH_WITH_ONE_NAME }
        * turn.dimension();
    if !is_delicate(problem) || trials < enough {
        return None;
    }
    let conflict = Conflict::find(models.planes.updated(turn.transcript), turn);
    let (certainty, uncertainty) =
        conflict.as_ref().map_or((0.0, 1.0), |it| (it.certainty, it.uncertainty));
    let rounding = ROUNDING * largest_size(problem);
    let is_hidden = rounding > problem.tolerance() && certainty > CONVINCED;
    let is_sharp = certainty >= OVERWHELMING || uncertainty <= SHARPEST * rounding;
    if !is_hidden && !is_sharp && trials < 2 * enough {
        return None;
    }
    Some(match conflict.and_then(|conflict| conflict.attempt(turn)) {
        Some(Attempt::Proved(proved)) => Move::Proved(proved),
        _ if is_hidden => Move::out_of_precision(
            "a range is so far from zero, for its width, that rounding exceeds the tolerance",
        ),
        _ => Move::out_of_precision("the tolerance is so fine that rounding blocks a proof"),
    })
}

enum Attempt {
    Proved(Proved),
    Lacks(Guess),
}

/// The checks that are predicted to conflict.
struct Conflict<'a> {
    posteriors: &'a IndependentPlanes,
    support: Vec<(&'a PlanePosterior, Halfspace)>,
    /// Each one's plane, moved in by the room that the claim speaks of.
    limits: Vec<Halfspace>,
    /// The standard deviation of the room that they leave, and by how many that is too little for a ball.
    uncertainty: f64,
    certainty: f64,
}

/// Where one check of the support is predicted to fail worst. It has no piece if it is empty.
struct Cell {
    walls: Vec<Halfspace>,
    piece: Option<Piece>,
}

/// An attempt at the proof that failed, and the cell that blocked it, if one did.
struct Blocked(Option<usize>);

impl<'a> Conflict<'a> {
    fn find(posteriors: &'a IndependentPlanes, turn: &Turn) -> Option<Self> {
        let walls = root_walls(turn.domain(), turn.bound());
        let planes: Vec<_> = posteriors
            .dense()
            .filter_map(|posterior| Some((posterior, posterior.plane()?)))
            .collect();
        let room = |plane: &Halfspace| dot(&plane.normal, &furthest_along(&plane.normal, turn));
        let limit = |(_, plane): &(_, Halfspace)| {
            Halfspace::new(plane.normal.clone(), plane.offset + room(plane))
        };
        let all_limits: Vec<Halfspace> = planes.iter().map(limit).collect();
        // Each plane is moved out by its uncertainty, so that well-known checks are preferred.
        let apex_near = |position: &[f64]| {
            let optimistic = planes.iter().zip(&all_limits).map(|((posterior, _), limit)| {
                Halfspace::new(limit.normal.clone(), limit.offset - posterior.uncertainty(position))
            });
            let mut apex = deepest_point_with(
                &optimistic.collect::<Vec<_>>(),
                &walls,
                turn.region.radius,
                turn.backend,
            )?;
            apex.point.pop().map(|_| apex)
        };
        let apex = apex_near(&apex_near(turn.transcript.trials().last()?.position())?.point)?;

        let (mut support, mut limits, mut violation, mut variance) =
            (Vec::new(), Vec::new(), 0.0, 0.0f64);
        for &(row, weight) in apex.multipliers.iter().filter(|(_, weight)| *weight > NEGLIGIBLE) {
            let (posterior, plane) = &planes[row];
            violation -= weight * all_limits[row].slack(&apex.point);
            limits.push(all_limits[row].clone());
            variance += (weight * posterior.uncertainty(&apex.point)).powi(2);
            support.push((*posterior, plane.clone()));
        }
        let uncertainty = variance.sqrt();
        // With no check in it, the conflict is not a number, and the least certain of all.
        let certainty = (violation / uncertainty).max(f64::MIN);
        Some(Self { posteriors, support, limits, uncertainty, certainty })
    }

    /// The proof if the answers suffice, or else a trial that sharpens its weakest checks.
    fn attempt(&self, turn: &mut Turn) -> Option<Attempt> {
        let cells = self.cells(turn.bound(), turn);
        match self.prove(&cells, turn.bound(), turn) {
            Ok(proved) => Some(Attempt::Proved(self.prove_tightest(turn).unwrap_or(proved))),
            Err(blocked) => {
                let order = weakest_first(&cells, blocked);
                let weakest = &cells[*order.first()?].piece.as_ref()?.weakest;
                let checks: Vec<_> = order.iter().map(|&cell| &self.support[cell]).collect();
                sharpen(&checks, weakest, self.posteriors, turn).map(Attempt::Lacks)
            }
        }
    }

    /// The proof that the best pass is itself the bound.
    fn prove_tightest(&self, turn: &Turn) -> Option<Proved> {
        let bound = Some(turn.claim?.best);
        self.prove(&self.cells(bound, turn), bound, turn).ok()
    }

    fn cells(&self, bound: Option<f64>, turn: &Turn) -> Vec<Cell> {
        let root = root_walls(turn.domain(), bound);
        let cell = |index: usize| {
            let ((posterior, _), own) = (&self.support[index], &self.limits[index]);
            let rivals = self.limits.iter().enumerate().filter(|&(other, _)| other != index);
            let worse = rivals.map(|(_, rival)| {
                let normal = difference(&rival.normal, &own.normal);
                let mut wall = Halfspace::new(normal, rival.offset - own.offset);
                wall.offset = widened(turn.domain().extend(&wall), widening(turn.problem())).offset;
                wall
            });
            let walls: Vec<Halfspace> = root.iter().cloned().chain(worse).collect();
            Cell { piece: Piece::new(posterior, &walls, turn), walls }
        };
        (0..self.support.len()).map(cell).collect()
    }

    fn prove(&self, cells: &[Cell], bound: Option<f64>, turn: &Turn) -> Result<Proved, Blocked> {
        let (transcript, domain) = (turn.transcript, turn.domain());
        if cells.iter().flat_map(|cell| &cell.piece).any(|piece| piece.margin < WORTH_TRYING) {
            return Err(Blocked(None));
        }
        let violations =
            self.limits.iter().map(|limit| domain.extend(&limit.opposite()).coefficients());
        let mut steps = vec![Step::Split(violations.collect())];
        for (index, ((posterior, _), cell)) in self.support.iter().zip(cells).enumerate() {
            steps.push(match &cell.piece {
                Some(piece) => piece.step(posterior.check, turn).ok_or(Blocked(Some(index)))?,
                None => emptiness(domain, &cell.walls, turn.backend).ok_or(Blocked(None))?,
            });
        }
        verified(transcript, bound, steps).ok_or(Blocked(None))
    }
}

/// The indices of the cells that are not empty, in the order in which they need trials.
fn weakest_first(cells: &[Cell], Blocked(blocked): Blocked) -> Vec<usize> {
    let strength = |(index, cell): (usize, &Cell)| {
        let margin = cell.piece.as_ref()?.margin;
        Some((if blocked == Some(index) { f64::MIN } else { margin }, index))
    };
    let mut order: Vec<(f64, usize)> = cells.iter().enumerate().filter_map(strength).collect();
    order.sort_by(|a, b| a.0.total_cmp(&b.0));
    order.into_iter().map(|(_, index)| index).collect()
}
