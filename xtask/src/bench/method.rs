//! Running one method on one family.

use std::io::Write;
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use serde_json::json;
use unknown_lp::instances::{Family, Policy, System};
use unknown_lp::numbers::Random;
use unknown_lp::{Options, Oracle, Roam, Session, Solver, Verdict};

use super::{Case, EMPTY, THIN, informed};
use crate::{Fallible, in_parallel, root};

/// The budget of every method but Optuna, whose own time grows with the square of its trials.
const BUDGET: usize = 5000;
const OPTUNA_BUDGET: usize = 300;
/// The time that our solvers get: for a pass in up to 10 variables, and for anything else. More
/// would decide a few more runs, and make the whole take hours.
const SHORT_RUN: Duration = Duration::from_secs(20);
pub(super) const LONG_RUN: Duration = Duration::from_secs(75);
/// The lengths of a short run and of a long one.
const LENGTHS: [usize; 2] = [150, 1500];

#[derive(Clone, Copy)]
pub(super) enum Method<'a> {
    Ours { solver: Solver, policy: Policy, roams: bool },
    InformedEllipsoid,
    InformedCentres,
    Uniform,
    Rival { python: &'a str, name: &'a str },
}

#[derive(Clone, Copy)]
struct Run {
    trials: usize,
    is_decided: bool,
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
            let system = case.family.generate(case.variables, case.checks, case.depth, seed);
            let start = Instant::now();
            Ok((self.run(case, &system, seed)?, start.elapsed().as_secs_f64()))
        };
        let runs = in_parallel(&Vec::from_iter(0..seeds), timed);
        let mut runs = runs.into_iter().collect::<Fallible<Vec<_>>>()?;
        runs.sort_by_key(|(run, _)| (!run.is_decided, run.trials));
        let trials: usize = runs.iter().map(|(run, _)| run.trials).sum();
        let seconds: f64 = runs.iter().map(|(_, seconds)| seconds).sum();
        let [median, worst] =
            [runs.len() / 2, runs.len() - 1].map(|rank| runs[rank].0.to_verdict());
        Ok(Summary { median, worst, seconds_per_trial: seconds / trials as f64 })
    }

    fn run(self, case: Case, system: &System, seed: u64) -> Fallible<Run> {
        // The system was drawn from the seed's first stream, which would give its centre away.
        let mut random = Random::stream(seed, 1);
        let passes_by_chance =
            |_: &usize| system.failed(&random.in_cube(case.variables, 1.0)).is_empty();
        let (found, budget) = match self {
            Self::Ours { solver, policy, roams } => {
                return ours(solver, policy, roams, case, system, seed);
            }
            Self::InformedEllipsoid => (informed::ellipsoid(system, BUDGET), BUDGET),
            Self::InformedCentres => (informed::analytic_centres(system, BUDGET), BUDGET),
            Self::Uniform => ((1..=BUDGET).find(passes_by_chance), BUDGET),
            Self::Rival { python, name } => {
                let budget = if name == "optuna" { OPTUNA_BUDGET } else { BUDGET };
                (rival(python, name, system, seed, budget)?, budget)
            }
        };
        Ok(Run { trials: found.unwrap_or(budget), is_decided: found.is_some() })
    }
}

impl Run {
    fn to_verdict(self) -> Option<usize> {
        self.is_decided.then_some(self.trials)
    }
}

fn ours(
    solver: Solver,
    policy: Policy,
    roams: bool,
    case: Case,
    system: &System,
    seed: u64,
) -> Fallible<Run> {
    let is_empty = case.depth == EMPTY;
    let problem = system.problem(policy).roam(if roams { Roam::Anywhere } else { Roam::No });
    let problem = if is_empty { problem } else { problem.tolerance(THIN / 2.0) };
    let options = Options::default().solver(solver).seed(seed).budget(BUDGET);
    let (mut session, mut checker) =
        (Session::new(problem.build()?, options)?, system.checker(policy, seed));
    let limit = if is_empty || case.variables > 10 { LONG_RUN } else { SHORT_RUN };
    let trials = run_for(&mut session, &mut checker, limit)?;
    match session.verdict() {
        Verdict::Undecided { .. } => Ok(Run { trials, is_decided: false }),
        Verdict::Feasible { .. } if !is_empty => Ok(Run { trials, is_decided: true }),
        Verdict::Infeasible(_) if is_empty => Ok(Run { trials, is_decided: true }),
        _ => Err(format!("a wrong verdict on {} with seed {seed}", case.label()).into()),
    }
}

/// Runs until the end or the limit, and gives the number of trials.
pub(super) fn run_for(
    session: &mut Session,
    checker: &mut dyn Oracle,
    limit: Duration,
) -> Fallible<usize> {
    let start = Instant::now();
    while let Some(trial) = session.ask().filter(|_| start.elapsed() < limit) {
        session.tell(trial.number(), checker.answer(trial.point())?)?;
    }
    Ok(session.transcript().trials().len())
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
            let trials = run_for(&mut session, &mut system.checker(policy, 0), 4 * SHORT_RUN)?;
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
