//! One hypothesis about one check: a Gaussian process fitted to its signs by expectation propagation.
//!
//! The check passes where the process is positive. Each answer that still matters has a [`Site`].
//!
//! The updates are those of section 3.6 of Rasmussen and Williams.

use ndarray::Array2;
use unknown_lp_numbers::Random;
use unknown_lp_numbers::normal::{log_cdf, mills};
use unknown_lp_numbers::vector::{add_scaled, dot};

use super::features::{Features, Scale, Slopes};
use super::hypothesis::Hypothesis;
use super::kernel::{Kernel, features};
use super::posterior::{Datum, Posterior, Rates};

use super::site::{Observation, Site, match_moments};
use super::skew::normal_score;
use super::sparsity::Sparsity;

/// The most sites. A fit costs their cube, so past this the least telling are dropped.
const MAX_SITES: usize = 80;
/// Sweeps over the sites after each new answer.
const SWEEPS: usize = 2;
/// A site whose datum would change by less than this share is left alone.
const SETTLED: f64 = 0.03;
/// Dropped answers that are looked at again after each new one, in case they have come to matter.
const REVISITS: usize = 12;
/// One is restored if the log of its chance is this far below zero.
const WORTH_RESTORING: f64 = 0.03;
/// A check that passes by this many standard deviations is taken to be certain, to save time.
const SURE: f64 = 4.0;
/// When many answers are read at once, the sites are refitted after so many new ones.
const BATCH: usize = 4;
/// No single answer costs a hypothesis more than this much log evidence.
const WORST_SURPRISE: f64 = 12.0;

/// The posterior of one check under one hypothesis.
#[derive(Clone, Debug)]
pub struct Classifier {
    pub(super) hypothesis: Hypothesis,
    posterior: Posterior,
    sites: Vec<Site>,
    /// The log of the chance that it gave the first `read` observations, each before seeing it.
    pub(super) log_evidence: f64,
    pub(super) read: usize,
    /// The observation that was last revisited.
    cursor: usize,
}

/// How a chance is read from a posterior.
#[derive(Clone, Copy)]
pub struct Approximation {
    /// By how many standard deviations the check is taken to be easier than predicted.
    pub optimism: f64,
    /// Whether to allow for skewness.
    pub is_skewed: bool,
}

impl Approximation {
    pub(super) const UNBIASED: Self = Self { optimism: 0.0, is_skewed: true };
}

/// A check's observations, and the features of every trial.
#[derive(Clone, Copy)]
pub struct Data<'a> {
    /// What the trials showed of it.
    pub observations: &'a [Observation],
    /// The features of every trial.
    pub trials: &'a [Features],
}

impl Classifier {
    pub(super) fn new(hypothesis: Hypothesis, kernel: Kernel) -> Self {
        let posterior = Posterior::prior(kernel);
        Self { hypothesis, posterior, sites: Vec::new(), log_evidence: 0.0, read: 0, cursor: 0 }
    }

    /// The scale of the features that it reads.
    pub fn scale(&self) -> Scale {
        self.hypothesis.scale
    }

    /// The process whose sign is the check's answer.
    pub fn posterior(&self) -> &Posterior {
        &self.posterior
    }

    fn kernel(&self) -> &Kernel {
        &self.posterior.kernel
    }

    /// Takes in the observations before `end`.
    pub fn learn(&mut self, data: Data, end: usize) {
        let mut unfitted = 0;
        while self.read < end {
            let (site, log_chance) = self.site_for(self.read, data);
            self.log_evidence += log_chance.max(-WORST_SURPRISE);
            self.read += 1;
            if let Some(site) = site {
                self.add(site, data);
                unfitted += 1;
            }
            if unfitted == BATCH || (unfitted > 0 && self.read == end) {
                self.refit(data);
                unfitted = 0;
            }
        }
    }

    /// The mean and standard deviation of the process at some features, blur included.
    pub fn moments(&self, x: &[f64]) -> (f64, f64) {
        let prediction = self.posterior.predict(x);
        (prediction.mean, (prediction.variance + self.hypothesis.noise.blur.powi(2)).sqrt())
    }

    /// The same without the blur. The mean may be moved, so that the chance of each sign allows for skewness.
    pub(super) fn latent(&self, x: &[f64], is_skewed: bool) -> [f64; 2] {
        let prediction = self.posterior.predict(x);
        let spread = prediction.variance.sqrt();
        if !is_skewed {
            return [prediction.mean, spread];
        }
        let skewness =
            self.third_cumulant(&self.posterior.influences(&prediction)) / spread.powi(3);
        [spread * normal_score(prediction.mean / spread, skewness).value, spread]
    }

    fn third_cumulant(&self, influences: &[f64]) -> f64 {
        self.sites.iter().zip(influences).map(|(site, each)| site.skew * each.powi(3)).sum()
    }

    /// The chance that the check passes at a point.
    pub fn chance(&self, features: &Features) -> f64 {
        self.log_chance(features.on(self.hypothesis.scale), Approximation::UNBIASED, false).0.exp()
    }

    /// The log of the chance that the check passes at some features and, if wanted, its gradient.
    pub fn log_chance(
        &self,
        x: &[f64],
        approximation: Approximation,
        wants_gradient: bool,
    ) -> (f64, Option<Vec<f64>>) {
        let prediction = self.posterior.predict(x);
        let variance = prediction.variance + self.hypothesis.noise.blur.powi(2);
        let spread = variance.sqrt();
        let z = prediction.mean / spread;
        if z > SURE {
            return (0.0, None);
        }
        let influences = self.posterior.influences(&prediction);
        let per_cube = f64::from(approximation.is_skewed) / (spread * variance);
        let skewness = per_cube * self.third_cumulant(&influences);
        let score = normal_score(z, skewness);
        let optimistic = score.value + approximation.optimism;
        if !wants_gradient {
            return (log_cdf(optimistic), None);
        }
        let hazard = mills(optimistic);
        let (by_z, by_skewness) = (hazard * score.by_z, hazard * score.by_skewness);
        let rate =
            |(site, each): (&Site, &f64)| 3.0 * by_skewness * per_cube * site.skew * each * each;
        let rates = Rates {
            mean: by_z / spread,
            variance: -(by_z * z + 3.0 * by_skewness * skewness) / (2.0 * variance),
            influences: self.sites.iter().zip(&influences).map(rate).collect(),
        };
        (log_cdf(optimistic), Some(self.posterior.gradient(x, &prediction, rates)))
    }

    /// A posterior whose mean is a draw of the process's slopes, `noise` times as far from this one's.
    pub fn draw(&self, noise: f64, data: Data, random: &mut Random) -> Option<Posterior> {
        let mut kernel = self.kernel().clone();
        for (slope, variance) in kernel.slopes.iter_mut().zip(&kernel.slope_variances) {
            *slope += noise * variance.sqrt() * random.normal();
        }
        let mut data_points = self.data_points(data);
        for datum in &mut data_points {
            datum.value += noise * datum.variance.sqrt() * random.normal();
        }
        Posterior::new(kernel, &data_points)
    }

    fn data_points<'a>(&self, data: Data<'a>) -> Vec<Datum<'a>> {
        self.sites.iter().map(|site| self.datum(site, data)).collect()
    }

    fn datum<'a>(&self, site: &Site, data: Data<'a>) -> Datum<'a> {
        let features = self.features(site.observation, data);
        Datum { features, value: site.value, variance: site.variance }
    }

    fn features<'a>(&self, observation: usize, data: Data<'a>) -> &'a [f64] {
        data.trials[data.observations[observation].trial].on(self.hypothesis.scale)
    }

    /// The site for an observation that has none, and the log of its chance.
    fn site_for(&self, observation: usize, data: Data) -> (Option<Site>, f64) {
        let prediction = self.posterior.predict(self.features(observation, data));
        let moments = [prediction.mean, prediction.variance];
        match_moments(observation, data.observations[observation], self.hypothesis.noise, moments)
    }

    fn add(&mut self, site: Site, data: Data) {
        self.sites.push(site);
        if !self.posterior.extend(self.datum(&site, data)) {
            self.condition(self.kernel().clone(), data);
        }
    }

    /// Rebuilds the posterior from the sites.
    fn condition(&mut self, kernel: Kernel, data: Data) {
        let data_points = self.data_points(data);
        self.posterior = Posterior::new(kernel.clone(), &data_points).unwrap_or_else(|| {
            self.sites.clear();
            Posterior::prior(kernel)
        });
    }

    fn refit(&mut self, data: Data) {
        self.revisit_dropped(data);
        let (mut precision, mut weights) =
            (self.posterior.precision(), self.posterior.weights.clone());
        for _ in 0..SWEEPS {
            for site in (0..self.sites.len()).rev() {
                self.refit_site(site, data, &mut precision, &mut weights);
            }
        }
        let kernel = self.relearnt_kernel(&precision, &weights);
        self.sites.retain(|site| site.variance.is_finite());
        while self.sites.len() > MAX_SITES {
            let weakest = (0..self.sites.len())
                .min_by(|&a, &b| self.sites[a].shrinkage.total_cmp(&self.sites[b].shrinkage));
            self.sites.remove(weakest.unwrap_or(0));
        }
        self.condition(kernel, data);
    }

    /// Gives a site back to the most surprising of some dropped answers, taken in rotation.
    fn revisit_dropped(&mut self, data: Data) {
        let mut worst: Option<(Site, f64)> = None;
        for _ in 0..REVISITS.min(self.read) {
            self.cursor = (self.cursor + 1) % self.read;
            if self.sites.iter().all(|site| site.observation != self.cursor)
                && let (Some(site), log_chance) = self.site_for(self.cursor, data)
                && log_chance < worst.map_or(-WORTH_RESTORING, |(_, worst)| worst)
            {
                worst = Some((site, log_chance));
            }
        }
        if let Some((site, _)) = worst {
            self.add(site, data);
        }
    }

    /// Takes a site out, and puts back the one that matches its answer given all the others.
    fn refit_site(
        &mut self,
        t: usize,
        data: Data,
        precision: &mut Array2<f64>,
        weights: &mut [f64],
    ) {
        let (old, diagonal) = (self.sites[t], precision[(t, t)]);
        let others = [old.value - weights[t] / diagonal, diagonal.recip() - old.variance];
        if !(others[1] > 0.0 && others[1].is_finite()) {
            return;
        }
        let observation = data.observations[old.observation];
        let (new, _) = match_moments(old.observation, observation, self.hypothesis.noise, others);
        let new = new.unwrap_or(Site { variance: f64::INFINITY, ..old });
        let new_diagonal = (others[1] + new.variance).recip();
        let shift = (new.value - others[0]) * new_diagonal - weights[t];
        if (new_diagonal - diagonal).abs() * others[1] < SETTLED
            && shift.abs() * others[1].sqrt() < SETTLED
            && new.variance.is_finite()
        {
            return;
        }
        self.sites[t] = new;
        let column = (&precision.row(t) / diagonal).to_vec();
        add_scaled(weights, shift, &column);
        for (mut row, entry) in precision.rows_mut().into_iter().zip(&column) {
            let row = row.as_slice_mut().expect("tables are kept row by row");
            add_scaled(row, (new_diagonal - diagonal) * entry, &column);
        }
    }

    /// The kernel, with the slopes' priors refitted if few variables are expected to matter.
    fn relearnt_kernel(&self, precision: &Array2<f64>, weights: &[f64]) -> Kernel {
        let mut kernel = self.kernel().clone();
        if self.hypothesis.slopes != Slopes::Few {
            return kernel;
        }
        let sparsity = Sparsity::among(kernel.slopes.len());
        for (k, feature) in features(&self.posterior.inputs.view()).enumerate() {
            let image: Vec<f64> =
                features(&precision.view()).map(|row| dot(row, feature)).collect();
            sparsity.refit(&mut kernel, k, dot(feature, weights), dot(feature, &image));
        }
        kernel
    }
}
