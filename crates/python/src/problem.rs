//! Problems, and their points by name.

use std::path::PathBuf;

use pyo3::prelude::*;
use pyo3::types::PyDict;
use unknown_lp::formats::read_problem;

use unknown_lp::runner::files;
use unknown_lp::{Problem as Model, Variable};

use crate::caller::detached;
use crate::errors::{mistake, of_runner};

#[pyclass(frozen, eq, module = "unknown_lp._native")]
#[derive(PartialEq)]
pub(crate) struct Problem(pub(crate) Model);

#[pymethods]
impl Problem {
    /// Reads TOML that the user never saw, so an error names no line.
    #[staticmethod]
    fn from_toml(text: &str) -> PyResult<Self> {
        read_problem(text).map(Self).map_err(|error| {
            mistake(error.to_string().trim_start_matches(&format!("line {}: ", error.line())))
        })
    }

    #[staticmethod]
    fn load(py: Python<'_>, path: PathBuf, listener: Py<PyAny>) -> PyResult<Self> {
        detached(py, Some(&listener), |mut caller| {
            files::watched_problem(&path, &mut caller).map(Self).map_err(of_runner)
        })
    }

    #[staticmethod]
    fn from_json(text: &str) -> PyResult<Self> {
        serde_json::from_str(text).map(Self).map_err(mistake)
    }

    fn to_json(&self) -> PyResult<String> {
        serde_json::to_string(&self.0).map_err(mistake)
    }

    #[getter]
    fn names(&self) -> Vec<&str> {
        self.0.variables().iter().map(Variable::name).collect()
    }

    #[getter]
    fn checks(&self) -> Vec<String> {
        self.0.checks().unwrap_or_default().to_vec()
    }

    #[getter]
    fn oracle(&self) -> String {
        self.0.oracle().to_string()
    }

    #[getter]
    fn readings(&self) -> Vec<String> {
        self.0.readings().to_vec()
    }

    #[getter]
    fn takes_readings(&self) -> bool {
        self.0.takes_readings()
    }

    #[getter]
    fn measured(&self) -> Option<&str> {
        self.0.measured()
    }
}

/// A point as a check sees it: a choice is a `str` or a `bool`, and a whole number on steps an `int`.
pub(crate) fn named_point<'py>(
    py: Python<'py>,
    problem: &Model,
    point: &[f64],
) -> PyResult<Bound<'py, PyDict>> {
    let named = PyDict::new(py);
    for k in (0..point.len()).filter(|&k| problem.applies(k, point)) {
        let (variable, value) = (&problem.variables()[k], point[k]);
        let is_whole = value.fract() == 0.0 && value.abs() < i64::MAX as f64;
        match (variable.choices(), variable.levels()) {
            _ if variable.is_switch() => {
                named.set_item(variable.name(), variable.show(value) == "true")?
            }
            (Some(_), _) => named.set_item(variable.name(), variable.show(value))?,
            (_, Some(_)) if is_whole => named.set_item(variable.name(), value as i64)?,
            _ => named.set_item(variable.name(), value + 0.0)?,
        }
    }
    Ok(named)
}
