//! An ellipsoid on a grid, which is enlarged at each cut by more than rounding can move it.

use std::f64::consts::LN_2;

use unknown_lp_numbers::{Halfspace, Random, Rational};

use crate::Size;
use crate::lattice::shortish_combination;

/// Each cut enlarges the ellipsoid by this share, which covers every error below and costs a
/// negligible part of the cut's gain.
const SPARE_BITS: i32 = 24;
/// Each error is below this share of the shortest axis, times a small power of the dimension.
const ERROR_BITS: i32 = 50;
/// The share of the textbook gain in volume that is counted on after the enlargement.
const GAIN: f64 = 0.99;

/// The points `(centre + Σ zₖ axisₖ) / unit` with `|z| ≤ 1`, where all three are integers.
pub(crate) struct Rounded {
    centre: Vec<Rational>,
    axes: Vec<Vec<Rational>>,
    unit: Rational,
    cuts_left: usize,
}

impl Rounded {
    /// A ball around every vertex of a polyhedron of this size.
    pub(crate) fn around(dimension: usize, size: &Size) -> Self {
        let n = dimension as f64;
        let radius_bits = f64::from(size.coordinate_bits) + (n.max(1.0).log2() / 2.0).ceil();
        // LLL finds a vector no longer than 2^(n/4) times the (n + 1)th root of the determinant,
        // and a plane holds every vertex once √2 times that is below one over the denominator.
        let goal_bits = (n + 1.0) * (f64::from(size.denominator_bits) + n / 4.0 + 1.0);
        let cuts = (2.0 * (n + 1.0) * LN_2 * (n * radius_bits + goal_bits) / GAIN).ceil();
        // No cut shrinks any direction by more than n / (n + 1).
        let grid_bits = (cuts * (1.0 + 1.0 / n.max(1.0)).log2()).ceil() as i32 + ERROR_BITS;
        let radius = Rational::power_of_two(grid_bits + radius_bits as i32);
        let axis = |k| {
            (0..dimension).map(|j| if j == k { radius.clone() } else { Rational::zero() }).collect()
        };
        Self {
            centre: vec![Rational::zero(); dimension],
            axes: (0..dimension).map(axis).collect(),
            unit: Rational::power_of_two(grid_bits),
            cuts_left: cuts as usize,
        }
    }

    /// Whether its volume is so small that an integer plane must hold the polyhedron.
    pub(crate) fn is_spent(&self) -> bool {
        self.cuts_left == 0
    }

    /// A random point within an error of the centre.
    pub(crate) fn near_centre(&self, random: &mut Random) -> Vec<Rational> {
        let mut nudge =
            || Rational::from(random.below(1 << 30) as i64) * Rational::power_of_two(-30);
        self.centre.iter().map(|c| (c + nudge()) / &self.unit).collect()
    }

    /// Keeps the half towards which `normal` points.
    pub(crate) fn cut(&mut self, mut normal: Vec<Rational>) {
        Rational::make_primitive(&mut normal);
        let shares: Vec<Rational> =
            self.axes.iter().map(|axis| Rational::dot(axis, &normal)).collect();
        let length = Rational::dot(&shares, &shares).sqrt_above();
        let shares: Vec<Rational> = shares.iter().map(|share| shorten(share / &length)).collect();
        let mut step = vec![Rational::zero(); normal.len()];
        self.axes
            .iter()
            .zip(&shares)
            .for_each(|(axis, share)| Rational::add_scaled(&mut step, share, axis));

        let [advance, along, across] = factors(normal.len() as i64);
        self.centre.iter_mut().zip(&step).for_each(|(c, s)| *c = (&*c + &advance * s).round());
        for (axis, share) in self.axes.iter_mut().zip(&shares) {
            let pull = (&along - &across) * share;
            axis.iter_mut().zip(&step).for_each(|(a, s)| *a = (&*a * &across + &pull * s).round());
        }
        self.cuts_left -= 1;
    }

    /// The integer plane that comes about nearest to every point of the ellipsoid.
    ///
    /// This is simultaneous Diophantine approximation: the lattice vector for the plane `c·x = d`
    /// holds the reach of `c` along each axis, then the plane's miss at the centre.
    pub(crate) fn integer_plane(&self) -> Halfspace<Rational> {
        let n = self.centre.len();
        let for_coefficient =
            |k: usize| self.axes.iter().chain([&self.centre]).map(|v| v[k].clone()).collect();
        let for_offset = vec![Rational::zero(); n].into_iter().chain([-&self.unit]).collect();
        let mut normal =
            shortish_combination((0..n).map(for_coefficient).chain([for_offset]).collect());
        let offset = normal.pop().unwrap_or_default();
        Halfspace::new(normal, offset)
    }
}

/// How far a central cut moves the centre, and how it scales the axes along and across it.
fn factors(n: i64) -> [Rational; 3] {
    let ratio = |a: i64, b: i64| Rational::from(a) / Rational::from(b);
    let spare = Rational::one() + Rational::power_of_two(-SPARE_BITS);
    let across = if n > 1 { ratio(n * n, n * n - 1).sqrt_above() } else { Rational::one() };
    [ratio(1, n + 1), ratio(n, n + 1) * &spare, across * spare].map(shorten)
}

/// A number near one, to within an error.
fn shorten(number: Rational) -> Rational {
    (number * Rational::power_of_two(ERROR_BITS)).round() * Rational::power_of_two(-ERROR_BITS)
}
