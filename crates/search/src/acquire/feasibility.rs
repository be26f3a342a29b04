//! The probability of feasibility as an acquisition function, and Newton's method to maximise it.
//!
//! See Gelbart, Snoek and Adams, "Bayesian Optimization with Unknown Constraints". Logarithmic
//! barriers keep the peak inside the allowed region.

use nalgebra::{DMatrix, DVector};
use unknown_lp_geometry::Halfspace;
use unknown_lp_numbers::normal::{log_cdf, mills};
use unknown_lp_numbers::vector::{add_scaled, difference, dot, lifted, norm};

use crate::coordinates::Position;
use crate::region::Region;
use crate::turn::{Guess, LEEWAY, Turn};
use unknown_lp_surrogate::linear::{PlanePosterior, image_for};

/// The weight of the objective's barrier. A heavier one reaches further, and passes less often.
const AMBITION: f64 = 1.0;
/// Newton steps in a climb. The peak need not be exact, as it is only a guess.
const STEPS: usize = 20;
/// A climb ends when a step promises less than this gain in log chance.
const FLAT: f64 = 0.15;
/// Halvings of a step before it is given up.
const HALVINGS: usize = 20;
/// A check that passes by this many standard deviations adds nothing.
const SURE: f64 = 3.5;

/// The sum of `log P(check passes)` over some posteriors, and of `weight × log(slack)` over some walls.
pub(crate) struct Feasibility<'a> {
    /// Each posterior, and the mean to use for it.
    checks: &'a [(&'a PlanePosterior, Vec<f64>)],
    /// By how many standard deviations each check is taken to be easier than predicted.
    optimism: f64,
    /// How much each check counts.
    weights: Vec<f64>,
    pub(crate) walls: Vec<(&'a Halfspace, f64)>,
}

/// A climb's working space.
struct Workspace {
    /// For each check at the last position whose height was taken: its spread, z and image.
    views: Vec<(f64, f64, Vec<f64>)>,
    /// The gradient, and the lower triangle of a positive stand-in for minus the Hessian.
    gradient: Vec<f64>,
    hessian: DMatrix<f64>,
    /// The gradients of one check's spread and of its z.
    widening: Vec<f64>,
    rise: Vec<f64>,
}

impl<'a> Feasibility<'a> {
    /// The acquisition function of some checks inside a region, whose walls get this weight.
    pub(crate) fn within(
        region: &'a Region,
        weight: f64,
        checks: &'a [(&'a PlanePosterior, Vec<f64>)],
    ) -> Self {
        let walls = region
            .walls
            .iter()
            .map(|wall| (wall, weight))
            .chain(region.better.iter().map(|wall| (wall, AMBITION)));
        Self { checks, optimism: 0.0, weights: vec![1.0; checks.len()], walls: walls.collect() }
    }

    /// Gives each check some optimism, and weighs it by a power of its recent failures.
    ///
    /// Without either, a trial keeps well inside most checks and fails one that is already known,
    /// which teaches nothing.
    pub(crate) fn emphasised(self, optimism: f64, power: f64) -> Self {
        let weights =
            self.checks.iter().map(|(posterior, _)| (1.0 + posterior.recent_failures).powf(power));
        Self { optimism, weights: weights.collect(), ..self }
    }

    /// The peak above a start that is strictly inside the walls, and its height.
    pub(crate) fn maximize(&self, start: &Position) -> (Position, f64) {
        let n = start.len();
        let (mut here, mut next) = (lifted(start), lifted(start));
        let mut workspace = Workspace::new(n, self.checks.len());
        let mut height = self.height(&here, &mut workspace);
        'steps: for _ in 0..STEPS {
            self.measure(&here, &mut workspace);
            let Some(step) =
                workspace.newton_step().filter(|step| dot(step, &workspace.gradient) > FLAT)
            else {
                break;
            };
            for halvings in 0..HALVINGS {
                next.copy_from_slice(&here);
                add_scaled(&mut next, 0.5f64.powi(halvings as i32), &step);
                let higher = self.height(&next, &mut workspace);
                if higher > height {
                    (here, next, height) = (next, here, higher);
                    continue 'steps;
                }
            }
            break;
        }
        here.pop();
        (Position(here), height)
    }

    /// A peak, or the best new setting on the steps near it, with the leeway that the nearest wall
    /// or uncertain plane leaves it.
    pub(crate) fn guess(&self, peak: Position, turn: &Turn) -> Guess {
        let position = self.best_setting_near(&peak, turn).unwrap_or(peak);
        let (here, mut image) = (lifted(&position), image_for(position.len() + 1));
        let planes = self.checks.iter().map(|(posterior, mean)| {
            dot(mean, &here).abs().max(posterior.spread(&here, &mut image))
                / norm(&mean[..position.len()])
        });
        let walls = self.walls.iter().map(|(wall, _)| wall.slack(&position) / norm(&wall.normal));
        Guess { leeway: LEEWAY * planes.chain(walls).fold(1.0, f64::min), position }
    }

    fn best_setting_near(&self, peak: &Position, turn: &Turn) -> Option<Position> {
        let domain = turn.domain();
        if !turn.problem().has_steps() {
            return None;
        }
        let nearest = peak.point(domain, 0.0)?;
        let start = domain.point_near(&nearest.0, &[], |point| turn.is_new(point))?;
        let origin = lifted(&domain.position(&start));
        let mut workspace = Workspace::new(peak.len(), self.checks.len());
        self.log_chance(&origin, &mut workspace);
        let best = domain.climb_steps(start, |point| {
            let here = lifted(&domain.position(point));
            // Settings lie on the walls, and may have to lie a little beyond a drawn plane.
            let slack = |wall: &Halfspace| wall.slack(&here) / wall.slack(peak);
            let walls = self.walls.iter().map(|(wall, weight)| weight * gentle_log(slack(wall)));
            if turn.is_new(point) {
                walls.sum::<f64>() + self.log_chance_near(&here, &origin, &workspace)
            } else {
                f64::NEG_INFINITY
            }
        });
        Some(Position(domain.position(&best)))
    }

    fn height(&self, here: &[f64], workspace: &mut Workspace) -> f64 {
        let walls: f64 =
            self.walls.iter().map(|(wall, weight)| weight * wall.slack(here).max(0.0).ln()).sum();
        if walls > f64::NEG_INFINITY { walls + self.log_chance(here, workspace) } else { walls }
    }

    fn log_chance(&self, here: &[f64], workspace: &mut Workspace) -> f64 {
        let mut total = 0.0;
        let weighted = self.checks.iter().zip(&self.weights);
        for (((posterior, mean), weight), (spread, z, image)) in weighted.zip(&mut workspace.views)
        {
            *spread = posterior.spread(here, image);
            *z = dot(mean, here) / *spread;
            total += weight * self.log_chance_at(*z);
        }
        total
    }

    /// The same, from the shape at an origin. It is quick if they differ along few axes.
    fn log_chance_near(&self, here: &[f64], origin: &[f64], workspace: &Workspace) -> f64 {
        let (step, mut image) = (difference(here, origin), image_for(here.len()));
        let mut total = 0.0;
        let weighted = self.checks.iter().zip(&self.weights);
        for (((posterior, mean), weight), (_, _, at_origin)) in weighted.zip(&workspace.views) {
            image.copy_from_slice(at_origin);
            total += weight
                * self.log_chance_at(dot(mean, here) / posterior.spread_after(&step, &mut image));
        }
        total
    }

    fn log_chance_at(&self, z: f64) -> f64 {
        if z < SURE { log_cdf(z + self.optimism) } else { 0.0 }
    }

    /// Finds the gradient and the Hessian at the position whose height was taken last.
    fn measure(
        &self,
        here: &[f64],
        Workspace { views, gradient, hessian, widening, rise }: &mut Workspace,
    ) {
        let (n, hessian) = (gradient.len(), hessian.as_mut_slice());
        gradient.fill(0.0);
        hessian.fill(0.0);
        for (wall, weight) in &self.walls {
            let slack = wall.slack(here);
            add_scaled(gradient, weight / slack, &wall.normal);
            let columns =
                hessian.chunks_exact_mut(n).zip(&wall.normal).filter(|(_, entry)| **entry != 0.0);
            columns.for_each(|(column, entry)| {
                add_scaled(column, weight * entry / (slack * slack), &wall.normal)
            });
        }
        for (((posterior, mean), weight), &(spread, z, ref image)) in
            self.checks.iter().zip(&self.weights).zip(&*views).filter(|(_, view)| view.1 < SURE)
        {
            let (ratio, per_spread) = (mills(z + self.optimism), spread.recip());
            let hazard = weight * ratio;
            for (k, covariance) in posterior.covariances(image).take(n).enumerate() {
                widening[k] = covariance * per_spread;
                rise[k] = (mean[k] - z * widening[k]) * per_spread;
            }
            add_scaled(gradient, hazard, rise);
            let bend = hazard * z.abs() * per_spread * per_spread;
            for a in 0..n {
                let (steep, wide) =
                    (hazard * (ratio + z + self.optimism) * rise[a], bend * widening[a]);
                let covariances = posterior.covariance.row(a).to_slice().unwrap_or_default();
                let (column, covariances) = (&mut hessian[a * n..][..n], &covariances[..n]);
                let (rise, widening) = (&rise[..n], &widening[..n]);
                (a..n).for_each(|b| {
                    column[b] += steep * rise[b] + bend * covariances[b] - wide * widening[b]
                });
            }
        }
    }
}

impl Workspace {
    fn new(dimension: usize, checks: usize) -> Self {
        let zeros = vec![0.0; dimension];
        Self {
            views: vec![(0.0, 0.0, image_for(dimension + 1)); checks],
            gradient: zeros.clone(),
            hessian: DMatrix::zeros(dimension, dimension),
            widening: zeros.clone(),
            rise: zeros,
        }
    }

    fn newton_step(&self) -> Option<Vec<f64>> {
        // Rounding can cost the matrix its definiteness, which a heavier diagonal restores.
        let factors = [1e-13, 1e-8, 1e-2].into_iter().find_map(|damping| {
            let mut hessian = self.hessian.clone();
            hessian
                .iter_mut()
                .step_by(self.gradient.len() + 1)
                .for_each(|entry| *entry *= 1.0 + damping);
            hessian.cholesky()
        })?;
        Some(factors.solve(&DVector::from_column_slice(&self.gradient)).data.into())
    }
}

/// The logarithm, continued as a line below a quarter.
fn gentle_log(x: f64) -> f64 {
    x.max(0.25).ln() + 4.0 * (x - 0.25).min(0.0)
}
