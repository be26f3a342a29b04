//! A back end that counts what it is given.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use unknown_lp::geometry::{
    Backend, Combination, LpError, Optimum, Program, Projection, Simplex, SimplexError, Solution,
    Solving,
};

/// Its clones share their counts.
#[derive(Clone)]
pub(super) struct Counting {
    backend: Solving,
    programs: Arc<AtomicUsize>,
    projections: Arc<AtomicUsize>,
}

/// How many problems a back end was given.
#[derive(Clone, Copy, Default)]
pub(super) struct Given {
    pub(super) programs: usize,
    pub(super) nearest_points: usize,
}

impl Counting {
    pub(super) fn new(backend: Solving) -> Self {
        Self { backend, programs: Arc::default(), projections: Arc::default() }
    }

    pub(super) fn given(&self) -> Given {
        Given {
            programs: self.programs.load(Ordering::Relaxed),
            nearest_points: self.projections.load(Ordering::Relaxed),
        }
    }
}

impl Backend for Counting {
    fn solve(&self, program: &Program) -> Result<Solution, LpError> {
        self.programs.fetch_add(1, Ordering::Relaxed);
        self.backend.solve(program)
    }

    fn maximize_in_box(&self, rows: &Simplex, objective: &[f64]) -> Result<Optimum, SimplexError> {
        self.programs.fetch_add(1, Ordering::Relaxed);
        self.backend.maximize_in_box(rows, objective)
    }

    fn project(&self, problem: &Projection) -> Result<Combination, LpError> {
        self.projections.fetch_add(1, Ordering::Relaxed);
        self.backend.project(problem)
    }
}
