//! An LP back end from outside. This one hands each program to the exact one, and counts them.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use unknown_lp::geometry::{Backend, Exact, LpError, Program, Solution};
use unknown_lp::instances::{Family, Policy};
use unknown_lp::{Options, Roam, Session, Solver};

struct Counting(Arc<AtomicUsize>);

impl Backend for Counting {
    fn solve(&self, program: &Program) -> Result<Solution, LpError> {
        // A real one would translate `objective()`, `rows()` and `equalities()` for its own solver.
        self.0.fetch_add(1, Ordering::Relaxed);
        Exact.solve(program)
    }
}

fn main() -> Result<(), unknown_lp::Error> {
    let (system, programs) = (Family::Loose.generate(2, 5, -0.1, 0), Arc::new(AtomicUsize::new(0)));
    let problem = system.problem(Policy::Furthest).roam(Roam::Anywhere).build()?;
    let options =
        Options::default().solver(Solver::Voronoi).backend(Counting(Arc::clone(&programs)));
    let verdict = Session::new(problem, options)?.run(&mut system.checker(Policy::Furthest, 0))?;
    assert!(verdict.proof().is_some() && programs.load(Ordering::Relaxed) > 0);
    println!("Proved infeasible with {programs:?} linear programs.");
    Ok(())
}

#[test]
fn the_solver_uses_the_back_end() {
    main().unwrap();
}
