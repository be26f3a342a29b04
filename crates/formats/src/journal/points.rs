//! What an old point is after variables or choices have been added.

use unknown_lp_model::{CarryError, Problem, Variable};

/// A point of the first of some successive problems, as a point of the last.
///
/// The latest word on a variable's former value counts, and it need not be repeated for ever.
pub(super) fn carried(point: &[f64], problems: &[&Problem]) -> Result<Vec<f64>, CarryError> {
    let (mut point, mut from) = (point.to_vec(), 0);
    while from + 1 < problems.len() {
        (point, from) = furthest_hop(&point, from, problems)?;
    }
    Ok(point)
}

/// Whether the same numbers mean the same setting in both problems.
pub(super) fn have_same_layout(a: &Problem, b: &Problem) -> bool {
    let is_same = |(a, b): (&Variable, _)| {
        a.name() == Variable::name(b) && a.choices() == Variable::choices(b)
    };
    a.variables().len() == b.variables().len()
        && a.variables().iter().zip(b.variables()).all(is_same)
}

/// Why no point at all would carry over, if none would.
pub(super) fn obstacle(old: &Problem, new: &Problem) -> Option<CarryError> {
    let lasting_value = |variable: &Variable| {
        let now = new.variables().iter().find(|now| now.name() == variable.name());
        let offered = now.and_then(Variable::choices).unwrap_or_default();
        let choices = variable.choices().unwrap_or_default();
        choices.iter().position(|choice| offered.contains(choice)).unwrap_or(0) as f64
    };
    new.carry_over(old, &Vec::from_iter(old.variables().iter().map(lasting_value))).err()
}

fn furthest_hop(
    point: &[f64],
    from: usize,
    problems: &[&Problem],
) -> Result<(Vec<f64>, usize), CarryError> {
    let hop = |to: usize| Ok((problems[to].carry_over(problems[from], point)?, to));
    let last = problems.len() - 1;
    hop(last).or_else(|error| (from + 1..last).rev().find_map(|to| hop(to).ok()).ok_or(error))
}
