//! The belief about one check: hypotheses that compete by how well each has predicted its answers.

use unknown_lp_model::Hint;
use unknown_lp_numbers::Random;
use unknown_lp_numbers::vector::largest;

use crate::classifier::{Classifier, Data};
use crate::features::{Features, Scales};
use crate::hypothesis::{Hypothesis, Slopes};
use crate::site::Observation;

/// A hypothesis that is this far behind the best, in log evidence, stops learning. It wakes when
/// the best has been surprised by as much. Less saves time, and risks missing the truth for longer.
const FAR_BEHIND: f64 = 5.0;
/// The log evidence that a sound hypothesis may lose on any answer, which is no surprise.
const COIN_TOSS: f64 = std::f64::consts::LN_2;
/// The share of its pressure that a check keeps when it passes. More keeps two checks that fail by
/// turns from trading places for ever.
const RELIEF: f64 = 0.8;
/// When many answers are read at once, the hypotheses are compared after so many.
const STRIDE: usize = 16;

#[derive(Clone, Debug)]
pub(crate) struct Surface {
    observations: Vec<Observation>,
    contenders: Vec<Contender>,
    /// A count of its failures, which fades as it passes.
    pub(crate) pressure: f64,
    pub(crate) has_passed: bool,
    /// How many observations the leading hypotheses have read, and the best evidence for them.
    read: usize,
    best: f64,
}

#[derive(Clone, Debug)]
struct Contender {
    classifier: Classifier,
    /// An estimate of how far its log evidence is behind the best.
    behind: f64,
}

impl Surface {
    pub(crate) fn new(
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
        let contenders = classifiers
            .into_iter()
            .map(|classifier| Contender { classifier, behind: 0.0 })
            .collect();
        let observations = Vec::new();
        Self { observations, contenders, pressure: 0.0, has_passed: false, read: 0, best: 0.0 }
    }

    pub(crate) fn observe(&mut self, observation: Option<Observation>) {
        self.pressure = match observation {
            Some(Observation { passed: false, .. }) => self.pressure + 1.0,
            Some(Observation { doubt: 0.0, .. }) => self.pressure * RELIEF,
            // The weight that its failures earned has pushed the trial into another check.
            _ => self.pressure / 2.0,
        };
        self.has_passed |= observation.is_some_and(|seen| seen.passed && seen.doubt == 0.0);
        self.observations.extend(observation);
    }

    pub(crate) fn observations(&self) -> &[Observation] {
        &self.observations
    }

    pub(crate) fn data<'a>(&'a self, trials: &'a [Features]) -> Data<'a> {
        Data { observations: &self.observations, trials }
    }

    pub(crate) fn failures(&self) -> usize {
        self.observations.iter().filter(|observation| !observation.passed).count()
    }

    pub(crate) fn last_failure(&self) -> Option<usize> {
        self.observations
            .iter()
            .rfind(|observation| !observation.passed)
            .map(|failure| failure.trial)
    }

    /// The chance of passing at some features, given the chances of the hypotheses.
    pub(crate) fn chance_at(&self, features: &Features, chances: &[f64]) -> f64 {
        self.awake().map(|(index, classifier)| chances[index] * classifier.chance(features)).sum()
    }

    /// Fits the hypotheses that are still in the running to all the observations.
    pub(crate) fn learn(&mut self, trials: &[Features]) {
        while self.read < self.observations.len() {
            let (best_before, read_before) = (self.best, self.read);
            self.read = (self.read + STRIDE).min(self.observations.len());
            self.advance(trials);
            let expected = COIN_TOSS * (self.read - read_before) as f64;
            let surprise = (best_before - self.best - expected).max(0.0) / 2.0;
            self.contenders.iter_mut().for_each(|contender| contender.behind -= surprise);
            self.advance(trials);
        }
    }

    fn advance(&mut self, trials: &[Features]) {
        let (data, read) = (Data { observations: &self.observations, trials }, self.read);
        for Contender { classifier, behind } in &mut self.contenders {
            if *behind < FAR_BEHIND {
                classifier.learn(data, read);
            }
        }
        let awake = self.awake().map(|(_, classifier)| classifier.evidence);
        self.best = awake.fold(f64::MIN, f64::max);
        for Contender { classifier, behind } in &mut self.contenders {
            if classifier.read == read {
                *behind = self.best - classifier.evidence;
            }
        }
    }

    fn awake(&self) -> impl Iterator<Item = (usize, &Classifier)> {
        let classifiers = self.contenders.iter().map(|contender| &contender.classifier);
        classifiers.enumerate().filter(|(_, classifier)| classifier.read == self.read)
    }

    /// The chance of each hypothesis, from a prior weight for each.
    pub(crate) fn chances(&self, prior: impl Fn(usize, &Hypothesis) -> f64) -> Vec<f64> {
        let mut chances = vec![0.0; self.contenders.len()];
        for (index, classifier) in self.awake() {
            let likelihood = (classifier.evidence - self.best).exp();
            chances[index] = prior(index, &classifier.hypothesis) * likelihood;
        }
        let total: f64 = chances.iter().sum();
        chances.iter().map(|chance| chance / total).collect()
    }

    pub(crate) fn classifier(&self, index: usize) -> &Classifier {
        &self.contenders[index].classifier
    }

    /// A hypothesis, drawn by the chances.
    pub(crate) fn draw(&self, chances: &[f64], random: &mut Random) -> &Classifier {
        // The largest of the chances over exponential draws is such a draw.
        let races = chances.iter().map(|chance| -chance / random.uniform(0.0, 1.0).ln());
        self.classifier(largest(races).map_or(0, |(index, _)| index))
    }
}
