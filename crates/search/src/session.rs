//! One run: numbered trials go out, and answers come back in any order.

use std::cell::OnceCell;
use std::fmt;

use unknown_lp_model::{Answer, Curved, Oracle, Outcome, Problem, Transcript};
use unknown_lp_proof::Certificate;

use crate::coordinates::Point;
use crate::findings::{Findings, Found};
use crate::incumbents::Pass;
use crate::log::Log;
use crate::planner::Planner;
use crate::region::Region;
use crate::review::Review;
use crate::stage::{paper, window};
use crate::turn::Move;
use crate::{
    Entry, Note, Options, Reason, Record, RunError, SetupError, Surroundings, TellError, Verdict,
    known,
};
use unknown_lp_curved::expected_gain;
use unknown_lp_surrogate::Models;

/// A hinted check that has not failed in so many trials may be misspelt.
const HINT_PATIENCE: usize = 20;

/// A run in progress. It needs no callback: [`ask`](Self::ask) for trials, and
/// [`tell`](Self::tell) it their answers.
///
/// Its only lasting state is its [`entries`](Self::entries). To resume, [`add`](Self::add) their
/// points to a new session and [`restore`](Self::restore) their outcomes. Asking how it stands
/// changes neither its trials nor its verdict.
pub struct Session {
    options: Options,
    allowed: Region,
    log: Log,
    findings: Findings,
    notes: Vec<Note>,
    /// The search, from its first turn on, and its next move once that has been worked out.
    planner: Option<Planner>,
    next: Option<Move>,
    review: OnceCell<Review>,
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
        let (findings, notes, planner, next, review) = Default::default();
        Ok(Self { options, allowed, log: Log::new(domain), findings, notes, planner, next, review })
    }

    /// The problem.
    pub fn problem(&self) -> &Problem {
        self.log.problem()
    }

    /// Every trial, in order of number.
    pub fn entries(&self) -> &[Entry] {
        &self.log.entries
    }

    /// The trials that have no answer yet and may be run, in order of number.
    pub fn open(&self) -> impl ExactSizeIterator<Item = &Entry> {
        self.log.open()
    }

    /// The answered trials, in order of their answers, and the skipped ones.
    pub fn transcript(&self) -> &Transcript {
        &self.log.transcript
    }

    /// The number of each of the [transcript's](Self::transcript) trials.
    #[doc(hidden)]
    pub fn answered(&self) -> impl Iterator<Item = usize> {
        self.log.answered()
    }

    /// How many trials have been answered or skipped.
    pub fn finished_trials(&self) -> usize {
        self.log.finished.len()
    }

    /// How many more trials the budget lets it finish, the open ones among them.
    pub fn budget_left(&self) -> usize {
        self.options.budget.saturating_sub(self.finished_trials())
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
        let has_varied = self.log.incumbents.has_contradiction && !problem.has_only_planes();
        let mut notes = Vec::from_iter(is_demoted.then_some(Note::FurthestAsLargest));
        notes.extend(&self.notes);
        let reviewed = self.review.get().and_then(|review| review.planner.as_ref());
        notes.extend(
            reviewed.iter().flat_map(|it| it.notes()).filter(|it| !self.notes.contains(it)),
        );
        notes.extend(has_varied.then_some(Note::AnswersVary));
        notes.extend(self.findings.is_refuted().then_some(Note::ProofRefuted));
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
        let is_due =
            self.finished_trials() >= HINT_PATIENCE || self.log.incumbents.confirmed().is_some();
        let is_unheard = |name: &&str| {
            self.transcript().check_named(name).is_none()
                && !self.problem().is_judged_by_value(name)
        };
        names.filter(|_| is_due).filter(is_unheard).collect()
    }

    /// Opens a new trial, which differs usefully from those still open.
    ///
    /// There is none once the run [is over](Self::is_over), or while it must wait for open trials.
    pub fn ask(&mut self) -> Option<Entry> {
        let Move::Try(point) = self.next().clone() else { return None };
        if self.open().len() >= self.budget_left() {
            return None;
        }
        self.next = None;
        Some(self.log.start(point.0, false).clone())
    }

    /// Like [`ask`](Self::ask), for a trial in which some variables are held: each is given by its index,
    /// with its value. There is none if those values allow no new trial.
    pub fn ask_holding(&mut self, held: &[(usize, f64)]) -> Option<Entry> {
        let has_them = |point: &[f64]| held.iter().all(|&(k, value)| point.get(k) == Some(&value));
        match self.next().clone() {
            Move::Try(point) if has_them(&point.0) => return self.ask(),
            Move::Try(_) | Move::Wait
                if held.iter().all(|(k, _)| *k < self.problem().variables().len())
                    && !held.is_empty() => {}
            _ => return None,
        }
        if self.open().len() >= self.budget_left() {
            return None;
        }
        let open: Vec<Point> = self.open().map(|entry| Point(entry.point().to_vec())).collect();
        let point = self.planner.as_mut()?.holding(held, &self.log, &open, &self.options)?;
        self.next = None;
        Some(self.log.start(point.0, false).clone())
    }

    /// Why no trial can have some values, if none can.
    #[doc(hidden)]
    pub fn obstacle_to(&self, held: &[(usize, f64)]) -> Option<String> {
        known::obstacle(held, self.problem())
    }

    /// Opens a trial at a point of your own choosing, such as one that was run before, and gives its
    /// number. The point need not be allowed.
    ///
    /// # Errors
    ///
    /// If it does not have one usable number for each variable.
    pub fn add(&mut self, point: &[f64]) -> Result<usize, TellError> {
        self.add_as(point, false)
    }

    /// Like [`add`](Self::add). A trial that is imported spends none of the search's patience.
    #[doc(hidden)]
    pub fn add_as(&mut self, point: &[f64], is_imported: bool) -> Result<usize, TellError> {
        self.transcript().admits(point, &Answer::Pass)?;
        self.next = None;
        Ok(self.log.start(point.to_vec(), is_imported).number())
    }

    /// Lets [`ask`](Self::ask) repeat a promising setting that was partly run, for a caller whose
    /// results never come late.
    #[doc(hidden)]
    pub fn repeat_partial_trials(&mut self) {
        self.options.repeats_partial_trials = true;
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

    /// Ends an open trial in any way: with readings or a measured objective, or skipped. `at` is where it was
    /// really run, if not where it was asked for. A trial that [was partly run](Entry::is_partial) may
    /// be ended again, which adds to what is known of it.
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
        let (point, earlier) = (self.log.place_of(number, at)?, self.log.entry(number)?.outcome());
        let joined = earlier
            .map(|earlier| self.transcript().joined(&point, earlier, &outcome))
            .transpose()?;
        let outcome = joined.unwrap_or(outcome);
        self.transcript().admits_outcome(&point, &outcome)?;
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
        let point = self.log.place_of(number, at)?;
        if self.log.entry(number)?.is_partial() {
            self.transcript().clone().record_outcome(&point, &outcome)?;
            self.undo(number)?;
        }

        self.log.end(number, &point, outcome)?;
        self.findings.revise(self.log.entry(number)?, &self.log, self.options.budget);
        self.forget_conclusions();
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
        self.log = self.log.without(numbers)?;
        (self.findings, self.notes, self.planner) = Default::default();
        self.forget_conclusions();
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
            self.tell(trial.number(), checker.answer(trial.point()).map_err(RunError::Checker)?)?;
        }
        Ok(self.verdict())
    }

    /// Whether more trials are of no use, or the budget is spent.
    ///
    /// With no trial open, it works out the one that [`ask`](Self::ask) will give.
    pub fn is_over(&mut self) -> bool {
        if self.open().len() == 0 {
            return self.look_ahead();
        }
        // The search must not take a turn that `ask` may never want.
        let is_done = match self.planner {
            None => matches!(self.review().next, Move::Done) && !self.is_auditing(),
            Some(_) => {
                matches!(self.next, Some(Move::Done))
                    || self.findings.is_solved(&self.log.incumbents, self.transcript())
            }
        };
        is_done || self.budget_left() == 0
    }

    /// Works out the next move, so that [`ask`](Self::ask) is quick, and says whether the run is over.
    #[doc(hidden)]
    pub fn look_ahead(&mut self) -> bool {
        let is_idle = self.open().len() == 0;
        let is_over = match self.next() {
            Move::Done => true,
            Move::Stuck(_) => is_idle,
            _ => false,
        };
        is_over || self.budget_left() == 0
    }

    /// What the answers so far show. During an audit, the proof stands until it is refuted.
    ///
    /// It depends on the problem, the outcomes and the proofs that were found, and not on the seed or
    /// on what the search remembers.
    pub fn verdict(&mut self) -> Verdict {
        let reason = if self.budget_left() == 0 { Reason::Budget } else { Reason::Unfinished };
        self.review().verdict(&self.log, reason)
    }

    /// What can be said at once, without the solver: the best pass, or the most promising trial.
    #[doc(hidden)]
    pub fn verdict_so_far(&self) -> Verdict {
        Review::at_a_glance(&self.log, &self.findings).verdict(&self.log, Reason::Unfinished)
    }

    /// The objective at a point that has passed. A measured one is the mean over its passes.
    #[doc(hidden)]
    pub fn objective_at(&self, point: &[f64]) -> Option<f64> {
        self.log.incumbents.at(point)?.objective
    }

    /// An estimate of what another trial could add to the best pass's objective, where that is fitted.
    #[doc(hidden)]
    pub fn gain_left(&self) -> Option<f64> {
        let best = self.best_objective().filter(|_| !self.problem().readings().is_empty())?;
        let mut model = Models::new(self.transcript().domain(), &self.options.backend).curves;
        expected_gain(model.updated(self.transcript()), self.transcript(), best)
    }

    /// Under noise: how often a setting has passed, and how often it can be trusted to. If it is the
    /// setting of the window, that is at the window's worst point.
    pub fn record(&self, point: &[f64]) -> Option<Record> {
        let mut record = self
            .problem()
            .is_noisy()
            .then(|| self.log.incumbents.record_at(point, self.transcript()))?;
        let found = self.found().filter(|found| found.window.point() == point);
        record.chance = found.and_then(|found| found.chance).unwrap_or(record.chance);
        Some(record)
    }

    /// What limits each side of the [verdict's](Self::verdict) window, and how much room there may be.
    pub fn surroundings(&self) -> Option<&Surroundings> {
        self.found()?.surroundings.as_ref()
    }

    /// Begins to [audit](Options::audit) a proof that was reported without that.
    #[doc(hidden)]
    pub fn begin_audit(&mut self) {
        self.review();
        self.conclude();
        self.findings.audit_once();
        self.forget_conclusions();
    }

    /// Whether what is proved has had an audit, to its end.
    #[doc(hidden)]
    pub fn is_audited(&self) -> bool {
        self.review().findings.is_audited()
    }

    /// Whether an audit has begun and not ended, whether or not this session would go on with it.
    #[doc(hidden)]
    pub fn has_open_audit(&self) -> bool {
        self.findings.is_auditing()
    }

    /// Whether a proof is in hand, and the trials that are now asked for [audit](Options::audit) it.
    pub fn is_auditing(&self) -> bool {
        self.options.wants_audit() && self.findings.is_auditing()
    }

    /// How many of the finished trials were an audit's, if one has begun.
    pub fn audit_trials(&self) -> Option<usize> {
        self.findings.audit.map(|audit| audit.trials)
    }

    /// Takes a stored proof, so that a finished run need not find it or audit it again. It is ignored
    /// unless it verifies, is about this very problem, and cites only answers that this session has.
    pub fn adopt(&mut self, certificate: Certificate) {
        self.findings.adopt(certificate, false, &self.log);
        self.forget_conclusions();
    }

    /// Like [`adopt`](Self::adopt), for a proof whose audit begins with the next trial.
    #[doc(hidden)]
    pub fn adopt_for_audit(&mut self, certificate: Certificate) {
        self.findings.adopt(certificate, true, &self.log);
        self.forget_conclusions();
    }

    /// Takes on what the last verdict has concluded, and gives the proof that a journal must keep for a
    /// later session to reach the same verdict.
    #[doc(hidden)]
    pub fn conclude(&mut self) -> Option<&Certificate> {
        if let Some(review) = self.review.get().filter(|review| matches!(review.next, Move::Done)) {
            self.findings.take_on(&review.findings, self.options.wants_audit());
        }
        self.findings.certificate()
    }

    fn found(&self) -> Option<&Found> {
        self.problem().wants_window().then(|| self.review().findings.window.as_ref())?
    }

    fn result(&self) -> Option<&Pass> {
        let has_a_choice = window::is_needed(self.problem()) || self.problem().has_front();
        let findings = if has_a_choice && self.log.incumbents.confirmed().is_some() {
            &self.review().findings
        } else {
            &self.findings
        };
        findings.result(&self.log.incumbents)
    }

    fn review(&self) -> &Review {
        self.review
            .get_or_init(|| Review::of(&self.log, &self.findings, &self.allowed, &self.options))
    }

    fn forget_conclusions(&mut self) {
        (self.next, self.review) = Default::default();
    }

    fn next(&mut self) -> &Move {
        let next = self.next.take().unwrap_or_else(|| self.advance());
        for note in self.planner.iter().flat_map(Planner::notes) {
            if !self.notes.contains(&note) {
                self.notes.push(note);
            }
        }
        self.next.insert(next)
    }

    /// A run starts from a review, and ends only where a review agrees. So it ends just where
    /// another that reads its journal does.
    fn advance(&mut self) -> Move {
        let open: Vec<Point> = self.open().map(|entry| Point(entry.point().to_vec())).collect();
        let Some(planner) = &mut self.planner else {
            let first = self.follow_review();
            if matches!(first, Move::Done | Move::Stuck(_)) && !self.is_auditing() {
                return first;
            }
            self.planner = self.planner.take().map(|it| it.restarted(&self.log, &self.options));
            return self.advance();
        };

        let chosen = planner.next(&self.log, &open, &mut self.findings, &self.options);
        if self.findings.certificate().is_some() {
            self.review.take();
        }
        // The review may begin an audit. One that is still open here has met a conflict.
        let was_auditing = self.is_auditing();
        match chosen {
            Move::Done | Move::Stuck(_) if open.is_empty() => match self.follow_review() {
                Move::Done if self.is_auditing() && !was_auditing => self.advance(),
                next => next,
            },
            chosen => chosen,
        }
    }

    /// Takes over the review's planner and what it has concluded, and gives its move.
    fn follow_review(&mut self) -> Move {
        let review = self.review.take().filter(|review| review.planner.is_some());
        let mut review = review
            .unwrap_or_else(|| Review::of(&self.log, &self.findings, &self.allowed, &self.options));
        self.planner = review.planner.take();
        self.findings = self.findings.as_kept();
        self.findings.consistency = std::mem::take(&mut review.findings.consistency);
        let next = self.review.get_or_init(|| review).next.clone();
        self.conclude();
        next
    }
}

impl fmt::Debug for Session {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Session")
            .field("options", &self.options)
            .field("entries", &self.log.entries)
            .finish_non_exhaustive()
    }
}
