//! Asking, telling and undoing; known rows; and answers that cannot all be true.

use unknown_lp_instances::{Family, Policy};
use unknown_lp_model::{Answer, Oracle, OracleKind, Problem, ProblemBuilder};
use unknown_lp_search::{Entry, Note, Options, Session, SetupError, Solver, TellError, Verdict};

fn start(problem: ProblemBuilder) -> Session {
    Session::new(problem.build().unwrap(), Options::default()).unwrap()
}

fn mixture() -> ProblemBuilder {
    Problem::builder()
        .variable("a", 0.0, 100.0)
        .variable("b", 0.0, 60.0)
        .variable("c", 0.0, 40.0)
        .known("a + b + c == 100")
}

#[test]
fn a_seed_repeats_a_run_and_another_does_not() {
    let system = Family::Loose.generate(3, 9, 0.01, 0);
    let entries = |policy, seed| {
        let mut session =
            Session::new(system.problem(policy).build().unwrap(), Options::default().seed(seed))
                .unwrap();
        session.run(&mut system.checker(policy, 0)).unwrap();
        session.entries().to_vec()
    };
    for &policy in Policy::EACH {
        assert_eq!(entries(policy, 1), entries(policy, 1));
        assert_ne!(entries(policy, 1), entries(policy, 2));
    }
}

#[test]
fn every_solver_ends_when_it_is_rebuilt_again_and_again() {
    let cases = [
        (Solver::Auto, Policy::All),
        (Solver::Auto, Policy::Last),
        (Solver::Auto, Policy::Furthest),
        (Solver::Cylinders, Policy::Last),
        (Solver::Voronoi, Policy::Furthest),
    ];
    for (solver, policy) in cases {
        let system = Family::Loose.generate(2, 4, -0.1, 1);
        let problem = system
            .problem(policy)
            .tolerance(0.02)
            .roam(unknown_lp_model::Roam::Anywhere)
            .build()
            .unwrap();
        let (mut checker, mut done) = (system.checker(policy, 0), Vec::<Entry>::new());
        let verdict = loop {
            let mut session = Session::new(
                problem.clone(),
                Options::default().solver(solver).budget(done.len() + 3),
            )
            .unwrap();
            for entry in &done {
                let number = session.add(entry.point()).unwrap();
                session.tell(number, entry.answer().unwrap().clone()).unwrap();
            }
            match session.run(&mut checker).unwrap() {
                Verdict::Undecided { .. }
                    if (done.len() + 1..600).contains(&session.entries().len()) =>
                {
                    done = session.entries().to_vec()
                }
                verdict => break verdict,
            }
        };
        assert!(verdict.proof().is_some(), "{solver}, {policy:?}: {verdict:?}");
    }
}

#[test]
fn batches_of_eight_need_far_fewer_rounds() {
    let rounds = |batch: usize, seed| {
        let system = Family::Loose.generate(6, 18, 0.002, seed);
        let (mut session, mut checker) =
            (start(system.problem(Policy::All)), system.checker(Policy::All, 0));
        let mut rounds = 0;
        while !session.is_over() {
            for trial in
                Vec::from_iter(std::iter::from_fn(|| session.ask()).take(batch)).iter().rev()
            {
                session.tell(trial.number(), checker.answer(trial.point()).unwrap()).unwrap();
            }
            rounds += 1;
        }
        rounds
    };
    let [alone, together] =
        [1, 8].map(|batch| (0..5).map(|seed| rounds(batch, seed)).sum::<usize>());
    assert!(3 * together <= alone, "{together} against {alone}");
}

#[test]
fn a_wrong_answer_is_named_and_can_be_undone() {
    let mut session = start(mixture().oracle(OracleKind::All));
    let told = [
        ([80.0, 10.0, 10.0], "x"),
        ([10.0, 55.0, 35.0], "x y"),
        ([60.0, 30.0, 10.0], "y"),
        ([40.0, 50.0, 10.0], "x"),
    ];
    for (point, names) in told {
        let number = session.add(&point).unwrap();
        session.tell(number, Answer::fail(names.split(' '))).unwrap();
    }
    assert!(
        matches!(session.verdict(), Verdict::Inconsistent { check, conflict, .. } if check == "x" && conflict == [1, 3, 4])
    );
    assert_eq!((session.ask(), session.tell(3, Answer::Pass)), (None, Err(TellError::Answered(3))));
    session.undo(3).unwrap();
    assert_eq!(session.open().map(Entry::number).collect::<Vec<_>>(), [3]);
    session.tell_at(3, &[70.0, 29.0, 1.0], Answer::Pass).unwrap();
    assert_eq!(session.verdict().point(), Some(&[70.0, 29.0, 1.0][..]));
}

#[test]
fn mixtures_fixed_variables_and_nine_decades_just_work() {
    let problem = mixture()
        .variable("heat", 70.0, 70.0)
        .variable("trace", 0.0, 1e-6)
        .variable("load", 0.0, 1e3)
        .known("c <= b / 2");
    for &oracle in OracleKind::EACH {
        let problem =
            problem.clone().oracle(oracle).checks(["low", "high", "wax"]).build().unwrap();
        let mut checker = |x: &[f64]| {
            assert!(problem.allows(x));
            let sum = x[1] / 60.0 + x[4] * 1e6 - x[5] / 1e3;
            let violations = [("low", 1.2 - sum), ("high", sum - 1.25), ("wax", 0.4 - x[2] / 40.0)];
            let mut failed: Vec<_> = violations.into_iter().filter(|(_, by)| *by >= 0.0).collect();
            failed.sort_by(|a, b| {
                if oracle == OracleKind::First {
                    std::cmp::Ordering::Equal
                } else {
                    b.1.total_cmp(&a.1)
                }
            });
            Answer::from_failed(
                failed
                    .iter()
                    .take(if oracle == OracleKind::All { 3 } else { 1 })
                    .map(|(name, _)| *name),
            )
        };
        let mut session = Session::new(problem.clone(), Options::default().budget(1000)).unwrap();
        assert!(session.run(&mut checker).unwrap().point().is_some(), "{oracle}");
        assert_eq!(
            session.notes().contains(&Note::FurthestAsLargest),
            oracle == OracleKind::Furthest
        );
    }
}

#[test]
fn known_rows_that_contradict_are_named_before_any_trial() {
    let error = Session::new(
        mixture().known("b >= 1").known("a >= 2*c + 101").build().unwrap(),
        Options::default(),
    )
    .unwrap_err();
    assert!(
        matches!(&error, SetupError::Contradiction(rows) if rows.contains(&"a >= 2*c + 101".into())),
        "{error}"
    );
}

#[test]
fn flat_and_single_point_domains_get_verdicts() {
    let square = Problem::builder().variable("x", 0.0, 1.0).variable("y", 0.0, 1.0);
    let mut above = |p: &[f64]| Answer::from_failed((p[0] + p[1] < 1.8).then_some("low"));
    assert!(
        start(square.clone().known("x <= y").known("y <= x"))
            .run(&mut above)
            .unwrap()
            .point()
            .is_some_and(|p| p[0] == p[1])
    );
    assert!(start(square.known("x + y <= 0")).run(&mut above).unwrap().proof().is_some());
    assert!(
        start(Problem::builder().variable("x", 0.5, 0.5).variable("y", 1.0, 1.0))
            .run(&mut above)
            .unwrap()
            .proof()
            .is_some()
    );
}

#[test]
fn a_pass_that_is_not_allowed_is_no_result() {
    let mut session = start(mixture());
    let number = session.add(&[50.0, 30.0, 30.0]).unwrap();
    session.tell(number, Answer::Pass).unwrap();
    assert!(matches!(session.verdict(), Verdict::Undecided { .. }) && session.ask().is_some());
}

#[test]
fn paper_solvers_say_what_they_need() {
    for (solver, needs) in [(Solver::Voronoi, "furthest"), (Solver::Ellipsoid, "roam")] {
        let error = Session::new(mixture().build().unwrap(), Options::default().solver(solver))
            .unwrap_err();
        assert!(error.to_string().contains(needs));
    }
}

#[test]
fn undo_withdraws_the_point_that_came_with_the_answer() {
    let mut session = start(Problem::builder().variable("x", 0.0, 10.0));
    let asked = session.ask().unwrap();
    session.tell_at(1, &[55.0], Answer::Pass).unwrap();
    assert_eq!(session.entries()[0].point(), [55.0]);
    session.undo(1).unwrap();
    assert_eq!(session.open().collect::<Vec<_>>(), [&asked]);
}

#[test]
fn equalities_are_not_undone_by_rounding() {
    let line =
        || Problem::builder().variable("x", 0.0, 1.0).variable("y", 0.0, 1.0).known("x + 3*y == 1");
    let error = line().known("0.1*x + 0.3*y == 0.1").build().unwrap_err();
    assert!(error.to_string().starts_with("known row 2: it follows"), "{error}");
    assert_eq!(start(line().known("2*x + 6*y == 2")).transcript().domain().dimension(), 1);

    let parts = [("x", 0.1), ("y", 0.2), ("z", 0.7)].into_iter();
    let fixed = parts.fold(Problem::builder(), |p, (name, share)| p.variable(name, share, share));
    assert_eq!(start(fixed.known("x + y + z == 1")).ask().unwrap().point(), [0.1, 0.2, 0.7]);
}

#[test]
fn a_bound_that_rounding_hides_is_given_up() {
    let far = Problem::builder().variable("x", 1e12, 1e12 + 1.0).variable("y", 0.0, 1.0);
    let mut session = start(far.oracle(OracleKind::All).maximize("x"));
    let mut checker = |p: &[f64]| Answer::from_failed((p[0] > 1e12 + 0.7).then_some("high"));
    assert!(session.run(&mut checker).unwrap().point().unwrap()[0] > 1e12 + 0.69);
    assert!(session.entries().len() < 500);
}
