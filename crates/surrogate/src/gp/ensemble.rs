//! The posterior of one check: hypotheses that compete by how well each has predicted its answers.
//!
//! This is Bayesian model averaging, with the evidence of each model added up answer by answer.

use unknown_lp_model::Hint;
use unknown_lp_numbers::Random;
use unknown_lp_numbers::vector::largest;

use super::classifier::{Classifier, Data};
use super::features::{Features, Scales, Slopes};
use super::hypothesis::Hypothesis;
use super::site::Observation;
use crate::prior::FAILURE_DECAY;

/// A hypothesis that is this far behind the best, in log evidence, stops learning. It wakes when
/// the best has been surprised by as much. Less saves time, and risks missing the truth for longer.
const PRUNING_GAP: f64 = 5.0;
/// The log evidence that a sound hypothesis may lose on any answer, which is no surprise.
const COIN_TOSS: f64 = std::f64::consts::LN_2;
/// When many answers are read at once, the hypotheses are compared after so many.
const STRIDE: usize = 16;

/// The classifiers of one check, averaged by how well each has predicted its answers.
#[derive(Clone, Debug)]
pub struct Ensemble {
    observations: Vec<Observation>,
    candidates: Vec<Candidate>,
    /// A count of its failures, which fades as it passes.
    pub recent_failures: f64,
    /// Whether it has been seen to pass.
    pub has_passed: bool,
    /// How many observations the leading hypotheses have read, and the best evidence for them.
    read: usize,
    best: f64,
}

#[derive(Clone, Debug)]
struct Candidate {
    classifier: Classifier,
    /// An estimate of how far its log evidence is behind the best.
    behind: f64,
}

impl Ensemble {
    pub(super) fn new(
        hypotheses: &[Hypothesis],
        scales: &Scales,
        hints: Option<&[Option<Hint>]>,
    ) -> Self {
        let mut classifiers: Vec<Classifier> =
            hypotheses.iter().map(|kind| Classifier::new(*kind, kind.kernel(scales))).collect();
        // Hinted hypotheses compete with the others, so a wrong hint is soon outweighed.
        if let Some(hints) = hints {
            for kind in hypotheses.iter().filter(|kind| kind.slopes == Slopes::Alike) {
                let (kind, kernel) = kind.hinted(scales, hints);
                classifiers.push(Classifier::new(kind, kernel));
            }
        }
        let candidates = classifiers
            .into_iter()
            .map(|classifier| Candidate { classifier, behind: 0.0 })
            .collect();
        let observations = Vec::new();
        Self {
            observations,
            candidates,
            recent_failures: 0.0,
            has_passed: false,
            read: 0,
            best: 0.0,
        }
    }

    pub(super) fn observe(&mut self, observation: Option<Observation>) {
        self.recent_failures = match observation {
            Some(Observation { passed: false, .. }) => self.recent_failures + 1.0,
            Some(Observation { label_noise: 0.0, .. }) => self.recent_failures * FAILURE_DECAY,
            // The weight that its failures earned has pushed the trial into another check.
            _ => self.recent_failures / 2.0,
        };
        self.has_passed |= observation.is_some_and(|seen| seen.passed && seen.label_noise == 0.0);
        self.observations.extend(observation);
    }

    /// What the trials showed of it.
    pub fn observations(&self) -> &[Observation] {
        &self.observations
    }

    /// The same, beside the features of every trial.
    pub fn data<'a>(&'a self, trials: &'a [Features]) -> Data<'a> {
        Data { observations: &self.observations, trials }
    }

    /// How many trials it has failed.
    pub fn failures(&self) -> usize {
        self.observations.iter().filter(|observation| !observation.passed).count()
    }

    pub(super) fn last_failure(&self) -> Option<usize> {
        self.observations
            .iter()
            .rfind(|observation| !observation.passed)
            .map(|failure| failure.trial)
    }

    /// The chance of passing at some features, given the chances of the hypotheses.
    pub(super) fn chance_at(&self, features: &Features, chances: &[f64]) -> f64 {
        self.awake().map(|(index, classifier)| chances[index] * classifier.chance(features)).sum()
    }

    /// Fits the hypotheses that are still in the running to all the observations.
    pub fn learn(&mut self, trials: &[Features]) {
        while self.read < self.observations.len() {
            let (best_before, read_before) = (self.best, self.read);
            self.read = (self.read + STRIDE).min(self.observations.len());
            self.advance(trials);
            let expected = COIN_TOSS * (self.read - read_before) as f64;
            let surprise = (best_before - self.best - expected).max(0.0) / 2.0;
            self.candidates.iter_mut().for_each(|candidate| candidate.behind -= surprise);
            self.advance(trials);
        }
    }

    fn advance(&mut self, trials: &[Features]) {
        let (data, read) = (Data { observations: &self.observations, trials }, self.read);
        for Candidate { classifier, behind } in &mut self.candidates {
            if *behind < PRUNING_GAP {
                classifier.learn(data, read);
            }
        }
        let awake = self.awake().map(|(_, classifier)| classifier.log_evidence);
        self.best = awake.fold(f64::MIN, f64::max);
        for Candidate { classifier, behind } in &mut self.candidates {
            if classifier.read == read {
                *behind = self.best - classifier.log_evidence;
            }
        }
    }

    fn awake(&self) -> impl Iterator<Item = (usize, &Classifier)> {
        let classifiers = self.candidates.iter().map(|candidate| &candidate.classifier);
        classifiers.enumerate().filter(|(_, classifier)| classifier.read == self.read)
    }

    /// The chance of each hypothesis, from a prior weight for each.
    pub(super) fn chances(&self, prior: impl Fn(usize, &Hypothesis) -> f64) -> Vec<f64> {
        let mut chances = vec![0.0; self.candidates.len()];
        for (index, classifier) in self.awake() {
            let likelihood = (classifier.log_evidence - self.best).exp();
            chances[index] = prior(index, &classifier.hypothesis) * likelihood;
        }
        let total: f64 = chances.iter().sum();
        chances.iter().map(|chance| chance / total).collect()
    }

    /// The hypotheses that have at least some chance, and the chance of each among those.
    pub(super) fn plausible(&self, chances: &[f64], least: f64) -> Vec<(f64, &Classifier)> {
        let least = least.min(chances.iter().copied().fold(0.0, f64::max));
        let kept = || self.awake().filter(move |(index, _)| chances[*index] >= least);
        let total: f64 = kept().map(|(index, _)| chances[index]).sum();
        kept().map(|(index, classifier)| (chances[index] / total, classifier)).collect()
    }

    pub(super) fn classifier(&self, index: usize) -> &Classifier {
        &self.candidates[index].classifier
    }

    /// A hypothesis, drawn by the chances.
    pub fn draw(&self, chances: &[f64], random: &mut Random) -> &Classifier {
        // The largest of the chances over exponential draws is such a draw.
        let races = chances.iter().map(|chance| -chance / random.uniform(0.0, 1.0).ln());
        self.classifier(largest(races).map_or(0, |(index, _)| index))
    }
}
