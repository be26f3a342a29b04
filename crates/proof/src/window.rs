//! A box around a setting.

use unknown_lp_model::{Drift, Problem};

/// A setting, and how far each variable may drift from it, all at the same time.
///
/// It is only a shape. What [`Proved::window`](crate::Proved::window) gives is known to pass.
#[derive(Clone, Debug, PartialEq)]
pub struct Window {
    point: Vec<f64>,
    ranges: Vec<[f64; 2]>,
    margin: f64,
}

impl Window {
    /// The window with these ends, unless they fail to hold the point, leave the problem's ranges,
    /// or are off its steps.
    pub fn new(problem: &Problem, point: &[f64], ranges: &[[f64; 2]]) -> Option<Self> {
        if ranges.len() != point.len() || !problem.allows(point) {
            return None;
        }
        let (mut margin, drifts) = (1.0f64, problem.drifts());
        for (k, variable) in problem.variables().iter().enumerate() {
            let ([least, most], [low, high], value) = (variable.range(), ranges[k], point[k]);
            let is_on_steps = variable
                .levels()
                .is_none_or(|levels| levels.contains(low) && levels.contains(high));
            if !(is_on_steps && [least, low, value, high, most].is_sorted()) {
                return None;
            }
            if drifts[k] != Drift::None {
                margin =
                    margin.min(drifts[k].between(value, low)).min(drifts[k].between(value, high));
            }
        }
        Some(Self {
            point: point.to_vec(),
            ranges: ranges.to_vec(),
            margin: problem.within_known_rows(point, margin),
        })
    }

    /// The setting.
    pub fn point(&self) -> &[f64] {
        &self.point
    }

    /// The lowest and highest value of each variable.
    pub fn ranges(&self) -> &[[f64; 2]] {
        &self.ranges
    }

    /// How far it reaches from the setting along every variable that needs room, in half-ranges, without
    /// crossing a known inequality. On a log scale that is by ratios. A choice needs none, and nor does
    /// a variable with two values.
    pub fn margin(&self) -> f64 {
        self.margin
    }

    /// Whether a point is in it, or on its edge.
    pub fn contains(&self, point: &[f64]) -> bool {
        self.ranges.iter().zip(point).all(|([low, high], value)| low <= value && value <= high)
    }
}
