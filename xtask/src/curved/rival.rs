//! Another tool, run in Python, which proposes points and is told the same answers.

use std::io::{BufRead, BufReader, Write};
use std::process::{Command, Stdio};

use serde_json::json;

use super::Run;
use super::case::Case;
use crate::{Fallible, root};

/// What it is told of each check. Either way, above zero fails.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Told {
    Signs,
    Readings,
}

pub(super) fn run(
    python: &str,
    method: &str,
    told: Told,
    case: &Case,
    seed: u64,
    budget: usize,
) -> Fallible<Run> {
    let mut child = Command::new(python)
        .arg(root().join("xtask/curved_rivals.py"))
        .env("OMP_NUM_THREADS", "1")
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .spawn()?;
    let (mut answers, points) = child.stdin.take().zip(child.stdout.take()).ok_or("no pipes")?;
    writeln!(answers, "{}", json!({"method": method,  "ranges": case.ranges, "seed": seed}))?;
    let mut run = Run::default();
    for line in BufReader::new(points).lines().take(budget) {
        let (point, seconds): (Vec<f64>, f64) = serde_json::from_str(&line?)?;
        run = Run { trials: run.trials + 1, is_solved: case.is_solved_at(&point), seconds };
        if run.is_solved || run.trials == budget {
            drop(answers);
            child.wait()?;
            return Ok(run);
        }
        let (mut values, cost) = case.values_at(&point);
        if told == Told::Signs {
            values = case
                .trial(&point)
                .0
                .into_iter()
                .map(|fails| if fails { 1.0 } else { -1.0 })
                .collect();
        }
        writeln!(answers, "{}", json!((values, cost)))?;
    }
    child.wait()?;
    Err(format!("{python} could not run {method}; pip install cma optuna scipy torch").into())
}
