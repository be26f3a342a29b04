//! Our errors, as Python's exceptions.

use std::fmt::Display;

use pyo3::prelude::*;
use unknown_lp::model::TrialError;
use unknown_lp::{TellError, runner};

pyo3::import_exception!(unknown_lp._errors, Error);
pyo3::import_exception!(unknown_lp._errors, InputError);
pyo3::import_exception!(unknown_lp._errors, AnswerError);

pub(crate) fn mistake(cause: impl Display) -> PyErr {
    InputError::new_err(cause.to_string())
}

/// A check's own exception is given back as it was raised.
pub(crate) fn of_runner(error: runner::Error) -> PyErr {
    let message = error.to_string();
    let exception_in = |fault: runner::Fault| fault.into_cause().downcast().ok().map(|e| *e);
    match error {
        runner::Error::Checker { fault, .. } => {
            exception_in(fault).unwrap_or_else(|| Error::new_err(message))
        }
        runner::Error::AllSkipped { fault, .. } => {
            let error = Error::new_err(message);
            Python::attach(|py| error.set_cause(py, exception_in(fault)));
            error
        }
        runner::Error::Unfit { cause: TellError::Unfit(cause), .. }
        | runner::Error::Refused(TellError::Unfit(cause)) => {
            AnswerError::new_err(message + in_python(&cause))
        }
        _ if error.is_mistake() => mistake(message),
        _ => Error::new_err(message),
    }
}

/// The model's advice is in the words of a checker's output.
fn in_python(cause: &TrialError) -> &'static str {
    match cause {
        TrialError::NoName => {
            "\nIn Python, return the failed names, as in [\"too_hot\"]. A bare False needs \
             curved=True, since it may stand for any region."
        }
        TrialError::NotMeasured(_) => "\nIn Python, return unknown_lp.Answer([], measured=1.5).",
        _ => "",
    }
}
