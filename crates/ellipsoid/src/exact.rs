//! Strong nonemptiness, after Grötschel, Lovász and Schrijver.
//!
//! A polyhedron's vertices have small denominators. So when an ellipsoid around it has too little
//! volume, some integer plane passes so near every point of the ellipsoid that it must hold every
//! vertex. Lattice reduction finds that plane, and the search goes on inside it.

use unknown_lp_numbers::{Halfspace, Random, Rational};

use crate::Size;
use crate::rounded::Rounded;

/// What [`find_exactly`] found.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Nonemptiness {
    /// The oracle accepted this point.
    Found(Vec<Rational>),
    /// The polyhedron is empty, if it is of the stated size.
    Empty,
    /// The oracle's half-space did not cut the point off.
    BadCut,
    /// There are more than 64 variables, which would never finish.
    TooLarge,
}

/// More variables than this are refused.
const MAX_DIMENSION: usize = 64;

/// Finds a point of a polyhedron of any dimension, or shows that there is none.
///
/// Each point shown to the oracle is nudged at random within the current flat. So it is in no
/// fixed thinner set, such as the singular matrices, but by a negligible chance.
///
/// ```
/// use unknown_lp_ellipsoid::{Halfspace, Nonemptiness, Rational, Size, find_exactly};
///
/// // 3x ≥ 1 and 3x ≤ 1.
/// let row = Halfspace::new(vec![Rational::from(3)], Rational::one());
/// let rows = [row.exact_opposite(), row];
/// let oracle = |x: &[Rational]| rows.iter().find(|row| row.exact_slack(x).is_negative()).cloned();
/// let third = "1/3".parse().unwrap();
/// assert_eq!(find_exactly(&Size::of_rows(1, 3), oracle), Nonemptiness::Found(vec![third]));
/// ```
pub fn find_exactly(
    size: &Size,
    mut oracle: impl FnMut(&[Rational]) -> Option<Halfspace<Rational>>,
) -> Nonemptiness {
    if size.dimension > MAX_DIMENSION {
        return Nonemptiness::TooLarge;
    }
    let (mut flat, mut random) = (Flat::whole(size.dimension), Random::new(0));
    loop {
        let mut ellipsoid = Rounded::around(flat.directions.len(), size);
        while !ellipsoid.is_spent() {
            let point = flat.point(&ellipsoid.near_centre(&mut random));
            let Some(wall) = oracle(&point) else { return Nonemptiness::Found(point) };
            let (normal, slack) = (flat.restrict(&wall.normal), wall.exact_slack(&point));
            match normal.iter().all(Rational::is_zero) {
                true if slack.is_negative() => return Nonemptiness::Empty,
                false if !slack.is_positive() => ellipsoid.cut(normal),
                _ => return Nonemptiness::BadCut,
            }
        }
        flat.narrow(&ellipsoid.integer_plane());
    }
}

/// The points `origin + Σ tₖ directionₖ`. Each tₖ is one of the point's own coordinates, so the
/// polyhedron's image keeps the size of its numbers.
struct Flat {
    origin: Vec<Rational>,
    directions: Vec<Vec<Rational>>,
}

impl Flat {
    fn whole(dimension: usize) -> Self {
        let axis = |k| (0..dimension).map(|j| i64::from(j == k).into()).collect();
        Self {
            origin: vec![Rational::zero(); dimension],
            directions: (0..dimension).map(axis).collect(),
        }
    }

    fn point(&self, steps: &[Rational]) -> Vec<Rational> {
        let mut point = self.origin.clone();
        self.directions
            .iter()
            .zip(steps)
            .for_each(|(direction, t)| Rational::add_scaled(&mut point, t, direction));
        point
    }

    fn restrict(&self, normal: &[Rational]) -> Vec<Rational> {
        self.directions.iter().map(|direction| Rational::dot(direction, normal)).collect()
    }

    /// Solves a plane in the flat's coordinates for one of them.
    fn narrow(&mut self, plane: &Halfspace<Rational>) {
        let mut normal = plane.normal.clone();
        let solved = normal.iter().position(|a| !a.is_zero()).expect("a near plane has a normal");
        let (pivot, direction) = (normal.remove(solved), self.directions.remove(solved));
        Rational::add_scaled(&mut self.origin, &(&plane.offset / &pivot), &direction);
        for (other, a) in self.directions.iter_mut().zip(normal) {
            Rational::add_scaled(other, &-(a / &pivot), &direction);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_size_of_rows_allows_for_hadamards_matrices() {
        for (dimension, determinant) in [(1, 1), (2, 2), (4, 16), (8, 4096)] {
            for largest in 1..=9u64 {
                let size = Size::of_rows(dimension as usize, largest);
                let bits = size.denominator_bits.min(size.coordinate_bits);
                assert!(determinant * largest.pow(dimension) <= 1 << bits);
            }
        }
    }
}
