//! The plot of trials against dimension, on logarithmic axes.

use std::fmt::Write;

use super::Table;

/// Okabe and Ito's colours. Each line is also named at its end.
const COLOURS: [&str; 7] =
    ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#818b98", "#818b98"];
/// The oracle kinds, which come first; the rest are drawn dashed.
const OURS: usize = 5;
const STYLE: &str = "text{font:12px sans-serif;fill:#1f2328}.paper{fill:#fff}.grid{stroke:#818b98;stroke-opacity:.3}\
@media(prefers-color-scheme:dark){text{fill:#e6edf3}.paper{fill:#0d1117}}";

pub(super) fn trials_by_dimension(table: &Table, rows: usize) -> String {
    let x = |variables: usize| 60.0 + 330.0 * (variables as f64).log10();
    let y = |trials: usize| 400.0 - 95.0 * (trials as f64).log10();
    let mut svg = format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" viewBox=\"0 0 680 450\" width=\"680\" role=\"img\">\n<style>{STYLE}</style>\n"
    );
    let mut add = |element: String| writeln!(svg, "{element}").expect("strings grow");
    add("<rect class=\"paper\" width=\"100%\" height=\"100%\"/><text x=\"20\" y=\"22\">Median trials to a pass, on the loose family</text>".into());
    for trials in [1, 10, 100, 1000, 5000] {
        add(format!(
            "<path class=\"grid\" d=\"M60 {0:.1}H490\"/><text x=\"52\" y=\"{0:.1}\" dy=\"4\" text-anchor=\"end\">{trials}</text>",
            y(trials)
        ));
    }
    for (case, _) in &table.rows[..rows] {
        add(format!(
            "<text x=\"{:.1}\" y=\"418\" text-anchor=\"middle\">{}</text>",
            x(case.variables),
            case.variables
        ));
    }
    add("<text x=\"275\" y=\"440\" text-anchor=\"middle\">variables</text>".into());
    let mut labels = Vec::new();
    for (column, ((title, ..), colour)) in table.columns.iter().zip(COLOURS).enumerate() {
        let medians = table.rows[..rows].iter().filter_map(|(case, cells)| {
            Some((x(case.variables), y(cells[column].as_ref()?.median?)))
        });
        let points: Vec<(f64, f64)> = medians.collect();
        let path: Vec<String> = points.iter().map(|(x, y)| format!("{x:.1},{y:.1}")).collect();
        let dashes = if column < OURS { "none" } else { "5 4" };
        add(format!(
            "<polyline fill=\"none\" stroke=\"{colour}\" stroke-width=\"2\" stroke-dasharray=\"{dashes}\" points=\"{}\"/>",
            path.join(" ")
        ));
        labels.extend(points.last().map(|&(x, y)| (x, y, title.replace('`', ""), colour)));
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
