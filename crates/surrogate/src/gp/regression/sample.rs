//! The values of one reading that are fitted, in the order in which they are predicted.

use unknown_lp_model::Evidence;
use unknown_lp_numbers::vector::distance;

use crate::gp::features::{Features, Scale, Scales};

/// The most values in a fit, which costs their cube: a first number, and a second for each variable.
/// The lesser of these two counts.
const MOST: [[f64; 2]; 2] = [[30.0, 4.0], [60.0, 1.3]];
/// One in so many of them is among the latest, wherever those are, so that a failed idea is not had again.
const LATEST_SHARE: usize = 4;
/// A value's weight is this power of its place in the order. More heeds the far values less.
const SLANT: f64 = 0.8;
/// The same extreme value so many times is taken for a plateau, where the reading is cut off.
const PLATEAU: usize = 3;

#[derive(Clone, Copy)]
pub(super) struct Datum<'a> {
    trial: usize,
    pub(super) features: &'a Features,
    pub(super) value: f64,
    /// 1 if the true value lies above this one, −1 if below, and otherwise zero.
    pub(super) beyond: f64,
}

#[derive(Clone)]
pub(super) struct Sample<'a> {
    /// The furthest from the focus first.
    pub(super) data: Vec<Datum<'a>>,
    /// How much the prediction of each counts. The first has nothing to go on.
    pub(super) weights: Vec<f64>,
    /// The ends of the reading's limit.
    pub(super) ends: Vec<f64>,
    pub(super) is_noisy: bool,
}

impl<'a> Datum<'a> {
    pub(super) fn new(trial: usize, features: &'a Features, evidence: Evidence) -> Option<Self> {
        let beyond = match evidence {
            Evidence::Above(_) => 1.0,
            Evidence::Below(_) => -1.0,
            _ => 0.0,
        };
        Some(Self { trial, features, value: evidence.number()?, beyond })
    }
}

impl<'a> Sample<'a> {
    pub(super) fn new(
        mut data: Vec<Datum<'a>>,
        ends: Vec<f64>,
        focus: Option<&Features>,
        scales: &Scales,
        is_noisy: bool,
    ) -> Option<Self> {
        let counts = MOST.map(|[least, each]| (least + each * scales.variables as f64) as usize);
        let most = counts[0].min(counts[1])
            * if scales.has_choices() || is_noisy || focus.is_none() { 2 } else { 1 };
        let apart = |datum: &Datum, from: &Features| {
            distance(datum.features.on(Scale::Declared), from.on(Scale::Declared))
        };
        if let Some(focus) = focus {
            let mut latest = data.split_off(data.len().saturating_sub(most / LATEST_SHARE));
            data.sort_by_cached_key(|datum| apart(datum, focus).to_bits());
            data.truncate(most - latest.len());
            data.append(&mut latest);
            data.sort_by_cached_key(|datum| std::cmp::Reverse(apart(datum, focus).to_bits()));
        } else {
            data = data.iter().copied().step_by(data.len().div_ceil(most).max(1)).collect();
        }
        mark_plateaus(&mut data);
        let slant = if focus.is_some() { SLANT } else { 0.0 };
        let weight =
            |k: usize| if k == 0 { 0.0 } else { (k as f64 / (data.len() - 1) as f64).powf(slant) };
        let weights = (0..data.len()).map(weight).collect();
        (!data.is_empty()).then_some(Self { data, weights, ends, is_noisy })
    }

    pub(super) fn trials(&self) -> Vec<usize> {
        self.data.iter().map(|datum| datum.trial).collect()
    }

    pub(super) fn values(&self) -> impl Iterator<Item = f64> + Clone {
        self.data.iter().map(|datum| datum.value)
    }

    /// The same data, scored as if some were not there.
    pub(super) fn not_scoring(&self, indices: &[usize]) -> Self {
        let mut sample = self.clone();
        let first = (0..self.data.len()).find(|index| !indices.contains(index));
        indices.iter().copied().chain(first).for_each(|index| sample.weights[index] = 0.0);
        sample
    }

    /// The same without the data that are not wanted.
    pub(super) fn keeping(&self, is_wanted: impl Fn(usize, &Datum) -> bool) -> Self {
        let both = self.data.iter().zip(&self.weights).enumerate();
        let kept = both.filter(|(index, (datum, _))| is_wanted(*index, datum));
        let (data, mut weights): (_, Vec<f64>) =
            kept.map(|(_, (datum, weight))| (*datum, *weight)).unzip();
        weights.iter_mut().take(1).for_each(|first| *first = 0.0);
        Self { data, weights, ..self.clone() }
    }
}

/// A value that stops at a floor or a ceiling says only that a smooth function lies beyond it.
fn mark_plateaus(data: &mut [Datum]) {
    for way in [-1.0, 1.0] {
        let extreme = data.iter().map(|datum| way * datum.value).fold(f64::MIN, f64::max);
        let is_on_it = |datum: &Datum| way * datum.value == extreme;
        let on_it = data.iter().filter(|datum| is_on_it(datum)).count();
        if on_it >= PLATEAU && on_it < data.len() {
            data.iter_mut().filter(|datum| is_on_it(datum)).for_each(|datum| datum.beyond = way);
        }
    }
}
