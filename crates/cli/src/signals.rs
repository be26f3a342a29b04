//! Signals to the command itself.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, OnceLock};

use signal_hook::{consts, flag};

/// The exit code of `undecided`.
const UNDECIDED: i32 = 4;

/// Whether Ctrl-C or SIGTERM has asked the run to stop and report.
#[derive(Clone)]
pub(crate) struct Interruption(pub(crate) Arc<AtomicBool>);

impl Interruption {
    /// Starts to listen, unless that has begun. A second signal ends the command at once, and leaves
    /// the checkers to the reaper.
    pub(crate) fn watch() -> Self {
        static WATCH: OnceLock<Interruption> = OnceLock::new();
        WATCH.get_or_init(Self::register).clone()
    }

    fn register() -> Self {
        let has_come = Arc::new(AtomicBool::new(false));
        for &signal in consts::TERM_SIGNALS {
            // Without a handler the signal simply kills the run, which the journal survives.
            let _ = flag::register_conditional_shutdown(signal, UNDECIDED, Arc::clone(&has_come));
            let _ = flag::register(signal, Arc::clone(&has_come));
        }
        Self(has_come)
    }

    pub(crate) fn has_come(&self) -> bool {
        self.0.load(Ordering::Relaxed)
    }
}

/// A limit on file size would otherwise kill the command before it could show the unsaved answer.
pub(crate) fn survive_size_limit() {
    #[cfg(unix)]
    let _ = flag::register(consts::SIGXFSZ, Arc::default());
}
