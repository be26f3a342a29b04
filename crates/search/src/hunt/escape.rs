//! Escaping one check: beyond all its failures, while the other checks probably pass.
//!
//! Suppose that a check has failed at every trial so far. Its Gaussian then puts the plane just
//! past the last failure, and a search that trusts it creeps along in tiny steps. So only a normal
//! is drawn from it. That gives a *cut*: the half-space that starts at the furthest failure. The
//! trial goes as deep into the cut as the other checks are likely to allow.

use unknown_lp_geometry::Halfspace;
use unknown_lp_numbers::vector::{dot, largest, unit};
use unknown_lp_worst_case::Hulls;

use super::merit::Merit;
use super::{DRAWS, gaps};
use crate::belief::{Belief, Separate};
use crate::knowledge::Knowledge;
use crate::moves::Move;
use crate::turn::{Guess, Turn};

/// The usual weight on distance from the failures, against the log chance of passing the others.
pub(crate) const BOLDNESS: f64 = 2.0;
/// A share of the escapes from a deepest check are up to this many times bolder. They are wasted if
/// the beliefs about the other checks are right, and end a stall if they are not.
const BOLD_SHARE: f64 = 0.1;
const BOLDEST: f64 = 50.0;
/// The factor on boldness for each earlier guess that was ruled out.
const TIMIDITY: f64 = 0.8;
/// The weight of the walls' barrier. A lighter one lets guesses hug the walls.
const WALLS: f64 = 0.3;
/// How far the first normal strays from the mean, in standard deviations, and the factor on that
/// for each further one.
const NOISE: f64 = 0.7;
const WIDENING: f64 = 1.15;
/// A cut as deep as this many tolerances is worth a trial. Shallower ones, at corners that are already
/// tried, would stall the search.
const DEEP: f64 = 5.0;
/// Cuts that are drawn before the best of the shallow ones is taken.
const CUTS: i32 = 8;
/// Guesses that are drawn where no cover can take over, and what is left is far slower.
const MANY_DRAWS: usize = 32;
/// The share of the trials under `any` that trust a guessed order. The rest assume nothing.
const TRUST: f64 = 0.95;
/// Cuts among which an escape chooses when the order, and so its belief, is only a guess.
const DOUBTFUL_CUTS: i32 = 3;

/// Under `first`: from the deepest check that has been reached.
pub(crate) fn in_known_order(knowledge: &mut Knowledge, turn: &mut Turn) -> Option<Move> {
    let planes = knowledge.planes.updated(turn.transcript);
    if knowledge.cover.is_worth_starting(turn) {
        return clear_of_hulls(planes, &mut knowledge.hulls, 2 * DRAWS, 1, turn);
    }
    for refused in 0..MANY_DRAWS {
        let Some(guess) = Escape::deepest(planes, refused, turn)?.guess(planes, turn) else {
            continue;
        };
        if let Some(trial) = turn.trial_if(&guess, |at| !planes.rules_out(at, turn.backend)) {
            return Some(trial);
        }
    }
    None
}

/// Under `any`: the same, for as long as some order of the checks explains the answers.
pub(crate) fn in_guessed_order(knowledge: &mut Knowledge, turn: &mut Turn) -> Option<Move> {
    if !turn.random.chance(TRUST) {
        return None;
    }
    let planes = knowledge.order.beliefs(turn.transcript, &mut turn.random, turn.backend)?;
    clear_of_hulls(planes, &mut knowledge.hulls, DRAWS, DOUBTFUL_CUTS, turn)
}

/// From any check, with any boldness: for when the likeliest passes are all ruled out.
pub(crate) fn from_any_check(knowledge: &mut Knowledge, turn: &mut Turn) -> Option<Move> {
    let planes = knowledge.planes.updated(turn.transcript);
    for _ in 0..2 * DRAWS {
        let check = planes.iter().nth(turn.random.below(planes.iter().count()))?;
        let escape = Escape { check, boldness: any_boldness(turn), best_of: 1 };
        let Some(guess) = escape.guess(planes, turn) else { continue };
        if let Some(trial) = turn.trial_if(&guess, |at| !planes.rules_out(at, turn.backend)) {
            return Some(trial);
        }
    }
    None
}

/// An escape from the deepest check that is worth a trial, if need be once it has moved away from
/// the hulls of the failures.
fn clear_of_hulls(
    planes: &Separate,
    hulls: &mut Hulls,
    draws: usize,
    best_of: i32,
    turn: &mut Turn,
) -> Option<Move> {
    hulls.update(turn.transcript);
    let useful = turn.useful_gap();
    for refused in 0..draws {
        let escape = Escape { best_of, ..Escape::deepest(planes, refused, turn)? };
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
pub(crate) struct Escape<'a> {
    pub(crate) check: &'a Belief,
    pub(crate) boldness: f64,
    /// The best of this many cuts is taken. One is fairest to a belief that can be trusted.
    pub(crate) best_of: i32,
}

impl<'a> Escape<'a> {
    /// From the check that is latest in the checker's order, after some guesses were `refused`.
    fn deepest(beliefs: &'a Separate, refused: usize, turn: &mut Turn) -> Option<Self> {
        let check = beliefs.iter().max_by_key(|belief| beliefs.rank(belief.check))?;
        let daring = if turn.random.chance(BOLD_SHARE) { any_boldness(turn) } else { 1.0 };
        Some(Self {
            check,
            boldness: BOLDNESS * daring * TIMIDITY.powi(refused as i32),
            best_of: 1,
        })
    }

    pub(crate) fn guess(self, beliefs: &Separate, turn: &mut Turn) -> Option<Guess> {
        let others = beliefs.iter().filter(|belief| belief.check != self.check.check);
        let means: Vec<_> = others.clone().map(|belief| (belief, belief.mean().to_vec())).collect();
        let failures: Vec<&[f64]> = beliefs.failures(self.check).collect();
        let (region, deep) = (turn.region, DEEP * turn.problem().tolerance());
        let mut best: Option<((bool, f64), Guess)> = None;
        for draw in 0..CUTS {
            let drawn = self.check.sample(NOISE * WIDENING.powi(draw), &mut turn.random);
            let normal = unit(&drawn[..region.dimension()]);
            let (top, _) = largest(failures.iter().map(|failure| dot(failure, &normal)))?;
            let cut = Halfspace::through(normal, failures[top]);
            let hoped = others.clone().filter_map(|belief| belief.hopeful_plane(failures[top]));
            // Far outside a check its chance of passing is flat, so a climb must start inside.
            let Some(start) = region.middle_within(hoped.chain([cut.clone()])) else { continue };

            let mut merit = Merit::within(region, WALLS, &means);
            merit.walls.push((&cut, self.boldness));
            let (peak, height) = merit.climb(&start);
            let is_deep = cut.slack(&peak) > deep;
            if best.as_ref().is_none_or(|(most, _)| (is_deep, height) > *most) {
                best = Some(((is_deep, height), merit.guess(peak, turn)));
            }
            if is_deep && draw + 1 >= self.best_of {
                break;
            }
        }
        best.map(|(_, guess)| guess)
    }
}

fn any_boldness(turn: &mut Turn) -> f64 {
    BOLDEST.powf(turn.random.uniform(0.0, 1.0))
}
