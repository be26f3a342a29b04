//! Parallel trials: each one in flight gets an imagined answer, so that the next goes elsewhere.

use unknown_lp_numbers::Random;
use unknown_lp_numbers::vector::largest;

use crate::Beliefs;
use crate::classifier::Data;
use crate::merit::Check;
use crate::site::Observation;

/// Only so many of the latest open trials are imagined. Each costs a refit of every check.
const MOST_IMAGINED: usize = 16;

/// Teaches the checks, one for each surface, an answer to each open trial.
pub(crate) fn answer_open_trials(
    beliefs: &Beliefs,
    checks: &mut [Check],
    open: &[&[f64]],
    random: &mut Random,
) {
    if open.is_empty() {
        return;
    }
    let mut trials = beliefs.trials.clone();
    let mut observations: Vec<Vec<Observation>> =
        beliefs.surfaces.values().map(|surface| surface.observations().to_vec()).collect();
    for point in &open[open.len().saturating_sub(MOST_IMAGINED)..] {
        let (trial, features) = (trials.len(), beliefs.scales.features(point));
        let shortfall = |check: &Check| {
            let classifier = &check.classifier;
            let (mean, spread) = classifier.moments(features.on(classifier.hypothesis.scale));
            random.normal() - mean / spread
        };
        let shortfalls: Vec<f64> = checks.iter().map(shortfall).collect();
        // The next trial only matters if this one fails, so some check must.
        let weakest = largest(shortfalls.iter().copied()).map(|(check, _)| check);
        trials.push(features);
        for (index, (check, observations)) in checks.iter_mut().zip(&mut observations).enumerate() {
            let passed = shortfalls[index] < 0.0 && weakest != Some(index);
            observations.push(Observation { trial, passed, doubt: 0.0 });
            check
                .classifier
                .to_mut()
                .learn(Data { observations, trials: &trials }, observations.len());
        }
    }
}
