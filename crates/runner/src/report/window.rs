//! A window, as a table to paste into a procedure.

use std::fmt;

use serde::Serialize;
use serde_json::{Map, Value, json};
use unknown_lp_formats::{number_text, value_text};
use unknown_lp_model::{Drift, Problem, Variable};
use unknown_lp_proof::{Proved, Window};
use unknown_lp_search::{Obstacle, Surroundings};

use super::point::json_value;
use crate::words::{figure, with_unit};

#[derive(Clone, Debug, PartialEq, Serialize)]
pub(super) struct WindowTable {
    pub(super) margin: f64,
    proved: bool,
    window: Map<String, Value>,
    /// What limits the low side and the high side of each variable.
    #[serde(skip_serializing_if = "Map::is_empty")]
    limited_by: Map<String, Value>,
    /// An estimate of the margin that more trials could approach.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(super) best_margin: Option<f64>,
    /// The heading, and then a row for each variable.
    #[serde(skip)]
    rows: Vec<Vec<String>>,
    /// What the margin means.
    #[serde(skip)]
    drift: String,
    #[serde(skip)]
    has_equalities: bool,
    #[serde(skip)]
    is_noisy: bool,
    /// Whether the problem says which checks are linear.
    #[serde(skip)]
    is_vouched_for: bool,
}

impl WindowTable {
    pub(super) fn new(window: &Window, proof: Option<&Proved>, problem: &Problem) -> Self {
        let applying = || (0..window.point().len()).filter(|&k| problem.applies(k, window.point()));
        let variables = || applying().map(|k| (&problem.variables()[k], &window.ranges()[k]));
        let ends = |(variable, range): (&Variable, &[f64; 2])| {
            (variable.name().into(), json!(range.map(|end| json_value(end, variable))))
        };
        let mut rows =
            vec![["Variable", "Setting", "Lowest", "Highest"].map(String::from).to_vec()];
        for ((variable, &[low, high]), value) in
            variables().zip(applying().map(|k| window.point()[k]))
        {
            let name = variable
                .unit()
                .map_or(variable.name().into(), |unit| format!("{} ({unit})", variable.name()));
            rows.push(
                [name]
                    .into_iter()
                    .chain([value, low, high].map(|it| value_text(it, variable)))
                    .collect(),
            );
        }
        Self {
            margin: window.margin(),
            proved: proof.is_some(),
            window: variables().map(ends).collect(),
            limited_by: Map::new(),
            best_margin: None,
            rows,
            drift: drift_in_words(window, problem),
            has_equalities: problem.known().iter().any(|row| row.is_equality()),
            is_noisy: problem.is_noisy(),
            is_vouched_for: proof.is_some_and(|proof| !proof.is_conditional()),
        }
    }

    pub(super) fn with(mut self, surroundings: Option<&Surroundings>, problem: &Problem) -> Self {
        let Some(Surroundings { obstacles, best_margin, .. }) = surroundings else { return self };
        self.rows[0].extend(["Below that", "Above that"].map(String::from));
        for ((variable, sides), row) in
            problem.variables().iter().zip(obstacles).zip(&mut self.rows[1..])
        {
            let names = sides.each_ref().map(|side| side.as_ref().map(name_of));
            self.limited_by.insert(variable.name().into(), json!(names));
            row.extend(names.map(|name| name.unwrap_or_default().to_owned()));
        }
        Self { best_margin: Some(*best_margin), ..self }
    }
}

/// A Markdown table whose columns line up as plain text too, and what it is worth.
impl fmt::Display for WindowTable {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let exactly =
            if self.has_equalities { " that obeys the known equalities exactly" } else { "" };
        match (self.proved, self.is_vouched_for) {
            (true, true) => {
                writeln!(f, "Every allowed point in this window{exactly} is proved to pass:\n")
            }
            (true, false) => writeln!(
                f,
                "If every check is linear, every allowed point in this window{exactly} is proved to pass:\n"
            ),
            (false, _) if self.is_noisy => writeln!(f, "This window is an estimate:\n"),
            (false, _) => writeln!(
                f,
                "This window is an estimate. About nine times in ten, all of such a window passes:\n"
            ),
        }?;
        let escaped =
            |row: &Vec<String>| Vec::from_iter(row.iter().map(|cell| cell.replace('|', "\\|")));
        let mut rows: Vec<Vec<String>> = self.rows.iter().map(escaped).collect();
        let width =
            |column: usize| rows.iter().map(|row| row[column].chars().count()).max().unwrap_or(0);
        let widths: Vec<usize> = (0..rows[0].len()).map(width).collect();
        rows.insert(1, widths.iter().map(|&width| "-".repeat(width)).collect());
        for row in &rows {
            for (column, (cell, width)) in row.iter().zip(&widths).enumerate() {
                let is_number = (1..=3).contains(&column);
                if is_number {
                    write!(f, "| {cell:>width$} ")
                } else {
                    write!(f, "| {cell:width$} ")
                }?;
            }
            writeln!(f, "|")?;
        }
        writeln!(f, "\n{}", self.drift)?;
        if !self.limited_by.is_empty() {
            writeln!(f, "The last two columns are estimates of what each side would meet first.")?;
        }
        Ok(())
    }
}

/// A margin as a percentage. Rounding up would claim more than a window has.
pub(super) fn percent(margin: f64, digits: i32) -> f64 {
    figure(100.0 * margin * (1.0 + 1e-9), digits, f64::floor)
}

fn drift_in_words(window: &Window, problem: &Problem) -> String {
    let (margin, drifts) = (window.margin(), problem.drifts());
    let named =
        || problem.variables().iter().zip(&drifts).filter(|(variable, _)| !variable.is_fixed());
    let held: Vec<&str> =
        named().filter(|(_, drift)| **drift == Drift::None).map(|(it, _)| it.name()).collect();
    if held.len() == named().count() {
        return "No variable has a value with another on each side, so none can drift both ways."
            .into();
    } else if margin == 0.0 {
        return "The margin is 0: some variable cannot drift both ways.".into();
    } else if problem.has_margins() {
        let reach = |(variable, drift): (&Variable, &Drift)| {
            let reach = figure(drift.moved(0.0, margin) * (1.0 + 1e-9), 3, f64::floor);
            (reach > 0.0).then(|| {
                format!("{} ±{}", variable.name(), with_unit(number_text(reach), variable.unit()))
            })
        };
        return format!(
            "These may all drift at once: {}.",
            Vec::from_iter(named().filter_map(reach)).join(", ")
        );
    }
    let but = if held.is_empty() { String::new() } else { format!(" but {}", held.join(", ")) };
    let by_ratios = if drifts.iter().any(|it| matches!(it, Drift::ByRatio(_))) {
        ", on its own scale"
    } else {
        ""
    };
    format!(
        "Every variable{but} may drift at once, by at least {}% of half its range{by_ratios}.",
        percent(margin, 3)
    )
}

fn name_of(obstacle: &Obstacle) -> &str {
    match obstacle {
        Obstacle::Check(name) | Obstacle::Known(name) => name,
        Obstacle::NoAnswer => "no answer",
        _ => "the range",
    }
}
