//! The benchmark on curved checks: published problems, against other tools.

mod case;
mod costs;
mod published;
pub(crate) mod readings;
mod rival;

use std::fmt::Write;
use std::time::Instant;

use unknown_lp::{Options, OracleKind, Session};

use self::case::Case;
use crate::pages::rewrite_tables;
use crate::{Fallible, in_parallel};

const PROBLEMS: [&str; 14] = [
    "g1",
    "g6",
    "g8",
    "g10",
    "g24+1",
    "spring+20",
    "reducer+2",
    "g4+1",
    "beam+20",
    "vessel+10",
    "truss+2",
    "bent5",
    "g24@1",
    "spring@10",
];
/// The most trials. The GP sampler gets fewer, as its time grows with their cube.
const BUDGET: usize = 500;
const GP_BUDGET: usize = 100;

#[derive(clap::Args)]
pub(crate) struct Arguments {
    /// Seeds for each of our figures
    #[arg(long, default_value_t = 21, value_parser = clap::value_parser!(u64).range(1..))]
    seeds: u64,
    /// Also run Optuna and CMA-ES, with this Python, which must have `optuna`, `scipy`, `torch` and `cma`
    #[arg(long, value_name = "PYTHON")]
    rivals: Option<String>,
    /// Seeds for each of theirs, which take far longer
    #[arg(long, default_value_t = 3, value_parser = clap::value_parser!(u64).range(1..))]
    rival_seeds: u64,
    /// Measure the time per trial, and not the number of trials
    #[arg(long)]
    costs: bool,
}

#[derive(Clone, Copy, Default)]
struct Run {
    trials: usize,
    is_solved: bool,
    seconds: f64,
}

pub(crate) fn run(arguments: &Arguments) -> Fallible {
    if arguments.costs {
        return rewrite_tables("curved.md", &[("costs", costs::table()?)]);
    }
    let mut table = String::from(
        "| Problem | `all` | `first` | Optuna GP | Optuna TPE | CMA-ES | ms, `all` | ms, GP |\n\
         |---|--:|--:|--:|--:|--:|--:|--:|\n",
    );
    for name in PROBLEMS {
        let row = row(name, arguments)?;
        eprintln!("{row}");
        writeln!(table, "{row}")?;
    }
    rewrite_tables("curved.md", &[("trials", table)])
}

fn row(name: &str, arguments: &Arguments) -> Fallible<String> {
    let ours =
        |oracle| over_seeds(name, arguments.seeds, |case, seed| ours(case, oracle, seed, BUDGET));
    let theirs = |method, budget| match &arguments.rivals {
        Some(python) => over_seeds(name, arguments.rival_seeds, |case, seed| {
            rival::run(python, method, rival::Told::Signs, case, seed, budget)
        }),
        None => Ok(Vec::new()),
    };
    let (all, gp) = (ours(OracleKind::All)?, theirs("gp", GP_BUDGET)?);
    let others = [theirs("tpe", BUDGET)?, theirs("cma", BUDGET)?];
    let trials =
        [&all, &ours(OracleKind::First)?, &gp, &others[0], &others[1]].map(|runs| median(runs));
    let times = [&all, &gp].map(|runs| milliseconds(runs));
    Ok(format!("| {name} | {} | {} |", trials.join(" | "), times.join(" | ")))
}

fn over_seeds(
    name: &str,
    seeds: u64,
    run: impl Fn(&Case, u64) -> Fallible<Run> + Sync,
) -> Fallible<Vec<Run>> {
    let runs = in_parallel(&Vec::from_iter(0..seeds), |&seed| run(&Case::named(name, seed)?, seed));
    runs.into_iter().collect()
}

fn ours(case: &Case, oracle: OracleKind, seed: u64, budget: usize) -> Fallible<Run> {
    let mut session =
        Session::new(case.problem(oracle)?, Options::default().seed(seed).budget(budget))?;
    let start = Instant::now();
    while let Some(trial) = session.ask() {
        session.finish(trial.number(), None, case.outcome(trial.point(), oracle))?;
    }
    let is_solved = session.best_point().is_some_and(|point| case.is_solved_at(point));
    Ok(Run { trials: session.finished_trials(), is_solved, seconds: start.elapsed().as_secs_f64() })
}

/// The median and the worst number of trials, with a dash for a run that spent its budget.
fn median(runs: &[Run]) -> String {
    let mut runs = runs.to_vec();
    runs.sort_by_key(|run| (!run.is_solved, run.trials));
    let shown = |run: &Run| if run.is_solved { run.trials.to_string() } else { "–".into() };
    match (runs.get(runs.len() / 2), runs.last()) {
        (Some(median), Some(worst)) if median.is_solved => {
            format!("{} ({})", shown(median), shown(worst))
        }
        (median, _) => median.map(shown).unwrap_or_default(),
    }
}

fn milliseconds(runs: &[Run]) -> String {
    let trials: usize = runs.iter().map(|run| run.trials).sum();
    let seconds: f64 = runs.iter().map(|run| run.seconds).sum();
    if trials == 0 { String::new() } else { format!("{:.1}", 1e3 * seconds / trials as f64) }
}
