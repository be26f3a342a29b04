//! The back end that a solver holds.

use std::fmt;
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::sync::Arc;

use crate::{
    Backend, Combination, DualSimplex, Exact, Guarded, LpError, Minilp, Optimum, Program,
    Projection, Simplex, SimplexError, Solution,
};

/// A shared handle to a back end, which is cheap to clone and [guards](Guarded) every call.
///
/// Pass it wherever a `&dyn Backend` is wanted. The default is a mix: [`Minilp`] for whole
/// programs, and [`DualSimplex`] for inner loops.
///
/// ```
/// use std::sync::Arc;
///
/// use unknown_lp_geometry::{Exact, Hull, Solving};
///
/// let segment = Hull::of(1, [[0.0], [1.0]]);
/// for backend in [Solving::default(), Solving::new(Arc::new(Exact))] {
///     assert!(segment.contains_with(&[0.5], &backend));
/// }
/// ```
#[derive(Clone, Default)]
pub struct Solving {
    chosen: Option<Arc<dyn Backend>>,
}

impl Solving {
    /// The names of the back ends that come with this crate.
    pub const NAMES: &[&str] = &["minilp", "simplex", "exact"];

    /// Sends every problem to one back end.
    pub fn new(backend: Arc<dyn Backend>) -> Self {
        Self { chosen: Some(backend) }
    }

    /// The back end with one of the [`NAMES`](Self::NAMES).
    pub fn named(name: &str) -> Option<Self> {
        match name {
            "minilp" => Some(Self::new(Arc::new(Minilp))),
            "simplex" => Some(Self::new(Arc::new(DualSimplex))),
            "exact" => Some(Self::new(Arc::new(Exact))),
            _ => None,
        }
    }

    fn chosen(&self) -> Option<Guarded<'_>> {
        self.chosen.as_deref().map(Guarded::new)
    }
}

impl Backend for Solving {
    fn solve(&self, program: &Program) -> Result<Solution, LpError> {
        match self.chosen() {
            Some(backend) => backend.solve(program),
            None => Minilp.solve(program),
        }
    }

    fn maximize_in_box(&self, rows: &Simplex, objective: &[f64]) -> Result<Optimum, SimplexError> {
        match self.chosen() {
            Some(backend) => backend.maximize_in_box(rows, objective),
            None => DualSimplex.maximize_in_box(rows, objective),
        }
    }

    fn project(&self, problem: &Projection) -> Result<Combination, LpError> {
        match self.chosen() {
            Some(backend) => backend.project(problem),
            None => DualSimplex.project(problem),
        }
    }
}

// The guard trusts no state of the back end, so a panic cannot leave any that matters.
impl UnwindSafe for Solving {}
impl RefUnwindSafe for Solving {}

impl fmt::Debug for Solving {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Solving").field("is_default", &self.chosen.is_none()).finish()
    }
}
