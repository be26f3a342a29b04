//! Finding the highest peak of an acquisition function, which has many.

use std::cmp::Reverse;

use unknown_lp_model::{Transcript, Trial};
use unknown_lp_numbers::Random;

use crate::acquisition::Acquisition;
use crate::space::Space;

/// Climbs start around so many of the trials that came nearest to passing, around so many of the
/// latest, and at so many random places. More find far peaks more often, and cost time.
const NEAREST: usize = 4;
const LATEST: usize = 5;
const ANYWHERE: usize = 6;
/// The highest starts that are climbed.
const CLIMBS: usize = 3;
/// The powers of ten between which a start's distance from its trial is drawn, in half-ranges.
const NUDGE: [f64; 2] = [-2.5, -0.3];

pub(crate) fn highest(
    acquisition: &mut Acquisition,
    transcript: &Transcript,
    random: &mut Random,
) -> Option<Vec<f64>> {
    let starts = starts(acquisition.space, transcript, random).into_iter();
    let mut starts: Vec<(f64, Vec<f64>)> =
        starts.map(|start| (acquisition.height(&start), start)).collect();
    starts.sort_by(|a, b| b.0.total_cmp(&a.0));
    starts.truncate(CLIMBS);
    // Skewness makes the acquisition function rugged, so one climb first goes as far as it can without it.
    acquisition.approximation.is_skewed = false;
    starts[0].1 = acquisition.maximize(&starts[0].1).0;
    acquisition.approximation.is_skewed = true;

    let peaks = starts.iter().map(|(_, start)| acquisition.maximize(start));
    let (mut peak, mut height) = peaks.max_by(|a, b| a.1.total_cmp(&b.1))?;
    for &(variable, count) in acquisition.space.choices().iter().filter(|(_, count)| *count > 1) {
        let mut other = peak.clone();
        other[variable] = ((peak[variable] as usize + 1 + random.below(count - 1)) % count) as f64;
        let (other, higher) = acquisition.maximize(&other);
        if higher > height {
            (peak, height) = (other, higher);
        }
    }
    Some(peak)
}

fn starts(space: &Space, transcript: &Transcript, random: &mut Random) -> Vec<Vec<f64>> {
    let trials = transcript.trials();
    let mut nearest: Vec<&Trial> = trials.iter().rev().collect();
    nearest.sort_by_key(|trial| Reverse(trial.nearness(transcript.problem().oracle())));
    let old = nearest.into_iter().take(NEAREST).chain(trials.iter().rev().take(LATEST));
    let old: Vec<&[f64]> = old.map(Trial::point).collect();

    let mut starts = Vec::new();
    for point in &old {
        starts.push(space.near(point, 10f64.powf(random.uniform(NUDGE[0], NUDGE[1])), random));
        let others = [(); 3].map(|()| old[random.below(old.len())]);
        starts.push(space.between(point, &others, random));
        starts.extend(space.has_rules().then(|| space.swapped(point, random)));
    }
    let allowed = trials.first().map_or(space.middle(), Trial::point);
    starts.extend((0..ANYWHERE).map(|_| space.anywhere(1.0, allowed, random)));
    starts
}
