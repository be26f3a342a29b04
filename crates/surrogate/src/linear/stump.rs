//! Decision stumps: checks that are a threshold on one variable, as many real ones are.
//!
//! It is exact. For each variable and each way, the answers leave an interval in which such a limit
//! can lie, and the intervals' widths are the chances.

use std::collections::BTreeMap;

use unknown_lp_model::{Hint, Transcript, Trial};

use super::plane_prior;

/// How much less likely a limit is for going against a check's hints.
const UNHINTED: f64 = 1e-3;

/// The most checks that [`Stumps`] keeps. Each starts with two candidates for each variable.
const MAX_CHECKS: usize = 2000;

/// A posterior for each check that has failed, for as long as every one of them may be a limit.
#[derive(Debug, Default)]
pub struct Stumps {
    /// Each with the number of trials that it has read.
    by_check: BTreeMap<usize, (Stump, usize)>,
    read: usize,
    is_refuted: bool,
}

/// The thresholds on single variables that could be one check.
#[derive(Debug)]
pub struct Stump {
    /// Those that the answers still allow.
    candidates: Vec<Candidate>,
    /// The sum of the candidates' weights before any answer.
    prior_weight: f64,
    /// How many of its latest answers in a row were failures.
    pub streak: usize,
}

/// The check passes where `sign × position[axis]` is above a threshold between `low` and `high`.
#[derive(Debug)]
struct Candidate {
    axis: usize,
    sign: f64,
    low: f64,
    high: f64,
    density: f64,
}

impl Stumps {
    /// The posteriors, once they have taken in the trials that the transcript has gained.
    pub fn updated(&mut self, transcript: &Transcript) -> Option<Vec<&Stump>> {
        let (trials, domain) = (transcript.trials(), transcript.domain());
        if self.is_refuted || !plane_prior::has_axes(domain) {
            return None;
        }
        for &check in trials[self.read..].iter().flat_map(Trial::failed) {
            if self.by_check.len() <= MAX_CHECKS && !self.by_check.contains_key(&check) {
                let hints = plane_prior::hints(&transcript.checks()[check], domain);
                self.by_check.insert(check, (Stump::new(domain.dimension(), hints.as_deref()), 0));
            }
        }
        self.read = trials.len();
        for (&check, (stump, read)) in &mut self.by_check {
            for trial in &trials[std::mem::replace(read, trials.len())..] {
                if let Some(passed) = transcript.passes(trial, check) {
                    stump.observe(trial.position(), passed);
                }
            }
            self.is_refuted |= stump.candidates.is_empty();
        }
        self.is_refuted |= self.by_check.len() > MAX_CHECKS;
        (!self.is_refuted).then(|| self.by_check.values().map(|(stump, _)| stump).collect())
    }
}

impl Stump {
    /// The posterior before any answer, given the hint on each axis if there are hints.
    pub(super) fn new(dimension: usize, hints: Option<&[Option<Hint>]>) -> Self {
        let mut candidates = Vec::new();
        for axis in 0..dimension {
            for (sign, against) in [(1.0, Hint::Down), (-1.0, Hint::Up)] {
                let is_hinted =
                    hints.is_none_or(|hints| hints[axis].is_some_and(|hint| hint != against));
                let density = if is_hinted { 1.0 } else { UNHINTED };
                candidates.push(Candidate { axis, sign, low: -1.0, high: 1.0, density });
            }
        }
        let prior_weight = candidates.iter().map(Candidate::weight).sum();
        Self { candidates, prior_weight, streak: 0 }
    }

    pub(super) fn observe(&mut self, position: &[f64], passed: bool) {
        self.streak = if passed { 0 } else { self.streak + 1 };
        for candidate in &mut self.candidates {
            let value = candidate.sign * position[candidate.axis];
            if passed {
                candidate.high = candidate.high.min(value);
            } else {
                candidate.low = candidate.low.max(value);
            }
        }
        self.candidates.retain(|candidate| candidate.low < candidate.high);
    }

    /// The log of the chance that it gave the answers.
    pub(super) fn log_evidence(&self) -> f64 {
        (self.candidates.iter().map(Candidate::weight).sum::<f64>() / self.prior_weight).ln()
    }

    /// The weight of the limits that a position passes: its chance, up to a factor.
    pub fn weight_passed(&self, position: &[f64]) -> f64 {
        self.candidates
            .iter()
            .map(|candidate| candidate.weight_below(position[candidate.axis]))
            .sum()
    }

    /// The part of that weight which comes from one axis, as a function of the value along it.
    pub fn weight_along(&self, axis: usize) -> impl Fn(f64) -> f64 {
        let candidates = self.on(axis);
        move |value| candidates.iter().map(|candidate| candidate.weight_below(value)).sum()
    }

    /// The axes that it may be on, in order.
    pub fn axes(&self) -> impl Iterator<Item = usize> {
        self.candidates.chunk_by(|a, b| a.axis == b.axis).map(|alike| alike[0].axis)
    }

    /// The values along an axis between which that weight is linear.
    pub fn breaks(&self, axis: usize) -> impl Iterator<Item = f64> {
        self.on(axis).iter().flat_map(|each| [each.sign * each.low, each.sign * each.high])
    }

    fn on(&self, axis: usize) -> &[Candidate] {
        let end_of = |axis: usize| self.candidates.partition_point(|each| each.axis < axis);
        &self.candidates[end_of(axis)..end_of(axis + 1)]
    }
}

impl Candidate {
    fn weight(&self) -> f64 {
        self.density * (self.high - self.low)
    }

    fn weight_below(&self, value: f64) -> f64 {
        self.density * ((self.sign * value).clamp(self.low, self.high) - self.low)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_log_evidence_is_the_share_of_all_stumps_that_give_the_answers() {
        let mut stump = Stump::new(2, None);
        stump.observe(&[0.0, 0.0], false);
        stump.observe(&[0.5, -0.25], true);
        // Left are x > t for t in (0, 0.5), and −y > t for t in (0, 0.25), of a length of 8 in all.
        assert_eq!(stump.log_evidence(), (0.75f64 / 8.0).ln());
        assert_eq!(stump.weight_passed(&[0.25, -1.0]), 0.5);
    }
}
