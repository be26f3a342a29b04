//! Under `all`, and once anything has passed: the likeliest pass under a sampled belief.

use super::climb::Merit;
use super::escape::{BOLDNESS, Escape};
use super::{Guess, Scene};
use crate::belief::Separate;

/// How far the sampled means stray, in standard deviations: alone, and with trials in flight,
/// from which a guess must differ.
const NOISE: [f64; 2] = [0.3, 0.8];
/// The weight of the walls' barrier. A lighter one lets guesses hug the walls, where a failure
/// rules out little.
const WALLS: f64 = 0.15;
/// After this many failures in a row, a check's Gaussian is doubted, and it is escaped instead.
const STUBBORN: usize = 3;
/// The share of such guesses that escape while trials are in flight, some of which already do.
const ESCAPES_IN_FLIGHT: f64 = 0.5;
/// Boldness grows with the streak, up to this power of twice its length. The longer a check fails,
/// the likelier it is that a belief about another is what hides the pass.
const GROWTH: f64 = 1.2;

pub(crate) fn guess(beliefs: &Separate, scene: &mut Scene) -> Option<Guess> {
    escape_stubborn_check(beliefs, scene).or_else(|| peak(beliefs, scene))
}

fn escape_stubborn_check(beliefs: &Separate, scene: &mut Scene) -> Option<Guess> {
    let check = beliefs
        .iter()
        .max_by_key(|belief| belief.streak())
        .filter(|belief| belief.streak() >= STUBBORN)?;
    (scene.open.is_empty() || scene.random.chance(ESCAPES_IN_FLIGHT)).then_some(())?;
    let boldness = BOLDNESS * (2.0 * check.streak() as f64).powf(scene.random.uniform(0.0, GROWTH));
    Escape { check, boldness, caps: 1 }.guess(beliefs, scene)
}

fn peak(beliefs: &Separate, scene: &mut Scene) -> Option<Guess> {
    let (region, random, noise) =
        (scene.region, &mut scene.random, NOISE[usize::from(!scene.open.is_empty())]);
    let checks: Vec<_> =
        beliefs.iter().map(|belief| (belief, belief.sample(noise, random))).collect();
    let merit = Merit::within(region, WALLS, &checks);
    let (peak, _) = merit.climb(&region.pull_inside(scene.transcript.trials().last()?.position()));
    Some(merit.guess(peak))
}
