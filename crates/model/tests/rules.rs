//! What rules mean, and what is said of one that has a mistake.

use unknown_lp_model::{Domain, Problem, ProblemBuilder, Variable};
use unknown_lp_numbers::Random;

fn lab() -> ProblemBuilder {
    Problem::builder()
        .declare(Variable::between("a", -1.0, 1.0).in_steps_of(0.1))
        .declare(Variable::between("b", -1.0, 1.0).in_steps_of(0.1))
        .declare(Variable::choice("solvent", ["water", "ethyl acetate"]))
        .declare(Variable::switch("is dry", [true, false]))
}

/// A rule, and the same in whole tenths, where nothing is rounded.
type Meaning = (&'static str, fn(i32, i32, bool, bool) -> bool);

const MEANINGS: [Meaning; 12] = [
    ("a * b <= 0.06", |a, b, _, _| a * b <= 6),
    ("3 * a * a == b * b * 3", |a, b, _, _| a * a == b * b),
    ("a^2 + b**2 < 0.25 or not `is dry`", |a, b, _, is_dry| a * a + b * b < 25 || !is_dry),
    ("solvent != 'water' or a + b != 0.3", |a, b, is_water, _| !is_water || a + b != 3),
    ("count(a > 0, b > 0, solvent == \"water\", `is dry` == true) <= 2", |a, b, w, d| {
        [a > 0, b > 0, w, d].iter().filter(|it| **it).count() <= 2
    }),
    ("(a > 0) + (b > 0) == 1", |a, b, _, _| (a > 0) != (b > 0)),
    ("-0.2 < a - b <= 0.4 and -a^2 < 0", |a, b, _, _| -2 < a - b && a - b <= 4 && a != 0),
    ("a / b >= 3", |a, b, _, _| b != 0 && (a - 3 * b) * b >= 0),
    ("not (sqrt(a) > 0.7)", |a, _, _, _| (0..=4).contains(&a)),
    ("max(abs(a), b, 0.2) <= min(0.5, 1 - b)", |a, b, _, _| a.abs().max(b).max(2) <= 5.min(10 - b)),
    ("log(a) >= 0 or exp(b) == 1", |a, b, _, _| a == 10 || b == 0),
    ("2 * count(a > 0, b > 0) * a > 0.4", |a, b, _, _| {
        2 * (i32::from(a > 0) + i32::from(b > 0)) * a > 4
    }),
];

#[test]
fn rules_are_exact_in_decimals_and_intervals_never_contradict_them() {
    let random = &mut Random::new(0);
    for (text, meaning) in MEANINGS {
        let problem = lab().rule(text).build().unwrap();
        for [a, b, choices] in (0..21 * 21 * 4).map(|n| [n % 21 - 10, n / 21 % 21 - 10, n / 441]) {
            let point = [
                f64::from(a) / 10.0,
                f64::from(b) / 10.0,
                (choices % 2).into(),
                (choices / 2).into(),
            ];
            let truth = meaning(a, b, choices % 2 == 0, choices / 2 == 0);
            assert_eq!(problem.allows(&point), truth, "{text} at {point:?}");

            let mut ends = point.map(|value| [value; 2]);
            ends[..2].iter_mut().for_each(|ends| {
                *ends = [ends[0] - random.uniform(0.0, 0.3), ends[1] + random.uniform(0.0, 0.3)]
            });
            assert_ne!(
                problem.rules()[0].holds_within(&ends),
                Some(!truth),
                "{text} within {ends:?}"
            );
        }
        assert!(
            Domain::new(problem.clone()).any_point().is_some_and(|point| problem.allows(&point)),
            "{text}"
        );
    }
}

#[test]
fn a_linear_rule_is_a_known_row() {
    let problem = lab().rule("a + 2*b <= 1").build().unwrap();
    assert_eq!((problem.known().len(), problem.rules().len()), (1, 0));
}

#[test]
fn a_variable_rests_while_its_condition_or_that_of_its_parent_is_false() {
    let problem = Problem::builder()
        .declare(Variable::between("decay", 2.0, 9.0).when("schedule == 'step'"))
        .declare(Variable::choice("schedule", ["step", "flat"]).when("method == 'sgd'"))
        .declare(Variable::choice("method", ["sgd", "adam"]));
    let problem = problem.build().unwrap();
    assert_eq!(problem.tidied(vec![5.0, 0.0, 0.0]), [5.0, 0.0, 0.0]);
    assert_eq!(problem.tidied(vec![5.0, 1.0, 1.0]), [2.0, 0.0, 1.0]);
    assert!(!problem.applies(0, &[2.0, 0.0, 1.0]) && !problem.allows(&[5.0, 0.0, 1.0]));
}

#[test]
fn mistakes_are_named_and_marked() {
    let doubling = format!("{}a{}", "(".repeat(30), " != b)".repeat(30));
    let mistakes = [
        (
            lab().rule("a * bb < 1"),
            "rule 1: `bb` is not a variable; the nearest is `b`\n  a * bb < 1\n      ^",
        ),
        (lab().rule("solvent == 'watr'"), "the nearest is `water`"),
        (lab().rule("solvent == water"), "goes in quotes"),
        (lab().rule("solvent < 1"), "no number"),
        (lab().rule("a = 1"), "write `==`"),
        (lab().rule("a * b"), "neither true nor false"),
        (lab().rule("(a < 1"), "`)` is missing"),
        (lab().rule("sin(a) < 1"), "no function"),
        (lab().rule(""), "missing here"),
        (lab().rule("(".repeat(5000)), "32 deep"),
        (lab().rule("a < 1 or ".repeat(2000)), "10000 bytes"),
        (lab().rule(doubling), "10000 operations"),
        (lab().known("a * b <= 1"), "it can go in `rules`"),
        (lab().declare(Variable::between("c", 0.0, 1.0).when("c > 0.5")), "depends on itself"),
        (
            lab().declare(Variable::between("c", 0.0, 1.0)).start([("c", 2.0)]),
            "start 1: `c` cannot be 2, which is outside its range",
        ),
        (lab().start([("solvnt", "water")]), "did you mean `solvent`?"),
        (lab().trade_off(&["p", "q", "r"], &["s", "t"]), "the limit is 4"),
        (lab().trade_off(&["p"], &["p"]), "given twice"),
        (lab().trade_off(&["p"], &["q"]).centre(true), "about one setting"),
    ];
    for (builder, cause) in mistakes {
        let error = builder.build().unwrap_err().to_string();
        assert!(error.contains(cause), "{error}");
    }
}

#[test]
fn random_words_are_refused_or_make_a_rule_whose_repairs_obey_it() {
    let words: Vec<&str> = "a a b b 0 0.3 2 1e300 + - * / ^ < <= == != and or not ( ) , count( min( log( solvent 'water' `is é".split(' ').collect();
    let (random, mut rules) = (&mut Random::new(0), 0);
    for _ in 0..60_000 {
        let text = (0..3 + random.below(6))
            .map(|_| words[random.below(words.len())])
            .collect::<Vec<_>>()
            .join(" ");
        let Ok(problem) = lab().rule(&text).build() else { continue };
        let found = Domain::new(problem.clone()).point_near(&[0.33, -0.5, 0.0, 1.0], &[], |_| true);
        assert!(found.is_none_or(|point| problem.allows(&point)), "{text}");
        rules += 1;
    }
    assert!(rules > 100, "{rules}");
}
