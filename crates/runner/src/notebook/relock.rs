//! Taking turns at a journal with other processes.

use super::Notebook;
use crate::Error;

impl Notebook {
    /// Locks the journal again after [`unlock`](Self::unlock), so that the next change cannot be
    /// refused for another process's sake.
    ///
    /// # Errors
    /// If the journal stays in use, or another process has written to it. A new notebook can then
    /// take it in, once this one is unlocked or dropped.
    pub fn relock(&mut self) -> Result<(), Error> {
        self.file.as_mut().map_or(Ok(()), |file| file.append(""))
    }
}
