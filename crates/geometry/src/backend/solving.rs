//! The back end that a solver holds.

use std::fmt;
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use super::optimality::or_exactly;
use crate::{
    Backend, Combination, DualSimplex, Exact, Guarded, LpError, Minilp, Optimum, Program,
    Projection, Simplex, SimplexError, Solution,
};

/// `minilp` keeps its basis sparse and the dual simplex does not. That evens their times at about
/// this many variables, if rows have no more than about this many terms.
const LARGE: usize = 400;
const SPARSE: usize = 5;
/// In so few variables either method takes a fraction of a millisecond, so `minilp` keeps them.
const TINY: usize = 3;

/// A shared handle to a back end, which is cheap to clone and [guards](Guarded) every call.
///
/// Pass it wherever a `&dyn Backend` is wanted. The default is a mix: [`Minilp`] for tiny programs
/// and large sparse ones, and [`DualSimplex`] for the rest. A whole program that one cannot solve goes to the
/// other, and then to [`Exact`].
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
    failures: Arc<AtomicUsize>,
}

impl Solving {
    /// The names of the back ends that come with this crate.
    pub const NAMES: &[&str] = &["minilp", "simplex", "exact"];

    /// Sends every problem to one back end.
    pub fn new(backend: Arc<dyn Backend>) -> Self {
        Self { chosen: Some(backend), ..Self::default() }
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

    /// How many problems have gone unsolved, through this handle and its clones.
    ///
    /// Callers treat an unsolved problem as no guess and go on, so this is how a user can be told.
    pub fn failures(&self) -> usize {
        self.failures.load(Ordering::Relaxed)
    }

    /// The same back end, with a count of [`failures`](Self::failures) of its own.
    #[must_use]
    #[doc(hidden)]
    pub fn counting_anew(&self) -> Self {
        Self { chosen: self.chosen.clone(), ..Self::default() }
    }

    fn count_failure(&self) {
        self.failures.fetch_add(1, Ordering::Relaxed);
    }

    fn chosen(&self) -> Option<Guarded<'_>> {
        self.chosen.as_deref().map(Guarded::new)
    }
}

impl Backend for Solving {
    fn solve(&self, program: &Program) -> Result<Solution, LpError> {
        let result = match self.chosen() {
            Some(backend) => backend.solve(program),
            None => or_exactly(program, quickest_optimum),
        };
        result.inspect_err(|_| self.count_failure())
    }

    fn maximize_in_box(&self, rows: &Simplex, objective: &[f64]) -> Result<Optimum, SimplexError> {
        let result = match self.chosen() {
            Some(backend) => backend.maximize_in_box(rows, objective),
            None => DualSimplex.maximize_in_box(rows, objective),
        };
        if result == Err(SimplexError::Stalled) {
            self.count_failure();
        }
        result
    }

    fn project(&self, problem: &Projection) -> Result<Combination, LpError> {
        let result = match self.chosen() {
            Some(backend) => backend.project(problem),
            None => DualSimplex.project(problem),
        };
        result.inspect_err(|_| self.count_failure())
    }
}

/// Asks the method in doubles that suits a program, and then the other.
fn quickest_optimum(program: &Program) -> Option<Vec<f64>> {
    let simplex = || DualSimplex.optimum_in_doubles(program);
    let minilp = || Minilp.optimum_in_doubles(program);
    if suits_minilp(program) { minilp().or_else(simplex) } else { simplex().or_else(minilp) }
}

fn suits_minilp(program: &Program) -> bool {
    let terms = program.all_rows().flat_map(|row| &row.normal).filter(|&&a| a != 0.0);
    let variables = program.objective().len();
    variables <= TINY
        || (variables >= LARGE && terms.count() <= SPARSE * program.all_rows().count())
}

// The guard trusts no state of the back end, so a panic cannot leave any that matters.
impl UnwindSafe for Solving {}
impl RefUnwindSafe for Solving {}

impl fmt::Debug for Solving {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Solving").field("is_default", &self.chosen.is_none()).finish()
    }
}
