//! One posterior of all checks together, for a checker that names the worst violation.
//!
//! Such an answer says that the named check's value is below every other's. That cannot show a
//! tilt that all checks share. Under `furthest`, unit length settles the tilt.
//!
//! It is a linear case of Chu and Ghahramani, "Preference Learning with Gaussian Processes".

use nalgebra::{DMatrix, DVector};
use unknown_lp_furthest::Metric;
use unknown_lp_geometry::Halfspace;
use unknown_lp_model::{Domain, OracleKind, Transcript, Trial};
use unknown_lp_numbers::Random;
use unknown_lp_numbers::vector::{add_scaled, difference, dot, lifted, norm, unit};

use super::gaussian::{Form, Gaussian, Site, visits};
use super::hierarchy::Hierarchy;

/// The most unknowns. Each update costs their square, so past this only the checks that were
/// named most lately are kept.
const MAX_UNKNOWNS: usize = 1500;
/// The share of that limit which a rebuilt posterior starts with, to leave room for newcomers.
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

/// One Gaussian, with a block of unknowns for each check. It works on *places*: positions that
/// are stretched so that distances are the checker's.
#[derive(Debug)]
pub struct JointPlanes {
    /// The map between positions and places.
    pub metric: Metric,
    has_unit_normals: bool,
    gaussian: Gaussian,
    kinds: Hierarchy,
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

impl Answer {
    fn place(&self) -> &[f64] {
        &self.lifted[..self.lifted.len() - 1]
    }
}

impl JointPlanes {
    pub(crate) fn new(domain: &Domain) -> Self {
        let has_unit_normals = domain.problem().effective_oracle() == OracleKind::Furthest;
        let (gaussian, checks, answers) = Default::default();
        Self {
            metric: Metric::new(domain),
            has_unit_normals,
            gaussian,
            kinds: Hierarchy::new(domain, has_unit_normals),
            checks,
            answers,
            cursor: 0,
            read: 0,
        }
    }

    /// A posterior of the checks that were named most lately, fitted to all their answers together.
    ///
    /// That is quick, but hundreds of close comparisons can leave it sure of a wrong system.
    fn at_once(transcript: &Transcript) -> Self {
        let mut joint = Self::new(transcript.domain());
        let latest = transcript.trials().iter().rev().filter_map(Trial::named);
        for check in distinct(latest, (REBUILT * joint.most_checks() as f64) as usize) {
            joint.add_check(check, transcript);
        }
        for trial in transcript.trials() {
            joint.add_answer(trial);
        }
        joint.settle(FIRST_SWEEPS);
        joint
    }

    /// Reads the new trials, and says whether the answers still look like comparisons.
    pub fn explains(&mut self, transcript: &Transcript) -> bool {
        self.update(transcript);
        if self.is_refuted() {
            // A fit that was built up answer by answer may only have drifted.
            *self = Self::at_once(transcript);
        }
        !self.is_refuted()
    }

    /// The check of each block of the unknowns.
    pub fn checks(&self) -> &[usize] {
        &self.checks
    }

    /// The places that were tried, oldest first.
    pub fn places(&self) -> impl ExactSizeIterator<Item = &[f64]> {
        self.answers.iter().map(Answer::place)
    }

    /// The places at which a block's check was named.
    pub fn places_naming(&self, block: usize) -> impl Iterator<Item = &[f64]> {
        self.answers.iter().filter(move |answer| answer.block == block).map(Answer::place)
    }

    /// Whether the answers do not look like comparisons of any linear checks.
    fn is_refuted(&self) -> bool {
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

    /// Takes in the trials that the transcript has gained, one at a time. So a run that is resumed
    /// comes back to the very posterior that it had.
    fn update(&mut self, transcript: &Transcript) {
        let (unread, most) = (&transcript.trials()[self.read..], self.most_checks());
        let wanted = self.checks.iter().copied().chain(unread.iter().filter_map(Trial::named));
        if distinct(wanted, most + 1).len() > most {
            *self = Self::at_once(transcript);
            return;
        }
        for trial in unread {
            let newcomer = trial.named().filter(|check| !self.checks.contains(check));
            if let Some(check) = newcomer {
                self.add_check(check, transcript);
            }
            if self.add_answer(trial) {
                self.settle(if newcomer.is_some() { FIRST_SWEEPS } else { 0 });
            }
        }
    }

    /// A system in places, drawn with its distance from the mean multiplied by `noise`.
    pub fn model(&self, noise: f64, random: &mut Random) -> Vec<Halfspace> {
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
    pub fn tilt(&self, noise: f64, random: &mut Random) -> Vec<f64> {
        let (mean, drawn) = (self.model(0.0, random), self.model(noise, random));
        let pairs = mean.iter().zip(&drawn);
        let smallest = pairs.min_by(|a, b| norm(&a.0.normal).total_cmp(&norm(&b.0.normal)));
        smallest.map(|(mean, drawn)| difference(&drawn.normal, &mean.normal)).unwrap_or_default()
    }

    /// Whether unit length can settle the tilt that all checks share.
    pub fn knows_tilt(&self) -> bool {
        self.has_unit_normals && self.checks.len() > self.width()
    }

    /// The standard deviation of the difference of two checks' values at a place.
    pub fn uncertainty(&self, blocks: [usize; 2], place: &[f64]) -> f64 {
        let form = Form { blocks: &[(blocks[0], 1.0), (blocks[1], -1.0)], along: &lifted(place) };
        self.gaussian.project(form, &mut super::image_for(self.gaussian.mean.len()))
    }

    fn width(&self) -> usize {
        self.metric.half_widths().len() + 1
    }

    fn most_checks(&self) -> usize {
        (MAX_UNKNOWNS / self.width()).max(3)
    }

    fn add_check(&mut self, check: usize, transcript: &Transcript) {
        self.kinds.add(&transcript.checks()[check], transcript.domain(), &mut self.gaussian);
        self.checks.push(check);
    }

    /// Reads the next trial. True if it names one of the posterior's checks, and so is kept.
    fn add_answer(&mut self, trial: &Trial) -> bool {
        self.read += 1;
        let Some(block) = self.checks.iter().position(|check| trial.named() == Some(*check)) else {
            return false;
        };
        let lifted = lifted(&self.metric.place(trial.position()));
        self.answers.push(Answer { lifted, block, sites: Vec::new() });
        true
    }

    /// Refits all answers so many times, then a few priors, then the newest answers and some others.
    fn settle(&mut self, sweeps: usize) {
        let Some(newest) = self.answers.last().map(|answer| answer.block) else { return };
        let count = self.answers.len();
        (0..sweeps).flat_map(|_| 0..count).for_each(|answer| self.refit(answer));
        let in_rotation = (0..ROTATION).map(|step| (count * ROTATION + step) % self.checks.len());
        for block in in_rotation.chain([newest]) {
            self.kinds.refit(block, &mut self.gaussian);
        }
        let revisits = REVISITS * self.width();
        visits(count, revisits, &mut self.cursor).for_each(|answer| self.refit(answer));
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
