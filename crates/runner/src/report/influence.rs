//! Which variables matter, in words.

use unknown_lp_model::{Hint, Problem};
use unknown_lp_search::Influence;

/// A sentence for each way in which some variables act.
pub(super) fn ways(
    influences: &[Influence],
    openings: [(Option<Hint>, &str); 4],
    problem: &Problem,
) -> String {
    let order = strongest_first(influences);
    let names = |way: Option<Hint>| {
        let variables =
            order.iter().filter(|&&k| influences[k].way == way).map(|&k| &problem.variables()[k]);
        variables
            .filter(|variable| !variable.is_fixed())
            .map(|variable| variable.name())
            .collect::<Vec<_>>()
            .join(", ")
    };
    let parts = openings.map(|(way, opening)| (opening, names(way)));
    let sentences = parts.iter().filter(|(_, names)| !names.is_empty());
    sentences.map(|(opening, names)| format!("{opening} {names}.")).collect::<Vec<_>>().join(" ")
}

pub(super) fn strongest_first(influences: &[Influence]) -> Vec<usize> {
    let mut order: Vec<usize> = (0..influences.len()).collect();
    order.sort_by(|&a, &b| influences[b].share.total_cmp(&influences[a].share));
    order
}
