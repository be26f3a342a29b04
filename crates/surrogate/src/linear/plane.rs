//! The posterior of one check.

use ndarray::Array2;
use unknown_lp_geometry::{Halfspace, Hull, Solving};
use unknown_lp_numbers::Random;
use unknown_lp_numbers::normal::log_cdf;
use unknown_lp_numbers::vector::{add_scaled, dot, lifted, moved, norm};

use super::gaussian::{Form, Gaussian, Site, visits};
use super::plane_prior::Prior;
use crate::prior::FAILURE_DECAY;

/// Answers revisited after each new one, for each dimension. More cost time and gain little.
const REVISITS: usize = 4;
/// Sweeps over those, at most.
const SWEEPS: usize = 2;
/// Sweeps over all its answers when a posterior is made or rebuilt.
const FIRST_SWEEPS: usize = 12;
/// No single answer costs a posterior more than this much log evidence.
const WORST_SURPRISE: f64 = 7.0;
/// A position that a check passes by this many standard deviations is not in its shadow.
const CLEAR: f64 = 3.0;
/// By how many standard deviations a plane is made to pass a position, to show that one can.
const BARELY: f64 = 0.1;

/// A Gaussian over one check's slopes and constant.
#[derive(Debug)]
pub struct PlanePosterior {
    /// The check's index in the transcript.
    pub check: usize,
    /// A count of its failures, which fades as it passes.
    pub recent_failures: f64,
    prior: Prior,
    gaussian: Gaussian,
    /// The log of the chance that it gave each answer, before seeing that answer.
    pub(super) log_evidence: f64,
    /// The upper triangle. It only shapes steps, so its lost digits do no harm.
    pub covariance: Array2<f64>,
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

impl PlanePosterior {
    pub(super) fn new(check: usize, (prior, gaussian): (Prior, Gaussian)) -> Self {
        let covariance = Array2::zeros([gaussian.mean.len(); 2]);
        Self {
            check,
            prior,
            gaussian,
            log_evidence: 0.0,
            recent_failures: 0.0,
            covariance,
            answers: Vec::new(),
            cursor: 0,
            read: 0,
        }
    }

    /// By how many standard deviations the check is predicted to pass at a position.
    pub fn score(&self, position: &[f64]) -> f64 {
        let here = lifted(position);
        dot(self.mean(), &here) / self.spread(&here, &mut super::image_for(here.len()))
    }

    /// The likeliest slopes, and then the constant.
    pub fn mean(&self) -> &[f64] {
        &self.gaussian.mean
    }

    /// The half-space that the mean passes, with a unit normal.
    pub fn plane(&self) -> Option<Halfspace> {
        let (constant, normal) = self.mean().split_last()?;
        Halfspace::new(normal.to_vec(), -constant).unit()
    }

    /// The standard deviation of the plane's distance from a position.
    pub fn uncertainty(&self, position: &[f64]) -> f64 {
        let spread = self.spread(&lifted(position), &mut super::image_for(position.len() + 1));
        spread / norm(&self.mean()[..position.len()])
    }

    /// The mean's half-space, moved out by its uncertainty near a position.
    pub fn optimistic_plane(&self, near: &[f64]) -> Option<Halfspace> {
        let plane = self.plane()?;
        Some(Halfspace::new(plane.normal, plane.offset - self.uncertainty(near)))
    }

    /// A draw, with its distance from the mean multiplied by `noise`.
    pub fn sample(&self, noise: f64, random: &mut Random) -> Vec<f64> {
        self.gaussian.sample(noise, random)
    }

    /// The standard deviation of the check's value at a homogeneous position.
    pub fn spread(&self, lifted: &[f64], image: &mut [f64]) -> f64 {
        self.gaussian
            .project(Form { blocks: &[(0, 1.0)], along: lifted }, image)
            .max(f64::MIN_POSITIVE)
    }

    /// The same after a step from the position whose `image` that wrote.
    pub fn spread_after(&self, step: &[f64], image: &mut [f64]) -> f64 {
        for (row, &entry) in self.gaussian.rows().zip(step).filter(|(_, entry)| **entry != 0.0) {
            add_scaled(image, entry, row);
        }
        norm(image).max(f64::MIN_POSITIVE)
    }

    /// Each coefficient's covariance with the value whose `image` [`spread`](Self::spread) wrote.
    pub fn covariances<'a>(&'a self, image: &'a [f64]) -> impl Iterator<Item = f64> {
        self.gaussian.rows().map(|row| dot(row, image))
    }

    /// How many of its latest answers in a row were failures.
    pub fn streak(&self) -> usize {
        self.answers.iter().rev().take_while(|answer| answer.sign < 0.0).count()
    }

    /// The indices of the trials that it failed.
    pub(super) fn failures(&self) -> impl Iterator<Item = usize> {
        self.answers.iter().filter(|answer| answer.sign < 0.0).map(|answer| answer.trial)
    }

    /// Takes in the new trials, of which `passes` says what is known.
    pub(super) fn update(&mut self, passes: impl Fn(usize) -> Option<bool>, trials: &[Vec<f64>]) {
        let (before, had_passed) = (self.answers.len(), self.has_passed());
        let mut is_news = false;
        for trial in std::mem::replace(&mut self.read, trials.len())..trials.len() {
            let Some(passed) = passes(trial) else { continue };
            let (sign, position) =
                (if passed { 1.0 } else { -1.0 }, &trials[trial][..self.mean().len() - 1]);
            self.log_evidence += log_cdf(sign * self.score(position)).max(-WORST_SURPRISE);
            self.recent_failures = if passed {
                FAILURE_DECAY * self.recent_failures
            } else {
                self.recent_failures + 1.0
            };
            self.answers.push(Answer { trial, sign, site: Site::default() });
            is_news |= self.refit(self.answers.len() - 1, trials);
        }
        let count = self.answers.len();
        let is_upset = before == 0 || count > before + 1 || had_passed != self.has_passed();
        // If the new answer is no news, the others have nothing to adjust to.
        let is_news = is_news || (is_upset && count > before);
        match (is_news, is_upset) {
            (true, true) => self.sweep(FIRST_SWEEPS, count, trials),
            (true, false) => self.sweep(SWEEPS, REVISITS * self.mean().len(), trials),
            (false, _) => {}
        }
    }

    /// Whether a position is in the shadow that the check's passes cast from its failures.
    pub(super) fn rules_out(
        &self,
        position: &[f64],
        trials: &[Vec<f64>],
        backend: &Solving,
    ) -> bool {
        if self.may_pass(&lifted(position), trials) {
            return false;
        }
        let mut shadow = Hull::new(position.len());
        for answer in &self.answers {
            let add = if answer.sign < 0.0 { Hull::add } else { Hull::add_light };
            add(&mut shadow, &trials[answer.trial][..position.len()]);
        }
        shadow.contains_with(position, backend)
    }

    /// Whether the check has been seen to pass.
    pub fn has_passed(&self) -> bool {
        self.streak() < self.answers.len()
    }

    /// Refits the newest answers and some older ones, until they settle.
    fn sweep(&mut self, most: usize, newest: usize, trials: &[Vec<f64>]) {
        for _ in 0..most {
            self.prior.refit(&mut self.gaussian);
            let answers = visits(self.answers.len(), newest, &mut self.cursor);
            if answers.filter(|&answer| self.refit(answer, trials)).count() == 0 {
                break;
            }
        }
        for (a, first) in self.gaussian.rows().enumerate() {
            for (b, second) in self.gaussian.rows().enumerate().skip(a) {
                self.covariance[(a, b)] = dot(first, second);
            }
        }
    }

    /// No site counts as still. Skipping those lets a posterior drift, over hundreds of answers, to
    /// many standard deviations from the truth.
    fn refit(&mut self, answer: usize, trials: &[Vec<f64>]) -> bool {
        let Answer { trial, sign, site } = &mut self.answers[answer];
        self.gaussian.refit(Form { blocks: &[(0, *sign)], along: &trials[*trial] }, site, 0.0)
    }

    /// A quick yes, if the likeliest plane that passes the target explains every answer.
    fn may_pass(&self, target: &[f64], trials: &[Vec<f64>]) -> bool {
        let mut image = super::image_for(target.len());
        let (value, spread) = (dot(self.mean(), target), self.spread(target, &mut image));
        let lift = (BARELY * spread - value).max(0.0) / (spread * spread);
        let plane = moved(self.mean(), lift, &self.covariances(&image).collect::<Vec<_>>());
        let explains = |answer: &Answer| answer.sign * dot(&plane, &trials[answer.trial]) > 0.0;
        value > CLEAR * spread || self.answers.iter().all(explains)
    }
}
