//! A belief about each check on its own, from the trials that it is known to pass or fail.

use std::collections::BTreeMap;

use unknown_lp_geometry::{Halfspace, Hull};
use unknown_lp_model::{Transcript, Trial};
use unknown_lp_numbers::Random;
use unknown_lp_numbers::vector::{add_scaled, dot, lifted, norm};

use super::gaussian::{Form, Gaussian, Site, visits};

/// The most numbers in all the covariances, and the most checks. Past either, only the checks
/// that failed most lately have beliefs.
const LIMITS: (usize, usize) = (10_000_000, 1000);
/// Answers revisited after each new one, for each dimension. More cost time and gain little.
const REVISITS: usize = 4;
/// Sweeps over those, at most.
const SWEEPS: usize = 2;
/// The prior spread of an offset, where a normal has about length one. Planes that matter cross the
/// domain, so a wider one makes the drawn normals worse.
const OFFSET_SPREAD: f64 = 0.35;
/// Sweeps over all its answers when a belief is made or rebuilt.
const FIRST_SWEEPS: usize = 12;
/// A position that a check passes by this many standard deviations is not in its shadow.
const CLEAR: f64 = 3.0;

#[derive(Debug, Default)]
pub(crate) struct Separate {
    beliefs: BTreeMap<usize, Belief>,
    /// The homogeneous position of each trial read.
    lifted: Vec<Vec<f64>>,
    /// A guessed place for each check in the checker's order.
    ranks: Option<Vec<usize>>,
}

#[derive(Debug)]
pub(crate) struct Belief {
    pub(crate) check: usize,
    gaussian: Gaussian,
    /// Row by row. It only shapes steps, so its lost digits do no harm.
    pub(crate) covariance: Vec<f64>,
    answers: Vec<Answer>,
    cursor: usize,
    read: usize,
}

#[derive(Debug)]
struct Answer {
    trial: usize,
    /// 1 for a pass, and −1 for a failure.
    sign: f64,
    site: Site,
}

impl Separate {
    /// Beliefs that take a trial to pass every check that is ranked before the one that it names.
    pub(crate) fn assuming(ranks: Vec<usize>) -> Self {
        Self { ranks: Some(ranks), ..Self::default() }
    }

    pub(crate) fn iter(&self) -> impl Iterator<Item = &Belief> + Clone {
        self.beliefs.values()
    }

    pub(crate) fn rank(&self, check: usize) -> usize {
        self.ranks.as_ref().map_or(check, |ranks| ranks.get(check).copied().unwrap_or(usize::MAX))
    }

    /// Takes in the trials that the transcript has gained.
    pub(crate) fn update(&mut self, transcript: &Transcript) {
        let (trials, dimension) = (transcript.trials(), transcript.domain().dimension());
        let fresh = &trials[self.lifted.len()..];
        self.lifted.extend(fresh.iter().map(|trial| lifted(trial.position())));
        self.track(fresh, dimension);
        let mut beliefs = std::mem::take(&mut self.beliefs);
        for belief in beliefs.values_mut() {
            let check = belief.check;
            let assumed = |trial: &Trial| {
                self.ranks
                    .as_ref()
                    .and(trial.failed().first())
                    .is_some_and(|&named| self.rank(check) < self.rank(named))
            };
            let passes =
                |trial: &Trial| transcript.passes(trial, check).or(assumed(trial).then_some(true));
            belief.read(
                trials
                    .iter()
                    .enumerate()
                    .skip(belief.read)
                    .filter_map(|(t, trial)| Some((t, passes(trial)?))),
                &self.lifted,
            );
        }
        self.beliefs = beliefs;
    }

    /// The positions at which a check failed.
    pub(crate) fn failures<'a>(&'a self, belief: &'a Belief) -> impl Iterator<Item = &'a [f64]> {
        belief.answers.iter().filter(|answer| answer.sign < 0.0).map(|answer| self.position(answer))
    }

    /// Whether the answers show that some check fails at a position.
    pub(crate) fn rules_out(&self, position: &[f64]) -> bool {
        let target = lifted(position);
        self.iter().filter(|belief| !belief.may_pass(&target, &self.lifted)).any(|belief| {
            let mut shadow = Hull::new(position.len());
            for answer in &belief.answers {
                if answer.sign < 0.0 {
                    shadow.add(self.position(answer))
                } else {
                    shadow.add_light(self.position(answer))
                }
            }
            shadow.contains(position)
        })
    }

    fn position(&self, answer: &Answer) -> &[f64] {
        self.lifted[answer.trial].split_last().map_or(&[], |(_, position)| position)
    }

    /// Gives a belief to each check that has just failed, if need be in place of an idle one.
    fn track(&mut self, fresh: &[Trial], dimension: usize) {
        let limit = (LIMITS.0 / (dimension + 1).pow(2)).min(LIMITS.1);
        let start = self.lifted.len() - fresh.len();
        let failed: Vec<usize> = fresh.iter().rev().flat_map(Trial::failed).copied().collect();
        let newcomers = failed.iter().filter(|check| !self.beliefs.contains_key(check)).count();
        if self.beliefs.len() + newcomers > limit && start > 0 {
            let mut idle: Vec<&Belief> =
                self.iter().filter(|belief| !failed.contains(&belief.check)).collect();
            idle.sort_by_key(|belief| {
                belief.answers.iter().rfind(|answer| answer.sign < 0.0).map(|answer| answer.trial)
            });
            let dropped: Vec<usize> =
                idle.iter().take(self.beliefs.len() + newcomers - limit).map(|b| b.check).collect();
            self.beliefs.retain(|check, _| !dropped.contains(check));
        }
        for check in failed {
            if self.beliefs.len() < limit {
                self.beliefs.entry(check).or_insert_with(|| Belief::new(check, dimension));
            }
        }
    }
}

impl Belief {
    fn new(check: usize, dimension: usize) -> Self {
        let mut gaussian = Gaussian::default();
        gaussian.extend(&super::prior(dimension, OFFSET_SPREAD));
        Self { check, gaussian, covariance: Vec::new(), answers: Vec::new(), cursor: 0, read: 0 }
    }

    pub(crate) fn mean(&self) -> &[f64] {
        &self.gaussian.mean
    }

    /// The half-space that the mean passes, with a unit normal, and the length that was divided out.
    pub(crate) fn plane(&self) -> Option<(Halfspace, f64)> {
        let (constant, normal) = self.mean().split_last()?;
        Some((Halfspace::new(normal.to_vec(), -constant).unit()?, norm(normal)))
    }

    pub(crate) fn sample(&self, noise: f64, random: &mut Random) -> Vec<f64> {
        self.gaussian.sample(noise, random)
    }

    /// The standard deviation of the check's value at a homogeneous position.
    pub(crate) fn spread(&self, lifted: &[f64], image: &mut [f64]) -> f64 {
        self.gaussian
            .project(Form { blocks: &[(0, 1.0)], along: lifted }, image)
            .max(f64::MIN_POSITIVE)
    }

    /// Each coefficient's covariance with the value whose `image` [`spread`](Self::spread) wrote.
    pub(crate) fn covariances<'a>(&'a self, image: &'a [f64]) -> impl Iterator<Item = f64> {
        self.gaussian.rows().map(|row| dot(row, image))
    }

    /// How many of its latest answers in a row were failures.
    pub(crate) fn streak(&self) -> usize {
        self.answers.iter().rev().take_while(|answer| answer.sign < 0.0).count()
    }

    pub(crate) fn has_passed(&self) -> bool {
        self.streak() < self.answers.len()
    }

    fn read(&mut self, fresh: impl Iterator<Item = (usize, bool)>, lifted: &[Vec<f64>]) {
        let (before, size) = (self.answers.len(), self.gaussian.mean.len());
        let had_passed = self.has_passed();
        self.answers.extend(fresh.map(|(trial, passed)| Answer {
            trial,
            sign: if passed { 1.0 } else { -1.0 },
            site: Site::default(),
        }));
        self.read = lifted.len();
        let count = self.answers.len();
        let is_upset = before == 0 || count > before + 1 || had_passed != self.has_passed();
        let (sweeps, newest) =
            if is_upset { (FIRST_SWEEPS, count) } else { (SWEEPS, REVISITS * size) };
        // If the new answer is no news, the others have nothing to adjust to.
        if count == before || !(self.refit(count - 1, lifted) || is_upset) {
            return;
        }
        for _ in 0..sweeps {
            if visits(count, newest, &mut self.cursor)
                .filter(|&answer| self.refit(answer, lifted))
                .count()
                == 0
            {
                break;
            }
        }
        self.covariance.resize(size * size, 0.0);
        for (a, first) in self.gaussian.rows().enumerate() {
            for (b, second) in self.gaussian.rows().enumerate().skip(a) {
                self.covariance[a * size + b] = dot(first, second);
            }
        }
    }

    fn refit(&mut self, answer: usize, lifted: &[Vec<f64>]) -> bool {
        let Answer { trial, sign, site } = &mut self.answers[answer];
        self.gaussian.refit(Form { blocks: &[(0, *sign)], along: &lifted[*trial] }, site)
    }

    /// A quick yes, if the likeliest plane that passes the target explains every answer.
    fn may_pass(&self, target: &[f64], lifted: &[Vec<f64>]) -> bool {
        let mut image = super::image_for(target.len());
        let (value, spread) = (dot(self.mean(), target), self.spread(target, &mut image));
        let mut plane = self.mean().to_vec();
        let lift = (0.1 * spread - value).max(0.0) / (spread * spread);
        add_scaled(&mut plane, lift, &self.covariances(&image).collect::<Vec<_>>());
        value > CLEAR * spread
            || self
                .answers
                .iter()
                .all(|answer| answer.sign * dot(&plane, &lifted[answer.trial]) > 0.0)
    }
}
