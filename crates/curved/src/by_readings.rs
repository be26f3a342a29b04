//! Choosing a trial where there are readings: the best of a few candidates.

use std::borrow::Cow;
use unknown_lp_numbers::Random;

use unknown_lp_numbers::vector::{distance, largest};
use unknown_lp_surrogate::gp::{Features, Scale};

use crate::acquisition::{Acquisition, Goal};
use crate::request::Request;
use crate::{fitted, multistart};

/// A new trial is at least this many half-ranges from an answered one, which it would only repeat.
const LEAST_STEP: f64 = 1e-6;
/// It keeps from an open trial by this share of that trial's distance from the answered ones. More
/// spreads a batch wider, and takes its trials further from the likeliest place.
const SPACING: f64 = 0.3;
const LEAST_SPACING: f64 = 1e-3;
/// A wild value may mark a cliff that its fit knows nothing of. So a trial keeps from it by this share
/// of its distance from the tame ones.
const CLIFF: f64 = 0.5;
/// The height that a candidate loses for each half-range from the lead. Without it, the uncertain
/// corners draw too many trials. It grows by one with each miss since the last pass, up to so many,
/// as a trust region shrinks.
const TOLL: f64 = 3.0;
const MOST_MISSES: usize = 8;
/// Checks with no reading are so uncertain far away that they need more, until something passes.
const TOLL_AMONG_MARKS: f64 = 7.0;
/// The trend's best is not tried if a trial is within this many half-ranges of it.
const NEAR_THE_TREND: f64 = 0.02;
/// So many candidates are scattered around the lead, and around the solutions.
const SCATTERED: usize = 20;
/// The powers of ten between which their distance is drawn, in half-ranges.
const SCATTER: [f64; 2] = [-2.5, -0.3];
/// So many are drawn anywhere, for each choice that there is to make.
const FOR_EACH_CHOICE: usize = 60;

/// Places near which no trial is wanted.
struct Taken(Vec<(Features, f64)>);

/// The best candidate, and its height.
pub(crate) fn best(
    request: &Request,
    acquisition: &mut Acquisition,
    random: &mut Random,
) -> Option<(Vec<f64>, f64)> {
    let (space, lead) = (&request.space, request.lead()?.point());
    let taken = Taken::by(request);
    let mut candidates = fitted::solutions(acquisition, lead, random);
    if !acquisition.checks.is_empty() {
        candidates.extend(multistart::highest(acquisition, request.transcript, random));
    }
    let acquisition = &*acquisition;
    let centres = [&candidates[..], &[lead.to_vec()]].concat();
    for centre in centres.iter().cycle().take(SCATTERED) {
        let spread = match taken
            .radius_around(&acquisition.scales.features(centre))
            .filter(|&radius| radius > LEAST_STEP)
        {
            Some(radius) => random.uniform(1.0, 2.0) * radius / (space.dimension() as f64).sqrt(),
            None => 10f64.powf(random.uniform(SCATTER[0], SCATTER[1])),
        };
        candidates.push(space.near(centre, spread, random));
    }
    candidates.extend(
        (0..FOR_EACH_CHOICE * space.choices().len()).map(|_| space.anywhere(1.0, lead, random)),
    );

    let home = acquisition.scales.features(lead);
    let toll = toll(request);
    let height = |point: &[f64]| {
        let is_free = request.is_new(point)
            && taken.radius_around(&acquisition.scales.features(point)).is_none();
        let far =
            apart(&acquisition.scales.features(point), &home) / (space.dimension() as f64).sqrt();
        if is_free { acquisition.height(point) - toll * far } else { f64::NEG_INFINITY }
    };
    let allowed = |point: Vec<f64>| {
        space.domain.point_near(&point, &vec![0.0; point.len()], |point| request.is_new(point))
    };
    let highest = |points: Vec<Vec<f64>>| {
        let mut points: Vec<Vec<f64>> = points.into_iter().filter_map(allowed).collect();
        let (index, height) = largest(points.iter().map(|point| height(point)))?;
        Some((points.swap_remove(index), height))
    };
    let mut best = highest(candidates)?.0;
    for &(variable, count) in space.choices() {
        let with = |choice: usize| {
            let mut other = best.clone();
            other[variable] = choice as f64;
            other
        };
        best = highest((0..count).map(with).collect())?.0;
    }
    let mut finalists = vec![best.clone()];
    if !space.choices().is_empty() {
        finalists.push(fitted::solution_from(acquisition, &best));
    }

    highest(finalists).filter(|(_, height)| height.is_finite())
}

/// The best point by the objective's broad trend, unless a trial has been near it. A rugged objective
/// has many local optima, and its close fit cannot see past the nearest.
pub(crate) fn along_the_trend(
    request: &Request,
    acquisition: &mut Acquisition,
) -> Option<Vec<f64>> {
    let Some(Goal::Measured { reading, .. }) = acquisition.goal else { return None };
    let lead = request.model.lead(request.transcript).filter(|lead| lead.passed())?;
    if !acquisition.readings[reading].fit.is_rugged() {
        return None;
    }
    let trend = Cow::Owned(request.model.trend(request.transcript)?);
    let close = std::mem::replace(&mut acquisition.readings[reading].fit, trend);
    let point = fitted::solution_from(acquisition, lead.point());
    acquisition.readings[reading].fit = close;
    let place = acquisition.scales.features(&point);
    let is_far = request.model.trials.iter().all(|trial| apart(trial, &place) > NEAR_THE_TREND);
    (is_far && Taken::by(request).radius_around(&place).is_none()).then_some(point)
}

fn toll(request: &Request) -> f64 {
    match request.misses_since_a_pass() {
        _ if !request.space.choices().is_empty() => 0.0,
        misses if !request.has_marks() => TOLL + misses.unwrap_or(0).min(MOST_MISSES) as f64,
        None => TOLL_AMONG_MARKS,
        Some(_) => 0.0,
    }
}

impl Taken {
    fn by(request: &Request) -> Self {
        let (model, problem) = (request.model, request.transcript.problem());
        let nearest = |open: &Features| {
            model.trials.iter().map(|trial| apart(trial, open)).fold(2.0, f64::min)
        };
        let around = |point: &&[f64]| {
            let features = model.scales.features(point);
            let radius = (SPACING * nearest(&features)).max(LEAST_SPACING);
            (features, radius)
        };
        let answered =
            model.trials.iter().filter(|_| !problem.is_noisy() && !problem.has_only_steps());
        let answered = answered.map(|trial| (trial.clone(), LEAST_STEP));
        let (wild, trials) = (model.wild_trials(), request.transcript.trials());
        let features = |trial: usize| model.scales.features(trials[trial].point());
        let tame: Vec<Features> = (0..trials.len())
            .filter(|trial| !wild.is_empty() && !wild.contains(trial))
            .map(features)
            .collect();
        let cliffs = wild.iter().filter(|&&trial| !trials[trial].passed()).map(|&trial| {
            let place = features(trial);
            let radius = CLIFF * tame.iter().map(|other| apart(other, &place)).fold(2.0, f64::min);
            (place, radius)
        });
        Self(
            request
                .open
                .iter()
                .chain(&request.waiting)
                .map(around)
                .chain(cliffs)
                .chain(answered)
                .collect(),
        )
    }

    /// The radius of a place that holds a point, if one does.
    fn radius_around(&self, point: &Features) -> Option<f64> {
        self.0
            .iter()
            .find(|(place, radius)| apart(place, point) < *radius)
            .map(|(_, radius)| *radius)
    }
}

fn apart(a: &Features, b: &Features) -> f64 {
    distance(a.on(Scale::Declared), b.on(Scale::Declared))
}
