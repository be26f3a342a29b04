//! One hypothesis about one check: a Gaussian process fitted to its signs by expectation propagation.
//!
//! The check passes where the process is positive. Each answer that still matters is replaced by a
//! *site*: the Gaussian reading that has the same effect on the mean and the variance.

use ndarray::Array2;
use unknown_lp_numbers::normal::{log_cdf, mills};
use unknown_lp_numbers::vector::{add_scaled, dot};

use crate::features::Features;
use crate::hypothesis::{Hypothesis, Noise, Slopes};
use crate::kernel::{Kernel, features};
use crate::posterior::{LEAST_VARIANCE, Posterior, Rates, Reading};
use crate::sparsity::Sparsity;

/// An answer that would move the mean by less than this many standard deviations has no site.
/// More makes fits cheaper, and coarser.
const NO_NEWS: f64 = 0.02;
/// The most sites. A fit costs their cube, so past this the least telling are dropped.
const MAX_SITES: usize = 100;
/// One answer removes between these shares of a variance. A great surprise is more often the
/// Gaussian's fault than news of such precision.
const SHRINKAGE: [f64; 2] = [1e-3, 1.0 - 1e-3];
/// Sweeps over the sites after each new answer.
const SWEEPS: usize = 2;
/// A site whose reading would change by less than this share is left alone.
const SETTLED: f64 = 0.03;
/// Dropped answers that are looked at again after each new one, in case they have come to matter.
const REVISITS: usize = 12;
/// When many answers are read at once, the sites are refitted after so many new ones.
const BATCH: usize = 4;
/// No single answer costs a hypothesis more than this much log evidence.
const WORST_SURPRISE: f64 = 12.0;

/// What one trial showed of one check.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Observation {
    pub(crate) trial: usize,
    pub(crate) passed: bool,
    /// The chance of this same report if the truth were the opposite.
    pub(crate) doubt: f64,
}

#[derive(Clone, Debug)]
pub(crate) struct Classifier {
    pub(crate) hypothesis: Hypothesis,
    posterior: Posterior,
    sites: Vec<Site>,
    /// The log of the chance that it gave the first `read` observations, each before seeing it.
    pub(crate) evidence: f64,
    pub(crate) read: usize,
    /// The observation that was last revisited.
    cursor: usize,
}

#[derive(Clone, Copy, Debug)]
struct Site {
    observation: usize,
    value: f64,
    variance: f64,
    /// The share of the variance at its trial that it removes.
    shrinkage: f64,
    /// The third cumulant that it adds to a value, over the cube of its influence on that value.
    skew: f64,
}

/// A check's observations, and the features of every trial.
#[derive(Clone, Copy)]
pub(crate) struct Data<'a> {
    pub(crate) observations: &'a [Observation],
    pub(crate) trials: &'a [Features],
}

impl Classifier {
    pub(crate) fn new(hypothesis: Hypothesis, kernel: Kernel) -> Self {
        let posterior = Posterior::prior(kernel);
        Self { hypothesis, posterior, sites: Vec::new(), evidence: 0.0, read: 0, cursor: 0 }
    }

    pub(crate) fn kernel(&self) -> &Kernel {
        &self.posterior.kernel
    }

    /// Takes in the observations before `end`.
    pub(crate) fn learn(&mut self, data: Data, end: usize) {
        let mut unfitted = 0;
        while self.read < end {
            let (site, log_chance) = self.site_for(self.read, data);
            self.evidence += log_chance.max(-WORST_SURPRISE);
            self.read += 1;
            if let Some(site) = site {
                self.sites.push(site);
                self.condition(self.kernel().clone(), data);
                unfitted += 1;
            }
            if unfitted == BATCH || (unfitted > 0 && self.read == end) {
                self.refit(data);
                unfitted = 0;
            }
        }
    }

    /// The mean and standard deviation of the process at some features, blur included.
    pub(crate) fn moments(&self, x: &[f64]) -> (f64, f64) {
        let prediction = self.posterior.predict(x);
        (prediction.mean, (prediction.variance + self.hypothesis.noise.blur.powi(2)).sqrt())
    }

    /// The log of the chance that the check passes at some features and, if wanted, its gradient.
    pub(crate) fn log_chance(&self, x: &[f64], wants_gradient: bool) -> (f64, Option<Vec<f64>>) {
        let prediction = self.posterior.predict(x);
        let variance = prediction.variance + self.hypothesis.noise.blur.powi(2);
        let spread = variance.sqrt();
        let z = prediction.mean / spread;
        if z > 5.0 {
            return (0.0, None);
        }
        let influences = self.posterior.influences(&prediction);
        let per_cube = 1.5 / (spread * variance);
        let cubes = self.sites.iter().zip(&influences).map(|(site, each)| site.skew * each.powi(3));
        let skew = per_cube * cubes.sum::<f64>();
        let [score, by_z, by_skew] = normal_score(z, skew);
        if !wants_gradient {
            return (log_cdf(score), None);
        }
        let (by_z, by_skew) = (mills(score) * by_z, mills(score) * by_skew);
        let rate = |(site, each): (&Site, &f64)| 3.0 * by_skew * per_cube * site.skew * each * each;
        let rates = Rates {
            mean: by_z / spread,
            variance: -(by_z * z + 3.0 * by_skew * skew) / (2.0 * variance),
            influences: self.sites.iter().zip(&influences).map(rate).collect(),
        };
        (log_cdf(score), Some(self.posterior.gradient(x, &prediction, rates)))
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

    /// Rebuilds the posterior from the sites.
    fn condition(&mut self, kernel: Kernel, data: Data) {
        let reading = |site: &Site| Reading {
            features: self.features(site.observation, data),
            value: site.value,
            variance: site.variance,
        };
        let readings: Vec<Reading> = self.sites.iter().map(reading).collect();
        self.posterior = Posterior::new(kernel.clone(), &readings).unwrap_or_else(|| {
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
                && log_chance < worst.map_or(-0.03, |(_, worst)| worst)
            {
                worst = Some((site, log_chance));
            }
        }
        if let Some((site, _)) = worst {
            self.sites.push(site);
            self.condition(self.kernel().clone(), data);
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

/// The site that stands in for an observation of a value with this mean and variance, unless the
/// observation is no news; and the log of its chance.
fn match_moments(
    index: usize,
    observation: Observation,
    noise: Noise,
    [mean, variance]: [f64; 2],
) -> (Option<Site>, f64) {
    let Observation { passed, doubt, .. } = observation;
    let (sign, doubt) = if passed { (1.0, doubt) } else { (-1.0, doubt.max(noise.flake)) };
    let spread = (variance + noise.blur.powi(2)).sqrt();
    let z = sign * mean / spread;
    let honest = (1.0 - doubt).ln() + log_cdf(z);
    let log_chance = if doubt > 0.0 { (honest.exp() + doubt).ln() } else { honest };
    let pull = mills(z) * (honest - log_chance).exp();
    let kept = if passed { (1.0 - noise.flake).ln() } else { 0.0 };

    let share = variance / (spread * spread);
    if pull * share.sqrt() < NO_NEWS {
        return (None, log_chance + kept);
    }
    // A doubtful answer can ask for more variance, which no reading gives.
    let least = SHRINKAGE[0].max(0.1 * share * pull.min(1.0));
    let shrinkage = (share * pull * (pull + z)).clamp(least, SHRINKAGE[1]);
    let third = (pull * ((pull + z) * (2.0 * pull + z) - 1.0))
        .clamp(0.0, 2.0 * (1.0 - shrinkage).powf(1.5));
    let site = Site {
        observation: index,
        value: mean + sign * pull * variance / spread / shrinkage,
        variance: (variance * (shrinkage.recip() - 1.0)).max(LEAST_VARIANCE),
        shrinkage,
        skew: sign * third * (variance / spread / shrinkage).powi(3),
    };
    (Some(site), log_chance + kept)
}

/// The z-score that gives the chance of a positive value with some skewness, and its derivatives.
fn normal_score(z: f64, skew: f64) -> [f64; 3] {
    let lean = -skew * z / 3.0;
    let c = 0.33;
    let (stretch, rate) = if lean < 1e-4 {
        (1.0 - lean / 2.0 + c * lean * lean, 2.0 * c * lean - 0.5)
    } else {
        let stretch = lean.ln_1p() / lean;
        (stretch, ((1.0 + lean).recip() - stretch) / lean)
    };
    let o = 1.0 / 6.0;
    [z * stretch - o * skew + 0.0, stretch + lean * rate, -z * z * rate / 3.0 - o]
}
