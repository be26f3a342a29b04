//! Choosing a trial: the likeliest pass, under hypotheses and weights that are drawn afresh each time.

use std::borrow::Cow;

use unknown_lp_model::{OracleKind, Problem, Transcript};
use unknown_lp_numbers::vector::{distance, largest, scaled};
use unknown_lp_numbers::{Halfspace, Random};

use crate::classifier::Outlook;
use crate::escape::Cut;
use crate::features::{Features, Scale};
use crate::merit::{Check, Gain, Merit};
use crate::surface::Surface;
use crate::{Beliefs, fantasy, peak};

/// A check that keeps failing counts for more, by up to this power of its pressure. More makes
/// trials test the other checks' limits, and fail them more often.
const BOLDNESS: f64 = 1.4;
/// Each check gets the benefit of between so many standard deviations of doubt. With none, trials
/// keep so far inside the limits that they learn little.
const HOPE: [f64; 2] = [0.4, 1.1];
/// The powers of ten between which the barrier's weight is drawn. Without one, every trial goes to a
/// corner, where the doubt is greatest.
const WALLS: [f64; 2] = [-2.7, -0.4];
/// Its share of that once there is an objective to improve, whose best is often on a wall.
const WALLS_WHEN_IMPROVING: f64 = 0.01;
/// While a check has long failed and never passed, this share of the trials only fills space. That is
/// in two dimensions; in more it pays less, and the share falls with their number.
const EXPLORATION: f64 = 0.8;
/// Where the checker names one check, this share of the trials escapes from one that has never passed.
const ESCAPES: f64 = 0.5;
/// This share of the trials aims at the target at once, and not just past the best so far.
const AIM_AT_TARGET: f64 = 0.3;
/// A trial may lose this much merit for the sake of shorter numbers.
const ROUNDING_LOSS: f64 = 0.02;
/// Space is filled by the best of so many random points, within this many half-ranges of the
/// middle. A region that hides is seldom at the very edge.
const CANDIDATES: usize = 100;
const REACH: f64 = 0.8;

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
        let mut merit = self.merit(&request, to_beat, random);
        let peak = if self.trials.is_empty() && open.is_empty() {
            merit.climb(self.space.middle()).0
        } else if merit.is_level() || random.chance(self.share_of_exploration(transcript.problem()))
        {
            return self.widest_gap(&merit, &request, random);
        } else if let Some(peak) = self.escape(&mut merit, transcript.problem(), random) {
            peak
        } else {
            peak::highest(&mut merit, transcript, random)?
        };
        self.settle(&peak, &merit, &request).or_else(|| self.widest_gap(&merit, &request, random))
    }

    /// None, unless some check has failed for so long that only a small region can pass it.
    fn share_of_exploration(&self, problem: &Problem) -> f64 {
        let dimension = self.space.dimension();
        let is_lost = |surface: &Surface| !surface.has_passed && surface.failures() > dimension + 2;
        if !self.surfaces.values().any(is_lost) {
            return 0.0;
        }
        let share = EXPLORATION * 2.0 / dimension.max(2) as f64;
        // Escapes need their share too.
        if problem.oracle() == OracleKind::All { share } else { share / 2.0 }
    }

    fn merit<'a>(
        &'a self,
        request: &Request,
        to_beat: Option<f64>,
        random: &mut Random,
    ) -> Merit<'a> {
        let boldness = random.uniform(0.0, BOLDNESS);
        let mut checks = Vec::new();
        for (surface, chances) in self.weighed() {
            let (drawn, weight) =
                (surface.draw(&chances, random), (1.0 + surface.pressure).powf(boldness));
            checks.push(Check { weight, drawn, classifier: Cow::Borrowed(drawn) });
        }
        fantasy::answer_open_trials(self, &mut checks, request.open, random);
        let gain = self.gain(request.transcript.problem(), to_beat, random);
        let walls = 10f64.powf(random.uniform(WALLS[0], WALLS[1]));
        Merit {
            space: &self.space,
            scales: &self.scales,
            walls: if gain.is_some() { WALLS_WHEN_IMPROVING * walls } else { walls },
            checks,
            gain,
            cut: None,
            outlook: Outlook { hope: random.uniform(HOPE[0], HOPE[1]), is_skewed: true },
        }
    }

    /// What to improve on: the best pass or, some of the time, the target.
    fn gain(
        &self,
        problem: &Problem,
        to_beat: Option<f64>,
        random: &mut Random,
    ) -> Option<Gain<'_>> {
        let target = problem.target().filter(|_| random.chance(AIM_AT_TARGET));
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

    /// Some of the time, the peak of a merit in which a cut stands in for a check that never passed.
    fn escape(
        &self,
        merit: &mut Merit,
        problem: &Problem,
        random: &mut Random,
    ) -> Option<Vec<f64>> {
        if problem.oracle() == OracleKind::All || !random.chance(ESCAPES) {
            return None;
        }
        let (index, surface) =
            self.surfaces.values().enumerate().rfind(|(_, surface)| !surface.has_passed)?;
        let cut = Cut::drawn(merit.checks[index].drawn, surface.data(&self.trials), random)?;
        let start = &self.trials[cut.trial].point;
        merit.checks.remove(index);
        merit.checks.iter_mut().for_each(|check| check.weight = 1.0);
        merit.cut = Some(cut);
        Some(merit.climb(start).0)
    }

    /// The new allowed point near a peak: the best on the steps, and with short numbers.
    fn settle(&self, peak: &[f64], merit: &Merit, request: &Request) -> Option<Vec<f64>> {
        let domain = request.transcript.domain();
        let near = |peak: &[f64], share: f64| {
            domain.point_near(peak, &self.space.leeways(peak, share), |point| request.is_new(point))
        };
        let height = |point: &[f64]| {
            if request.is_new(point) { merit.height(point) } else { f64::NEG_INFINITY }
        };
        let best = domain.climb_steps(near(peak, 0.0)?, height);
        let least = merit.height(&best) - ROUNDING_LOSS;
        let mut shorter = (2..9).filter_map(|digits| near(&best, 0.1f64.powi(digits)));
        Some(shorter.find(|short| merit.height(short) >= least).unwrap_or(best))
    }

    /// The furthest from every trial of some random points. If the checker names one check, it must
    /// also be likely to get past those that could hide the rest.
    fn widest_gap(
        &self,
        merit: &Merit,
        request: &Request,
        random: &mut Random,
    ) -> Option<Vec<f64>> {
        let allowed = self.trials.first().map_or(self.space.middle(), |first| &first.point);
        let open: Vec<Features> =
            request.open.iter().map(|point| self.scales.features(point)).collect();
        let names_all = request.transcript.problem().oracle() == OracleKind::All;
        let checks = self.surfaces.values().zip(&merit.checks);
        let hiding: Vec<_> =
            checks.filter(|(surface, _)| surface.has_passed && !names_all).collect();
        let gap = |point: &Vec<f64>| {
            let here = self.scales.features(point);
            let others = self.trials.iter().chain(&open).map(|other| other.on(Scale::Declared));
            let gap = others
                .map(|other| distance(other, here.on(Scale::Declared)))
                .fold(f64::MAX, f64::min);
            gap * hiding.iter().map(|(_, check)| check.drawn.chance(&here)).product::<f64>()
        };
        let candidates: Vec<_> =
            (0..CANDIDATES).map(|_| self.space.anywhere(REACH, allowed, random)).collect();
        let widest = &candidates[largest(candidates.iter().map(gap))?.0];
        let leeways = self.space.leeways(widest, (1.0 - REACH) / CANDIDATES as f64);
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
