//! What every job needs to know.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicUsize};
use std::sync::mpsc::Sender;
use std::time::Duration;

use unknown_lp_model::{Problem, Transcript};

use super::reaper::Reaper;
use super::recipe::Recipe;
use crate::Notice;

pub(super) struct Setup {
    pub(super) recipe: Recipe,
    /// It has no trials, and only says whether an outcome fits the problem.
    pub(super) judge: Transcript,
    pub(super) timeout: Option<Duration>,
    pub(super) reaper: Reaper,
    pub(super) notices: Sender<Notice>,
    pub(super) is_interrupted: Arc<AtomicBool>,
    pub(super) is_stopping: AtomicBool,
    /// Whether any process has answered, which shows that the command flushes its output, or that its
    /// reports name the readings as the problem does.
    pub(super) has_replied: AtomicBool,
    /// The tries so far whose reports said nothing.
    pub(super) silent: AtomicUsize,
    pub(super) has_hinted: AtomicBool,
}

impl Setup {
    pub(super) fn problem(&self) -> &Problem {
        self.judge.problem()
    }

    pub(super) fn note(&self, text: &str) {
        // The pool outlives its jobs, so this cannot fail.
        let _ = self.notices.send(Notice::Checker(text.into()));
    }
}
