//! A window, as a table to paste into a procedure.

use serde_json::{Map, Value, json};
use unknown_lp_formats::value_text;
use unknown_lp_model::Problem;
use unknown_lp_proof::Window;
use unknown_lp_search::Reason;

use super::Report;
use super::point::json_value;
use crate::words::figure;

/// Adds the table, what it is worth, and the keys `margin`, `proved` and `window`.
pub(super) fn describe(report: &mut Report, window: &Window, is_proved: bool, problem: &Problem) {
    let heading = match (is_proved, problem.curved()) {
        (true, None) => {
            "If every check is linear, every allowed point in this window is proved to pass:"
        }
        (true, Some(_)) => "Every allowed point in this window is proved to pass:",
        (false, None) if !problem.may_have_planes() && !problem.is_noisy() => {
            "This window is an estimate, since a `log` or `choices` variable lets checks be curved:"
        }
        (false, _) => {
            "This window is an estimate. Its points are believed to pass, but that is not proved:"
        }
    };
    report.line(heading).line("").line(table(window, problem));
    report.line(if window.margin() > 0.0 {
        // Rounding up would claim more than the window has.
        let percent = figure(100.0 * window.margin() * (1.0 + 1e-9), 3, f64::floor);
        format!("Every variable may drift at once, by at least {percent}% of half its range.")
    } else {
        "The margin is 0: some variable cannot drift both ways.".into()
    });
    let mut ends = Map::new();
    for (variable, range) in problem.variables().iter().zip(window.ranges()) {
        ends.insert(variable.name().into(), json!(range.map(|end| json_value(end, variable))));
    }
    report
        .set("margin", window.margin())
        .set("proved", is_proved)
        .set("window", Value::Object(ends));
}

/// Why a run that has a window stopped short, unless the usual words will do.
pub(super) fn shortfall(window: &Window, reason: &Reason, problem: &Problem) -> Option<String> {
    let missed = problem.margin().filter(|&asked| window.margin() < asked * (1.0 - 1e-9));
    Some(match (reason, missed) {
        (Reason::Stalled, Some(asked)) => format!(
            "No setting was found with the margin {asked}. Lower `margin`, relax a check, or widen a range."
        ),
        (Reason::Stalled, None) if problem.sense().is_none() && window.margin() == 0.0 => {
            "No room was found around any setting. `explain` shows which checks are in the way."
                .into()
        }
        (Reason::Stalled, None) if problem.objective().is_some() => {
            "A better setting with this margin may exist, as no bound is proved.".into()
        }
        (_, None) if problem.sense().is_some() => return None,
        _ => format!("A setting with more room may exist, but {reason}."),
    })
}

/// A Markdown table, whose columns line up as plain text too.
fn table(window: &Window, problem: &Problem) -> String {
    let mut rows = vec![["Variable", "Setting", "Lowest", "Highest"].map(String::from)];
    for ((variable, &value), &[low, high]) in
        problem.variables().iter().zip(window.point()).zip(window.ranges())
    {
        let [value, low, high] = [value, low, high].map(|value| value_text(value, variable));
        rows.push(
            [variable.name().into(), value, low, high].map(|cell: String| cell.replace('|', "\\|")),
        );
    }
    let widths = [0, 1, 2, 3]
        .map(|column| rows.iter().map(|row| row[column].chars().count()).max().unwrap_or(0));
    rows.insert(1, widths.map(|width| "-".repeat(width)));
    let [first, second, third, fourth] = widths;
    let line = |[name, value, low, high]: &[String; 4]| {
        format!("| {name:first$} | {value:>second$} | {low:>third$} | {high:>fourth$} |\n")
    };
    rows.iter().map(line).collect()
}
