//! Non-negative least squares, by Lawson and Hanson's active-set method.

use ndarray::Array2;
use unknown_lp_numbers::vector::{add_scaled, dot, largest, norm, scale};

use crate::table::{row, row_mut, rows, rows_mut};

/// A column helps when its cosine with the residual is above this.
const HELPS: f64 = 1e-11;
/// A residual below this share of the target is rounding.
const SOLVED: f64 = 1e-14;
/// A unit column with less than this outside the active ones' span adds only noise.
const DEPENDENT: f64 = 1e-13;
/// Additions for each dimension, after which rounding must be making the method cycle.
const PATIENCE: usize = 30;

/// The point of a [`Cone`](crate::Cone) that is nearest to a target.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Combination {
    /// The rays that are used, by order of addition, and their weights.
    pub weights: Vec<(usize, f64)>,
    /// The target, less the weighted sum.
    pub residual: Vec<f64>,
}

/// A nearest-point problem: which weights, none negative, bring a sum of rays nearest to a target?
///
/// Every question about a [`Hull`](crate::Hull) or a [`Cone`](crate::Cone) reaches a
/// [`Backend`](crate::Backend) in this form.
#[derive(Clone, Copy, Debug)]
pub struct Projection<'a> {
    pub(crate) rays: &'a Array2<f64>,
    pub(crate) target: &'a [f64],
}

impl<'a> Projection<'a> {
    /// The rays. Each is as long as the target, and has length one or zero.
    pub fn rays(&self) -> impl ExactSizeIterator<Item = &'a [f64]> + Clone + use<'a> {
        rows(self.rays)
    }

    /// The point to come near to.
    pub fn target(&self) -> &'a [f64] {
        self.target
    }

    /// The answer that has these weights, each with the index of its ray.
    pub fn combination(&self, weights: Vec<(usize, f64)>) -> Combination {
        let mut residual = self.target.to_vec();
        for &(ray, weight) in &weights {
            add_scaled(&mut residual, -weight, self.rays().nth(ray).unwrap_or_default());
        }
        Combination { weights, residual }
    }
}

pub(crate) fn nnls(&Projection { rays: columns, target }: &Projection) -> Combination {
    let dimension = target.len().max(1);
    let square = || Array2::zeros((dimension, dimension));
    let mut active = ActiveSet {
        columns,
        target,
        weights: Vec::with_capacity(dimension),
        q: square(),
        r: square(),
        rest: target.to_vec(),
    };
    let mut residual = target.to_vec();
    for _ in 0..PATIENCE * dimension {
        let missing = norm(&residual);
        let best = largest(rows(columns).map(|column| dot(column, &residual)));
        let Some((column, _)) = best.filter(|&(_, gain)| gain > HELPS * missing) else { break };
        if missing <= SOLVED * norm(target) || !active.admit(column) {
            break;
        }
        residual.copy_from_slice(target);
        reject(active.basis(), &mut residual, &mut []);
    }
    Combination { weights: active.weights, residual }
}

/// The columns with positive weights, and their QR factors.
struct ActiveSet<'a> {
    columns: &'a Array2<f64>,
    target: &'a [f64],
    weights: Vec<(usize, f64)>,
    /// Both are transposed, and only as many rows are in use as there are weights.
    q: Array2<f64>,
    r: Array2<f64>,
    /// Room for the part of a column that is outside the span of the active ones.
    rest: Vec<f64>,
}

impl ActiveSet<'_> {
    /// Adds a column, then drops those that it makes useless. False if it did not help.
    fn admit(&mut self, column: usize) -> bool {
        if !self.append(column) {
            return false;
        }
        loop {
            let free = self.least_squares();
            let blocked = |(&(_, now), &then): (&(usize, f64), &f64)| {
                if then <= 0.0 { -now / (now - then).max(f64::MIN_POSITIVE) } else { f64::NAN }
            };
            let first_zero = largest(self.weights.iter().zip(&free).map(blocked));
            let step = first_zero.map_or(1.0, |(_, step)| -step);
            self.weights.iter_mut().zip(free).for_each(|((_, w), to)| *w += step * (to - *w));
            match first_zero {
                Some((place, _)) => self.remove(place),
                None => return self.weights.iter().any(|&(kept, _)| kept == column),
            }
        }
    }

    fn append(&mut self, column: usize) -> bool {
        let place = self.weights.len();
        if place == self.target.len() {
            return false;
        }
        self.rest.copy_from_slice(row(self.columns, column));
        let shares = row_mut(&mut self.r, place);
        shares.fill(0.0);
        reject(rows(&self.q).take(place), &mut self.rest, shares);
        shares[place] = norm(&self.rest);
        let is_new = shares[place] > DEPENDENT;
        if is_new {
            scale(&mut self.rest, shares[place].recip());
            row_mut(&mut self.q, place).copy_from_slice(&self.rest);
            self.weights.push((column, 0.0));
        }
        is_new
    }

    /// Drops a column. Each later one then reaches a row too far, which a Givens rotation mends.
    fn remove(&mut self, place: usize) {
        self.weights.remove(place);
        self.weights.iter_mut().for_each(|(_, weight)| *weight = weight.max(0.0));
        let (count, width) = (self.weights.len(), self.r.ncols());
        let r = self.r.as_slice_mut().unwrap_or_default();
        r.copy_within((place + 1) * width..(count + 1) * width, place * width);
        for k in place..count {
            let (diagonal, below) = (self.r[(k, k)], self.r[(k, k + 1)]);
            let length = norm(&[diagonal, below]);
            let (cos, sin) = (diagonal / length, below / length);
            let rotated = |a: f64, b: f64| (cos * a + sin * b, cos * b - sin * a);
            for column in rows_mut(&mut self.r).take(count).skip(k) {
                (column[k], column[k + 1]) = rotated(column[k], column[k + 1]);
            }
            let q = self.q.as_slice_mut().unwrap_or_default();
            let (first, second) = q[k * width..].split_at_mut(width);
            for (a, b) in first.iter_mut().zip(second) {
                (*a, *b) = rotated(*a, *b);
            }
        }
    }

    fn least_squares(&self) -> Vec<f64> {
        let mut x: Vec<f64> = self.basis().map(|q| dot(q, self.target)).collect();
        for k in (0..x.len()).rev() {
            x[k] /= self.r[(k, k)];
            let weight = x[k];
            add_scaled(&mut x[..k], -weight, row(&self.r, k));
        }
        x
    }

    fn basis(&self) -> impl Iterator<Item = &[f64]> + Clone {
        rows(&self.q).take(self.weights.len())
    }
}

/// Removes from `vector` its part along an orthonormal basis, and adds that part to `shares`.
fn reject<'a>(
    basis: impl Iterator<Item = &'a [f64]> + Clone,
    vector: &mut [f64],
    shares: &mut [f64],
) {
    // The second pass removes what rounding left in the first.
    for _ in 0..2 {
        for (place, q) in basis.clone().enumerate() {
            let along = dot(q, vector);
            add_scaled(vector, -along, q);
            if let Some(share) = shares.get_mut(place) {
                *share += along;
            }
        }
    }
}
