//! The Python code that waits for us: it hears of progress, and its exceptions interrupt.

use std::cell::OnceCell;
use std::time::Duration;

use pyo3::prelude::*;
use unknown_lp::runner::{Notice, Observer, Progress, watch};

/// Calls into Python from work that has let other Python threads run.
pub(crate) struct Caller<'a> {
    /// A `_listener.Listener`.
    listener: Option<&'a Py<PyAny>>,
    /// The first exception, usually Ctrl-C's, which is raised once the work has wound down.
    exception: OnceCell<PyErr>,
}

/// Does some work while other Python threads run.
pub(crate) fn detached<T: Send>(
    py: Python<'_>,
    listener: Option<&Py<PyAny>>,
    work: impl FnOnce(&Caller<'_>) -> PyResult<T> + Send,
) -> PyResult<T> {
    py.detach(|| {
        let caller = Caller { listener, exception: OnceCell::new() };
        let result = work(&caller);
        caller.exception.into_inner().map_or(result, Err)
    })
}

/// The same for work that cannot be polled. Ctrl-C does not wait for it.
pub(crate) fn interruptibly<T: Send + 'static>(
    py: Python<'_>,
    work: impl FnOnce() -> T + Send + 'static,
) -> PyResult<T> {
    let result = detached(py, None, |mut caller| Ok(watch(&mut caller, work)))?;
    Ok(result.expect("only an exception interrupts"))
}

impl Caller<'_> {
    /// What a call gives, unless it raises an exception.
    pub(crate) fn call<T>(&self, call: impl FnOnce(Python<'_>) -> PyResult<T>) -> Option<T> {
        Python::attach(|py| call(py).map_err(|error| drop(self.exception.set(error))).ok())
    }

    pub(crate) fn has_raised(&self) -> bool {
        self.exception.get().is_some()
    }

    fn tell(&self, method: &str, text: String) {
        if let Some(listener) = self.listener {
            self.call(|py| listener.call_method1(py, method, (text,)).map(drop));
        }
    }
}

impl Observer for &Caller<'_> {
    fn notice(&mut self, notice: &Notice) {
        self.tell("notice", notice.to_string());
    }

    fn progress(&mut self, progress: &Progress) {
        self.tell("progress", progress.to_string());
    }

    fn computing(&mut self, elapsed: Duration) {
        self.tell("computing", format!("working for {} s", elapsed.as_secs()));
    }

    fn is_interrupted(&mut self) -> bool {
        self.call(|py| py.check_signals());
        self.has_raised()
    }
}
