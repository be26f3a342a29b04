//! The posterior of a measured objective: a Gaussian process through its values.
//!
//! Its parameters maximise the marginal likelihood, as in chapter 5 of Rasmussen and Williams.

use unknown_lp_numbers::Random;
use unknown_lp_numbers::normal::{log_cdf, mills};
use unknown_lp_numbers::vector::distance;

use super::features::{Features, Scale, Scales, Slopes};

use super::kernel::{Hyperparameters, Kernel};
use super::posterior::{Datum, Posterior, Rates};

/// The most values that are fitted: the nearest to the best, and the latest. A fit costs their cube.
const NEAREST: usize = 50;
const LATEST: usize = 20;
/// Changes to the settings that are tried after each new value, and at most after many.
const PROPOSALS: usize = 10;
const MOST_PROPOSALS: usize = 150;
/// The prior standard deviation of the log of a variable's relevance.
const RELEVANCE_SPREAD: f64 = 1.5;

/// A trial's measured value, with the sign that makes less better.
#[derive(Clone, Copy, Debug)]
pub(super) struct Cost {
    pub(super) trial: usize,
    pub(super) value: f64,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Regression {
    pub(super) costs: Vec<Cost>,
    read: usize,
    fit: Option<Fit>,
}

/// What is learnt by maximum likelihood.
#[derive(Clone, Debug)]
struct Parameters {
    scale: Scale,
    shape: Hyperparameters,
    log_relevance: Vec<f64>,
    /// The variance of a measurement's error, as a share of the process's.
    noise: f64,
    warp: Warp,
}

/// How costs are compressed, so that a few huge ones do not hide the differences among the good.
#[derive(Clone, Copy, Debug)]
enum Warp {
    None,
    /// The logarithm, if every cost is positive.
    Log,
    /// The logarithm of the excess over a floor, which is this many medians below the least.
    Floor(f64),
}

/// A regression of the objective's values, under the likeliest parameters that were found.
#[derive(Clone, Debug)]
pub struct Fit {
    parameters: Parameters,
    posterior: Posterior,
    /// Costs become `(ln(cost − floor) − shift) / size`, without the logarithm if there is no floor.
    floor: Option<f64>,
    shift: f64,
    size: f64,
    log_likelihood: f64,
}

impl Regression {
    /// The fit, once there are enough values for one.
    pub(super) fn fit(&self) -> Option<&Fit> {
        self.fit.as_ref()
    }

    /// Fits the costs, most closely around the trial of index `best`.
    pub(super) fn learn(&mut self, scales: &Scales, trials: &[Features], best: Option<usize>) {
        let fresh = self.costs.len() - self.read;
        if fresh == 0 || self.costs.len() < 3 {
            return;
        }
        self.read = self.costs.len();
        let costs = self.chosen_costs(trials, best);
        let old = self.fit.take().map(|fit| fit.parameters);
        let fit = |parameters| Fit::new(parameters, scales, &costs, trials);
        let Some(mut best) = old.and_then(fit).or_else(|| fit(Parameters::first(scales))) else {
            return;
        };
        let mut random = Random::new(self.read as u64);
        for _ in 0..(PROPOSALS * fresh).min(MOST_PROPOSALS) {
            let proposed = fit(best.parameters.changed(&mut random));
            best = proposed.filter(|fit| fit.log_likelihood > best.log_likelihood).unwrap_or(best);
        }
        self.fit = Some(best);
    }

    fn chosen_costs(&self, trials: &[Features], best: Option<usize>) -> Vec<Cost> {
        let (older, latest) = self.costs.split_at(self.costs.len().saturating_sub(LATEST));
        let at = |trial: usize| trials[trial].on(Scale::Declared);
        let centre = at(best.unwrap_or(latest[latest.len() - 1].trial));
        let mut chosen = older.to_vec();
        chosen.sort_by_cached_key(|cost| distance(at(cost.trial), centre).to_bits());
        chosen.truncate(NEAREST);
        chosen.extend(latest);
        chosen
    }
}

impl Parameters {
    fn first(scales: &Scales) -> Self {
        let features = scales.maps(Scale::Declared).count();
        Self {
            scale: Scale::Declared,
            shape: Hyperparameters { additive: 1.0, interaction: 0.3, length: 1.5, dome: 0.0 },
            log_relevance: vec![0.0; features],
            noise: 1e-8,
            warp: Warp::None,
        }
    }

    /// These settings with a random change to one part.
    fn changed(&self, random: &mut Random) -> Self {
        let mut changed = self.clone();
        let mut between = |low: f64, high: f64| random.uniform(low.ln(), high.ln()).exp();
        let (additive, interaction) = (between(1e-3, 10.0), between(1e-3, 10.0));
        let (length, noise, floor) = (between(0.3, 5.0), between(1e-10, 1.0), between(0.03, 10.0));
        match random.below(9) {
            0 => changed.shape = Hyperparameters { additive, interaction, length, dome: 0.0 },
            1 => changed.shape.additive = additive,
            2 => changed.shape.interaction = interaction,
            3 => changed.shape.length = length,
            4 => changed.noise = noise,
            5 | 6 => {
                changed.scale = [Scale::Declared, Scale::Log][random.below(2)];
                changed.warp = [Warp::None, Warp::Log, Warp::Floor(floor)][random.below(3)];
            }
            _ => {
                let feature = random.below(changed.log_relevance.len());
                if let Some(relevance) = changed.log_relevance.get_mut(feature) {
                    *relevance += RELEVANCE_SPREAD * random.normal();
                }
            }
        }
        changed
    }

    fn kernel(&self, scales: &Scales) -> Kernel {
        let even = scales.relevance(self.scale, Slopes::Alike);
        let relevance = even.iter().zip(&self.log_relevance).map(|(even, log)| even * log.exp());
        Kernel::new(self.shape, relevance.collect())
    }

    fn log_prior(&self) -> f64 {
        let squares = self.log_relevance.iter().map(|log| (log / RELEVANCE_SPREAD).powi(2));
        // Few values are too easily explained as noise.
        -squares.sum::<f64>() / 2.0 - 3.0 * self.noise.sqrt()
    }
}

impl Fit {
    fn new(
        parameters: Parameters,
        scales: &Scales,
        costs: &[Cost],
        trials: &[Features],
    ) -> Option<Self> {
        let mut sorted: Vec<f64> = costs.iter().map(|cost| cost.value).collect();
        sorted.sort_by(f64::total_cmp);
        let floor = match parameters.warp {
            Warp::None => None,
            Warp::Log => Some(0.0),
            Warp::Floor(medians) => {
                Some(sorted[0] - medians * (sorted[sorted.len() / 2] - sorted[0]))
            }
        };
        let count = costs.len() as f64;
        let shift = sorted.iter().map(|&cost| warped(cost, floor)).sum::<f64>() / count;
        let datum = |cost: &Cost| Datum {
            features: trials[cost.trial].on(parameters.scale),
            value: warped(cost.value, floor) - shift,
            variance: parameters.noise,
        };
        let data_points: Vec<Datum> = costs.iter().map(datum).collect();
        let mut posterior = Posterior::new(parameters.kernel(scales), &data_points)?;
        let size = (posterior.misfit() / count).sqrt();
        posterior.weights.iter_mut().for_each(|weight| *weight /= size);
        // A logarithm stretches the density of each cost by its derivative.
        let stretch = if floor.is_some() { -shift * count } else { 0.0 };
        let log_likelihood = stretch - count * size.ln() - posterior.log_determinant() / 2.0
            + parameters.log_prior();
        let fit = Self { parameters, posterior, floor, shift, size, log_likelihood };
        log_likelihood.is_finite().then_some(fit)
    }

    /// The scale of the features that it reads.
    pub fn scale(&self) -> Scale {
        self.parameters.scale
    }

    /// The log of the expected improvement on a cost; about how much it curves, for the square of
    /// its gradient; and that gradient, if wanted.
    pub fn log_expected_improvement(
        &self,
        x: &[f64],
        cost: f64,
        wants_gradient: bool,
    ) -> (f64, f64, Option<Vec<f64>>) {
        let prediction = self.posterior.predict(x);
        let spread = prediction.variance.max(1e-10).sqrt();
        let z = (self.level(cost) - prediction.mean) / spread;
        let excess = if z > -25.0 { z + mills(z) } else { -z.recip() };
        let rates = Rates {
            mean: -1.0 / (excess * spread),
            variance: (1.0 - z / excess) / (2.0 * spread * spread),
            influences: Vec::new(),
        };
        let gradient = wants_gradient.then(|| self.posterior.gradient(x, &prediction, rates));
        ((spread * excess).ln() + log_cdf(z), 1.0 / (2.0 + z.min(0.0).powi(2)), gradient)
    }

    /// A cost in the process's units. One below the floor is taken as just above it.
    fn level(&self, cost: f64) -> f64 {
        ((warped(cost, self.floor) - self.shift) / self.size).max(-10.0)
    }
}

fn warped(cost: f64, floor: Option<f64>) -> f64 {
    floor.map_or(cost, |floor| (cost - floor).ln())
}
