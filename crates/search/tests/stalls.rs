//! Runs that are wide, thin or hopeless end in good time.

use unknown_lp_instances::{Family, Policy, System};
use unknown_lp_model::{Answer, Hint, Oracle, OracleKind, Problem, ProblemBuilder, Roam};
use unknown_lp_search::{Note, Options, Reason, Session, Verdict};

fn run(problem: ProblemBuilder, system: &System, policy: Policy, budget: usize) -> Verdict {
    let mut session =
        Session::new(problem.build().unwrap(), Options::default().budget(budget)).unwrap();
    session.run(&mut system.checker(policy, 0)).unwrap()
}

fn beside_a_check_that_always_fails(variables: usize) -> (Verdict, Session) {
    let add = |problem: ProblemBuilder, k| problem.variable(format!("x{k}"), 0.0, 1.0);
    let problem = (0..variables).fold(Problem::builder(), add).oracle(OracleKind::All);
    let mut session = Session::new(problem.build().unwrap(), Options::default()).unwrap();
    let mut checker = |x: &[f64]| {
        let high = (0..x.len()).filter(|&k| x[k] > 0.8).map(|k| format!("high{k}"));
        Answer::fail(high.chain(["always".into()]))
    };
    (session.run(&mut checker).unwrap(), session)
}

#[test]
fn a_check_that_always_fails_is_proved_to_by_the_corners_unless_they_are_too_many() {
    let (verdict, session) = beside_a_check_that_always_fails(6);
    assert_eq!(verdict.proof().unwrap().checks(), ["always"]);
    assert!(session.finished_trials() <= 60 + 64);
    let (verdict, session) = beside_a_check_that_always_fails(12);
    assert!(matches!(verdict, Verdict::Undecided { reason: Reason::Stalled, .. }));
    assert!(session.notes().contains(&Note::FailsEverywhere));
}

#[test]
fn a_box_in_many_variables_is_found_by_its_limits_alone() {
    let system = Family::Box.generate(150, 300, 0.1, 0);
    assert!(run(system.problem(Policy::All), &system, Policy::All, 40).point().is_some());
}

#[test]
fn at_the_finest_tolerance_a_run_ends_with_a_proof_or_for_want_of_precision() {
    let system = Family::Loose.generate(3, 4, -0.05, 0);
    let verdict = run(system.problem(Policy::All).tolerance(1e-12), &system, Policy::All, 1500);
    let has_ended = matches!(
        verdict,
        Verdict::Infeasible(_) | Verdict::Undecided { reason: Reason::Precision(_), .. }
    );
    assert!(has_ended, "{verdict:?}");
}

#[test]
fn comparisons_in_unlike_units_find_a_sparse_pocket_whatever_the_hints() {
    let system = Family::Sparse.generate(8, 24, 0.001, 0);
    let problem = system.problem(Policy::Largest).tolerance(0.0005);
    let misled = system
        .names()
        .iter()
        .fold(problem.clone(), |problem, name| problem.hint(name, "x0", Hint::Up));
    for problem in [problem, misled] {
        assert!(run(problem, &system, Policy::Largest, 800).point().is_some());
    }
}

#[test]
fn comparisons_in_unlike_units_find_a_pass_in_a_corner() {
    let is_solved = |&seed: &u64| {
        let system = Family::Corner.generate(10, 30, 0.001, seed);
        let problem = system.problem(Policy::Largest).tolerance(0.0005);
        run(problem, &system, Policy::Largest, 2000).point().is_some()
    };
    assert!((0..4).filter(is_solved).count() >= 3);
}

#[test]
fn hints_that_are_all_wrong_are_soon_ignored() {
    let is_solved = |&seed: &u64| {
        let system = Family::Loose.generate(10, 30, 0.001, seed);
        let mut problem = system.problem(Policy::First).tolerance(0.0005);
        for (name, row) in system.names().iter().zip(system.rows()) {
            for (k, &slope) in row.normal.iter().enumerate() {
                let wrong = if slope > 0.0 { Hint::Down } else { Hint::Up };
                problem = problem.hint(name, format!("x{k}"), wrong);
            }
        }
        run(problem, &system, Policy::First, 1200).point().is_some()
    };
    // Even with no hints, such a system now and then takes thousands of trials.
    assert!((1..5).filter(is_solved).count() >= 3);
}

#[test]
fn a_resumed_run_of_comparisons_goes_on_as_the_whole_run_would() {
    let system = Family::Loose.generate(10, 30, 0.001, 0);
    let problem = system.problem(Policy::Largest).tolerance(0.0005).build().unwrap();
    let start = || Session::new(problem.clone(), Options::default()).unwrap();
    let (mut whole, mut resumed) = (start(), start());
    let mut checker = system.checker(Policy::Largest, 0);
    for _ in 0..250 {
        let trial = whole.ask().unwrap();
        let answer = checker.answer(trial.point()).unwrap();
        whole.tell(trial.number(), answer.clone()).unwrap();
        let number = resumed.add(trial.point()).unwrap();
        resumed.tell(number, answer).unwrap();
    }
    assert_eq!(resumed.ask().unwrap().point(), whole.ask().unwrap().point());
}

#[test]
fn a_check_that_the_belief_misplaces_at_a_junction_does_not_block_the_proof() {
    let system = Family::Loose.generate(7, 21, -0.05, 1);
    let problem = system.problem(Policy::Furthest).roam(Roam::Anywhere).build().unwrap();
    let mut session = Session::new(problem, Options::default().seed(1).budget(2500)).unwrap();
    assert!(session.run(&mut system.checker(Policy::Furthest, 1)).unwrap().proof().is_some());
}
