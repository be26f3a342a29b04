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

#[cfg(test)]
mod tests {
    use unknown_lp_geometry::{Exact, Program};

    use super::*;

    fn integers(random: &mut Random, count: usize) -> Vec<Rational> {
        (0..count).map(|_| Rational::from(random.below(2001) as i64 - 1000)).collect()
    }

    /// A rational point of the unit sphere, as a random reflection of the first axis.
    fn on_sphere(random: &mut Random, n: usize) -> Vec<Rational> {
        let mirror = integers(random, n);
        let mut point = vec![Rational::zero(); n];
        point[0] = Rational::one();
        let factor = Rational::from(-2) * &mirror[0] / Rational::dot(&mirror, &mirror);
        Rational::add_scaled(&mut point, &factor, &mirror);
        point
    }

    fn solve(rows: Vec<Vec<Rational>>, values: Vec<Rational>) -> Vec<Rational> {
        let program = Program::maximize(vec![Rational::zero(); rows.len()]);
        let planes = rows.into_iter().zip(values).map(|(row, value)| Halfspace::new(row, value));
        Exact.solve_exactly(&program.on_planes(planes)).unwrap().point().unwrap()
    }

    /// Whether it holds a point, which is given on its grid.
    fn holds(ellipsoid: &Rounded, point: &[Rational]) -> bool {
        let row = |k: usize| ellipsoid.axes.iter().map(|axis| axis[k].clone()).collect();
        let offset = point.iter().zip(&ellipsoid.centre).map(|(x, c)| x - c).collect();
        let z = solve((0..point.len()).map(row).collect(), offset);
        Rational::dot(&z, &z) <= Rational::one()
    }

    #[test]
    fn the_first_ball_holds_the_furthest_vertex() {
        for n in 1..=5 {
            let ball = Rounded::around(n, &Size::of_vertices(n, 8, 1));
            assert!(holds(&ball, &vec![&ball.unit * Rational::from(8); n]));
        }
    }

    /// The smallest ellipsoid around a half touches its pole and its rim, so any error loses them.
    #[test]
    fn a_cut_keeps_the_pole_and_the_rim_of_its_half() {
        let mut random = Random::new(1);
        for n in 1..=4 {
            let mut ellipsoid = Rounded::around(n, &Size::of_vertices(n, 2, 2));
            for is_rim in [false, n > 1].repeat(5) {
                let (z, mut ray) = (on_sphere(&mut random, n), vec![Rational::zero(); n]);
                for (share, axis) in z.iter().zip(&ellipsoid.axes) {
                    Rational::add_scaled(&mut ray, share, axis);
                }
                let normal = if is_rim {
                    let mut normal = integers(&mut random, n);
                    let along = Rational::dot(&normal, &ray) / Rational::dot(&ray, &ray);
                    Rational::add_scaled(&mut normal, &-along, &ray);
                    normal
                } else {
                    solve(ellipsoid.axes.clone(), z)
                };
                let point = Vec::from_iter(ellipsoid.centre.iter().zip(&ray).map(|(c, r)| c + r));
                ellipsoid.cut(normal);
                assert!(holds(&ellipsoid, &point), "in {n} dimensions");
            }
        }
    }

    #[test]
    fn it_is_spent_only_when_lattice_reduction_must_find_a_plane() {
        let (denominator, mut random) = (1024, Random::new(2));
        let mut ellipse = Rounded::around(2, &Size::of_vertices(2, 4, denominator));
        while !ellipse.is_spent() {
            ellipse.cut(integers(&mut random, 2));
        }
        let (a, b) = (&ellipse.axes[0], &ellipse.axes[1]);
        let determinant = (&a[0] * &b[1] - &a[1] * &b[0]) / (&ellipse.unit * &ellipse.unit);
        // By LLL's bound, the plane misses each point of the ellipse by at most this. It misses
        // a vertex by a multiple of one over the denominator.
        let miss = 2.0 * determinant.abs().to_f64().cbrt();
        assert!(miss > 0.0 && miss * (denominator as f64) < 1.0);
    }
}
