//! What can be chosen about a run.

use std::fmt;
use std::str::FromStr;
use std::sync::Arc;

use unknown_lp_geometry::{Backend, Solving};

/// The method that chooses trials.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Solver {
    /// The one for daily use, under every oracle kind.
    #[default]
    Auto,
    /// The paper's AlgLP (section 4), under every oracle kind.
    Cylinders,
    /// The paper's FurthestAlg (section 3). It needs the oracle `furthest`, and roaming.
    Voronoi,
    /// The paper's appendix A. It needs roaming without limit, and no more checks than variables.
    Ellipsoid,
}

/// A word that names no [`Solver`].
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("`{0}` is not a solver; use auto, cylinders, voronoi or ellipsoid")]
pub struct UnknownSolver(String);

/// The settings of a [`Session`](crate::Session). Start from the default, and change what you need.
#[derive(Clone)]
#[must_use]
pub struct Options {
    pub(crate) solver: Solver,
    pub(crate) budget: usize,
    pub(crate) seed: u64,
    pub(crate) backend: Solving,
    pub(crate) audits: bool,
    pub(crate) repeats_partial_trials: bool,
}

impl Solver {
    /// Every solver.
    pub const EACH: &[Self] = &[Self::Auto, Self::Cylinders, Self::Voronoi, Self::Ellipsoid];
}

impl fmt::Display for Solver {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Auto => "auto",
            Self::Cylinders => "cylinders",
            Self::Voronoi => "voronoi",
            Self::Ellipsoid => "ellipsoid",
        })
    }
}

impl FromStr for Solver {
    type Err = UnknownSolver;

    fn from_str(word: &str) -> Result<Self, UnknownSolver> {
        let named = Self::EACH.iter().find(|solver| solver.to_string().eq_ignore_ascii_case(word));
        named.copied().ok_or_else(|| UnknownSolver(word.into()))
    }
}

impl Default for Options {
    fn default() -> Self {
        Self {
            solver: Solver::default(),
            budget: Self::DEFAULT_BUDGET,
            seed: 0,
            backend: Solving::default(),
            audits: false,
            repeats_partial_trials: false,
        }
    }
}

impl Options {
    /// The budget, unless another is set.
    pub const DEFAULT_BUDGET: usize = 10_000;

    /// Chooses the solver. The default is [`Solver::Auto`].
    pub fn solver(self, solver: Solver) -> Self {
        Self { solver, ..self }
    }

    /// Limits the answered and skipped trials in all, earlier ones included.
    pub fn budget(self, budget: usize) -> Self {
        Self { budget, ..self }
    }

    /// Sets the seed. With one trial open at a time, the same seed and answers repeat a run.
    pub fn seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// Sends every linear program and nearest-point problem in doubles to one back end.
    ///
    /// The default is [a mix](Solving). The verifier and the test of consistency use none, so a
    /// faulty back end can cost trials but never change a verdict.
    pub fn backend(self, backend: impl Backend + 'static) -> Self {
        Self { backend: Solving::new(Arc::new(backend)), ..self }
    }

    /// Whether to audit a proof, where the problem does not say if its checks are curved: up to 60
    /// more trials then look for a pass as if they were. The default is not to.
    pub fn audit(self, audits: bool) -> Self {
        Self { audits, ..self }
    }

    /// The paper's solvers are shown as they are, with no audit.
    pub(crate) fn wants_audit(&self) -> bool {
        self.audits && self.solver == Solver::Auto
    }
}

impl fmt::Debug for Options {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { solver, budget, seed, audits, .. } = self;
        f.debug_struct("Options")
            .field("solver", solver)
            .field("budget", budget)
            .field("seed", seed)
            .field("audits", audits)
            .finish_non_exhaustive()
    }
}
