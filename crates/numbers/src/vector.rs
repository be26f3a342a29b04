//! Kernels on slices of doubles. Each stops at the end of the shorter slice.
//!
//! They are written by hand because on rows as short as ours they beat `ndarray`'s, as
//! `cargo xtask bench --only kernels` shows.

/// Independent partial sums, which let the compiler vectorise without reordering additions.
const LANES: usize = 4;
/// A vector counts as dependent when less than this share of it lies outside a span.
const DEPENDENT: f64 = 1e-10;

/// The inner product.
#[inline]
pub fn dot(a: &[f64], b: &[f64]) -> f64 {
    let length = a.len().min(b.len());
    let (a_chunks, a_rest) = a[..length].as_chunks::<LANES>();
    let (b_chunks, b_rest) = b[..length].as_chunks::<LANES>();
    let mut sums = [0.0; LANES];
    for (a, b) in a_chunks.iter().zip(b_chunks) {
        for lane in 0..LANES {
            sums[lane] += a[lane] * b[lane];
        }
    }
    let total = (sums[0] + sums[2]) + (sums[1] + sums[3]);
    a_rest.iter().zip(b_rest).fold(total, |total, (a, b)| total + a * b)
}

/// The Euclidean length.
#[inline]
pub fn norm(a: &[f64]) -> f64 {
    dot(a, a).sqrt()
}

/// The Euclidean distance.
#[inline]
pub fn distance(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| (a - b) * (a - b)).sum::<f64>().sqrt()
}

/// A point as a key for a map. Zeros of either sign are one key.
#[doc(hidden)]
pub fn key(point: &[f64]) -> Vec<u64> {
    point.iter().map(|x| (x + 0.0).to_bits()).collect()
}

/// Adds `factor` times `source` to `target`.
#[inline]
pub fn add_scaled(target: &mut [f64], factor: f64, source: &[f64]) {
    for (target, source) in target.iter_mut().zip(source) {
        *target += factor * source;
    }
}

/// Multiplies `target` by `factor`.
#[inline]
pub fn scale(target: &mut [f64], factor: f64) {
    target.iter_mut().for_each(|entry| *entry *= factor);
}

/// `factor * a`.
pub fn scaled(a: &[f64], factor: f64) -> Vec<f64> {
    a.iter().map(|entry| entry * factor).collect()
}

/// `a − b`.
pub fn difference(a: &[f64], b: &[f64]) -> Vec<f64> {
    moved(a, -1.0, b)
}

/// `start + step * direction`.
pub fn moved(start: &[f64], step: f64, direction: &[f64]) -> Vec<f64> {
    start.iter().zip(direction).map(|(start, direction)| start + step * direction).collect()
}

/// `a` at length one; zero stays zero.
pub fn unit(a: &[f64]) -> Vec<f64> {
    scaled(a, norm(a).max(f64::MIN_POSITIVE).recip())
}

/// The homogeneous coordinates `(point, 1)`.
pub fn lifted(point: &[f64]) -> Vec<f64> {
    point.iter().copied().chain([1.0]).collect()
}

/// The unit vector along one axis.
pub fn axis(dimension: usize, index: usize) -> Vec<f64> {
    (0..dimension).map(|k| f64::from(k == index)).collect()
}

/// The average of some points.
pub fn mean<'a>(dimension: usize, points: impl IntoIterator<Item = &'a [f64]>) -> Vec<f64> {
    let mut sum = vec![0.0; dimension];
    let count = points.into_iter().map(|point| add_scaled(&mut sum, 1.0, point)).count();
    scaled(&sum, (count.max(1) as f64).recip())
}

/// The index and value of the largest of some numbers, NaN aside; the first, among equals.
pub fn largest(values: impl IntoIterator<Item = f64>) -> Option<(usize, f64)> {
    let numbers = values.into_iter().enumerate().filter(|(_, value)| !value.is_nan());
    numbers.reduce(|best, next| if next.1 > best.1 { next } else { best })
}

/// What is left of `a` outside the span of an orthonormal `basis`.
pub fn rejection(a: &[f64], basis: &[Vec<f64>]) -> Vec<f64> {
    let mut rest = a.to_vec();
    // The second pass removes what rounding left in the first.
    for direction in basis.iter().chain(basis) {
        let along = dot(&rest, direction);
        add_scaled(&mut rest, -along, direction);
    }
    rest
}

/// An orthonormal basis of the span of `vectors`.
pub fn span(vectors: &[Vec<f64>]) -> Vec<Vec<f64>> {
    let mut basis = Vec::new();
    for vector in vectors {
        let rest = rejection(&unit(vector), &basis);
        if norm(&rest) > DEPENDENT {
            basis.push(unit(&rest));
        }
    }
    basis
}

/// An orthonormal basis of the directions orthogonal to all of `vectors`.
///
/// Axes that are already orthogonal to them are kept as they are.
pub fn complement(dimension: usize, vectors: &[Vec<f64>]) -> Vec<Vec<f64>> {
    let mut basis = span(vectors);
    let rank = basis.len();
    while basis.len() < dimension {
        let outside = |k| -basis.iter().filter_map(|b| b.get(k)).map(|b| b * b).sum::<f64>();
        let freest = largest((0..dimension).map(outside)).map_or(0, |(k, _)| k);
        basis.push(unit(&rejection(&axis(dimension, freest), &basis)));
    }
    basis.split_off(rank)
}
