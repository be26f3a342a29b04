//! What a function is expected to look like before any answer: a plane, plus curvature.

use ndarray::ArrayView2;
use unknown_lp_numbers::vector::{add_scaled, dot};

/// The prior variance of a function's value in the middle, where its slope is about one. A larger
/// one expects limits that miss the ranges altogether.
const OFFSET_VARIANCE: f64 = 0.35;
/// The square of the radius, in half-ranges, within which a dome is expected to pass.
const DOME_SIZE: f64 = 0.35;

/// How far a function departs from a plane.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Hyperparameters {
    /// The variance of the additive part, along single variables, which is where most real ones lie.
    pub(super) additive: f64,
    /// The variance of interactions between variables.
    pub(super) interaction: f64,
    /// The distance over which they turn, in half-ranges.
    pub(super) length: f64,
    /// How steeply the function is expected to fall away from a peak, as when what passes is round.
    pub(super) dome: f64,
}

impl Hyperparameters {
    pub(super) const NONE: Self = Self { additive: 0.0, interaction: 0.0, length: 1.0, dome: 0.0 };
}

/// The mean and covariance of a Gaussian process. Bends use the Cauchy kernel, `1 / (1 + d²)`,
/// which is as smooth as the Gaussian one and needs no exponential.
#[derive(Clone, Debug)]
pub(super) struct Kernel {
    pub(super) shape: Hyperparameters,
    /// The prior mean and variance of the slope along each feature.
    pub(super) slopes: Vec<f64>,
    pub(super) slope_variances: Vec<f64>,
    /// Each feature's share of the curvature.
    pub(super) relevance: Vec<f64>,
}

impl Kernel {
    pub(super) fn new(shape: Hyperparameters, relevance: Vec<f64>) -> Self {
        let slopes = vec![0.0; relevance.len()];
        Self { shape, slopes, slope_variances: relevance.clone(), relevance }
    }

    pub(super) fn mean(&self, x: &[f64]) -> f64 {
        let spread: f64 = x.iter().zip(&self.relevance).map(|(x, share)| share * x * x).sum();
        dot(&self.slopes, x) + self.shape.dome * (DOME_SIZE - spread)
    }

    pub(super) fn variance(&self, x: &[f64]) -> f64 {
        let plane: f64 = x.iter().zip(&self.slope_variances).map(|(x, v)| v * x * x).sum();
        let additive = self.shape.additive * self.relevance.iter().sum::<f64>();
        OFFSET_VARIANCE + plane + additive + self.shape.interaction
    }

    /// The covariance of the value at `x` with that at each of some others, which are columns.
    pub(super) fn covariances(&self, x: &[f64], others: ArrayView2<f64>) -> Vec<f64> {
        let mut covariances = vec![OFFSET_VARIANCE; others.ncols()];
        for (k, feature) in features(&others).enumerate() {
            add_scaled(&mut covariances, self.slope_variances[k] * x[k], feature);
        }
        if self.shape == Hyperparameters::NONE {
            return covariances;
        }
        let sharpness = self.shape.length.powi(-2);
        let mut distances = vec![0.0; others.ncols()];
        for ((feature, x), share) in features(&others).zip(x).zip(&self.relevance) {
            let additive = self.shape.additive * share;
            for ((covariance, far), y) in covariances.iter_mut().zip(&mut distances).zip(feature) {
                let square = sharpness * (x - y) * (x - y);
                *covariance += additive / (1.0 + square);
                *far += share * square;
            }
        }
        for (covariance, far) in covariances.iter_mut().zip(distances) {
            *covariance += self.shape.interaction / (1.0 + far);
        }
        covariances
    }

    /// The gradient at `x` of a weighted sum of the mean, the variance and the covariances.
    pub(super) fn gradient(
        &self,
        x: &[f64],
        others: ArrayView2<f64>,
        [of_mean, of_variance]: [f64; 2],
        of_covariances: &[f64],
    ) -> Vec<f64> {
        let mut gradient = Vec::with_capacity(x.len());
        for (k, feature) in features(&others).enumerate() {
            let mean = self.slopes[k] - 2.0 * self.shape.dome * self.relevance[k] * x[k];
            let plane = 2.0 * of_variance * x[k] + dot(of_covariances, feature);
            gradient.push(of_mean * mean + self.slope_variances[k] * plane);
        }
        if self.shape != Hyperparameters::NONE {
            self.add_gradient_of_shape(x, others, of_covariances, &mut gradient);
        }
        gradient
    }

    fn add_gradient_of_shape(
        &self,
        x: &[f64],
        others: ArrayView2<f64>,
        weights: &[f64],
        gradient: &mut [f64],
    ) {
        let sharpness = self.shape.length.powi(-2);
        let mut interaction = vec![1.0; others.ncols()];
        for ((feature, x), share) in features(&others).zip(x).zip(&self.relevance) {
            for (far, y) in interaction.iter_mut().zip(feature) {
                *far += share * sharpness * (x - y) * (x - y);
            }
        }
        interaction.iter_mut().for_each(|far| *far = self.shape.interaction / (*far * *far));
        let mut rates = vec![0.0; others.ncols()];
        for (k, feature) in features(&others).enumerate() {
            for ((rate, interaction), y) in rates.iter_mut().zip(&interaction).zip(feature) {
                let apart = x[k] - y;
                *rate = apart
                    * (self.shape.additive / (1.0 + sharpness * apart * apart).powi(2)
                        + interaction);
            }
            gradient[k] -= 2.0 * sharpness * self.relevance[k] * dot(&rates, weights);
        }
    }
}

/// The rows of a table as slices, whose loops the compiler vectorises.
pub(super) fn features<'a>(table: &'a ArrayView2<f64>) -> impl Iterator<Item = &'a [f64]> {
    table.rows().into_iter().map(|row| row.to_slice().expect("tables are kept row by row"))
}
