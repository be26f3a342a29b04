//! Plots of trials against variables, on logarithmic axes.

use std::fmt::Write;

use super::Table;

/// Okabe and Ito's colours. Each line is also named at its end.
const COLOURS: [&str; 7] =
    ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#818b98", "#818b98"];
/// The oracle kinds, which come first; the rest are drawn dashed.
const OURS: usize = 5;
const STYLE: &str = "text{font:12px sans-serif;fill:#1f2328}.paper{fill:#fff}.grid{stroke:#818b98;stroke-opacity:.3}\
@media(prefers-color-scheme:dark){text{fill:#e6edf3}.paper{fill:#0d1117}}";

pub(super) struct Plot<'a> {
    pub(super) title: &'a str,
    /// The ticks on each axis, in increasing order. The first and last are its ends.
    pub(super) variables: &'a [usize],
    pub(super) trials: &'a [usize],
    pub(super) lines: Vec<Line>,
}

pub(super) struct Line {
    pub(super) name: String,
    /// Variables, and the trials that they took.
    pub(super) points: Vec<(usize, usize)>,
    pub(super) is_dashed: bool,
}

pub(super) fn trials_by_dimension(table: &Table, rows: usize) -> String {
    let rows = &table.rows[..rows];
    let mut lines = Vec::new();
    for (column, (title, ..)) in table.columns.iter().enumerate().take(COLOURS.len()) {
        let medians = rows
            .iter()
            .filter_map(|(case, cells)| Some((case.variables, cells[column].as_ref()?.median?)));
        lines.push(Line {
            name: title.replace('`', ""),
            points: medians.collect(),
            is_dashed: column >= OURS,
        });
    }
    draw(&Plot {
        title: "Median trials to a pass, on the loose family",
        variables: &Vec::from_iter(rows.iter().map(|(case, _)| case.variables)),
        trials: &[1, 10, 100, 1000, 5000],
        lines,
    })
}

/// How far along a logarithmic axis a value lies, from zero to one.
fn share(value: usize, ticks: &[usize]) -> f64 {
    let from_start = |value: usize| (value as f64 / ticks[0] as f64).ln();
    from_start(value) / from_start(ticks[ticks.len() - 1])
}

pub(super) fn draw(plot: &Plot) -> String {
    let x = |variables: usize| 60.0 + 430.0 * share(variables, plot.variables);
    let y = |trials: usize| 400.0 - 350.0 * share(trials, plot.trials);
    let mut svg = format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" viewBox=\"0 0 680 450\" width=\"680\" role=\"img\">\n<style>{STYLE}</style>\n"
    );
    let mut add = |element: String| writeln!(svg, "{element}").expect("strings grow");
    add(format!(
        "<rect class=\"paper\" width=\"100%\" height=\"100%\"/><text x=\"20\" y=\"22\">{}</text>",
        plot.title
    ));
    for &trials in plot.trials {
        add(format!(
            "<path class=\"grid\" d=\"M60 {0:.1}H490\"/><text x=\"52\" y=\"{0:.1}\" dy=\"4\" text-anchor=\"end\">{trials}</text>",
            y(trials)
        ));
    }
    for &variables in plot.variables {
        add(format!(
            "<text x=\"{:.1}\" y=\"418\" text-anchor=\"middle\">{variables}</text>",
            x(variables)
        ));
    }
    add("<text x=\"275\" y=\"440\" text-anchor=\"middle\">variables</text>".into());
    let mut labels = Vec::new();
    for (line, colour) in plot.lines.iter().zip(COLOURS) {
        let points: Vec<(f64, f64)> =
            line.points.iter().map(|&(variables, trials)| (x(variables), y(trials))).collect();
        let path: Vec<String> = points.iter().map(|(x, y)| format!("{x:.1},{y:.1}")).collect();
        let dashes = if line.is_dashed { "5 4" } else { "none" };
        add(format!(
            "<polyline fill=\"none\" stroke=\"{colour}\" stroke-width=\"2\" stroke-dasharray=\"{dashes}\" points=\"{}\"/>",
            path.join(" ")
        ));
        labels.extend(points.last().map(|&(x, y)| (x, y, &line.name, colour)));
    }
    labels.sort_by(|a, b| a.1.total_cmp(&b.1));
    let mut lowest = 0.0f64;
    for (x, y, title, colour) in labels {
        lowest = y.max(lowest + 14.0);
        add(format!(
            "<path fill=\"none\" stroke=\"{colour}\" stroke-dasharray=\"1 3\" d=\"M{x:.1} {y:.1}L516 {lowest:.1}\"/><text x=\"520\" y=\"{lowest:.1}\" dy=\"4\">{title}</text>"
        ));
    }
    svg + "</svg>\n"
}
