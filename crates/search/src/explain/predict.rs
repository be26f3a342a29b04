//! What a trial would give, with intervals that are calibrated on trials that were left out.
//!
//! See Lei and others, "Distribution-Free Predictive Inference for Regression".

use unknown_lp_geometry::Solving;
use unknown_lp_model::Transcript;
use unknown_lp_numbers::vector::distance;
use unknown_lp_surrogate::Models;
use unknown_lp_surrogate::gp::{Belief, Features, Fit, Scale, Scales, Survey};

/// The share of readings that an interval should hold, and the standard deviations that would.
const COVERAGE: f64 = 0.9;
const NORMAL_WIDTH: f64 = 1.645;
/// The parts in which trials are left out. Each costs a fit of every reading.
const FOLDS: usize = 10;
/// Only so many trials are read, and so many more for each variable: the nearest.
const NEAREST: [usize; 2] = [60, 4];

/// What a trial at some point is expected to give. All of it is an estimate.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Prediction {
    /// The chance that it passes.
    pub chance: f64,
    /// Each reading that has had a number, and the measured objective.
    pub readings: Vec<Forecast>,
}

/// What one reading is expected to be.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Forecast {
    /// Its name.
    pub name: String,
    /// It is as likely to be above this value as below.
    pub value: f64,
    /// It should lie between these nine times in ten. They are infinite while too little is known.
    pub interval: [f64; 2],
}

/// A reading's fit, and how it did on each trial when that was left out.
pub(super) struct Tested {
    pub(super) fit: Fit,
    pub(super) misses: Vec<Miss>,
}

pub(super) struct Miss {
    pub(super) value: f64,
    pub(super) error: f64,
    /// The error's size, in the standard deviations that were predicted.
    surprise: f64,
}

/// What a trial at a point is expected to give. It runs no trial.
///
/// ```
/// use unknown_lp_model::{Domain, Limit, Outcome, Problem, Transcript};
///
/// let problem = Problem::builder().variable("heat", 0.0, 20.0).limits([Limit::on("rise").at_least(30.0)]);
/// let mut transcript = Transcript::new(Domain::new(problem.build()?));
/// for heat in (0..=20).step_by(2).map(f64::from) {
///     transcript.record_outcome(&[heat], &Outcome::reading([("rise", 3.0 * heat + 1.0)]))?;
/// }
/// let prediction = unknown_lp_search::predict(&transcript, &[15.0])?;
/// assert!(prediction.chance > 0.9 && (prediction.readings[0].value - 46.0).abs() < 0.01);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// # Errors
///
/// If the point does not have one usable number for each variable.
pub fn predict(
    transcript: &Transcript,
    point: &[f64],
) -> Result<Prediction, unknown_lp_model::TrialError> {
    transcript.admits(point, &unknown_lp_model::Answer::Pass)?;
    let (problem, mut model) =
        (transcript.problem(), Models::new(transcript.domain(), &Solving::default()).curves);
    let model = model.updated(transcript);
    let (here, mut readings) = (model.scales.features(point), Vec::new());
    let mut chance = model.chance_apart_from_readings(point);
    for (reading, tested) in tested(transcript, &model.scales, Some(&here)).into_iter().enumerate()
    {
        let Some(tested @ Tested { fit, .. }) = &tested else {
            chance *= 0.5f64.powi(problem.ends().iter().any(|end| end.reading == reading).into());
            continue;
        };
        let (belief, width) = (fit.belief(&here, false), tested.width());
        let interval = [-width, width].map(|by| fit.value(belief.mean + by * belief.spread));
        readings.push(Forecast {
            name: problem.readings()[reading].clone(),
            value: fit.value(belief.mean),
            interval,
        });
        let calibrated =
            Belief { spread: belief.spread * (width / NORMAL_WIDTH).min(1e9), ..belief };
        chance *=
            calibrated.log_chance_between(fit.passing_levels(problem.limits().get(reading))).exp();
    }
    // By Laplace's rule, so many trials cannot rule out a surprise.
    let count = transcript.trials().len() as f64;
    let chance = match transcript.trials_at(point).last().filter(|_| !problem.is_noisy()) {
        Some((_, trial)) if trial.passed() || trial.has_failed() => f64::from(trial.passed()),
        _ => chance.min((count + 1.0) / (count + 2.0)),
    };
    Ok(Prediction { chance, readings })
}

/// Each reading's fit to the trials near a point, or to them all, and its errors on them.
pub(super) fn tested(
    transcript: &Transcript,
    scales: &Scales,
    near: Option<&Features>,
) -> Vec<Option<Tested>> {
    let features: Vec<Features> =
        transcript.trials().iter().map(|trial| scales.features(trial.point())).collect();
    let mut trials: Vec<(usize, &Features)> = features.iter().enumerate().collect();
    if let Some(near) = near {
        trials.sort_by_cached_key(|(_, own)| {
            distance(own.on(Scale::Declared), near.on(Scale::Declared)).to_bits()
        });
        trials.truncate(NEAREST[0] + NEAREST[1] * transcript.problem().variables().len());
        trials.sort_by_key(|(index, _)| *index);
    }
    let fit = |trials| Survey { transcript, scales, trials, focus: None }.fit_each();
    let mut tested: Vec<_> = fit(trials.clone())
        .into_iter()
        .map(|fit| Some(Tested { fit: fit?, misses: Vec::new() }))
        .collect();
    // Repeats of a setting are left out together, or each would give the others away.
    let first_at =
        |index: usize| transcript.find(transcript.trials()[index].point()).unwrap_or(index);
    for fold in 0..FOLDS {
        let (left_out, kept): (Vec<_>, _) =
            trials.iter().partition(|(index, _)| first_at(*index) % FOLDS == fold);
        if left_out.is_empty() {
            continue;
        }
        for (reading, (fit, tested)) in fit(kept).iter().zip(&mut tested).enumerate() {
            let (Some(fit), Some(tested)) = (fit, tested) else { continue };
            let miss = |&(index, features): &(usize, &Features)| {
                let (value, belief) = (
                    transcript.trials()[index].reading(reading).value()?,
                    fit.belief(features, false),
                );
                let surprise = (fit.level(value) - belief.mean).abs() / belief.spread;
                Some(Miss { value, error: fit.value(belief.mean) - value, surprise })
            };
            tested.misses.extend(left_out.iter().filter_map(miss));
        }
    }
    tested
}

impl Tested {
    /// How many standard deviations an interval reaches to each side.
    fn width(&self) -> f64 {
        let mut surprises: Vec<f64> = self.misses.iter().map(|miss| miss.surprise).collect();
        surprises.sort_by(f64::total_cmp);
        let rank = (COVERAGE * (surprises.len() + 1) as f64).ceil() as usize;
        match (surprises.get(rank - 1), surprises.last()) {
            (Some(surprise), _) => surprise.max(NORMAL_WIDTH),
            // Too few were left out for that rank, so the worst is stretched.
            (None, Some(worst)) => worst.max(NORMAL_WIDTH) * FOLDS as f64 / surprises.len() as f64,
            (None, None) => f64::INFINITY,
        }
    }
}
