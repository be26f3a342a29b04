//! Which readings lie on planes. Only those may be cited by a proof, which still rests on signs alone.

use std::collections::HashMap;

use unknown_lp_numbers::vector::{dot, lifted};
use unknown_lp_numbers::{Halfspace, LeastSquares};

use crate::{Domain, Evidence, Trial, shortest_within};

/// A plane is suspected once so many trials more than it needs lie on it, and shown with so many.
const SPARE_TO_SUSPECT: usize = 2;
const SPARE_TO_SHOW: usize = 5;
/// The trials must cover this share of each range. Less would miss more bends at its ends.
const COVERED: f64 = 0.8;
/// Known rows may forbid that. Then it takes so many times the trials that a plane needs.
const WITHIN_ROWS: usize = 4;
/// A value may miss the plane by this share of the largest, for the rounding of doubles.
const ROUNDING: f64 = 1e-11;
/// One that was written with few digits may miss by this share of the tolerance, in its own spread.
const SHORT_DIGITS: f64 = 0.1;
/// A reading has varied if its spread is so many times its rounding.
const VARIED: f64 = 1e4;

/// The plane on which every value of a reading lies.
#[derive(Clone, Debug)]
#[doc(hidden)]
pub struct Flat {
    /// The reading is its slack, on positions.
    pub plane: Halfspace,
    /// The most by which a value misses it, or may for rounding.
    pub error: f64,
    /// Whether the trials are many and spread enough for a proof to cite it.
    pub is_shown: bool,
}

/// The plane of each reading that has one.
pub(super) fn planes(domain: &Domain, trials: &[Trial]) -> Vec<Option<Flat>> {
    let problem = domain.problem();
    let trials: Vec<&Trial> = trials.iter().filter(|trial| trial.in_domain).collect();
    let mut factors: HashMap<Vec<usize>, Option<LeastSquares>> = HashMap::new();
    let mut plane_of = |reading: usize| {
        let read =
            |(index, trial): (usize, &&Trial)| Some((index, trial.reading(reading).value()?));
        let (rows, values): (Vec<usize>, Vec<f64>) =
            trials.iter().enumerate().filter_map(read).unzip();
        let spare = rows.len().checked_sub(domain.dimension() + 1);
        let spare = spare.filter(|&spare| spare >= SPARE_TO_SUSPECT)?;
        let own: Vec<&Trial> = rows.iter().map(|&row| trials[row]).collect();
        let factors = factors.entry(rows).or_insert_with(|| factored(&own, domain)).as_ref()?;
        let (weights, residuals) = factors.fit(&values);
        let error = rounding_that_explains(&residuals, &values, domain)?;
        let agrees = |trial: &&Trial| match (
            trial.reading(reading),
            dot(&weights, &lifted(&trial.position)),
        ) {
            (Evidence::Below(bound), value) => value < bound + error,
            (Evidence::Above(bound), value) => value > bound - error,
            _ => true,
        };
        let (constant, slopes) = weights.split_last()?;
        trials.iter().all(agrees).then(|| Flat {
            plane: Halfspace::new(slopes.to_vec(), -constant),
            error,
            is_shown: spare >= SPARE_TO_SHOW && are_spread(&own, domain),
        })
    };
    let readings = 0..problem.readings().len();
    readings.map(|reading| problem.may_have_planes().then(|| plane_of(reading))?).collect()
}

fn factored(trials: &[&Trial], domain: &Domain) -> Option<LeastSquares> {
    let column =
        |k: usize| trials.iter().map(|trial| trial.position.get(k).map_or(1.0, |&x| x)).collect();
    LeastSquares::new((0..=domain.dimension()).map(column))
}

/// The greatest residual, if the values have varied and rounding accounts for it.
fn rounding_that_explains(residuals: &[f64], values: &[f64], domain: &Domain) -> Option<f64> {
    let largest = |numbers: &[f64]| numbers.iter().fold(0.0, |most: f64, x| most.max(x.abs()));
    let (miss, rounding, spread) =
        (largest(residuals), ROUNDING * largest(values), width(values.iter().copied()));
    // On steps a claim has no ball, so nothing could absorb a bend as small as the last digit.
    let is_written_short = !domain.problem().has_steps()
        && miss <= SHORT_DIGITS * domain.problem().tolerance() * spread
        && values.iter().all(|&value| shortest_within(value, miss / 100.0) == value);
    (spread > VARIED * rounding && (miss <= rounding || is_written_short))
        .then_some(miss.max(rounding))
}

fn are_spread(trials: &[&Trial], domain: &Domain) -> bool {
    let problem = domain.problem();
    let is_covered = |k: usize| {
        let [low, high] = problem.variables()[k].ends();
        width(trials.iter().map(|trial| trial.point[k].clamp(low, high))) >= COVERED * (high - low)
    };
    problem.free_indices().all(is_covered)
        || (!problem.known().is_empty()
            && trials.len() >= WITHIN_ROWS * (domain.dimension() + 1) + SPARE_TO_SHOW)
}

fn width(values: impl Iterator<Item = f64> + Clone) -> f64 {
    values.clone().fold(f64::MIN, f64::max) - values.fold(f64::MAX, f64::min)
}
