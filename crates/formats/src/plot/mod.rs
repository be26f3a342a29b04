//! A picture of a run, in SVG.

mod axis;
mod canvas;
mod chances;
mod panels;
mod regions;

use std::cell::LazyCell;

use unknown_lp_model::{Transcript, Trial};
use unknown_lp_proof::Window;
use unknown_lp_search::{Verdict, predictor};

use self::canvas::{COLOURS, Canvas, Frame, Ink};
use self::panels::Backdrop;

const WIDTH: f64 = 860.0;
/// The room for labels to the left of a panel, and below it.
const MARGIN: [f64; 2] = [70.0, 52.0];
/// Where the legend starts.
const LEGEND: f64 = 690.0;
/// The most pairs of variables that are shown.
const PAIRS: usize = 4;
/// The most checks with a line of their own in the timeline.
const LINES: usize = 24;

/// Draws the trials, the answer and its window, the best objective so far, and which checks failed when.
///
/// With two variables, it shows the regions that linear checks rule out and, if some check is curved
/// or noisy, the estimated chance of a pass. With more, it shows the pairs that tell the checks apart best.
pub fn plot(transcript: &Transcript, verdict: &Verdict) -> String {
    let predictor = LazyCell::new(|| predictor(transcript));
    let predict = |points: &[Vec<f64>]| predictor(points);
    draw(&Run::new(transcript, verdict, &predict), outcome(verdict, transcript))
}

fn draw(run: &Run, outcome: &str) -> String {
    let (mut canvas, mut backdrop) = (Canvas::default(), Backdrop::default());
    let count = run.transcript.trials().len() + run.transcript.skipped().len();
    let title = format!("{outcome} after {count} trial{}", if count == 1 { "" } else { "s" });
    canvas.text([20.0, 30.0], "title", &title);
    let free: Vec<usize> = run.transcript.problem().free_indices().collect();
    let bottom = match free[..] {
        [] => 50.0,
        [only] => panels::over_time(&mut canvas, run, only, cell(0, 1, 300.0)),
        [x, y] => {
            backdrop = panels::backdrop(&mut canvas, run, [x, y], cell(0, 1, 440.0));
            panels::pair(&mut canvas, run, [x, y], cell(0, 1, 440.0))
        }
        _ => {
            let pairs = run.telling_pairs(&free).into_iter().enumerate();
            pairs
                .map(|(place, pair)| panels::pair(&mut canvas, run, pair, cell(place, 2, 230.0)))
                .fold(0.0, f64::max)
        }
    };
    let (left, width) = (MARGIN[0] + 60.0, WIDTH - MARGIN[0] - 90.0);
    let top = bottom.max(legend(&mut canvas, run, backdrop));
    let top = panels::best_so_far(&mut canvas, run, [left, top, width]);
    let top = panels::front(&mut canvas, run, [left, top, width]);
    let height = panels::timeline(&mut canvas, run, [left, top + 24.0, width]);
    canvas.finish([WIDTH, height])
}

/// The estimated chance of a pass at each of some points.
type Predict<'a> = &'a dyn Fn(&[Vec<f64>]) -> Vec<f64>;

struct Run<'a> {
    transcript: &'a Transcript,
    predict: Predict<'a>,
    answer: Option<&'a [f64]>,
    /// The ends of the window around the answer, and whether it is more than an estimate.
    window: Option<&'a [[f64; 2]]>,
    is_proved: bool,
    /// The checks that failed, most often first.
    ranked: Vec<usize>,
}

impl<'a> Run<'a> {
    fn new(transcript: &'a Transcript, verdict: &'a Verdict, predict: Predict<'a>) -> Self {
        let mut counts = vec![0usize; transcript.checks().len()];
        transcript.trials().iter().flat_map(Trial::failed).for_each(|&check| counts[check] += 1);
        let mut ranked: Vec<usize> = (0..counts.len()).filter(|&check| counts[check] > 0).collect();
        ranked.sort_by_key(|&check| std::cmp::Reverse(counts[check]));
        let (window, is_proved) = (verdict.window().map(Window::ranges), verdict.proof().is_some());
        Self { transcript, predict, answer: verdict.point(), window, is_proved, ranked }
    }

    /// The checks that have a colour.
    fn coloured(&self) -> &[usize] {
        &self.ranked[..self.ranked.len().min(COLOURS)]
    }

    fn ink(&self, check: usize) -> Ink {
        self.coloured().iter().position(|&own| own == check).map_or(Ink::Other, Ink::Check)
    }

    /// A trial is drawn as the rarest of its failed checks that has a colour, which says most.
    fn ink_of(&self, trial: &Trial) -> Ink {
        let coloured = self.coloured().iter().rposition(|check| trial.failed().contains(check));
        if trial.passed() { Ink::Pass } else { coloured.map_or(Ink::Other, Ink::Check) }
    }

    fn telling_pairs(&self, free: &[usize]) -> Vec<[usize; 2]> {
        let mut ranked: Vec<(f64, usize)> = free.iter().map(|&k| (self.explained(k), k)).collect();
        ranked.sort_by(|a, b| b.0.total_cmp(&a.0));
        let pairs = (1..ranked.len()).flat_map(|j| (0..j).map(move |i| [i, j]));
        pairs.take(PAIRS).map(|pair| pair.map(|rank| ranked[rank].1)).collect()
    }

    /// The share of a variable's variance that the coloured checks explain.
    fn explained(&self, variable: usize) -> f64 {
        let trials = self.transcript.trials();
        let total: f64 = trials.iter().map(|trial| trial.point()[variable]).sum();
        let offset = |trial: &Trial| trial.point()[variable] - total / trials.len() as f64;
        let between = |check: &usize| {
            let failing = || trials.iter().filter(|trial| trial.failed().contains(check));
            failing().map(offset).sum::<f64>().powi(2) / failing().count() as f64
        };
        let overall: f64 = trials.iter().map(|trial| offset(trial).powi(2)).sum();
        self.coloured().iter().map(between).sum::<f64>() / overall.max(f64::MIN_POSITIVE)
    }
}

/// A place in a grid of panels.
fn cell(place: usize, columns: usize, height: f64) -> Frame<'static> {
    let width = (LEGEND - 20.0) / columns as f64;
    let (column, row) = ((place % columns) as f64, (place / columns) as f64);
    Frame::new(
        [MARGIN[0] + column * width, 54.0 + row * (height + MARGIN[1])],
        [width - MARGIN[0], height],
    )
}

/// Returns where it ends.
fn legend(canvas: &mut Canvas, run: &Run, backdrop: Backdrop) -> f64 {
    let names = run.transcript.checks();
    let passes = run.transcript.trials().iter().filter(|trial| trial.passed()).count();
    let mut entries: Vec<(Ink, &str)> =
        run.coloured().iter().map(|&check| (run.ink(check), names[check].as_str())).collect();
    entries.extend((run.ranked.len() > COLOURS).then_some((Ink::Other, "other checks")));
    entries.extend((passes > usize::from(run.answer.is_some())).then_some((Ink::Pass, "passed")));
    entries.extend(run.transcript.skipped().first().map(|_| (Ink::Skipped, "skipped")));
    entries.extend(run.answer.map(|_| (Ink::Answer, "the answer")));
    let mut y = 66.0;
    canvas.text([LEGEND, y], "soft", "Trials, by failed check");
    for (ink, name) in entries {
        y += 22.0;
        canvas.mark([LEGEND + 8.0, y - 4.0], ink);
        canvas.text([LEGEND + 24.0, y], "", name);
    }
    if run.window.is_some() {
        y += 22.0;
        canvas.window([[LEGEND + 1.0, y + 1.0], [LEGEND + 15.0, y - 9.0]], run.is_proved);
        let name = if run.is_proved { "proved window" } else { "estimated window" };
        canvas.text([LEGEND + 24.0, y], "", name);
    }
    if backdrop.has_regions {
        y += 32.0;
        canvas.text([LEGEND, y], "soft", "Shaded: known to fail");
    }
    if backdrop.has_map {
        y = chances::key(canvas, [LEGEND, y + 32.0]);
    }
    y
}

fn outcome(verdict: &Verdict, transcript: &Transcript) -> &'static str {
    let is_sure = transcript.problem().curved().is_some()
        || verdict.proof().is_some_and(|proof| !proof.assumes_linear_checks());
    match verdict {
        Verdict::Feasible { proof: Some(_), .. } if is_sure => "A proved window",
        Verdict::Feasible { proof: Some(_), .. } => "If every check is linear, a proved window",
        Verdict::Feasible { window: Some(_), .. } => "An estimated window",
        Verdict::Feasible { .. } => "A passing point",
        Verdict::Optimal { .. } if is_sure => "A proved optimum",
        Verdict::Optimal { .. } => "If every check is linear, a proved optimum",
        Verdict::Infeasible(_) if is_sure => "Proved infeasible",
        Verdict::Infeasible(_) => "If every check is linear, proved infeasible",
        Verdict::Inconsistent { .. } => "Inconsistent answers",
        _ => "Undecided",
    }
}
