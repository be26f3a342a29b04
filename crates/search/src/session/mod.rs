//! One run: numbered trials go out, and answers come back in any order.

mod centring;
mod ending;

use std::collections::BTreeSet;
use std::fmt;

use unknown_lp_model::{Answer, Curved, Domain, Oracle, Outcome, Problem, Transcript, TrialError};
use unknown_lp_proof::Proved;

use crate::audit::Audit;
use crate::consistency::Consistency;
use crate::engine::Engine;
use crate::moves::Move;
use crate::progress::Progress;
use crate::region::Region;
use crate::window::Centring;
use crate::{Entry, Note, Options, RunError, SetupError, TellError, Verdict, known, paper};

/// A hinted check that has not failed in so many trials may be misspelt.
const HINT_PATIENCE: usize = 20;

/// A run in progress. It needs no callback: [`ask`](Self::ask) for trials, and
/// [`tell`](Self::tell) it their answers.
///
/// Its only lasting state is its [`entries`](Self::entries). To resume, [`add`](Self::add) their
/// points to a new session and [`restore`](Self::restore) their outcomes.
pub struct Session {
    options: Options,
    entries: Vec<Entry>,
    transcript: Transcript,
    allowed: Region,
    /// The numbers of the answered and skipped trials, in the order of their ends; and of the open.
    finished: Vec<usize>,
    open: Vec<usize>,
    progress: Progress,
    consistency: Consistency,
    engine: Option<Engine>,
    /// What to do next, once that has been worked out.
    plan: Option<Move>,
    proof: Option<Proved>,
    audit: Option<Audit>,
    centring: Option<Box<Centring>>,
}

impl Session {
    /// Starts a run.
    ///
    /// # Errors
    ///
    /// If the known rows allow no trial, or the chosen solver does not apply to the problem.
    pub fn new(problem: Problem, options: Options) -> Result<Self, SetupError> {
        if let Some(lack) = paper::lack(options.solver, &problem) {
            return Err(SetupError::Needs(options.solver, lack));
        }
        let (domain, allowed) = known::domain(problem, &options.backend)?;
        Ok(Self::on(domain, allowed, options))
    }

    /// The problem.
    pub fn problem(&self) -> &Problem {
        self.transcript.problem()
    }

    /// Every trial, in order of number.
    pub fn entries(&self) -> &[Entry] {
        &self.entries
    }

    /// The trials that have no answer yet and may be run, in order of number.
    pub fn open(&self) -> impl ExactSizeIterator<Item = &Entry> {
        self.open.iter().map(|number| &self.entries[number - 1])
    }

    /// The answered trials, in order of their answers, and the skipped ones.
    pub fn transcript(&self) -> &Transcript {
        &self.transcript
    }

    /// How many trials have been answered or skipped.
    pub fn finished_trials(&self) -> usize {
        self.finished.len()
    }

    /// How many more trials the budget lets it finish, the open ones among them.
    pub fn budget_left(&self) -> usize {
        self.options.budget.saturating_sub(self.finished.len())
    }

    /// The best point that has passed, and has been confirmed if the problem asks for that. Once
    /// there is a window, it is the setting in that.
    pub fn best_point(&self) -> Option<&[f64]> {
        self.result().map(|best| best.point.as_slice())
    }

    /// The objective at the [best point](Self::best_point). A measured one is the mean over its passes.
    pub fn best_objective(&self) -> Option<f64> {
        self.result()?.objective
    }

    /// What the user should know so far. The list only grows, unless an answer is undone.
    pub fn notes(&self) -> Vec<Note> {
        let problem = self.problem();
        let is_demoted =
            problem.oracle() != problem.effective_oracle() && problem.may_have_planes();
        let mut notes = Vec::from_iter(is_demoted.then_some(Note::FurthestAsLargest));
        notes.extend(self.engine.iter().flat_map(Engine::notes));
        if self.progress.has_contradiction && !problem.has_only_planes() {
            notes.push(Note::AnswersVary);
        }
        if self.audit.as_ref().is_some_and(|audit| audit.has_refuted) {
            notes.push(Note::ProofRefuted);
        }
        notes
    }

    /// The names in `hints` and `curved` that no answer has used, once there have been enough
    /// trials for that to suggest a misspelling.
    #[doc(hidden)]
    pub fn unheard_names(&self) -> Vec<&str> {
        let curved = match self.problem().curved() {
            Some(Curved::Only(names)) => names.as_slice(),
            _ => &[],
        };
        let names = self.problem().hinted_checks().chain(curved.iter().map(String::as_str));
        let is_due = self.finished.len() >= HINT_PATIENCE || self.best_point().is_some();
        let is_unheard = |name: &&str| !self.transcript.checks().iter().any(|check| check == name);
        names.filter(|_| is_due).filter(is_unheard).collect()
    }

    /// Opens a new trial, which differs usefully from those still open.
    ///
    /// There is none once the run [is over](Self::is_over), or while it must wait for open trials.
    pub fn ask(&mut self) -> Option<Entry> {
        if self.is_over() || self.open.len() >= self.budget_left() {
            return None;
        }
        let Move::Try(point) = self.plan().clone() else { return None };
        Some(self.push(point.0).clone())
    }

    /// Opens a trial at a point of your own choosing, such as one that was run before, and gives its
    /// number. The point need not be allowed.
    ///
    /// # Errors
    ///
    /// If it does not have one usable number for each variable.
    pub fn add(&mut self, point: &[f64]) -> Result<usize, TellError> {
        self.transcript.admits(point, &Answer::Pass)?;
        Ok(self.push(point.to_vec()).number)
    }

    /// Answers an open trial.
    ///
    /// # Errors
    ///
    /// As for [`finish`](Self::finish).
    pub fn tell(&mut self, number: usize, answer: Answer) -> Result<(), TellError> {
        self.finish(number, None, answer.into())
    }

    /// Answers an open trial that was really run at `point`.
    ///
    /// # Errors
    ///
    /// As for [`finish`](Self::finish).
    pub fn tell_at(
        &mut self,
        number: usize,
        point: &[f64],
        answer: Answer,
    ) -> Result<(), TellError> {
        self.finish(number, Some(point), answer.into())
    }

    /// Ends an open trial in any way: with a measured objective, or skipped. `at` is where it was
    /// really run, if not where it was asked for.
    ///
    /// ```
    /// use unknown_lp_model::{Answer, Outcome, Problem};
    /// use unknown_lp_search::{Options, Session};
    ///
    /// let problem = Problem::builder().variable("heat", 20.0, 200.0).maximize_measured("yield");
    /// let mut session = Session::new(problem.target(-1.0).build()?, Options::default())?;
    /// while let Some(trial) = session.ask() {
    ///     let outcome = match trial.point()[0] {
    ///         190.0.. => Outcome::Skipped,
    ///         heat => Outcome::measuring(Answer::Pass, -(heat - 150.0).powi(2)),
    ///     };
    ///     session.finish(trial.number(), None, outcome)?;
    /// }
    /// assert!((session.best_point().unwrap()[0] - 150.0).abs() <= 1.0);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If the trial is not open, or the outcome does not fit the problem. Nothing then changes.
    pub fn finish(
        &mut self,
        number: usize,
        at: Option<&[f64]>,
        outcome: Outcome,
    ) -> Result<(), TellError> {
        self.transcript.admits_outcome(at.unwrap_or(&self.open_entry(number)?.point), &outcome)?;
        self.restore(number, at, outcome)
    }

    /// Like [`finish`](Self::finish), for an outcome that was recorded earlier, when the problem may
    /// have had another objective. So a pass need not have been measured.
    ///
    /// # Errors
    ///
    /// If the trial is not open, or the answer does not fit the problem.
    pub fn restore(
        &mut self,
        number: usize,
        at: Option<&[f64]>,
        outcome: Outcome,
    ) -> Result<(), TellError> {
        let asked = self.open_entry(number)?.point.clone();
        self.record(number, at.unwrap_or(&asked), &outcome)?;
        let entry = &mut self.entries[number - 1];
        entry.outcome = Some(outcome);
        entry.at = at.filter(|at| *at != asked).map(<[f64]>::to_vec);
        if let Ok(index) = self.open.binary_search(&number) {
            self.open.remove(index);
        }
        Ok(())
    }

    /// Withdraws an answer or a skip, and all that was concluded from it. The trial is open again, at
    /// the point that was asked for.
    ///
    /// # Errors
    ///
    /// If there is no such trial, or it is open.
    pub fn undo(&mut self, number: usize) -> Result<(), TellError> {
        self.undo_all(&[number])
    }

    /// Withdraws several answers, at the cost of withdrawing one.
    ///
    /// # Errors
    ///
    /// As for [`undo`](Self::undo), and then none is withdrawn.
    pub fn undo_all(&mut self, numbers: &[usize]) -> Result<(), TellError> {
        for &number in numbers {
            self.entry(number)?.outcome.as_ref().ok_or(TellError::Open(number))?;
        }
        let withdrawn: BTreeSet<usize> = numbers.iter().copied().collect();
        let fresh =
            Self::on(self.transcript.domain().clone(), self.allowed.clone(), self.options.clone());
        let old = std::mem::replace(self, fresh);
        for &number in old.finished.iter().filter(|number| !withdrawn.contains(number)) {
            let entry = &old.entries[number - 1];
            if let Some(outcome) = entry.outcome() {
                self.record(number, entry.point(), outcome)?;
            }
        }
        (self.entries, self.open) = (old.entries, old.open);
        withdrawn.iter().for_each(|&number| self.reopen(number));
        Ok(())
    }

    /// Runs trials, the open ones first, until the run is over.
    ///
    /// # Errors
    ///
    /// If the checker fails, or its answer does not fit the problem. That trial stays open.
    pub fn run(&mut self, checker: &mut dyn Oracle) -> Result<Verdict, RunError> {
        while !self.is_over() {
            let first_open = self.open().next().cloned();
            let Some(trial) = first_open.or_else(|| self.ask()) else { break };
            self.tell(trial.number, checker.answer(&trial.point).map_err(RunError::Checker)?)?;
        }
        Ok(self.verdict())
    }

    fn on(domain: Domain, allowed: Region, options: Options) -> Self {
        let (entries, finished, open, progress, consistency) = Default::default();
        let (engine, plan, proof, audit) = (None, None, None, None);
        Self {
            options,
            entries,
            transcript: Transcript::new(domain),
            allowed,
            finished,
            open,
            progress,
            consistency,
            engine,
            plan,
            proof,
            audit,
            centring: None,
        }
    }

    fn entry(&self, number: usize) -> Result<&Entry, TellError> {
        number
            .checked_sub(1)
            .and_then(|index| self.entries.get(index))
            .ok_or(TellError::NoSuchTrial(number))
    }

    fn open_entry(&self, number: usize) -> Result<&Entry, TellError> {
        let entry = self.entry(number)?;
        if entry.outcome.is_some() { Err(TellError::Answered(number)) } else { Ok(entry) }
    }

    fn push(&mut self, point: Vec<f64>) -> &Entry {
        let number = self.entries.len() + 1;
        self.entries.push(Entry { number, point, outcome: None, at: None });
        self.reopen(number);
        &self.entries[number - 1]
    }

    fn reopen(&mut self, number: usize) {
        let entry = &mut self.entries[number - 1];
        (entry.outcome, entry.at) = (None, None);
        if self.problem().permits(&self.entries[number - 1].point) {
            self.open.insert(self.open.partition_point(|&open| open < number), number);
        }
        self.plan = None;
    }

    fn record(
        &mut self,
        number: usize,
        point: &[f64],
        outcome: &Outcome,
    ) -> Result<(), TrialError> {
        self.transcript.record_outcome(point, outcome)?;
        match outcome.answer() {
            Some(_) => self.progress.record_answer(&self.transcript),
            None => self.progress.record_skip(point, self.transcript.problem()),
        }
        self.doubt_the_window(point, outcome);
        if self.is_auditing()
            && let Some(audit) = &mut self.audit
        {
            audit.record(&self.progress, &mut self.consistency, &self.transcript);
            self.drop_a_beaten_bound();
        }
        self.proof = self.proof.take().filter(|proof| self.is_final(proof));
        self.finished.push(number);
        self.plan = None;
        Ok(())
    }
}

impl fmt::Debug for Session {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Session")
            .field("options", &self.options)
            .field("entries", &self.entries)
            .finish_non_exhaustive()
    }
}
