//! Parallel trials: each one in flight gets an imagined answer, so that the next goes elsewhere.
//!
//! See Ginsbourger, Le Riche and Carraro, "Kriging Is Well-Suited to Parallelize Optimization".

use unknown_lp_numbers::Random;
use unknown_lp_numbers::vector::largest;
use unknown_lp_surrogate::gp::{Data, Model, Observation};

use crate::acquisition::{Acquisition, Check, Goal};

/// Only so many of the latest open trials are imagined. Each costs a refit of every check.
const MOST_IMAGINED: usize = 16;
/// An imagined reading strays from its mean by this share of a true draw. More scatters a batch.
const STRAY: f64 = 0.5;

/// Teaches the readings a value for each open trial, which is drawn from their fits. An imagined
/// pass becomes the one to beat.
pub(crate) fn read_open_trials(
    acquisition: &mut Acquisition,
    open: &[&[f64]],
    random: &mut Random,
) {
    for point in &open[open.len().saturating_sub(MOST_IMAGINED)..] {
        let (features, mut levels) = (acquisition.scales.features(point), Vec::new());
        for reading in &mut acquisition.readings {
            let belief = reading.fit.belief(&features, false);
            let level = belief.mean + STRAY * belief.spread * random.normal();
            reading.fit.to_mut().observe(&features, level);
            levels.push(level);
        }
        let mut judged = acquisition.readings.iter().zip(&levels);
        let passes =
            judged.all(|(reading, level)| (reading.ends[0]..=reading.ends[1]).contains(level));
        if let Some(Goal::Measured { reading, sense, level }) = &mut acquisition.goal
            && passes
            && *sense * (levels[*reading] - *level) > 0.0
        {
            *level = levels[*reading];
        }
    }
}

/// Teaches the checks, one for each ensemble, an answer to each open trial.
pub(crate) fn answer_open_trials(
    model: &Model,
    checks: &mut [Check],
    open: &[&[f64]],
    random: &mut Random,
) {
    if open.is_empty() {
        return;
    }
    let mut trials = model.trials.clone();
    let mut observations: Vec<Vec<Observation>> =
        model.ensembles().map(|ensemble| ensemble.observations().to_vec()).collect();
    for point in &open[open.len().saturating_sub(MOST_IMAGINED)..] {
        let (trial, features) = (trials.len(), model.scales.features(point));
        let shortfall = |check: &Check| {
            let classifier = &check.classifier;
            let (mean, spread) = classifier.moments(features.on(classifier.scale()));
            random.normal() - mean / spread
        };
        let shortfalls: Vec<f64> = checks.iter().map(shortfall).collect();
        // The next trial only matters if this one fails, so some check must.
        let weakest = largest(shortfalls.iter().copied()).map(|(check, _)| check);
        trials.push(features);
        for (index, (check, observations)) in checks.iter_mut().zip(&mut observations).enumerate() {
            let passed = shortfalls[index] < 0.0 && weakest != Some(index);
            observations.push(Observation { trial, passed, label_noise: 0.0 });
            check
                .classifier
                .to_mut()
                .learn(Data { observations, trials: &trials }, observations.len());
        }
    }
}
