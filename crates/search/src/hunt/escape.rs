//! Escaping one check: beyond all its failures, while the other checks probably pass.
//!
//! A Gaussian describes a check that keeps failing badly, and a search that trusts it crawls. So
//! only a normal is drawn from it, and the plane is put where it just holds every failure. This is
//! the whole method under `first`, where the deepest check reached has never passed.

use unknown_lp_geometry::Halfspace;
use unknown_lp_numbers::vector::{difference, distance, dot, largest, moved, unit};

use super::climb::Merit;
use super::{Guess, Scene};
use crate::belief::{Belief, Separate};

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
/// A cap of this many tolerances is worth a trial. Shallower ones, at corners that are already
/// tried, would stall the search.
const DEEP: f64 = 5.0;
/// Caps that are drawn before the best of the shallow ones is taken.
const DRAWS: i32 = 8;
/// A climb starts this share of the recent failures' spread beyond the plane.
const START: f64 = 0.1;

/// How to escape.
#[derive(Clone, Copy)]
pub(crate) struct Escape<'a> {
    pub(crate) check: &'a Belief,
    pub(crate) boldness: f64,
    /// The best of this many caps is taken. One is fairest to a belief that can be trusted.
    pub(crate) caps: i32,
}

impl<'a> Escape<'a> {
    /// From the check that is latest in the checker's order, after some guesses were `refused`.
    pub(crate) fn deepest(
        beliefs: &'a Separate,
        refused: usize,
        scene: &mut Scene,
    ) -> Option<Self> {
        let check = beliefs.iter().max_by_key(|belief| beliefs.rank(belief.check))?;
        let daring = if scene.random.chance(BOLD_SHARE) {
            BOLDEST.powf(scene.random.uniform(0.0, 1.0))
        } else {
            1.0
        };
        Some(Self { check, boldness: BOLDNESS * daring * TIMIDITY.powi(refused as i32), caps: 1 })
    }

    /// From any check, with any boldness: for when nothing else is left to try.
    pub(crate) fn at_random(beliefs: &'a Separate, scene: &mut Scene) -> Option<Self> {
        let check = beliefs.iter().nth(scene.random.below(beliefs.iter().count()))?;
        Some(Self { check, boldness: BOLDEST.powf(scene.random.uniform(0.0, 1.0)), caps: 1 })
    }

    pub(crate) fn guess(self, beliefs: &Separate, scene: &mut Scene) -> Option<Guess> {
        let others = beliefs.iter().filter(|belief| belief.check != self.check.check);
        let others: Vec<_> = others.map(|belief| (belief, belief.mean().to_vec())).collect();
        let failures: Vec<&[f64]> = beliefs.failures(self.check).collect();
        let (region, deep) = (scene.region, DEEP * scene.transcript.problem().tolerance());
        let mut best: Option<((bool, f64), Guess)> = None;
        for draw in 0..DRAWS {
            let drawn = self.check.sample(NOISE * WIDENING.powi(draw), &mut scene.random);
            let Some((cap, start)) = cap(&failures, unit(&drawn[..region.dimension()]), scene)
            else {
                continue;
            };
            let mut merit = Merit::within(region, WALLS, &others);
            merit.walls.push((&cap, self.boldness));
            let (peak, height) = merit.climb(&start);
            let worth = (cap.slack(&peak) > deep, height);
            if best.as_ref().is_none_or(|(most, _)| worth > *most) {
                best = Some((worth, merit.guess(peak)));
            }
            if worth.0 && draw + 1 >= self.caps {
                break;
            }
        }
        best.map(|(_, guess)| guess)
    }
}

/// The half-space with this normal that just misses every failure, and a position inside it.
fn cap(failures: &[&[f64]], normal: Vec<f64>, scene: &Scene) -> Option<(Halfspace, Vec<f64>)> {
    let region = scene.region;
    let (top, _) = largest(failures.iter().map(|failure| dot(failure, &normal)))?;
    let (cap, edge) =
        (Halfspace::through(normal, failures[top]), region.pull_inside(failures[top]));
    let spread =
        failures.iter().rev().take(5).map(|failure| distance(failure, &edge)).fold(0.0, f64::max);
    let stride = START * if spread > 0.0 { spread } else { START };
    let step = |way: &[f64]| {
        let (needed, room) =
            ((-cap.slack(&edge) / dot(way, &cap.normal)).max(0.0), region.room(&edge, way));
        let start = moved(&edge, needed + stride.min((room - needed) / 2.0), way);
        (cap.slack(&start) > 0.0 && region.holds(&start)).then_some(start)
    };
    let straight = (region.room(&edge, &cap.normal) > stride).then(|| step(&cap.normal)).flatten();
    // At a wall, the way out runs along it.
    let along_walls =
        || step(&unit(&difference(&region.pull_inside(&region.furthest(&cap.normal)?), &edge)));
    straight.or_else(along_walls).map(|start| (cap, start))
}
