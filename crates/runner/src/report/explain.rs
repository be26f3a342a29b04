//! What has been learnt of each check, in words and as JSON.

use serde_json::{Map, Value, json};
use unknown_lp_model::{Hint, Problem, Transcript};
use unknown_lp_search::{Estimate, Inequality, Lesson, explain, study};

use super::Report;
use super::influence::{strongest_first, ways};
use crate::words::{figure, trials};

/// A term with less than this share of a check's variation is left out of the words.
const LEAST_SHOWN: f64 = 0.002;
const OPENINGS: [(Option<Hint>, &str); 4] = [
    (Some(Hint::Up), "It helps to raise"),
    (Some(Hint::Down), "It helps to lower"),
    (Some(Hint::Either), "Neither up nor down always helps, but it seems to depend on"),
    (None, "No clear effect has been seen of"),
];

/// More checks than this that have never failed are counted, and not listed.
const UNTROUBLED: usize = 10;

impl Report {
    /// The report of what a run's answers have taught about each reading and check. It runs no trial.
    pub fn of_lessons(transcript: &Transcript) -> Self {
        let (problem, lessons) = (transcript.problem(), explain(transcript));
        let (mut report, answered) = (Self::default(), transcript.trials().len());
        let studies = study(transcript);
        let has_estimates = lessons.iter().any(|lesson| lesson.estimate.is_some())
            || studies.iter().any(|study| study.values > 0);
        report.line(if has_estimates {
            format!("From {}. These are estimates, and none is proved.", trials(answered))
        } else {
            format!(
                "There are too few answers to explain anything yet: after {}, no check has been seen both to pass and to fail.",
                trials(answered)
            )
        });
        for study in studies.iter().filter(|_| answered > 0) {
            report.line("").line(super::study::in_words(study, problem));
        }
        let untroubled = lessons.iter().filter(|lesson| lesson.failures == 0).count();
        for lesson in lessons
            .iter()
            .filter(|it| answered > 0 && (it.failures > 0 || untroubled <= UNTROUBLED))
        {
            report.line("").line(in_words(lesson, problem));
        }
        if answered > 0 && untroubled > UNTROUBLED {
            report.line("").line(format!(
                "{untroubled} checks have never failed, so nothing is known of their limits."
            ));
        }
        let (words, costs): (Vec<String>, Vec<Value>) =
            super::front::costs(transcript).into_iter().unzip();
        if problem.has_front() {
            report.line("").line(words.join("\n")).set("trade_offs", costs);
        }
        let checks: Vec<Value> = lessons.iter().map(|lesson| in_json(lesson, problem)).collect();
        report
            .set("status", "explained")
            .set("trials", answered + transcript.skipped().len())
            .set("checks", checks)
            .set(
                "readings",
                Vec::from_iter(studies.iter().map(|study| super::study::in_json(study, problem))),
            );
        report
    }
}

fn in_words(lesson: &Lesson, problem: &Problem) -> String {
    let Lesson { name, passes, failures, estimate, .. } = lesson;
    let Some(estimate) = estimate else {
        return match failures {
            0 => format!("`{name}` has never failed, so nothing is known of its limit."),
            _ => format!(
                "`{name}` has failed in {}, and has not been seen to pass, so nothing is known of its limit.",
                trials(*failures)
            ),
        };
    };
    let shape = match &estimate.inequality {
        Some(inequality) => {
            format!("`{name}` passes where about {}.", sum(inequality, estimate, problem))
        }
        None => format!("`{name}` may be curved, so no one inequality describes it."),
    };
    let sureness = match estimate.sureness {
        0.97.. => "Sure",
        0.9.. => "Fairly sure",
        _ => "Unsure",
    };
    let percent = (100.0 * estimate.sureness).floor().min(99.0);
    format!(
        "{shape}\n  {}\n  {sureness} of where it passes: right for about {percent}% of settings. The check passed in {}, and failed in {failures}.",
        ways(&estimate.influences, OPENINGS, problem),
        trials(*passes)
    )
}

/// An inequality with its strongest term first and positive, as people write a limit.
fn sum(inequality: &Inequality, estimate: &Estimate, problem: &Problem) -> String {
    let (variables, order) = (problem.variables(), strongest_first(&estimate.influences));
    let sign = order.first().map_or(1.0, |&k| inequality.slopes[k].signum());
    let (mut text, mut limit, mut span) = (String::new(), -sign * inequality.constant, 0.0);
    // Short slopes move the sum most where the variables are far from zero, so the limit makes up for that.
    for k in order {
        let is_shown = estimate.influences[k].share >= LEAST_SHOWN;
        let slope = if is_shown { figure(sign * inequality.slopes[k], 3, f64::round) } else { 0.0 };
        limit += (slope - sign * inequality.slopes[k]) * variables[k].middle();
        span += slope.abs() * variables[k].half_range();
        if slope != 0.0 {
            let joint = if slope < 0.0 {
                " - "
            } else if text.is_empty() {
                ""
            } else {
                " + "
            };
            let factor =
                if slope.abs() == 1.0 { String::new() } else { format!("{} * ", slope.abs()) };
            text += &format!("{joint}{factor}{}", variables[k].name());
        }
    }
    let digits = 3 + (limit.abs() / span).log10().ceil().clamp(0.0, 12.0) as i32;
    format!("{text} {} {}", if sign > 0.0 { '>' } else { '<' }, figure(limit, digits, f64::round))
}

fn in_json(lesson: &Lesson, problem: &Problem) -> Value {
    let mut json = json!({"name": lesson.name, "passes": lesson.passes, "failures": lesson.failures,
        "slopes": null, "constant": null, "sureness": null, "matters": {}});
    let Some(estimate) = &lesson.estimate else { return json };
    let names = || problem.variables().iter().map(|variable| variable.name().to_owned());
    if let Some(Inequality { slopes, constant, .. }) = &estimate.inequality {
        json["slopes"] = names()
            .zip(slopes.iter().map(|slope| json!(slope + 0.0)))
            .collect::<Map<_, _>>()
            .into();
        json["constant"] = json!(constant);
    }
    let ways = names()
        .zip(&estimate.influences)
        .filter_map(|(name, influence)| Some((name, json!(influence.way?))));
    json["matters"] = ways.collect::<Map<_, _>>().into();
    json["sureness"] = json!(estimate.sureness);
    json
}
