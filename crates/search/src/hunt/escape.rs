//! Escaping one check: beyond all its failures, while the other checks probably pass.
//!
//! A Gaussian describes a check that keeps failing badly, and a search that trusts it crawls. So
//! only a normal is drawn from it, and the plane is put where it just holds every failure. This is
//! the whole method under `first`, where the deepest check reached has never passed.

use unknown_lp_geometry::{Halfspace, deepest_point};
use unknown_lp_numbers::vector::{dot, largest, unit};

use super::climb::Merit;
use super::{Guess, Scene};
use crate::belief::{Belief, Separate};
use crate::region::Region;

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
        let daring = if scene.random.chance(BOLD_SHARE) { any_boldness(scene) } else { 1.0 };
        Some(Self { check, boldness: BOLDNESS * daring * TIMIDITY.powi(refused as i32), caps: 1 })
    }

    /// From any check, with any boldness: for when nothing else is left to try.
    pub(crate) fn at_random(beliefs: &'a Separate, scene: &mut Scene) -> Option<Self> {
        let check = beliefs.iter().nth(scene.random.below(beliefs.iter().count()))?;
        Some(Self { check, boldness: any_boldness(scene), caps: 1 })
    }

    pub(crate) fn guess(self, beliefs: &Separate, scene: &mut Scene) -> Option<Guess> {
        let others = beliefs.iter().filter(|belief| belief.check != self.check.check);
        let means: Vec<_> = others.clone().map(|belief| (belief, belief.mean().to_vec())).collect();
        let failures: Vec<&[f64]> = beliefs.failures(self.check).collect();
        let (region, deep) = (scene.region, DEEP * scene.transcript.problem().tolerance());
        let mut best: Option<((bool, f64), Guess)> = None;
        for draw in 0..DRAWS {
            let drawn = self.check.sample(NOISE * WIDENING.powi(draw), &mut scene.random);
            let normal = unit(&drawn[..region.dimension()]);
            let (top, _) = largest(failures.iter().map(|failure| dot(failure, &normal)))?;
            let cap = Halfspace::through(normal, failures[top]);
            let hoped = others.clone().filter_map(|belief| belief.hopeful_plane(failures[top]));
            let Some(start) = inside(hoped.chain([cap.clone()]), region) else { continue };

            let mut merit = Merit::within(region, WALLS, &means);
            merit.walls.push((&cap, self.boldness));
            let (peak, height) = merit.climb(&start);
            let is_deep = cap.slack(&peak) > deep;
            if best.as_ref().is_none_or(|(most, _)| (is_deep, height) > *most) {
                best = Some(((is_deep, height), merit.guess(peak)));
            }
            if is_deep && draw + 1 >= self.caps {
                break;
            }
        }
        best.map(|(_, guess)| guess)
    }
}

fn any_boldness(scene: &mut Scene) -> f64 {
    BOLDEST.powf(scene.random.uniform(0.0, 1.0))
}

/// The middle of the part of a region that is inside some planes, if there is one.
///
/// A climb must start there. Far outside a check its chance of passing is flat, and shows no way back.
fn inside(planes: impl Iterator<Item = Halfspace>, region: &Region) -> Option<Vec<f64>> {
    let sides: Vec<Halfspace> = planes.chain(region.all_walls()).collect();
    let mut ball = deepest_point(&sides, &[], region.radius)?.point;
    ball.pop().is_some_and(|radius| radius > 0.0).then_some(ball)
}
