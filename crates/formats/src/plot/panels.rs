//! The panels of a picture. Each returns where it ends.

use unknown_lp_model::Trial;

use super::canvas::{Canvas, Frame, Ink, class};
use super::regions::ruled_out;
use super::{LINES, MARGIN, Run};

/// The view follows roaming trials out to this many half-ranges; further ones sit on its edge.
const VIEW: f64 = 4.0;
/// The blank border inside a panel, as a share of its range.
const PADDING: f64 = 0.03;
/// The height of a line of the timeline.
const LINE: f64 = 15.0;

/// The trials by two variables, over the regions ruled out if those are all the variables.
pub(super) fn pair(
    canvas: &mut Canvas,
    run: &Run,
    pair: [usize; 2],
    mut frame: Frame,
    is_whole: bool,
) -> f64 {
    let variables = pair.map(|k| &run.transcript.problem().variables()[k]);
    frame.ranges = pair.map(|k| view(run, k));
    for &check in run.ranked.iter().take(if is_whole { LINES } else { 0 }) {
        let corners: Vec<_> = ruled_out(run.transcript, check, pair, frame.ranges)
            .into_iter()
            .map(|corner| frame.at(corner))
            .collect();
        canvas.region(&corners, run.ink(check));
    }
    let [low, high] = [0, 1].map(|end| frame.at(variables.map(|variable| variable.range()[end])));
    canvas.rectangle([low[0], high[1]], [high[0] - low[0], low[1] - high[1]], "range");
    canvas.axes(&frame, variables.map(|variable| variable.name()));
    marks(canvas, run, |_, point| frame.at(pair.map(|k| point[k])));
    frame.bottom() + MARGIN[1]
}

/// The one variable, trial by trial.
pub(super) fn over_time(canvas: &mut Canvas, run: &Run, variable: usize, mut frame: Frame) -> f64 {
    frame.ranges = [time(run), view(run, variable)];
    canvas.axes(&frame, ["trial", run.transcript.problem().variables()[variable].name()]);
    marks(canvas, run, |index, point| frame.at([(index + 1) as f64, point[variable]]));
    frame.bottom() + MARGIN[1]
}

/// A line for each check, with a bar wherever it failed.
pub(super) fn timeline(canvas: &mut Canvas, run: &Run, [left, top, width]: [f64; 3]) -> f64 {
    let (trials, names) = (run.transcript.trials(), run.transcript.checks());
    let (shown, rest) = run.ranked.split_at(run.ranked.len().min(LINES));
    let when = |test: &dyn Fn(&Trial) -> bool| trials.iter().map(test).collect::<Vec<bool>>();
    let line = |&check: &usize| {
        (names[check].as_str(), run.ink(check), when(&|trial| trial.failed().contains(&check)))
    };
    let mut lines: Vec<_> = shown.iter().map(line).collect();
    lines.extend((!rest.is_empty()).then(|| {
        (
            "other checks",
            Ink::Other,
            when(&|trial| trial.failed().iter().any(|c| !shown.contains(c))),
        )
    }));
    lines.push(("passed", Ink::Answer, when(&Trial::passed)));

    let mut frame = Frame::new([left, top], [width, LINE * lines.len() as f64 + 4.0]);
    frame.ranges[0] = time(run);
    canvas.text([left, top - 8.0], "soft", "Which checks failed, trial by trial");
    for (place, (name, ink, marked)) in lines.into_iter().enumerate() {
        let y = top + 4.0 + LINE * place as f64;
        canvas.text([left - 6.0, y + 9.5], "name", name);
        let mut start = 0.5;
        for stretch in marked.chunk_by(|a, b| a == b) {
            let [from, to] =
                [start, start + stretch.len() as f64].map(|trial| frame.at([trial, 0.0])[0]);
            if stretch[0] {
                let least = if ink == Ink::Answer { 4.0 } else { 0.8 };
                canvas.rectangle(
                    [from.min(left + width - least), y],
                    [(to - from).max(least), LINE - 4.0],
                    &class(ink),
                );
            }
            start += stretch.len() as f64;
        }
    }
    canvas.axes(&frame, ["trial", ""]);
    frame.bottom() + MARGIN[1]
}

fn marks(canvas: &mut Canvas, run: &Run, place: impl Fn(usize, &[f64]) -> [f64; 2]) {
    for (index, trial) in run.transcript.trials().iter().enumerate() {
        canvas.mark(place(index, trial.point()), run.ink_of(trial));
    }
    if let Some((index, answer)) =
        run.answer.and_then(|answer| Some((run.transcript.find(answer)?, answer)))
    {
        canvas.mark(place(index, answer), Ink::Answer);
    }
}

fn time(run: &Run) -> [f64; 2] {
    [0.5, run.transcript.trials().len().max(1) as f64 + 0.5]
}

fn view(run: &Run, variable: usize) -> [f64; 2] {
    let own = &run.transcript.problem().variables()[variable];
    let reach = VIEW * own.half_range();
    let values = run
        .transcript
        .trials()
        .iter()
        .map(|trial| trial.point()[variable].clamp(own.middle() - reach, own.middle() + reach));
    let [low, high] =
        values.fold(own.range(), |[low, high], value| [low.min(value), high.max(value)]);
    [low - PADDING * (high - low), high + PADDING * (high - low)]
}
