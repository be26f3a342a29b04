//! A Gaussian process, given observations that have Gaussian errors.

use nalgebra::{Cholesky, DMatrix, Dyn};
use ndarray::{Array2, Axis, aview1};
use unknown_lp_numbers::vector::{add_scaled, dot, scaled};

use super::kernel::Kernel;

/// The least variance of a datum or a prediction. Below it, rounding would decide.
pub(super) const LEAST_VARIANCE: f64 = 1e-14;
/// What is added to each datum's variance, on each attempt to outlast rounding.
const RIDGES: [f64; 4] = [LEAST_VARIANCE, 1e-12, 1e-9, 1e-4];

/// The value of a function at some features, to within an error of this variance.
#[derive(Clone, Copy)]
pub(super) struct Datum<'a> {
    pub features: &'a [f64],
    pub value: f64,
    pub(super) variance: f64,
}

/// A Gaussian process, conditioned on some data.
#[derive(Clone, Debug)]
pub struct Posterior {
    pub(super) kernel: Kernel,
    /// A column of features for each datum.
    pub(super) inputs: Array2<f64>,
    /// The factor of the data's covariance, errors included.
    factor: Cholesky<f64, Dyn>,
    /// Each datum less its prior mean, and the inverse covariance times those.
    residuals: Vec<f64>,
    pub(super) weights: Vec<f64>,
}

/// The posterior of one value.
pub(super) struct Prediction {
    pub mean: f64,
    pub(super) variance: f64,
    /// The inverse factor times the covariances with the data.
    whitened: Vec<f64>,
}

/// The rate at which some quantity changes with each part of a [`Prediction`].
#[derive(Default)]
pub(super) struct Rates {
    pub mean: f64,
    pub(super) variance: f64,
    /// For each of its [influences](Posterior::influences), or empty if they do not matter.
    pub(super) influences: Vec<f64>,
}

impl Posterior {
    pub(super) fn prior(kernel: Kernel) -> Self {
        let inputs = Array2::zeros((kernel.relevance.len(), 0));
        let factor = Cholesky::pack_dirty(DMatrix::zeros(0, 0));
        Self { kernel, inputs, factor, residuals: Vec::new(), weights: Vec::new() }
    }

    /// The posterior, unless the data are not numbers.
    pub(super) fn new(kernel: Kernel, data_points: &[Datum]) -> Option<Self> {
        let shape = (kernel.relevance.len(), data_points.len());
        let inputs = Array2::from_shape_fn(shape, |(k, t)| data_points[t].features[k]);
        let mut covariance = DMatrix::zeros(data_points.len(), data_points.len());
        for (t, datum) in data_points.iter().enumerate() {
            // Only the lower triangle is read.
            let later =
                kernel.covariances(datum.features, inputs.slice_axis(Axis(1), (t..).into()));
            covariance.column_mut(t).as_mut_slice()[t..].copy_from_slice(&later);
            covariance[(t, t)] += datum.variance;
        }
        let factor = RIDGES.into_iter().find_map(|ridge| {
            let mut ridged = covariance.clone();
            ridged.set_diagonal(&covariance.diagonal().add_scalar(ridge));
            ridged.cholesky()
        })?;
        let residuals: Vec<f64> =
            data_points.iter().map(|datum| datum.value - kernel.mean(datum.features)).collect();
        let mut posterior = Self { kernel, inputs, factor, residuals, weights: Vec::new() };
        posterior.weights = posterior.solve(&posterior.residuals);
        Some(posterior)
    }

    /// Takes in one more datum, at far less cost than starting again. False if rounding forbids.
    pub(super) fn extend(&mut self, datum: Datum) -> bool {
        let Prediction { variance, whitened, .. } = self.predict(datum.features);
        let count = whitened.len();
        if variance <= LEAST_VARIANCE || self.inputs.push_column(datum.features.into()).is_err() {
            return false;
        }
        self.inputs = self.inputs.as_standard_layout().into_owned();
        let mut factor = self.factor.l_dirty().clone().resize(count + 1, count + 1, 0.0);
        factor.row_mut(count).iter_mut().zip(whitened).for_each(|(entry, value)| *entry = value);
        factor[(count, count)] = (variance + datum.variance).sqrt();
        self.factor = Cholesky::pack_dirty(factor);
        self.residuals.push(datum.value - self.kernel.mean(datum.features));
        self.weights = self.solve(&self.residuals);
        true
    }

    /// The gradient of the mean at some features.
    pub fn slope(&self, x: &[f64]) -> Vec<f64> {
        self.gradient(x, &self.predict(x), Rates { mean: 1.0, ..Rates::default() })
    }

    /// The mean at some features.
    pub fn mean(&self, x: &[f64]) -> f64 {
        self.kernel.mean(x) + dot(&self.kernel.covariances(x, self.inputs.view()), &self.weights)
    }

    /// By how many standard deviations the value grows from some features to others.
    pub(super) fn rise(&self, from: &[f64], to: &[f64]) -> f64 {
        let (before, after) = (self.predict(from), self.predict(to));
        let prior = self.kernel.covariances(from, aview1(to).insert_axis(Axis(1)))[0];
        let shared = prior - dot(&before.whitened, &after.whitened);
        (after.mean - before.mean)
            / (before.variance + after.variance - 2.0 * shared).max(LEAST_VARIANCE).sqrt()
    }

    pub(super) fn predict(&self, x: &[f64]) -> Prediction {
        let mut whitened = self.kernel.covariances(x, self.inputs.view());
        let mean = self.kernel.mean(x) + dot(&whitened, &self.weights);
        self.substitute_forward(&mut whitened);
        let variance = (self.kernel.variance(x) - dot(&whitened, &whitened)).max(LEAST_VARIANCE);
        Prediction { mean, variance, whitened }
    }

    /// How far a prediction's mean would move if each datum moved by one.
    pub(super) fn influences(&self, prediction: &Prediction) -> Vec<f64> {
        let mut influences = prediction.whitened.clone();
        self.substitute_back(&mut influences);
        influences
    }

    /// The gradient at `x` of a quantity that depends on the prediction there.
    pub(super) fn gradient(&self, x: &[f64], prediction: &Prediction, rates: Rates) -> Vec<f64> {
        let mut of_covariances = scaled(&prediction.whitened, -2.0 * rates.variance);
        let mut of_influences = rates.influences;
        self.substitute_forward(&mut of_influences);
        add_scaled(&mut of_covariances, 1.0, &of_influences);
        self.substitute_back(&mut of_covariances);
        add_scaled(&mut of_covariances, rates.mean, &self.weights);
        self.kernel.gradient(x, self.inputs.view(), [rates.mean, rates.variance], &of_covariances)
    }

    /// The inverse of the data's covariance, times a vector.
    pub(super) fn solve(&self, vector: &[f64]) -> Vec<f64> {
        let mut solution = vector.to_vec();
        self.substitute_forward(&mut solution);
        self.substitute_back(&mut solution);
        solution
    }

    /// The inverse of the data's covariance.
    pub(super) fn precision(&self) -> Array2<f64> {
        let count = self.weights.len();
        let mut precision = Array2::eye(count);
        for (t, mut row) in precision.rows_mut().into_iter().enumerate() {
            let row = row.as_slice_mut().expect("tables are kept row by row");
            self.substitute_forward(row);
            self.substitute_back_to(t, row);
        }
        for (t, earlier) in (0..count).flat_map(|t| (0..t).map(move |earlier| (t, earlier))) {
            precision[(t, earlier)] = precision[(earlier, t)];
        }
        precision
    }

    // These two are where a search spends its time, and on slices they vectorise.
    fn substitute_forward(&self, vector: &mut [f64]) {
        for (t, column) in self.columns().enumerate().take(vector.len()) {
            if vector[t] != 0.0 {
                let solved = vector[t] / column[t];
                vector[t] = solved;
                add_scaled(&mut vector[t + 1..], -solved, &column[t + 1..]);
            }
        }
    }

    fn substitute_back(&self, vector: &mut [f64]) {
        self.substitute_back_to(0, vector);
    }

    /// Solves for the entries from `first` on.
    fn substitute_back_to(&self, first: usize, vector: &mut [f64]) {
        for (t, column) in self.columns().enumerate().skip(first).rev() {
            vector[t] = (vector[t] - dot(&vector[t + 1..], &column[t + 1..])) / column[t];
        }
    }

    fn columns(&self) -> std::slice::ChunksExact<'_, f64> {
        let factor = self.factor.l_dirty();
        factor.as_slice().chunks_exact(factor.nrows().max(1))
    }
}

#[cfg(test)]
mod tests {
    use unknown_lp_numbers::Random;
    use unknown_lp_numbers::vector::{axis, moved};

    use super::*;
    use crate::gp::kernel::Hyperparameters;

    fn fitted(points: &[Vec<f64>], values: &[f64]) -> Posterior {
        let shape = Hyperparameters { additive: 0.7, interaction: 0.4, length: 0.8, dome: 0.5 };
        let datum =
            |(point, &value)| Datum { features: Vec::as_slice(point), value, variance: 1e-10 };
        let data_points: Vec<_> = points.iter().zip(values).map(datum).collect();
        Posterior::new(Kernel::new(shape, vec![0.2, 0.3, 0.5]), &data_points).unwrap()
    }

    #[test]
    fn exact_data_points_are_predicted_exactly() {
        let mut random = Random::new(1);
        let points: Vec<_> = (0..8).map(|_| random.in_cube(3, 1.0)).collect();
        let values = random.normals(8);
        let posterior = fitted(&points, &values);
        for (point, value) in points.iter().zip(values) {
            let prediction = posterior.predict(point);
            assert!((prediction.mean - value).abs() < 1e-6 && prediction.variance < 1e-8);
        }
    }

    #[test]
    fn a_datum_that_is_added_later_counts_the_same() {
        let mut random = Random::new(3);
        let points: Vec<_> = (0..6).map(|_| random.in_cube(3, 1.0)).collect();
        let values = random.normals(6);
        let mut grown = fitted(&points[..5], &values[..5]);
        assert!(grown.extend(Datum { features: &points[5], value: values[5], variance: 1e-10 }));
        let [grown, whole] = [grown, fitted(&points, &values)].map(|fit| fit.predict(&[0.0; 3]));
        assert!((grown.mean - whole.mean).abs() + (grown.variance - whole.variance).abs() < 1e-8);
    }

    #[test]
    fn the_gradient_agrees_with_differences() {
        let mut random = Random::new(2);
        let points: Vec<_> = (0..8).map(|_| random.in_cube(3, 1.0)).collect();
        let (posterior, weights) = (fitted(&points, &random.normals(8)), random.normals(8));
        let quantity = |x: &[f64]| {
            let prediction = posterior.predict(x);
            let influences = dot(&posterior.influences(&prediction), &weights);
            2.0 * prediction.mean - 3.0 * prediction.variance + influences
        };
        let x = random.in_cube(3, 1.0);
        let rates = Rates { mean: 2.0, variance: -3.0, influences: weights.clone() };
        for (k, rate) in posterior.gradient(&x, &posterior.predict(&x), rates).iter().enumerate() {
            let [back, forth] = [-1e-5, 1e-5].map(|step| quantity(&moved(&x, step, &axis(3, k))));
            assert!(((forth - back) / 2e-5 - rate).abs() < 1e-5, "along {k}");
        }
    }
}
