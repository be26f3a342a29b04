//! A point as a kernel sees it: a number from −1 to 1 for each variable, and a switch for each choice.

use unknown_lp_model::Variable;

use crate::hypothesis::Slopes;

/// Widths within this factor of each other count as alike.
const ALIKE: f64 = 1.5;
/// The least relevance that a narrow range leaves a variable, as a share of the widest's.
const LEAST_RELEVANCE: f64 = 1e-3;

/// Which variables are seen through their logarithms.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Scale {
    /// None, so that a linear check is a plane.
    Linear,
    /// Those that are declared `log`.
    Declared,
    /// All whose ranges are positive, so that a product of powers is a plane. Many limits in
    /// engineering are such products.
    Log,
}

/// A point, and its features on each scale.
#[derive(Clone, Debug)]
pub(crate) struct Features {
    pub(crate) point: Vec<f64>,
    by_scale: [Vec<f64>; 3],
}

/// The map from points to features.
#[derive(Clone, Debug)]
pub(crate) struct Scales {
    /// The variable behind each feature, and the map on each scale.
    columns: Vec<(usize, [Map; 3])>,
    pub(crate) variables: usize,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Map {
    Linear {
        middle: f64,
        half: f64,
    },
    Log {
        middle: f64,
        half: f64,
    },
    /// One if the variable has this choice, and otherwise zero.
    Switch(f64),
}

impl Scale {
    const EACH: [Self; 3] = [Self::Linear, Self::Declared, Self::Log];
}

impl Features {
    pub(crate) fn on(&self, scale: Scale) -> &[f64] {
        &self.by_scale[scale as usize]
    }
}

impl Map {
    pub(crate) fn of(variable: &Variable, scale: Scale) -> Self {
        let is_log = match scale {
            Scale::Linear => false,
            Scale::Declared => variable.is_log(),
            Scale::Log => variable.range()[0] > 0.0,
        };
        let [low, high] = variable.range().map(f64::ln);
        if is_log && high > low {
            Self::Log { middle: low.midpoint(high), half: (high - low) / 2.0 }
        } else {
            Self::Linear { middle: variable.middle(), half: variable.half_range() }
        }
    }

    pub(crate) fn feature(self, value: f64) -> f64 {
        match self {
            Self::Linear { middle, half } => (value - middle) / half,
            // An imported trial may lie anywhere, even below zero.
            Self::Log { middle, half } => ((value.max(0.0).ln() - middle) / half).max(-3.0),
            Self::Switch(choice) => f64::from(value == choice),
        }
    }

    pub(crate) fn value(self, feature: f64) -> f64 {
        match self {
            Self::Linear { middle, half } => middle + half * feature,
            Self::Log { middle, half } => (middle + half * feature).exp(),
            Self::Switch(choice) => choice,
        }
    }

    /// The feature's derivative by the value.
    pub(crate) fn rate(self, value: f64) -> f64 {
        match self {
            Self::Linear { half, .. } => half.recip(),
            Self::Log { half, .. } => (half * value.max(f64::MIN_POSITIVE)).recip(),
            Self::Switch(_) => 0.0,
        }
    }
}

impl Scales {
    pub(crate) fn new(variables: &[Variable]) -> Self {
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

    pub(crate) fn has_choices(&self) -> bool {
        self.columns.len() > self.variables
    }

    pub(crate) fn features(&self, point: &[f64]) -> Features {
        let on =
            |scale| self.maps(scale).map(|(variable, map)| map.feature(point[variable])).collect();
        Features { point: point.to_vec(), by_scale: Scale::EACH.map(on) }
    }

    /// A gradient by features, as one by the point's values.
    pub(crate) fn chain(&self, scale: Scale, point: &[f64], by_feature: &[f64]) -> Vec<f64> {
        let mut by_value = vec![0.0; point.len()];
        for ((variable, map), rate) in self.maps(scale).zip(by_feature) {
            by_value[variable] += rate * map.rate(point[variable]);
        }
        by_value
    }

    /// Each feature's variable and map.
    pub(crate) fn maps(&self, scale: Scale) -> impl Iterator<Item = (usize, Map)> {
        self.columns.iter().map(move |(variable, maps)| (*variable, maps[scale as usize]))
    }

    /// The first scale that gives the same features as this one.
    pub(crate) fn simplest_like(&self, scale: Scale) -> Scale {
        let alike = Scale::EACH.into_iter().find(|&other| self.maps(other).eq(self.maps(scale)));
        alike.unwrap_or(scale)
    }

    /// `Alike`, where other slopes would expect nearly the same.
    pub(crate) fn simplest_slopes_like(&self, scale: Scale, slopes: Slopes) -> Slopes {
        let differs = match slopes {
            Slopes::Alike | Slopes::Hinted => false,
            Slopes::ByUnit => self.widths(scale).iter().any(|width| width * ALIKE < 1.0),
            Slopes::Few => self.variables > 2,
        };
        if differs { slopes } else { Slopes::Alike }
    }

    /// Each feature's expected share of a function's variance.
    pub(crate) fn relevance(&self, scale: Scale, slopes: Slopes) -> Vec<f64> {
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
                Map::Linear { half, .. } => widest_linear = widest_linear.max(half),
                Map::Log { half, .. } => widest_log = widest_log.max(half),
                Map::Switch(_) => {}
            }
        }
        let width = |(_, map)| match map {
            Map::Linear { half, .. } => half / widest_linear,
            Map::Log { half, .. } => half / widest_log,
            Map::Switch(_) => 1.0,
        };
        self.maps(scale).map(width).collect()
    }
}
