//! The tree of cells: `split` and `branch`.

use crate::draft::*;

/// Two checks with room between 0 and 0.5, or with none.
const APART: Checker = |p| if p[0] <= 0.0 { "low" } else { hot_if(p[0] >= 0.5) };
const MEETING: Checker = |p| if p[0] <= 0.0 { "low" } else { "hot" };

fn split_at_zero() -> [Value; 3] {
    [json!({"split": [[-1, 0], [1, 0]]}), hull("low", each(&[0, 1])), hull("hot", each(&[2, 3]))]
}

#[test]
fn the_steps_end_just_when_the_cells_do() {
    let (points, steps) = ([[-1.0], [0.0], [0.0005], [1.0]], split_at_zero());
    let valid = Draft::cube(1).tried(MEETING, points).steps(steps.clone());
    assert_eq!(valid.holds().checks(), ["hot", "low"]);
    let extra = valid.steps([&steps[..], &steps[2..]].concat());
    extra.is_refused("proof.steps[3]: no cell is left for it");
    assert_eq!(extra.read().verify().unwrap_err().step(), Some(3));
    for length in 0..3 {
        let short = valid.tried(APART, points).steps(steps[..length].to_vec());
        short.is_false_at(&[0.25], "the steps end before every cell is dealt with");
    }
}

#[test]
fn a_split_has_affine_functions() {
    let split = |functions| Draft::cube(1).steps([json!({"split": functions})]);
    split(json!([])).is_false_at(&[0.0], "a split needs a function");
    split(json!([[1, 0], [1]])).is_refused("a list has 1 numbers, and needs 2");
}

#[test]
fn splits_add_at_most_2000_walls() {
    let split = |walls: usize| json!({"split": vec![[0, 0]; walls + 1]});
    Draft::cube(1).steps([split(1000), split(1000)]).is_refused("the steps end before");
    Draft::cube(1).steps([split(1000), split(1001)]).is_refused("more than 2000 walls");
}

fn branched(checker: Checker, at: f64) -> Draft {
    let [low, high] = [("low", [0, 1]), ("hot", [2, 3])].map(|(c, t)| corners(c, &[], each(&t)));
    let draft = Draft::cube(1).stepped(0, 0.25).tried(checker, [[-1.0], [at], [0.5], [1.0]]);
    draft.steps([branch(0, at), low, high])
}

#[test]
fn a_branch_skips_no_step() {
    branched(|p| if p[0] < 0.3 { "low" } else { "hot" }, 0.25).holds();
    branched(APART, 0.0).is_false_at(&[0.25], "proof.steps[2]: corner 0");
    // The step after the one nearest to 0.2 is 0.5.
    let apart: Checker = |p| if p[0] <= 0.2 { "low" } else { hot_if(p[0] >= 0.5) };
    branched(apart, 0.2).is_false_at(&[0.25], "the value is not on the steps");
}

#[test]
fn a_branch_cuts_its_box() {
    let line = Draft::cube(1).stepped(0, 0.25);
    line.steps([branch(1, 0.0)]).is_refused("it cites variable 1, which does not exist");
    line.steps([branch(0, 0.0), branch(0, 0.0)]).is_refused("the value does not cut the box");
    line.steps([branch(0, -1.25)]).is_refused("the value does not cut the box");
}

#[test]
fn at_most_2000_cuts_are_open() {
    let nested = (0..=2000).rev().map(|at| branch(0, at.into()));
    let draft = Draft::cube(1).range(0, [0.0, 3000.0]).stepped(0, 1.0).steps(nested);
    draft.is_refused("proof.steps[2000]: over 2000 cuts are open");
}

#[test]
fn the_rules_for_steps_need_steps() {
    for step in [branch(0, 0.0), corners("hot", &[], each(&[0, 1])), json!({"listed": [0, 1]})] {
        Draft::hot_line().steps([step]).is_refused("it is for problems that have steps");
    }
}
