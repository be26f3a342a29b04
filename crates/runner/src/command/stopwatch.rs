//! Time that leaves out a suspension, such as by Ctrl-Z, during which a reply may well have come.

use std::time::{Duration, Instant};

/// The stopwatch is read far more often than this, so a longer gap means that we were not running.
const LONGEST_GAP: Duration = Duration::from_millis(250);

pub(super) struct Stopwatch {
    last_read: Instant,
    total: Duration,
}

impl Stopwatch {
    pub(super) fn start() -> Self {
        Self { last_read: Instant::now(), total: Duration::ZERO }
    }

    pub(super) fn read(&mut self) -> Duration {
        let before = std::mem::replace(&mut self.last_read, Instant::now());
        self.total += (self.last_read - before).min(LONGEST_GAP);
        self.total
    }
}
