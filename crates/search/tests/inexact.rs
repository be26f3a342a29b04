//! Runs on checks that are curved, noisy, measured or crashing, and on variables with steps.

use std::collections::HashSet;

use unknown_lp_model::{Answer, Curved, OracleKind, Outcome, Problem, ProblemBuilder, Variable};
use unknown_lp_numbers::Random;
use unknown_lp_search::{Note, Options, Reason, Session, SetupError, Verdict};

fn square() -> ProblemBuilder {
    Problem::builder().variable("x", -1.0, 1.0).variable("y", -1.0, 1.0).oracle(OracleKind::All)
}

/// The names of the checks whose values are above zero, or the first of them.
fn answer<const N: usize>(values: [f64; N], oracle: OracleKind) -> Outcome {
    let failed = (0..N).filter(|&check| values[check] > 0.0).map(|check| format!("c{check}"));
    Answer::from_failed(failed.take(if oracle == OracleKind::All { N } else { 1 })).into()
}

fn disc(x: &[f64]) -> Outcome {
    answer([(x[0] - 0.4).hypot(x[1] + 0.3) - 0.25], OracleKind::All)
}

/// Runs with so many trials in flight, and checks that each is allowed.
fn run_with(
    problem: ProblemBuilder,
    options: Options,
    jobs: usize,
    mut checker: impl FnMut(&[f64]) -> Outcome,
) -> Session {
    let mut session = Session::new(problem.build().unwrap(), options).unwrap();
    loop {
        let batch: Vec<_> = (0..jobs).map_while(|_| session.ask()).collect();
        if batch.is_empty() {
            return session;
        }
        for trial in batch {
            assert!(session.problem().allows(trial.point()), "{:?}", trial.point());
            session.finish(trial.number(), None, checker(trial.point())).unwrap();
        }
    }
}

fn run(problem: ProblemBuilder, checker: impl FnMut(&[f64]) -> Outcome) -> Session {
    run_with(problem, Options::default().budget(1000), 1, checker)
}

fn reason(session: &mut Session) -> Option<Reason> {
    match session.verdict() {
        Verdict::Feasible { reason, .. } => reason,
        Verdict::Undecided { reason, .. } => Some(reason),
        other => panic!("{other:?}"),
    }
}

fn has_no_repeats(session: &Session) -> bool {
    let points = session.entries().iter().map(|entry| format!("{:?}", entry.point()));
    points.collect::<HashSet<_>>().len() == session.entries().len()
}

#[test]
fn a_curved_pocket_is_found_under_every_oracle_kind_and_in_parallel() {
    for (&oracle, jobs) in OracleKind::EACH.iter().flat_map(|kind| [(kind, 1), (kind, 4)]) {
        let problem = square().oracle(oracle).checks(["c0", "c1"]).curved(Curved::Yes);
        let lens =
            |x: &[f64]| answer([x[0] * x[0] - x[1], x[1] - 0.15 + (x[0] - 0.2).powi(2)], oracle);
        let mut session = run_with(problem, Options::default().budget(200), jobs, |x| {
            lens(&[x[0] + 0.3, x[1] - 0.4])
        });
        assert!(session.verdict().point().is_some(), "{oracle} with {jobs}");
        assert!(has_no_repeats(&session));
    }
}

#[test]
fn known_rows_hold_among_logs_steps_and_choices() {
    let problem = Problem::builder()
        .declare(Variable::between("a", 0.0, 100.0).in_steps_of(0.1))
        .declare(Variable::between("b", 0.0, 100.0).in_steps_of(0.1))
        .declare(Variable::between("rate", 1e-6, 1.0).on_log_scale())
        .declare(Variable::choice("solvent", ["water", "oil", "wax"]))
        .known("a + b == 100")
        .known("100*rate <= a")
        .oracle(OracleKind::All);
    let checks =
        |x: &[f64]| [(x[0] - 31.0).abs() - 8.0, 1e-5 - x[2], x[2] - 3e-5, f64::from(x[3] != 2.0)];
    let mut session = run(problem, |x| answer(checks(x), OracleKind::All));
    assert!(session.verdict().point().is_some() && session.finished_trials() < 100);
}

#[test]
fn where_nothing_passes_a_curved_run_stalls_and_claims_nothing() {
    let mut session = run(square().curved(Curved::Yes).patience(40), |x| {
        answer([x[0], 0.1 - x[0]], OracleKind::All)
    });
    assert!(matches!(session.verdict(), Verdict::Undecided { reason: Reason::Stalled, .. }));
    assert!(session.finished_trials() < 60);
}

#[test]
fn a_proof_that_cites_no_curved_check_stands() {
    let problem = square().curved(Curved::Only(vec!["c2".into()]));
    let checks = |x: &[f64]| [x[0] + x[1], 0.1 - x[0] - x[1], x[0].hypot(x[1]) - 0.5];
    let mut session = run(problem, |x| answer(checks(x), OracleKind::All));
    let Verdict::Infeasible(proof) = session.verdict() else { panic!() };
    assert!(!proof.checks().iter().any(|check| check == "c2"));
}

#[test]
fn an_audit_exposes_a_false_proof_and_keeps_a_true_one() {
    let options = || Options::default().audit(true);
    assert!(matches!(run(square(), disc).verdict(), Verdict::Infeasible(_)));
    let mut audited = run_with(square(), options(), 1, disc);
    assert!(audited.verdict().point().is_some() && audited.notes().contains(&Note::ProofRefuted));

    let slab = |x: &[f64]| answer([x[0], 0.1 - x[0]], OracleKind::All);
    for (problem, jobs, trials) in
        [(square(), 1, Some(60)), (square(), 7, Some(60)), (square().curved(Curved::No), 1, None)]
    {
        let mut session = run_with(problem, options(), jobs, slab);
        assert!(matches!(session.verdict(), Verdict::Infeasible(_)));
        assert_eq!(session.audit_trials(), trials);
    }
}

#[test]
fn a_budget_cuts_an_audit_short_and_the_bound_stands() {
    let (problem, limit) = (square().maximize("x + y"), |x: &[f64]| {
        answer([x[0] + 2.0 * x[1] - 0.5], OracleKind::All)
    });
    let proved_in = run(problem.clone(), limit).finished_trials();
    for (budget, audit) in [(proved_in + 5, 5), (1000, 60)] {
        let mut session =
            run_with(problem.clone(), Options::default().audit(true).budget(budget), 1, limit);
        assert!(matches!(session.verdict(), Verdict::Optimal { .. }));
        assert_eq!(session.audit_trials(), Some(audit));
    }
}

#[test]
fn under_noise_a_result_has_passed_six_times_in_a_row() {
    for (seed, jobs) in [(0, 1), (1, 1), (2, 3)] {
        let mut dice = Random::new(seed);
        let flaky = |x: &[f64]| {
            answer([0.3 - x[0], x[0] - 0.5, f64::from(dice.chance(0.15))], OracleKind::All)
        };
        let mut session =
            run_with(square().noisy(true), Options::default().seed(seed), jobs, flaky);
        let point = session.verdict().point().unwrap().to_vec();
        let there = session.transcript().trials().iter().filter(|trial| trial.point() == point);
        let passes: Vec<bool> = there.map(|trial| trial.passed()).collect();
        assert!(passes.windows(6).any(|run| !run.contains(&false)), "{passes:?}");
    }
    let always = |_: &[f64]| Answer::Pass.into();
    assert_eq!(run(square().confirm(2), always).finished_trials(), 3);
    let mut short = run_with(square().noisy(true), Options::default().budget(5), 1, always);
    assert!(matches!(short.verdict(), Verdict::Undecided { reason: Reason::Budget, .. }));
}

#[test]
fn a_measured_objective_stops_at_its_target_or_when_it_stalls() {
    let measure = |x: &[f64]| {
        let answer = answer([x[0].hypot(x[1]) - 0.5], OracleKind::All).answer().unwrap().clone();
        Outcome::measuring(answer, 3.0 * x[0] + 4.0 * x[1])
    };
    let problem = || square().curved(Curved::Yes).maximize_measured("yield");
    let mut aimed = run(problem().target(2.45), measure);
    assert_eq!(reason(&mut aimed), Some(Reason::Target));
    assert!(aimed.best_objective().unwrap() >= 2.45 && aimed.finished_trials() < 60);
    let mut endless = run(problem().target(9.0).patience(15), measure);
    assert_eq!(reason(&mut endless), Some(Reason::Stalled));
    assert!((2.4..=2.5).contains(&endless.best_objective().unwrap()));
}

#[test]
fn later_trials_avoid_where_the_checker_crashes() {
    for problem in [square(), square().curved(Curved::Yes)] {
        let checks = |x: &[f64]| [0.58 - x[0] - x[1], x[0] + x[1] - 0.6];
        let crashing = |x: &[f64]| {
            if x[0] > -0.2 { Outcome::Skipped } else { answer(checks(x), OracleKind::All) }
        };
        let mut session = run(problem, crashing);
        assert!(session.verdict().point().is_some() && has_no_repeats(&session));
        assert!(session.finished_trials() < 60);
        let skipped =
            session.entries().iter().find(|entry| entry.answer().is_none()).unwrap().number();
        let before = session.transcript().skipped().len();
        session.undo(skipped).unwrap();
        assert_eq!((session.transcript().skipped().len(), session.open().len()), (before - 1, 1));
    }
}

#[test]
fn a_point_that_both_passes_and_fails_is_no_result() {
    for order in [[Answer::Pass, Answer::fail(["hot"])], [Answer::fail(["hot"]), Answer::Pass]] {
        let mut session = Session::new(square().build().unwrap(), Options::default()).unwrap();
        for answer in order {
            let number = session.add(&[0.5, 0.5]).unwrap();
            session.tell(number, answer).unwrap();
        }
        assert!(
            matches!(session.verdict(), Verdict::Inconsistent { conflict, .. } if conflict == [1, 2])
        );
    }
}

#[test]
fn the_one_passing_setting_on_a_grid_is_found_without_a_repeat() {
    for &oracle in OracleKind::EACH {
        let whole = |name| Variable::between(name, 0.0, 12.0).in_steps_of(1.0);
        let problem =
            Problem::builder().declare(whole("x")).declare(whole("y")).checks(["c0", "c1", "c2"]);
        let checks = |x: &[f64]| {
            [
                3.0 * x[0] + x[1] - 29.0,
                29.0 - 2.0 * x[0] - 5.0 * x[1] - 1.0,
                2.0 * x[1] - x[0] + 5.0,
            ]
        };
        let mut session = run(problem.oracle(oracle), |x| answer(checks(x), oracle));
        assert_eq!(session.verdict().point(), Some(&[9.0, 2.0][..]), "{oracle}");
        assert!(has_no_repeats(&session));
    }
}

#[test]
fn rows_that_no_setting_obeys_are_refused() {
    let even = |name| Variable::between(name, 0.0, 10.0).in_steps_of(2.0);
    let problem = Problem::builder().declare(even("a")).declare(even("b")).known("a + b == 7");
    let error = Session::new(problem.build().unwrap(), Options::default()).unwrap_err();
    assert!(matches!(error, SetupError::OffTheSteps(_)) && error.to_string().contains("`a`, `b`"));
}
