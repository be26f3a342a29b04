//! The kernels of a reading: a plane, squares, products, bends along single variables, a rough part
//! and noise, in any blend.

use nalgebra::{Cholesky, DMatrix, Dyn};
use unknown_lp_numbers::vector::{add_scaled, dot};

/// The prior variance of a reading's level, where its slope is about one.
const LEVEL: f64 = 10.0;
/// A bend along one variable turns over about this distance.
const BEND_LENGTH: f64 = 1.5;
/// What a feature that seems not to matter keeps, so that it can still be found to.
const LEAST_SHARE: f64 = 1e-5;
/// The least noise. Less would let rounding spoil the factors.
pub(super) const JITTER: f64 = 1e-10;

/// The variance of each part, beside the plane's.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Blend {
    pub(super) squares: f64,
    pub(super) products: f64,
    pub(super) bends: f64,
    /// A Matérn kernel, and the distance over which it turns.
    pub(super) rough: f64,
    pub(super) length: f64,
    pub(super) noise: f64,
}

/// Each feature's share of the plane, of the squares, and of the other parts.
#[derive(Clone, Debug)]
pub(super) struct Relevance {
    plane: Vec<f64>,
    squares: Vec<f64>,
    others: Vec<f64>,
}

/// The sums over the features from which any blend's covariances follow, between one point and others.
pub(super) struct Sums {
    plane: Vec<f64>,
    squares: Vec<f64>,
    inner: Vec<f64>,
    bends: Vec<f64>,
    distances: Vec<f64>,
}

/// The same between each of some points and those from it on.
pub(super) struct Table(Vec<Sums>);

impl Relevance {
    pub(super) fn of_slopes(shares: &[f64]) -> Self {
        Self::of_slopes_and_squares(shares, shares)
    }

    pub(super) fn of_slopes_and_squares(slopes: &[f64], squares: &[f64]) -> Self {
        let floored = |shares: &[f64]| shares.iter().map(|share| share + LEAST_SHARE).collect();
        let both: Vec<f64> = slopes.iter().zip(squares).map(|(a, b)| a.max(*b)).collect();
        Self { plane: floored(slopes), squares: floored(squares), others: floored(&both) }
    }

    /// The sums between `x` and the rows of `points` from `first` on.
    pub(super) fn sums(&self, x: &[f64], points: &DMatrix<f64>, first: usize) -> Sums {
        let count = points.nrows() - first;
        let [mut plane, mut squares, mut inner, mut bends, mut distances] =
            [(); 5].map(|()| vec![0.0; count]);
        for (k, column) in columns(points).enumerate() {
            let (column, x, share) = (&column[first..], x[k], self.others[k]);
            add_scaled(&mut plane, self.plane[k] * x, column);
            add_scaled(&mut inner, share * x, column);
            let own = self.squares[k] * x * x;
            for (((square, bend), distance), y) in
                squares.iter_mut().zip(&mut bends).zip(&mut distances).zip(column)
            {
                let apart = (x - y) * (x - y);
                *square += own * y * y;
                *bend += share / (1.0 + apart * BEND_LENGTH.powi(-2));
                *distance += share * apart;
            }
        }
        Sums { plane, squares, inner, bends, distances }
    }

    pub(super) fn table(&self, points: &DMatrix<f64>) -> Table {
        let row = |index: usize| Vec::from_iter(points.row(index).iter().copied());
        Table((0..points.nrows()).map(|index| self.sums(&row(index), points, index)).collect())
    }

    /// The prior variance at a point, noise aside, and its gradient.
    pub(super) fn variance(&self, blend: &Blend, x: &[f64]) -> (f64, Vec<f64>) {
        let squared: Vec<f64> = x.iter().map(|x| x * x).collect();
        let (inner, mut gradient) = (dot(&self.others, &squared), Vec::new());
        let mut variance = LEVEL + blend.products * inner * inner + blend.rough;
        for (k, &square) in squared.iter().enumerate() {
            let curve = blend.squares * self.squares[k] * square;
            variance += (self.plane[k] + curve) * square + blend.bends * self.others[k];
            gradient.push(
                2.0 * x[k]
                    * (self.plane[k] + 2.0 * curve + 2.0 * blend.products * inner * self.others[k]),
            );
        }
        (variance, gradient)
    }

    /// The gradient at `x` of a weighted sum of its covariances with some points.
    pub(super) fn gradient(
        &self,
        blend: &Blend,
        x: &[f64],
        points: &DMatrix<f64>,
        sums: &Sums,
        rates: &[f64],
        weights: &[f64],
    ) -> Vec<f64> {
        let by_inner: Vec<f64> = weights
            .iter()
            .zip(&sums.inner)
            .map(|(w, inner)| 2.0 * blend.products * w * inner)
            .collect();
        let by_distance: Vec<f64> =
            weights.iter().zip(rates).map(|(w, rate)| 2.0 * w * rate).collect();
        let sharpness = BEND_LENGTH.powi(-2);
        let mut terms = vec![0.0; weights.len()];
        let along = |(k, column): (usize, &[f64])| {
            let (x, share) = (x[k], self.others[k]);
            let (plane, squares) = (self.plane[k], 2.0 * blend.squares * self.squares[k] * x);
            let bends = -2.0 * blend.bends * share * sharpness;
            for (term, y) in terms.iter_mut().zip(column) {
                let turn = 1.0 + sharpness * (x - y) * (x - y);
                *term = (plane + squares * y) * y + bends * (x - y) / (turn * turn);
            }
            let rough = x * by_distance.iter().sum::<f64>() - dot(&by_distance, column);
            dot(&terms, weights) + share * (dot(&by_inner, column) + rough)
        };
        columns(points).enumerate().map(along).collect()
    }
}

impl Blend {
    /// The covariances, and the rate at which each changes with the squared distance.
    pub(super) fn covariances(&self, sums: &Sums) -> (Vec<f64>, Vec<f64>) {
        let mut covariances: Vec<f64> =
            sums.inner.iter().map(|inner| LEVEL + self.products * inner * inner).collect();
        add_scaled(&mut covariances, 1.0, &sums.plane);
        add_scaled(&mut covariances, self.squares, &sums.squares);
        add_scaled(&mut covariances, self.bends, &sums.bends);
        let mut rates = vec![0.0; covariances.len()];
        if self.rough > 0.0 {
            let sharpness = 5.0 / (self.length * self.length);
            for ((covariance, rate), distance) in
                covariances.iter_mut().zip(&mut rates).zip(&sums.distances)
            {
                let far = (sharpness * distance).sqrt();
                let fading = self.rough * (-far).exp();
                *covariance += (1.0 + far + far * far / 3.0) * fading;
                *rate = -sharpness * (1.0 + far) * fading / 6.0;
            }
        }
        (covariances, rates)
    }

    /// The factor of the covariance of the points in a table, unless rounding forbids.
    pub(super) fn factor(&self, Table(table): &Table) -> Option<Cholesky<f64, Dyn>> {
        let mut covariance = DMatrix::zeros(table.len(), table.len());
        for (index, sums) in table.iter().enumerate() {
            // Only the lower triangle is read.
            covariance.column_mut(index).as_mut_slice()[index..]
                .copy_from_slice(&self.covariances(sums).0);
            covariance[(index, index)] += self.noise;
        }
        covariance.cholesky()
    }
}

/// The columns of a matrix as slices, whose loops the compiler vectorises.
fn columns(matrix: &DMatrix<f64>) -> impl Iterator<Item = &[f64]> {
    matrix.as_slice().chunks(matrix.nrows().max(1))
}
