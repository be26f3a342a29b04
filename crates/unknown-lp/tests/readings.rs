//! Runs with readings, against truths that are known in closed form.

use unknown_lp::formats::{Response, read_problem};
use unknown_lp::instances::Family;
use unknown_lp::model::{Domain, Transcript};
use unknown_lp::numbers::Random;
use unknown_lp::numbers::vector::distance;
use unknown_lp::{
    Evidence, Limit, Options, Outcome, Problem, Session, Variable, Verdict, predict, study,
};

fn cube(dimension: usize, keys: &str, limits: &str) -> Problem {
    let variables: String = (0..dimension).map(|k| format!("x{k} = [-1, 1]\n")).collect();
    read_problem(&format!("{keys}\n[limits]\n{limits}\n[variables]\n{variables}")).unwrap()
}

/// Runs a checker that writes replies, with so many trials at a time.
fn in_batches(
    problem: &Problem,
    seed: u64,
    batch: usize,
    mut reply: impl FnMut(&[f64]) -> String,
) -> Session {
    let mut session =
        Session::new(problem.clone(), Options::default().seed(seed).budget(250)).unwrap();
    loop {
        let trials: Vec<_> = (0..batch).map_while(|_| session.ask()).collect();
        if trials.is_empty() {
            return session;
        }
        for trial in trials {
            let line = reply(trial.point());
            let Response::Outcome(outcome) = Response::read(&line, problem) else {
                panic!("{line}")
            };
            session.finish(trial.number(), None, outcome).unwrap();
        }
    }
}

fn run(problem: &Problem, seed: u64, reply: impl FnMut(&[f64]) -> String) -> Session {
    in_batches(problem, seed, 1, reply)
}

#[test]
fn planes_give_a_pass_or_a_proof_in_few_trials_and_never_the_wrong_one() {
    for seed in 0..12 {
        let (dimension, depth) = (2 + seed as usize / 2, if seed % 2 == 0 { 0.005 } else { -0.01 });
        let system = Family::Loose.generate(dimension, 3 * dimension, depth, seed);
        let limits: String =
            (0..3 * dimension).map(|k| format!("r{k} = {{ min = 0 }}\n")).collect();
        let mut session = run(&cube(dimension, "", &limits), seed, |x| {
            let rows = system.rows().iter().enumerate();
            rows.map(|(k, row)| format!("r{k}={} ", row.slack(x))).collect()
        });
        let (verdict, trials) = (session.verdict(), session.finished_trials());
        assert_eq!(matches!(verdict, Verdict::Infeasible(_)), depth < 0.0, "{seed}: {verdict:?}");
        assert_eq!(verdict.point().is_some(), depth > 0.0);
        assert!(trials <= 4 * dimension + 10, "{seed}: {trials}");
    }
}

#[test]
fn a_conflict_that_leaves_most_variables_out_is_proved_too() {
    let problem = cube(6, "", "a = { min = 0.5 }\nb = { max = 0.8 }\nc = { max = 0 }");
    for batch in [1, 4] {
        let reply =
            |x: &[f64]| format!("a={} b={} c={}", x[0] + x[1], 2.0 * (x[0] + x[1]), x[2].sin());
        let mut session = in_batches(&problem, 0, batch, reply);
        let verdict = session.verdict();
        assert_eq!(verdict.proof().expect("a proof").checks(), ["a:low", "b:high"]);
        assert!(session.finished_trials() <= 45, "{}", session.finished_trials());
    }
}

#[test]
fn a_bound_from_planes_holds_the_true_optimum() {
    let problem = cube(3, "maximize = 'x0 + x1 + x2'", "a = { max = 1 }\nb = { max = 1 }");
    let mut session =
        run(&problem, 0, |x| format!("a={} b={}", 2.0 * x[0] + x[1], x[0] + 2.0 * x[1]));
    let (best, optimum) = (session.best_objective().unwrap(), 2.0 / 3.0 + 1.0);
    let bound = session.verdict().proof().expect("a proof").bound().unwrap();
    assert!(best <= optimum && optimum <= bound + 0.002 && bound - best <= 0.006, "{best} {bound}");
    assert!(session.finished_trials() <= 25, "{}", session.finished_trials());
}

#[test]
fn a_reading_that_bends_or_never_varies_is_never_cited() {
    type Reading = fn(&[f64]) -> f64;
    let problem = cube(2, "patience = 25", "a = { min = 0.5 }\nb = { max = 0 }");
    let bent: [Reading; 3] = [|x| x[0] + 0.01 * x[1] * x[1], |_| 1.0, |x| x[0].max(-0.5)];
    for reading in bent {
        let mut session = run(&problem, 0, |x| format!("a={} b={}", x[0], reading(x)));
        assert!(matches!(session.verdict(), Verdict::Undecided { .. }), "{:?}", session.verdict());
    }
}

#[test]
fn a_proof_falls_when_a_later_reading_leaves_its_plane() {
    let problem = cube(2, "", "a = { min = 0.5 }\nb = { max = 0 }");
    let mut session = run(&problem, 0, |x| format!("a={} b={}", x[0], x[0]));
    assert!(matches!(session.verdict(), Verdict::Infeasible(_)));
    let number = session.add(&[0.3, 0.123]).unwrap();
    session.finish(number, None, Outcome::reading([("a", 0.3), ("b", 0.2)])).unwrap();
    assert!(matches!(session.verdict(), Verdict::Undecided { .. }));
}

#[test]
fn spoilt_readings_still_lead_to_a_small_region() {
    type Spoil = fn(f64, &[f64], &mut Random) -> String;
    let spoils: [(&str, Spoil); 6] = [
        ("rounded", |value, _, _| format!("{value:.2}")),
        ("censored", |value, _, _| if value > 1.5 { ">1.5".into() } else { value.to_string() }),
        ("missing", |value, x, _| if x[1] > 0.1 { "none".into() } else { value.to_string() }),
        ("plateau", |value, _, _| value.min(1.0).to_string()),
        ("cliff", |value, x, _| (value + f64::from(x[0] < 0.1) * 50.0).to_string()),
        ("wild", |value, _, random| (if random.chance(0.15) { 1e4 } else { value }).to_string()),
    ];
    let (problem, centre) = (cube(3, "", "far = { max = 0.02 }"), [0.5, -0.4, 0.3]);
    for (name, spoil) in spoils {
        let trials = |seed| {
            let random = &mut Random::new(seed);
            let reply =
                |x: &[f64]| format!("far={}", spoil(distance(x, &centre).powi(2), x, random));
            let session = run(&problem, seed, reply);
            assert!(distance(session.best_point().expect(name), &centre) < 0.16, "{name}");
            session.finished_trials()
        };
        // The ball is one part in 700 of the cube.
        let total: usize = (0..5).map(trials).sum();
        assert!(total <= 5 * 35, "{name}: {total}");
    }
}

#[test]
fn a_run_that_has_stopped_gaining_ends_soon_and_near_the_optimum() {
    let problem = cube(3, "minimize = { measured = 'cost' }", "disc = { max = 0.5 }");
    let reply = |x: &[f64]| {
        format!("disc={} cost={}", x[0] * x[0] + x[1] * x[1], 3.0 - x[0] - x[1] + x[2] * x[2])
    };
    let session = run(&problem, 0, reply);
    assert!(
        (2.0..2.005).contains(&session.best_objective().unwrap()),
        "{:?}",
        session.best_objective()
    );
    assert!(session.finished_trials() < 70, "{}", session.finished_trials());
    assert!(session.gain_left().unwrap() < 0.005);
}

#[test]
fn steps_choices_logs_and_known_rows_are_kept_to() {
    let problem = Problem::builder()
        .declare(Variable::choice("resin", ["soft", "hard", "cheap"]))
        .declare(Variable::between("plies", 1.0, 12.0).in_steps_of(1.0))
        .declare(Variable::between("rate", 0.001, 10.0).on_log_scale())
        .variable("a", 0.0, 1.0)
        .variable("b", 0.0, 1.0)
        .known("a + b == 1")
        .limits([
            Limit::on("strength").at_least(30.0).at_most(30.5),
            Limit::on("time").at_most(3.0),
        ]);
    let problem = problem.build().unwrap();
    let session = run(&problem, 0, |x| {
        assert!(problem.allows(x), "{x:?}");
        format!(
            "strength={} time={}",
            [1.0, 4.0, 2.0][x[0] as usize] * x[1] * (0.5 + x[3]),
            x[1] / x[2].sqrt()
        )
    });
    assert!(
        session.best_point().is_some() && session.finished_trials() < 50,
        "{}",
        session.finished_trials()
    );
}

#[test]
fn a_bound_on_a_reading_settles_only_what_it_can() {
    let problem = cube(1, "", "r = { min = 1, max = 2 }");
    let cases = [
        (Evidence::Value(1.0), [Some(true), Some(true)]),
        (Evidence::Value(2.0f64.next_up()), [Some(true), Some(false)]),
        (Evidence::Below(1.0), [Some(false), Some(true)]),
        (Evidence::Below(2.0), [None, Some(true)]),
        (Evidence::Below(2.5), [None, None]),
        (Evidence::Above(1.0), [Some(true), None]),
        (Evidence::Above(2.0), [Some(true), Some(false)]),
        (Evidence::NotTaken, [None, None]),
    ];
    for (evidence, expected) in cases {
        let mut transcript = Transcript::new(Domain::new(problem.clone()));
        transcript
            .record_outcome(&[0.0], &Outcome::reading([("r", 0.0)]).with("r", evidence))
            .unwrap();
        let trial = &transcript.trials()[0];
        assert_eq!([0, 1].map(|check| transcript.passes(trial, check)), expected, "{evidence:?}");
        assert_eq!(trial.passed(), expected == [Some(true); 2]);
    }
}

fn sampled(
    problem: &Problem,
    count: usize,
    random: &mut Random,
    mut read: impl FnMut(&[f64], &mut Random) -> Outcome,
) -> Transcript {
    let mut transcript = Transcript::new(Domain::new(problem.clone()));
    for _ in 0..count {
        let within = |variable: &Variable| random.uniform(variable.range()[0], variable.range()[1]);
        let point: Vec<f64> = problem.variables().iter().map(within).collect();
        transcript.record_outcome(&point, &read(&point, random)).unwrap();
    }
    transcript
}

#[test]
fn intervals_hold_about_nine_times_in_ten() {
    let problem = cube(3, "", "smooth = {}\nnoisy = {}\nkinked = {}");
    let read = |x: &[f64], random: &mut Random| {
        let noisy = x[0] - 2.0 * x[1] + 0.2 * random.normal();
        [
            ("smooth", (2.0 * x[0]).sin() + x[1] * x[2].exp()),
            ("noisy", noisy),
            ("kinked", (x[0] - x[2]).abs()),
        ]
    };
    let mut held = 0;
    for seed in 0..60 {
        let random = &mut Random::new(seed);
        let transcript = sampled(&problem, 6 + seed as usize / 2, random, |x, random| {
            Outcome::reading(read(x, random))
        });
        let point = random.in_cube(3, 1.0);
        let forecasts = predict(&transcript, &point).unwrap().readings;
        let holds = forecasts
            .iter()
            .zip(read(&point, random))
            .filter(|(it, (_, value))| (it.interval[0]..=it.interval[1]).contains(value));
        held += holds.count();
    }
    assert!((157..=178).contains(&held), "{held} of 180");
}

#[test]
fn simple_formulas_are_found_and_none_is_made_up() {
    let problem = read_problem("[limits]\npower = {}\nsum = {}\ndice = {}\n[variables]\na = [1, 5]\nb = [2, 9]\nc = [1, 2]").unwrap();
    let truth = |x: &[f64]| [7.0 * x[0] / x[1].powi(2), 3.0 + x[0] * x[2] - 2.0 * x[1]];
    let read = |x: &[f64], random: &mut Random| {
        Outcome::reading([("power", truth(x)[0]), ("sum", truth(x)[1]), ("dice", random.normal())])
    };
    let studies = study(&sampled(&problem, 25, &mut Random::new(0), read));
    for (study, value) in studies.iter().zip(truth(&[20.0, 30.0, 40.0])) {
        let formula = study.formula.as_ref().unwrap();
        assert!(
            formula.terms.len() == 2
                && (formula.at(&[20.0, 30.0, 40.0]) / value - 1.0).abs() < 1e-6,
            "{formula:?}"
        );
    }
    assert!(studies[0].influences[2].way.is_none() && studies[0].explained > Some(0.99));
    assert!(studies[2].formula.is_none() && studies[2].explained < Some(0.3), "{:?}", studies[2]);
}
