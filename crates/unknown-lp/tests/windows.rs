//! Windows, against the hidden system in exact arithmetic.

use serde_json::{Value, json};
use unknown_lp::geometry::deepest_point;
use unknown_lp::instances::{Family, Policy, System};
use unknown_lp::model::ProblemBuilder;
use unknown_lp::numbers::Random;
use unknown_lp::numbers::{Halfspace, Rational};
use unknown_lp::{
    Answer, Curved, Hint, Options, Oracle, Outcome, Problem, Reason, Session, Variable, Verdict,
    Window, explain,
};

const POLICIES: [Policy; 4] = [Policy::All, Policy::First, Policy::Last, Policy::Furthest];

fn run(problem: ProblemBuilder, checker: &mut dyn Oracle, budget: usize) -> (Verdict, Session) {
    let mut session =
        Session::new(problem.build().unwrap(), Options::default().budget(budget)).unwrap();
    let verdict = session.run(checker).unwrap();
    if let Some(point) = verdict.point() {
        let trial = session.transcript().find(point).expect("the setting was tried");
        assert!(session.problem().is_noisy() || session.transcript().trials()[trial].passed());
    }
    (verdict, session)
}

fn reason(verdict: &Verdict) -> Option<Reason> {
    if let Verdict::Feasible { reason, .. } = verdict { reason.clone() } else { None }
}

/// The least slack of any row at any corner, exactly.
fn least_slack(rows: &[Halfspace], window: &Window) -> Rational {
    let at_worst_corner = |row: &Halfspace| {
        let corner = window
            .ranges()
            .iter()
            .zip(&row.normal)
            .map(|(ends, slope)| ends[usize::from(*slope < 0.0)]);
        row.to_exact().unwrap().exact_slack(&Rational::from_slice(&Vec::from_iter(corner)).unwrap())
    };
    rows.iter().map(at_worst_corner).min().unwrap()
}

fn best_margin(rows: &[Halfspace]) -> f64 {
    let cube = Halfspace::cube(rows[0].normal.len(), 1.0);
    let for_a_box = |row: &Halfspace| {
        let reach: f64 = row.normal.iter().map(|slope| slope.abs()).sum();
        Halfspace::new(row.normal.iter().map(|slope| slope / reach).collect(), row.offset / reach)
    };
    let rows: Vec<Halfspace> = rows.iter().chain(&cube).map(for_a_box).collect();
    deepest_point(&rows, &[], 1.0).unwrap().point.pop().unwrap()
}

fn proved(system: &System, policy: Policy) -> Verdict {
    let (verdict, _) =
        run(system.problem(policy).centre(true), &mut system.checker(policy, 0), 2000);
    assert_eq!(verdict.proof().unwrap().window(), verdict.window());
    assert!(least_slack(system.rows(), verdict.window().unwrap()).is_positive());
    verdict
}

#[test]
fn a_proved_window_passes_and_has_most_of_the_best_margin() {
    for (dimension, seed) in [(1, 0), (2, 1), (2, 2), (3, 3), (4, 4)] {
        let system = Family::Loose.generate(dimension, 3 * dimension, 0.05, seed);
        for policy in POLICIES {
            let (verdict, best) = (proved(&system, policy), best_margin(system.rows()));
            let margin = verdict.window().unwrap().margin();
            assert!(
                margin >= 0.75 * best && reason(&verdict).is_none(),
                "{policy:?} {margin} {best}"
            );
        }
    }
}

#[test]
fn in_many_variables_the_proof_lists_no_corners() {
    let system = Family::Loose.generate(7, 21, 0.05, 0);
    let verdict = proved(&system, Policy::All);
    assert!(verdict.window().unwrap().margin() >= 0.75 * best_margin(system.rows()));
    assert!(!verdict.proof().unwrap().certificate().to_json().contains("corners"));
}

fn refusal(certificate: &Value) -> Option<String> {
    let read = unknown_lp::Certificate::from_json(&certificate.to_string());
    read.and_then(unknown_lp::Certificate::verify).err().map(|refusal| refusal.to_string())
}

fn json_of(verdict: &Verdict) -> Value {
    serde_json::from_str(&verdict.proof().unwrap().certificate().to_json()).unwrap()
}

#[test]
fn no_proof_stands_once_a_further_check_barely_cuts_its_window() {
    let mut random = Random::new(0);
    for (dimension, policy) in [(2, Policy::All), (3, Policy::Last), (7, Policy::All)] {
        let verdict = proved(&Family::Loose.generate(dimension, 2 * dimension, 0.1, 1), policy);
        for _ in 0..8 {
            let normal = random.direction(dimension);
            let through =
                least_slack(&[Halfspace::new(normal.clone(), 0.0)], verdict.window().unwrap());
            let (cut, mut certificate) =
                (Halfspace::new(normal, through.to_f64() + 1e-12), json_of(&verdict));
            for trial in certificate["trials"].as_array_mut().unwrap() {
                let point: Vec<f64> = serde_json::from_value(trial["point"].clone()).unwrap();
                let failed = trial["failed"].as_array_mut().unwrap();
                if cut.slack(&point) < 0.0 && (policy == Policy::All || failed.is_empty()) {
                    failed.push(json!("hidden"));
                }
            }
            certificate["problem"].as_object_mut().unwrap().remove("checks");
            assert!(refusal(&certificate).unwrap().contains("does not fit its answer"));
        }
    }
}

#[test]
fn forged_windows_are_refused() {
    let cover = |check: Value, high: Value| json!({"corners": {"check": check, "flat": [], "witnesses": [[[0, 1]], high]}});
    let terms = json!([{"wall": 0, "witness": [[2, 1.0]]}, {"wall": 1, "witness": [[0, 1.0]]}]);
    let genuine = json!({"format": "unknown-lp-certificate", "version": 2,
        "problem": {"oracle": "all", "tolerance": 0.001, "centre": true, "variables": [{"name": "x", "range": [0, 16]}]},
        "trials": [{"point": [3], "failed": []}, {"point": [10.5], "failed": []}, {"point": [11], "failed": ["hot"]}],
        "proof": {"steps": [], "window": {"point": [7], "ranges": [[4, 10]], "leeway": 0.125,
            "covers": [cover(json!("hot"), json!([[1, 1]])), {"interval": {"check": null, "terms": terms}}]}}});
    assert_eq!(refusal(&genuine), None);
    let covers = &genuine["proof"]["window"]["covers"];
    let forgeries = [
        ("/proof/window/ranges/0/1", json!(10.5), "not beyond the corner"),
        ("/proof/window/ranges/0/1", json!(17), "within the ranges"),
        ("/proof/window/ranges/0", json!([10, 4]), "within the ranges"),
        ("/proof/window/point/0", json!(3), "must hold"),
        ("/proof/window/leeway", json!(0), "leeway"),
        ("/proof/window/leeway", json!(0.001), "leeway"),
        ("/proof/window/covers", json!([covers[0]]), "none of their own"),
        ("/proof/window/covers", json!([covers[1]]), "does not fit"),
        ("/proof/window/covers/0", cover(json!("hot"), json!([[2, 1]])), "does not fit"),
        ("/proof/window/covers/0", cover(json!("hot"), json!([[1, 2], [0, -1]])), "does not fit"),
        ("/proof/window/covers/0", cover(json!("cold"), json!([[1, 1]])), "does not fit"),
        ("/proof/window/covers/0/corners/flat", json!([0]), "more than one value"),
        ("/proof/window/covers/1/interval/terms/0/wall", json!(2), "does not exist"),
        ("/proof/steps", json!([{"empty": []}]), "no steps"),
        ("/problem/oracle", json!("any"), "does not fit"),
    ];
    for (place, value, cause) in forgeries {
        let mut forged = genuine.clone();
        *forged.pointer_mut(place).unwrap() = value;
        assert!(refusal(&forged).unwrap().contains(cause), "{place}: {:?}", refusal(&forged));
    }
    for (key, value) in
        [("noisy", json!(true)), ("curved", json!(true)), ("curved", json!(["other"]))]
    {
        let mut forged = genuine.clone();
        forged["problem"][key] = value;
        assert!(refusal(&forged).is_some(), "{key}");
    }
}

fn oven() -> ProblemBuilder {
    Problem::builder().variable("heat", 100.0, 300.0).variable("minutes", 0.0, 100.0)
}

/// The best margin is 0.15: both limits are 2 × 30 from the middle line, and a box takes up 200.
fn bake(x: &[f64]) -> Answer {
    match x[0] + 2.0 * x[1] {
        ..=290.0 => Answer::fail(["raw"]),
        350.0.. => Answer::fail(["burnt"]),
        _ => Answer::Pass,
    }
}

fn corners_pass(window: &Window, checker: impl Fn(&[f64]) -> Answer) -> bool {
    let [xs, ys] = [window.ranges()[0], window.ranges()[1]];
    xs.iter().all(|&x| ys.iter().all(|&y| checker(&[x, y]) == Answer::Pass))
}

#[test]
fn a_margin_is_met_if_it_can_be_and_otherwise_the_run_stalls_with_less() {
    for (asked, least, why) in [
        (0.0, 0.0, None),
        (0.05, 0.05, None),
        (0.14, 0.14, None),
        (0.3, 0.11, Some(Reason::Stalled)),
    ] {
        let (verdict, _) = run(oven().margin(asked), &mut bake, 500);
        let window = verdict.proof().unwrap().window().unwrap();
        assert!(window.margin() >= least && corners_pass(window, bake), "{window:?}");
        assert_eq!(reason(&verdict), why);
    }
}

#[test]
fn with_an_objective_the_result_is_the_best_setting_that_has_the_margin() {
    // With 5 minutes to spare at the least, heat + 10 + 2 × (5 + 5) must stay below 350.
    let problem = || oven().margin(0.1).minimize("minutes - heat / 100").gap(0.005);
    let (verdict, session) = run(problem(), &mut bake, 1000);
    let Verdict::Optimal { point, proof, .. } = &verdict else { panic!("{verdict:?}") };
    let (window, best) = (proof.window().unwrap(), 10.0 - 2.9);
    assert!(window.margin() >= 0.1 && window.point() == point && corners_pass(window, bake));
    assert!(
        proof.bound().unwrap() <= best + 0.2 && session.best_objective().unwrap() <= best + 0.6
    );

    let mut certificate = json_of(&verdict);
    certificate["problem"]["margin"] = json!(0.05);
    assert!(refusal(&certificate).is_some());

    let mut resumed = Session::new(problem().build().unwrap(), Options::default()).unwrap();
    for entry in session.entries() {
        let number = resumed.add(entry.point()).unwrap();
        resumed.tell(number, entry.answer().unwrap().clone()).unwrap();
    }
    resumed.adopt(proof.certificate().clone());
    assert_eq!(resumed.verdict(), verdict);
}

#[test]
fn among_oblique_checks_the_best_setting_with_a_margin_is_proved_optimal() {
    for seed in 0..4 {
        let system = Family::Loose.generate(3, 6, 0.3, seed);
        let problem = system.problem(Policy::All).margin(0.1).maximize("x0");
        let (verdict, _) = run(problem, &mut system.checker(Policy::All, 0), 400);
        assert!(matches!(verdict, Verdict::Optimal { .. }), "seed {seed}: {:?}", reason(&verdict));
        assert!(least_slack(system.rows(), verdict.window().unwrap()).is_positive());
    }
}

#[test]
fn within_equalities_a_margin_leaves_the_ball_no_more_than_its_own_reach() {
    // The nine variables move together, so x0 gets a third of a ball's radius.
    let mut problem = Problem::builder().margin(0.1).maximize("x0").variable("x0", -1.0, 1.0);
    for k in 1..9 {
        problem = problem.variable(format!("x{k}"), -1.0, 1.0).known(format!("x{k} == 0.98*x0"));
    }
    let problem = problem.build().unwrap();
    let is_refused = |step: f64| {
        let point = |x: f64| [&[x + step][..], &[0.98 * (x + step); 8]].concat();
        let failure = |x: f64| json!({"point": point(x), "failed": ["hot"]});
        // Wall 1 is 0.9 − x0, and the last is x0 less the bound.
        let weight = 1.0 / (0.9 - 0.399);
        let terms =
            json!([{"wall": 1, "witness": [[0, weight]]}, {"wall": 18, "witness": [[1, weight]]}]);
        let proof =
            json!({"bound": 0.399, "steps": [{"interval": {"check": "hot", "terms": terms}}]});
        refusal(&json!({"format": "unknown-lp-certificate", "version": 2, "problem": problem,
            "trials": [failure(0.399), failure(0.9)], "proof": proof}))
        .is_some()
    };
    assert!(!is_refused(0.1003) && is_refused(0.1009));
}

#[test]
fn a_window_may_not_rest_on_trials_that_break_the_equalities() {
    let terms = json!([{"wall": 2, "witness": [[1, 0.625]]}, {"wall": 3, "witness": [[0, 0.625]]}]);
    let forged = json!({"format": "unknown-lp-certificate", "version": 2,
        "problem": {"oracle": "all", "tolerance": 0.001, "centre": true, "known": ["x == y"],
            "variables": [{"name": "x", "range": [0, 2e6]}, {"name": "y", "range": [0, 1]}]},
        "trials": [{"point": [0, 0.1], "failed": []}, {"point": [0, 0.9], "failed": []}],
        "proof": {"steps": [], "window": {"point": [0.5, 0.5], "ranges": [[0, 2e6], [0.3, 0.7]],
            "leeway": 0.4, "covers": [{"interval": {"check": null, "terms": terms}}]}}});
    assert!(refusal(&forged).unwrap().contains("off the known equalities"));
}

#[test]
fn a_spent_budget_leaves_the_best_window_that_can_be_proved() {
    let (verdict, _) = run(oven().centre(true).oracle(unknown_lp::OracleKind::All), &mut bake, 14);
    assert_eq!(reason(&verdict), Some(Reason::Budget));
    assert!(corners_pass(verdict.proof().unwrap().window().unwrap(), bake));
}

#[test]
fn a_problem_with_no_room_ends() {
    let mut pinched = |x: &[f64]| match x[0] {
        ..200.0 => Answer::fail(["raw"]),
        200.0 => Answer::Pass,
        _ => Answer::fail(["burnt"]),
    };
    let (verdict, session) = run(oven().centre(true), &mut pinched, 2000);
    assert_eq!(verdict.window().map(Window::margin), Some(0.0));
    assert!(reason(&verdict) == Some(Reason::Stalled) && session.finished_trials() < 150);
}

#[test]
fn windows_keep_to_steps_and_known_rows() {
    let stepped = |name, low, high| Variable::between(name, low, high).in_steps_of(1.0);
    let taps = Problem::builder()
        .declare(stepped("heat", 100.0, 300.0))
        .declare(stepped("minutes", 0.0, 100.0));
    let mixed =
        Problem::builder().declare(stepped("heat", 100.0, 300.0)).variable("minutes", 0.0, 100.0);
    for (problem, least) in
        [(taps, 0.11), (mixed, 0.11), (oven().known("heat <= 3 * minutes"), 0.11)]
    {
        let (verdict, _) = run(problem.centre(true), &mut bake, 500);
        let window = verdict.proof().unwrap().window().unwrap();
        assert!(window.margin() >= least && corners_pass(window, bake), "{window:?}");
    }
    let shared = oven().variable("rest", 0.0, 400.0).known("heat + minutes + rest == 450");
    let (verdict, _) = run(shared.centre(true), &mut bake, 500);
    let window = verdict.proof().unwrap().window().unwrap();
    assert!(window.margin() >= 0.11 && corners_pass(window, bake), "{window:?}");
}

/// The largest box in this disc has a margin of 0.4 / √2.
fn disc(x: &[f64]) -> Answer {
    let is_inside = ((x[0] - 220.0) / 100.0).hypot((x[1] - 45.0) / 50.0) < 0.4;
    if is_inside { Answer::Pass } else { Answer::fail(["outside"]) }
}

#[test]
fn around_curved_checks_the_window_is_an_estimate() {
    let (verdict, session) = run(oven().centre(true).curved(Curved::Yes), &mut disc, 500);
    let window = verdict.window().unwrap();
    assert!(
        verdict.proof().is_none()
            && window.margin() > 2.0 / 3.0 * 0.4 / 2f64.sqrt()
            && corners_pass(window, disc),
        "{window:?}"
    );
    let estimate = explain(session.transcript()).remove(0).estimate.unwrap();
    assert_eq!(estimate.inequality, None);
    assert!(
        estimate
            .influences
            .iter()
            .all(|influence| matches!(influence.way, None | Some(Hint::Either))),
        "{estimate:?}"
    );
}

#[test]
fn a_window_keeps_clear_of_a_region_that_gives_no_answer() {
    let mut session =
        Session::new(oven().centre(true).build().unwrap(), Options::default()).unwrap();
    while let Some(trial) = session.ask() {
        let outcome =
            if trial.point()[1] > 55.0 { Outcome::Skipped } else { bake(trial.point()).into() };
        session.finish(trial.number(), None, outcome).unwrap();
    }
    let verdict = session.verdict();
    let window = verdict.window().unwrap();
    assert!(window.margin() > 0.08, "{window:?}");
    assert!(session.transcript().skipped().iter().all(|point| !window.contains(point)));
}

#[test]
fn a_run_by_hand_starts_afresh_at_each_trial_and_still_ends() {
    let mut points: Vec<Vec<f64>> = Vec::new();
    for _ in 0..150 {
        let mut session =
            Session::new(oven().centre(true).build().unwrap(), Options::default()).unwrap();
        for point in &points {
            let number = session.add(point).unwrap();
            session.tell(number, bake(point)).unwrap();
        }
        match session.ask() {
            Some(trial) => points.push(trial.point().to_vec()),
            None => return assert!(session.verdict().window().unwrap().margin() > 0.11),
        }
    }
    panic!("it did not end");
}

#[test]
fn explain_gives_each_limit_in_the_users_units() {
    let (_, session) = run(oven().centre(true).checks(["raw", "burnt", "idle"]), &mut bake, 500);
    let lessons = explain(session.transcript());
    let burnt = lessons[1].estimate.as_ref().unwrap();
    let inequality = burnt.inequality.as_ref().unwrap();
    let [heat, minutes, constant] =
        [inequality.slopes[0], inequality.slopes[1], inequality.constant];
    assert!(
        (minutes / heat - 2.0).abs() < 0.3 && (constant / heat + 350.0).abs() < 20.0,
        "{inequality:?}"
    );
    assert!(
        burnt.sureness > 0.9
            && burnt.influences.iter().all(|influence| influence.way == Some(Hint::Down))
    );
    assert_eq!((lessons[2].failures, &lessons[2].estimate), (0, &None));
}

#[test]
fn under_noise_the_setting_is_confirmed_and_near_the_middle() {
    let mut rooms = Vec::new();
    for seed in 0..4 {
        let mut random = Random::new(seed);
        let mut blurred = |x: &[f64]| {
            let [u, v] = [(x[0] - 230.0) / 100.0, (x[1] - 35.0) / 50.0];
            let slacks = [0.2 - u, 0.2 + u, 0.2 - v, 0.2 + v].into_iter().zip(["a", "b", "c", "d"]);
            let failed = slacks.filter(|(slack, _)| slack + 0.03 * random.normal() < 0.0);
            Answer::from_failed(Vec::from_iter(failed.map(|(_, name)| name)))
        };
        let problem = oven().centre(true).noisy(true).oracle(unknown_lp::OracleKind::All);
        let (verdict, session) = run(problem, &mut blurred, 400);
        let point = verdict.window().unwrap().point();
        let at_point = session.transcript().trials().iter().filter(|trial| trial.point() == point);
        assert!(verdict.proof().is_none() && at_point.filter(|trial| trial.passed()).count() >= 6);
        rooms.push(0.2 - ((point[0] - 230.0) / 100.0).abs().max(((point[1] - 35.0) / 50.0).abs()));
    }
    assert!(rooms.iter().filter(|&&room| room > 0.14).count() >= 3, "{rooms:?}");
}
