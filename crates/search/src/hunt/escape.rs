//! Escaping one check: far from all its failures, while the other checks probably pass.
//!
//! A Gaussian describes a check that has only failed badly, and a search that trusts it crawls.
//! The hull of its failures is all that is really known. This is the whole method under `first`,
//! where the deepest check reached has never passed.

use nalgebra::{DMatrix, DVector};
use unknown_lp_geometry::Halfspace;
use unknown_lp_numbers::Random;
use unknown_lp_numbers::vector::{add_scaled, difference, dot, largest, lifted, mean, moved, scaled, unit};

use super::climb::Merit;
use super::{Guess, Scene};
use crate::belief::{Belief, Separate};
use crate::tune;

/// The usual weight on distance from the hull, against the log chance of passing the others.
const BOLDNESS: f64 = 2.0;
/// Bolder escapes, up to this many times, also test the beliefs about the other checks.
const BOLDEST: f64 = 1000.0;
/// The share of the trials under `first` that are bolder.
const BOLD_SHARE: f64 = 0.1;
/// The weight of the walls' barrier.
const WALLS: f64 = 0.1;
/// Directions that are drawn before giving up: a wall may leave no room beyond one.
const DRAWS: usize = 8;

/// Escapes the check that is latest in the checker's order.
pub(crate) fn deepest_check(beliefs: &Separate, is_bold: bool, scene: &mut Scene) -> Option<Guess> {
    let deepest = beliefs.iter().max_by_key(|belief| beliefs.rank(belief.check))?;
    let boldness = if is_bold || scene.random.chance(tune("BOLD_SHARE", BOLD_SHARE)) { any_boldness(&mut scene.random) } else {
        let streak = scene.transcript.trials().iter().rev().take_while(|trial| trial.failed() == [deepest.check]).count();
        tune("BOLDNESS", BOLDNESS) * tune("FGROW", 1.0).powi(streak.min(20) as i32) * tune("FVAR", 1.0).powf(scene.random.uniform(-1.0, 1.0))
    };
    guess(beliefs, deepest, boldness, scene)
}

pub(crate) fn any_boldness(random: &mut Random) -> f64 {
    BOLDNESS * tune("BOLDEST", BOLDEST).powf(random.uniform(0.0, 1.0))
}

pub(crate) fn guess(beliefs: &Separate, escaped: &Belief, boldness: f64, scene: &mut Scene) -> Option<Guess> {
    let (region, n) = (scene.region, scene.region.dimension());
    // Trials in flight count as failures, so that the next goes elsewhere.
    let open = scene.open.clone();
    let hull: Vec<&[f64]> = beliefs.failures(escaped).chain(open.iter().map(Vec::as_slice)).collect();
    let others = beliefs.iter().filter(|belief| belief.check != escaped.check);
    let others: Vec<_> = others.map(|belief| (belief, belief.sample(tune("ENOISE", 0.0), &mut scene.random))).collect();
    let frame = Frame::around(&hull, &others, scene)?;
    let (beyond, start) = (0..DRAWS).find_map(|_| {
        let pick = scene.random.uniform(0.0, 1.0);
        let (drawn, latest) = if escaped.has_passed() { (1.0, 0.0) } else { (tune("DRAWN", 0.5), tune("LATEST", 0.25)) };
        let direction = if pick < drawn {
            frame.covector(&escaped.sample(tune("DNOISE", 1.0), &mut scene.random)[..n])
        } else if pick < drawn + latest && hull.len() > 1 {
            unknown_lp_numbers::vector::moved(&unit(&frame.whiten(&difference(hull.last()?, &mean(n, hull.iter().copied())))), tune("LNOISE", 0.0), &scene.random.direction(n))
        } else {
            scene.random.direction(n)
        };
        let direction = unit(&direction);
        let normal = frame.normal(&direction);
        let (top, _) = largest(hull.iter().map(|point| dot(point, &normal)))?;
        let beyond = Halfspace::through(normal, hull[top]);
        step_beyond(&beyond, hull[top], &frame.step(&direction), scene).map(|start| (beyond, start))
    })?;
    let walls = region.walls.iter().map(|wall| (wall, tune("EWALLS", WALLS))).chain(region.better.iter().map(|wall| (wall, 1.0)));
    let merit = Merit { checks: &others, walls: walls.chain([(&beyond, boldness)]).collect() };
    Some(merit.guess(merit.climb(&start).0))
}

/// A position of the region just beyond a plane through `edge`.
fn step_beyond(plane: &Halfspace, edge: &[f64], outward: &[f64], scene: &Scene) -> Option<Vec<f64>> {
    let edge = scene.region.pull_inside(edge);
    let needed = (-plane.slack(&edge) / dot(&plane.normal, outward)).max(0.0);
    let room = scene.region.room(&edge, outward);
    let start = moved(&edge, needed + tune("START", 0.3).min((room - needed) / 2.0), outward);
    (plane.slack(&start) > 0.0 && scene.region.holds(&start)).then_some(start)
}

/// Coordinates in which the hull, and the room that the other checks leave it, are round.
struct Frame {
    root: DMatrix<f64>,
    inverse: DMatrix<f64>,
}

impl Frame {
    fn around(hull: &[&[f64]], others: &[(&Belief, Vec<f64>)], scene: &Scene) -> Option<Self> {
        let n = scene.region.dimension();
        let centre = mean(n, hull.iter().copied());
        let (inside, here, mut image) = (scene.region.pull_inside(&centre), lifted(&centre), crate::belief::image_for(n + 1));
        let walls = scene.region.walls.iter().map(|wall| scaled(&wall.normal, wall.slack(&inside).recip()));
        let checks = others.iter().map(|(belief, mean)| {
            scaled(&mean[..n], (dot(mean, &here).max(0.0) + belief.spread(&here, &mut image)).recip())
        });
        let room = scatter(n, walls.chain(checks)).cholesky()?.inverse();
        let shape = (room * tune("ROOM", 3.0) + scatter(n, hull.iter().map(|point| difference(point, &centre)))) / hull.len() as f64;
        let root = shape.cholesky()?.unpack();
        Some(Self { inverse: root.solve_lower_triangular(&DMatrix::identity(n, n))?, root })
    }

    fn whiten(&self, position: &[f64]) -> Vec<f64> {
        (&self.inverse * DVector::from_column_slice(position)).data.into()
    }

    /// The step in positions along a whitened direction.
    fn step(&self, direction: &[f64]) -> Vec<f64> {
        (&self.root * DVector::from_column_slice(direction)).data.into()
    }

    /// The normal in positions of the planes across a whitened direction.
    fn normal(&self, direction: &[f64]) -> Vec<f64> {
        self.inverse.tr_mul(&DVector::from_column_slice(direction)).data.into()
    }

    /// The whitened direction across planes with this normal.
    fn covector(&self, normal: &[f64]) -> Vec<f64> {
        self.root.tr_mul(&DVector::from_column_slice(normal)).data.into()
    }
}

/// The sum of some vectors' outer products, with its diagonal raised enough to outlast rounding.
fn scatter(n: usize, vectors: impl Iterator<Item = Vec<f64>>) -> DMatrix<f64> {
    let mut sum = vec![0.0; n * n];
    for vector in vectors {
        sum.chunks_exact_mut(n).zip(&vector).filter(|(_, entry)| **entry != 0.0).for_each(|(row, &entry)| add_scaled(row, entry, &vector));
    }
    sum.iter_mut().step_by(n + 1).for_each(|entry| *entry *= 1.0 + 1e-13);
    DMatrix::from_vec(n, n, sum)
}
