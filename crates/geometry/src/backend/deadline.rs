//! A time limit on work that cannot be interrupted.

use std::sync::mpsc::{RecvTimeoutError, channel};
use std::sync::{Mutex, PoisonError};
use std::thread::{Builder, JoinHandle};
use std::time::Duration;

/// Runs work on threads of its own, and stops waiting for those that take too long.
///
/// A thread cannot be killed. So while one is overdue no more are started, and work that never
/// ends does not pile up.
pub(super) struct Deadline {
    overdue: Mutex<Vec<JoinHandle<()>>>,
}

/// Why work gave no result.
#[derive(Debug, PartialEq)]
pub(super) enum Unfinished {
    Panicked,
    /// It ran out of time, or was not started.
    Unavailable,
}

impl Deadline {
    pub(super) const fn new() -> Self {
        Self { overdue: Mutex::new(Vec::new()) }
    }

    pub(super) fn run<T: Send + 'static>(
        &self,
        limit: Duration,
        work: impl FnOnce() -> T + Send + 'static,
    ) -> Result<T, Unfinished> {
        let overdue = || self.overdue.lock().unwrap_or_else(PoisonError::into_inner);
        if overdue().iter().any(|thread| !thread.is_finished()) {
            return Err(Unfinished::Unavailable);
        }
        let (send, result) = channel();
        let thread = Builder::new().spawn(move || drop(send.send(work())));
        let thread = thread.map_err(|_| Unfinished::Unavailable)?;
        match result.recv_timeout(limit) {
            Ok(result) => Ok(result),
            Err(RecvTimeoutError::Disconnected) => Err(Unfinished::Panicked),
            Err(RecvTimeoutError::Timeout) => {
                overdue().push(thread);
                Err(Unfinished::Unavailable)
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const AMPLE: Duration = Duration::from_secs(600);

    #[test]
    fn work_that_does_not_end_is_left_and_holds_up_more_until_it_does() {
        let (deadline, (release, gate)) = (Deadline::new(), channel::<()>());
        assert_eq!(deadline.run(Duration::ZERO, move || gate.recv()), Err(Unfinished::Unavailable));
        assert_eq!(deadline.run(AMPLE, || 1), Err(Unfinished::Unavailable));
        drop(release);
        while !deadline.overdue.lock().unwrap()[0].is_finished() {
            std::thread::yield_now();
        }
        assert_eq!(deadline.run(AMPLE, || 1), Ok(1));
    }

    #[test]
    fn a_panic_is_told_from_a_delay() {
        assert_eq!(
            Deadline::new().run::<()>(AMPLE, || panic!("singular")),
            Err(Unfinished::Panicked)
        );
    }
}
