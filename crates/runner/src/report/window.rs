//! A window, as a table to paste into a procedure.

use std::fmt;

use serde::Serialize;
use serde_json::{Map, Value, json};
use unknown_lp_formats::value_text;
use unknown_lp_model::{Problem, Variable};
use unknown_lp_proof::Window;

use super::point::json_value;
use crate::words::figure;

#[derive(Clone, Debug, PartialEq, Serialize)]
pub(super) struct WindowTable {
    pub(super) margin: f64,
    proved: bool,
    window: Map<String, Value>,
    /// Each variable's name, setting, lowest value and highest value.
    #[serde(skip)]
    rows: Vec<[String; 4]>,
    /// Whether the problem says which checks are linear.
    #[serde(skip)]
    is_vouched_for: bool,
}

impl WindowTable {
    pub(super) fn new(window: &Window, proved: bool, problem: &Problem) -> Self {
        let variables = || problem.variables().iter().zip(window.ranges());
        let ends = |(variable, range): (&Variable, &[f64; 2])| {
            (variable.name().into(), json!(range.map(|end| json_value(end, variable))))
        };
        let row = |((variable, &[low, high]), &value): ((&Variable, &[f64; 2]), &f64)| {
            let [value, low, high] = [value, low, high].map(|value| value_text(value, variable));
            [variable.name().into(), value, low, high]
        };

        let rows = variables().zip(window.point()).map(row).collect();
        Self {
            margin: window.margin(),
            proved,
            window: variables().map(ends).collect(),
            rows,
            is_vouched_for: problem.curved().is_some(),
        }
    }
}

/// A Markdown table whose columns line up as plain text too, and what it is worth.
impl fmt::Display for WindowTable {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match (self.proved, self.is_vouched_for) {
            (true, true) => "Every allowed point in this window is proved to pass:\n\n",
            (true, false) => "If every check is linear, every allowed point in this window is proved to pass:\n\n",
            (false, _) => "This window is an estimate. Its points are believed to pass, but that is not proved:\n\n",
        })?;
        let mut rows = vec![["Variable", "Setting", "Lowest", "Highest"].map(String::from)];
        rows.extend(
            self.rows.iter().map(|row| row.each_ref().map(|cell| cell.replace('|', "\\|"))),
        );
        let widths = [0, 1, 2, 3]
            .map(|column| rows.iter().map(|row| row[column].chars().count()).max().unwrap_or(0));
        rows.insert(1, widths.map(|width| "-".repeat(width)));
        let [first, second, third, fourth] = widths;
        for [name, value, low, high] in &rows {
            writeln!(f, "| {name:first$} | {value:>second$} | {low:>third$} | {high:>fourth$} |")?;
        }
        if self.margin == 0.0 {
            return writeln!(f, "\nThe margin is 0: some variable cannot drift both ways.");
        }
        // Rounding up would claim more than the window has.
        let percent = figure(100.0 * self.margin * (1.0 + 1e-9), 3, f64::floor);
        writeln!(f, "\nEvery variable may drift at once, by at least {percent}% of half its range.")
    }
}
