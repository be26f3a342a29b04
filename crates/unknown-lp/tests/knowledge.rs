//! What the user already knows: rules, conditions, guesses, held values and trade-offs.

use unknown_lp::model::ProblemBuilder;
use unknown_lp::numbers::Random;
use unknown_lp::runner::{Hold, Notebook};
use unknown_lp::{
    Answer, Curved, Limit, Note, Options, OracleKind, Outcome, Problem, Reason, Session, Solver,
    Variable, Verdict,
};

fn run(
    problem: ProblemBuilder,
    seed: u64,
    budget: usize,
    check: impl Fn(&[f64]) -> Outcome,
) -> Session {
    let mut session =
        Session::new(problem.build().unwrap(), Options::default().seed(seed).budget(budget))
            .unwrap();
    while let Some(trial) = session.ask() {
        session.finish(trial.number(), None, check(trial.point())).unwrap();
    }
    session
}

fn square() -> ProblemBuilder {
    Problem::builder().variable("x", 0.0, 10.0).variable("y", 0.0, 10.0).oracle(OracleKind::All)
}

fn unless(passes: bool, name: &str) -> Outcome {
    Answer::from_failed((!passes).then_some(name)).into()
}

/// Rules on `a`, `b` and the choice `m`, each with its meaning.
type Meaning = (&'static str, fn(f64, f64, bool) -> bool);
const RULES: [Meaning; 5] = [
    ("a * b <= 12", |a, b, _| a * b <= 12.0),
    ("m != 'p' or a <= 2", |a, _, is_p| !is_p || a <= 2.0),
    ("count(a > 0, b > 0, m == 'q') <= 2", |a, b, is_p| a == 0.0 || b == 0.0 || is_p),
    ("abs(a - b) != 1", |a, b, _| (a - b).abs() != 1.0),
    ("a + b <= 9", |a, b, _| a + b <= 9.0),
];

#[test]
fn with_rules_conditions_and_starts_every_claim_holds_at_every_setting() {
    let [mut infeasible, mut optimal, mut fronts] = [0; 3];
    for seed in 0..60 {
        let random = &mut Random::new(seed);
        let rules: Vec<Meaning> = RULES.into_iter().filter(|_| random.chance(0.4)).collect();
        let (has_when, has_start, aim) = (random.chance(0.4), random.chance(0.4), random.below(3));
        let (least, slope) = (random.uniform(2.0, 16.0), random.uniform(0.5, 1.5));
        let b = Variable::between("b", 0.0, 6.0).in_steps_of(1.0);
        let mut builder = Problem::builder()
            .declare(Variable::between("a", 0.0, 6.0).in_steps_of(1.0))
            .declare(if has_when { b.when("m == 'p'") } else { b })
            .declare(Variable::choice("m", ["p", "q"]))
            .limits([Limit::on("size").at_least(least)]);
        builder = rules.iter().fold(builder, |builder, rule| builder.rule(rule.0));
        builder = if has_start { builder.start([("a", 2)]) } else { builder };
        builder = [
            builder.clone(),
            builder.clone().maximize("b - a"),
            builder.trade_off(&["size"], &["cost"]),
        ][aim]
            .clone();
        let size = |x: &[f64]| x[0] + slope * x[1] + 2.0 * x[2];
        let cost = |x: &[f64]| x[0] * x[0] + 3.0 * x[1] + x[2];
        let mut session =
            run(builder, seed, 150, |x| Outcome::reading([("size", size(x)), ("cost", cost(x))]));

        let obeys = |x: &[f64]| {
            rules.iter().all(|rule| rule.1(x[0], x[1], x[2] == 0.0))
                && (!has_when || x[2] == 0.0 || x[1] == 0.0)
        };
        let tried: Vec<Vec<f64>> =
            session.entries().iter().map(|entry| entry.point().to_vec()).collect();
        assert!(
            tried.iter().all(|point| obeys(point)) && (!has_start || tried[0][0] == 2.0),
            "seed {seed}"
        );
        let settings = (0..98).map(|n| [n % 7, n / 7 % 7, n / 49].map(f64::from));
        let passes: Vec<[f64; 3]> = settings.filter(|x| obeys(x) && size(x) >= least).collect();
        let verdict = session.verdict();
        assert_eq!(verdict.point().is_some(), !passes.is_empty(), "seed {seed}: {verdict:?}");
        if let Verdict::Optimal { point, .. } = &verdict {
            assert!(passes.iter().all(|x| x[1] - x[0] <= point[1] - point[0]), "seed {seed}");
            optimal += 1;
        }
        infeasible += usize::from(matches!(verdict, Verdict::Infeasible(_)));
        if aim == 2 && !passes.is_empty() {
            let beats = |a: &[f64], b: &[f64]| {
                size(a) >= size(b) && cost(a) <= cost(b) && (size(a), cost(a)) != (size(b), cost(b))
            };
            let passed = || tried.iter().enumerate().filter(|(_, x)| size(x) >= least);
            let unbeaten: Vec<usize> = passed()
                .filter(|(_, x)| passed().all(|(_, other)| !beats(other, x)))
                .map(|it| it.0)
                .collect();
            let mut front: Vec<usize> =
                session.transcript().front().members().map(|it| it.0).collect();
            front.sort_unstable();
            assert!(
                front == unbeaten
                    && front.iter().any(|&trial| verdict.point() == Some(&tried[trial])),
                "seed {seed}"
            );
            fronts += 1;
        }
    }
    assert!(infeasible >= 5 && optimal >= 5 && fronts >= 5, "{infeasible}, {optimal}, {fronts}");
}

#[test]
fn three_of_eight_ingredients_are_found() {
    let names: Vec<String> = (0..8).map(|k| format!("x{k}")).collect();
    let used = names.iter().map(|name| format!("{name} > 0")).collect::<Vec<_>>().join(", ");
    let blend = names.iter().fold(Problem::builder(), |it, name| it.variable(name, 0.0, 100.0));
    let blend = blend.known(names.join(" + ") + " == 100").rule(format!("count({used}) <= 3"));
    let values =
        |x: &[f64]| [("a", x[1] + 0.3 * x[0]), ("b", x[4] + 0.3 * x[2]), ("c", x[7] + 0.3 * x[3])];
    let by_readings =
        blend.clone().limits(["a", "b", "c"].map(|name| Limit::on(name).at_least(28.0)));
    let signs = |x: &[f64]| {
        Answer::from_failed(values(x).iter().filter(|it| it.1 < 20.0).map(|it| it.0)).into()
    };
    for mut session in [
        run(by_readings, 0, 60, |x| Outcome::reading(values(x))),
        run(blend.oracle(OracleKind::All), 0, 200, signs),
    ] {
        for point in session.entries().iter().map(|entry| entry.point()) {
            assert!(
                point.iter().filter(|&&part| part != 0.0).count() <= 3
                    && (point.iter().sum::<f64>() - 100.0).abs() < 1e-9,
                "{point:?}"
            );
        }
        assert!(session.verdict().point().is_some());
    }
}

#[test]
fn a_rule_that_blocks_a_proof_is_named_and_one_that_does_not_is_no_obstacle() {
    let ruled = || square().rule("x * y <= 16").curved(Curved::No).patience(40);
    let mut blocked = run(ruled(), 0, 200, |x| unless(x[0] + x[1] >= 13.0, "low"));
    assert!(matches!(blocked.verdict(), Verdict::Undecided { reason: Reason::Stalled, .. }));
    assert!(blocked.notes().contains(&Note::RulesBlockAProof));

    let conflict = |x: &[f64]| {
        Answer::from_failed(
            [("low", x[0] < 4.0), ("high", x[0] > 2.0)].iter().filter(|it| it.1).map(|it| it.0),
        )
        .into()
    };
    assert!(matches!(run(ruled(), 0, 200, conflict).verdict(), Verdict::Infeasible(_)));
}

#[test]
fn a_window_keeps_within_the_rules() {
    let mut session =
        run(square().rule("x * y <= 16").centre(true), 0, 150, |x| unless(x[0] >= 1.0, "low"));
    let window = session.verdict().window().cloned().unwrap();
    let reach = 5.0 * window.margin();
    assert!(
        reach > 0.5 && (window.point()[0] + reach) * (window.point()[1] + reach) <= 16.0,
        "{window:?}"
    );
    assert!(session.entries().iter().all(|entry| entry.point()[0] * entry.point()[1] <= 16.0));
}

#[test]
fn what_allows_no_trial_is_refused_by_name() {
    let refusal = |problem: ProblemBuilder, solver| {
        Session::new(problem.build().unwrap(), Options::default().solver(solver))
            .unwrap_err()
            .to_string()
    };
    let conflict = square().rule("x * y >= 50").rule("x != 3").rule("x^2 + y^2 <= 49");
    assert!(
        refusal(conflict, Solver::Auto)
            .ends_with("these rules together: x * y >= 50; x^2 + y^2 <= 49")
    );
    let ruled = || square().rule("x * y <= 16");
    assert_eq!(
        refusal(ruled().start([("x", 5), ("y", 5)]), Solver::Auto),
        "start 1: it breaks `x * y <= 16`"
    );
    assert!(refusal(ruled(), Solver::Cylinders).contains("without `rules`"));
}

#[test]
fn a_batch_keeps_to_its_hold() {
    let problem = square().declare(Variable::choice("lot", ["a", "b c"])).rule("x * y <= 16");
    let mut notebook = Notebook::new(problem.build().unwrap(), Options::default()).unwrap();
    let hold = Hold::default().at("lot", "b c").same("x");
    for _ in 0..3 {
        let batch = notebook.batch(4, false, &hold).unwrap();
        assert_eq!((batch.len(), &batch), (4, &notebook.batch(4, false, &hold).unwrap()));
        for (index, trial) in batch.iter().enumerate() {
            let [x, y, lot] = *trial.point() else { panic!() };
            assert!(
                x == batch[0].point()[0]
                    && lot == 1.0
                    && x * y <= 16.0
                    && batch[..index].iter().all(|it| it.point()[1] != y)
            );
            notebook.tell(trial.number(), &Answer::fail(["weak"])).unwrap();
        }
    }
    let error = notebook.batch(1, true, &Hold::default().at("x", 9).at("y", 9)).unwrap_err();
    assert!(error.is_mistake() && error.to_string().contains("breaks `x * y <= 16`"), "{error}");
}

#[test]
fn a_thin_region_is_searched_along_its_length() {
    for seed in 0..4 {
        let thin = square().known("x <= 0.5").curved(Curved::Yes);
        let mut session =
            run(thin, seed, 150, |x| unless((x[0] - 0.3).hypot(x[1] - 7.0) <= 0.3, "far"));
        assert!(session.verdict().point().is_some(), "seed {seed}");
    }
}

#[test]
fn a_check_that_restates_an_equality_is_not_inconsistent_for_its_rounding() {
    let problem = square().known("x + y == 7.4562").maximize("x").build().unwrap();
    let mut session = Session::new(problem, Options::default()).unwrap();
    let points = [
        [1.054, 6.4022],
        [1.0658829716480773, 6.390317028351923],
        [1.0662051325422777, 6.389994867457722],
    ];
    for [x, y] in points {
        let number = session.add(&[x, y]).unwrap();
        session.finish(number, None, unless(x + y <= 7.4562, "over")).unwrap();
    }
    assert!(session.transcript().trials()[1].has_failed());
    assert!(matches!(session.verdict(), Verdict::Feasible { .. }));
}
