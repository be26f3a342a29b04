//! One belief about all checks together, for a checker that names the worst violation.
//!
//! Such an answer says that the named check's value is below every other's. That cannot show a
//! tilt that all checks share. Under `furthest`, unit length settles the tilt.

use nalgebra::{DMatrix, DVector};
use unknown_lp_furthest::Metric;
use unknown_lp_geometry::Halfspace;
use unknown_lp_model::{OracleKind, Transcript};
use unknown_lp_numbers::Random;
use unknown_lp_numbers::vector::{add_scaled, difference, dot, lifted, norm, unit};

use super::gaussian::{Form, Gaussian, Site, visits};
use super::kinds::Kinds;

/// The most unknowns. Each update costs their square, so past this only the checks that were
/// named most lately are kept.
const MAX_UNKNOWNS: usize = 1500;
/// The share of that limit which a rebuilt belief starts with, to leave room for newcomers.
const REBUILT: f64 = 0.75;
/// Answers revisited after each new one, for each dimension. Fewer cost trials, and more cost time.
const REVISITS: usize = 2;
/// The checks whose priors are refitted after an answer, beside the one that it names. More cost
/// time, and save no trials.
const ROTATION: usize = 2;
/// Sweeps over all answers when a check is new.
const FIRST_SWEEPS: usize = 3;
/// A site whose mean has moved by less than this many standard deviations is left alone. That makes
/// a trial three times cheaper, and costs a few more trials.
const STILL: f64 = 0.1;
/// Steps towards unit normals. Each squares the error.
const NEWTON_STEPS: usize = 5;
/// A normal this near to length one needs no further step.
const UNIT: f64 = 1e-9;
/// The share by which a diagonal is raised, to outlast rounding.
const RIDGE: f64 = 1e-13;
/// Comparisons are given up when the mean gets this share of the answers wrong. A true `furthest`
/// leaves almost none. That is looked at once in so many answers.
const MISFIT: f64 = 0.25;
const MISFIT_STRIDE: usize = 32;

#[derive(Debug)]
pub(crate) struct Joint {
    pub(crate) metric: Metric,
    has_unit_normals: bool,
    gaussian: Gaussian,
    kinds: Kinds,
    /// The check of each block of the unknowns.
    checks: Vec<usize>,
    answers: Vec<Answer>,
    cursor: usize,
    read: usize,
}

#[derive(Debug)]
struct Answer {
    /// The homogeneous place.
    lifted: Vec<f64>,
    block: usize,
    /// One for each block. The named block's own says that it fails.
    sites: Vec<Site>,
}

impl Joint {
    pub(crate) fn new(transcript: &Transcript) -> Self {
        let has_unit_normals = transcript.problem().effective_oracle() == OracleKind::Furthest;
        let (gaussian, checks, answers) = Default::default();
        Self {
            metric: Metric::new(transcript.domain()),
            has_unit_normals,
            gaussian,
            kinds: Kinds::new(transcript.domain(), has_unit_normals),
            checks,
            answers,
            cursor: 0,
            read: 0,
        }
    }

    pub(crate) fn checks(&self) -> &[usize] {
        &self.checks
    }

    /// The places that were tried, oldest first.
    pub(crate) fn places(&self) -> impl ExactSizeIterator<Item = &[f64]> {
        self.answers.iter().map(|answer| &answer.lifted[..answer.lifted.len() - 1])
    }

    /// Whether the answers do not look like comparisons of any linear checks.
    pub(crate) fn is_refuted(&self) -> bool {
        let is_wrong = |answer: &&Answer| {
            let value = |block| {
                self.gaussian.value(Form { blocks: &[(block, 1.0)], along: &answer.lifted })
            };
            (0..self.checks.len()).any(|block| value(block) < value(answer.block))
        };
        self.read.is_multiple_of(MISFIT_STRIDE)
            && self.answers.iter().filter(is_wrong).count() as f64
                > MISFIT * self.answers.len() as f64
    }

    /// Takes in the trials that the transcript has gained.
    pub(crate) fn update(&mut self, transcript: &Transcript) {
        let (trials, width) = (transcript.trials(), self.width());
        let limit = (MAX_UNKNOWNS / width).max(3);
        let named = |from: usize| {
            trials[from..].iter().rev().filter_map(|trial| trial.failed().first().copied())
        };
        let mut newcomers =
            distinct(named(self.read).filter(|check| !self.checks.contains(check)), limit + 1);
        if self.checks.len() + newcomers.len() > limit {
            *self = Self::new(transcript);
            newcomers = distinct(named(0), (REBUILT * limit as f64) as usize);
        }
        let is_upset = !newcomers.is_empty() || trials.len() > self.read + width;
        for check in newcomers {
            self.kinds.add(&transcript.checks()[check], transcript.domain(), &mut self.gaussian);
            self.checks.push(check);
        }
        let before = self.answers.len();
        for trial in &trials[self.read..] {
            if let Some(block) = self.checks.iter().position(|check| trial.failed() == [*check]) {
                self.answers.push(Answer {
                    lifted: lifted(&self.metric.place(trial.position())),
                    block,
                    sites: Vec::new(),
                });
            }
        }
        self.read = trials.len();
        let count = self.answers.len();
        if is_upset {
            (0..FIRST_SWEEPS).flat_map(|_| 0..count).for_each(|answer| self.refit(answer));
        }
        if count > before {
            let in_rotation =
                (0..ROTATION).map(|step| (count * ROTATION + step) % self.checks.len());
            for block in in_rotation.chain([self.answers[count - 1].block]) {
                self.kinds.refit(block, &mut self.gaussian);
            }
            visits(count, REVISITS * width, &mut self.cursor).for_each(|answer| self.refit(answer));
        }
    }

    /// A system in places, drawn with its distance from the mean multiplied by `noise`.
    pub(crate) fn model(&self, noise: f64, random: &mut Random) -> Vec<Halfspace> {
        let mut unknowns = self.gaussian.sample(noise, random);
        if self.has_unit_normals {
            unknowns = self.with_unit_normals(&unknowns).unwrap_or(unknowns);
        }
        let rows = unknowns.chunks_exact(self.width()).filter_map(<[f64]>::split_last);
        rows.map(|(constant, normal)| Halfspace::new(normal.to_vec(), -constant)).collect()
    }

    /// A draw of the error in the tilt that all checks share, multiplied by `noise`.
    ///
    /// It is read from the check in the smallest units, whose own error adds least to it.
    pub(crate) fn tilt(&self, noise: f64, random: &mut Random) -> Vec<f64> {
        let (mean, drawn) = (self.model(0.0, random), self.model(noise, random));
        let pairs = mean.iter().zip(&drawn);
        let smallest = pairs.min_by(|a, b| norm(&a.0.normal).total_cmp(&norm(&b.0.normal)));
        smallest.map(|(mean, drawn)| difference(&drawn.normal, &mean.normal)).unwrap_or_default()
    }

    /// Whether unit length can settle the tilt that all checks share.
    pub(crate) fn knows_tilt(&self) -> bool {
        self.has_unit_normals && self.checks.len() > self.width()
    }

    /// The standard deviation of the difference of two checks' values at a place.
    pub(crate) fn doubt(&self, blocks: [usize; 2], place: &[f64]) -> f64 {
        let form = Form { blocks: &[(blocks[0], 1.0), (blocks[1], -1.0)], along: &lifted(place) };
        self.gaussian.project(form, &mut super::image_for(self.gaussian.mean.len()))
    }

    fn width(&self) -> usize {
        self.metric.half_widths().len() + 1
    }

    fn refit(&mut self, answer: usize) {
        let Answer { lifted, block, sites } = &mut self.answers[answer];
        sites.resize(self.checks.len(), Site::default());
        for (rival, site) in sites.iter_mut().enumerate() {
            let blocks = [(*block, -1.0), (rival, 1.0)];
            let blocks = if rival == *block { &blocks[..1] } else { &blocks };
            self.gaussian.refit(Form { blocks, along: lifted }, site, STILL);
        }
    }

    /// The likeliest change to a draw that gives every normal length one, by Gauss-Newton steps.
    fn with_unit_normals(&self, draw: &[f64]) -> Option<Vec<f64>> {
        let (width, count) = (self.width(), self.checks.len());
        let (mut unknowns, mut images) = (draw.to_vec(), vec![super::image_for(draw.len()); count]);
        for _ in 0..NEWTON_STEPS {
            let mut misses = DVector::zeros(count);
            let mut worst = 0.0f64;
            for (block, image) in images.iter_mut().enumerate() {
                let normal = &unknowns[block * width..][..width - 1];
                let along = [unit(normal), vec![0.0]].concat();
                self.gaussian.project(Form { blocks: &[(block, 1.0)], along: &along }, image);
                misses[block] = 1.0 - dot(&along, &draw[block * width..]);
                worst = worst.max((norm(normal) - 1.0).abs());
            }
            if worst < UNIT {
                break;
            }
            let step = shortest_step(&images, &misses)?;
            for ((unknown, start), row) in unknowns.iter_mut().zip(draw).zip(self.gaussian.rows()) {
                *unknown = start + dot(row, &step);
            }
        }
        Some(unknowns)
    }
}

/// The shortest vector whose products with some others are the `misses`.
fn shortest_step(images: &[Vec<f64>], misses: &DVector<f64>) -> Option<Vec<f64>> {
    let product = |a: usize, b: usize| if a < b { 0.0 } else { dot(&images[a], &images[b]) };
    let mut gram = DMatrix::from_fn(images.len(), images.len(), product);
    gram.set_diagonal(&(gram.diagonal() * (1.0 + RIDGE)));
    let mut step = vec![0.0; images.first()?.len()];
    for (image, &weight) in images.iter().zip(&gram.cholesky()?.solve(misses)) {
        add_scaled(&mut step, weight, image);
    }
    Some(step)
}

/// The first few different items.
fn distinct(items: impl Iterator<Item = usize>, most: usize) -> Vec<usize> {
    let mut found = Vec::new();
    for item in items {
        if found.len() < most && !found.contains(&item) {
            found.push(item);
        }
    }
    found
}
