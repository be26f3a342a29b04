//! Steps, listed values and choices, and the keys that say what the checks are like.

use unknown_lp_model::{
    Answer, Curved, Domain, Hint, Outcome, Problem, ProblemBuilder, Transcript, TrialError,
    Variable,
};
use unknown_lp_numbers::Random;

fn stepped(name: &str, high: f64, step: f64) -> Variable {
    Variable::between(name, 0.0, high).in_steps_of(step)
}

fn with(variable: Variable) -> ProblemBuilder {
    Problem::builder().declare(variable)
}

#[test]
fn steps_are_the_decimals_that_a_person_would_write() {
    let cases = [
        ([0.0, 0.7], 0.1, "0 0.1 0.2 0.3 0.4 0.5 0.6 0.7"),
        ([-0.35, 0.3], 0.2, "-0.35 -0.15 0.05 0.25"),
        ([17.0, 20.5], 1.0, "17 18 19 20"),
        ([1e-7, 3e-7], 1e-7, "0.0000001 0.0000002 0.0000003"),
    ];
    for ([low, high], step, expected) in cases {
        let problem = with(Variable::between("x", low, high).in_steps_of(step)).build().unwrap();
        let (variable, levels) =
            (&problem.variables()[0], problem.variables()[0].levels().unwrap());
        let shown: Vec<_> = (0..levels.count()).map(|k| variable.show(levels.value(k))).collect();
        assert_eq!(shown.join(" "), expected);
        assert!((0..levels.count()).all(|k| levels.nearest(levels.value(k)) == k));
    }
}

#[test]
fn typed_values_must_be_on_the_steps() {
    let problem = with(stepped("pump", 10.0, 0.1))
        .declare(Variable::choice("solvent", ["water", "Ethanol"]))
        .build()
        .unwrap();
    let [pump, solvent] = problem.variables() else { panic!() };
    assert_eq!(pump.read("0.30000000000000004"), Ok(0.3));
    assert!(pump.read("0.34").unwrap_err().to_string().contains("`pump` cannot be 0.34"));
    assert!(pump.read("10.1").is_err() && pump.read("nan").is_err());
    assert_eq!(solvent.read("ethanol"), Ok(1.0));
    assert!(solvent.read("1").is_err());
}

#[test]
fn known_rows_on_steps_are_worked_out_in_decimal() {
    let pair = || with(stepped("a", 1.0, 0.1)).declare(stepped("b", 1.0, 0.1));
    assert!(pair().known("a + b <= 0.3").build().unwrap().allows(&[0.1, 0.2]));
    assert!(pair().known("0.1*a + 0.1*b == 0.03").build().unwrap().allows(&[0.1, 0.2]));
    assert!(!pair().known("a + b == 0.300000000000001").build().unwrap().allows(&[0.1, 0.2]));
}

#[test]
fn the_search_among_steps_finds_just_the_settings_that_counting_does() {
    for seed in 0..200 {
        let mut random = Random::new(seed);
        let mut whole = |most: usize| random.below(2 * most + 1) as i32 - most as i32;
        let rows: [[i32; 4]; 2] = [(); 2].map(|()| [whole(4), whole(4), whole(4), whole(6)]);
        let text = |[a, b, c, d]: [i32; 4], sign| format!("{a}*x + {b}*y + {c}*z {sign} {d}/10");
        let builder = with(stepped("x", 0.5, 0.1)).declare(stepped("y", 0.8, 0.2));
        let builder = builder.declare(Variable::among("z", [0.7, 0.1, 0.3]));
        let problem =
            builder.known(text(rows[0], "==")).known(text(rows[1], "<=")).build().unwrap();

        let mut counted = 0;
        for (x, y, z) in (0..90).map(|k| (k % 6, 2 * (k / 6 % 5), [1, 3, 7][k as usize / 30])) {
            let [first, second] = rows.map(|[a, b, c, d]| a * x + b * y + c * z - d);
            counted += usize::from(first == 0 && second <= 0);
        }
        let (domain, mut found) = (Domain::new(problem), Vec::new());
        while let Some(point) =
            domain.point_near(&[0.2; 3], &[], |point| !found.contains(&point.to_vec()))
        {
            found.push(point);
        }
        assert_eq!(found.len(), counted, "seed {seed}");
    }
}

#[test]
fn a_mixture_in_steps_sums_exactly_wherever_it_is_asked_for() {
    let names = ["a", "b", "c", "d", "e"];
    let builder =
        names.iter().fold(Problem::builder(), |all, name| all.declare(stepped(name, 60.0, 0.1)));
    let builder = builder.variable("heat", 0.0, 9.0).known("heat >= a/10");
    let domain = Domain::new(builder.known("a + b + c + d + e == 100").build().unwrap());
    let mut random = Random::new(0);
    for _ in 0..100 {
        let point = domain.point(&random.in_cube(5, 0.6), 0.01).unwrap();
        assert_eq!(point[..5].iter().map(|x| (10.0 * x).round()).sum::<f64>(), 1000.0);
        assert!(domain.problem().allows(&point));
    }
}

#[test]
fn mistakes_name_their_cause() {
    let x = || Problem::builder().variable("x", 0.0, 1.0);
    let cases = [
        (with(stepped("x", 1.0, 0.0)), "`x`: the step must be above zero"),
        (with(stepped("x", 1.0, -1.0)), "above zero"),
        (with(stepped("x", 1.0, 2.0)), "wider than the range"),
        (with(stepped("x", 1.0, 1e-20)), "15 digits"),
        (with(Variable::among("x", [])), "empty"),
        (with(Variable::among("x", [2.0, 1.0, 2.0])), "2 is listed twice"),
        (with(Variable::choice("x", ["sea water "])), "no space at either end"),
        (with(Variable::choice("x", ["a", "b"])).known("x <= 1"), "cannot be in a sum"),
        (with(Variable::between("x", 0.0, 1.0).on_log_scale()), "above zero"),
        (with(Variable::between("x", 1.0, 2.0).on_log_scale()).curved(Curved::No), "logarithm"),
        (x().checks(["hot"]).curved(Curved::Only(vec!["hto".into()])), "did you mean `hot`"),
        (x().coefficients(3).noisy(true), "`noisy`"),
        (x().coefficients(3).curved(Curved::Yes), "`curved`"),
        (x().target(1.0), "needs `maximize`"),
        (x().maximize_measured("x"), "is a variable"),
        (x().margin(1.5), "from 0 to 1"),
        (x().margin(-0.1), "from 0 to 1"),
        (x().centre(true).maximize("x"), "use `margin`"),
        (x().hint("hot", "heat", Hint::Up), "`heat` is not a variable"),
        (x().checks(["hot"]).hint("cold", "x", Hint::Up), "`cold` is not listed"),
    ];
    for (builder, cause) in cases {
        let message = builder.build().unwrap_err().to_string();
        assert!(message.contains(cause), "{message}");
    }
}

#[test]
fn every_new_key_survives_json_and_needs_the_second_version() {
    let x = || Problem::builder().variable("x", 0.0, 1.0);
    let builders = [
        with(stepped("x", 1.0, 0.1)),
        with(Variable::among("x", [3.0, 1.0]).on_log_scale()),
        with(Variable::choice("x", ["a", "b"]).formerly(1.0)),
        x().curved(Curved::No),
        x().curved(Curved::Only(vec!["oom".into()])),
        x().noisy(true),
        x().confirm(2),
        x().patience(2),
        x().minimize_measured("cost"),
        x().maximize("x").target(0.5),
        x().centre(true),
        x().margin(0.1),
        x().hint("hot", "x", Hint::Down),
    ];
    for problem in builders.map(|builder| builder.build().unwrap()) {
        let json = serde_json::to_string(&problem).unwrap();
        assert_eq!(serde_json::from_str::<Problem>(&json).unwrap(), problem, "{json}");
        assert!(problem.version() == 2, "{json}");
    }
}

#[test]
fn a_skipped_trial_is_no_answer_and_a_pass_must_be_measured() {
    let problem = Problem::builder().variable("x", 0.0, 1.0).maximize_measured("yield");
    let mut transcript = Transcript::new(Domain::new(problem.curved(Curved::Yes).build().unwrap()));
    transcript.record_outcome(&[0.5], &Outcome::Skipped).unwrap();
    assert!(transcript.trials().is_empty() && transcript.has_tried(&[0.5]));
    let refusal = |outcome| transcript.admits_outcome(&[0.1], &outcome).unwrap_err();
    assert_eq!(refusal(Answer::Pass.into()), TrialError::NotMeasured("yield".into()));
    assert!(matches!(
        refusal(Outcome::measuring(Answer::Pass, f64::NAN)),
        TrialError::BadMeasurement(_)
    ));
    transcript.record(&[0.1], &Answer::Fail(Vec::new())).unwrap();
    assert_eq!(transcript.checks(), ["failed"]);
}

#[test]
fn earlier_points_keep_their_words_when_choices_change() {
    let offering =
        |words: &[&str]| with(Variable::choice("solvent", words.to_vec())).build().unwrap();
    let before = offering(&["water", "ethanol"]);
    assert_eq!(
        offering(&["acetone", "ethanol", "water"]).carry_over(&before, &[0.0]),
        Ok(vec![2.0])
    );
    assert!(offering(&["ethanol"]).carry_over(&before, &[0.0]).is_err());
    let added = ProblemBuilder::from(before.clone()).variable("salt", 0.0, 1.0).build().unwrap();
    assert!(added.carry_over(&before, &[0.0]).unwrap_err().to_string().contains("`was = 0`"));
}
