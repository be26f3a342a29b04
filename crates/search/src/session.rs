//! One run: numbered trials go out, and answers come back in any order.

use std::collections::BTreeSet;
use std::fmt;

use unknown_lp_model::{Answer, Oracle, Problem, Transcript, TrialError};
use unknown_lp_proof::{Certificate, Proved};

use crate::consistency::{Conflict, Consistency};
use crate::engine::Engine;
use crate::moves::Move;
use crate::{Note, Options, Reason, RunError, SetupError, TellError, Verdict, known, paper};

/// A run in progress. It needs no callback: [`ask`](Self::ask) for trials, and
/// [`tell`](Self::tell) it their answers.
///
/// Its only lasting state is its [`entries`](Self::entries). To resume, [`add`](Self::add) their
/// points to a new session and tell it the answers again.
pub struct Session {
    options: Options,
    entries: Vec<Entry>,
    transcript: Transcript,
    /// The number of each trial in the transcript, and of each that is open.
    answered: Vec<usize>,
    open: Vec<usize>,
    /// The passing trial that answers the problem best, by its index in the transcript.
    best: Option<usize>,
    consistency: Consistency,
    engine: Option<Engine>,
    /// What to do next, once that has been worked out.
    plan: Option<Move>,
    proof: Option<Proved>,
}

/// A numbered trial, and its answer unless it is open.
#[derive(Clone, Debug, PartialEq)]
pub struct Entry {
    number: usize,
    point: Vec<f64>,
    answer: Option<Answer>,
    /// Where the answer says that it was really run.
    at: Option<Vec<f64>>,
}

impl Session {
    /// Starts a run.
    pub fn new(problem: Problem, options: Options) -> Result<Self, SetupError> {
        if let Some(lack) = paper::lack(options.solver, &problem) {
            return Err(SetupError::Needs(options.solver, lack));
        }
        let domain = known::domain(problem).map_err(SetupError::Contradiction)?;
        Ok(Self::on(Transcript::new(domain), options))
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

    /// The answered trials, in order of their answers.
    pub fn transcript(&self) -> &Transcript {
        &self.transcript
    }

    /// How many more trials the budget lets it have answered, the open ones among them.
    pub fn budget_left(&self) -> usize {
        self.options.budget.saturating_sub(self.answered.len())
    }

    /// What the user should know so far. The list only grows, unless an answer is undone.
    pub fn notes(&self) -> Vec<Note> {
        let is_demoted = self.problem().oracle() != self.problem().effective_oracle();
        let mut notes = Vec::from_iter(is_demoted.then_some(Note::FurthestAsLargest));
        notes.extend(self.engine.iter().flat_map(Engine::notes));
        notes
    }

    /// Opens a new trial, which differs usefully from those still open.
    ///
    /// There is none once the run [is over](Self::is_over), or while it must wait for open trials.
    pub fn ask(&mut self) -> Option<Entry> {
        let may_try = !self.is_over() && self.open.len() < self.budget_left();
        match self.plan.take_if(|plan| may_try && matches!(plan, Move::Try(_)))? {
            Move::Try(point) => Some(self.push(point).clone()),
            _ => None,
        }
    }

    /// Opens a trial at a point of your own choosing, such as one that was run before, and gives its
    /// number. The point need not be allowed.
    pub fn add(&mut self, point: &[f64]) -> Result<usize, TellError> {
        self.transcript.admits(point, &Answer::Pass)?;
        Ok(self.push(point.to_vec()).number)
    }

    /// Answers an open trial.
    pub fn tell(&mut self, number: usize, answer: Answer) -> Result<(), TellError> {
        self.tell_at(number, &self.entry(number)?.point.clone(), answer)
    }

    /// Answers an open trial that was really run at `point`.
    pub fn tell_at(
        &mut self,
        number: usize,
        point: &[f64],
        answer: Answer,
    ) -> Result<(), TellError> {
        if self.entry(number)?.answer.is_some() {
            return Err(TellError::Answered(number));
        }
        self.record(number, point, &answer)?;
        let entry = &mut self.entries[number - 1];
        (entry.answer, entry.at) = (Some(answer), (point != entry.point).then(|| point.to_vec()));
        self.open.retain(|&open| open != number);
        Ok(())
    }

    /// Withdraws an answer, and all that was concluded from it. The trial is open again, at the
    /// point that was asked for.
    pub fn undo(&mut self, number: usize) -> Result<(), TellError> {
        self.undo_all(&[number])
    }

    /// Withdraws several answers, at the cost of withdrawing one. On an error, none is withdrawn.
    pub fn undo_all(&mut self, numbers: &[usize]) -> Result<(), TellError> {
        for &number in numbers {
            self.entry(number)?.answer.as_ref().ok_or(TellError::Open(number))?;
        }
        let withdrawn: BTreeSet<usize> = numbers.iter().copied().collect();
        let fresh =
            Self::on(Transcript::new(self.transcript.domain().clone()), self.options.clone());
        let old = std::mem::replace(self, fresh);
        (self.entries, self.open) = (old.entries, old.open);
        withdrawn.iter().for_each(|&number| self.reopen(number));
        let answers = old.answered.iter().zip(old.transcript.trials());
        for (&kept, trial) in answers.filter(|(kept, _)| !withdrawn.contains(kept)) {
            self.record(kept, trial.point(), &old.transcript.answer(trial))?;
        }
        Ok(())
    }

    /// Takes a stored proof, so that a finished run need not find it again. It is ignored unless
    /// it verifies, is about this very problem, and cites only answers that this session has.
    pub fn adopt(&mut self, certificate: Certificate) {
        let transcript = &self.transcript;
        let was_given = |(point, answer): (&[f64], Answer)| {
            let given =
                transcript.find(point).map(|index| transcript.answer(&transcript.trials()[index]));
            given.is_some_and(|given| sorted(&given) == sorted(&answer))
        };
        if certificate.problem() == self.problem() && certificate.trials().all(was_given) {
            self.proof = certificate.verify().ok().filter(|proof| self.is_final(proof));
        }
    }

    /// Whether more trials are of no use, or the budget is spent.
    pub fn is_over(&mut self) -> bool {
        if self.is_solved()
            || self.consistency.glance(&self.transcript).is_some()
            || self.proof.is_some()
        {
            return true;
        }
        match self.plan() {
            Move::Proved(proof) => self.proof = Some(proof.clone()),
            Move::Stuck(_) => return self.open.is_empty() || self.budget_left() == 0,
            Move::Try(_) | Move::Wait => {}
        }
        self.proof.is_some() || self.budget_left() == 0
    }

    /// What the answers so far show.
    pub fn verdict(&mut self) -> Verdict {
        let point = self.best_point().map(<[f64]>::to_vec);
        let (is_over, is_solved) = (self.is_over(), self.is_solved());
        let conflict =
            if is_solved { None } else { self.consistency.test(&self.transcript).cloned() };
        match (conflict, point, self.proof.clone()) {
            (Some(Conflict { check, trials }), ..) => {
                let mut conflict: Vec<usize> =
                    trials.iter().map(|&trial| self.answered[trial]).collect();
                conflict.sort_unstable();
                Verdict::Inconsistent { check: self.transcript.checks()[check].clone(), conflict }
            }
            (_, Some(point), Some(proof)) if !is_solved => Verdict::Optimal { point, proof },
            (_, Some(point), _) => Verdict::Feasible { point },
            (_, None, Some(proof)) => Verdict::Infeasible(proof),
            (_, None, None) => Verdict::undecided(self.reason(is_over), &self.transcript),
        }
    }

    /// Runs trials, the open ones first, until the run is over.
    pub fn run(&mut self, checker: &mut dyn Oracle) -> Result<Verdict, RunError> {
        while !self.is_over() {
            let first_open = self.open().next().cloned();
            let Some(trial) = first_open.or_else(|| self.ask()) else { break };
            self.tell(trial.number, checker.answer(&trial.point).map_err(RunError::Checker)?)?;
        }
        Ok(self.verdict())
    }

    fn on(transcript: Transcript, options: Options) -> Self {
        let (entries, answered, open, consistency) = Default::default();
        Self {
            options,
            entries,
            transcript,
            answered,
            open,
            best: None,
            consistency,
            engine: None,
            plan: None,
            proof: None,
        }
    }

    fn entry(&self, number: usize) -> Result<&Entry, TellError> {
        number
            .checked_sub(1)
            .and_then(|index| self.entries.get(index))
            .ok_or(TellError::NoSuchTrial(number))
    }

    fn push(&mut self, point: Vec<f64>) -> &Entry {
        let number = self.entries.len() + 1;
        self.entries.push(Entry { number, point, answer: None, at: None });
        self.reopen(number);
        &self.entries[number - 1]
    }

    fn reopen(&mut self, number: usize) {
        let entry = &mut self.entries[number - 1];
        (entry.answer, entry.at) = (None, None);
        if self.problem().permits(&self.entries[number - 1].point) {
            self.open.insert(self.open.partition_point(|&open| open < number), number);
        }
        self.plan = None;
    }

    fn record(&mut self, number: usize, point: &[f64], answer: &Answer) -> Result<(), TrialError> {
        if self.transcript.record(point, answer)?.passed()
            && self.problem().accepts(point)
            && self.beats_best(point)
        {
            self.best = Some(self.answered.len());
            self.proof = self.proof.take().filter(|proof| self.is_final(proof));
        }
        self.answered.push(number);
        self.plan = None;
        Ok(())
    }

    fn beats_best(&self, point: &[f64]) -> bool {
        let Some(best) = self.best_point() else { return true };
        self.problem()
            .objective()
            .is_some_and(|goal| goal.sense() * (goal.value(point) - goal.value(best)) > 0.0)
    }

    /// Whether a proof settles the run: a bound near the best pass or, without one, infeasibility.
    fn is_final(&self, proof: &Proved) -> bool {
        let problem = self.problem();
        match (proof.bound(), self.best_point().zip(problem.objective())) {
            (Some(bound), Some((best, goal))) => {
                let rounding = 2.0 * f64::EPSILON * bound.abs().max(1.0);
                let gap = (problem.gap() * goal.span(problem.variables())).max(rounding);
                goal.sense() * (bound - goal.value(best)) <= gap
            }
            (bound, _) => bound.is_none() && self.best.is_none(),
        }
    }

    fn best_point(&self) -> Option<&[f64]> {
        self.best.map(|best| self.transcript.trials()[best].point())
    }

    /// Whether a pass has ended the run, as there is nothing to optimise.
    fn is_solved(&self) -> bool {
        self.best.is_some() && self.problem().objective().is_none()
    }

    fn plan(&mut self) -> &Move {
        let Self { options, entries, transcript, open, best, engine, plan, .. } = self;
        plan.get_or_insert_with(|| {
            let open: Vec<&[f64]> = open.iter().map(|number| entries[number - 1].point()).collect();
            let engine = engine.get_or_insert_with(|| Engine::new(transcript.domain(), options));
            engine.next(transcript, &open, *best)
        })
    }

    fn reason(&self, is_over: bool) -> Reason {
        match &self.plan {
            _ if !is_over => Reason::Unfinished,
            Some(Move::Stuck(reason)) => reason.clone(),
            _ => Reason::Budget,
        }
    }
}

impl Entry {
    /// Its number, from one.
    pub fn number(&self) -> usize {
        self.number
    }

    /// Its point, in the user's units and in the order of the variables.
    pub fn point(&self) -> &[f64] {
        self.at.as_ref().unwrap_or(&self.point)
    }

    /// Its answer, unless it is open.
    pub fn answer(&self) -> Option<&Answer> {
        self.answer.as_ref()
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

fn sorted(answer: &Answer) -> Vec<&String> {
    let mut names: Vec<&String> = answer.failed().iter().collect();
    names.sort_unstable();
    names
}
