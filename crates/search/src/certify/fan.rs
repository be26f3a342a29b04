//! One cell of the interval proof: where one check of the support is predicted to fail worst.
//!
//! Each position x of the cell is a sum Σ slackₖ(x) · Dₖ of fixed homogeneous points, one for each
//! wall. If the check fails at every Dₖ, it fails throughout the cell. For a simplex they are its
//! vertices; with more walls there is a choice, and they are put where the posterior is surest.

use nalgebra::{DMatrix, DVector};
use unknown_lp_geometry::{Halfspace, Optimum, Simplex, Solving};
use unknown_lp_numbers::vector::{add_scaled, axis, difference, dot, lifted, norm, scaled};
use unknown_lp_proof::{Step, Term};

use super::room::furthest_along;
use super::shadow::{self, Shadow};
use crate::turn::Turn;
use unknown_lp_surrogate::linear::{PlanePosterior, image_for};

/// Rounds of reweighted least squares, which bring the standard deviations' sum near its least.
const ROUNDS: usize = 8;
/// A point is in a check's shadow when it misses by less than this share of the tolerance.
const MISS: f64 = 1e-3;
/// Added to each slack's price, so that uncertainty far from the weakest point is not free.
const BASE_PRICE: f64 = 0.1;
/// The least share of the whole cost that a point is taken to have, so that none is lost for good.
const LEAST_COST: f64 = 1e-6;
/// Steps towards the least ratio of violation to uncertainty, and the gain below which they stop early.
const RATIO_STEPS: usize = 6;
const RATIO_SETTLED: f64 = 1e-3;

/// The part of the proof that covers one cell.
pub(crate) struct Piece {
    /// The least, over the cell, of the predicted violation in standard deviations; and where.
    pub(crate) margin: f64,
    pub(crate) weakest: Vec<f64>,
    /// The Dₖ of the constant slack, then of each wall.
    points: Vec<Vec<f64>>,
}

/// A cell's slacks, on homogeneous positions, and a point for each.
struct Decomposition {
    slacks: Vec<Vec<f64>>,
    points: Vec<Vec<f64>>,
    /// The standard deviation of the check's violation at each point.
    uncertainties: Vec<f64>,
}

impl Piece {
    /// The piece inside `walls`, unless they hold nothing or rounding gets in the way.
    pub(crate) fn new(
        posterior: &PlanePosterior,
        walls: &[Halfspace],
        turn: &Turn,
    ) -> Option<Self> {
        let (radius, plane) = (turn.region.radius, posterior.plane()?);
        let violation = plane.opposite().coefficients();
        let mut cell = Simplex::within(vec![2.0 * radius; plane.normal.len()]);
        walls.iter().for_each(|wall| cell.add(wall));
        let mildest = cell.maximize_with(&plane.normal, turn.backend).ok()?.point;

        let shift = furthest_along(&plane.normal, turn);
        let mut parts = Decomposition::surest(posterior, walls, &mildest, &shift)?;
        let believed = parts.form(parts.points.iter().map(|point| dot(&violation, point)));
        let uncertainty = parts.form(parts.uncertainties.iter().copied());
        let (margin, weakest) = least_ratio(&believed, &uncertainty, &cell, mildest, turn.backend)?;

        // Sliding the points across the plane shares the violation out in proportion to uncertainty.
        let mut shares = scaled(&parts.uncertainties, margin);
        weakest.multipliers.iter().for_each(|(wall, spare)| shares[wall + 1] += spare);
        shares[0] += believed.last()? - parts.form(shares.iter().copied()).last()?;
        for (point, share) in parts.points.iter_mut().zip(shares) {
            let slide = share - dot(&violation, point);
            add_scaled(point, -slide, &plane.normal);
        }
        Some(Self { margin, weakest: weakest.point, points: parts.points })
    }

    /// The step, if the answers show that the check fails at every point.
    pub(crate) fn step(&self, check: usize, turn: &Turn) -> Option<Step> {
        let (transcript, problem) = (turn.transcript, turn.problem());
        let shadow = Shadow::failing(check, transcript, turn.backend);
        let allowed =
            MISS * if problem.has_steps() { shadow::leeway(problem) } else { problem.tolerance() };
        let mut terms = Vec::new();
        for (slack, point) in self.points.iter().enumerate() {
            let witness = shadow.witness_within(point, allowed * norm(point).max(MISS))?;
            terms.push(Term { wall: slack.checked_sub(1), witness });
        }
        Some(Step::Interval { check: transcript.checks()[check].clone(), terms })
    }
}

impl Decomposition {
    /// The one whose uncertainty is about least at `mildest`, where the violation is least too. Its
    /// points add up to the cell's, less `shift`.
    fn surest(
        posterior: &PlanePosterior,
        walls: &[Halfspace],
        mildest: &[f64],
        shift: &[f64],
    ) -> Option<Self> {
        let (n, plane) = (mildest.len(), posterior.plane()?);
        let slacks: Vec<Vec<f64>> =
            [axis(n + 1, n)].into_iter().chain(walls.iter().map(Halfspace::coefficients)).collect();
        let price =
            |slack: &Vec<f64>| dot(slack, &lifted(mildest)).max(0.0) + BASE_PRICE * norm(slack);
        let prices: Vec<f64> = slacks.iter().map(price).collect();
        let shifted = |mut point: Vec<f64>| {
            let mass = point[n];
            add_scaled(&mut point, -mass, shift);
            point
        };
        let (length, mut image) = (norm(&posterior.mean()[..n]), image_for(n + 1));
        // Off the plane, uncertainty is mostly about the check's scale, which cannot change a sign.
        let mut uncertainty_on_plane = |point: &Vec<f64>| {
            let mut foot = point.clone();
            add_scaled(
                &mut foot,
                plane.offset * point[n] - dot(&plane.normal, point),
                &plane.normal,
            );
            posterior.spread(&foot, &mut image) / length
        };

        let mut weights: Vec<f64> =
            slacks.iter().map(|slack| dot(slack, slack).max(f64::MIN_POSITIVE).recip()).collect();
        let (mut points, mut uncertainties) = (Vec::new(), Vec::new());
        for _ in 0..ROUNDS {
            points = least_squares(&slacks, &weights)?.into_iter().map(shifted).collect();
            uncertainties = points.iter().map(&mut uncertainty_on_plane).collect();
            let floor = LEAST_COST * dot(&uncertainties, &prices);
            for ((weight, uncertainty), &price) in
                weights.iter_mut().zip(&uncertainties).zip(&prices)
            {
                *weight = if price > 0.0 { (uncertainty + floor / price) / price } else { 0.0 };
            }
        }
        Some(Self { slacks, points, uncertainties })
    }

    /// The sum of the slacks, each times its value.
    fn form(&self, values: impl Iterator<Item = f64>) -> Vec<f64> {
        let mut sum = vec![0.0; self.slacks[0].len()];
        values.zip(&self.slacks).for_each(|(value, slack)| add_scaled(&mut sum, value, slack));
        sum
    }
}

/// The least ratio of two forms over a cell, and where it is, by Dinkelbach's method.
fn least_ratio(
    above: &[f64],
    below: &[f64],
    cell: &Simplex,
    start: Vec<f64>,
    backend: &Solving,
) -> Option<(f64, Optimum)> {
    let (mut here, mut least) = (lifted(&start), None);
    for _ in 0..RATIO_STEPS {
        let ratio = dot(above, &here) / dot(below, &here);
        let excess = difference(&scaled(below, ratio), above);
        let optimum = cell.maximize_with(&excess, backend).ok()?;
        let next = lifted(&optimum.point);
        least = Some((ratio, optimum));
        if dot(&excess, &next) < RATIO_SETTLED * dot(above, &here).abs() {
            break;
        }
        here = next;
    }
    least
}

/// The points Dₖ with Σ Dₖ slackₖᵀ = I that have the least Σ |Dₖ|² / weightₖ, in any norm.
fn least_squares(slacks: &[Vec<f64>], weights: &[f64]) -> Option<Vec<Vec<f64>>> {
    let roots = DVector::from_iterator(weights.len(), weights.iter().map(|weight| weight.sqrt()));
    let factors =
        DMatrix::from_fn(slacks.len(), slacks[0].len(), |k, j| roots[k] * slacks[k][j]).qr();
    let inverse = factors.r().solve_upper_triangular(&factors.q().transpose())?;
    let point = |k: usize| inverse.column(k).iter().map(|entry| entry * roots[k]).collect();
    Some((0..slacks.len()).map(point).collect())
}
