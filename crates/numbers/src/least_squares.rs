//! Linear least squares, by modified Gram-Schmidt.

use crate::vector::{add_scaled, dot, norm, scaled};

/// A column is dependent when less than this share of it lies outside the earlier ones.
const DEPENDENT: f64 = 1e-9;

/// Some columns, factored once so that many targets can be fitted to them.
#[derive(Clone, Debug)]
#[doc(hidden)]
pub struct LeastSquares {
    basis: Vec<Vec<f64>>,
    /// Each column's coordinates in the basis, which make a triangle.
    coordinates: Vec<Vec<f64>>,
}

impl LeastSquares {
    /// The factors, unless the columns are dependent.
    pub fn new(columns: impl IntoIterator<Item = Vec<f64>>) -> Option<Self> {
        let mut factors = Self { basis: Vec::new(), coordinates: Vec::new() };
        for column in columns {
            let size = norm(&column);
            let (mut coordinates, rest) = factors.project(column);
            let length = Some(norm(&rest)).filter(|&length| length > DEPENDENT * size)?;
            coordinates.push(length);
            factors.basis.push(scaled(&rest, length.recip()));
            factors.coordinates.push(coordinates);
        }
        Some(factors)
    }

    /// The weights on the columns that come nearest to a target, and what they leave of it.
    pub fn fit(&self, target: &[f64]) -> (Vec<f64>, Vec<f64>) {
        let (mut weights, residuals) = self.project(target.to_vec());
        for (k, column) in self.coordinates.iter().enumerate().rev() {
            weights[k] /= column[k];
            let weight = weights[k];
            add_scaled(&mut weights[..k], -weight, &column[..k]);
        }
        (weights, residuals)
    }

    /// How far each entry's own target moves its fitted value, from zero to one.
    pub fn leverage(&self, entry: usize) -> f64 {
        self.basis.iter().map(|axis| axis[entry].powi(2)).sum()
    }

    fn project(&self, mut rest: Vec<f64>) -> (Vec<f64>, Vec<f64>) {
        let mut coordinates = Vec::new();
        for axis in &self.basis {
            let along = dot(axis, &rest);
            add_scaled(&mut rest, -along, axis);
            coordinates.push(along);
        }
        (coordinates, rest)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_fits_a_line_and_refuses_dependent_columns() {
        let (ones, x) = (vec![1.0; 3], vec![0.0, 1.0, 2.0]);
        let (weights, left) = LeastSquares::new([ones.clone(), x]).unwrap().fit(&[1.0, 6.0, 5.0]);
        let expected = [2.0, 2.0, -1.0, 2.0, -1.0];
        assert!(weights.iter().chain(&left).zip(expected).all(|(a, b)| (a - b).abs() < 1e-12));
        assert!(LeastSquares::new([ones.clone(), ones]).is_none());
    }
}
