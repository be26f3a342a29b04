//! The SVG itself: text, marks and axes.

use std::fmt::Write;

use crate::number_text;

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
const STYLE: &str = "text{font:12px sans-serif;fill:#1f2328}.title{font-size:17px;font-weight:bold}\
.soft,.tick,.end{fill:#59636e}.tick,.centre,.up{text-anchor:middle}.end,.name{text-anchor:end}\
.paper{fill:#fff}.frame{fill:none;stroke:#818b98}.range{fill:none;stroke:#818b98;stroke-dasharray:4 3}\
.mark{stroke:#fff;stroke-width:.6}.region{fill-opacity:.16;stroke-opacity:.7}\
.other{fill:#818b98}.region.other{stroke:#818b98}.pass{fill:none;stroke:#1f2328;stroke-width:1.4}\
.answer{fill:#1f2328;stroke:#fff;stroke-width:1.2}";
const DARK: &str = "@media(prefers-color-scheme:dark){text{fill:#e6edf3}.soft,.tick,.end{fill:#9198a1}\
.paper{fill:#0d1117}.mark{stroke:#0d1117}.region{fill-opacity:.26}.pass{stroke:#e6edf3}\
.answer{fill:#e6edf3;stroke:#0d1117}}";
/// The most characters in a label, beyond which it would run into its neighbours.
const LABEL: usize = 20;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Ink {
    Check(usize),
    Other,
    Pass,
    Answer,
}

#[derive(Default)]
pub(super) struct Canvas {
    body: String,
}

/// A rectangle of the picture, and the values at its edges.
#[derive(Clone, Copy)]
pub(super) struct Frame {
    pub(super) corner: [f64; 2],
    pub(super) size: [f64; 2],
    pub(super) ranges: [[f64; 2]; 2],
}

impl Frame {
    pub(super) fn new(corner: [f64; 2], size: [f64; 2]) -> Self {
        Self { corner, size, ranges: [[0.0, 1.0]; 2] }
    }

    /// Where some values are drawn. Those outside are held at the edge.
    pub(super) fn at(&self, values: [f64; 2]) -> [f64; 2] {
        let share = |k: usize| {
            ((values[k] - self.ranges[k][0]) / (self.ranges[k][1] - self.ranges[k][0]))
                .clamp(0.0, 1.0)
        };
        [self.corner[0] + share(0) * self.size[0], self.corner[1] + (1.0 - share(1)) * self.size[1]]
    }

    pub(super) fn bottom(&self) -> f64 {
        self.corner[1] + self.size[1]
    }
}

impl Canvas {
    pub(super) fn text(&mut self, [x, y]: [f64; 2], class: &str, text: &str) {
        let is_label = !matches!(class, "title" | "soft" | "tick" | "end");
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
            Ink::Pass => SHAPES[0],
            Ink::Answer => STAR,
        };
        self.add(format_args!(
            "<path class=\"mark {}\" transform=\"translate({x:.1} {y:.1})\" d=\"{shape}\"/>",
            class(ink)
        ));
    }

    pub(super) fn region(&mut self, corners: &[[f64; 2]], ink: Ink) {
        let points: Vec<String> = corners.iter().map(|[x, y]| format!("{x:.1},{y:.1}")).collect();
        self.add(format_args!(
            "<polygon class=\"region {}\" points=\"{}\"/>",
            class(ink),
            points.join(" ")
        ));
    }

    pub(super) fn rectangle(&mut self, [x, y]: [f64; 2], [width, height]: [f64; 2], class: &str) {
        self.add(format_args!("<rect class=\"{class}\" x=\"{x:.1}\" y=\"{y:.1}\" width=\"{width:.1}\" height=\"{height:.1}\"/>"));
    }

    /// A frame's outline, with round values and a name along each axis that has a name.
    pub(super) fn axes(&mut self, frame: &Frame, names: [&str; 2]) {
        self.rectangle(frame.corner, frame.size, "frame");
        for value in ticks(frame.ranges[0], frame.size[0] / 70.0, names[0] == "trial") {
            self.text([frame.at([value, 0.0])[0], frame.bottom() + 16.0], "tick", &brief(value));
        }
        self.text(
            [frame.corner[0] + frame.size[0] / 2.0, frame.bottom() + 34.0],
            "centre",
            names[0],
        );
        if !names[1].is_empty() {
            for value in ticks(frame.ranges[1], frame.size[1] / 50.0, false) {
                self.text(
                    [frame.corner[0] - 6.0, frame.at([0.0, value])[1] + 4.0],
                    "end",
                    &brief(value),
                );
            }
            self.text(
                [frame.corner[0] - 50.0, frame.corner[1] + frame.size[1] / 2.0],
                "up",
                names[1],
            );
        }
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
        Ink::Answer => "answer".into(),
    }
}

/// About `count` multiples of one, two or five times a power of ten.
fn ticks([low, high]: [f64; 2], count: f64, are_whole: bool) -> impl Iterator<Item = f64> {
    let rough = ((high - low) / count).max(if are_whole { 1.0 } else { 0.0 });
    let power = 10f64.powf(rough.log10().floor());
    let step = [1.0, 2.0, 5.0]
        .into_iter()
        .map(|times| times * power)
        .find(|&step| step >= 0.8 * rough)
        .unwrap_or(10.0 * power);
    (0..20)
        .map(move |k| ((low / step).ceil() + f64::from(k)) * step)
        .take_while(move |&value| value <= high)
}

fn brief(value: f64) -> String {
    let rounded: f64 = format!("{value:.11e}").parse().unwrap_or(value);
    let (plain, scientific) = (number_text(rounded), format!("{rounded:e}"));
    if plain.len() > 6 && scientific.len() < plain.len() { scientific } else { plain }
}

fn escaped(text: &str) -> String {
    let legal =
        text.replace(|c: char| c.is_control() || matches!(c, '\u{fffe}' | '\u{ffff}'), "\u{fffd}");
    legal.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;")
}
