//! What lies along one side of a panel: its scale, its extent and its ticks.

use unknown_lp_model::{Transcript, Variable};

use crate::number_text;

/// The view follows roaming trials out to this many half-ranges; further ones sit on its edge.
const VIEW: f64 = 4.0;
/// The blank border inside a panel, as a share of its range.
const PADDING: f64 = 0.03;

#[derive(Clone, Copy)]
pub(super) struct Axis<'a> {
    pub(super) name: &'a str,
    /// The values at its two ends.
    pub(super) ends: [f64; 2],
    scale: Scale<'a>,
}

#[derive(Clone, Copy)]
enum Scale<'a> {
    Even,
    Whole,
    Log,
    Choices(&'a [String]),
}

impl<'a> Axis<'a> {
    /// An axis with no name and no ticks.
    pub(super) const BLANK: Self = Self { name: "", ends: [0.0, 1.0], scale: Scale::Even };

    /// The answered trials, from one.
    pub(super) fn of_trials(transcript: &Transcript) -> Self {
        let name = if transcript.skipped().is_empty() { "trial" } else { "answered trial" };
        let ends = [0.5, transcript.trials().len().max(1) as f64 + 0.5];
        Self { name, ends, scale: Scale::Whole }
    }

    pub(super) fn of_variable(transcript: &'a Transcript, index: usize) -> Self {
        let variable = &transcript.problem().variables()[index];
        let (name, [low, high], scale) = (variable.name(), variable.range(), scale_of(variable));
        let ends = match scale {
            Scale::Choices(_) => [low - 0.5, high + 0.5],
            Scale::Log => padded([low.ln(), high.ln()]).map(f64::exp),
            Scale::Even | Scale::Whole => {
                let (middle, reach) = (variable.middle(), VIEW * variable.half_range());
                let values = transcript.trials().iter().map(|trial| trial.point()[index]);
                padded(span([low, high], values.map(|x| x.clamp(middle - reach, middle + reach))))
            }
        };
        Self { name, ends, scale }
    }

    /// An axis that holds some values, of which there is at least one.
    pub(super) fn around(name: &'a str, values: impl Iterator<Item = f64>) -> Self {
        let [low, high] = span([f64::INFINITY, f64::NEG_INFINITY], values);
        let room =
            if low < high { 3.0 * PADDING * (high - low) } else { low.abs().max(1.0) / 10.0 };
        Self { name, ends: [low - room, high + room], scale: Scale::Even }
    }

    /// Whether a straight line in its values is drawn straight.
    pub(super) fn is_even(&self) -> bool {
        matches!(self.scale, Scale::Even | Scale::Whole)
    }

    /// How far along it a value lies, from 0 to 1. One outside is held at the end.
    pub(super) fn share(&self, value: f64) -> f64 {
        let [low, high, value] = [self.ends[0], self.ends[1], value].map(|x| match self.scale {
            Scale::Log => x.max(f64::MIN_POSITIVE).ln(),
            _ => x,
        });
        ((value - low) / (high - low)).clamp(0.0, 1.0)
    }

    /// The value that lies a share of the way between two others.
    pub(super) fn between(&self, [low, high]: [f64; 2], share: f64) -> f64 {
        match self.scale {
            Scale::Log => low * (high / low).powf(share),
            _ => low + share * (high - low),
        }
    }

    /// About `count` values to mark, with their labels.
    pub(super) fn ticks(&self, count: f64) -> Vec<(f64, String)> {
        let values = match self.scale {
            Scale::Choices(words) => {
                let stride = (words.len() as f64 / (1.5 * count)).ceil().max(1.0) as usize;
                let ticks = words.iter().enumerate().map(|(k, word)| (k as f64, word.clone()));
                return ticks.step_by(stride).collect();
            }
            Scale::Log if self.ends[1] / self.ends[0] >= 100.0 => {
                let powers = round_values(self.ends.map(f64::log10), count, 1.0);
                powers.into_iter().map(|power| 10f64.powf(power)).collect()
            }
            Scale::Log if self.ends[1] / self.ends[0] >= 5.0 => ones_twos_and_fives(self.ends),
            Scale::Whole => round_values(self.ends, count, 1.0),
            Scale::Even | Scale::Log => round_values(self.ends, count, 0.0),
        };
        values.into_iter().map(|value| (value, brief(value))).collect()
    }
}

fn scale_of(variable: &Variable) -> Scale<'_> {
    match (variable.choices(), variable.levels()) {
        (Some(choices), _) => Scale::Choices(choices),
        _ if variable.is_log() => Scale::Log,
        (_, Some(levels)) if levels.are_whole() => Scale::Whole,
        _ => Scale::Even,
    }
}

fn span(start: [f64; 2], values: impl Iterator<Item = f64>) -> [f64; 2] {
    values.fold(start, |[low, high], value| [low.min(value), high.max(value)])
}

fn padded([low, high]: [f64; 2]) -> [f64; 2] {
    [low - PADDING * (high - low), high + PADDING * (high - low)]
}

/// About `count` multiples of one, two or five times a power of ten.
fn round_values([low, high]: [f64; 2], count: f64, least_step: f64) -> Vec<f64> {
    let rough = ((high - low) / count).max(least_step);
    let power = 10f64.powf(rough.log10().floor());
    let mut steps = [1.0, 2.0, 5.0].into_iter().map(|times| times * power);
    let step = steps.find(|&step| step >= 0.8 * rough).unwrap_or(10.0 * power);
    let values = (0..20).map(|k| ((low / step).ceil() + f64::from(k)) * step);
    values.take_while(|&value| value <= high).collect()
}

/// For ends that are less than two powers of ten apart.
fn ones_twos_and_fives([low, high]: [f64; 2]) -> Vec<f64> {
    let power = 10f64.powf(low.log10().floor());
    let values = [1.0, 2.0, 5.0, 10.0, 20.0, 50.0, 100.0, 200.0, 500.0].map(|times| times * power);
    values.into_iter().filter(|value| (low..=high).contains(value)).collect()
}

fn brief(value: f64) -> String {
    let rounded: f64 = format!("{value:.11e}").parse().unwrap_or(value);
    let (plain, scientific) = (number_text(rounded), format!("{rounded:e}"));
    if plain.len() > 6 && scientific.len() < plain.len() { scientific } else { plain }
}
