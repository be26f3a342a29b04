//! The posterior of one reading under one form.

use nalgebra::{Cholesky, DMatrix, DVector, Dyn};
use unknown_lp_model::Limit;
use unknown_lp_numbers::normal::{log_between, mills};
use unknown_lp_numbers::vector::{add_scaled, dot, scaled};

use super::covariance::{Blend, JITTER, Relevance};
use super::sample::Sample;
use super::warp::Warp;
use crate::gp::features::{Features, Scale, Scales};

/// A frame reaches this many times as far as the data do, on average. It is at most the ranges.
const REACH: f64 = 2.5;
const LEAST_REACH: f64 = 1e-6;
/// A fit is rugged if its short bends have this much variance, beside its plane.
const RUGGED: f64 = 0.05;

/// Features as a kernel sees them: from the datum that is nearest to the focus, and at the data's own size.
#[derive(Clone, Debug)]
pub(super) struct Frame {
    pub(super) scale: Scale,
    centre: Vec<f64>,
    zooms: Vec<f64>,
}

/// Values as a kernel sees them: warped, and then with a mean of zero and a spread of one.
#[derive(Clone, Copy, Debug)]
pub(super) struct Levels {
    warp: Warp,
    shift: f64,
    pub(super) spread: f64,
}

#[derive(Clone, Debug)]
pub(super) struct Form {
    pub(super) frame: Frame,
    pub(super) levels: Levels,
    pub(super) relevance: Relevance,
    pub(super) blend: Blend,
}

/// A reading as a Gaussian process. It predicts *levels*, which rise with the reading's values.
#[derive(Clone, Debug)]
pub struct Fit {
    pub(super) form: Form,
    /// A row for each datum.
    points: DMatrix<f64>,
    levels: DVector<f64>,
    factor: Cholesky<f64, Dyn>,
    weights: DVector<f64>,
    /// What the kernel's variances are multiplied by.
    size: f64,
    /// The trials whose values were left out as wild.
    pub(in crate::gp) wild: Vec<usize>,
}

/// The posterior of a level at one point.
#[derive(Clone, Debug)]
pub struct Belief {
    /// Its mean.
    pub mean: f64,
    /// The standard deviation of what a trial would give.
    pub spread: f64,
    /// The gradients of those two by the features, or nothing if they were not asked for.
    pub gradients: [Vec<f64>; 2],
}

impl Frame {
    pub(super) fn new(sample: &Sample, scales: &Scales, scale: Scale) -> Self {
        let centre = sample.data[sample.data.len() - 1].features.on(scale).to_vec();
        let numbers: Vec<bool> = scales.maps(scale).map(|(_, map)| !map.is_switch()).collect();
        let (mut sum, mut count) = (0.0, 0.0);
        for datum in &sample.data {
            let apart =
                datum.features.on(scale).iter().zip(&centre).zip(&numbers).filter(|(_, is)| **is);
            apart.for_each(|((x, centre), _)| {
                (sum, count) = (sum + (x - centre).powi(2), count + 1.0)
            });
        }
        let reach = REACH * f64::sqrt(sum / count);
        let zoom = if reach > LEAST_REACH { reach.min(1.0).recip() } else { 1.0 };
        Self {
            scale,
            centre,
            zooms: numbers.iter().map(|&is| if is { zoom } else { 1.0 }).collect(),
        }
    }

    fn place(&self, features: &Features) -> Vec<f64> {
        let each = features.on(self.scale).iter().zip(&self.centre).zip(&self.zooms);
        each.map(|((x, centre), zoom)| (x - centre) * zoom).collect()
    }

    pub(super) fn points(&self, sample: &Sample) -> DMatrix<f64> {
        let places = sample.data.iter().flat_map(|datum| self.place(datum.features));
        DMatrix::from_row_iterator(sample.data.len(), self.centre.len(), places)
    }
}

impl Levels {
    pub(super) fn new(warp: Warp, sample: &Sample) -> Self {
        let warped = DVector::from_iterator(
            sample.data.len(),
            sample.values().map(|value| warp.apply(value)),
        );
        let shift = warped[warped.len() - 1];
        // A reading that has never varied may still reach its limit somewhere.
        let gaps = sample.ends.iter().map(|&end| (warp.apply(end) - shift).abs());
        let sizes = [
            warped.add_scalar(-shift).variance().sqrt(),
            gaps.fold(f64::INFINITY, f64::min),
            shift.abs(),
        ];
        Self { warp, shift, spread: sizes.into_iter().find(|size| size.is_normal()).unwrap_or(1.0) }
    }

    fn of(&self, value: f64) -> f64 {
        (self.warp.apply(value) - self.shift) / self.spread
    }

    pub(super) fn of_each(&self, sample: &Sample) -> DVector<f64> {
        DVector::from_iterator(sample.data.len(), sample.values().map(|value| self.of(value)))
    }

    /// The log of the factor by which the density of a value exceeds that of its level.
    pub(super) fn log_stretch(&self, value: f64) -> f64 {
        self.warp.log_stretch(value) - self.spread.ln()
    }
}

impl Fit {
    pub(super) fn new(form: Form, sample: &Sample, size: f64) -> Option<Self> {
        let (points, levels) = (form.frame.points(sample), form.levels.of_each(sample));
        let factor = form.blend.factor(&form.relevance.table(&points))?;
        Some(Self {
            weights: factor.solve(&levels),
            form,
            points,
            levels,
            factor,
            size,
            wild: Vec::new(),
        })
    }

    /// The scale of the features that it reads.
    pub fn scale(&self) -> Scale {
        self.form.frame.scale
    }

    /// The level of a value. It is infinite for a value that the form takes to be impossible.
    pub fn level(&self, value: f64) -> f64 {
        self.form.levels.of(value)
    }

    /// The levels between which a limit passes.
    pub fn passing_levels(&self, limit: Option<&Limit>) -> [f64; 2] {
        let (min, max) = (limit.and_then(Limit::min), limit.and_then(Limit::max));
        let [low, high] = [(min, f64::NEG_INFINITY), (max, f64::INFINITY)]
            .map(|(end, open)| end.map_or(open, |end| self.level(end)));
        // A limit of one value must still have a chance.
        [low, high.max(low + JITTER)]
    }

    /// The value of a level.
    pub fn value(&self, level: f64) -> f64 {
        let Levels { warp, shift, spread } = self.form.levels;
        warp.undo(shift + spread * level)
    }

    /// The standard deviation of the levels of repeated trials.
    pub fn noise(&self) -> f64 {
        (self.size * self.form.blend.noise).sqrt()
    }

    /// Whether short bends or noise have much part in what it has seen.
    pub fn is_rugged(&self) -> bool {
        let Blend { rough, bends, noise, .. } = self.form.blend;
        rough + bends >= RUGGED || noise >= RUGGED / 10.0
    }

    /// What it predicts at a point.
    pub fn belief(&self, features: &Features, wants_gradients: bool) -> Belief {
        let Form { frame, relevance, blend, .. } = &self.form;
        let x = frame.place(features);
        let sums = relevance.sums(&x, &self.points, 0);
        let (covariances, rates) = blend.covariances(&sums);
        let mean = dot(&covariances, self.weights.as_slice());
        let mut solved = DVector::from_vec(covariances);
        self.factor.l_dirty().solve_lower_triangular_unchecked_mut(&mut solved);
        let (prior, mut by_variance) = relevance.variance(blend, &x);
        let spread = (self.size * ((prior - solved.norm_squared()).max(0.0) + blend.noise)).sqrt();
        if !wants_gradients {
            return Belief { mean, spread, gradients: Default::default() };
        }
        self.factor.l_dirty().tr_solve_lower_triangular_unchecked_mut(&mut solved);
        let gradient = |weights: &DVector<f64>| {
            relevance.gradient(blend, &x, &self.points, &sums, &rates, weights.as_slice())
        };
        add_scaled(&mut by_variance, -2.0, &gradient(&solved));
        let unzoomed = |rates: Vec<f64>| {
            rates.iter().zip(&frame.zooms).map(|(rate, zoom)| rate * zoom).collect()
        };
        let gradients = [gradient(&self.weights), scaled(&by_variance, self.size / (2.0 * spread))];
        Belief { mean, spread, gradients: gradients.map(unzoomed) }
    }

    /// Takes in one more level, with the form as it is.
    pub fn observe(&mut self, features: &Features, level: f64) {
        let Form { frame, relevance, blend, .. } = &self.form;
        let (x, count) = (frame.place(features), self.levels.len());
        let mut row = DVector::from_vec(blend.covariances(&relevance.sums(&x, &self.points, 0)).0);
        self.factor.l_dirty().solve_lower_triangular_unchecked_mut(&mut row);
        let left = (relevance.variance(blend, &x).0 - row.norm_squared()).max(JITTER) + blend.noise;
        let mut lower = self.factor.l_dirty().clone().resize(count + 1, count + 1, 0.0);
        lower.row_mut(count).tr_copy_from(&row.push(left.sqrt()));
        self.points.resize_vertically_mut(count + 1, 0.0);
        self.points.row_mut(count).copy_from_slice(&x);
        (self.factor, self.levels) = (Cholesky::pack_dirty(lower), self.levels.push(level));
        self.weights = self.factor.solve(&self.levels);
    }

    /// Takes in that the level at a point lies beyond a bound, as the level that is then expected.
    pub(super) fn observe_beyond(&mut self, features: &Features, bound: f64, way: f64) {
        let Belief { mean, spread, .. } = self.belief(features, false);
        let bound = self.level(bound);
        if bound.is_finite() {
            self.observe(features, mean + way * spread * mills(way * (mean - bound) / spread));
        }
    }

    /// How far each datum is from what the others predict, in standard deviations.
    pub(super) fn surprises(&self) -> Vec<f64> {
        let precisions = self.factor.inverse().diagonal();
        self.weights
            .iter()
            .zip(&precisions)
            .map(|(weight, precision)| weight.abs() / (self.size * precision).sqrt())
            .collect()
    }
}

impl Belief {
    /// The log of the chance that the level lies between two others.
    pub fn log_chance_between(&self, [low, high]: [f64; 2]) -> f64 {
        log_between((low - self.mean) / self.spread, (high - self.mean) / self.spread)
    }
}
