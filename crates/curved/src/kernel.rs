//! What a function is expected to look like before any answer: a plane, plus bends.

use ndarray::ArrayView2;
use unknown_lp_numbers::vector::{add_scaled, dot};

/// The prior variance of a function's value in the middle, where its slope is about one. A larger
/// one expects limits that miss the ranges altogether.
const OFFSET_VARIANCE: f64 = 0.35;
/// The square of the radius, in half-ranges, within which a dome is expected to pass.
const DOME_SIZE: f64 = 0.35;

/// How far a function departs from a plane.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Bends {
    /// The variance of bends along single variables, which is where most real ones lie.
    pub(crate) single: f64,
    /// The variance of bends that involve several variables.
    pub(crate) joint: f64,
    /// The distance over which they turn, in half-ranges.
    pub(crate) length: f64,
    /// How steeply the function is expected to fall away from a peak, as when what passes is round.
    pub(crate) dome: f64,
}

impl Bends {
    pub(crate) const NONE: Self = Self { single: 0.0, joint: 0.0, length: 1.0, dome: 0.0 };
}

/// The mean and covariance of a Gaussian process. Bends use the Cauchy kernel, `1 / (1 + d²)`,
/// which is as smooth as the Gaussian one and needs no exponential.
#[derive(Clone, Debug)]
pub(crate) struct Kernel {
    pub(crate) bends: Bends,
    /// The prior mean and variance of the slope along each feature.
    pub(crate) slopes: Vec<f64>,
    pub(crate) slope_variances: Vec<f64>,
    /// Each feature's share of the bends.
    pub(crate) relevance: Vec<f64>,
}

impl Kernel {
    pub(crate) fn new(bends: Bends, relevance: Vec<f64>) -> Self {
        let slopes = vec![0.0; relevance.len()];
        Self { bends, slopes, slope_variances: relevance.clone(), relevance }
    }

    pub(crate) fn mean(&self, x: &[f64]) -> f64 {
        let spread: f64 = x.iter().zip(&self.relevance).map(|(x, share)| share * x * x).sum();
        dot(&self.slopes, x) + self.bends.dome * (DOME_SIZE - spread)
    }

    pub(crate) fn variance(&self, x: &[f64]) -> f64 {
        let plane: f64 = x.iter().zip(&self.slope_variances).map(|(x, v)| v * x * x).sum();
        let single = self.bends.single * self.relevance.iter().sum::<f64>();
        OFFSET_VARIANCE + plane + single + self.bends.joint
    }

    /// The covariance of the value at `x` with that at each of some others, which are columns.
    pub(crate) fn covariances(&self, x: &[f64], others: ArrayView2<f64>) -> Vec<f64> {
        let mut covariances = vec![OFFSET_VARIANCE; others.ncols()];
        for (k, feature) in features(&others).enumerate() {
            add_scaled(&mut covariances, self.slope_variances[k] * x[k], feature);
        }
        if self.bends == Bends::NONE {
            return covariances;
        }
        let sharpness = self.bends.length.powi(-2);
        let mut distances = vec![0.0; others.ncols()];
        for ((feature, x), share) in features(&others).zip(x).zip(&self.relevance) {
            let single = self.bends.single * share;
            for ((covariance, far), y) in covariances.iter_mut().zip(&mut distances).zip(feature) {
                let square = sharpness * (x - y) * (x - y);
                *covariance += single / (1.0 + square);
                *far += share * square;
            }
        }
        for (covariance, far) in covariances.iter_mut().zip(distances) {
            *covariance += self.bends.joint / (1.0 + far);
        }
        covariances
    }

    /// The gradient at `x` of a weighted sum of the mean, the variance and the covariances.
    pub(crate) fn gradient(
        &self,
        x: &[f64],
        others: ArrayView2<f64>,
        [of_mean, of_variance]: [f64; 2],
        of_covariances: &[f64],
    ) -> Vec<f64> {
        let mut gradient = Vec::with_capacity(x.len());
        for (k, feature) in features(&others).enumerate() {
            let mean = self.slopes[k] - 2.0 * self.bends.dome * self.relevance[k] * x[k];
            let plane = 2.0 * of_variance * x[k] + dot(of_covariances, feature);
            gradient.push(of_mean * mean + self.slope_variances[k] * plane);
        }
        if self.bends != Bends::NONE {
            self.add_gradient_of_bends(x, others, of_covariances, &mut gradient);
        }
        gradient
    }

    fn add_gradient_of_bends(
        &self,
        x: &[f64],
        others: ArrayView2<f64>,
        weights: &[f64],
        gradient: &mut [f64],
    ) {
        let sharpness = self.bends.length.powi(-2);
        let mut joint = vec![1.0; others.ncols()];
        for ((feature, x), share) in features(&others).zip(x).zip(&self.relevance) {
            for (far, y) in joint.iter_mut().zip(feature) {
                *far += share * sharpness * (x - y) * (x - y);
            }
        }
        joint.iter_mut().for_each(|far| *far = self.bends.joint / (*far * *far));
        let mut rates = vec![0.0; others.ncols()];
        for (k, feature) in features(&others).enumerate() {
            for ((rate, joint), y) in rates.iter_mut().zip(&joint).zip(feature) {
                let apart = x[k] - y;
                *rate =
                    apart * (self.bends.single / (1.0 + sharpness * apart * apart).powi(2) + joint);
            }
            gradient[k] -= 2.0 * sharpness * self.relevance[k] * dot(&rates, weights);
        }
    }
}

/// The rows of a table as slices, whose loops the compiler vectorises.
pub(crate) fn features<'a>(table: &'a ArrayView2<f64>) -> impl Iterator<Item = &'a [f64]> {
    table.rows().into_iter().map(|row| row.to_slice().expect("tables are kept row by row"))
}
