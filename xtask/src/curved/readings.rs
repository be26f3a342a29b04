//! The same problems with every check given as a reading, against tools that are told the same.

use std::fmt::Write;
use std::time::Instant;

use unknown_lp::{Options, Session};

use super::case::Case;
use super::rival::{self, Told};
use super::{Run, median, milliseconds, over_seeds};
use crate::Fallible;
use crate::pages::rewrite_tables;

const PROBLEMS: [&str; 10] =
    ["g18", "bent10", "g6@1", "g24@1", "spring@1", "beam@1", "vessel@1", "g9@1", "g10@1", "g7@1"];
/// The most trials, and the trials in a batch.
const BUDGET: usize = 300;
const BATCH: usize = 8;

#[derive(clap::Args)]
pub(crate) struct Arguments {
    /// Seeds for each figure
    #[arg(long, default_value_t = 7, value_parser = clap::value_parser!(u64).range(1..))]
    seeds: u64,
    /// Also run COBYLA and COBYQA, with this Python, which must have `scipy`
    #[arg(long, value_name = "PYTHON")]
    rivals: Option<String>,
    /// Also run Optuna's GP sampler with so many seeds. That Python then needs `optuna` and `torch`
    #[arg(long, default_value_t = 0, requires = "rivals")]
    gp_seeds: u64,
    /// The most trials for that sampler, whose time grows with their cube
    #[arg(long, default_value_t = 60)]
    gp_budget: usize,
}

pub(crate) fn run(arguments: &Arguments) -> Fallible {
    let gp = if arguments.gp_seeds > 0 { [" Optuna GP | ms, GP |", "--:|--:|"] } else { [""; 2] };
    let mut table = format!(
        "| Problem | `unknown-lp` | Rounds of 8 | COBYLA | COBYQA | ms, ours |{}\n|---|--:|--:|--:|--:|--:|{}\n",
        gp[0], gp[1]
    );
    for name in PROBLEMS {
        let row = row(name, arguments)?;
        eprintln!("{row}");
        writeln!(table, "{row}")?;
    }
    rewrite_tables("readings.md", &[("trials", table)])
}

fn row(name: &str, arguments: &Arguments) -> Fallible<String> {
    let ours = |batch| over_seeds(name, arguments.seeds, |case, seed| rounds(case, seed, batch));
    let theirs = |method, seeds, budget| match &arguments.rivals {
        Some(python) => over_seeds(name, seeds, |case, seed| {
            rival::run(python, method, Told::Readings, case, seed, budget)
        }),
        None => Ok(Vec::new()),
    };
    let (singly, gp) = (ours(1)?, theirs("gp", arguments.gp_seeds, arguments.gp_budget)?);
    let [cobyla, cobyqa] =
        ["cobyla", "cobyqa"].map(|method| theirs(method, arguments.seeds, BUDGET));
    let mut cells =
        Vec::from([&singly, &ours(BATCH)?, &cobyla?, &cobyqa?].map(|runs| median(runs)));
    cells.push(milliseconds(&singly));
    if !gp.is_empty() {
        cells.extend([median(&gp), milliseconds(&gp)]);
    }
    Ok(format!("| {name} | {} |", cells.join(" | ")))
}

/// A run in which the trials of a round are all chosen before any is answered. It counts rounds.
fn rounds(case: &Case, seed: u64, batch: usize) -> Fallible<Run> {
    let options = Options::default().seed(seed).budget(BUDGET);
    let (mut session, start) =
        (Session::new(case.problem_with_limits()?, options)?, Instant::now());
    let mut run = Run::default();
    while !run.is_solved {
        let trials: Vec<_> = (0..batch).map_while(|_| session.ask()).collect();
        if trials.is_empty() {
            break;
        }
        for trial in trials {
            session.finish(trial.number(), None, case.readings(trial.point()))?;
            run.is_solved |= case.is_solved_at(trial.point());
        }
        run.trials += 1;
    }
    Ok(Run { seconds: start.elapsed().as_secs_f64(), ..run })
}
