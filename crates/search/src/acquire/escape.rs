//! Escaping one check: beyond all its failures, while the other checks probably pass.
//!
//! Suppose that a check has failed at every trial so far. Its Gaussian then puts the plane just
//! past the last failure, and a search that trusts it creeps along in tiny steps. So only a normal
//! is drawn from it. That gives a *cut*: the half-space that starts at the furthest failure. The
//! trial goes as deep into the cut as the other checks are likely to allow.

use unknown_lp_geometry::Halfspace;
use unknown_lp_numbers::vector::{difference, dot, largest, moved, unit};
use unknown_lp_worst_case::Hulls;

use super::feasibility::Feasibility;
use super::{DRAWS, gaps, opposite};
use crate::coordinates::Position;
use crate::turn::{Guess, Move, Turn};
use unknown_lp_surrogate::Models;
use unknown_lp_surrogate::linear::{IndependentPlanes, PlanePosterior};

/// The usual weight on distance from the failures, against the log chance of passing the others.
const BOLDNESS: f64 = 2.0;
/// The most boldness, for when nothing else is left to try.
const BOLDEST: f64 = 50.0;
/// The factor on boldness for each earlier guess that was ruled out.
const TIMIDITY: f64 = 0.8;
/// The weight of the walls' barrier. A lighter one lets guesses hug the walls.
const BARRIER: f64 = 0.3;
/// How far the first normal strays from the mean, in standard deviations, and the factor on that
/// for each further one.
const NOISE: f64 = 0.7;
const WIDENING: f64 = 1.15;
/// A cut as deep as this many tolerances is worth a trial. Shallower ones, at corners that are already
/// tried, would stall the search.
const DEEP: f64 = 5.0;
/// Once a check has failed so often and never passed, this share of its normals is drawn to face
/// other checks. More finds two-sided limits sooner, and other checks later.
const STUBBORN: usize = 6;
const OPPOSED: f64 = 0.7;
/// The other checks are taken to be this many standard deviations easier than predicted.
const OPTIMISM: f64 = 0.4;
/// Cuts that are drawn before the best of the shallow ones is taken.
const CUTS: i32 = 8;
/// Guesses that are drawn where no cover can take over, and what is left is far slower.
const MANY_DRAWS: usize = 32;
/// The share of the trials under `any` that trust a guessed order. The rest assume nothing.
const TRUST: f64 = 0.95;
/// Cuts among which an escape chooses when the order, and so its posterior, is only a guess.
const DOUBTFUL_CUTS: i32 = 3;

/// Under `first`: from the deepest check that has been reached.
pub(crate) fn from_deepest_check(models: &mut Models, turn: &mut Turn) -> Option<Move> {
    let planes = models.planes.updated(turn.transcript);
    (0..MANY_DRAWS).find_map(|refused| Escape::deepest(planes, refused)?.trial(planes, turn))
}

/// The same, and into a gap between the hulls, which a cover would otherwise have to try.
pub(crate) fn into_a_gap(models: &mut Models, turn: &mut Turn) -> Option<Move> {
    clear_of_hulls(models.planes.updated(turn.transcript), &mut models.hulls, 2 * DRAWS, 1, turn)
}

/// Under `any`: the same, for as long as some order of the checks explains the answers.
pub(crate) fn in_guessed_order(models: &mut Models, turn: &mut Turn) -> Option<Move> {
    if !turn.random.chance(TRUST) {
        return None;
    }
    let planes = models.order.updated(turn.transcript, &mut turn.random, turn.backend)?;
    clear_of_hulls(planes, &mut models.hulls, DRAWS, DOUBTFUL_CUTS, turn)
}

/// From any check, with any boldness: for when the likeliest passes are all ruled out.
pub(crate) fn from_any_check(models: &mut Models, turn: &mut Turn) -> Option<Move> {
    let planes = models.planes.updated(turn.transcript);
    (0..2 * DRAWS).find_map(|_| {
        let check = planes.iter().nth(turn.random.below(planes.iter().count()))?;
        let boldness = BOLDEST.powf(turn.random.uniform(0.0, 1.0));
        Escape { check, boldness, best_of: 1 }.trial(planes, turn)
    })
}

/// An escape from the deepest check that is worth a trial, if need be once it has moved away from
/// the hulls of the failures.
fn clear_of_hulls(
    planes: &IndependentPlanes,
    hulls: &mut Hulls,
    draws: usize,
    best_of: i32,
    turn: &mut Turn,
) -> Option<Move> {
    hulls.update(turn.transcript);
    let useful = turn.useful_gap();
    for refused in 0..draws {
        let escape = Escape { best_of, ..Escape::deepest(planes, refused)? };
        let guess = match escape.guess(planes, turn) {
            Some(near) if hulls.gap(&near.position) <= useful => {
                gaps::widen(hulls, near.position, turn).map(Guess::from)
            }
            clear => clear,
        };
        let Some(guess) = guess else { continue };
        if let Some(trial) = turn.trial_if(&guess, |at| hulls.gap(at) > useful) {
            return Some(trial);
        }
    }
    None
}

/// How to escape.
#[derive(Clone, Copy)]
struct Escape<'a> {
    check: &'a PlanePosterior,
    boldness: f64,
    /// The best of this many cuts is taken. One is fairest to a posterior that can be trusted.
    best_of: i32,
}

impl<'a> Escape<'a> {
    /// From the check that is latest in the checker's order, after some guesses were `refused`.
    fn deepest(posteriors: &'a IndependentPlanes, refused: usize) -> Option<Self> {
        let check = posteriors.iter().max_by_key(|posterior| posteriors.rank(posterior.check))?;
        Some(Self { check, boldness: BOLDNESS * TIMIDITY.powi(refused as i32), best_of: 1 })
    }

    /// Its trial, unless the answers rule that out.
    fn trial(self, planes: &IndependentPlanes, turn: &mut Turn) -> Option<Move> {
        let guess = self.guess(planes, turn)?;
        turn.trial_if(&guess, |at| !planes.rules_out(at, turn.backend))
    }

    fn guess(self, posteriors: &IndependentPlanes, turn: &mut Turn) -> Option<Guess> {
        let others = posteriors.iter().filter(|posterior| posterior.check != self.check.check);
        let means: Vec<_> =
            others.clone().map(|posterior| (posterior, posterior.mean().to_vec())).collect();
        let failures: Vec<&[f64]> = posteriors.failures(self.check).collect();
        let (deep, recent_failures) =
            (DEEP * turn.problem().tolerance(), turn.random.uniform(0.0, 1.0));
        let mut best: Option<((bool, f64), Guess)> = None;
        for draw in 0..CUTS {
            let normal = self.normal(draw, others.clone(), &failures, turn);
            let (top, _) = largest(failures.iter().map(|failure| dot(failure, &normal)))?;
            let cut = Halfspace::through(normal, failures[top]);
            let Some(start) = start(&cut, failures[top], others.clone(), turn) else { continue };

            let mut feasibility = Feasibility::within(turn.region, BARRIER, &means)
                .emphasised(OPTIMISM, recent_failures);
            feasibility.walls.push((&cut, self.boldness));
            let (peak, height) = feasibility.maximize(&start);
            let is_deep = cut.slack(&peak) > deep;
            if best.as_ref().is_none_or(|(most, _)| (is_deep, height) > *most) {
                best = Some(((is_deep, height), feasibility.guess(peak, turn)));
            }
            if is_deep && draw + 1 >= self.best_of {
                break;
            }
        }
        best.map(|(_, guess)| guess)
    }

    fn normal(
        &self,
        draw: i32,
        others: impl Iterator<Item = &'a PlanePosterior>,
        failures: &[&[f64]],
        turn: &mut Turn,
    ) -> Vec<f64> {
        let is_stubborn = !self.check.has_passed() && failures.len() >= STUBBORN;
        if is_stubborn
            && turn.random.chance(OPPOSED)
            && let Some(normal) = opposite::normal(others, failures, turn)
        {
            return unit(&normal);
        }
        unit(&self.check.sample(NOISE * WIDENING.powi(draw), &mut turn.random)[..turn.dimension()])
    }
}

/// Where a climb into a cut starts. Far outside a check its chance of passing is flat, and shows no
/// way back, so that must be where the other checks may pass.
fn start<'a>(
    cut: &Halfspace,
    failure: &[f64],
    others: impl Iterator<Item = &'a PlanePosterior>,
    turn: &Turn,
) -> Option<Position> {
    let optimistic = others.filter_map(|posterior| posterior.optimistic_plane(failure));
    let middle = turn.region.middle_within(optimistic.chain([cut.clone()]));
    if middle.is_some() {
        return middle;
    }
    // Posteriors that leave no room may be wrong, so the climb starts from the failure itself.
    let inward = difference(&turn.region.middle_within([cut.clone()].into_iter())?, failure);
    Some(Position(moved(failure, turn.problem().tolerance(), &inward)))
}
