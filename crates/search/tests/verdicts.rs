//! Never a wrong verdict: seeded systems whose truth is known by construction.

use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use unknown_lp_geometry::{Backend, Exact, Hull, Program, Solution};
use unknown_lp_instances::{Adversary, Family, Policy, System};
use unknown_lp_model::{Answer, Oracle, OracleKind, ProblemBuilder, Roam};
use unknown_lp_numbers::vector::dot;
use unknown_lp_numbers::{Halfspace, Random};
use unknown_lp_search::{Note, Options, Reason, Session, Verdict};

fn run(problem: ProblemBuilder, checker: &mut dyn Oracle, budget: usize) -> (Verdict, Session) {
    let mut session =
        Session::new(problem.build().unwrap(), Options::default().budget(budget)).unwrap();
    (session.run(checker).unwrap(), session)
}

fn seeded(cases: u32) -> ProptestConfig {
    ProptestConfig {
        cases,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        max_shrink_iters: 0,
        ..Default::default()
    }
}

proptest! {
    #![proptest_config(seeded(70))]

    #[test]
    fn a_ball_just_wider_than_the_tolerance_is_found(
        family in prop::sample::select(Family::EACH),
        policy in prop::sample::select(Policy::EACH),
        variables in 1..=3usize,
        seed: u64,
    ) {
        let system = family.generate(variables, 7, 0.00505, seed);
        let (verdict, session) = run(system.problem(policy).tolerance(0.005), &mut system.checker(policy, seed), 5000);
        prop_assert!(verdict.point().is_some_and(|point| system.failed(point).is_empty()), "{verdict:?}");
        let transcript = session.transcript();
        for (index, trial) in transcript.trials().iter().enumerate() {
            prop_assert!(transcript.problem().allows(trial.point()) && transcript.find(trial.point()) == Some(index));
        }
    }

    #[test]
    fn an_empty_or_flat_system_is_proved_so(
        family in prop::sample::select(&[Family::Loose, Family::Slab, Family::Box, Family::Sparse, Family::Corner][..]),
        policy in prop::sample::select(Policy::EACH),
        depth in prop::sample::select(&[-0.1, -0.001, 0.0][..]),
        variables in 1..=2usize,
        seed: u64,
    ) {
        let system = family.generate(variables, 6, depth, seed);
        let (verdict, _) = run(system.problem(policy).tolerance(0.005), &mut system.checker(policy, seed), 5000);
        // Rounding can leave a double between two planes that only touch.
        let is_sliver = depth == 0.0 && verdict.point().is_some_and(|point| system.failed(point).is_empty());
        prop_assert!(is_sliver || matches!(verdict, Verdict::Infeasible(_)), "{verdict:?}");
    }
}

#[test]
fn a_system_that_leaves_only_a_line_or_a_point_is_proved_to_hold_no_ball() {
    let system = |rows: &[[f64; 3]]| {
        System::new(rows.iter().map(|&[a, b, c]| Halfspace::new(vec![a, b], c)))
    };
    let line = system(&[[3.0, 7.0, 1.0], [-3.0, -7.0, -1.0]]);
    let point = system(&[[3.0, 0.0, 1.0], [0.0, 7.0, 2.0], [-3.0, -7.0, -3.0]]);
    for flat in [line, point] {
        let closure = Program::maximize(vec![0.0; 2]).subject_to(flat.rows().to_vec());
        assert!(matches!(Exact.solve(&closure), Ok(Solution::Optimal(_))), "it is not empty");
        for &policy in Policy::EACH {
            let (verdict, _) =
                run(flat.problem(policy).tolerance(0.005), &mut flat.checker(policy, 0), 5000);
            assert!(matches!(verdict, Verdict::Infeasible(_)), "{policy:?}: {verdict:?}");
        }
    }
}

#[test]
fn a_search_tries_no_point_that_earlier_answers_rule_out() {
    for (seed, &policy) in
        (0..3).flat_map(|seed| Policy::EACH.iter().map(move |policy| (seed, policy)))
    {
        let system = Family::Loose.generate(3, 9, 0.002, seed);
        let (_, session) = run(system.problem(policy), &mut system.checker(policy, seed), 5000);
        let transcript = session.transcript();
        for check in 0..transcript.checks().len() {
            let mut shadow = Hull::new(3);
            for trial in transcript.trials() {
                assert!(!shadow.contains(trial.position()), "{policy:?}, seed {seed}");
                match transcript.passes(trial, check) {
                    Some(true) => shadow.add_light(trial.position()),
                    Some(false) => shadow.add(trial.position()),
                    None => {}
                }
            }
        }
    }
}

#[test]
fn the_adversary_holds_auto_off_for_as_long_as_the_paper_says() {
    for (dimension, facets) in [(2, 5), (2, 12), (3, 6), (3, 10), (4, 7)] {
        let mut adversary = Adversary::new(dimension, facets).unwrap();
        let (verdict, session) = run(adversary.problem(), &mut adversary, 5000);
        assert!(verdict.point().is_some(), "{dimension} × {facets}: {verdict:?}");
        assert_eq!(adversary.candidates(), 1, "a pass must wait for every other vertex");
        assert!(session.transcript().trials().len() >= adversary.vertices());
    }
}

#[test]
fn polynomial_proofs_reach_where_a_cover_cannot() {
    for (family, policy) in [Family::Loose, Family::Slab]
        .into_iter()
        .flat_map(|f| [(f, Policy::All), (f, Policy::Furthest)])
    {
        let system = family.generate(7, 14, -0.05, 2);
        let roam = if policy == Policy::All { Roam::No } else { Roam::Anywhere };
        let (verdict, session) =
            run(system.problem(policy).roam(roam), &mut system.checker(policy, 0), 3000);
        assert!(
            matches!(verdict, Verdict::Infeasible(_)) && session.notes().is_empty(),
            "{family:?}, {policy:?}: {verdict:?}"
        );
    }
    let system = Family::Loose.generate(12, 14, -0.05, 2);
    let (verdict, session) =
        run(system.problem(Policy::Random), &mut system.checker(Policy::Random, 0), 60);
    assert!(matches!(
        verdict,
        Verdict::Undecided { reason: Reason::Budget, promising: Some(_), .. }
    ));
    assert_eq!(session.notes(), [Note::ProofOutOfReach]);
}

#[test]
fn furthest_is_right_when_the_ranges_differ_in_size() {
    for (seed, depth) in (0..4).zip([0.05, -0.05].into_iter().cycle()) {
        let system = Family::Loose.generate(3, 7, depth, seed);
        let ranges = ProblemBuilder::default()
            .variable("a", -1.0, 1.0)
            .variable("b", -30.0, 10.0)
            .variable("c", -2.0, 6.0);
        let (verdict, _) = run(
            ranges.oracle(OracleKind::Furthest).roam(Roam::Anywhere),
            &mut system.checker(Policy::Furthest, 0),
            3000,
        );
        assert!(
            if depth > 0.0 { verdict.point().is_some() } else { verdict.proof().is_some() },
            "seed {seed}: {verdict:?}"
        );
    }
}

#[test]
fn twins_and_misdeclared_checkers_never_give_a_wrong_verdict() {
    for seed in 0..6 {
        let (system, mut random) = (Family::Loose.generate(2, 4, 0.002, seed), Random::new(seed));
        let problem = system.problem(Policy::Furthest).roam(Roam::Anywhere);
        let twinned = System::new([system.rows(), system.rows()].concat());
        let mut furthest = system.checker(Policy::Furthest, 0);
        let mut twins = |x: &[f64]| {
            let named = furthest
                .answer(x)
                .unwrap()
                .failed()
                .first()
                .map(|name| name[1..].parse::<usize>().unwrap());
            Answer::from_failed(named.map(|check| &twinned.names()[check + 4 * random.below(2)]))
        };
        assert!(run(problem.clone(), &mut twins, 5000).0.point().is_some(), "seed {seed}");
        assert!(
            run(problem, &mut system.checker(Policy::Random, seed), 5000).0.point().is_some(),
            "seed {seed}"
        );
    }
}

#[test]
fn a_bound_is_proved_and_holds_under_every_oracle() {
    // With x + 2y < 1 and x < 0.5, the most of x + y is 0.75, and a ball's centre keeps 0.001 away.
    let system = System::new([
        Halfspace::new(vec![-1.0, -2.0], -1.0),
        Halfspace::new(vec![-1.0, 0.0], -0.5),
        Halfspace::new(vec![1.0, 1.0], 0.2),
    ]);
    let best_centre = 0.75 - 0.001 * (0.5 + 0.5 * 5f64.sqrt());
    for &policy in Policy::EACH {
        let (verdict, _) =
            run(system.problem(policy).maximize("x0 + x1"), &mut system.checker(policy, 0), 1500);
        let Verdict::Optimal { point, proof, .. } = verdict else {
            panic!("{policy:?}: {verdict:?}")
        };
        let (value, bound) = (point[0] + point[1], proof.bound().unwrap());
        assert!(bound >= best_centre && bound - value <= 0.004 && system.failed(&point).is_empty());
    }
}

#[test]
fn an_optimum_on_the_ranges_needs_no_check() {
    let problem = ProblemBuilder::default()
        .variable("x", 0.0, 10.0)
        .variable("y", 0.0, 1.0)
        .minimize("x - y");
    let (verdict, _) = run(problem, &mut |_: &[f64]| Answer::Pass, 100);
    assert!(
        verdict
            .proof()
            .is_some_and(|proof| proof.checks().is_empty() && proof.bound().unwrap() <= -1.0),
        "{verdict:?}"
    );
}

#[test]
fn a_tight_bound_is_proved_in_six_variables() {
    for seed in 0..3 {
        let system = Family::Sparse.generate(6, 18, 0.1, seed);
        let goal = "x0 - 2*x1 + x2 + 3*x3 - x4 + x5";
        let problem = system.problem(Policy::All).maximize(goal).tolerance(1e-5).gap(2e-4);
        let (verdict, _) = run(problem, &mut system.checker(Policy::All, 0), 600);
        let rows = system.rows().iter().cloned().chain(Halfspace::cube(6, 1.0));
        let objective = vec![1.0, -2.0, 1.0, 3.0, -1.0, 1.0];
        let program = Program::maximize(objective.clone()).subject_to(rows);
        let Ok(Solution::Optimal(best)) = Exact.solve(&program) else { panic!("seed {seed}") };
        let bound = verdict.proof().and_then(|proof| proof.bound()).expect("a bound is proved");
        assert!((bound - dot(&objective, &best)).abs() < 2e-4 * 18.0, "seed {seed}");
    }
}

#[test]
fn a_thin_pocket_is_found_under_first_in_ten_variables() {
    for seed in 0..6 {
        let system = Family::Loose.generate(10, 30, 0.001, seed);
        let problem = system.problem(Policy::First).tolerance(0.0005);
        let (verdict, _) = run(problem, &mut system.checker(Policy::First, 0), 4000);
        assert!(verdict.point().is_some(), "seed {seed}");
    }
}
