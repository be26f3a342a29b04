//! Under `all`, and once anything has passed: the likeliest pass under a sampled belief.

use super::climb::Merit;
use super::{Guess, Scene, escape};
use crate::belief::Separate;
use crate::tune;

/// How far the sampled means stray, in standard deviations. More explores, and less exploits.
const NOISE: f64 = 0.8;
/// The weight of the walls' barrier. A lighter one lets guesses hug the walls, where a failure
/// rules out little.
const WALLS: f64 = 0.3;
/// The weight of the objective's barrier. A heavier one reaches further, and passes less often.
const AMBITION: f64 = 1.0;
/// After this many failures in a row, a check's Gaussian is doubted, and it is escaped instead.
const STUBBORN: usize = 4;
/// The share of such trials that escape.
const ESCAPES: f64 = 0.5;

pub(crate) fn guess(beliefs: &Separate, scene: &mut Scene) -> Option<Guess> {
    let stubborn = beliefs.iter().max_by_key(|belief| belief.streak()).filter(|belief| belief.streak() >= tune("STUBBORN", 3.0) as usize);
    let escaped = stubborn.filter(|_| scene.random.chance(tune("ESCAPES", 1.0))).and_then(|stubborn| {
        let boldness = 2.0 * (tune("GROW", 2.0) * stubborn.streak() as f64).powf(scene.random.uniform(tune("PLOW", 0.0), tune("PHIGH", 1.5)));
        escape::guess(beliefs, stubborn, boldness, scene)
    });
    escaped.or_else(|| peak(beliefs, scene))
}

fn peak(beliefs: &Separate, scene: &mut Scene) -> Option<Guess> {
    let (region, random) = (scene.region, &mut scene.random);
    let noise = if scene.open.is_empty() { tune("NOISE", 0.5) } else { tune("PNOISE", 1.0) };
    let checks: Vec<_> = beliefs.iter().map(|belief| (belief, belief.sample(noise, random))).collect();
    let walls = region.walls.iter().map(|wall| (wall, tune("WALLS", WALLS))).chain(region.better.iter().map(|wall| (wall, tune("AMBITION", AMBITION))));
    let merit = Merit { checks: &checks, walls: walls.collect() };
    let starts = [region.pull_inside(scene.transcript.trials().last()?.position()), region.sample(random)];
    let (peak, _) = starts.iter().take(tune("STARTS2", 2.0) as usize).map(|start| merit.climb(start)).max_by(|a, b| a.1.total_cmp(&b.1))?;
    Some(merit.guess(peak))
}
