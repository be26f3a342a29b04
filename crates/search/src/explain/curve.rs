//! The estimate of a curved or noisy check, from sweeps of one variable at a time.

use nalgebra::{DMatrix, DVector};
use unknown_lp_geometry::Halfspace;
use unknown_lp_model::{Hint, Transcript, Variable};
use unknown_lp_numbers::vector::lifted;
use unknown_lp_surrogate::gp::{self, Cause, Edge, Scale};

use super::needed::is_needed;
use super::{Estimate, Inequality, influences};

/// The settings from which each variable is swept, and the values in a sweep. More cost time.
const STARTS: usize = 24;
const VALUES: usize = 7;
/// A variable helps one way when that way has at least this share of its changes.
pub(super) const ONE_WAY: f64 = 0.8;
/// Sweeps that change the chance of passing by less than this, on average, show nothing.
const FAINT: f64 = 0.1;
/// A variable is said to matter when a sweep changes the check's room by so many standard deviations,
/// under every plausible hypothesis. Less invents effects, as there are many variables and checks.
const SURE: f64 = 2.2;
/// That is looked for from so many of the starts.
const SURE_STARTS: usize = 6;
/// Newton steps in fitting a plane to the chances, and the weight that keeps it finite.
const STEPS: usize = 20;
const RIDGE: f64 = 1e-3;

pub(super) fn estimate(
    model: &gp::Model,
    check: usize,
    transcript: &Transcript,
    samples: &[Vec<f64>],
) -> Option<Estimate> {
    let (domain, problem) = (transcript.domain(), transcript.problem());
    let on_steps = |position: &Vec<f64>| {
        let values = domain.unrounded_point(position).into_iter().zip(problem.variables());
        values.map(|(value, variable)| nearest(variable, value)).collect()
    };
    let points: Vec<Vec<f64>> = samples.iter().map(on_steps).collect();
    let chances = model.chances_of_check(check, points.iter().map(Vec::as_slice))?;
    let sureness =
        chances.iter().map(|chance| chance.max(1.0 - chance)).sum::<f64>() / chances.len() as f64;

    // Half of the sweeps start from passes, or they could all miss a small region.
    let passes = transcript
        .trials()
        .iter()
        .rev()
        .filter(|trial| transcript.passes(trial, check) == Some(true));
    let starts =
        passes.map(|trial| trial.point()).take(STARTS / 2).chain(points.iter().map(Vec::as_slice));
    let starts: Vec<&[f64]> = starts.take(STARTS).collect();
    let effect = |(k, variable)| sweep(model, check, k, variable, &starts);
    let mut effects: Vec<_> =
        problem.variables().iter().enumerate().map(effect).collect::<Option<_>>()?;

    let edge =
        model.edges(transcript).into_iter().find(|edge| edge.cause == Cause::Check(check))?;
    for (k, (_, way)) in effects.iter_mut().enumerate() {
        let is_sure = |way: &Hint| {
            let mut starts = starts.iter().take(SURE_STARTS);
            starts.any(|start| clearly_moves(&edge, k, &problem.variables()[k], start, *way))
                && is_needed(k, check, &[Scale::Linear, Scale::Declared, Scale::Log], transcript)
        };
        *way = way.filter(is_sure);
    }
    let is_only_noisy = problem.is_noisy()
        && !problem.may_curve(&transcript.checks()[check])
        && problem.variables().iter().all(|variable| variable.choices().is_none());
    let plane = if is_only_noisy { fitted_plane(samples, &chances) } else { None };
    let inequality = plane.and_then(|plane| Inequality::new(&plane, domain));
    if inequality.is_some() {
        // A plane rises only one way, so such a variable's way is not yet known.
        effects.iter_mut().for_each(|(_, way)| *way = way.filter(|&way| way != Hint::Either));
    }
    Some(Estimate { inequality, sureness, influences: influences(&effects) })
}

/// How much the chance of passing changes along a variable, and which way it rises.
fn sweep(
    model: &gp::Model,
    check: usize,
    k: usize,
    variable: &Variable,
    starts: &[&[f64]],
) -> Option<(f64, Option<Hint>)> {
    let (values, mut points) = (swept_values(variable), Vec::new());
    for start in starts {
        points
            .extend(values.iter().map(|&value| [&start[..k], &[value], &start[k + 1..]].concat()));
    }
    let chances = model.chances_of_check(check, points.iter().map(Vec::as_slice))?;
    let (mut up, mut down) = (0.0, 0.0);
    for pair in chances.chunks(values.len()).flat_map(|sweep| sweep.windows(2)) {
        up += (pair[1] - pair[0]).max(0.0);
        down += (pair[0] - pair[1]).max(0.0);
    }
    let way = match variable.choices() {
        None if up >= ONE_WAY * (up + down) => Hint::Up,
        None if down >= ONE_WAY * (up + down) => Hint::Down,
        _ => Hint::Either,
    };
    Some((up + down, Some(way).filter(|_| up + down > FAINT * starts.len() as f64)))
}

/// Whether a variable surely moves an edge: from end to end of its range or, if it has no one way,
/// from a start to some value.
fn clearly_moves(edge: &Edge, k: usize, variable: &Variable, start: &[f64], way: Hint) -> bool {
    let at = |value: f64| [&start[..k], &[value], &start[k + 1..]].concat();
    let [low, high] = variable.ends().map(at);
    match way {
        Hint::Up => edge.rise(&low, &high) > SURE,
        Hint::Down => edge.rise(&high, &low) > SURE,
        _ => swept_values(variable).into_iter().any(|value| edge.rise(&at(value), start) > SURE),
    }
}

pub(super) fn swept_values(variable: &Variable) -> Vec<f64> {
    let [low, high] = variable.range();
    let at = |index: usize| {
        let share = index as f64 / (VALUES - 1) as f64;
        nearest(
            variable,
            if variable.is_log() {
                low * (high / low).powf(share)
            } else {
                low + share * (high - low)
            },
        )
    };
    match variable.choices() {
        Some(choices) => (0..choices.len()).map(|index| index as f64).collect(),
        None => (0..VALUES).map(at).collect(),
    }
}

fn nearest(variable: &Variable, value: f64) -> f64 {
    let [low, high] = variable.range();
    variable.levels().map_or(value.clamp(low, high), |levels| levels.value(levels.nearest(value)))
}

/// The plane of a logistic regression on some chances.
fn fitted_plane(positions: &[Vec<f64>], chances: &[f64]) -> Option<Halfspace> {
    let size = positions.first()?.len() + 1;
    let mut weights = DVector::zeros(size);
    for _ in 0..STEPS {
        let (mut slope, mut curve) = (-RIDGE * &weights, DMatrix::identity(size, size) * RIDGE);
        for (position, chance) in positions.iter().zip(chances) {
            let here = DVector::from_vec(lifted(position));
            let fitted = (1.0 + (-weights.dot(&here)).exp()).recip();
            slope += (chance - fitted) * &here;
            curve += fitted * (1.0 - fitted) * &here * here.transpose();
        }
        weights += curve.cholesky()?.solve(&slope);
    }
    Halfspace::new(weights.as_slice()[..size - 1].to_vec(), -weights[size - 1]).unit()
}
