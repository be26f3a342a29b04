//! A point as a kernel sees it: a number from −1 to 1 for each variable, and a switch for each choice.

use unknown_lp_model::Variable;

/// Widths within this factor of each other count as alike.
const ALIKE: f64 = 1.5;
/// The least relevance that a narrow range leaves a variable, as a share of the widest's.
const LEAST_RELEVANCE: f64 = 1e-3;

/// Which variables are seen through their logarithms.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Scale {
    /// None, so that a linear check is a plane.
    Linear,
    /// Those that are declared `log`.
    Declared,
    /// All whose ranges are positive, so that a product of powers is a plane. Many limits in
    /// engineering are such products.
    Log,
}

/// What is expected of the slopes.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Slopes {
    /// Every variable matters about as much over its range.
    Alike,
    /// Every variable matters about as much for each of its units, so wide ranges matter more.
    ByUnit,
    /// Few variables matter.
    Few,
    /// The user has said which variables matter, and which way.
    Hinted,
}

/// A point, and its features on each scale.
#[derive(Clone, Debug)]
pub struct Features {
    /// The point, in the user's units.
    pub point: Vec<f64>,
    by_scale: [Vec<f64>; 3],
}

/// The map from points to features.
#[derive(Clone, Debug)]
pub struct Scales {
    /// The variable behind each feature, and the map on each scale.
    columns: Vec<(usize, [Map; 3])>,
    pub(super) variables: usize,
}

/// How one variable becomes one feature.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Map {
    /// The range becomes `[-1, 1]`.
    Linear(Span),
    /// The range of the logarithm does.
    Log(Span),
    /// One if the variable has this choice, and otherwise zero.
    Switch(f64),
}

/// An interval, by its middle and half its width.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Span {
    middle: f64,
    half: f64,
}

impl Scale {
    pub(super) const EACH: [Self; 3] = [Self::Linear, Self::Declared, Self::Log];
}

impl Features {
    /// The features on one scale.
    pub fn on(&self, scale: Scale) -> &[f64] {
        &self.by_scale[scale as usize]
    }
}

impl Map {
    /// The map of a numeric variable on a scale.
    pub fn of(variable: &Variable, scale: Scale) -> Self {
        let is_log = match scale {
            Scale::Linear => false,
            Scale::Declared => variable.is_log(),
            Scale::Log => variable.range()[0] > 0.0,
        };
        let [low, high] = variable.range().map(f64::ln);
        if is_log && high > low {
            Self::Log(Span { middle: low.midpoint(high), half: (high - low) / 2.0 })
        } else {
            Self::Linear(Span { middle: variable.middle(), half: variable.half_range() })
        }
    }

    pub(super) fn is_switch(self) -> bool {
        matches!(self, Self::Switch(_))
    }

    /// The feature of a value.
    pub fn feature(self, value: f64) -> f64 {
        match self {
            Self::Linear(Span { middle, half }) => (value - middle) / half,
            // An imported trial may lie anywhere, even below zero.
            Self::Log(Span { middle, half }) => ((value.max(0.0).ln() - middle) / half).max(-3.0),
            Self::Switch(choice) => f64::from(value == choice),
        }
    }

    /// The value of a feature.
    pub fn value(self, feature: f64) -> f64 {
        match self {
            Self::Linear(Span { middle, half }) => middle + half * feature,
            Self::Log(Span { middle, half }) => (middle + half * feature).exp(),
            Self::Switch(choice) => choice,
        }
    }

    /// The feature's derivative by the value.
    pub fn rate(self, value: f64) -> f64 {
        match self {
            Self::Linear(Span { half, .. }) => half.recip(),
            Self::Log(Span { half, .. }) => (half * value.max(f64::MIN_POSITIVE)).recip(),
            Self::Switch(_) => 0.0,
        }
    }
}

impl Scales {
    /// The map for some variables.
    pub fn new(variables: &[Variable]) -> Self {
        let mut columns = Vec::new();
        let free = || variables.iter().enumerate().filter(|(_, variable)| !variable.is_fixed());
        for (index, variable) in free() {
            match variable.choices() {
                Some(choices) => {
                    columns.extend((0..choices.len()).map(|k| (index, [Map::Switch(k as f64); 3])))
                }
                None => columns.push((index, Scale::EACH.map(|scale| Map::of(variable, scale)))),
            }
        }
        Self { columns, variables: free().count() }
    }

    pub(super) fn has_choices(&self) -> bool {
        self.columns.len() > self.variables
    }

    /// A point on every scale.
    pub fn features(&self, point: &[f64]) -> Features {
        let on =
            |scale| self.maps(scale).map(|(variable, map)| map.feature(point[variable])).collect();
        Features { point: point.to_vec(), by_scale: Scale::EACH.map(on) }
    }

    /// A gradient by features, as one by the point's values.
    pub fn chain(&self, scale: Scale, point: &[f64], by_feature: &[f64]) -> Vec<f64> {
        let mut by_value = vec![0.0; point.len()];
        for ((variable, map), rate) in self.maps(scale).zip(by_feature) {
            by_value[variable] += rate * map.rate(point[variable]);
        }
        by_value
    }

    /// Each feature's variable and map.
    pub(super) fn maps(&self, scale: Scale) -> impl Iterator<Item = (usize, Map)> {
        self.columns.iter().map(move |(variable, maps)| (*variable, maps[scale as usize]))
    }

    /// The first scale that gives the same features as this one.
    pub(super) fn simplest_like(&self, scale: Scale) -> Scale {
        let alike = Scale::EACH.into_iter().find(|&other| self.maps(other).eq(self.maps(scale)));
        alike.unwrap_or(scale)
    }

    /// `Alike`, where other slopes would expect nearly the same.
    pub(super) fn simplest_slopes_like(&self, scale: Scale, slopes: Slopes) -> Slopes {
        let differs = match slopes {
            Slopes::Alike | Slopes::Hinted => false,
            Slopes::ByUnit => self.widths(scale).iter().any(|width| width * ALIKE < 1.0),
            Slopes::Few => self.variables > 2,
        };
        if differs { slopes } else { Slopes::Alike }
    }

    /// Each feature's expected share of a function's variance.
    pub(super) fn relevance(&self, scale: Scale, slopes: Slopes) -> Vec<f64> {
        if slopes != Slopes::ByUnit {
            return vec![(self.variables as f64).recip(); self.columns.len()];
        }
        let squares = self.widths(scale).into_iter().map(|width| width * width + LEAST_RELEVANCE);
        let total: f64 = squares.clone().sum();
        squares.map(|square| square / total).collect()
    }

    /// Each feature's range as a share of the widest of its kind.
    fn widths(&self, scale: Scale) -> Vec<f64> {
        let (mut widest_linear, mut widest_log) = (0.0f64, 0.0f64);
        for (_, map) in self.maps(scale) {
            match map {
                Map::Linear(Span { half, .. }) => widest_linear = widest_linear.max(half),
                Map::Log(Span { half, .. }) => widest_log = widest_log.max(half),
                Map::Switch(_) => {}
            }
        }
        let width = |(_, map)| match map {
            Map::Linear(Span { half, .. }) => half / widest_linear,
            Map::Log(Span { half, .. }) => half / widest_log,
            Map::Switch(_) => 1.0,
        };
        self.maps(scale).map(width).collect()
    }
}
