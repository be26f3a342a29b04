//! Any text is refused or is a rule, whose intervals agree with it and whose repairs obey it.

#![no_main]

use unknown_lp::model::Domain;
use unknown_lp::{Problem, Variable};

libfuzzer_sys::fuzz_target!(|text: &str| {
    let problem = Problem::builder()
        .variable("x", -2.0, 2.0)
        .declare(Variable::between("n", 0.0, 4.0).in_steps_of(1.0))
        .declare(Variable::choice("c", ["a", "b"]));
    let Ok(problem) = problem.rule(text).build() else { return };
    let point = [0.1, 3.0, 1.0];
    for rule in problem.rules() {
        let within = rule.holds_within(&[[0.0, 0.5], [2.0, 3.0], [1.0, 1.0]]);
        assert_ne!(within, Some(!rule.holds(&point)));
    }
    let found = Domain::new(problem.clone()).point_near(&point, &[], |_| true);
    assert!(found.is_none_or(|found| problem.allows(&found)));
});
