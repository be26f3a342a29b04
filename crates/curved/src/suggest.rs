//! Choosing a trial: the likeliest pass, under hypotheses and weights that are drawn afresh each time.

use std::borrow::Cow;

use unknown_lp_model::{OracleKind, Problem, Transcript, Trial};
use unknown_lp_numbers::vector::{distance, largest, scaled};
use unknown_lp_numbers::{Halfspace, Random};

use crate::features::Scale;
use crate::merit::{Check, Gain, Merit};
use crate::surface::Surface;
use crate::{Beliefs, fantasy};

/// Hypotheses that are drawn for each check. One follows a hunch; more hedge, and cost time.
const DRAWS: usize = 2;
/// A check that keeps failing counts for more, by up to this power of twice its streak.
const BOLDNESS: f64 = 1.2;
/// The range of powers of ten from which the barrier's weight is drawn. Without one, every trial
/// goes to a corner, where the doubt is greatest.
const WALLS: [f64; 2] = [-2.5, 0.0];
/// Its share of that once there is an objective to improve, whose best is often on a wall.
const WALLS_WHEN_IMPROVING: f64 = 0.01;
/// While a check has never passed, this share of the trials only fills space.
const EXPLORATION: f64 = 0.3;
/// Starting places: near so many of the best trials, near so many of the latest, and anywhere.
const STARTS: [usize; 3] = [5, 3, 8];
/// The best of them that are climbed.
const CLIMBS: usize = 2;
/// A trial may lose this much merit for the sake of shorter numbers.
const ROUNDING_LOSS: f64 = 0.02;

/// What a suggestion is asked for.
struct Request<'a> {
    transcript: &'a Transcript,
    open: &'a [&'a [f64]],
}

impl Beliefs {
    /// A point to try next, unless no new one can be found. Call [`update`](Self::update) first.
    ///
    /// It differs from the `open` trials, and from earlier ones unless the checker is noisy. With an
    /// objective, it aims to do better than the value `to_beat`.
    pub fn suggest(
        &self,
        transcript: &Transcript,
        open: &[&[f64]],
        to_beat: Option<f64>,
        random: &mut Random,
    ) -> Option<Vec<f64>> {
        let request = Request { transcript, open };
        let stubborn = self.most_stubborn(random);
        let merit = self.merit(&request, stubborn, to_beat, random);
        let peak = if self.trials.is_empty() && open.is_empty() {
            merit.climb(self.space.middle()).0
        } else if self.is_lost(stubborn, random) {
            return self.widest_gap(&request, random);
        } else {
            self.highest_peak(&merit, &request, random)?
        };
        self.settle(&peak, &merit, &request).or_else(|| self.widest_gap(&request, random))
    }

    fn most_stubborn(&self, random: &mut Random) -> Option<&Surface> {
        let streaks =
            self.surfaces.values().map(|surface| surface.streak + random.uniform(0.0, 1.0));
        self.surfaces.values().nth(largest(streaks)?.0)
    }

    /// Whether to fill space: a small round region can hide anywhere.
    fn is_lost(&self, stubborn: Option<&Surface>, random: &mut Random) -> bool {
        let Some(stubborn) = stubborn else { return false };
        let is_long = stubborn.streak > self.space.dimension() as f64 + 2.0;
        !stubborn.has_passed && is_long && random.chance(EXPLORATION)
    }

    fn merit<'a>(
        &'a self,
        request: &Request,
        stubborn: Option<&Surface>,
        to_beat: Option<f64>,
        random: &mut Random,
    ) -> Merit<'a> {
        let problem = request.transcript.problem();
        let streak = stubborn.map_or(0.0, |surface| surface.streak);
        let boldness = (2.0 * streak).max(1.0).powf(random.uniform(0.0, BOLDNESS));
        // Under `all`, a check that has never passed can be sought at the others' expense.
        let is_sought = stubborn.is_some_and(|surface| !surface.has_passed);
        let others = if is_sought && problem.oracle() == OracleKind::All {
            10f64.powf(random.uniform(-1.0, 0.0))
        } else {
            1.0
        };
        let mut checks = Vec::new();
        let power = random.uniform(0.0, 0.0);
        for (surface, chances) in self.weighed() {
            let is_stubborn = stubborn.is_some_and(|stubborn| std::ptr::eq(stubborn, surface));
            let drawn = surface.draw(&chances, DRAWS, random);
            let mixture = drawn.into_iter().map(|(share, drawn)| (share, Cow::Borrowed(drawn)));
            checks.push(Check {
                weight: if is_stubborn { boldness } else { others }
                    * (1.0 + surface.pressure).powf(power)
                    * (0.0 * random.normal()).exp(),
                mixture: mixture.collect(),
            });
        }
        fantasy::answer_open_trials(self, &mut checks, request.open, random);
        let gain = self.gain(problem, to_beat, random);
        let walls = 10f64.powf(random.uniform(WALLS[0], WALLS[1]));
        let walls = if gain.is_some() { WALLS_WHEN_IMPROVING * walls } else { walls };
        Merit { space: &self.space, scales: &self.scales, checks, gain, walls }
    }

    /// What to improve on: the best pass or, some of the time, the target.
    fn gain(
        &self,
        problem: &Problem,
        to_beat: Option<f64>,
        random: &mut Random,
    ) -> Option<Gain<'_>> {
        let target = problem.target().filter(|_| random.chance(0.3));
        let (value, sense) = (target.or(to_beat)?, problem.sense()?);
        let Some(objective) = problem.objective() else {
            return Some(Gain::Measured { fit: self.regression.fit()?, cost: -sense * value });
        };
        let sum = objective.sum();
        let better = Halfspace::new(sum.coefficients().to_vec(), -sum.constant()).to_f64();
        let factor = sense / objective.span(problem.variables());
        let better =
            Halfspace::new(scaled(&better.normal, factor), (better.offset + value) * factor);
        factor.is_finite().then_some(Gain::Linear(better))
    }

    fn highest_peak(
        &self,
        merit: &Merit,
        request: &Request,
        random: &mut Random,
    ) -> Option<Vec<f64>> {
        let starts = self.starts(request.transcript, random).into_iter();
        let mut starts: Vec<(f64, Vec<f64>)> =
            starts.map(|start| (merit.height(&start), start)).collect();
        starts.sort_by(|a, b| b.0.total_cmp(&a.0));
        let peaks = starts.iter().take(CLIMBS).map(|(_, start)| merit.climb(start));
        let (mut peak, mut height) = peaks.max_by(|a, b| a.1.total_cmp(&b.1))?;
        for &(variable, count) in self.space.choices() {
            let mut other = peak.clone();
            other[variable] =
                ((peak[variable] as usize + 1 + random.below(count - 1)) % count) as f64;
            let (other, higher) = merit.climb(&other);
            if higher > height {
                (peak, height) = (other, higher);
            }
        }
        Some(peak)
    }

    fn starts(&self, transcript: &Transcript, random: &mut Random) -> Vec<Vec<f64>> {
        let (problem, trials) = (transcript.problem(), transcript.trials());
        let mut best: Vec<&Trial> = trials.iter().rev().collect();
        best.sort_by_key(|trial| match (problem.oracle(), trial.failed()) {
            (OracleKind::First, [named]) => usize::MAX - named,
            (_, failed) => failed.len(),
        });
        let old = best.into_iter().take(STARTS[0]).chain(trials.iter().rev().take(STARTS[1]));
        let mut starts = Vec::new();
        for trial in old {
            for _ in 0..2 {
                let spread = 10f64.powf(random.uniform(-2.5, -0.3));
                starts.push(self.space.near(trial.point(), spread, random));
            }
        }
        let allowed = trials.first().map_or(self.space.middle(), Trial::point);
        starts.extend((0..STARTS[2]).map(|_| self.space.anywhere(1.0, allowed, random)));
        starts
    }

    /// The new allowed point near a peak: the best on the steps, and with short numbers.
    fn settle(&self, peak: &[f64], merit: &Merit, request: &Request) -> Option<Vec<f64>> {
        let domain = request.transcript.domain();
        let near = |peak: &[f64], share: f64| {
            domain.point_near(peak, &self.space.leeways(peak, share), |point| request.is_new(point))
        };
        let mut best = near(peak, 0.0)?;
        if domain.problem().has_steps() {
            let height = |point: &[f64]| {
                if request.is_new(point) { merit.height(point) } else { f64::NEG_INFINITY }
            };
            best = domain.climb_steps(best, height);
        }
        let least = merit.height(&best) - ROUNDING_LOSS;
        let mut shorter = (2..9).filter_map(|digits| near(&best, 0.1f64.powi(digits)));
        Some(shorter.find(|short| merit.height(short) >= least).unwrap_or(best))
    }

    /// The furthest from every trial of some random points, which keep off the edges.
    fn widest_gap(&self, request: &Request, random: &mut Random) -> Option<Vec<f64>> {
        const CANDIDATES: usize = 100;
        const REACH: f64 = 0.85;
        let allowed = request.transcript.trials().first().map_or(self.space.middle(), Trial::point);
        let open: Vec<_> = request.open.iter().map(|point| self.scales.features(point)).collect();
        let gap = |point: &Vec<f64>| {
            let here = self.scales.features(point);
            let others = self.trials.iter().chain(&open).map(|other| other.on(Scale::Declared));
            others.map(|other| distance(other, here.on(Scale::Declared))).fold(f64::MAX, f64::min)
        };
        let candidates: Vec<_> =
            (0..CANDIDATES).map(|_| self.space.anywhere(REACH, allowed, random)).collect();
        let widest = &candidates[largest(candidates.iter().map(gap))?.0];
        let leeways = self.space.leeways(widest, 1e-3);
        request.transcript.domain().point_near(widest, &leeways, |point| request.is_new(point))
    }
}

impl Request<'_> {
    fn is_new(&self, point: &[f64]) -> bool {
        let transcript = self.transcript;
        let may_repeat = transcript.problem().is_noisy()
            && !transcript.skipped().iter().any(|skipped| skipped == point);
        (may_repeat || !transcript.has_tried(point)) && !self.open.contains(&point)
    }
}
