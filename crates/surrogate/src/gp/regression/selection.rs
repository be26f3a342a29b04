//! The contest between a reading's forms.
//!
//! A form's score is how well it predicts each value from those before it. With even weights that is
//! the marginal likelihood of Rasmussen and Williams, chapter 5.

use nalgebra::{Cholesky, DMatrix, DVector, Dyn};

use super::covariance::{Blend, JITTER, Relevance, Table};
use super::fit::{Fit, Form, Frame, Levels};
use super::relevance::shares;
use super::sample::Sample;
use super::warp::Warp;
use crate::gp::features::{Scale, Scales, Slopes};

const FLAT: Blend =
    Blend { squares: 0.0, products: 0.0, bends: 0.0, rough: 0.0, length: 2.0, noise: JITTER };
const SQUARES: Blend = Blend { squares: 1.0, ..FLAT };
const CURVED: Blend = Blend { squares: 0.1, products: 0.03, ..FLAT };
const ROUGH: Blend = Blend { rough: 1.0, length: 1.5, ..FLAT };
/// The blends that every reading tries, from flat to rough, and then with noise.
const BLENDS: [Blend; 14] = [
    FLAT,
    SQUARES,
    Blend { products: 0.1, ..CURVED },
    Blend { squares: 0.01, products: 0.001, rough: 1e-4, ..FLAT },
    Blend { rough: 0.01, ..CURVED },
    Blend { bends: 1.0, ..CURVED },
    Blend { rough: 1.0, length: 3.0, ..CURVED },
    ROUGH,
    Blend { length: 0.6, ..ROUGH },
    Blend { noise: 1e-6, ..FLAT },
    Blend { noise: 1e-3, ..FLAT },
    Blend { noise: 1e-2, ..SQUARES },
    Blend { rough: 0.1, noise: 1e-3, ..CURVED },
    Blend { noise: 0.05, ..ROUGH },
];
/// A broad trend takes whatever is not a bowl for noise.
const TREND: Blend = Blend { noise: 0.03, ..SQUARES };
/// For a reading that has never varied. Far from the trials, its limit is about two deviations away.
const UNVARIED: Blend = Blend { rough: 10.0, length: 0.6, ..FLAT };
const UNVARIED_SIZE: f64 = 0.03;
/// The multiplications that one turn may spend on factors which readings do not share. More finds
/// better forms, and takes longer.
const WORK: usize = 80_000_000;
/// The fewest and the most such factors for one reading.
const FACTORS: [usize; 2] = [2, 70];
/// What a form is charged: for noise that the problem does not declare, or the lack of noise that it
/// does; for each feature that it picks; and for each change to a blend. Less lets few values fool it.
const AGAINST_NOISE: f64 = 4.0;
const FOR_EACH_FEATURE: f64 = 1.3;
const FOR_EACH_CHANGE: f64 = 0.5;
/// A blend is changed only with so many values more than there are features.
const SPARE_TO_REFINE: usize = 4;
/// A form that predicts levels to within this is exact, and ends the contest.
const EXACT: f64 = 1e-8;

/// How many more factors a reading may have of its own.
#[derive(Clone, Copy)]
pub(super) struct Effort(pub(super) usize);

/// What the readings of the same trials share.
pub(super) struct Contest {
    views: Vec<View>,
}

/// The trials on one scale, and the factor of each blend when every variable counts alike.
struct View {
    frame: Frame,
    points: DMatrix<f64>,
    even: Relevance,
    factors: Vec<(Blend, Cholesky<f64, Dyn>)>,
}

/// A reading's levels under one warp.
struct Warped {
    levels: Levels,
    each: DVector<f64>,
    /// The part of the score that no kernel changes.
    base: f64,
}

#[derive(Clone)]
struct Entrant<'a> {
    view: &'a View,
    warped: &'a Warped,
    relevance: Relevance,
    /// What choosing that relevance from the data is charged.
    charge: f64,
    blend: Blend,
    score: f64,
    size: f64,
}

impl Effort {
    pub(super) fn for_one_of(readings: usize, data: usize) -> Self {
        let each = data * data * (data / 6 + 40);
        Self((WORK / (readings * each)).clamp(FACTORS[0], FACTORS[1]))
    }

    fn spend(&mut self) -> Option<()> {
        self.0 = self.0.checked_sub(1)?;
        Some(())
    }
}

impl Contest {
    pub(super) fn new(sample: &Sample, scales: &Scales) -> Self {
        let view = |scale: Scale| {
            let frame = Frame::new(sample, scales, scale);
            let (points, even) = (
                frame.points(sample),
                Relevance::of_slopes(&scales.relevance(scale, Slopes::Alike)),
            );
            let table = even.table(&points);
            let factors = BLENDS.iter().filter_map(|blend| Some((*blend, blend.factor(&table)?)));
            View { factors: factors.collect(), frame, points, even }
        };
        let distinct =
            Scale::EACH.into_iter().filter(|&scale| scales.simplest_like(scale) == scale);
        Self { views: distinct.map(view).collect() }
    }

    /// The best form's fit, and its score for each unit of weight.
    pub(super) fn best(&self, sample: &Sample, mut effort: Effort) -> Option<(Fit, f64)> {
        let warps: Vec<Warped> = Warp::candidates(sample)
            .into_iter()
            .map(|(warp, odds)| Warped::new(warp, odds, sample))
            .collect();
        if sample.values().all(|value| value == sample.data[0].value) {
            return self.plateau(&warps[0], sample);
        }
        let pairs =
            self.views.iter().flat_map(|view| warps.iter().map(move |warped| (view, warped)));
        let mut entrants: Vec<Entrant> =
            pairs.filter_map(|(view, warped)| view.best_even(warped, sample)).collect();
        entrants.sort_by(|a, b| b.score.total_cmp(&a.score));
        let mut best = entrants.first()?.clone();
        if best.size > EXACT || best.blend != FLAT {
            let mut half = Effort(effort.0.div_ceil(2).max(FACTORS[0]));
            effort.0 = effort.0.saturating_sub(half.0);
            entrants
                .iter()
                .try_for_each(|entrant| entrant.try_sparse(&mut best, sample, &mut half));
            effort.0 += half.0;
            best.refine(sample, &mut effort);
        }
        let Entrant { view, warped, relevance, blend, score, size, .. } = best;
        let form = Form { frame: view.frame.clone(), levels: warped.levels, relevance, blend };
        Some((Fit::new(form, sample, size)?, score / sample.weights.iter().sum::<f64>()))
    }

    /// A reading that has never varied may do anything away from the trials.
    fn plateau(&self, warped: &Warped, sample: &Sample) -> Option<(Fit, f64)> {
        let View { frame, even, .. } = self.views.last()?;

        let form = Form {
            frame: frame.clone(),
            levels: warped.levels,
            relevance: even.clone(),
            blend: UNVARIED,
        };
        Some((Fit::new(form, sample, UNVARIED_SIZE)?, f64::INFINITY))
    }
}

/// A bowl through the values. Only its mean is of use, so it is given next to no spread.
pub(super) fn trend(sample: &Sample, scales: &Scales) -> Option<Fit> {
    let scale = scales.simplest_like(Scale::Declared);
    let form = Form {
        frame: Frame::new(sample, scales, scale),
        levels: Levels::new(Warp::None, sample),
        relevance: Relevance::of_slopes(&scales.relevance(scale, Slopes::Alike)),
        blend: TREND,
    };
    Fit::new(form, sample, EXACT)
}

impl Warped {
    fn new(warp: Warp, odds: f64, sample: &Sample) -> Self {
        let levels = Levels::new(warp, sample);
        let stretches = sample
            .values()
            .zip(&sample.weights)
            .map(|(value, weight)| weight * levels.log_stretch(value));
        Self { levels, each: levels.of_each(sample), base: stretches.sum::<f64>() - odds }
    }

    /// The score under a kernel, and the size that gives it.
    fn score(&self, blend: &Blend, factor: &Cholesky<f64, Dyn>, sample: &Sample) -> (f64, f64) {
        let mut errors = self.each.clone();
        factor.l_dirty().solve_lower_triangular_unchecked_mut(&mut errors);
        let (mut squares, mut log_spreads, mut total) = (0.0, 0.0, 0.0);
        for (index, weight) in sample.weights.iter().enumerate() {
            squares += weight * errors[index].powi(2);
            log_spreads += weight * factor.l_dirty()[(index, index)].ln();
            total += weight;
        }
        let size = f64::max(squares / total, f64::EPSILON);
        let is_noisy = blend.noise > JITTER;
        let odds = if is_noisy == sample.is_noisy { 0.0 } else { AGAINST_NOISE };
        let score = self.base - log_spreads - total / 2.0 * size.ln() - odds;
        (if score.is_nan() { f64::NEG_INFINITY } else { score }, size)
    }
}

impl View {
    fn best_even<'a>(&'a self, warped: &'a Warped, sample: &Sample) -> Option<Entrant<'a>> {
        let scored = self
            .factors
            .iter()
            .map(|(blend, factor)| (*blend, warped.score(blend, factor, sample)));
        let (blend, (score, size)) = scored.max_by(|a, b| a.1.0.total_cmp(&b.1.0))?;
        Some(Entrant {
            view: self,
            warped,
            relevance: self.even.clone(),
            charge: 0.0,
            blend,
            score,
            size,
        })
    }
}

impl Entrant<'_> {
    /// Tries its scale and warp with only the slopes, or the slopes and squares, that seem to matter.
    fn try_sparse(&self, best: &mut Self, sample: &Sample, effort: &mut Effort) -> Option<()> {
        let (points, features) = (&self.view.points, self.view.points.ncols());
        let with_squares = || {
            DMatrix::from_fn(points.nrows(), 2 * features, |row, k| {
                points[(row, k % features)].powi(1 + (k / features) as i32)
            })
        };
        for simplest in [FLAT, SQUARES] {
            if effort.0 == 0 {
                return None;
            }
            let columns = if simplest == FLAT { points.clone() } else { with_squares() };
            let Some(shares) = shares(&columns, &self.warped.each) else { continue };
            let relevance = Relevance::of_slopes_and_squares(
                &shares[..features],
                &shares[shares.len() - features..],
            );
            let used = shares.iter().filter(|&&share| share > 0.0).count() as f64;
            let mean_weight = sample.weights.iter().sum::<f64>() / sample.data.len() as f64;
            let charge = mean_weight * FOR_EACH_FEATURE * (used + 1.0);
            let (table, sparse) =
                (relevance.table(points), Self { relevance, charge, ..self.clone() });
            let own = (self.blend != simplest).then_some(self.blend);
            for blend in own.into_iter().chain([simplest]) {
                sparse.challenge(best, blend, &table, sample, effort)?;
            }
        }
        Some(())
    }

    /// Tries the other blends with its relevance, and then more or less of each part.
    fn refine(&mut self, sample: &Sample, effort: &mut Effort) -> Option<()> {
        if effort.0 == 0 || self.size <= EXACT {
            return None;
        }
        let table = self.relevance.table(&self.view.points);
        // With an even relevance, which is not charged for, every blend has had its turn.
        let untried = if self.charge > 0.0 { &BLENDS[..] } else { &[] };
        for blend in untried.iter().copied() {
            self.clone().challenge(self, blend, &table, sample, effort)?;
        }
        if sample.data.len() < self.view.points.ncols() + SPARE_TO_REFINE {
            return None;
        }
        loop {
            let score = self.score;
            for change in 0..CHANGES {
                let blend = changed(self.blend, change);
                let charged = Self { charge: self.charge + FOR_EACH_CHANGE, ..self.clone() };
                charged.challenge(self, blend, &table, sample, effort)?;
            }
            if self.score == score {
                return Some(());
            }
        }
    }

    /// Takes the place of the best if a blend scores higher. It gives nothing once the effort is spent.
    fn challenge(
        &self,
        best: &mut Self,
        blend: Blend,
        table: &Table,
        sample: &Sample,
        effort: &mut Effort,
    ) -> Option<()> {
        effort.spend()?;
        if let Some(factor) = blend.factor(table) {
            let (score, size) = self.warped.score(&blend, &factor, sample);
            if score - self.charge > best.score {
                *best = Self { blend, score: score - self.charge, size, ..self.clone() };
            }
        }
        Some(())
    }
}

/// More or less of each of a blend's six numbers.
const CHANGES: usize = 12;

/// A blend with more or less of one part. A part that it lacks comes in small.
fn changed(mut blend: Blend, change: usize) -> Blend {
    let Blend { squares, products, bends, rough, length, noise } = &mut blend;
    let is_more = change % 2 == 1;
    match [rough, products, squares, bends].into_iter().nth(change / 2) {
        Some(part) if is_more => *part = (*part * 10.0).max(1e-3),
        Some(part) => *part /= 20.0,
        None if change < CHANGES - 2 => *length *= if is_more { 2.0 } else { 0.5 },
        None if is_more => *noise = (*noise * 10.0).max(1e-7),
        None => *noise = (*noise / 20.0).max(JITTER),
    }
    blend
}
