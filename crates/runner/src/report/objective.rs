//! A pass's objective beside a proved bound, in words that say why the two differ.

use unknown_lp_formats::number_text;
use unknown_lp_model::{Objective, Problem, Variable};

pub(super) fn beside_bound(value: f64, bound: f64, problem: &Problem) -> String {
    let is_free = |variable: &Variable| variable.levels().is_none() && !variable.is_fixed();
    // Only a continuous variable leaves room around a setting.
    let setting = if problem.variables().iter().any(is_free) || problem.margin().is_some() {
        "setting with room to spare"
    } else {
        "setting"
    };

    let limit = problem.objective().map(|objective| limit_of_ranges(objective, problem));
    let [shown, proved] = [value, bound].map(number_text);
    let rest = match limit {
        Some(limit) if problem.gain(value, limit) >= 0.0 => "the ranges allow no better".into(),
        Some(limit) if problem.gain(bound, limit) > 0.0 => {
            format!("the ranges allow no better than {}", number_text(limit))
        }
        _ if value == bound => format!("no {setting} does better"),
        _ if problem.gain(value, bound) > 0.0 => format!(
            "no {setting} does better than {proved}. This one does, as it lies closer to a limit"
        ),
        _ => format!("a {setting} can at best reach {proved}"),
    };
    format!("Its objective is {shown}, and {rest}.")
}

/// The objective at the best corner of the ranges.
fn limit_of_ranges(objective: &Objective, problem: &Problem) -> f64 {
    let slopes =
        objective.sum().coefficients().iter().map(|slope| objective.sense() * slope.to_f64());
    let ends = problem.variables().iter().zip(slopes);
    let corner = ends.map(|(variable, slope)| variable.range()[usize::from(slope > 0.0)]);
    objective.value(&corner.collect::<Vec<_>>())
}
