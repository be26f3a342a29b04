//! The panels of a picture. Each returns where it ends.

use unknown_lp_model::Trial;

use super::axis::Axis;
use super::canvas::{Canvas, Frame, Ink, class};
use super::regions::ruled_out;
use super::{LINES, MARGIN, Run, chances};

/// The height of a line of the timeline, and of the objective's panel.
const LINE: f64 = 15.0;
const OBJECTIVE: f64 = 150.0;

/// What is drawn under the trials. There is something only where two variables are all.
#[derive(Clone, Copy, Default)]
pub(super) struct Backdrop {
    pub(super) has_map: bool,
    pub(super) has_regions: bool,
}

/// The trials by two variables.
pub(super) fn pair(canvas: &mut Canvas, run: &Run, pair: [usize; 2], frame: Frame) -> f64 {
    let frame = Frame { axes: pair.map(|k| Axis::of_variable(run.transcript, k)), ..frame };
    let variables = pair.map(|k| &run.transcript.problem().variables()[k]);
    let ends =
        [0, 1].map(|k| variables[k].choices().map_or(variables[k].range(), |_| frame.axes[k].ends));
    let [low, high] = [0, 1].map(|end| frame.at([ends[0][end], ends[1][end]]));
    canvas.rectangle([low[0], high[1]], [high[0] - low[0], low[1] - high[1]], "range");
    canvas.axes(&frame);
    if let Some(window) = run.window {
        canvas.window([0, 1].map(|end| frame.at(pair.map(|k| window[k][end]))), run.is_proved);
    }
    marks(canvas, run, |_, point| frame.at(pair.map(|k| point[k])));
    frame.bottom() + MARGIN[1]
}

/// The regions that planes rule out, and the chance of a pass where planes do not tell all.
pub(super) fn backdrop(canvas: &mut Canvas, run: &Run, pair: [usize; 2], frame: Frame) -> Backdrop {
    let transcript = run.transcript;
    let frame = Frame { axes: pair.map(|k| Axis::of_variable(transcript, k)), ..frame };
    let has_map = !transcript.has_only_planes() && !transcript.trials().is_empty();
    if has_map {
        chances::map(canvas, run, pair, &frame);
    }
    let is_flat = frame.axes.iter().all(Axis::is_even);
    let is_plane = |check: &&usize| is_flat && transcript.is_plane(**check);
    let mut has_regions = false;
    for &check in run.ranked.iter().filter(is_plane).take(LINES) {
        let corners = ruled_out(transcript, check, pair, frame.axes.map(|axis| axis.ends));
        has_regions |= !corners.is_empty();
        canvas.region(&Vec::from_iter(corners.into_iter().map(|at| frame.at(at))), run.ink(check));
    }
    Backdrop { has_map, has_regions }
}

/// The one variable, trial by trial.
pub(super) fn over_time(canvas: &mut Canvas, run: &Run, variable: usize, frame: Frame) -> f64 {
    let axes = [Axis::of_trials(run.transcript), Axis::of_variable(run.transcript, variable)];
    let frame = Frame { axes, ..frame };
    canvas.axes(&frame);
    if let Some(window) = run.window {
        let corner = |end: usize| frame.at([axes[0].ends[end], window[variable][end]]);
        canvas.window([0, 1].map(corner), run.is_proved);
    }
    marks(canvas, run, |count, point| frame.at([count as f64, point[variable]]));
    frame.bottom() + MARGIN[1]
}

/// The objective of each pass, and the best so far. With no pass, there is no panel.
pub(super) fn best_so_far(canvas: &mut Canvas, run: &Run, [left, top, width]: [f64; 3]) -> f64 {
    let problem = run.transcript.problem();
    let counts = |(_, trial): &(u32, &Trial)| trial.passed() && problem.accepts(trial.point());
    let passes: Vec<[f64; 2]> = (1..)
        .zip(run.transcript.trials())
        .filter(counts)
        .filter_map(|(count, trial)| Some([count.into(), trial.objective(problem)?]))
        .collect();
    let (Some(sense), Some(&[_, mut best])) = (problem.sense(), passes.first()) else { return top };
    let values = passes.iter().map(|&[_, value]| value).chain(problem.target());
    let name = problem.measured().unwrap_or("objective");
    let axes = [Axis::of_trials(run.transcript), Axis::around(name, values)];
    let frame = Frame { corner: [left, top + 24.0], size: [width, OBJECTIVE], axes };
    let dashes = if problem.target().is_some() { "; the target is dashed" } else { "" };
    canvas.text([left, top + 16.0], "soft", &format!("The passes, and the best so far{dashes}"));
    canvas.axes(&frame);
    if let Some(target) = problem.target() {
        canvas.line(&axes[0].ends.map(|end| frame.at([end, target])), "range");
    }
    let mut stairs = vec![frame.at(passes[0])];
    for &[count, value] in &passes {
        canvas.mark(frame.at([count, value]), Ink::Pass);
        if sense * (value - best) > 0.0 {
            stairs.extend([frame.at([count, best]), frame.at([count, value])]);
            best = value;
        }
    }
    stairs.push(frame.at([axes[0].ends[1], best]));
    canvas.line(&stairs, "best");
    frame.bottom() + MARGIN[1] - 8.0
}

/// The passes by the first objective and each other, with a line through the front if there are just two.
pub(super) fn front(canvas: &mut Canvas, run: &Run, [left, mut top, width]: [f64; 3]) -> f64 {
    let (problem, front) = (run.transcript.problem(), run.transcript.front());
    let aims = if problem.has_front() && front.members().len() > 0 {
        problem.measured_aims()
    } else {
        Vec::new()
    };
    for other in 1..aims.len() {
        let names = [aims[0].0, aims[other].0];
        let values = |trial: &Trial| {
            let [across, up] = names.map(|name| trial.reading(problem.reading(name)?).value());
            across
                .zip(up)
                .map(<[f64; 2]>::from)
                .filter(|_| trial.passed() && problem.accepts(trial.point()))
        };
        let passes: Vec<[f64; 2]> = run.transcript.trials().iter().filter_map(values).collect();
        let axes = [0, 1].map(|k| Axis::around(names[k], passes.iter().map(|pass| pass[k])));
        let frame = Frame { corner: [left, top + 24.0], size: [width, 2.0 * OBJECTIVE], axes };
        canvas.text(
            [left, top + 16.0],
            "soft",
            "The passes. Those that no other beats are filled in",
        );
        canvas.axes(&frame);
        passes.iter().for_each(|&pass| canvas.mark(frame.at(pass), Ink::Pass));
        let places: Vec<[f64; 2]> =
            front.members().map(|(_, values)| frame.at([values[0], values[other]])).collect();
        canvas.line(if aims.len() == 2 { &places } else { &[] }, "best");
        for ((trial, _), &place) in front.members().zip(&places) {
            let is_the_answer = run.answer == Some(run.transcript.trials()[trial].point());
            canvas.mark(place, if is_the_answer { Ink::Answer } else { Ink::Front });
        }
        top = frame.bottom() + MARGIN[1] - 8.0;
    }
    top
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
    frame.axes[0] = Axis::of_trials(run.transcript);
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
    canvas.axes(&frame);
    frame.bottom() + MARGIN[1]
}

/// `place` takes a trial's count among the answered ones, which is 0 for a skipped one, and its point.
fn marks(canvas: &mut Canvas, run: &Run, place: impl Fn(usize, &[f64]) -> [f64; 2]) {
    for point in run.transcript.skipped() {
        canvas.mark(place(0, point), Ink::Skipped);
    }
    for (count, trial) in (1..).zip(run.transcript.trials()) {
        canvas.mark(place(count, trial.point()), run.ink_of(trial));
    }
    if let Some((index, answer)) =
        run.answer.and_then(|answer| Some((run.transcript.find(answer)?, answer)))
    {
        canvas.mark(place(index + 1, answer), Ink::Answer);
    }
}
