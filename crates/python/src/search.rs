//! A bare session, for a caller that keeps the trials itself, as Optuna does.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use pyo3::prelude::*;
use unknown_lp::{Evidence, Options, Outcome, Session, Variable};

use crate::caller::interruptibly;
use crate::errors::mistake;
use crate::problem::Problem;
use crate::workers::Reply;

/// Its points are lists of numbers, in which a choice is its index. After an interruption the
/// solver may still be using it, so the caller should start another.
#[pyclass(frozen, module = "unknown_lp._native")]
pub(crate) struct Search(Arc<Mutex<Session>>);

#[pymethods]
impl Search {
    #[new]
    fn new(problem: &Problem, seed: u64) -> PyResult<Self> {
        let options = Options::default().seed(seed).budget(usize::MAX);
        let mut session = Session::new(problem.0.clone(), options).map_err(mistake)?;
        session.repeat_partial_trials();
        Ok(Self(Arc::new(Mutex::new(session))))
    }

    fn ask(&self, py: Python<'_>) -> PyResult<Option<(usize, Vec<f64>)>> {
        let session = Arc::clone(&self.0);
        let trial = interruptibly(py, move || lock(&session).ask())?;
        Ok(trial.map(|trial| (trial.number(), trial.point().to_vec())))
    }

    fn add(&self, point: Vec<f64>) -> PyResult<usize> {
        let mut session = lock(&self.0);
        let point = on_steps(&session, &point);
        session.add(&point).map_err(mistake)
    }

    /// With no reply, the trial is skipped. `unknown` names the checks that were not run.
    fn finish(
        &self,
        number: usize,
        at: Option<Vec<f64>>,
        reply: Option<Reply>,
        unknown: Vec<String>,
    ) -> PyResult<()> {
        let mut session = lock(&self.0);
        let at = at.map(|at| on_steps(&session, &at));
        let outcome =
            reply.map_or(Ok(Outcome::Skipped), |reply| reply.outcome(session.problem()))?;
        let outcome = unknown.into_iter().fold(outcome, |it, name| it.with(name, Evidence::NotRun));
        session.finish(number, at.as_deref(), outcome).map_err(mistake)
    }
}

fn lock(session: &Mutex<Session>) -> MutexGuard<'_, Session> {
    session.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Optuna works its steps out in doubles, so they may miss ours by a rounding.
fn on_steps(session: &Session, point: &[f64]) -> Vec<f64> {
    let snap = |(variable, &value): (&Variable, _)| variable.on_its_steps(value).unwrap_or(value);
    let point: Vec<f64> = session.problem().variables().iter().zip(point).map(snap).collect();
    if point.len() == session.problem().variables().len() {
        session.problem().tidied(point)
    } else {
        point
    }
}
