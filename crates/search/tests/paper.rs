//! The paper's solvers behind a session: their notes, and faulty back ends.

use std::sync::atomic::{AtomicUsize, Ordering};

use unknown_lp_geometry::{
    Backend, Combination, DualSimplex, LpError, Program, Projection, Solution,
};
use unknown_lp_instances::{Family, Policy, System};
use unknown_lp_model::Roam;
use unknown_lp_search::{Note, Options, Session, Solver, Verdict};

type Fault = fn(&Program) -> Solution;

/// Right for a while, and then wrong in one way at every other call.
struct Faulty {
    calls: AtomicUsize,
    solution: Fault,
}

impl Faulty {
    fn is_due(&self) -> bool {
        let calls = self.calls.fetch_add(1, Ordering::Relaxed);
        calls > 3 && calls.is_multiple_of(2)
    }
}

impl Backend for Faulty {
    fn solve(&self, program: &Program) -> Result<Solution, LpError> {
        if self.is_due() { Ok((self.solution)(program)) } else { DualSimplex.solve(program) }
    }

    fn project(&self, problem: &Projection) -> Result<Combination, LpError> {
        if self.is_due() {
            Ok(problem.combination(Vec::new()))
        } else {
            DualSimplex.project(problem)
        }
    }
}

fn run(system: &System, solver: Solver, options: Options) -> (Verdict, Vec<Note>) {
    let problem = system.problem(Policy::Furthest).roam(Roam::Anywhere).build().unwrap();
    let mut session = Session::new(problem, options.solver(solver).budget(1000)).unwrap();
    (session.run(&mut system.checker(Policy::Furthest, 0)).unwrap(), session.notes())
}

#[test]
fn a_step_that_falls_back_is_noted_once() {
    let slab = Family::Slab.generate(2, 2, -0.05, 0);
    let voronoi = Note::SitesNotRecovered;
    for (solver, note) in [(Solver::Voronoi, voronoi), (Solver::Ellipsoid, Note::CoverInstead)] {
        let (verdict, notes) = run(&slab, solver, Options::default());
        assert!(matches!(verdict, Verdict::Infeasible(_)), "{verdict:?}");
        assert_eq!(notes, [note]);
    }
    let (_, notes) =
        run(&Family::Loose.generate(2, 5, -0.05, 0), Solver::Voronoi, Options::default());
    assert_eq!(notes, []);
}

#[test]
fn a_faulty_back_end_never_changes_a_verdict() {
    // Each fault, and whether the guard can always tell it from an answer.
    let faults: [(Fault, bool); 5] = [
        (|_| Solution::Infeasible, false),
        (|_| Solution::Unbounded, false),
        (|program| Solution::Optimal(vec![0.0; program.objective().len()]), false),
        (|program| Solution::Optimal(vec![f64::NAN; program.objective().len()]), true),
        (|_| panic!("a singular basis"), true),
    ];
    for solver in [Solver::Cylinders, Solver::Voronoi, Solver::Ellipsoid] {
        for (solution, is_plain) in faults {
            for depth in [0.002, -0.05] {
                let system = Family::Slab.generate(2, 2, depth, 1);
                let faulty = Faulty { calls: AtomicUsize::new(0), solution };
                match run(&system, solver, Options::default().backend(faulty)) {
                    (Verdict::Feasible { point, .. }, _) => {
                        assert!(system.failed(&point).is_empty())
                    }
                    (Verdict::Infeasible(_), _) => assert!(depth < 0.0),
                    (Verdict::Undecided { .. }, notes) => {
                        assert!(!is_plain || notes.contains(&Note::BackendFailed), "{solver}");
                    }
                    (wrong, _) => panic!("{solver}: {wrong:?}"),
                }
            }
        }
    }
}
