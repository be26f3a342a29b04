//! Why a certificate is refused.

use std::fmt;

/// Why a certificate proves nothing.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub struct Refusal {
    pub(crate) step: Option<usize>,
    pub(crate) cause: String,
}

impl Refusal {
    pub(crate) fn new(cause: String) -> Self {
        Self { step: None, cause }
    }

    /// The index of the step that failed, if the fault is in one.
    pub fn step(&self) -> Option<usize> {
        self.step
    }
}

impl fmt::Display for Refusal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.step {
            Some(step) => write!(f, "proof.steps[{step}]: {}", self.cause),
            None => f.write_str(&self.cause),
        }
    }
}
