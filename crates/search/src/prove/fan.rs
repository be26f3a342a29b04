//! One cell of the interval proof: where one check of the support is believed to fail worst.
//!
//! Each position x of the cell is a sum Σ slackₖ(x) · Dₖ of fixed homogeneous points, one for each
//! wall. If the check fails at every Dₖ, it fails throughout the cell. For a simplex they are its
//! vertices; with more walls there is a choice, and they are put where the belief is surest.

use nalgebra::{DMatrix, DVector};
use unknown_lp_geometry::{Cone, Halfspace, Simplex};
use unknown_lp_model::Transcript;
use unknown_lp_numbers::vector::{add_scaled, axis, dot, lifted, norm, scaled};
use unknown_lp_proof::{Step, Term};

use crate::belief::Belief;

/// Rounds of reweighted least squares, which bring the doubts' sum near its least.
const ROUNDS: usize = 8;
/// The share of the tolerance by which the failing points may lie beside the cell's.
pub(crate) const SHIFT: f64 = 0.9;
/// A point is in a check's shadow when it misses by less than this share of the tolerance.
const MISS: f64 = 1e-3;
/// Added to each slack's price, so that doubt far from the weakest point is not free.
const BASE_PRICE: f64 = 0.1;
/// Steps of Dinkelbach's method for the least ratio of violation to doubt.
const RATIO_STEPS: usize = 6;

pub(crate) struct Blade {
    /// The least, over the cell, of the believed violation in standard deviations; and where.
    pub(crate) margin: f64,
    pub(crate) weakest: Vec<f64>,
    /// The Dₖ of the constant slack, then of each wall.
    points: Vec<Vec<f64>>,
}

impl Blade {
    /// The decomposition of the cell inside `walls`, unless that is empty or rounding gets in the way.
    pub(crate) fn new(
        belief: &Belief,
        walls: &[Halfspace],
        radius: f64,
        tolerance: f64,
    ) -> Option<Self> {
        let (plane, length) = belief.plane()?;
        let n = plane.normal.len();
        let slacks: Vec<Vec<f64>> =
            [axis(n + 1, n)].into_iter().chain(walls.iter().map(Halfspace::coefficients)).collect();
        let mut image = crate::belief::image_for(n + 1);
        let mut doubt = |point: &Vec<f64>| belief.spread(point, &mut image) / length;
        let shifted = |mut point: Vec<f64>| {
            let mass = point[n];
            add_scaled(&mut point, -SHIFT * tolerance * mass, &plane.normal);
            point
        };
        let mut cell = Simplex::within(vec![2.0 * radius; n]);
        walls.iter().for_each(|wall| cell.add(wall));
        let violation = plane.opposite().coefficients();
        let mut weakest = cell.maximize(&plane.normal).ok()?.point;

        // Doubt matters most where the violation is least, so slacks are priced there.
        let prices: Vec<f64> = slacks
            .iter()
            .map(|slack| dot(slack, &lifted(&weakest)).max(0.0) + BASE_PRICE * norm(slack))
            .collect();
        let mut weights: Vec<f64> =
            slacks.iter().map(|slack| dot(slack, slack).max(f64::MIN_POSITIVE).recip()).collect();
        let (mut points, mut doubts) = (Vec::new(), Vec::new());
        for _ in 0..ROUNDS {
            points = least_squares(&slacks, &weights)?.into_iter().map(shifted).collect();
            doubts = points.iter().map(&mut doubt).collect::<Vec<_>>();
            let floor = 1e-6 * dot(&doubts, &prices);
            weights = doubts
                .iter()
                .zip(&prices)
                .map(
                    |(doubt, price)| {
                        if *price > 0.0 { (doubt + floor / price) / price } else { 0.0 }
                    },
                )
                .collect();
        }
        let (mut wanted, mut total) = (vec![0.0; n + 1], vec![0.0; n + 1]);
        for ((slack, point), doubt) in slacks.iter().zip(&points).zip(&doubts) {
            add_scaled(&mut wanted, dot(&violation, point), slack);
            add_scaled(&mut total, *doubt, slack);
        }

        let (mut margin, mut spare) = (0.0, Vec::new());
        for _ in 0..RATIO_STEPS {
            margin = dot(&wanted, &lifted(&weakest)) / dot(&total, &lifted(&weakest));
            let excess: Vec<f64> =
                total.iter().zip(&wanted).map(|(total, wanted)| margin * total - wanted).collect();
            let optimum = cell.maximize(&excess).ok()?;
            let is_least = dot(&excess, &lifted(&optimum.point))
                < 1e-3 * dot(&wanted, &lifted(&weakest)).abs();
            (weakest, spare) = (optimum.point, optimum.multipliers);
            if is_least {
                break;
            }
        }
        // Sliding the points across the plane shares the violation out in proportion to doubt.
        let mut shares = scaled(&doubts, margin);
        spare.into_iter().for_each(|(wall, multiplier)| shares[wall + 1] += multiplier);
        shares[0] = wanted[n]
            - shares
                .iter()
                .zip(&slacks)
                .skip(1)
                .map(|(share, slack)| share * slack[n])
                .sum::<f64>();
        for (point, share) in points.iter_mut().zip(shares) {
            let slide = share - dot(&violation, point);
            add_scaled(point, -slide, &plane.normal);
        }
        Some(Self { margin, weakest, points })
    }

    /// The step, if the answers show that the check fails at every point.
    pub(crate) fn step(&self, check: usize, transcript: &Transcript) -> Option<Step> {
        let trials = transcript.trials().iter().enumerate().filter(|(_, trial)| trial.in_domain());
        let sign = |passed| if passed { -1.0 } else { 1.0 };
        let answers: Vec<_> = trials
            .filter_map(|(index, trial)| {
                Some((index, trial, sign(transcript.passes(trial, check)?)))
            })
            .collect();
        let shadow = Cone::of(
            self.weakest.len() + 1,
            answers.iter().map(|(_, trial, sign)| scaled(&lifted(trial.position()), *sign)),
        );
        let mut terms = Vec::new();
        for (slack, point) in self.points.iter().enumerate() {
            let found = shadow.nearest(point);
            (norm(&found.residual)
                <= MISS * transcript.problem().tolerance() * norm(point).max(1e-3))
            .then_some(())?;
            let witness = found
                .weights
                .iter()
                .map(|&(ray, weight)| (answers[ray].0, answers[ray].2 * weight))
                .collect();
            terms.push(Term { wall: slack.checked_sub(1), witness });
        }
        Some(Step::Interval { check: transcript.checks()[check].clone(), terms })
    }
}

/// The points Dₖ with Σ Dₖ slackₖᵀ = I that have the least Σ |Dₖ|² / weightₖ, in any norm.
fn least_squares(slacks: &[Vec<f64>], weights: &[f64]) -> Option<Vec<Vec<f64>>> {
    let roots = DVector::from_iterator(weights.len(), weights.iter().map(|weight| weight.sqrt()));
    let factors =
        DMatrix::from_fn(slacks.len(), slacks[0].len(), |k, j| roots[k] * slacks[k][j]).qr();
    let inverse = factors.r().solve_upper_triangular(&factors.q().transpose())?;
    Some(
        inverse
            .column_iter()
            .zip(&roots)
            .map(|(column, root)| column.iter().map(|entry| entry * root).collect())
            .collect(),
    )
}
