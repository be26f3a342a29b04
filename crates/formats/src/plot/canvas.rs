//! The SVG itself: text, marks and axes.

use std::fmt::Write;

use super::axis::Axis;

/// Checks with a colour and a shape of their own. The shape alone tells them apart.
pub(super) const COLOURS: usize = 6;
/// Okabe and Ito's colours for colour-blind readers, less the yellow that white hides.
const PALETTE: [&str; COLOURS] = ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9"];
const SHAPES: [&str; COLOURS] = [
    "M-4 0a4 4 0 1 0 8 0a4 4 0 1 0-8 0",
    "M-3.6-3.6h7.2v7.2h-7.2z",
    "M0-5l4.8 8.4h-9.6z",
    "M0-5l5 5l-5 5l-5-5z",
    "M0 5l4.8-8.4h-9.6z",
    "M-1.5-5h3v3.5h3.5v3h-3.5v3.5h-3v-3.5h-3.5v-3h3.5z",
];
const STAR: &str =
    "M0-10l2.9 6.2l6.6.7l-4.9 4.6l1.3 6.6l-5.9-3.3l-5.9 3.3l1.3-6.6l-4.9-4.6l6.6-.7z";
const CROSS: &str = "M-3.5-3.5l7 7m0-7l-7 7";
const STYLE: &str = "text{font:12px sans-serif;fill:#1f2328}.title{font-size:17px;font-weight:bold}\
.soft,.tick,.end{fill:#59636e}.tick,.centre,.up{text-anchor:middle}.end,.name{text-anchor:end}\
.paper{fill:#fff}.frame{fill:none;stroke:#818b98}.range{fill:none;stroke:#818b98;stroke-dasharray:4 3}\
.mark{stroke:#fff;stroke-width:.6}.region{fill-opacity:.16;stroke-opacity:.7}\
.other{fill:#818b98}.region.other{stroke:#818b98}.pass{fill:none;stroke:#1f2328;stroke-width:1.4}\
.answer{fill:#1f2328;stroke:#fff;stroke-width:1.2}\
.skip,.best{fill:none;stroke:#59636e;stroke-width:1.5}.shade{fill:#f0e442;shape-rendering:crispEdges}";
const DARK: &str = "@media(prefers-color-scheme:dark){text{fill:#e6edf3}.soft,.tick,.end{fill:#9198a1}\
.paper{fill:#0d1117}.mark{stroke:#0d1117}.region{fill-opacity:.26}.pass{stroke:#e6edf3}\
.answer{fill:#e6edf3;stroke:#0d1117}.skip,.best{stroke:#9198a1}.shade{fill:#665f12}}";
/// The most characters in a label, beyond which it would run into its neighbours.
const LABEL: usize = 20;
/// The most characters that fit between an upright axis and its name.
const SHORT: usize = 5;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Ink {
    Check(usize),
    Other,
    Pass,
    Answer,
    Front,
    Skipped,
}

#[derive(Default)]
pub(super) struct Canvas {
    body: String,
}

/// A rectangle of the picture, and what lies along its sides.
#[derive(Clone, Copy)]
pub(super) struct Frame<'a> {
    pub(super) corner: [f64; 2],
    pub(super) size: [f64; 2],
    pub(super) axes: [Axis<'a>; 2],
}

impl Frame<'_> {
    pub(super) fn new(corner: [f64; 2], size: [f64; 2]) -> Self {
        Self { corner, size, axes: [Axis::BLANK; 2] }
    }

    /// Where some values are drawn. Those outside are held at the edge.
    pub(super) fn at(&self, values: [f64; 2]) -> [f64; 2] {
        let [across, up] = [0, 1].map(|k| self.axes[k].share(values[k]));
        [self.corner[0] + across * self.size[0], self.corner[1] + (1.0 - up) * self.size[1]]
    }

    pub(super) fn bottom(&self) -> f64 {
        self.corner[1] + self.size[1]
    }
}

impl Canvas {
    pub(super) fn text(&mut self, [x, y]: [f64; 2], class: &str, text: &str) {
        let is_label = !matches!(class, "title" | "soft");
        let shown = if is_label && text.chars().count() > LABEL {
            text.chars().take(LABEL - 1).chain(['…']).collect()
        } else {
            text.to_owned()
        };
        let turn = if class == "up" {
            format!(" transform=\"rotate(-90 {x:.1} {y:.1})\"")
        } else {
            String::new()
        };
        let whole =
            if shown == text { String::new() } else { format!("<title>{}</title>", escaped(text)) };
        self.add(format_args!(
            "<text x=\"{x:.1}\" y=\"{y:.1}\" class=\"{class}\"{turn}>{}{whole}</text>",
            escaped(&shown)
        ));
    }

    pub(super) fn mark(&mut self, [x, y]: [f64; 2], ink: Ink) {
        let shape = match ink {
            Ink::Check(colour) => SHAPES[colour],
            Ink::Other => "M-2.5 0a2.5 2.5 0 1 0 5 0a2.5 2.5 0 1 0-5 0",
            Ink::Pass | Ink::Front => SHAPES[0],
            Ink::Answer => STAR,
            Ink::Skipped => CROSS,
        };
        self.add(format_args!(
            "<path class=\"mark {}\" transform=\"translate({x:.1} {y:.1})\" d=\"{shape}\"/>",
            class(ink)
        ));
    }

    pub(super) fn region(&mut self, corners: &[[f64; 2]], ink: Ink) {
        let (class, points) = (class(ink), listed(corners));
        self.add(format_args!("<polygon class=\"region {class}\" points=\"{points}\"/>"));
    }

    pub(super) fn line(&mut self, corners: &[[f64; 2]], class: &str) {
        self.add(format_args!("<polyline class=\"{class}\" points=\"{}\"/>", listed(corners)));
    }

    /// A rectangle of the map, whose depth is from 0 to 1.
    pub(super) fn shade(&mut self, [x, y]: [f64; 2], [width, height]: [f64; 2], depth: f64) {
        if depth > 0.0 {
            self.add(format_args!("<rect class=\"shade\" fill-opacity=\"{depth:.2}\" x=\"{x:.2}\" y=\"{y:.2}\" width=\"{width:.2}\" height=\"{height:.2}\"/>"));
        }
    }

    pub(super) fn rectangle(&mut self, [x, y]: [f64; 2], [width, height]: [f64; 2], class: &str) {
        self.add(format_args!("<rect class=\"{class}\" x=\"{x:.1}\" y=\"{y:.1}\" width=\"{width:.1}\" height=\"{height:.1}\"/>"));
    }

    /// A window from its lower left corner to its upper right. An estimate's outline is dashed.
    pub(super) fn window(
        &mut self,
        [[left, bottom], [right, top]]: [[f64; 2]; 2],
        is_proved: bool,
    ) {
        let (width, height) = ((right - left).max(1.0), (bottom - top).max(1.0));
        let dashes = if is_proved { "none" } else { "6 3" };
        self.add(format_args!("<rect class=\"window\" fill=\"#2da44e\" fill-opacity=\".2\" stroke=\"#2da44e\" stroke-width=\"2\" stroke-dasharray=\"{dashes}\" x=\"{left:.1}\" y=\"{top:.1}\" width=\"{width:.1}\" height=\"{height:.1}\"/>"));
    }

    /// A frame's outline, with round values and a name along each axis that has a name.
    pub(super) fn axes(&mut self, frame: &Frame) {
        let ([across, up], [left, top], [width, height]) = (frame.axes, frame.corner, frame.size);
        self.rectangle(frame.corner, frame.size, "frame");
        for (value, label) in across.ticks(width / 70.0) {
            self.text([frame.at([value, 0.0])[0], frame.bottom() + 16.0], "tick", &label);
        }
        self.text([left + width / 2.0, frame.bottom() + 34.0], "centre", across.name);
        if up.name.is_empty() {
            return;
        }
        let ticks = up.ticks(height / 50.0);
        // A long word would run into the axis's name, so then the words lie along the axis.
        let is_long = |label: &str| label.chars().count() > SHORT && label.parse::<f64>().is_err();
        let are_turned = ticks.iter().any(|(_, label)| is_long(label));
        for (value, label) in ticks {
            let y = frame.at([0.0, value])[1];
            if are_turned {
                self.text([left - 8.0, y], "up", &label);
            } else {
                self.text([left - 6.0, y + 4.0], "end", &label);
            }
        }
        self.text([left - 50.0, top + height / 2.0], "up", up.name);
    }

    pub(super) fn finish(self, [width, height]: [f64; 2]) -> String {
        let colours: String = PALETTE
            .iter()
            .enumerate()
            .map(|(k, colour)| format!(".c{k}{{fill:{colour}}}.region.c{k}{{stroke:{colour}}}"))
            .collect();
        format!(
            "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width}\" height=\"{height}\" viewBox=\"0 0 {width} {height}\" role=\"img\">\n\
             <style>{STYLE}{colours}{DARK}</style>\n<rect class=\"paper\" width=\"100%\" height=\"100%\"/>\n{}</svg>\n",
            self.body
        )
    }

    fn add(&mut self, element: std::fmt::Arguments) {
        // Writing to a string cannot fail.
        let _ = writeln!(self.body, "{element}");
    }
}

pub(super) fn class(ink: Ink) -> String {
    match ink {
        Ink::Check(colour) => format!("c{colour}"),
        Ink::Other => "other".into(),
        Ink::Pass => "pass".into(),
        Ink::Answer | Ink::Front => "answer".into(),
        Ink::Skipped => "skip".into(),
    }
}

fn listed(corners: &[[f64; 2]]) -> String {
    corners.iter().map(|[x, y]| format!("{x:.1},{y:.1}")).collect::<Vec<_>>().join(" ")
}

fn escaped(text: &str) -> String {
    let legal =
        text.replace(|c: char| c.is_control() || matches!(c, '\u{fffe}' | '\u{ffff}'), "\u{fffd}");
    legal.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;")
}
