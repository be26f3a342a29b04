//! The values of `--at`.

use unknown_lp::model::did_you_mean;
use unknown_lp::{Problem, Variable};

use crate::failure::Failure;

/// The point that `--at` gives. Only a fixed variable may be left out.
pub(super) fn whole(at: &[String], problem: &Problem) -> Result<Vec<f64>, Failure> {
    let usual =
        |variable: &Variable| if variable.is_fixed() { variable.range()[0] } else { f64::NAN };
    let point = moved(&Vec::from_iter(problem.variables().iter().map(usual)), at, problem)?;
    match problem.variables().iter().zip(&point).find(|(_, value)| value.is_nan()) {
        Some((variable, _)) => {
            Err(Failure::Mistake(format!("--at gives no value for `{}`", variable.name())))
        }
        None => Ok(point),
    }
}

/// A point with the values of `--at` put in.
pub(super) fn moved(point: &[f64], at: &[String], problem: &Problem) -> Result<Vec<f64>, Failure> {
    let mut point = point.to_vec();
    for setting in at {
        let (index, value) = read_setting(setting, problem.variables())
            .map_err(|cause| Failure::Mistake(format!("--at {setting}: {cause}")))?;
        point[index] = value;
    }
    Ok(point)
}

/// A variable's index and its value. Both names and choices may hold an `=`.
fn read_setting(setting: &str, variables: &[Variable]) -> Result<(usize, f64), String> {
    for (at, _) in setting.rmatch_indices('=') {
        if let Some(index) = variables.iter().position(|known| known.name() == &setting[..at]) {
            let value = variables[index].read(&setting[at + 1..]);
            return value.map(|value| (index, value)).map_err(|error| error.to_string());
        }
    }
    let (name, _) = setting.rsplit_once('=').ok_or("write it as NAME=VALUE")?;
    let advice = did_you_mean(name, variables.iter().map(Variable::name));
    Err(format!("there is no such variable{advice}"))
}
