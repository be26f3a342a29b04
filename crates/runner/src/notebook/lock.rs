//! One writer at a time, even on a file system without locks.

use std::fs::{self, File, TryLockError};
use std::io::{ErrorKind, Write};
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use crate::Error;

/// How long to wait for another process to finish with the journal, and how often to look.
const PATIENCE: Duration = Duration::from_secs(5);
const POLL: Duration = Duration::from_millis(10);

/// The right to write to a journal, until it is dropped.
#[derive(Debug)]
pub(super) enum Lock {
    /// The system's lock, which ends with the process.
    System(File),
    /// A file beside the journal that only one process can create. A kill leaves it behind.
    Marker(PathBuf),
}

enum Attempt {
    Taken(Lock),
    /// Someone else has it, and this is what the user can do.
    Busy(String),
}

impl Lock {
    pub(super) fn take(file: &File, path: &Path) -> Result<Self, Error> {
        let start = Instant::now();
        loop {
            match attempt(file, path, File::try_lock)? {
                Attempt::Taken(lock) => return Ok(lock),
                Attempt::Busy(_) if start.elapsed() < PATIENCE => std::thread::sleep(POLL),
                Attempt::Busy(advice) => return Err(Error::file(path, advice)),
            }
        }
    }
}

impl Drop for Lock {
    fn drop(&mut self) {
        let _ = match self {
            Self::System(file) => file.unlock(),
            Self::Marker(marker) => fs::remove_file(marker),
        };
    }
}

fn attempt(
    file: &File,
    path: &Path,
    try_lock: fn(&File) -> Result<(), TryLockError>,
) -> Result<Attempt, Error> {
    let file = file.try_clone().map_err(|error| Error::file(path, error))?;
    match try_lock(&file) {
        Ok(()) => Ok(Attempt::Taken(Lock::System(file))),
        Err(TryLockError::WouldBlock) => Ok(Attempt::Busy(
            "another process is using this journal; try again when it has finished".into(),
        )),
        Err(TryLockError::Error(_)) => create_marker(path),
    }
}

fn create_marker(journal: &Path) -> Result<Attempt, Error> {
    // Every name for the journal must lead to the same marker.
    let real = journal.canonicalize().map_err(|error| Error::file(journal, error))?;
    let mut marker = real.into_os_string();
    marker.push(".lock");
    let marker = PathBuf::from(marker);
    match File::create_new(&marker) {
        Ok(mut file) => {
            // This only helps a person to tell whether the writer is still there.
            let _ = writeln!(file, "process {}", std::process::id());
            Ok(Attempt::Taken(Lock::Marker(marker)))
        }
        Err(error) if error.kind() == ErrorKind::AlreadyExists => Ok(Attempt::Busy(format!(
            "its file system has no locks, so the file {} marks it as in use by another process; \
             try again when that has finished or, if it was killed, delete that file",
            marker.display()
        ))),
        Err(error) => {
            let cause = format!(
                "its file system has no locks, and {} cannot be made instead ({error}); keep the \
                 journal in another folder",
                marker.display()
            );
            Err(Error::file(journal, cause))
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn without_locks_a_marker_keeps_other_writers_out() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("j");
        let file = File::create(&path).unwrap();
        let no_locks = |_: &File| Err(TryLockError::Error(ErrorKind::Unsupported.into()));

        let first = attempt(&file, &path, no_locks).unwrap();
        assert!(matches!(first, Attempt::Taken(Lock::Marker(_))));
        let second = attempt(&file, &folder.path().join("./j"), no_locks).unwrap();
        assert!(matches!(second, Attempt::Busy(advice) if advice.contains("j.lock")));
        drop(first);
        assert!(matches!(attempt(&file, &path, no_locks).unwrap(), Attempt::Taken(_)));
    }
}
