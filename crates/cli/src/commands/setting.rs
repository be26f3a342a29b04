//! The values of `--at` and `--hold`.

use unknown_lp::Problem;
use unknown_lp::runner::Hold;

use crate::args::Held;
use crate::failure::Failure;

/// The point that `--at` gives, with no other to start from.
pub(super) fn whole(at: &[String], problem: &Problem) -> Result<Vec<f64>, Failure> {
    problem
        .point_with(None, &pairs("--at", at, problem)?)
        .map_err(|cause| Failure::Mistake(format!("--at: {cause}")))
}

/// A point with the values of `--at` put in.
pub(super) fn moved(point: &[f64], at: &[String], problem: &Problem) -> Result<Vec<f64>, Failure> {
    problem
        .point_with(Some(point), &pairs("--at", at, problem)?)
        .map_err(|cause| Failure::Mistake(format!("--at: {cause}")))
}

pub(super) fn hold(held: &Held, problem: &Problem) -> Result<Hold, Failure> {
    let values = pairs("--hold", &held.hold, problem)?.into_iter();
    Ok(held
        .same
        .iter()
        .fold(values.fold(Hold::default(), |hold, (name, value)| hold.at(name, value)), Hold::same))
}

/// Each name with its value. Both names and choices may hold an `=`.
fn pairs(
    option: &str,
    settings: &[String],
    problem: &Problem,
) -> Result<Vec<(String, String)>, Failure> {
    let pair = |setting: &String| {
        let signs = || setting.rmatch_indices('=').map(|(at, _)| at);
        let at =
            signs().find(|&at| problem.variable_named(&setting[..at]).is_ok()).or(signs().next());
        let at = at.ok_or_else(|| {
            Failure::Mistake(format!("{option} {setting}: write it as NAME=VALUE"))
        })?;
        Ok((setting[..at].into(), setting[at + 1..].into()))
    };
    settings.iter().map(pair).collect()
}
