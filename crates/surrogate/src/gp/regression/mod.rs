//! Readings, and a measured objective: a Gaussian process through the values of each.
//!
//! Forms compete to predict each value from those before it. A form is a scale for the variables, a
//! warp of the values, a weight for each variable, and a blend of kernels from flat to rough. The
//! values nearest to a focus come last and count most, so the winner is the one that is best there.

mod covariance;
mod fit;
mod relevance;
mod robust;
mod sample;
mod selection;
mod warp;

use std::collections::HashMap;

use unknown_lp_numbers::vector::distance;

use unknown_lp_model::{Evidence, Transcript};

pub use self::fit::{Belief, Fit};
use self::sample::{Datum, Sample};
use self::selection::{Contest, Effort};
use super::features::{Features, Scale, Scales};

/// A trend is fitted to trials that are so many half-ranges apart, or one crowd would outweigh the rest.
const TREND_SPACING: f64 = 0.1;

/// What the readings are fitted to, and where the fits should be best.
pub struct Survey<'a> {
    /// The problem, and the readings.
    pub transcript: &'a Transcript,
    /// The map from points to features.
    pub scales: &'a Scales,
    /// The trials to fit, each by its index in the transcript and with its features.
    pub trials: Vec<(usize, &'a Features)>,
    /// The place that matters most. Without one, all count alike.
    pub focus: Option<&'a Features>,
}

impl Survey<'_> {
    /// The fit of each of the problem's readings that has had a number.
    pub fn fit_each(&self) -> Vec<Option<Fit>> {
        let readings = self.transcript.problem().readings().len();
        // Readings that came from the same trials share most of the work.
        let mut contests: HashMap<Vec<usize>, Contest> = HashMap::new();
        let mut fit = |reading: usize| {
            let sample = self.sample(reading)?;
            let contest = contests
                .entry(sample.trials())
                .or_insert_with(|| Contest::new(&sample, self.scales));
            robust::fit(
                contest,
                &sample,
                self.scales,
                Effort::for_one_of(readings, sample.data.len()),
            )
        };
        (0..readings).map(&mut fit).collect()
    }

    /// A smooth fit to one reading, which takes its local ups and downs for noise.
    pub fn trend(mut self, reading: usize) -> Option<Fit> {
        let mut kept: Vec<&Features> = Vec::new();
        self.trials.retain(|(_, trial)| {
            let apart =
                |other: &&Features| distance(trial.on(Scale::Declared), other.on(Scale::Declared));
            let is_apart = kept.iter().all(|other| apart(other) > TREND_SPACING);
            kept.extend(is_apart.then_some(*trial));
            is_apart
        });
        selection::trend(&self.sample(reading)?, self.scales)
    }

    fn sample(&self, reading: usize) -> Option<Sample<'_>> {
        let problem = self.transcript.problem();
        let datum = |&(trial, features): &(usize, _)| {
            let evidence: Evidence = self.transcript.trials()[trial].reading(reading);
            Datum::new(trial, features, evidence)
        };
        let ends = problem.ends().iter().filter(|end| end.reading == reading).map(|end| end.value);
        let data = self.trials.iter().filter_map(datum).collect();
        Sample::new(data, ends.collect(), self.focus, self.scales, problem.is_noisy())
    }
}
