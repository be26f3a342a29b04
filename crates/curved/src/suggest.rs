//! Choosing a trial: the likeliest pass, under hypotheses and weights that are drawn afresh each time.

use std::borrow::Cow;

use unknown_lp_model::{Domain, Transcript};
use unknown_lp_numbers::vector::{distance, largest, scaled};
use unknown_lp_numbers::{Halfspace, Random};
use unknown_lp_surrogate::gp::{Approximation, Ensemble, Features, Model, Scale};

use crate::acquisition::{Acquisition, Check, Daring, Goal, LEAST_GAIN, Reading};
use crate::escape::Cut;
use crate::request::Request;
use crate::space::Space;
use crate::trade_off::{Aim, TradeOff};
use crate::{by_readings, fantasy, fitted, multistart};

/// A check that keeps failing counts for more, by up to this power of its recent failures. More makes
/// trials test the other checks' limits, and fail them more often.
const EMPHASIS: f64 = 1.4;
/// Each check is taken to be between so many standard deviations easier. With none, trials
/// keep so far inside the limits that they learn little.
const OPTIMISM: [f64; 2] = [0.4, 1.1];
/// The powers of ten between which the barrier's weight is drawn. Without one, every trial goes to a
/// corner, where the uncertainty is greatest.
const BARRIER: [f64; 2] = [-2.7, -0.4];
/// Its share of that once there is an objective to improve, whose best is often on a wall.
const BARRIER_WHEN_IMPROVING: f64 = 0.01;
/// While a check has long failed and never passed, this share of the trials only fills space. That is
/// in two dimensions; in more it pays less, and the share falls with their number.
const EXPLORATION: f64 = 0.8;
/// Where the checker names one check, this share of the trials escapes from one that has never passed.
const ESCAPES: f64 = 0.5;
/// A target is taken to be no more than so many spreads from the objective's values.
const FURTHEST_LEVEL: f64 = 10.0;
/// Among checks with no reading, this share of the trials aims at the target at once,
/// and not just past the best so far.
const AIM_AT_TARGET: f64 = 0.3;
/// A trial may lose this much of its acquisition value for the sake of shorter numbers.
const ROUNDING_LOSS: f64 = 0.02;
/// Space is filled by the best of so many random points, within this many half-ranges of the
/// middle. A region that hides is seldom at the very edge.
const CANDIDATES: usize = 100;
const REACH: f64 = 0.8;
/// Where there are readings, so many trials come before any fit, within this many half-ranges of the
/// middle. More would be wasted on a reading that depends on few variables.
const OPENING: usize = 3;
const OPENING_REACH: f64 = 0.45;
/// After a start, they are about this far from it along each variable. More would waste a good guess.
const AROUND_A_GUESS: f64 = 0.06;
/// Among limits, trials dare so much. With less they creep along the limits, and with more few pass.
const DARING: Daring = Daring { ease: 0.4, greed: 1.7 };
const NO_DARING: Daring = Daring { ease: 0.0, greed: 1.0 };
/// After so many misses in a row, daring fades to this, over about so many more.
const FREE_MISSES: usize = 2;
const TIMID: Daring = Daring { ease: -0.1, greed: 0.6 };
const FADING: f64 = 3.0;
/// Once the best pass has stood for so many trials, this share follows a rugged objective's trend.
const STALE_FOR_A_TREND: usize = 3;
const TRENDS: f64 = 0.5;
/// Where readings have limits, a gap is the widest of so many points at which their fits pass.
const PASSING_CANDIDATES: usize = 6;
const PASSING_REACH: f64 = 0.5;
/// When the best candidate is below this height, and the lead has stood for so many trials, this share
/// of the trials fills a gap instead. More finds other basins sooner, and polishes this one later.
const HOPELESS: f64 = -12.0;
const STALE: usize = 4;
const RESTARTS: f64 = 0.5;

/// [`Beliefs::suggest`](crate::Beliefs::suggest), for a model that has read the transcript.
#[doc(hidden)]
pub fn suggest(
    model: &Model,
    transcript: &Transcript,
    open: &[&[f64]],
    to_beat: Option<f64>,
    random: &mut Random,
) -> Option<Vec<f64>> {
    suggest_within(transcript.domain(), model, transcript, open, to_beat, random)
}

/// The same, in a part of the transcript's domain.
#[doc(hidden)]
pub fn suggest_within(
    domain: &Domain,
    model: &Model,
    transcript: &Transcript,
    open: &[&[f64]],
    to_beat: Option<f64>,
    random: &mut Random,
) -> Option<Vec<f64>> {
    let trade_off = TradeOff::drawn(transcript, random);
    let to_beat = trade_off.as_ref().map(|it| it.goal.value).or(to_beat);
    let request =
        Request { space: Space::new(domain), trade_off, ..Request::new(model, transcript, open) };
    let mut acquisition = request.acquisition(to_beat, random);
    let peak = if model.trials.is_empty() && open.is_empty() {
        acquisition.maximize(request.space.middle()).0
    } else if acquisition.is_level()
        || request.is_opening()
        || random.chance(request.share_of_exploration())
    {
        return request.widest_gap(&acquisition, random);
    } else if let Some(peak) = request.escape(&mut acquisition, random) {
        peak
    } else if request.has_readings(&acquisition) {
        match request.by_readings(&mut acquisition, random) {
            Some(peak) => peak,
            None => return request.widest_gap(&acquisition, random),
        }
    } else {
        multistart::highest(&mut acquisition, transcript, random)?
    };
    request.round(&peak, &acquisition).or_else(|| request.widest_gap(&acquisition, random))
}

/// An estimate of the most that one more trial can be expected to gain on an objective's value.
#[doc(hidden)]
pub fn expected_gain(model: &Model, transcript: &Transcript, best: f64) -> Option<f64> {
    let (request, random, problem) =
        (Request::new(model, transcript, &[]), &mut Random::new(0), transcript.problem());
    let mut acquisition = request.acquisition(Some(best), random);
    (acquisition.goal, acquisition.walls) = (request.goal(best), 0.0);
    acquisition.daring = NO_DARING;
    acquisition.checks.iter_mut().for_each(|check| check.weight = 1.0);
    let (point, _) = by_readings::best(&request, &mut acquisition, random)?;
    let height = acquisition.height(&point);
    let gain = match acquisition.goal? {
        Goal::Linear(_) => {
            LEAST_GAIN * height.exp() * problem.objective()?.span(problem.variables())
        }
        Goal::Measured { reading, sense, level } => {
            (acquisition.readings[reading].fit.value(level + sense * height.exp()) - best).abs()
        }
    };
    gain.is_finite().then_some(gain)
}

impl Request<'_> {
    /// Whether there are limits, and too few trials yet for their readings to show a slope.
    fn is_opening(&self) -> bool {
        let problem = self.transcript.problem();
        let is_by_value = !problem.ends().is_empty()
            || (!problem.measured_aims().is_empty() && self.model.ensembles().len() == 0);
        is_by_value && self.transcript.trials().len() < OPENING
    }

    /// Whether some reading bears on the choice of a trial.
    fn has_readings(&self, acquisition: &Acquisition) -> bool {
        let is_measured = matches!(acquisition.goal, Some(Goal::Measured { .. }));
        (is_measured && acquisition.must_improve)
            || acquisition.readings.iter().any(Reading::has_a_limit)
    }

    /// The best candidate, unless the fits see so little in it that a trial elsewhere would teach more.
    fn by_readings(&self, acquisition: &mut Acquisition, random: &mut Random) -> Option<Vec<f64>> {
        if acquisition.checks.is_empty() {
            acquisition.walls = 0.0;
        }
        if self.since_the_lead() >= STALE_FOR_A_TREND
            && random.chance(TRENDS)
            && let Some(peak) = by_readings::along_the_trend(self, acquisition)
        {
            return Some(peak);
        }
        let (peak, height) = by_readings::best(self, acquisition, random)?;
        let is_hopeless =
            height < HOPELESS && self.since_the_lead() >= STALE && random.chance(RESTARTS);
        (!is_hopeless).then_some(peak)
    }

    /// None, unless some check has failed for so long that only a small region can pass it.
    fn share_of_exploration(&self) -> f64 {
        let dimension = self.space.dimension();
        let is_lost =
            |ensemble: &Ensemble| !ensemble.has_passed && ensemble.failures() > dimension + 2;
        if !self.model.ensembles().any(is_lost) {
            return 0.0;
        }
        let share = EXPLORATION * 2.0 / dimension.max(2) as f64;
        // Escapes need their share too.
        if self.transcript.hides_checks() { share / 2.0 } else { share }
    }

    fn acquisition(&self, to_beat: Option<f64>, random: &mut Random) -> Acquisition<'_> {
        let emphasis = random.uniform(0.0, EMPHASIS);
        let mut checks = Vec::new();
        for (ensemble, chances) in self.model.weighed() {
            let (drawn, weight) =
                (ensemble.draw(&chances, random), (1.0 + ensemble.recent_failures).powf(emphasis));

            checks.push(Check {
                weight,
                has_passed: ensemble.has_passed,
                drawn,
                classifier: Cow::Borrowed(drawn),
            });
        }
        fantasy::answer_open_trials(self.model, &mut checks, self.open, random);
        let problem = self.transcript.problem();
        let is_by_signs = problem.ends().is_empty() && !checks.is_empty();
        let aim =
            problem.target().filter(|_| is_by_signs && random.chance(AIM_AT_TARGET)).or(to_beat);
        // Until there is a pass, the objective only guides the solutions of the fitted problem.
        let so_far = || self.model.lead(self.transcript)?.objective(problem);
        let goal = aim.or_else(so_far).and_then(|value| self.goal(value));
        let must_improve = aim.is_some() && goal.is_some();
        let walls = 10f64.powf(random.uniform(BARRIER[0], BARRIER[1]));
        let readings = self.model.readings().map(|(reading, fit, mut ends)| {
            for limit in
                self.trade_off.iter().flat_map(|it| &it.limits).filter(|it| it.reading == reading)
            {
                let level = fit.level(limit.value);
                ends = if limit.sense > 0.0 {
                    [ends[0].max(level), ends[1]]
                } else {
                    [ends[0], ends[1].min(level)]
                };
            }
            Reading { fit: Cow::Borrowed(fit), ends }
        });
        let mut acquisition = Acquisition {
            space: &self.space,
            scales: &self.model.scales,
            walls: if must_improve { BARRIER_WHEN_IMPROVING * walls } else { walls },
            checks,
            readings: readings.collect(),
            goal,
            must_improve,
            daring: self.daring(),
            cut: None,
            approximation: Approximation {
                optimism: random.uniform(OPTIMISM[0], OPTIMISM[1]),
                is_skewed: true,
            },
        };
        fantasy::read_open_trials(&mut acquisition, self.open, random);
        acquisition
    }

    /// Fits that keep missing are not to be trusted far, so daring turns into caution.
    fn daring(&self) -> Daring {
        if self.transcript.problem().ends().is_empty() {
            return NO_DARING;
        }
        let misses = self.misses_since_a_pass().filter(|_| !self.has_marks()).unwrap_or(0);
        let share = (-(misses.saturating_sub(FREE_MISSES) as f64) / FADING).exp();
        let between = |bold: f64, timid: f64| timid + share * (bold - timid);
        Daring { ease: between(DARING.ease, TIMID.ease), greed: between(DARING.greed, TIMID.greed) }
    }

    /// The objective, with a value to improve on, unless it is measured and has no fit yet.
    fn goal(&self, value: f64) -> Option<Goal> {
        let problem = self.transcript.problem();
        let Some(objective) = problem.objective() else {
            let own = || {
                Some(Aim {
                    reading: problem.reading(problem.measured()?)?,
                    sense: problem.sense()?,
                    value,
                })
            };
            let Aim { reading: wanted, sense, .. } =
                self.trade_off.as_ref().map(|it| it.goal).or_else(own)?;
            let mut fits = self.model.readings().enumerate();
            let (reading, (_, fit, _)) = fits.find(|(_, (index, ..))| *index == wanted)?;
            let level = fit.level(value).clamp(-FURTHEST_LEVEL, FURTHEST_LEVEL);
            return Some(Goal::Measured { reading, sense, level });
        };
        let sum = objective.sum();
        let better = Halfspace::new(sum.coefficients().to_vec(), -sum.constant()).to_f64();
        let factor = objective.sense() / objective.span(problem.variables());
        let better =
            Halfspace::new(scaled(&better.normal, factor), (better.offset + value) * factor);
        factor.is_finite().then_some(Goal::Linear(better))
    }

    /// Some of the time, the peak of an acquisition function in which a cut stands in for a check that never passed.
    fn escape(&self, acquisition: &mut Acquisition, random: &mut Random) -> Option<Vec<f64>> {
        if !self.transcript.hides_checks() || !random.chance(ESCAPES) {
            return None;
        }
        let (index, ensemble) =
            self.model.ensembles().enumerate().rfind(|(_, ensemble)| !ensemble.has_passed)?;
        let cut =
            Cut::drawn(acquisition.checks[index].drawn, ensemble.data(&self.model.trials), random)?;
        let start = &self.model.trials[cut.trial].point;
        acquisition.checks.remove(index);
        acquisition.checks.iter_mut().for_each(|check| check.weight = 1.0);
        acquisition.cut = Some(cut);
        Some(acquisition.maximize(start).0)
    }

    /// The new allowed point near a peak: the best on the steps, and with short numbers.
    fn round(&self, peak: &[f64], acquisition: &Acquisition) -> Option<Vec<f64>> {
        let domain = self.space.domain;
        let near = |peak: &[f64], share: f64| {
            domain.point_near(peak, &self.space.leeways(peak, share), |point| self.is_new(point))
        };
        let height = |point: &[f64]| {
            if self.is_new(point) { acquisition.height(point) } else { f64::NEG_INFINITY }
        };
        let best = domain.climb_steps(near(peak, 0.0)?, height);
        let least = acquisition.height(&best) - ROUNDING_LOSS;
        let mut shorter = (2..9).filter_map(|digits| near(&best, 0.1f64.powi(digits)));
        Some(shorter.find(|short| acquisition.height(short) >= least).unwrap_or(best))
    }

    /// The furthest from every trial of some random points. If the checker names one check, it must
    /// also be likely to get past those that could hide the rest.
    fn widest_gap(&self, acquisition: &Acquisition, random: &mut Random) -> Option<Vec<f64>> {
        let allowed = self.model.trials.first().map_or(self.space.middle(), |first| &first.point);
        let open: Vec<Features> =
            self.open.iter().map(|point| self.model.scales.features(point)).collect();
        let names_all = !self.transcript.hides_checks();
        let checks = self.model.ensembles().zip(&acquisition.checks);
        let hiding: Vec<_> =
            checks.filter(|(ensemble, _)| ensemble.has_passed && !names_all).collect();
        let gap = |point: &Vec<f64>| {
            let here = self.model.scales.features(point);
            let others =
                self.model.trials.iter().chain(&open).map(|other| other.on(Scale::Declared));
            let gap = others
                .map(|other| distance(other, here.on(Scale::Declared)))
                .fold(f64::MAX, f64::min);
            gap * hiding.iter().map(|(_, check)| check.drawn.chance(&here)).product::<f64>()
        };
        let guess = self.lead().filter(|_| !self.transcript.problem().starts().is_empty());
        let candidates: Vec<_> = if let Some(guess) = guess.filter(|_| self.is_opening()) {
            (0..OPENING).map(|_| self.space.near(guess.point(), AROUND_A_GUESS, random)).collect()
        } else if self.is_opening() {
            (0..CANDIDATES).map(|_| self.space.anywhere(OPENING_REACH, allowed, random)).collect()
        } else if acquisition.readings.iter().any(Reading::has_a_limit) {
            (0..PASSING_CANDIDATES)
                .map(|_| {
                    fitted::nearest_passing(
                        acquisition,
                        &self.space.anywhere(PASSING_REACH, allowed, random),
                    )
                })
                .collect()
        } else {
            (0..CANDIDATES).map(|_| self.space.anywhere(REACH, allowed, random)).collect()
        };
        let widest = &candidates[largest(candidates.iter().map(gap))?.0];
        let leeways = self.space.leeways(widest, (1.0 - REACH) / CANDIDATES as f64);
        self.space.domain.point_near(widest, &leeways, |point| self.is_new(point))
    }
}
