//! Verdicts on steps, against brute force, with checkers that round.

use serde_json::{Value, json};
use unknown_lp::model::ProblemBuilder;
use unknown_lp::numbers::Random;
use unknown_lp::{
    Answer, Certificate, Curved, Hint, Options, OracleKind, Outcome, Problem, Reason, Session,
    Variable, Verdict,
};

/// A check passes where its slopes times the point are at least its limit, in doubles.
type Row = (Vec<f64>, f64);

fn answer(rows: &[Row], kind: OracleKind, x: &[f64]) -> Answer {
    let slack =
        |(slopes, limit): &Row| slopes.iter().zip(x).map(|(a, x)| a * x).sum::<f64>() - limit;
    let distance =
        |&i: &usize| slack(&rows[i]) / rows[i].0.iter().map(|a| a * a).sum::<f64>().sqrt();
    let mut failed: Vec<usize> = (0..rows.len()).filter(|&i| slack(&rows[i]) < 0.0).collect();
    match kind {
        OracleKind::Largest | OracleKind::Furthest => {
            failed.sort_by(|a, b| distance(a).total_cmp(&distance(b)));
        }
        OracleKind::Any => failed.reverse(),
        _ => {}
    }
    failed.truncate(if kind == OracleKind::All { rows.len() } else { 1 });
    Answer::from_failed(failed.iter().map(|i| format!("c{i}")))
}

fn grid(variables: usize, high: f64, step: f64) -> ProblemBuilder {
    let variable = |k| Variable::between(format!("x{k}"), 0.0, high).in_steps_of(step);
    (0..variables).map(variable).fold(Problem::builder(), ProblemBuilder::declare)
}

fn run(problem: ProblemBuilder, rows: &[Row], kind: OracleKind, seed: u64) -> (Verdict, Session) {
    let problem = problem.oracle(kind).checks((0..rows.len()).map(|i| format!("c{i}")));
    let options = Options::default().seed(seed).budget(2000);
    let mut session = Session::new(problem.build().unwrap(), options).unwrap();
    (session.run(&mut |x: &[f64]| answer(rows, kind, x)).unwrap(), session)
}

fn settings(problem: &Problem) -> Vec<Vec<f64>> {
    let mut all = vec![Vec::new()];
    for levels in problem.variables().iter().map(|variable| variable.levels().unwrap()) {
        let longer = |start: &Vec<f64>| {
            Vec::from_iter(
                (0..levels.count()).map(|i| [start.clone(), vec![levels.value(i)]].concat()),
            )
        };
        all = all.iter().flat_map(longer).collect();
    }
    all.retain(|setting| problem.allows(setting));
    all
}

/// A slab whose limits run through many settings, and a third check.
fn slab(variables: usize, random: &mut Random) -> Vec<Row> {
    let mut tenths = |most: usize| (random.below(2 * most + 1) as f64 - most as f64) / 10.0;
    let mut slopes: Vec<f64> = (0..variables).map(|_| tenths(3)).collect();
    slopes[0] = 0.3;
    let other: Vec<f64> = (0..variables).map(|k| if k == 1 { 0.7 } else { tenths(7) }).collect();
    let mut through = |slopes: &[f64]| {
        (slopes.iter().map(|a| a * (0.5 + tenths(4))).sum::<f64>() * 100.0).round() / 100.0
    };
    let (limit, third) = (through(&slopes), through(&other));
    let [low, high] = [[0.0, 0.0], [0.003, 0.007], [0.0, -0.01], [0.0, 0.02]][random.below(4)];
    let opposite = slopes.iter().map(|a| -a).collect();
    vec![(slopes, limit + low), (opposite, -limit - high), (other, third)]
}

fn json_of(verdict: &Verdict) -> Value {
    serde_json::from_str(&verdict.proof().unwrap().certificate().to_json()).unwrap()
}

fn refusal(certificate: &Value) -> Option<String> {
    let verified = Certificate::from_json(&certificate.to_string()).and_then(Certificate::verify);
    verified.err().map(|refusal| refusal.to_string())
}

#[test]
fn every_verdict_on_a_small_grid_is_that_of_brute_force() {
    let mut counts = [0; 3];
    for (seed, &kind) in (0..100).zip(OracleKind::EACH.iter().cycle()) {
        let mut random = Random::new(seed);
        let variables = 2 + random.below(2);
        let (rows, mut problem) = (slab(variables, &mut random), grid(variables, 1.0, 0.1));
        match random.below(4) {
            0 if variables == 3 => problem = problem.known("x0 + x1 + x2 == 1.3"),
            1 => problem = problem.known("x0 + x1 <= 1.1"),
            _ => {}
        }
        if random.chance(0.4) {
            problem = problem.maximize("x0 + 2*x1");
        }
        let (verdict, session) = run(problem, &rows, kind, seed);
        let mut passes = settings(session.problem());
        passes.retain(|x| answer(&rows, kind, x) == Answer::Pass);
        match &verdict {
            Verdict::Infeasible(proof) => {
                assert!(passes.is_empty() && proof.is_exact(), "seed {seed}");
                counts[0] += 1;
            }
            Verdict::Optimal { point, proof, .. } => {
                let objective = session.problem().objective().unwrap();
                let best = passes.iter().map(|x| objective.value(x)).fold(f64::MIN, f64::max);
                assert!(
                    best <= proof.bound().unwrap() && best - objective.value(point) < 1e-9,
                    "seed {seed}"
                );
                counts[1] += 1;
            }
            Verdict::Feasible { reason: None, .. } => counts[2] += 1,
            // Rounding along a limit can give answers that no plane does.
            Verdict::Inconsistent { .. } => {}
            _ => panic!("seed {seed}: {verdict:?}"),
        }
        assert!(verdict.proof().is_none() || refusal(&json_of(&verdict)).is_none());
    }
    assert!(counts.iter().all(|&count| count >= 10), "{counts:?}");
}

#[test]
fn a_setting_that_passes_by_rounding_between_two_failures_is_not_ruled_out() {
    let check = [(vec![0.3, 0.3], 0.45)];
    let answers = [[0.0, 1.5], [0.7, 0.8], [0.6, 0.9]].map(|x| answer(&check, OracleKind::Any, &x));
    assert_eq!(answers.map(|answer| answer == Answer::Pass), [false, false, true]);
    for &kind in OracleKind::EACH {
        let (verdict, _) = run(grid(2, 1.5, 0.1).known("x0 + x1 <= 1.5"), &check, kind, 0);
        assert!(verdict.point().is_some(), "{kind}: {verdict:?}");
    }
}

#[test]
fn a_large_grid_with_room_to_spare_costs_about_as_much_as_no_grid() {
    let mut random = Random::new(3);
    let mut rows: Vec<Row> = (0..6).map(|_| (random.direction(6), 0.0)).collect();
    rows.push(((0..6).map(|k| -rows.iter().map(|row| row.0[k]).sum::<f64>()).collect(), 0.0));
    rows.iter_mut().for_each(|(slopes, limit)| *limit = 50.0 * slopes.iter().sum::<f64>() + 2.0);
    let trials = |stepped: usize| {
        let free = |problem: ProblemBuilder, k| problem.variable(format!("x{k}"), 0.0, 100.0);
        let problem = (stepped..6).fold(grid(stepped, 100.0, 0.1), free);
        let (verdict, session) = run(problem, &rows, OracleKind::All, 0);
        assert!(matches!(verdict, Verdict::Infeasible(_)), "{verdict:?}");
        session.finished_trials()
    };
    let [continuous, mixed, stepped] = [0, 3, 6].map(trials);
    assert!(mixed.max(stepped) <= 2 * continuous, "{continuous} {mixed} {stepped}");
}

#[test]
fn a_slab_between_the_steps_is_proved_empty_without_listing_them() {
    let rows = [(vec![1.0, 1.0], 250.2), (vec![-1.0, -1.0], -250.8)];
    for &kind in OracleKind::EACH {
        let (verdict, session) = run(grid(2, 200.0, 1.0), &rows, kind, 0);
        assert!(matches!(verdict, Verdict::Infeasible(_)), "{kind}: {verdict:?}");
        assert!(session.finished_trials() < 1000, "{kind}: {}", session.finished_trials());
    }
}

#[test]
fn a_continuous_variable_keeps_its_ball_and_a_stepped_one_has_none() {
    let mixed = || grid(1, 10.0, 1.0).variable("y", 0.0, 10.0);
    let pinch = |k: usize, at: f64| {
        let axis = |sign: f64| (0..2).map(|j| if j == k { sign } else { 0.0 }).collect();
        [(axis(1.0), at), (axis(-1.0), -at)]
    };
    for &kind in OracleKind::EACH {
        assert_eq!(run(mixed(), &pinch(0, 7.0), kind, 0).0.point().map(|x| x[0]), Some(7.0));
        for rows in [pinch(0, 7.5), pinch(1, 3.123_456_789)] {
            let (verdict, _) = run(mixed(), &rows, kind, 0);
            let claim =
                verdict.proof().unwrap_or_else(|| panic!("{kind}: {verdict:?}")).to_string();
            assert!(claim.starts_with("If every check is linear, no setting"), "{claim}");
            assert!(claim.contains("y ±0.005, and has no width"), "{claim}");
        }
    }
}

#[test]
fn a_run_that_would_have_to_list_a_large_mixture_stalls() {
    let rows = [(vec![1.0, 2.0, 0.0], 110.0), (vec![-1.0, -2.0, 0.0], -90.0)];
    let mixture = grid(3, 100.0, 0.1).known("x0 + x1 + x2 == 100").patience(60);
    let (verdict, session) = run(mixture, &rows, OracleKind::Any, 0);
    assert!(matches!(verdict, Verdict::Undecided { reason: Reason::Stalled, .. }), "{verdict:?}");
    assert!(session.finished_trials() < 100);
}

#[test]
fn a_fixed_value_counts_as_its_decimal_in_a_row_on_steps() {
    for fixed in [Variable::between("f", 0.1, 0.1), Variable::among("f", [0.1])] {
        let problem = grid(1, 1.0, 0.1).declare(fixed).known("x0 + f <= 0.3");
        let (verdict, _) = run(problem, &[(vec![1.0, 0.0], 0.15)], OracleKind::All, 0);
        assert_eq!(verdict.point(), Some(&[0.2, 0.1][..]));
    }
    let problem = grid(1, 1.0, 0.1).declare(Variable::among("f", [1000.1]));
    let problem = problem.known("x0 + f <= 1000.1").build().unwrap();
    let forged = json!({"format": "unknown-lp-certificate", "version": 2, "problem": problem,
        "trials": [], "proof": {"steps": [{"empty": [[0, 0.5], [2, 1]]}]}});
    assert!(problem.allows(&[0.0, 1000.1]) && refusal(&forged).is_some());
}

#[test]
fn answers_that_rounding_decided_on_a_limit_are_not_inconsistent() {
    let rows = [(vec![0.3, 0.3], 0.45), (vec![1.0, 0.0], 9.0)];
    let verdict_after = |points: &[[f64; 2]], wrong: Option<usize>| {
        let problem = grid(2, 2.0, 0.1).oracle(OracleKind::All).build().unwrap();
        let mut session = Session::new(problem, Options::default()).unwrap();
        for (index, point) in points.iter().enumerate() {
            let number = session.add(point).unwrap();
            let told = if wrong == Some(index) { &[0.0; 2] } else { point };
            session.tell(number, answer(&rows, OracleKind::All, told)).unwrap();
        }
        session.verdict()
    };
    let points = [[0.0, 1.5], [0.7, 0.8], [0.6, 0.9], [0.0, 0.0], [2.0, 2.0], [1.5, 1.4]];
    assert!(!matches!(verdict_after(&points, None), Verdict::Inconsistent { .. }));
    assert!(matches!(verdict_after(&points, Some(5)), Verdict::Inconsistent { .. }));
}

fn menu() -> ProblemBuilder {
    grid(1, 5.0, 1.0).declare(Variable::choice("solvent", ["water", "oil", "ether"]))
}

fn drive(problem: ProblemBuilder, outcome: impl Fn(&[f64]) -> Outcome) -> (Verdict, usize) {
    let options = Options::default().audit(true);
    let mut session = Session::new(problem.patience(60).build().unwrap(), options).unwrap();
    while let Some(trial) = session.ask() {
        session.finish(trial.number(), None, outcome(trial.point())).unwrap();
    }
    assert_eq!(session.audit_trials(), None);
    (session.verdict(), session.finished_trials())
}

fn measured_menu() -> Verdict {
    let outcome = |x: &[f64]| match x[0] + x[1] {
        ..6.0 => Outcome::measuring(Answer::Pass, (x[0] * 1.7 + x[1]).sin()),
        _ => Answer::fail(["boils"]).into(),
    };
    drive(menu().maximize_measured("yield"), outcome).0
}

#[test]
fn a_run_ends_when_every_setting_is_answered_unless_an_answer_is_in_doubt() {
    let fails = |_: &[f64]| Outcome::from(Answer::fail(["cloudy"]));
    let (verdict, trials) = drive(menu(), fails);
    assert!(matches!(&verdict, Verdict::Infeasible(proof) if !proof.assumes_linear_checks()));
    assert_eq!(trials, 18);
    assert!(matches!(drive(grid(1, 1.0, 1.0), fails), (Verdict::Infeasible(_), 2)));

    let verdict = measured_menu();
    assert_eq!(verdict.point(), Some(&[4.0, 1.0][..]));
    assert_eq!(verdict.proof().unwrap().bound(), Some(7.8f64.sin()));

    let skips_one = |x: &[f64]| if x == [2.0, 1.0] { Outcome::Skipped } else { fails(x) };
    assert!(matches!(drive(menu(), skips_one), (Verdict::Undecided { .. }, 18)));
    assert!(matches!(drive(menu().noisy(true), fails).0, Verdict::Undecided { .. }));
}

#[test]
fn a_forged_listing_is_refused() {
    let genuine = json_of(&measured_menu());
    let forgeries = [
        ("/proof/bound", json!(0.99), "within the bound"),
        ("/trials/0/point", json!([9, 0]), "lists no trial"),
        ("/problem/variables/0/step", json!(0.5), "lists no trial"),
        ("/proof/steps/0/listed/3", json!(0), "lists no trial"),
        ("/proof/steps/0/listed/3", json!(99), "does not exist"),
    ];
    for (place, value, cause) in forgeries {
        let mut forged = genuine.clone();
        *forged.pointer_mut(place).unwrap() = value;
        assert!(refusal(&forged).unwrap().contains(cause), "{place}: {:?}", refusal(&forged));
    }
    let mut forged = genuine;
    forged["problem"]["noisy"] = json!(true);
    assert!(refusal(&forged).unwrap().contains("noisy"));
}

fn by_hand(variables: &Value, trials: &[(&[f64], &[&str])], proof: &Value) -> Value {
    let trials = trials.iter().map(|(point, failed)| json!({"point": point, "failed": failed}));
    json!({"format": "unknown-lp-certificate", "version": 2, "trials": Vec::from_iter(trials),
        "problem": {"oracle": "all", "tolerance": 0.1, "variables": variables}, "proof": proof})
}

#[test]
fn forged_branches_corners_and_balls_are_refused() {
    let x = json!([{"name": "x", "range": [0, 100], "step": 1}]);
    let corners = |check, low, high| json!({"corners": {"check": check, "flat": [], "witnesses": [low, high]}});
    let trials: [(&[f64], &[&str]); 4] =
        [(&[0.0], &["low"]), (&[49.0], &["low"]), (&[50.0], &["high"]), (&[100.0], &["high"])];
    let steps = json!([{"branch": {"variable": 0, "at": 49}},
        corners("low", [[0, 1]], [[1, 1]]), corners("high", [[2, 1]], [[3, 1]])]);
    let genuine = by_hand(&x, &trials, &json!({"steps": steps}));
    assert_eq!(refusal(&genuine), None);
    let hull = json!([{"hull": {"check": "low", "witnesses": [[[0, 1]], [[1, 1]]]}}]);
    let forgeries = [
        ("/trials/2/point", json!([51]), "not beyond the corner"),
        ("/trials/2/point", json!([50.0 - 1e-13]), "not beyond the corner"),
        ("/proof/steps/0/branch/at", json!(49.5), "not on the steps"),
        ("/proof/steps/0/branch/at", json!(100), "does not cut"),
        ("/proof/steps/0/branch/variable", json!(1), "does not exist"),
        ("/proof/steps/1/corners/flat", json!([0]), "more than one value"),
        ("/proof/steps/1/corners/witnesses", json!([[[0, 1]]]), "2 corners"),
        ("/proof/steps/1/corners/witnesses/1", json!([[3, 1]]), "does not fit"),
        ("/proof/steps", hull, "no width"),
    ];
    for (place, value, cause) in forgeries {
        let mut forged = genuine.clone();
        *forged.pointer_mut(place).unwrap() = value;
        assert!(refusal(&forged).unwrap().contains(cause), "{place}: {:?}", refusal(&forged));
    }
    for curved in [json!(true), json!(["high"])] {
        let mut forged = genuine.clone();
        forged["problem"]["curved"] = curved;
        assert!(refusal(&forged).unwrap().contains("may be curved"));
    }

    // These terms reach the ends of the range exactly, and so leave nothing for rounding.
    let terms = json!([{"wall": 0, "witness": [[1, 0.5]]}, {"wall": 1, "witness": [[0, 0.5]]}]);
    let ends: [(&[f64], &[&str]); 2] = [(&[0.0], &["low"]), (&[100.0], &["low"])];
    for leeway in [json!(null), json!(0), json!(1e-300), json!(1e-6), json!(0.5)] {
        let proof =
            json!({"leeway": leeway, "steps": [{"interval": {"check": "low", "terms": terms}}]});
        assert!(refusal(&by_hand(&x, &ends, &proof)).unwrap().contains("leeway"));
    }
}

#[test]
fn no_proof_stands_once_the_steps_are_fine_enough_to_hold_a_pass() {
    let rows = [(vec![1.0, 2.0], 30.2), (vec![-1.0, -2.0], -30.8)];
    for &kind in OracleKind::EACH {
        let mut certificate = json_of(&run(grid(2, 20.0, 1.0), &rows, kind, 0).0);
        certificate["problem"]["variables"][0]["step"] = json!(0.5);
        assert!(refusal(&certificate).is_some(), "{kind}");
    }
}

#[test]
fn keys_that_only_guide_the_search_leave_a_certificate_at_version_1() {
    let rows = [(vec![1.0], 6.0), (vec![-1.0], -4.0)];
    let plain = || Problem::builder().variable("x", 0.0, 10.0);
    let guided = plain().patience(50).hint("c0", "x", Hint::Up);
    let (verdict, session) = run(guided, &rows, OracleKind::All, 0);
    assert_eq!(json_of(&verdict)["version"], 1);
    assert!(session.problem().version() == 2);

    let (verdict, _) = run(plain().curved(Curved::No), &rows, OracleKind::All, 0);
    assert!(verdict.proof().unwrap().to_string().starts_with("No point"));
}
