//! What the answers have taught about each check. All of it is an estimate.

mod curve;
mod formula;
mod needed;
mod plane;
mod predict;
mod reading;
mod scatter;

use unknown_lp_geometry::{Halfspace, Solving};
use unknown_lp_model::{Domain, Hint, Transcript, Variable};
use unknown_lp_numbers::Random;
use unknown_lp_numbers::vector::largest;
use unknown_lp_surrogate::Models;

pub use self::formula::{Factor, Formula};
pub use self::predict::{Forecast, Prediction, predict};
pub use self::reading::{Study, study};
use crate::region::Region;

/// The settings, spread through the ranges, over which an estimate's sureness is averaged.
const SAMPLES: usize = 200;
/// A variable with less than this share of a check's variation is taken not to matter.
const NEGLIGIBLE: f64 = 0.03;

/// What has been learnt of one check.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Lesson {
    /// The check's name.
    pub name: String,
    /// How many trials are known to have passed it.
    pub passes: usize,
    /// How many are known to have failed it.
    pub failures: usize,
    /// There is none until it has been seen both to pass and to fail.
    pub estimate: Option<Estimate>,
}

/// Where a check is predicted to pass.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Estimate {
    /// The likeliest inequality, unless the check may be curved.
    pub inequality: Option<Inequality>,
    /// The share of the allowed settings whose answer it is expected to get right: from a half, for
    /// a guess, to one.
    pub sureness: f64,
    /// The part of each variable, in the problem's order.
    pub influences: Vec<Influence>,
}

/// A check that passes where `slopes · point + constant` is positive, in the user's units. The
/// variable that matters most has a slope of 1 or −1.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Inequality {
    /// One for each variable. Within known equalities, other slopes would say the same.
    pub slopes: Vec<f64>,
    /// The constant.
    pub constant: f64,
}

/// How one variable bears on a check.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Influence {
    /// Its share of the check's variation over the ranges.
    pub share: f64,
    /// Which way it helps. There is none if it seems not to matter, or the answers do not yet say.
    pub way: Option<Hint>,
}

/// What has been learnt of each check that is listed or has been named. It runs no trial.
/// [`study`] does the like for readings.
///
/// ```
/// use unknown_lp_model::{Answer, Domain, Hint, Problem, Transcript};
///
/// let problem = Problem::builder().variable("heat", 100.0, 250.0).build()?;
/// let mut transcript = Transcript::new(Domain::new(problem));
/// transcript.record(&[180.0], &Answer::Pass)?;
/// transcript.record(&[190.0], &Answer::fail(["burnt"]))?;
/// let burnt = unknown_lp_search::explain(&transcript).remove(0).estimate.unwrap();
/// assert!((180.0..190.0).contains(&burnt.inequality.unwrap().constant));
/// assert_eq!(burnt.influences[0].way, Some(Hint::Down));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn explain(transcript: &Transcript) -> Vec<Lesson> {
    let (domain, mut random) = (transcript.domain(), Random::new(0));
    let region = Region::allowed(domain, &Solving::default());
    let samples: Vec<Vec<f64>> = (0..SAMPLES).map(|_| anywhere(&region, &mut random)).collect();
    let Models { mut planes, curves, all_curved, .. } = Models::new(domain, &Solving::default());
    // Where every check is taken as linear, a curve is needed only for one that no plane explains.
    let mut curves = if transcript.problem().has_only_planes() { all_curved } else { curves };
    let planes = planes.updated(transcript);
    let mut lessons = Vec::new();
    for (check, name) in transcript.marks() {
        let answers =
            || transcript.trials().iter().filter_map(|trial| transcript.passes(trial, check));
        let [passes, failures] =
            [true, false].map(|way| answers().filter(|&passed| passed == way).count());
        let mut estimate = None;
        if passes > 0 && failures > 0 && domain.dimension() > 0 {
            let posterior = planes.iter().find(|posterior| posterior.check == check);
            estimate =
                posterior.and_then(|posterior| plane::estimate(posterior, transcript, &samples));
            if estimate.is_none() {
                estimate = curve::estimate(curves.updated(transcript), check, transcript, &samples);
            }
        }
        lessons.push(Lesson { name: name.into(), passes, failures, estimate });
    }
    lessons
}

/// A function that estimates the chance of a pass at each of some points, noise aside.
#[doc(hidden)]
pub fn predictor(transcript: &Transcript) -> impl Fn(&[Vec<f64>]) -> Vec<f64> + use<> {
    let mut model = Models::new(transcript.domain(), &Solving::default()).curves;
    model.updated(transcript);
    move |points| model.chances_of_passing(points.iter().map(Vec::as_slice))
}

fn anywhere(region: &Region, random: &mut Random) -> Vec<f64> {
    region.pull_inside(&random.in_cube(region.dimension(), 1.0)).0
}

impl Inequality {
    /// A half-space of positions, in the user's units.
    fn new(plane: &Halfspace, domain: &Domain) -> Option<Self> {
        let variables = domain.problem().variables();
        let effects = by_variable(domain.extend(plane).normal, variables);
        let slope = |(effect, variable): (&f64, &Variable)| {
            if variable.is_fixed() { 0.0 } else { effect / variable.half_range() }
        };
        let slopes: Vec<f64> = effects.iter().zip(variables).map(slope).collect();
        let at_middle: f64 =
            slopes.iter().zip(variables).map(|(slope, variable)| slope * variable.middle()).sum();
        let (strongest, _) = largest(effects.iter().map(|effect| effect.abs()))?;
        let scale = slopes[strongest].abs();
        let slopes = slopes.iter().map(|slope| slope / scale).collect();
        (scale > 0.0).then_some(Self { slopes, constant: (-plane.offset - at_middle) / scale })
    }
}

/// Numbers for the free variables, as one for each variable.
fn by_variable(numbers: Vec<f64>, variables: &[Variable]) -> Vec<f64> {
    let mut numbers = numbers.into_iter();
    variables
        .iter()
        .map(|variable| if variable.is_fixed() { 0.0 } else { numbers.next().unwrap_or(0.0) })
        .collect()
}

/// Influences, from how much each variable moves a check and which way it seems to help.
fn influences(effects: &[(f64, Option<Hint>)]) -> Vec<Influence> {
    let total = effects.iter().map(|(size, _)| size).sum::<f64>().max(f64::MIN_POSITIVE);
    let least = NEGLIGIBLE.min(0.3 / effects.len() as f64);
    let influence = |&(size, way): &(f64, Option<Hint>)| Influence {
        share: size / total,
        way: way.filter(|_| size / total >= least),
    };
    effects.iter().map(influence).collect()
}
