//! Runs a command on a thread of its own, so that no computation can hide from the user or outlast Ctrl-C.

use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use unknown_lp::runner::{Observer, Report, watch};

use crate::console;
use crate::signals::Interruption;

/// How long after a signal a command may take to report, if it heeds signals and if it does not yet.
/// The first leaves checkers their two seconds to end, and still ends the command within three.
const TIME_TO_REPORT: Duration = Duration::from_millis(2700);
const TIME_TO_NOTICE: Duration = Duration::from_millis(300);
/// How long it may take over a certificate and a plot, once its report is ready.
const TIME_TO_WRITE: Duration = Duration::from_secs(1);

static STANDING: Mutex<Standing> = Mutex::new(Standing { heeds_signals: false, report: None });

struct Standing {
    heeds_signals: bool,
    /// A report, and when it was ready.
    report: Option<(Report, Instant)>,
}

struct Supervisor {
    interruption: Interruption,
    interrupted_at: Option<Instant>,
}

/// What the work gives, unless it outlasts a signal.
pub(crate) fn supervise<T: Send + 'static>(work: impl FnOnce() -> T + Send + 'static) -> Option<T> {
    watch(&mut Supervisor { interruption: Interruption::watch(), interrupted_at: None }, work)
}

/// From now on the command looks for signals itself, and is given time to end in good order.
pub(crate) fn expect_report() {
    standing().heeds_signals = true;
}

/// Keeps a report, in case what is left to do outlasts a signal.
pub(crate) fn fall_back_on(report: &Report) {
    standing().report = Some((report.clone(), Instant::now()));
}

pub(crate) fn fallback() -> Option<Report> {
    standing().report.take().map(|(report, _)| report)
}

impl Observer for Supervisor {
    fn computing(&mut self, _: Duration) {
        console::show_that_work_goes_on();
    }

    fn is_interrupted(&mut self) -> bool {
        if !self.interruption.has_come() {
            return false;
        }
        let (waited, standing) =
            (self.interrupted_at.get_or_insert_with(Instant::now).elapsed(), standing());
        let writing = standing.report.as_ref().map(|(_, ready)| ready.elapsed().min(waited));
        let limit = if standing.heeds_signals { TIME_TO_REPORT } else { TIME_TO_NOTICE };
        waited >= limit || writing >= Some(TIME_TO_WRITE)
    }
}

fn standing() -> MutexGuard<'static, Standing> {
    STANDING.lock().unwrap_or_else(PoisonError::into_inner)
}
