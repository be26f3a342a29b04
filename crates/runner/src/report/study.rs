//! What has been learnt of each reading, and what a trial would give, in words and as JSON.

use serde_json::{Map, Value, json};
use unknown_lp_formats::number_text;
use unknown_lp_model::{Hint, Problem, Transcript, TrialError};
use unknown_lp_search::{Factor, Forecast, Formula, Study, predict};

use super::Report;
use super::point::Shown;
use crate::words::{figure, trials, with_unit};

/// The digits of a formula's numbers. Fewer would spoil a sum whose terms nearly cancel.
const DIGITS: i32 = 6;

impl Report {
    /// The report of what a trial at a point is expected to give. It runs no trial.
    ///
    /// # Errors
    /// If the point does not have one usable number for each variable.
    pub fn of_prediction(transcript: &Transcript, point: &[f64]) -> Result<Self, TrialError> {
        let (problem, prediction) = (transcript.problem(), predict(transcript, point)?);
        let (mut report, setting) = (Self::default(), Shown::by_variable(problem, point));
        let count = transcript.trials().len();
        report
            .line(format!(
                "At {}, from {}. These are estimates, and none is proved.",
                setting.on_one_line(),
                trials(count)
            ))
            .line(format!(
                "The chance that a trial there passes is about {}%.",
                (100.0 * prediction.chance).floor()
            ));
        let mut readings = Map::new();
        for forecast @ Forecast { name, value, interval, .. } in &prediction.readings {
            report.line(forecast_in_words(forecast, problem));
            readings.insert(name.clone(), json!({"value": value, "interval": interval}));
        }
        if !problem.allows(point) {
            report.line("That setting is outside the ranges, the steps or the known rows.");
        }
        report
            .set("status", "predicted")
            .set("point", setting)
            .set("chance", prediction.chance)
            .set("readings", readings)
            .set("trials", count + transcript.skipped().len());
        Ok(report)
    }
}

fn forecast_in_words(
    Forecast { name, value, interval: [low, high], .. }: &Forecast,
    problem: &Problem,
) -> String {
    let digits = 2 + (value.abs() / (high - low)).log10().ceil().clamp(1.0, 5.0) as i32;
    let about = with_unit(number_text(figure(*value, digits, f64::round)), problem.unit_of(name));
    if !(high - low).is_finite() {
        return format!(
            "  {name}: about {about}, but there are too few trials to say how far off that may be"
        );
    }
    let [low, high] =
        [figure(*low, digits, f64::floor), figure(*high, digits, f64::ceil)].map(number_text);
    format!("  {name}: about {about}, and nine times in ten from {low} to {high}")
}

pub(super) fn in_words(study: &Study, problem: &Problem) -> String {
    let Study { name, values, formula, influences, .. } = study;
    if influences.is_empty() {
        return format!(
            "`{name}` has not varied in the {} that gave it, so nothing is known of what moves it.",
            trials(*values)
        );
    }
    let mut lines = vec![match formula {
        Some(formula) => format!("`{name}` is about {}.", formula_text(formula, problem)),
        None => format!("No simple formula is seen to fit `{name}`."),
    }];
    let openings = [
        (Some(Hint::Up), "It rises with"),
        (Some(Hint::Down), "It falls with"),
        (Some(Hint::Either), "It depends, in no one direction, on"),
        (None, "No clear effect has been seen of"),
    ];
    lines.push(super::influence::ways(influences, openings, problem));
    for (variable, means) in &study.choices {
        let (variable, short) =
            (&problem.variables()[*variable], |mean: f64| number_text(figure(mean, 3, f64::round)));
        let mut ranked: Vec<_> = variable.choices().unwrap_or_default().iter().zip(means).collect();
        ranked.sort_by(|a, b| b.1.total_cmp(a.1));
        let each: Vec<String> =
            ranked.iter().map(|(word, mean)| format!("{word} {}", short(**mean))).collect();
        lines.push(format!("On average, by {}: {}.", variable.name(), each.join(", ")));
    }
    if let Some((error, explained)) = study.error.zip(study.explained) {
        let error = with_unit(number_text(figure(error, 2, f64::ceil)), problem.unit_of(name));
        lines.push(format!(
            "It has {values} values. On those that were left out of its fit, the model missed by about {error}, and predicted {}% of the variance.",
            (100.0 * explained).floor()
        ));
    }
    lines.join("\n  ")
}

pub(super) fn in_json(study: &Study, problem: &Problem) -> Value {
    let names = || problem.variables().iter().map(|variable| variable.name().to_owned());
    let ways = names().zip(&study.influences).filter_map(|(name, it)| Some((name, json!(it.way?))));
    let shares = names().zip(&study.influences).map(|(name, it)| (name, json!(it.share)));
    let choices = study.choices.iter().map(|(variable, means)| {
        let variable = &problem.variables()[*variable];
        let words = variable.choices().unwrap_or_default().iter().cloned();
        (
            variable.name().to_owned(),
            Value::Object(words.zip(means.iter().map(|mean| json!(mean))).collect()),
        )
    });
    json!({
        "name": study.name,
        "values": study.values,
        "formula": study.formula.as_ref().map(|formula| formula_text(formula, problem)),
        "matters": ways.collect::<Map<_, _>>(),
        "shares": shares.collect::<Map<_, _>>(),
        "choices": choices.collect::<Map<_, _>>(),
        "error": study.error,
        "explained": study.explained,
    })
}

fn formula_text(formula: &Formula, problem: &Problem) -> String {
    let number = |value: f64| number_text(figure(value, DIGITS, f64::round));
    let factor = |factor: &Factor| match *factor {
        Factor::Value(k) => problem.variables()[k].name().to_owned(),
        Factor::Choice(k, word) => format!(
            "({} == {:?})",
            problem.variables()[k].name(),
            problem.variables()[k].show(word as f64)
        ),
        _ => "?".into(),
    };
    let mut text = if formula.constant == 0.0 { String::new() } else { number(formula.constant) };
    for (weight, factors) in &formula.terms {
        let names = match &factors[..] {
            [a, b] if a == b => format!("{}^2", factor(a)),
            _ => factors.iter().map(factor).collect::<Vec<_>>().join(" * "),
        };
        let size = number(weight.abs());
        let times = if size == "1" { names.clone() } else { format!("{size} * {names}") };
        text += &match (formula.is_product, text.is_empty(), *weight < 0.0) {
            (true, ..) if number(*weight) == "1" => format!(" * {names}"),
            (true, ..) => format!(" * {names}^{}", number(*weight)),
            (_, true, is_less) => format!("{}{times}", if is_less { "-" } else { "" }),
            (_, false, is_less) => format!(" {} {times}", if is_less { '-' } else { '+' }),
        };
    }
    text
}
