//! Seeded generators of systems on the cube `[-1, 1]^n`.

use unknown_lp_numbers::vector::{
    add_scaled, axis, distance, dot, moved, scale, scaled, span, unit,
};
use unknown_lp_numbers::{Halfspace, Random};

use crate::System;

/// How far from the cube's middle the hidden centre may be, on each axis.
const OFF_CENTRE: f64 = 0.7;
/// How much further than the pocket's walls a loose check may be.
const LOOSE: f64 = 0.5;
/// The ratio of a needle's length to its width.
const STRETCH: f64 = 100.0;
/// The angle by which nearly parallel checks differ.
const FAN: f64 = 0.01;
/// Rows are scaled by up to ten to this power either way, as checks in different units are.
const DECADES: f64 = 1.0;

/// A kind of hidden system.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Family {
    /// A simplex around a hidden centre, and further checks at a distance.
    Loose,
    /// The same, with every check close to the centre.
    Pocket,
    /// A pocket that is a hundred times longer than wide, along no axis.
    Needle,
    /// The paper's power control: each radio link must be heard above the others. It has one
    /// check for each variable, and an unbounded passing region.
    Power,
    /// Two opposite checks.
    Slab,
    /// Two limits on each variable.
    Box,
    /// Checks on at most three variables each.
    Sparse,
    /// A simplex, and near copies of its walls.
    Parallel,
    /// A loose system whose centre is in a corner of the cube.
    Corner,
}

impl Family {
    /// Every family.
    pub const EACH: &[Self] = &[
        Self::Loose,
        Self::Pocket,
        Self::Needle,
        Self::Power,
        Self::Slab,
        Self::Box,
        Self::Sparse,
        Self::Parallel,
        Self::Corner,
    ];

    /// A system whose largest ball has the radius `depth`, so that a negative one makes it
    /// infeasible. [`Power`](Self::Power) only promises a ball that large.
    ///
    /// It has `checks` rows, unless its family needs more or has a fixed number.
    pub fn generate(self, variables: usize, checks: usize, depth: f64, seed: u64) -> System {
        let (n, random) = (variables.max(1), &mut Random::stream(seed, self as u64));
        let centre = match self {
            Self::Corner => {
                random.in_cube(n, 1.0).iter().map(|x| (0.99 - depth.abs()).copysign(*x)).collect()
            }
            _ => random.in_cube(n, OFF_CENTRE),
        };
        let tight = self.tight_normals(&centre, random);
        let spread = if matches!(self, Self::Pocket | Self::Needle | Self::Parallel) {
            depth.abs()
        } else {
            LOOSE
        };
        let mut walls: Vec<(Vec<f64>, f64)> =
            tight.iter().map(|normal| (normal.clone(), depth)).collect();
        while walls.len() < checks && !matches!(self, Self::Power | Self::Slab | Self::Box) {
            walls.push((self.further_normal(&tight, random), depth + random.uniform(0.0, spread)));
        }
        if self == Self::Needle {
            stretch(&mut walls, random);
        }
        random.shuffle(&mut walls);
        System::new(walls.into_iter().map(|(normal, room)| {
            let units = 10f64.powf(random.uniform(-DECADES, DECADES));
            Halfspace::new(scaled(&normal, units), (dot(&normal, &centre) - room) * units)
        }))
    }

    /// The unit normals of the checks that touch the largest ball.
    fn tight_normals(self, centre: &[f64], random: &mut Random) -> Vec<Vec<f64>> {
        let n = centre.len();
        match self {
            Self::Power => radio_links(centre, random),
            Self::Slab => closed(vec![random.direction(n)], random),
            Self::Box => Halfspace::cube(n, 1.0).into_iter().map(|wall| wall.normal).collect(),
            Self::Sparse => {
                (0..n).flat_map(|k| closed(vec![sparse_normal(n, k, random)], random)).collect()
            }
            _ => closed((0..n).map(|_| random.direction(n)).collect(), random),
        }
    }

    fn further_normal(self, tight: &[Vec<f64>], random: &mut Random) -> Vec<f64> {
        let n = tight[0].len();
        match self {
            Self::Sparse => sparse_normal(n, random.below(n), random),
            Self::Parallel => {
                unit(&moved(&tight[random.below(tight.len())], FAN, &random.direction(n)))
            }
            _ => random.direction(n),
        }
    }
}

/// Adds the normal that puts the origin inside the hull of them all.
fn closed(mut normals: Vec<Vec<f64>>, random: &mut Random) -> Vec<Vec<f64>> {
    let mut last = vec![0.0; normals[0].len()];
    normals.iter().for_each(|normal| add_scaled(&mut last, -random.uniform(0.5, 1.5), normal));
    // In one dimension the sum cannot vanish, and in more it almost never does.
    normals.push(unit(&last));
    normals
}

fn sparse_normal(n: usize, main: usize, random: &mut Random) -> Vec<f64> {
    let mut normal = scaled(&axis(n, main), if random.chance(0.5) { 1.0 } else { -1.0 });
    (0..random.below(3)).for_each(|_| normal[random.below(n)] += random.uniform(-0.45, 0.45));
    unit(&normal)
}

/// Stretches space along random orthogonal axes, by factors from 1 to [`STRETCH`].
fn stretch(walls: &mut [(Vec<f64>, f64)], random: &mut Random) {
    let n = walls[0].0.len();
    let axes = span(&(0..n).map(|_| random.direction(n)).collect::<Vec<_>>());
    for (normal, _) in walls {
        for (k, axis) in axes.iter().enumerate().skip(1) {
            let shrink = STRETCH.powf(-(k as f64) / (n - 1) as f64);
            let along = dot(normal, axis);
            add_scaled(normal, (shrink - 1.0) * along, axis);
        }
        *normal = unit(normal);
    }
}

/// Senders and their receivers in the unit square. Power is `1 + x`, and each link's target for
/// its signal over its interference is 2% below what the powers at `centre` give it.
fn radio_links(centre: &[f64], random: &mut Random) -> Vec<Vec<f64>> {
    let senders: Vec<Vec<f64>> = centre.iter().map(|_| random.in_cube(2, 0.5)).collect();
    let powers: Vec<f64> = centre.iter().map(|x| 1.0 + x).collect();
    let link = |(own, sender): (usize, &Vec<f64>)| {
        let receiver = moved(sender, 0.08, &random.normals(2));
        let mut gains: Vec<f64> =
            senders.iter().map(|s| (0.05 + distance(s, &receiver)).powi(-3)).collect();
        gains[own] = 0.0;
        let interference = dot(&gains, &powers).max(1.0);
        scale(&mut gains, -powers[own] / (1.02 * interference));
        gains[own] = 1.0;
        unit(&gains)
    };
    senders.iter().enumerate().map(link).collect()
}
