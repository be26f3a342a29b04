//! The ways to solve a case, and the check of each verdict against the truth.

use unknown_lp::instances::Simulation;
use unknown_lp::worst_case::{homogeneous_oracle, warm_up_with};
use unknown_lp::{Certificate, Options, OracleKind, Roam, Session, Solver, Verdict};

use super::counting::Counting;
use crate::Fallible;

/// The most dimensions in which each slower method is run, so that the whole takes a few minutes.
const CYLINDERS_UP_TO: usize = 2;
const COVERS_UP_TO: usize = 3;
const VORONOI_UP_TO: usize = 3;
/// How near the true optimum an optimal verdict must be, as a share of the objective's span.
const NEAR: f64 = 0.002;
/// The warm-up looks for solutions that fill this share of a half turn.
const NARROWEST_ARC: f64 = 1e-7;

/// A verdict that agrees with the truth, and the number of trials.
type Outcome = Fallible<(&'static str, usize)>;

#[derive(Clone, Copy)]
pub(super) enum Run {
    Session(Settings),
    /// The paper's warm-up, which is the covering framework on one homogenised variable.
    WarmUp,
}

#[derive(Clone, Copy)]
pub(super) struct Settings {
    solver: Solver,
    oracle: OracleKind,
    roams: bool,
    optimizes: bool,
}

pub(super) fn runs_that_apply(simulation: &Simulation) -> Vec<Run> {
    let (truth, checks) = (simulation.truth(), simulation.system().rows().len());
    let (dimension, is_feasible) = (truth.dimension, truth.radius > 0.0);
    let run = |solver, oracle, roams| Settings { solver, oracle, roams, optimizes: false };
    let can_end = |oracle| is_feasible || oracle == OracleKind::All || dimension <= COVERS_UP_TO;
    let auto =
        OracleKind::EACH.iter().map(|&oracle| (run(Solver::Auto, oracle, false), can_end(oracle)));
    let others = [
        (run(Solver::Auto, OracleKind::Furthest, true), true),
        (
            Settings { optimizes: true, ..run(Solver::Auto, OracleKind::All, false) },
            is_feasible && truth.optimum.is_some(),
        ),
        (run(Solver::Cylinders, OracleKind::Any, false), dimension <= CYLINDERS_UP_TO),
        (run(Solver::Voronoi, OracleKind::Furthest, true), dimension <= VORONOI_UP_TO),
        (run(Solver::Ellipsoid, OracleKind::Any, true), checks <= dimension),
    ];
    let sessions = auto.chain(others).map(|(settings, applies)| (Run::Session(settings), applies));
    let runs = sessions.chain([(Run::WarmUp, dimension == 1)]);
    runs.filter(|(_, applies)| *applies).map(|(run, _)| run).collect()
}

impl Run {
    pub(super) fn label(&self) -> String {
        match self {
            Self::Session(settings) => settings.label(),
            Self::WarmUp => "warm-up".into(),
        }
    }

    pub(super) fn on(&self, simulation: &Simulation, backend: Counting) -> Outcome {
        match self {
            Self::Session(settings) => settings.on(simulation, backend),
            Self::WarmUp => warm_up(simulation, &backend),
        }
    }
}

fn warm_up(simulation: &Simulation, backend: &Counting) -> Outcome {
    let (system, mut trials) = (simulation.system(), 0);
    let oracle = homogeneous_oracle(system.rows().len(), |point| {
        trials += 1;
        system.failed(point).first().copied()
    });
    match warm_up_with(NARROWEST_ARC, oracle, backend).as_deref() {
        Some(&[x, y]) if y > 0.0 && system.failed(&[x / y]).is_empty() => Ok(("feasible", trials)),
        None if simulation.truth().radius <= 0.0 => Ok(("none found", trials)),
        wrong => Err(format!("a wrong result: {wrong:?}").into()),
    }
}

impl Settings {
    fn label(&self) -> String {
        let extras = [(self.roams, ", roam"), (self.optimizes, ", optimize")]
            .map(|(is_on, word)| if is_on { word } else { "" });
        format!("{}, {}{}", self.solver, self.oracle, extras.concat())
    }

    fn on(&self, simulation: &Simulation, backend: Counting) -> Outcome {
        let problem = if self.optimizes {
            simulation.optimizing(self.oracle, 0)?
        } else {
            simulation.finding(self.oracle, 0)
        };
        let problem = problem.roam(if self.roams { Roam::Anywhere } else { Roam::No }).build()?;
        let options = Options::default().solver(self.solver).backend(backend);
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
