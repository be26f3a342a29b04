//! Singular values from `nalgebra`, checked.
//!
//! Its `try_svd` panics on NaN, and can give wrong values for a matrix of low rank.

use nalgebra::DMatrix;
use unknown_lp_numbers::Random;

/// Sweeps of the decomposition, after which it has failed to converge.
const MAX_SWEEPS: usize = 10_000;
/// The error allowed in a decomposition, as a share of the matrix's size.
const SOUND: f64 = 1e-12;
/// How often a matrix is turned at random and tried again. Faults depend on its exact entries.
const RETRIES: usize = 4;

/// A right singular vector, and the length of the matrix times it.
pub(crate) struct Singular {
    pub(crate) value: f64,
    pub(crate) vector: Vec<f64>,
}

/// All the singular values of a matrix that is no wider than tall, unless none sound are found.
pub(crate) fn singular_values(matrix: &DMatrix<f64>) -> Option<Vec<Singular>> {
    if matrix.is_empty() || !matrix.norm().is_finite() {
        return None;
    }
    let (n, mut random) = (matrix.ncols(), Random::new(0));
    let mut turn = DMatrix::identity(n, n);
    for _ in 0..=RETRIES {
        let vectors = right_vectors(matrix * &turn).map(|vectors| &turn * vectors);
        if let Some(found) = vectors.and_then(|vectors| checked(matrix, &vectors)) {
            return Some(found);
        }
        turn = DMatrix::from_vec(n, n, random.normals(n * n)).qr().q();
    }
    None
}

fn right_vectors(matrix: DMatrix<f64>) -> Option<DMatrix<f64>> {
    // The sorted decomposition is the one that panics if a value turns out NaN.
    let svd = nalgebra::SVD::try_new_unordered(matrix, false, true, f64::EPSILON, MAX_SWEEPS)?;
    Some(svd.v_t?.transpose())
}

/// Orthonormal columns are right singular vectors just when their images are orthogonal. The
/// values are then the images' lengths, so `nalgebra`'s own are not needed.
fn checked(matrix: &DMatrix<f64>, vectors: &DMatrix<f64>) -> Option<Vec<Singular>> {
    let (images, n) = (matrix * vectors, vectors.ncols());
    let (products, allowed) = (images.tr_mul(&images), SOUND * matrix.norm());
    let value = |k: usize| products[(k, k)].sqrt();
    let is_square = |i, j| products[(i, j)].abs() <= allowed * value(i).max(value(j)).max(allowed);
    let is_orthonormal = (vectors.tr_mul(vectors) - DMatrix::identity(n, n)).norm() <= SOUND;
    if !is_orthonormal || !(0..n).all(|i| (0..i).all(|j| is_square(i, j))) {
        return None;
    }
    let singular = |k| Singular { value: value(k), vector: vectors.column(k).as_slice().to_vec() };
    Some((0..n).map(singular).collect())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn matrices_of_rank_one_have_one_value_even_where_nalgebra_errs() {
        let (mut random, mut wrong) = (Random::new(1), 0);
        for case in 0..5000 {
            let n = 2 + case % 5;
            let mut small = || DMatrix::from_fn(n, 1, |_, _| random.below(9) as f64 - 4.0);
            let matrix = small() * small().transpose();
            // The one value of such a matrix is its Frobenius norm.
            let is_right = |mut values: Vec<f64>| {
                values.sort_by(|a, b| b.total_cmp(a));
                (values[0] - matrix.norm()).abs() < 1e-10 && values[1] < 1e-10
            };
            let theirs = matrix.clone().try_svd(false, true, f64::EPSILON, MAX_SWEEPS);
            wrong += usize::from(
                !theirs.is_some_and(|svd| is_right(svd.singular_values.as_slice().to_vec())),
            );
            let ours = singular_values(&matrix).unwrap();
            assert!(is_right(ours.iter().map(|singular| singular.value).collect()), "{matrix}");
        }
        assert!(wrong > 0, "nalgebra no longer errs on these, so they do not test the check");
    }

    #[test]
    fn vectors_that_are_not_singular_are_refused() {
        let (shear, axes) =
            (DMatrix::from_vec(2, 2, vec![1.0, 0.0, 1.0, 1.0]), DMatrix::identity(2, 2));
        assert!(checked(&shear, &axes).is_none(), "their images are not orthogonal");
        assert!(checked(&axes, &(2.0 * &axes)).is_none(), "they are too long");
        assert!(checked(&axes, &axes).is_some());
    }

    #[test]
    fn numbers_that_are_not_finite_give_no_values() {
        for number in [f64::NAN, f64::INFINITY, f64::MAX] {
            assert!(singular_values(&DMatrix::from_element(3, 3, number)).is_none());
        }
    }
}
