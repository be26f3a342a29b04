//! A mistake in a text.

/// A mistake in a text: its line, and what to change.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("line {line}: {cause}")]
pub struct FormatError {
    line: usize,
    cause: String,
}

impl FormatError {
    pub(crate) fn new(line: usize, cause: impl ToString) -> Self {
        Self { line, cause: cause.to_string() }
    }

    /// The line, counted from one.
    pub fn line(&self) -> usize {
        self.line
    }
}
