//! A back end from outside. This one hands each program to the dual simplex, and counts them.
//!
//! Writing a back end and testing it need only the geometry crate.

use std::error::Error;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use unknown_lp_geometry::{Backend, DualSimplex, LpError, Program, Solution, conformance};

#[derive(Default)]
struct Counting(Arc<AtomicUsize>);

impl Backend for Counting {
    fn solve(&self, program: &Program) -> Result<Solution, LpError> {
        // A real one would translate `objective()`, `rows()` and `equalities()` for its own solver.
        self.0.fetch_add(1, Ordering::Relaxed);
        DualSimplex.solve(program)
    }
}

fn main() -> Result<(), Box<dyn Error>> {
    conformance::check(&Counting::default())?;
    println!("It passes the conformance suite.");
    prove_infeasible(Counting::default())
}

/// Any solver takes the back end through its options.
fn prove_infeasible(backend: Counting) -> Result<(), Box<dyn Error>> {
    use unknown_lp::instances::{Family, Policy};
    use unknown_lp::{Options, Roam, Session, Solver};

    let (system, programs) = (Family::Loose.generate(2, 5, -0.1, 0), Arc::clone(&backend.0));
    let problem = system.problem(Policy::Furthest).roam(Roam::Anywhere).build()?;
    let options = Options::default().solver(Solver::Voronoi).backend(backend);
    let verdict = Session::new(problem, options)?.run(&mut system.checker(Policy::Furthest, 0))?;
    assert!(verdict.proof().is_some() && programs.load(Ordering::Relaxed) > 0);
    println!("It proved a system infeasible with {programs:?} linear programs.");
    Ok(())
}

#[test]
fn the_back_end_conforms_and_the_solver_uses_it() {
    main().unwrap();
}
