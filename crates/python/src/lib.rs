//! The private module `unknown_lp._native`. What Python's users see is in `python/unknown_lp`.
#![cfg(feature = "extension")]

mod caller;
mod errors;
mod findings;
mod notebook;
mod plan;
mod problem;
mod search;
mod workers;

use std::ffi::OsString;
use std::path::PathBuf;

use pyo3::prelude::*;
use unknown_lp::runner::{Report, files};

/// Runs a command line, and gives its exit code.
#[pyfunction]
fn command(py: Python<'_>, words: Vec<OsString>) -> u8 {
    py.detach(|| unknown_lp_cli::run(words))
}

/// The JSON and the words for a certificate that proves its claim.
#[pyfunction]
fn verify(py: Python<'_>, certificate: PathBuf) -> PyResult<(String, String)> {
    let proved = caller::interruptibly(py, move || files::verify(&certificate))?;
    let report = Report::of_proof(&proved.map_err(errors::of_runner)?);
    Ok((report.to_json(), report.to_string()))
}

#[pymodule]
fn _native(module: &Bound<'_, PyModule>) -> PyResult<()> {
    unknown_lp::geometry::Minilp::hush_panics();
    module.add("VERSION", env!("CARGO_PKG_VERSION"))?;
    module.add_class::<findings::Findings>()?;
    module.add_class::<notebook::Notebook>()?;
    module.add_class::<problem::Problem>()?;
    module.add_class::<search::Search>()?;
    module.add_function(wrap_pyfunction!(command, module)?)?;
    module.add_function(wrap_pyfunction!(verify, module)?)
}
