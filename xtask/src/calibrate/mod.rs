//! How often each estimate is right, on seeded problems whose truth is known.

mod rig;

use std::fmt::Write;

use unknown_lp::model::ProblemBuilder;
use unknown_lp::numbers::vector::moved;
use unknown_lp::{Curved, Hint, Influence, explain, predict, study};

use self::rig::{Kind, Rig};
use crate::pages::rewrite_tables;
use crate::{Fallible, in_parallel};

const EXACT: Kind =
    Kind { variables: 3, step: None, bend: 0.6, gives_readings: false, blur: 0.0, flake: 0.0 };
const WIDE: Kind = Kind { variables: 5, ..EXACT };
const BLURRED: Kind = Kind { variables: 2, blur: 0.04, ..EXACT };
const FLAKY: Kind = Kind { flake: 0.15, ..BLURRED };
const READ: Kind = Kind { gives_readings: true, ..WIDE };
const NOISY_READ: Kind = Kind { variables: 3, blur: 0.04, ..READ };
const BUDGET: usize = 400;
/// `predict` and `explain` are asked after so many trials, and `predict` at so many places.
const LEARNT_FROM: usize = 40;
const PLACES: usize = 3;

type Keys = fn(ProblemBuilder) -> ProblemBuilder;
type Measure = fn(Rig, ProblemBuilder, u64) -> Fallible<Tally>;

const ROWS: [(&str, &str, Measure, Kind, Keys); 19] = [
    ("`chance`", "a pass, blurred limits", chance, BLURRED, curved),
    ("`chance`", "a pass, 15% random failures", chance, FLAKY, curved),
    ("`chance`", "an objective", chance, BLURRED, |it| curved(it).maximize("x0 + x1")),
    ("`chance`", "an objective, 15% random failures", chance, FLAKY, |it| {
        curved(it).maximize("x0 + x1")
    }),
    ("`chance`", "an objective, `reliability = 0.9`", chance, BLURRED, |it| {
        curved(it).maximize("x0").reliability(0.9)
    }),
    ("`chance`", "readings, `reliability = 0.99`", chance, NOISY_READ, |it| it.reliability(0.99)),
    ("`chance`", "readings and an objective", chance, NOISY_READ, |it| {
        it.maximize("x0 + x1").reliability(0.9)
    }),
    ("`chance`", "a window", chance, BLURRED, |it| curved(it).centre(true)),
    ("`chance`", "a window from readings", chance, NOISY_READ, |it| it.centre(true)),
    ("Corners", "3 variables", corners, EXACT, |it| curved(it).centre(true)),
    ("Corners", "5 variables", corners, WIDE, |it| curved(it).centre(true)),
    (
        "Corners",
        "steps, a margin, an objective",
        corners,
        Kind { step: Some(0.1), ..EXACT },
        |it| curved(it).margin(0.1).maximize("x0"),
    ),
    ("Corners", "5 variables, readings", corners, READ, |it| it.centre(true)),
    (
        "Corners",
        "proved and audited, bends undeclared",
        corners,
        Kind { bend: 0.15, ..EXACT },
        |it| it.centre(true),
    ),
    ("`interval`", "5 variables", intervals, READ, |it| it.maximize("x0 + x1")),
    ("`interval`", "noisy readings", intervals, NOISY_READ, |it| it.centre(true)),
    ("`matters`", "linear checks", effects, Kind { bend: 0.0, ..WIDE }, |it| it.centre(true)),
    ("`matters`", "curved checks", effects, WIDE, |it| curved(it).centre(true)),
    ("`matters`", "noisy readings", effects, Kind { variables: 5, ..NOISY_READ }, |it| {
        it.centre(true)
    }),
];

#[derive(clap::Args)]
pub(crate) struct Arguments {
    /// Seeds for each figure
    #[arg(long, default_value_t = 40, value_parser = clap::value_parser!(u64).range(1..))]
    seeds: u64,
    /// Print just the rows that have this text, and leave the manual alone
    #[arg(long, value_name = "TEXT")]
    only: Option<String>,
}

/// What one run claimed. `size` says how much it claimed, and `best` how much it truly could have.
#[derive(Default)]
struct Tally {
    claims: usize,
    right: usize,
    size: f64,
    best: f64,
    trials: usize,
}

pub(crate) fn run(arguments: &Arguments) -> Fallible {
    let mut table = String::from(
        "| Estimate | Problem | Claims | Right | Stated | True | Trials |\n|---|---|--:|--:|--:|--:|--:|\n",
    );
    let is_wanted = |text: String| arguments.only.as_ref().is_none_or(|only| text.contains(only));
    for (estimate, case, measure, kind, keys) in
        ROWS.into_iter().filter(|row| is_wanted(format!("{} {}", row.0, row.1)))
    {
        let tally = |&seed: &u64| {
            let rig = Rig::new(kind, seed);
            let problem = keys(rig.problem());
            measure(rig, problem, seed)
        };
        let mut tallies = in_parallel(&Vec::from_iter(0..arguments.seeds), tally)
            .into_iter()
            .collect::<Fallible<Vec<_>>>()?;
        tallies.sort_by_key(|tally| tally.trials);
        let sum = |of: fn(&Tally) -> f64| tallies.iter().map(of).sum::<f64>();
        let (claims, runs) = (sum(|it| it.claims as f64), sum(|it| f64::from(it.claims > 0)));
        let mean =
            |total: f64| if total > 0.0 { format!("{:.2}", total / runs) } else { String::new() };
        let (right, trials) =
            (100.0 * sum(|it| it.right as f64) / claims, tallies[tallies.len() / 2].trials);
        let [size, best] = [sum(|it| it.size), sum(|it| it.best)].map(mean);
        let row = format!(
            "| {estimate} | {case} | {claims} | {:.0}% | {size} | {best} | {trials} |",
            right.floor()
        );
        eprintln!("{row}");
        writeln!(table, "{row}")?;
    }
    if arguments.only.is_some() {
        Ok(())
    } else {
        rewrite_tables("estimates.md", &[("calibration", table)])
    }
}

fn curved(problem: ProblemBuilder) -> ProblemBuilder {
    problem.curved(Curved::Yes)
}

/// The claim is that the setting, or its window's worst corner, passes at least so often.
fn chance(mut rig: Rig, problem: ProblemBuilder, seed: u64) -> Fallible<Tally> {
    let mut session = rig.run(problem, BUDGET, seed)?;
    let (verdict, trials) = (session.verdict(), session.finished_trials());
    let Some((point, record)) =
        verdict.point().and_then(|point| Some((point, session.record(point)?)))
    else {
        return Ok(Tally { trials, ..Tally::default() });
    };
    let corners = verdict.window().map(|window| rig.chances_at_corners(window.ranges()));
    let best = corners.into_iter().flatten().fold(rig.chance(point), f64::min);
    Ok(Tally {
        claims: 1,
        right: usize::from(best >= record.chance),
        size: record.chance,
        best,
        trials,
    })
}

/// The claim is that every corner passes.
fn corners(mut rig: Rig, problem: ProblemBuilder, seed: u64) -> Fallible<Tally> {
    let mut session = rig.run(problem, BUDGET, seed)?;
    let (verdict, trials) = (session.verdict(), session.finished_trials());
    let Some(window) = verdict.window() else { return Ok(Tally { trials, ..Tally::default() }) };
    let passes =
        |ends: &[[f64; 2]]| rig.chances_at_corners(ends).iter().all(|&chance| chance > 0.5);
    let best = widest_margin(window.point(), |point, margin| {
        let ends: Vec<[f64; 2]> =
            point.iter().map(|value| [value - margin, value + margin]).collect();
        ends.as_flattened().iter().all(|end| end.abs() <= 1.0) && passes(&ends)
    });
    Ok(Tally {
        claims: 1,
        right: usize::from(passes(window.ranges())),
        size: window.margin(),
        best,
        trials,
    })
}

/// About the widest margin that passes, by a random search from a setting.
fn widest_margin(start: &[f64], passes: impl Fn(&[f64], f64) -> bool) -> f64 {
    let (mut point, mut margin, mut random) =
        (start.to_vec(), 0.0, unknown_lp::numbers::Random::new(0));
    for _ in 0..2000 {
        let next = moved(&point, random.uniform(0.0, 0.03), &random.normals(start.len()));
        if passes(&next, margin + 0.002) {
            (point, margin) = (next, margin + 0.002);
        } else if passes(&next, margin) {
            point = next;
        }
    }
    margin
}

/// Each claim is that a new trial's reading lies in its interval.
fn intervals(mut rig: Rig, problem: ProblemBuilder, seed: u64) -> Fallible<Tally> {
    let session = rig.run(problem, LEARNT_FROM, seed)?;
    let mut tally = Tally { trials: session.finished_trials(), ..Tally::default() };
    for _ in 0..PLACES {
        let point = moved(&rig.centre, 1.0, &rig.random.in_cube(rig.centre.len(), 0.6));
        for (forecast, value) in
            predict(session.transcript(), &point)?.readings.iter().zip(rig.values(&point))
        {
            tally.claims += 1;
            tally.right +=
                usize::from((forecast.interval[0]..=forecast.interval[1]).contains(&value));
        }
    }
    Ok(tally)
}

/// Each claim is that a variable moves a check, and any way that it gives is that of the slope at the centre.
fn effects(mut rig: Rig, problem: ProblemBuilder, seed: u64) -> Fallible<Tally> {
    let session = rig.run(problem, 2 * LEARNT_FROM, seed)?;
    let lessons = explain(session.transcript())
        .into_iter()
        .filter_map(|it| Some((it.name, it.estimate?.influences)));
    let studies = study(session.transcript()).into_iter().map(|it| (it.name, it.influences));
    let mut tally = Tally { trials: session.finished_trials(), ..Tally::default() };
    for (name, influences) in lessons.chain(studies) {
        let slopes = &rig.checks[name[1..].parse::<usize>()?].slopes;
        for (&Influence { way, .. }, &slope) in
            influences.iter().zip(slopes).filter(|(it, _)| it.way.is_some())
        {
            let truth = if slope > 0.0 { Hint::Up } else { Hint::Down };
            tally.claims += 1;
            tally.right +=
                usize::from(slope != 0.0 && (way == Some(truth) || way == Some(Hint::Either)));
        }
    }
    tally.size = tally.right as f64;
    tally.best =
        rig.checks.iter().flat_map(|check| &check.slopes).filter(|slope| **slope != 0.0).count()
            as f64;
    Ok(tally)
}
