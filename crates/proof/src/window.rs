//! A box around a setting.

use unknown_lp_model::Problem;
use unknown_lp_numbers::Rational;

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
        let mut margin = Rational::one();
        for ((variable, &value), &[low, high]) in problem.variables().iter().zip(point).zip(ranges)
        {
            let [least, most] = variable.range();
            let is_on_steps = variable
                .levels()
                .is_none_or(|levels| levels.contains(low) && levels.contains(high));
            if !(is_on_steps && [least, low, value, high, most].is_sorted()) {
                return None;
            }
            if !variable.is_fixed() && variable.choices().is_none() {
                let [low, value, high] = [low, value, high].map(Rational::from_f64);
                let room = (value.clone()? - low?).min(high? - value?);
                margin = margin.min(room / variable.exact_middle_and_half().1);
            }
        }
        Some(Self { point: point.to_vec(), ranges: ranges.to_vec(), margin: margin.to_f64() })
    }

    /// The setting.
    pub fn point(&self) -> &[f64] {
        &self.point
    }

    /// The lowest and highest value of each variable.
    pub fn ranges(&self) -> &[[f64; 2]] {
        &self.ranges
    }

    /// How far it reaches from the setting along every free variable, in half-ranges. Choices have
    /// no distances, so they do not count.
    pub fn margin(&self) -> f64 {
        self.margin
    }

    /// Whether a point is in it, or on its edge.
    pub fn contains(&self, point: &[f64]) -> bool {
        self.ranges.iter().zip(point).all(|([low, high], value)| low <= value && value <= high)
    }
}
