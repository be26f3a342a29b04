//! The limits that keep a certificate from taking long to refuse.

use crate::draft::*;

/// A number of about 3,000 bits.
const TINY: &str = "1e-300 * 1e-300 * 1e-300";
const TOO_MUCH: &str = "more work than the limit for a proof of its size";

fn cube_for_hulls(dimension: usize) -> Draft {
    Draft::cube(dimension).steps([hull("hot", each(&[]))])
}

#[test]
fn patience_multiplies_the_limit_on_work() {
    assert_refused(Draft::hot_line().read().verify_with_patience(0), TOO_MUCH);
    assert!(Draft::hot_line().read().verify_with_patience(u32::MAX).is_ok());
}

#[test]
fn a_short_proof_cannot_ask_for_a_long_listing() {
    let draft = Draft::cube(1).range(0, [0.0, 5e4]).stepped(0, 1.0);
    let draft = draft.problem("known", [format!("{TINY} * x <= -1")]);
    draft.steps([json!({"listed": []})]).is_refused(TOO_MUCH);
}

#[test]
fn integers_have_at_most_20000_bits() {
    let chain = |relation| {
        let rows = (2..10).map(|k| format!("x{k} {relation} {TINY} * x{}", k + 1));
        cube_for_hulls(11).problem("known", Vec::from_iter(rows))
    };
    chain("==").is_refused("the known equalities' numbers are too long");
    chain(">=").is_refused("a vertex's numbers are too long");
}

#[test]
fn hulls_take_at_most_12_dimensions() {
    cube_for_hulls(13).is_refused("`hull` steps take at most 12 dimensions");
}

#[test]
fn with_one_corner_cut_off_the_largest_cube_has_too_many_vertices() {
    let split = json!({"split": [[1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 11], vec![0; 13]]});
    let draft = Draft::cube(12).steps([split, hull("hot", each(&[]))]);
    draft.is_refused("proof.steps[0]: a cell has over 4096 vertices");
}
