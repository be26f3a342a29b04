//! Under `furthest` and `largest`: the deepest point of a sampled system.

use unknown_lp_geometry::{Halfspace, deepest_point};
use unknown_lp_numbers::Random;
use unknown_lp_numbers::vector::{add_scaled, difference, distance};

use super::{Guess, LEEWAY, Scene};
use crate::belief::Joint;
use crate::tune;

/// The share of the guesses that draw the tilt optimistically.
const OPTIMISM: f64 = 0.2;
/// How many standard deviations optimism may tilt the system.
const HOPE: f64 = 1.0;

pub(crate) fn guess(joint: &Joint, scene: &mut Scene) -> Option<Guess> {
    let (walls, radius) = (joint.metric.walls(scene.transcript.domain()), scene.region.radius);
    let random = &mut scene.random;
    let deepest = |rows: &[Halfspace]| {
        let mut place = deepest_point(rows, &walls, radius)?.point;
        place.pop().map(|_| place)
    };
    let count = tune("MODELS", 1.0) as usize + random.below(tune("MORE", 1.0) as usize);
    let tried: Vec<&[f64]> = joint.places().collect();
    let noise = tune("JNOISE", 0.25) * tune("JVAR", 1.0).powf(random.uniform(-1.0, 1.0));
    let models: Vec<_> = (0..count).map(|_| joint.model(noise, random)).collect();
    let peaks = models.iter().map(|model| deepest(model)).collect::<Option<Vec<_>>>()?;
    let mut place = blend(&peaks.iter().map(|peak| (peak.as_slice(), 2)).collect::<Vec<_>>(), random);
    if joint.checks().len() > 1 && !joint.knows_tilt() && random.chance(tune("OPTIMISM", OPTIMISM)) {
        let mut recent = || tried[tried.len() - 1 - random.below(tried.len().div_ceil(2))];
        let pivot = blend(&[(&place, 2), (recent(), 1), (recent(), 1)], random);
        place = deepest(&hopeful(&models[0], &tried, &pivot)?)?;
    }
    let nearest = joint.places().map(|tried| distance(tried, &place)).fold(1.0, f64::min);
    Some(Guess { position: joint.metric.position(&place), leeway: LEEWAY * tune("JLEEWAY", 0.02) * nearest })
}

/// The model under the tilt that makes every trial so far look worst beside `pivot`.
fn hopeful(model: &[Halfspace], tried: &[&[f64]], pivot: &[f64]) -> Option<Vec<Halfspace>> {
    let badness = |place: &&[f64]| {
        let violation = model.iter().map(|row| -row.slack(place)).fold(f64::MIN, f64::max);
        Halfspace::new(difference(place, pivot), -violation)
    };
    let most = tune("HOPE", HOPE) / (pivot.len() as f64).sqrt();
    let tilt = deepest_point(&tried.iter().map(badness).collect::<Vec<_>>(), &[], most)?.point;
    Some(model.iter().map(|row| Halfspace::new(difference(&row.normal, &tilt), row.offset)).collect())
}

/// A mean of some places, with Dirichlet weights of the given orders.
fn blend(places: &[(&[f64], usize)], random: &mut Random) -> Vec<f64> {
    let mut gamma = |order: usize| (0..order).map(|_| -random.uniform(1e-12, 1.0).ln()).sum::<f64>();
    let weights: Vec<f64> = places.iter().map(|&(_, order)| gamma(order)).collect();
    let mut mean = vec![0.0; places[0].0.len()];
    places.iter().zip(&weights).for_each(|((place, _), weight)| add_scaled(&mut mean, weight / weights.iter().sum::<f64>(), place));
    mean
}
