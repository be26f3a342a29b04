//! Problems, domains and transcripts, as a user of the crate meets them.

use approx::assert_abs_diff_eq;
use unknown_lp_model::*;
use unknown_lp_numbers::Random;
use unknown_lp_numbers::vector::distance;

fn recipe() -> ProblemBuilder {
    Problem::builder()
        .variable("water", 0.0, 100.0)
        .variable("oil", 0.0, 60.0)
        .variable("bee wax", 0.0, 40.0)
        .variable("heat", 70.0, 70.0)
}

#[test]
fn mistakes_are_named_with_their_remedy() {
    let cases = [
        (recipe().known("water < 3"), "use `<=` or `>=`"),
        (recipe().known("water = 3"), "use `==`"),
        (recipe().known("watr <= 3"), "did you mean `water`?"),
        (recipe().known("bee wax <= 3"), "not a variable"),
        (recipe().known("water*oil <= 3"), "not linear"),
        (recipe().known("1/oil <= 3"), "not linear"),
        (recipe().known("oil^2 <= 3"), "not linear"),
        (recipe().known("sqrt(oil) <= 3"), "not linear"),
        (recipe().known("oil/0 <= 3"), "divides by zero"),
        (recipe().known("2oil <= 3"), "`2*x`"),
        (recipe().known("0 <= oil <= 3"), "a relation too many"),
        (recipe().known("oil <= 1e999"), "not a finite number"),
        (recipe().known("(".repeat(50_000)), "nested"),
        (recipe().maximize("oil").minimize("oil"), "not both"),
        (recipe().variable("x", 2.0, 1.0), "write [1, 2]"),
        (recipe().variable("x", f64::NAN, 1.0), "finite"),
        (recipe().variable("oil", 0.0, 1.0), "twice"),
        (recipe().oracle(OracleKind::First), "listed in the order"),
        (recipe().checks(["too hot "]), "no space at either end"),
        (recipe().tolerance(0.0), "from 1e-12 to 1"),
        (recipe().roam(Roam::Times(0.5)), "at least 1"),
        (Problem::builder(), "there are none"),
    ];
    for (builder, remedy) in cases {
        let message = builder.build().unwrap_err().to_string();
        assert!(message.contains(remedy), "{message}");
    }
}

#[test]
fn inequalities_are_judged_on_the_doubles_exact_values() {
    let problem = recipe().known("water + oil <= 0.3").build().unwrap();
    assert!(!problem.allows(&[0.1, 0.2, 0.0, 70.0]));
    assert!(problem.allows(&[0.125, 0.125, 0.0, 70.0]));
}

#[test]
fn a_problem_survives_json() {
    let builder = recipe().known("-(oil - 2*`bee wax`)/3 >= -1e1").minimize("oil");
    let problem = builder.roam(Roam::Times(10.0)).checks(["sets"]).build().unwrap();
    let json = serde_json::to_string(&problem).unwrap();
    assert_eq!(serde_json::from_str::<Problem>(&json).unwrap(), problem);
}

#[test]
fn positions_map_to_allowed_points_and_back() {
    let builder = recipe().variable("trace", 0.0, 1e-7).known("`bee wax` <= 2*oil");
    let problem = builder.known("water + oil + `bee wax` + trace == heat + 30").build().unwrap();
    let (domain, mut random) = (Domain::new(problem.clone()), Random::new(0));
    assert_eq!(domain.dimension(), 3);
    let inside = |z: &Vec<f64>| domain.walls().iter().all(|wall| wall.slack(z) >= 0.0);
    for position in (0..300).map(|_| random.in_cube(3, 1.5)).filter(inside) {
        for leeway in [0.0, 0.01] {
            let point = domain.point(&position, leeway).unwrap();
            assert!(problem.allows(&point));
            assert_abs_diff_eq!(point[0] + point[1] + point[2] + point[4], 100.0, epsilon = 1e-12);
            assert!(distance(&domain.position(&point), &position) <= 2.0 * leeway + 1e-12);
        }
    }
}

#[test]
fn leeway_buys_short_numbers() {
    let domain = Domain::new(recipe().known("water + oil + `bee wax` == 100").build().unwrap());
    let position = domain.position(&[61.4837, 27.3122, 11.2041, 70.0]);
    assert_eq!(domain.point(&position, 0.002).unwrap(), [61.5, 27.3, 11.2, 70.0]);
}

#[test]
fn each_oracle_kind_reveals_its_own_passes() {
    for (oracle, before, after) in [
        (OracleKind::All, Some(true), Some(true)),
        (OracleKind::First, Some(true), None),
        (OracleKind::Any, None, None),
    ] {
        let problem = recipe().oracle(oracle).checks(["a", "b", "c"]).build().unwrap();
        let mut transcript = Transcript::new(Domain::new(problem));
        let trial =
            transcript.record(&[1.0, 1.0, 1.0, 70.0], &Answer::fail(["b"])).unwrap().clone();
        let known = [0, 1, 2].map(|check| transcript.passes(&trial, check));
        assert_eq!(known, [before, Some(false), after]);
    }
}

#[test]
fn a_bad_answer_changes_nothing() {
    let problem = recipe().checks(["sets", "holds"]).build().unwrap();
    let mut transcript = Transcript::new(Domain::new(problem));
    let mut error = |names: &[&str]| {
        let answer = Answer::fail(names.iter().copied());
        transcript.record(&[1.0, 1.0, 1.0, 70.0], &answer).unwrap_err().to_string()
    };
    assert!(error(&[]).contains("must name"));
    assert!(error(&["sets", "holds"]).contains("oracle = \"all\""));
    assert!(error(&["hodls"]).contains("did you mean `holds`?"));
    assert!(transcript.trials().is_empty());
}

#[test]
fn the_lab_caches_and_keeps_to_its_budget() {
    let mut calls = 0;
    let mut checker = |_: &[f64]| {
        calls += 1;
        Answer::fail(["sets"])
    };
    let mut lab = Lab::new(recipe().build().unwrap(), &mut checker, 2);
    for position in [[0.0; 3], [0.5; 3], [-0.0; 3]] {
        lab.ask(&position).unwrap();
    }
    assert!(matches!(lab.ask(&[1.0; 3]), Err(Stop::Budget)));
    assert_eq!(calls, 2);
}

#[test]
fn whole_coefficients_set_the_tolerance() {
    let square = || Problem::builder().variable("x", -10.0, 10.0).variable("y", -10.0, 10.0);
    let tolerance = |builder: ProblemBuilder| builder.coefficients(20).build().unwrap().tolerance();
    // 2 Δ C |h| = 2 · 3^1.5 · 400 · 20 · √200 = 1.18e6, which is just above 2^20.
    assert_eq!(tolerance(square()), 0.5f64.powi(21));
    assert_eq!(tolerance(square().variable("z", 7.0, 7.0)), 0.5f64.powi(21));
    // A row of length √2 takes the place of one of length 20 √3, and two of length 500 of both.
    assert_eq!(tolerance(square().known("x + y == 1").known("2*x + 2*y == 2")), 0.5f64.powi(16));
    assert_eq!(tolerance(square().known("300*x + 400*y <= 1")), 0.5f64.powi(28));

    let problem = square().coefficients(20).build().unwrap();
    assert_eq!([problem.version(), square().build().unwrap().version()], [2, 1]);
    let json = serde_json::to_string(&problem).unwrap();
    assert_eq!(serde_json::from_str::<Problem>(&json).unwrap(), problem);
    let larger = json.replace("\"coefficients\":20", "\"coefficients\":200");
    let message = serde_json::from_str::<Problem>(&larger).unwrap_err().to_string();
    assert!(message.contains("sets the tolerance"), "{message}");
    let reopened = ProblemBuilder::from(problem).variable("z", 0.0, 1.0).build().unwrap();
    assert!(reopened.tolerance() < 0.5f64.powi(21));
}

#[test]
fn coefficients_are_refused_where_they_cannot_give_an_exact_verdict() {
    let cases = [
        (recipe().coefficients(2).tolerance(0.001), "remove either"),
        (recipe().coefficients(0), "at least 1"),
        (recipe().coefficients(2).variable("x", 0.0, 0.5), "`x`: with `coefficients`"),
        (recipe().coefficients(2).variable("x", 0.5, 0.5), "`x`: with `coefficients`"),
        (recipe().coefficients(2).known("oil/2 <= 3"), "whole numbers"),
        (recipe().coefficients(2).known("oil <= 2.5"), "whole numbers"),
        (recipe().coefficients(1000), "finer than doubles"),
        (recipe().coefficients(u64::MAX), "finer than doubles"),
        (recipe().coefficients(2).variable("x", 1e12, 1e12 + 2.0), "finer than doubles"),
    ];
    for (builder, remedy) in cases {
        let message = builder.build().unwrap_err().to_string();
        assert!(message.contains(remedy), "{message}");
    }
}

#[test]
fn only_an_exactly_redundant_equality_is_accepted_among_many() {
    let mut random = Random::new(0);
    let mut dense = |rows: usize| {
        let mut builder = Problem::builder();
        for k in 0..100 {
            builder = builder.variable(format!("x{k}"), -1.0, 1.0);
        }
        let mut sum = String::new();
        for _ in 0..rows {
            let normal = random.in_cube(100, 1.0);
            sum = normal.iter().enumerate().map(|(k, a)| format!("+ {a}*x{k}")).collect();
            builder = builder.known(format!("{sum} == 0"));
        }
        (builder, sum)
    };
    let (builder, last) = dense(90);
    assert!(builder.clone().known(format!("-({last})/3 == 0")).build().is_ok());
    let error = builder.known(format!("{last} + 1e-17*x0 == 0")).build().unwrap_err();
    assert_eq!(error.field(), &Field::Known(90));
}

#[test]
fn rows_that_take_endless_arithmetic_are_refused() {
    let churn = format!("oil{}{} <= 1", "/1.1".repeat(60), "*1.1/1.1".repeat(10_000));
    let builder = std::iter::repeat_n(churn, 1000).fold(recipe(), ProblemBuilder::known);
    assert!(builder.build().unwrap_err().to_string().contains("too much arithmetic"));
}
