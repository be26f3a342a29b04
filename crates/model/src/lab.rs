//! The wrapper through which a blocking solver runs its trials.

use crate::{Domain, Oracle, OracleError, Problem, Transcript, Trial, TrialError};

/// Why a solver stopped without a proof. Solvers pass it up with `?`.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Stop {
    /// A trial passed, at this point.
    #[error("a trial passed at {0:?}")]
    Passed(Vec<f64>),
    /// The budget is spent.
    #[error("the budget of trials is spent")]
    Budget,
    /// Doubles cannot take the method any further.
    #[error("{0}")]
    Precision(String),
    /// The method does not apply to this problem.
    #[error("{0}")]
    Unsupported(String),
    /// The checker could not answer.
    #[error("the checker failed: {0}")]
    Checker(OracleError),
    /// The checker's answer does not fit the problem.
    #[error(transparent)]
    Answer(#[from] TrialError),
}

/// Counts, caches and records trials, so that no solver keeps a tally of its own.
pub struct Lab<'a> {
    transcript: Transcript,
    oracle: &'a mut dyn Oracle,
    budget: usize,
}

impl<'a> Lab<'a> {
    /// A lab that will run at most `budget` trials.
    pub fn new(problem: Problem, oracle: &'a mut dyn Oracle, budget: usize) -> Self {
        Self::resume(Transcript::new(Domain::new(problem)), oracle, budget)
    }

    /// A lab that goes on from earlier trials, which count towards the budget.
    pub fn resume(transcript: Transcript, oracle: &'a mut dyn Oracle, budget: usize) -> Self {
        Self { transcript, oracle, budget }
    }

    /// The trials so far.
    pub fn transcript(&self) -> &Transcript {
        &self.transcript
    }

    /// The domain.
    pub fn domain(&self) -> &Domain {
        self.transcript.domain()
    }

    /// The failed trial at a position, run now unless it was run before. A pass is a [`Stop`].
    pub fn ask(&mut self, position: &[f64]) -> Result<&Trial, Stop> {
        let point = self.domain().point(position, 0.0);
        let point = point.ok_or_else(|| Stop::Precision("the next trial is not allowed".into()))?;
        let whole = self.transcript.trials_at(&point).find(|(_, trial)| trial.follows_oracle());
        let trial = match whole.map(|(index, _)| index) {
            Some(index) => &self.transcript.trials()[index],
            None if self.transcript.trials().len() >= self.budget => return Err(Stop::Budget),
            None => {
                let answer = self.oracle.answer(&point).map_err(Stop::Checker)?;
                self.transcript.record(&point, &answer)?
            }
        };
        if trial.passed() { Err(Stop::Passed(point)) } else { Ok(trial) }
    }
}
