//! What has been learnt of each reading: what moves it, and how well it can be predicted.

use unknown_lp_model::{Hint, Transcript, Variable};
use unknown_lp_surrogate::gp::{Fit, Scales};

use super::curve::{ONE_WAY, swept_values};
use super::formula::Formula;
use super::predict::{Tested, tested};
use super::scatter::stand_out;
use super::{Influence, influences};

/// The trials from which each variable is swept. More cost time.
const STARTS: usize = 16;
/// A variable is said to matter only if the fit predicts this share of the variance of trials that
/// were left out, and a sweep moves it by so many of its standard deviations. Less invents effects.
const PREDICTED: f64 = 0.2;
const SURE: f64 = 4.0;
/// A reading that is predicted this well is taken to have no scatter, unless the problem is noisy.
const WITHOUT_SCATTER: f64 = 0.999;

/// What has been learnt of one reading, or of the measured objective. All of it is an estimate.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Study {
    /// The reading's name.
    pub name: String,
    /// How many trials gave a value.
    pub values: usize,
    /// A simple formula, if one fits.
    pub formula: Option<Formula>,
    /// The part of each variable, in the problem's order, and whether raising it takes the reading
    /// up or down. There are none before the reading has varied.
    pub influences: Vec<Influence>,
    /// For each variable that is a choice: its index, and the reading's mean under each of its words.
    pub choices: Vec<(usize, Vec<f64>)>,
    /// The root mean square error on trials that were left out of the fit.
    pub error: Option<f64>,
    /// The share of those trials' variance that was predicted.
    pub explained: Option<f64>,
}

/// What has been learnt of each reading, and of the measured objective. It runs no trial.
pub fn study(transcript: &Transcript) -> Vec<Study> {
    let (problem, trials) = (transcript.problem(), transcript.trials());
    let scales = Scales::new(problem.variables());
    let starts: Vec<&[f64]> = trials
        .iter()
        .step_by(trials.len().div_ceil(STARTS).max(1))
        .map(|trial| trial.point())
        .collect();
    let of_reading = |(reading, tested): (usize, Option<Tested>)| {
        let data: Vec<(&[f64], f64)> = trials
            .iter()
            .filter_map(|trial| Some((trial.point(), trial.reading(reading).value()?)))
            .collect();
        let (name, values) = (problem.readings()[reading].clone(), data.len());
        let (formula, influences, choices, error, explained) = Default::default();
        let mut study = Study { name, values, formula, influences, choices, error, explained };
        if let Some(tested) = tested.filter(|_| data.iter().any(|(_, value)| *value != data[0].1)) {
            study.formula = Formula::simplest(&data, problem.variables());
            study.add_errors(&tested);
            study.add_sweeps(&tested.fit, &scales, &starts, problem.variables());
            if problem.is_noisy() || study.explained.is_none_or(|share| share < WITHOUT_SCATTER) {
                study.drop_what_scatter_explains(&tested.fit, &data, problem.variables());
            }
        }
        study
    };
    tested(transcript, &scales, None).into_iter().enumerate().map(of_reading).collect()
}

impl Study {
    fn add_errors(&mut self, Tested { misses, .. }: &Tested) {
        let mean = |of: &dyn Fn(f64, f64) -> f64| {
            misses.iter().map(|miss| of(miss.value, miss.error)).sum::<f64>() / misses.len() as f64
        };
        let (middle, square) = (mean(&|value, _| value), mean(&|_, error| error * error));
        self.error = Some(square.sqrt()).filter(|error| error.is_finite());
        self.explained = self
            .error
            .map(|_| (1.0 - square / mean(&|value, _| (value - middle).powi(2))).max(0.0));
    }

    fn drop_what_scatter_explains(
        &mut self,
        fit: &Fit,
        data: &[(&[f64], f64)],
        variables: &[Variable],
    ) {
        let levels = data.iter().map(|&(point, value)| (point, fit.level(value)));
        let levels: Vec<_> = levels.filter(|(_, level)| level.is_finite()).collect();
        for (influence, stands_out) in
            self.influences.iter_mut().zip(stand_out(&levels, variables, fit.scale()))
        {
            influence.way = influence.way.filter(|_| stands_out);
        }
    }

    fn add_sweeps(
        &mut self,
        fit: &Fit,
        scales: &Scales,
        starts: &[&[f64]],
        variables: &[Variable],
    ) {
        let (mut effects, is_predicted) =
            (Vec::new(), self.explained.is_some_and(|share| share >= PREDICTED));
        let latent = |start: &&[f64]| {
            (fit.belief(&scales.features(start), false).spread.powi(2) - fit.noise().powi(2))
                .max(0.0)
                .sqrt()
        };
        let doubt: f64 = starts.iter().map(latent).sum();
        for (k, variable) in variables.iter().enumerate() {
            let sweep = |start: &&[f64]| {
                let at = |value: f64| {
                    let mut point = start.to_vec();
                    point[k] = value;
                    fit.belief(&scales.features(&point), false).mean
                };
                swept_values(variable).into_iter().map(at).collect()
            };
            let sweeps: Vec<Vec<f64>> = starts.iter().map(sweep).collect();
            let (size, way) = effect(&sweeps, variable);
            effects.push((size, way.filter(|_| is_predicted && size > SURE * doubt)));
            if let Some(words) = variable.choices() {
                let mean = |word: usize| {
                    sweeps.iter().map(|sweep| fit.value(sweep[word])).sum::<f64>()
                        / sweeps.len() as f64
                };
                self.choices.push((k, (0..words.len()).map(mean).collect()));
            }
        }
        self.influences = influences(&effects);
    }
}

/// How much some sweeps of a variable move a reading, and which way.
fn effect(sweeps: &[Vec<f64>], variable: &Variable) -> (f64, Option<Hint>) {
    let changes = || sweeps.iter().flat_map(|sweep| sweep.windows(2).map(|pair| pair[1] - pair[0]));
    let [rise, fall] =
        [1.0, -1.0].map(|way| changes().map(|change| (way * change).max(0.0)).sum::<f64>());
    let width = |sweep: &Vec<f64>| {
        sweep.iter().copied().fold(f64::MIN, f64::max)
            - sweep.iter().copied().fold(f64::MAX, f64::min)
    };
    let way = match rise / (rise + fall) {
        _ if variable.choices().is_some() => Hint::Either,
        share if share >= ONE_WAY => Hint::Up,
        share if share <= 1.0 - ONE_WAY => Hint::Down,
        _ => Hint::Either,
    };
    (sweeps.iter().map(width).sum(), Some(way))
}
