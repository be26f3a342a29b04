//! The solver's turns, which may be long, and what is left when one is interrupted.
//!
//! The session goes to another thread for each turn. If the user will not wait for it, a new one
//! is made from the journal, just as a later run would make it.

use unknown_lp_formats::Event;
use unknown_lp_search::{Session, Verdict};

use super::Notebook;
use crate::watch::Attention;
use crate::{Ending, Notice, Observer};

/// What is known of the solver's conclusions without asking it.
#[derive(Debug, Default)]
pub(super) struct Memory {
    /// The verdict that is being audited, which stands if the audit is cut short.
    pub(super) audited: Option<Verdict>,
    audit_trials: Option<usize>,
    /// Whether the solver's last turn was given up, so that another would be as long.
    was_given_up: bool,
}

impl Notebook {
    /// Lets the solver work out its next trial, while an observer hears how long that takes and can
    /// interrupt it. Unless it does, the next [`ask`](Self::ask) or [`is_over`](Self::is_over) is quick.
    #[doc(hidden)]
    pub fn think(&mut self, observer: impl Observer) -> Ending {
        let mut attention = Attention::new(observer, Ending::Complete);
        self.think_with(&mut attention);
        attention.ending
    }

    /// The verdict. Its proof is kept in the journal, so that a finished run stays finished.
    pub fn verdict(&mut self) -> Verdict {
        let verdict = self.session_mut().verdict();
        self.keep_proof(&verdict);
        verdict
    }

    /// Whether the run is over, or else the solver was interrupted before it could tell.
    pub(crate) fn think_with(&mut self, attention: &mut Attention) -> bool {
        let is_news = self.memory.audited.is_none();
        let thought = self.take_turn(attention, move |session| {
            let is_over = session.is_over();
            (is_over, (is_news && session.is_auditing()).then(|| session.verdict()))
        });
        let Some((is_over, audited)) = thought else { return true };
        self.memory.audited = audited.or(self.memory.audited.take());
        is_over
    }

    /// The verdict, unless the solver is interrupted before it has one.
    pub(crate) fn verdict_with(&mut self, attention: &mut Attention) -> Option<Verdict> {
        let is_hopeless = self.memory.was_given_up && attention.is_interrupted();
        let fresh = if is_hopeless { None } else { self.take_turn(attention, Session::verdict) };
        let verdict = fresh.or_else(|| self.memory.audited.clone())?;
        self.keep_proof(&verdict);
        Some(verdict)
    }

    /// How many trials were an audit's, if one has begun.
    pub(crate) fn audit_trials(&self) -> Option<usize> {
        self.session().audit_trials().or(self.memory.audit_trials)
    }

    fn take_turn<T: Send + 'static>(
        &mut self,
        attention: &mut Attention,
        turn: impl FnOnce(&mut Session) -> T + Send + 'static,
    ) -> Option<T> {
        self.memory.audit_trials = self.audit_trials();
        let mut session = self.session.take()?;
        let (session, result) = attention.watch(move || (turn(&mut session), session)).map_or_else(
            || (self.session_from_journal(), None),
            |(result, session)| (session, Some(result)),
        );
        (self.session, self.memory.was_given_up) = (Some(session), result.is_none());
        result
    }

    fn session_from_journal(&self) -> Session {
        let problem = self.journal.problem().expect("a notebook's journal has its problem");
        let mut session = Session::new(problem.clone(), self.options.clone())
            .expect("a session on this problem was started before");
        self.journal.replay(&mut session).expect("a session took each of these events before");
        session
    }

    fn keep_proof(&mut self, verdict: &Verdict) {
        let Some(proof) = verdict.proof().filter(|_| self.file.is_some()) else { return };
        if matches!(self.journal.last(), Some(Event::Proof(kept)) if **kept == *proof.certificate())
        {
            return;
        }
        // The answers are safe, and the proof can be found again from them.
        if let Err(error) = self.append([Event::Proof(Box::new(proof.certificate().clone()))]) {
            self.notify(Notice::Harmless(format!("the proof is not in the journal: {error}")));
        }
    }
}
