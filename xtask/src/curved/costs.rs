//! What a trial costs in our own time and memory: in long curved runs, and on steps.

use std::fmt::Write;
use std::time::Instant;

use unknown_lp::instances::{Family, Policy};
use unknown_lp::{Options, OracleKind, Problem, Session, Variable};

use super::case::Case;
use super::{Run, milliseconds, ours};
use crate::Fallible;

/// Planes that miss each other by this much leave no pass, so a run takes its whole budget.
const JUST_EMPTY: f64 = -0.001;

pub(super) fn table() -> Fallible<String> {
    let mut table =
        String::from("| Run | Trials | ms a trial | Peak memory so far |\n|---|--:|--:|--:|\n");
    let mut add = |label: &str, runs: &[Run]| {
        let trials: usize = runs.iter().map(|run| run.trials).sum();
        writeln!(table, "| {label} | {trials} | {} | {} |", milliseconds(runs), peak_memory())
    };
    for budget in [300, 3000] {
        let run = ours(&Case::bent(10, JUST_EMPTY, 0), OracleKind::All, 0, budget)?;
        add("10 variables, 30 curved checks, no pass", &[run])?;
    }
    for (label, step) in [("continuous variables", None), ("variables in 41 steps", Some(0.05))] {
        let runs: Fallible<Vec<Run>> = (0..5).map(|seed| linear(step, seed)).collect();
        add(&format!("20 {label}, 60 linear checks"), &runs?)?;
    }
    Ok(table)
}

fn linear(step: Option<f64>, seed: u64) -> Fallible<Run> {
    let system = Family::Loose.generate(20, 60, 0.03, seed);
    let mut builder = Problem::builder().oracle(OracleKind::All);
    for k in 0..20 {
        let variable = Variable::between(format!("x{k}"), -1.0, 1.0);
        builder = builder.declare(step.map_or(variable.clone(), |step| variable.in_steps_of(step)));
    }
    let mut session = Session::new(builder.build()?, Options::default().seed(seed).budget(300))?;
    let start = Instant::now();
    let is_solved = session.run(&mut system.checker(Policy::All, seed))?.point().is_some();
    Ok(Run { trials: session.finished_trials(), is_solved, seconds: start.elapsed().as_secs_f64() })
}

/// The most memory that this process has held, where Linux says so.
fn peak_memory() -> String {
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    let line = status.lines().find_map(|line| line.strip_prefix("VmHWM:"));
    let kilobytes = line.and_then(|line| line.split_whitespace().next()?.parse::<u64>().ok());
    kilobytes.map(|size| format!("{} MB", size / 1024)).unwrap_or_default()
}
