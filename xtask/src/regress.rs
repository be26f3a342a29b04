//! Every MPS and `.ine` file in fixtures/, through every solver that applies to it.
//!
//! Snapshots hold the truth and the verdicts. Trial counts are printed but not kept, since the last
//! bit of a logarithm can change them from one machine to the next.

use std::fmt::Write;
use std::path::Path;
use std::process::Command;

use unknown_lp::formats::decode;
use unknown_lp::geometry::{Exact, Minilp};
use unknown_lp::instances::{LinearProgram, Simulation};
use unknown_lp::{Certificate, Options, OracleKind, Roam, Session, Solver, Verdict};

use crate::{Fallible, in_parallel, root};

/// The most dimensions in which each slower method is run, so that the whole takes under two minutes.
const CYLINDERS_UP_TO: usize = 2;
const COVERS_UP_TO: usize = 3;
const VORONOI_UP_TO: usize = 3;
/// How near the true optimum an optimal verdict must be, as a share of the objective's span.
const NEAR: f64 = 0.002;

#[derive(clap::Args)]
pub(crate) struct Arguments {
    /// The LP back end
    #[arg(long, value_enum, default_value = "minilp")]
    backend: Backend,
    /// Write the snapshots anew. Verdicts must still agree with the truth
    #[arg(long)]
    bless: bool,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Backend {
    Minilp,
    Exact,
}

#[derive(Clone, Copy)]
struct Run {
    solver: Solver,
    oracle: OracleKind,
    roams: bool,
    optimizes: bool,
}

pub(crate) fn run(arguments: &Arguments) -> Fallible {
    // insta takes its orders from the environment, which a running program cannot safely change.
    let update = if arguments.bless { "always" } else { "no" };
    if std::env::var("INSTA_UPDATE").as_deref() != Ok(update) {
        let mut again = Command::new(std::env::current_exe()?);
        again
            .args(std::env::args_os().skip(1))
            .env("INSTA_UPDATE", update)
            .env("INSTA_WORKSPACE_ROOT", root());
        return if again.status()?.success() {
            Ok(())
        } else {
            Err("the regressions failed".into())
        };
    }
    let mut cases: Vec<_> = std::fs::read_dir(root().join("fixtures"))?
        .map(|entry| Ok(entry?.path()))
        .collect::<Fallible<_>>()?;
    cases.retain(|path| {
        path.extension().is_some_and(|extension| extension == "mps" || extension == "ine")
    });
    cases.sort();
    println!("{:18} {:28} {:>7}  verdict", "case", "solver and oracle", "trials");
    let faults: Vec<String> = cases
        .iter()
        .filter_map(|path| {
            Some(format!("{}: {}", path.display(), check(path, arguments.backend).err()?))
        })
        .collect();
    println!("{} of {} cases pass", cases.len() - faults.len(), cases.len());
    if faults.is_empty() { Ok(()) } else { Err(faults.join("\n").into()) }
}

fn check(path: &Path, backend: Backend) -> Fallible {
    let (bytes, name) =
        (std::fs::read(path)?, path.file_name().unwrap_or_default().to_string_lossy());
    let read =
        if name.ends_with(".ine") { LinearProgram::from_ine } else { LinearProgram::from_mps };
    let simulation = Simulation::new(&read(&decode(&bytes))?)?;
    let truth = simulation.truth();
    let optimum = truth.optimum.map_or("none".into(), |optimum| format!("{optimum:.5}"));
    let mut snapshot =
        format!("dimension {}, radius {:.5}, optimum {optimum}\n", truth.dimension, truth.radius);
    let runs = runs_that_apply(&simulation);
    for (run, outcome) in runs.iter().zip(in_parallel(&runs, |run| run.on(&simulation, backend))) {
        let (verdict, trials) = outcome.map_err(|fault| format!("{}: {fault}", run.label()))?;
        println!("{name:18} {:28} {trials:7}  {verdict}", run.label());
        writeln!(snapshot, "{}: {verdict}", run.label())?;
    }
    let mut settings = insta::Settings::new();
    settings.set_snapshot_path(root().join("fixtures/snapshots"));
    settings.set_prepend_module_to_snapshot(false);
    settings.set_omit_expression(true);
    let compare = std::panic::AssertUnwindSafe(|| {
        settings.bind(|| insta::assert_snapshot!(name.as_ref(), snapshot))
    });
    std::panic::catch_unwind(compare).map_err(|_| {
        "the snapshot differs or is missing; if the change is right, run again with --bless".into()
    })
}

fn runs_that_apply(simulation: &Simulation) -> Vec<Run> {
    let (truth, checks) = (simulation.truth(), simulation.system().rows().len());
    let (dimension, is_feasible) = (truth.dimension, truth.radius > 0.0);
    let run = |solver, oracle, roams| Run { solver, oracle, roams, optimizes: false };
    let can_end = |oracle| is_feasible || oracle == OracleKind::All || dimension <= COVERS_UP_TO;
    let auto =
        OracleKind::EACH.iter().map(|&oracle| (run(Solver::Auto, oracle, false), can_end(oracle)));
    let others = [
        (run(Solver::Auto, OracleKind::Furthest, true), true),
        (
            Run { optimizes: true, ..run(Solver::Auto, OracleKind::All, false) },
            is_feasible && truth.optimum.is_some(),
        ),
        (run(Solver::Cylinders, OracleKind::Any, false), dimension <= CYLINDERS_UP_TO),
        (run(Solver::Voronoi, OracleKind::Furthest, true), dimension <= VORONOI_UP_TO),
        (run(Solver::Ellipsoid, OracleKind::Any, true), is_feasible && checks <= dimension),
    ];
    auto.chain(others).filter(|(_, applies)| *applies).map(|(run, _)| run).collect()
}

impl Run {
    fn label(&self) -> String {
        let extras = [(self.roams, ", roam"), (self.optimizes, ", optimize")]
            .map(|(is_on, word)| if is_on { word } else { "" });
        format!("{}, {}{}", self.solver, self.oracle, extras.concat())
    }

    /// The verdict, once it has been checked against the truth, and the number of trials.
    fn on(&self, simulation: &Simulation, backend: Backend) -> Fallible<(&'static str, usize)> {
        let problem = if self.optimizes {
            simulation.optimizing(self.oracle, 0)?
        } else {
            simulation.finding(self.oracle, 0)
        };
        let problem = problem.roam(if self.roams { Roam::Anywhere } else { Roam::No }).build()?;
        let options = Options::default().solver(self.solver);
        let options = match backend {
            Backend::Minilp => options.backend(Minilp),
            Backend::Exact => options.backend(Exact),
        };
        let mut session = Session::new(problem.clone(), options)?;
        let verdict = session.run(&mut simulation.system().checker(self.oracle.into(), 0))?;
        if let Some(proof) = verdict.proof() {
            Certificate::from_json(&proof.certificate().to_json())?.verify()?;
        }
        let passes =
            verdict.point().is_some_and(|point| simulation.system().failed(point).is_empty());
        let is_near = |point: &[f64]| {
            let goal = problem.objective().zip(simulation.truth().optimum);
            goal.is_some_and(|(goal, optimum)| {
                (goal.value(point) - optimum).abs() <= NEAR * goal.span(problem.variables())
            })
        };
        let word = match &verdict {
            Verdict::Feasible { .. } if passes => "feasible",
            Verdict::Optimal { point, .. } if passes && is_near(point) => "optimal",
            Verdict::Infeasible(_) if simulation.truth().radius <= 0.0 => "infeasible",
            Verdict::Undecided { .. } => "undecided",
            wrong => return Err(format!("a wrong verdict: {wrong:.200?}").into()),
        };
        Ok((word, session.transcript().trials().len()))
    }
}
