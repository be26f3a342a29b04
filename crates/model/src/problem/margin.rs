//! The room that is asked for around a setting, and how far that lets each variable drift.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use unknown_lp_numbers::Rational;

use super::error::require;
use crate::levels::decimal;
use crate::{Field, Problem, ProblemBuilder, ProblemError, Variable, did_you_mean};

/// Halvings of the search for the margin at which a box meets a known row.
const HALVINGS: usize = 60;

/// A margin as it is written: a share of each half-range, or distances in the user's units.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(untagged)]
pub(super) enum WrittenMargin {
    Share(f64),
    Distances(BTreeMap<String, f64>),
}

/// How far a variable drifts each way, in a window whose margin is one.
#[derive(Clone, Copy, Debug, PartialEq)]
#[doc(hidden)]
pub enum Drift {
    /// It needs no room.
    None,
    /// By this distance.
    By(f64),
    /// By the ratio that has this logarithm.
    ByRatio(f64),
}

impl Drift {
    /// Where a value drifts to. A negative margin takes it down.
    pub fn moved(self, value: f64, margin: f64) -> f64 {
        match self {
            Self::None => value,
            Self::By(distance) => value + margin * distance,
            Self::ByRatio(log) => value * (margin * log).exp(),
        }
    }

    /// The margin at which one value drifts to another.
    pub fn between(self, value: f64, other: f64) -> f64 {
        match self {
            _ if value == other => 0.0,
            Self::None => f64::INFINITY,
            Self::By(distance) => (other - value).abs() / distance,
            Self::ByRatio(log) => (other.max(0.0) / value).ln().abs() / log,
        }
    }
}

impl Variable {
    /// Whether it has no value with another on each side, or does not always apply, so that no room is
    /// sought along it.
    #[doc(hidden)]
    pub fn is_held(&self) -> bool {
        self.is_fixed()
            || self.choices().is_some()
            || self.condition().is_some()
            || self.levels().is_some_and(|levels| levels.count() < 3)
    }
}

impl ProblemBuilder {
    /// Goes on after the first pass, to the setting with the most room around it.
    pub fn centre(self, centre: bool) -> Self {
        Self { centre, ..self }
    }

    /// Asks for a setting around which everything passes, this many half-ranges along each variable.
    /// On a log scale that is by ratios.
    pub fn margin(self, margin: f64) -> Self {
        Self { margin: Some(WrittenMargin::Share(margin)), ..self }
    }

    /// Asks for a setting around which everything passes, this far each way along each of some
    /// variables, in their own units. The others need no room.
    pub fn margins(self, distances: impl IntoIterator<Item = (impl Into<String>, f64)>) -> Self {
        let distances = distances.into_iter().map(|(name, distance)| (name.into(), distance));
        Self { margin: Some(WrittenMargin::Distances(distances.collect())), ..self }
    }

    pub(super) fn check_margin(&self) -> Result<(), ProblemError> {
        match &self.margin {
            None => Ok(()),
            Some(WrittenMargin::Share(margin)) => {
                let cause =
                    format!("it must be from 0 to 1, where 1 is half of each range, not {margin}");
                require((0.0..=1.0).contains(margin), Field::Margin, cause)
            }
            Some(WrittenMargin::Distances(distances)) => {
                let cause = "it gives no variable any room; write it as in `margin = { heat = 5 }`";
                require(distances.values().any(|&distance| distance != 0.0), Field::Margin, cause)?;
                distances
                    .iter()
                    .try_for_each(|(name, &distance)| self.check_distance(name, distance))
            }
        }
    }

    fn check_distance(&self, name: &str, distance: f64) -> Result<(), ProblemError> {
        let Some(variable) = self.variables.iter().find(|variable| variable.name == name) else {
            let advice = did_you_mean(name, self.variables.iter().map(Variable::name));
            return require(false, Field::Margin, format!("`{name}` is not a variable{advice}"));
        };
        let cause =
            format!("`{name}` has no value with another on each side, so it can have no room");
        require(distance == 0.0 || !variable.is_held(), Field::Margin, cause)?;
        let half = variable.half_range();
        let cause = format!(
            "that of `{name}` must be from 0 to {half}, which is half its range, not {distance}"
        );
        require(
            distance == 0.0 || (f64::EPSILON * half..=half).contains(&distance),
            Field::Margin,
            cause,
        )
    }
}

impl Problem {
    /// The room that is asked for around the setting, in half-ranges. Where it was given for each
    /// variable, it is the least of those.
    pub fn margin(&self) -> Option<f64> {
        match self.source.margin.as_ref()? {
            WrittenMargin::Share(margin) => Some(*margin),
            WrittenMargin::Distances(_) => {
                let share =
                    |variable: &Variable| Some(self.distance(variable)? / variable.half_range());
                self.variables().iter().filter_map(share).reduce(f64::min)
            }
        }
    }

    /// Whether the result is to have a window around it: the widest, or one of the [margin](Self::margin).
    pub fn wants_window(&self) -> bool {
        self.source.centre || self.source.margin.is_some()
    }

    /// Whether the margin was given for each variable, in its own units.
    #[doc(hidden)]
    pub fn has_margins(&self) -> bool {
        matches!(self.source.margin, Some(WrittenMargin::Distances(_)))
    }

    /// How each variable drifts. Margins in the user's units keep their proportions.
    #[doc(hidden)]
    pub fn drifts(&self) -> Vec<Drift> {
        let margin = self.margin().unwrap_or(1.0);
        let drift = |variable: &Variable| match variable.range() {
            _ if self.has_margins() => {
                self.distance(variable).map_or(Drift::None, |it| Drift::By(it / margin))
            }
            _ if variable.is_held() => Drift::None,
            [low, high] if variable.is_log() => Drift::ByRatio((high.ln() - low.ln()) / 2.0),
            _ => Drift::By(variable.half_range()),
        };
        self.variables().iter().map(drift).collect()
    }

    /// The room that is asked for along a variable that is not on a log scale: exactly, in its own
    /// units, and with every number taken as its decimal.
    #[doc(hidden)]
    pub fn reach(&self, variable: &Variable) -> Rational {
        let [low, high] = variable.range().map(decimal);
        match self.source.margin {
            Some(WrittenMargin::Share(margin)) if !variable.is_held() => {
                decimal(margin) * (high - low) * Rational::power_of_two(-1)
            }
            _ => decimal(self.distance(variable).unwrap_or(0.0)),
        }
    }

    /// The same in half-ranges, with every number taken as its double.
    #[doc(hidden)]
    pub fn normalised_reach(&self, variable: &Variable) -> Rational {
        let exact = |number: f64| Rational::from_f64(number).unwrap_or_default();
        match (&self.source.margin, self.distance(variable)) {
            (Some(WrittenMargin::Share(margin)), _) if !variable.is_held() => exact(*margin),
            (_, Some(distance)) => exact(distance) / variable.exact_middle_and_half().1,
            _ => Rational::zero(),
        }
    }

    /// The lowest and highest value of a variable from which that room stays within its values. They
    /// are in the wrong order if there is none.
    #[doc(hidden)]
    pub fn ends_with_room(&self, variable: &Variable) -> [f64; 2] {
        let ([least, most], reach) = (variable.ends().map(decimal), self.reach(variable));
        let ends = [(least + &reach).to_f64(), (most - &reach).to_f64()];
        variable.levels().map_or(ends, |levels| {
            let inside = levels.between(ends);
            [inside.start, inside.end.saturating_sub(1)].map(|index| levels.value(index))
        })
    }

    /// The most of a margin at which the box around a point obeys the known inequalities and the rules.
    #[doc(hidden)]
    pub fn within_known_rows(&self, point: &[f64], mut margin: f64) -> f64 {
        let drifts = self.drifts();
        for row in self.known().iter().filter(|row| !row.is_equality()) {
            let slopes: Vec<f64> = row.sum().coefficients().iter().map(Rational::to_f64).collect();
            let slack = row.sum().at(point).map_or(0.0, |slack| slack.to_f64());
            let holds = |margin: f64| {
                let loss = |k: usize| {
                    slopes[k] * (point[k] - drifts[k].moved(point[k], -slopes[k].signum() * margin))
                };
                (0..point.len()).map(loss).sum::<f64>() <= slack
            };
            if !holds(margin) {
                let mut too_much = std::mem::take(&mut margin);
                for _ in 0..HALVINGS {
                    let middle = margin.midpoint(too_much);
                    if holds(middle) { margin = middle } else { too_much = middle }
                }
            }
        }
        self.within_rules(point, margin)
    }

    fn distance(&self, variable: &Variable) -> Option<f64> {
        let Some(WrittenMargin::Distances(distances)) = &self.source.margin else { return None };
        distances.get(variable.name()).copied().filter(|&distance| distance > 0.0)
    }
}
