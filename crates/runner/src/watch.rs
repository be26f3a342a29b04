//! Long computations that cannot be polled, and yet must not keep the user waiting after Ctrl-C.

use std::panic::resume_unwind;
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::thread::Builder;
use std::time::{Duration, Instant};

use crate::{Ending, Observer};

/// How often a wait looks up, to see to interruptions and progress.
pub(crate) const TICK: Duration = Duration::from_millis(50);
/// After an interruption the solver gets this long to finish. Longer gives more reports their
/// verdict, and makes Ctrl-C slower.
const LAST_THOUGHT: Duration = Duration::from_millis(400);
/// As much as a program's main thread has, and as much again.
const STACK: usize = 16 << 20;

/// Does some work on another thread, while an observer hears how long it has taken.
///
/// If the observer interrupts, there is no result. The work then runs on unseen until it ends, or
/// the process does.
///
/// ```
/// assert_eq!(unknown_lp_runner::watch(&mut (), || 6 * 7), Some(42));
/// ```
#[doc(hidden)]
pub fn watch<T: Send + 'static, W: FnOnce() -> T + Send + 'static>(
    observer: &mut dyn Observer,
    work: W,
) -> Option<T> {
    // The work is handed over only once there is a thread, so that it is not lost if there is none.
    let ((hand_over, handed), (finish, finished)) = (channel::<W>(), channel());
    let serve = move || handed.iter().take(1).for_each(|work| drop(finish.send(work())));
    let Ok(thread) = Builder::new().stack_size(STACK).spawn(serve) else { return Some(work()) };
    drop(hand_over.send(work));
    let start = Instant::now();
    loop {
        match finished.recv_timeout(TICK) {
            Ok(result) => return Some(result),
            Err(RecvTimeoutError::Disconnected) => resume_unwind(thread.join().err()?),
            Err(RecvTimeoutError::Timeout) if observer.is_interrupted() => return None,
            Err(RecvTimeoutError::Timeout) => observer.computing(start.elapsed()),
        }
    }
}

/// An observer, and whether it has interrupted, which it need say only once.
pub(crate) struct Attention<'a> {
    pub(crate) observer: Box<dyn Observer + 'a>,
    pub(crate) ending: Ending,
    pub(crate) deadline: Option<Instant>,
}

impl<'a> Attention<'a> {
    pub(crate) fn new(observer: impl Observer + 'a, ending: Ending) -> Self {
        Self { observer: Box::new(observer), ending, deadline: None }
    }

    pub(crate) fn is_interrupted(&mut self) -> bool {
        if self.ending == Ending::Complete && self.observer.is_interrupted() {
            self.ending = Ending::Interrupted;
        } else if self.ending == Ending::Complete
            && self.deadline.is_some_and(|end| Instant::now() >= end)
        {
            self.ending = Ending::OutOfTime;
        }
        self.ending != Ending::Complete
    }

    /// Like [`watch`], but work that is nearly done at an interruption is waited for.
    pub(crate) fn watch<T: Send + 'static>(
        &mut self,
        work: impl FnOnce() -> T + Send + 'static,
    ) -> Option<T> {
        watch(&mut Lenient { attention: self, overtime: Duration::ZERO }, work)
    }
}

struct Lenient<'a, 'o> {
    attention: &'a mut Attention<'o>,
    overtime: Duration,
}

impl Observer for Lenient<'_, '_> {
    fn computing(&mut self, elapsed: Duration) {
        self.attention.observer.computing(elapsed);
    }

    fn is_interrupted(&mut self) -> bool {
        if self.attention.is_interrupted() {
            self.overtime += TICK;
        }
        self.overtime >= LAST_THOUGHT
    }
}
