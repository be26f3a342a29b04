//! Whether a check's answers could be explained without a variable.
//!
//! Trials crowd along the edges, so an idle variable often moves with one that matters, and a fit then
//! gives it a slope. But a plane that does without it would explain the answers too.

use unknown_lp_geometry::Hull;
use unknown_lp_model::Transcript;
use unknown_lp_numbers::vector::{lifted, scaled, unit};
use unknown_lp_surrogate::gp::{Map, Scale};

/// Passes and failures that come nearer than this cannot be told apart by a plane.
const TOUCHING: f64 = 1e-10;
/// Only so many of the latest answers are read, for each variable. More cost time.
const ANSWERS: usize = 200;

/// Whether no plane on any of some scales tells the check's passes from its failures, unless it
/// has a slope along this variable.
pub(super) fn is_needed(
    variable: usize,
    check: usize,
    scales: &[Scale],
    transcript: &Transcript,
) -> bool {
    let problem = transcript.problem();
    let others: Vec<usize> = problem.free_indices().filter(|&k| k != variable).collect();
    let cannot_do_without = |scale: &Scale| {
        let maps: Vec<Map> =
            others.iter().map(|&k| Map::of(&problem.variables()[k], *scale)).collect();
        let sides = transcript.trials().iter().rev().filter_map(|trial| {
            let place: Vec<f64> =
                others.iter().zip(&maps).map(|(&k, map)| map.feature(trial.point()[k])).collect();
            Some(scaled(
                &unit(&lifted(&place)),
                if transcript.passes(trial, check)? { 1.0 } else { -1.0 },
            ))
        });
        let origin = vec![0.0; others.len() + 1];
        Hull::of(origin.len(), sides.take(ANSWERS * origin.len())).distance(&origin) <= TOUCHING
    };
    scales.iter().all(cannot_do_without)
}
