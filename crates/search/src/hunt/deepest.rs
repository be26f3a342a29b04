//! Under `furthest` and `largest`: the deepest point of a sampled system.

use unknown_lp_geometry::{Halfspace, deepest_point};
use unknown_lp_numbers::vector::{difference, distance, mean};

use super::{Guess, Scene};
use crate::belief::Joint;

/// How far the sampled system strays from the mean, in standard deviations: alone, and with trials
/// in flight. The mean's own deepest point is where its checks tie, so it is already informative.
const NOISE: [f64; 2] = [0.2, 0.7];
/// The share of the guesses that draw the tilt hopefully, while it is not known.
const OPTIMISM: f64 = 0.2;
/// How many of the prior's standard deviations hope may tilt the system.
const HOPE: f64 = 0.4;
/// The share of its distance from the nearest trial by which rounding may move a guess. It is small
/// because the region may be far thinner than that distance.
const LEEWAY: f64 = 0.002;

/// Each guess that was `refused` before doubles the noise.
pub(crate) fn guess(joint: &Joint, refused: usize, scene: &mut Scene) -> Option<Guess> {
    let (walls, radius) = (joint.metric.walls(scene.transcript.domain()), scene.region.radius);
    let deepest = |rows: &[Halfspace]| {
        let mut place = deepest_point(rows, &walls, radius)?.point;
        place.pop().map(|_| place)
    };
    let (random, tried) = (&mut scene.random, joint.places().collect::<Vec<_>>());
    let model =
        joint.model(NOISE[usize::from(!scene.open.is_empty())] * 2f64.powi(refused as i32), random);
    let mut place = deepest(&model)?;
    if model.len() > 1 && !joint.knows_tilt() && (refused > 0 || random.chance(OPTIMISM)) {
        let mut recent = || tried[tried.len() - 1 - random.below(tried.len().div_ceil(2))];
        let pivot = mean(place.len(), [&place, &place, recent(), recent()]);
        place = deepest(&hopeful(&model, &tried, &pivot, HOPE * (1 + refused) as f64)?)?;
    }
    let nearest = tried.iter().map(|tried| distance(tried, &place)).fold(1.0, f64::min);
    Some(Guess { position: joint.metric.position(&place), leeway: LEEWAY * nearest })
}

/// The model under the tilt that makes every trial so far look worst beside `pivot`.
fn hopeful(
    model: &[Halfspace],
    tried: &[&[f64]],
    pivot: &[f64],
    hope: f64,
) -> Option<Vec<Halfspace>> {
    let badness = |place: &&[f64]| {
        let violation = model.iter().map(|row| -row.slack(place)).fold(f64::MIN, f64::max);
        Halfspace::new(difference(place, pivot), -violation)
    };
    let most = hope / (pivot.len() as f64).sqrt();
    let tilt = deepest_point(&tried.iter().map(badness).collect::<Vec<_>>(), &[], most)?.point;
    Some(
        model
            .iter()
            .map(|row| Halfspace::new(difference(&row.normal, &tilt), row.offset))
            .collect(),
    )
}
