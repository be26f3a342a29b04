//! The solver's turns, which may be long, and what is left when one is interrupted.
//!
//! The session goes to another thread for each turn. If the user will not wait for it, a new one
//! is made from the journal, just as a later run would make it.

use unknown_lp_formats::Event;
use unknown_lp_search::{Entry, Session, Verdict};

use super::Notebook;
use crate::watch::Attention;
use crate::{Ending, Error, Notice, Observer};

impl Notebook {
    /// [`new_trials`](Self::new_trials) or [`open_trials`](Self::open_trials), while an observer hears
    /// how long they take and can interrupt that.
    ///
    /// # Errors
    /// If the journal cannot be written.
    #[doc(hidden)]
    pub fn watched_trials(
        &mut self,
        count: usize,
        only_new: bool,
        observer: impl Observer,
    ) -> Result<Vec<Entry>, Error> {
        let (mut attention, mut new) = (Attention::new(observer, Ending::Complete), Vec::new());
        let wanted =
            if only_new { count } else { count.saturating_sub(self.session().open().len()) };
        while new.len() < wanted && !self.think_with(&mut attention) {
            let Some(trial) = self.ask()? else { break };
            new.push(trial);
        }
        if only_new
            || attention.is_interrupted()
            || self.take_turn(&mut attention, Session::is_over).is_none()
        {
            return Ok(new);
        }
        self.open_trials(count)
    }

    /// The verdict. Its proof is kept in the journal, so that a finished run stays finished.
    pub fn verdict(&mut self) -> Verdict {
        let verdict = self.session_mut().verdict();
        self.keep_proof();
        verdict
    }

    /// Works out the next trial. True if the run is over, or the solver was interrupted.
    pub(crate) fn think_with(&mut self, attention: &mut Attention) -> bool {
        self.take_turn(attention, Session::look_ahead).unwrap_or(true)
    }

    /// The verdict, unless the solver is interrupted before it has one.
    pub(crate) fn verdict_with(&mut self, attention: &mut Attention) -> Option<Verdict> {
        // With a proof in hand, the verdict needs no solver.
        if self.was_given_up && attention.is_interrupted() && !self.session().is_auditing() {
            return None;
        }
        let verdict = self.take_turn(attention, Session::verdict)?;
        self.keep_proof();
        Some(verdict)
    }

    /// The event that keeps the session's proof, unless the journal ends with it.
    pub(super) fn proof_event(&mut self) -> Option<Event> {
        let event = Event::Proof(Box::new(self.session_mut().conclude()?.clone()));
        (self.journal.last() != Some(&event)).then_some(event)
    }

    fn take_turn<T: Send + 'static>(
        &mut self,
        attention: &mut Attention,
        turn: fn(&mut Session) -> T,
    ) -> Option<T> {
        let mut session = self.session.take()?;
        let (result, session) = attention.watch(move || (turn(&mut session), session)).unzip();
        self.session = Some(session.unwrap_or_else(|| self.session_from_journal()));
        self.was_given_up = result.is_none();
        result
    }

    pub(super) fn session_from_journal(&self) -> Session {
        let problem = self.journal.problem().expect("a notebook's journal has its problem");
        let mut session = Session::new(problem.clone(), self.options.clone())
            .expect("a session on this problem was started before");
        self.journal.replay(&mut session).expect("a session took each of these events before");
        session
    }

    fn keep_proof(&mut self) {
        let Some(event) = self.proof_event() else { return };
        // Written a second time, a proof says that its audit is over.
        let is_kept = matches!(&event, Event::Proof(own) if self.journal.last_proof() == Some(own));
        if is_kept && self.session().has_open_audit() {
            return;
        }
        // The answers are safe, and the proof can be found again from them.
        if let Err(error) = self.append([event]) {
            self.notify(Notice::Harmless(format!("the proof is not in the journal: {error}")));
        }
    }
}
