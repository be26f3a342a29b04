//! Running one method on one family.

use std::io::Write;
use std::process::{Command, Stdio};
use std::time::Instant;

use serde_json::json;
use unknown_lp::instances::{Family, Policy, System};
use unknown_lp::numbers::Random;
use unknown_lp::{Options, Roam, Session, Solver, Verdict};

use super::{Case, EMPTY, THIN, informed};
use crate::{Fallible, in_parallel, root};

/// The budget of every method but Optuna, whose own time grows with the square of its trials.
const BUDGET: usize = 5000;
const OPTUNA_BUDGET: usize = 300;
/// The lengths of a short run and of a long one.
const LENGTHS: [usize; 2] = [300, 3000];

#[derive(Clone, Copy)]
pub(super) enum Method<'a> {
    Ours { solver: Solver, policy: Policy, roams: bool },
    InformedEllipsoid,
    InformedCentres,
    Uniform,
    Rival { python: &'a str, name: &'a str },
}

pub(super) struct Summary {
    /// Trials to a verdict, unless the budget ran out first.
    pub(super) median: Option<usize>,
    worst: Option<usize>,
    seconds_per_trial: f64,
}

impl Method<'_> {
    pub(super) fn applies_to(self, case: Case) -> bool {
        !matches!(self, Self::Ours { solver: Solver::Ellipsoid, .. })
            || case.family == Family::Power
    }

    pub(super) fn summarize(self, case: Case, seeds: u64) -> Fallible<Summary> {
        let timed = |&seed: &u64| {
            let (system, start) = (
                case.family.generate(case.variables, case.checks, case.depth, seed),
                Instant::now(),
            );
            Ok((self.trials(case, &system, seed)?, start.elapsed().as_secs_f64()))
        };
        let mut runs = in_parallel(&Vec::from_iter(0..seeds), timed)
            .into_iter()
            .collect::<Fallible<Vec<_>>>()?;
        runs.sort_by_key(|(trials, _)| trials.unwrap_or(usize::MAX));
        let all_trials: usize =
            runs.iter().map(|(trials, _)| trials.unwrap_or(self.budget())).sum();
        let seconds_per_trial =
            runs.iter().map(|(_, seconds)| seconds).sum::<f64>() / all_trials as f64;
        Ok(Summary {
            median: runs[runs.len() / 2].0,
            worst: runs[runs.len() - 1].0,
            seconds_per_trial,
        })
    }

    fn budget(self) -> usize {
        if matches!(self, Self::Rival { name: "optuna", .. }) { OPTUNA_BUDGET } else { BUDGET }
    }

    fn trials(self, case: Case, system: &System, seed: u64) -> Fallible<Option<usize>> {
        let mut random = Random::new(seed);
        Ok(match self {
            Self::Ours { solver, policy, roams } => {
                let problem =
                    system.problem(policy).roam(if roams { Roam::Anywhere } else { Roam::No });
                let problem =
                    if case.depth == EMPTY { problem } else { problem.tolerance(THIN / 2.0) };
                let mut session = Session::new(
                    problem.build()?,
                    Options::default().solver(solver).seed(seed).budget(BUDGET),
                )?;
                match session.run(&mut system.checker(policy, seed))? {
                    Verdict::Undecided { .. } => None,
                    verdict if verdict.point().is_some() == (case.depth > 0.0) => {
                        Some(session.entries().len())
                    }
                    _ => {
                        return Err(format!(
                            "a wrong verdict on {} with seed {seed}",
                            case.label()
                        )
                        .into());
                    }
                }
            }
            Self::InformedEllipsoid => informed::ellipsoid(system, BUDGET),
            Self::InformedCentres => informed::analytic_centres(system, BUDGET),
            Self::Uniform => (1..=BUDGET)
                .find(|_| system.failed(&random.in_cube(case.variables, 1.0)).is_empty()),
            Self::Rival { python, name } => rival(python, name, system, seed, self.budget())?,
        })
    }
}

impl Summary {
    pub(super) fn trials(&self) -> String {
        let [median, worst] = [self.median, self.worst]
            .map(|trials| trials.map_or("–".into(), |trials| trials.to_string()));
        if self.median.is_some() { format!("{median} ({worst})") } else { median }
    }

    pub(super) fn milliseconds(&self) -> String {
        format!("{:.2}", 1e3 * self.seconds_per_trial)
    }
}

/// A table of the time per trial in a short run and a long one, on a region too thin to find.
pub(super) fn long_runs() -> Fallible<String> {
    let system = Family::Loose.generate(10, 30, 0.0, 0);
    let row = |&policy: &Policy| -> Fallible<String> {
        let timed = |budget: usize| -> Fallible<String> {
            let mut session = Session::new(
                system.problem(policy).tolerance(1e-12).build()?,
                Options::default().budget(budget),
            )?;
            let start = Instant::now();
            session.run(&mut system.checker(policy, 0))?;
            let trials = session.entries().len();
            Ok(format!("{:.2} over {trials}", 1e3 * start.elapsed().as_secs_f64() / trials as f64))
        };
        Ok(format!("| `{}` | {} | {} |\n", policy.kind(), timed(LENGTHS[0])?, timed(LENGTHS[1])?))
    };
    let rows = in_parallel(&[Policy::All, Policy::First, Policy::Furthest, Policy::Last], row);
    Ok("| Oracle | Short run | Long run |\n|---|--:|--:|\n".to_owned()
        + &rows.into_iter().collect::<Fallible<String>>()?)
}

fn rival(
    python: &str,
    name: &str,
    system: &System,
    seed: u64,
    budget: usize,
) -> Fallible<Option<usize>> {
    let rows: Vec<Vec<f64>> = system.rows().iter().map(|row| row.coefficients()).collect();
    let mut child = Command::new(python)
        .arg(root().join("xtask/rivals.py"))
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .spawn()?;
    let task = json!({"method": name, "rows": rows, "seed": seed, "budget": budget});
    child.stdin.take().ok_or("Python has no input")?.write_all(task.to_string().as_bytes())?;
    let output = child.wait_with_output()?;
    output
        .status
        .success()
        .then_some(())
        .ok_or_else(|| format!("{python} could not run {name}; pip install cma optuna"))?;
    Ok(serde_json::from_slice(&output.stdout)?)
}
