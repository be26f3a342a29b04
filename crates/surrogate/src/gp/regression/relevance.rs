//! Which features a reading depends on. Most depend on few, and are then learnt from few trials.
//!
//! The method is that of Gorodnitsky and Rao, "Sparse Signal Reconstruction from Limited Data Using
//! FOCUSS": fit, weigh each feature by its slope, and fit again.

use nalgebra::{DMatrix, DVector};

const ROUNDS: usize = 10;
/// A feature's weight is this power of its slope. Two is the sparsest, and errs most often.
const SPARSITY: f64 = 1.5;
const RIDGE: f64 = 1e-6;
/// A feature is dropped when its weight is below this share of the greatest.
const NEGLIGIBLE: f64 = 1e-5;

/// The share of the variation in some values that each column accounts for.
pub(super) fn shares(columns: &DMatrix<f64>, values: &DVector<f64>) -> Option<Vec<f64>> {
    let mut centred = columns.clone();
    centred.column_iter_mut().for_each(|mut column| column.add_scalar_mut(-column.mean()));
    let values = values.add_scalar(-values.mean());
    let mut weights: Vec<(usize, f64)> = (0..columns.ncols()).map(|k| (k, 1.0)).collect();
    for _ in 0..ROUNDS {
        let weighed = DMatrix::from_fn(columns.nrows(), weights.len(), |row, k| {
            centred[(row, weights[k].0)] * weights[k].1.sqrt()
        });
        for ((_, weight), slope) in weights.iter_mut().zip(ridge_fit(&weighed, &values)?.iter()) {
            *weight = (slope * weight.sqrt()).abs().powf(SPARSITY);
        }
        let greatest = weights.iter().map(|(_, weight)| *weight).fold(0.0, f64::max);
        weights.retain(|(_, weight)| *weight > NEGLIGIBLE * greatest);
    }
    let (total, mut shares) =
        (weights.iter().map(|(_, weight)| weight).sum::<f64>(), vec![0.0; columns.ncols()]);
    weights.iter().for_each(|&(k, weight)| shares[k] = weight / total);
    total.is_normal().then_some(shares)
}

/// Ridge regression, by whichever of its two systems is the smaller.
fn ridge_fit(columns: &DMatrix<f64>, values: &DVector<f64>) -> Option<DVector<f64>> {
    let ridged = |mut square: DMatrix<f64>| {
        square.set_diagonal(&square.diagonal().add_scalar(RIDGE));
        square.cholesky()
    };
    let rows = columns.transpose();
    Some(if columns.ncols() <= columns.nrows() {
        ridged(&rows * columns)?.solve(&(rows * values))
    } else {
        &rows * ridged(columns * &rows)?.solve(values)
    })
}
