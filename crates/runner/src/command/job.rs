//! One job: it keeps a process for its trials, and makes sure that the replies were to those trials.
//!
//! A process that is kept running and once writes a reply too many is *out of step* from then on:
//! each reply is taken for the next trial's. That shows only when it ends, so every end is examined.

use std::process::ExitStatus;
use std::sync::atomic::Ordering;
use std::time::{Duration, Instant};

use crate::Fault;
use unknown_lp_formats::{Response, setting_line};
use unknown_lp_model::{Answer, End, Evidence, Outcome, Problem, Status};
use unknown_lp_search::Entry;

use super::conversation::{Conversation, HURRIED, was_killed};
use super::process::{Launch, Output, Process};
use super::setup::Setup;
use super::stopwatch::Stopwatch;
use super::trouble::{Account, Trouble};

/// A process that does not exit when its input ends may be working on a reply that it owes. It gets
/// twice its longest trial and at least the first of these, or the second if no trial is timed yet.
const LAST_REPLY: Duration = Duration::from_secs(1);
const UNTIMED_REPLY: Duration = Duration::from_secs(5);

const TICK: Duration = Duration::from_millis(10);

pub(super) struct Job<'a> {
    setup: &'a Setup,
    checker: Option<Checker<'a>>,
    doubts: Doubts,
}

/// What a job's processes have left unsettled.
#[derive(Default)]
pub(super) struct Doubts {
    /// The trials that were answered by a process that was not seen to be in step.
    pub(super) unconfirmed: Vec<usize>,
    pub(super) was_out_of_step: bool,
    /// Whether the last process was idle at the end, and yet could not be seen to be in step.
    pub(super) ended_unconfirmed: bool,
}

/// One process, and the work that it has done.
struct Checker<'a> {
    conversation: Conversation<'a>,
    answered: Vec<usize>,
    longest: Duration,
    last: Option<Sample>,
    /// The latest trial whose answer differs from the next one's, and so would be wrong if shifted.
    telling: Option<Sample>,
}

/// A point, and the answer that was taken to be its own.
type Sample = (Vec<f64>, Answer);

#[derive(Clone, Copy, PartialEq)]
enum Step {
    In,
    Out,
    Unknown,
}

impl<'a> Job<'a> {
    pub(super) fn new(setup: &'a Setup) -> Self {
        Self { setup, checker: None, doubts: Doubts::default() }
    }

    /// One try at a trial. After a fault, the next try has a new process.
    pub(super) fn run(&mut self, trial: &Entry) -> Result<Outcome, Fault> {
        let mut checker = self.checker.take().map_or_else(|| self.start(), Ok)?;
        let trouble = match checker.ask(trial) {
            Ok(outcome) => {
                self.checker = Some(checker);
                return Ok(outcome);
            }
            Err(trouble) => trouble,
        };
        let (step, account) = self.end(checker, Some(&trouble));
        let fault =
            if step == Step::Out { Fault::fatal(trouble.into_cause()) } else { trouble.into() };
        Err(account.added_to(fault, trial.point(), self.setup.problem()))
    }

    pub(super) fn finish(mut self) -> Doubts {
        if let Some(checker) = self.checker.take() {
            self.doubts.ended_unconfirmed = self.end(checker, None).0 == Step::Unknown;
        }
        self.doubts
    }

    fn launch(&self) -> Launch {
        Launch::of(self.setup.recipe.words.clone())
    }

    fn start(&self) -> Result<Checker<'a>, Fault> {
        let conversation = Conversation::start(self.launch(), self.setup)?;
        let (answered, longest) = (Vec::new(), Duration::ZERO);
        Ok(Checker { conversation, answered, longest, last: None, telling: None })
    }

    /// Ends a process, and notes whether its answers can be trusted.
    fn end(&mut self, mut checker: Checker, trouble: Option<&Trouble>) -> (Step, Account) {
        let step = match trouble {
            Some(Trouble::OutOfStep(_)) => Some(Step::Out),
            _ if checker.answered.is_empty() => Some(Step::In),
            None | Some(Trouble::Declined(_)) => self.after_rest(&mut checker),
            Some(Trouble::NoReply(_) | Trouble::Fatal(_)) => self.after_failure(&mut checker),
        };
        let Checker { conversation, answered, longest, last, telling } = checker;
        // The checker may hold a rig or a licence, so it must be gone before another starts.
        let (account, _) = conversation.end();
        let step =
            step.unwrap_or_else(|| self.spot_check(telling.into_iter().chain(last), longest));
        if step != Step::In {
            self.doubts.unconfirmed.extend(answered);
        }
        self.doubts.was_out_of_step |= step == Step::Out;
        (step, account)
    }

    /// A process that owes no reply should exit without one. `None` calls for a spot check.
    fn after_rest(&self, checker: &mut Checker) -> Option<Step> {
        // If it is out of step, its first reply took no time at all.
        let least = if checker.answered.len() > 1 { LAST_REPLY } else { UNTIMED_REPLY };
        let patience = least.max(2 * checker.longest);
        let (unasked, status) = self.last_words(&mut checker.conversation.process, patience);
        match (&unasked[..], &checker.last) {
            ([], _) if status.is_some_and(was_killed) => None,
            ([], _) if status.is_some() => Some(Step::In),
            ([], _) => Some(Step::Unknown),
            // A loop that sees the end of its input late repeats its last reply. So may chance.
            ([only], Some((_, last))) if only == last => {
                checker.last = None;
                None
            }
            _ => Some(Step::Out),
        }
    }

    /// A process that fails without having read its trial may have been at work on the one before.
    /// `None` calls for a spot check.
    fn after_failure(&self, checker: &mut Checker) -> Option<Step> {
        let process = &mut checker.conversation.process;
        let has_chosen_to_exit = process.exit_within(HURRIED).is_some_and(|status| {
            status.success() || (checker.answered.len() == 1 && !was_killed(status))
        });
        let is_stopping = self.setup.is_stopping.load(Ordering::Relaxed);
        if is_stopping || has_chosen_to_exit || !process.has_unread_input() {
            return Some(Step::Unknown);
        }
        None
    }

    /// Runs trials again, each in a process of its own, whose last reply must then be to that trial.
    /// Measured values are not compared, as timings and the like never repeat.
    fn spot_check(&self, samples: impl Iterator<Item = Sample>, longest: Duration) -> Step {
        // A noisy checker's answer may differ though it was in step.
        if self.setup.problem().is_noisy() {
            return Step::Unknown;
        }
        for (point, answer) in samples {
            if self.setup.is_interrupted.load(Ordering::Relaxed) {
                return Step::Unknown;
            }
            self.setup.note("running a trial again, to make sure that the replies were in step");
            let Ok(mut process) = Process::start(self.launch(), &self.setup.reaper) else {
                return Step::Unknown;
            };
            process.send(setting_line(&point, self.setup.problem()));
            match self.last_words(&mut process, UNTIMED_REPLY + 2 * longest).0.last() {
                Some(again) if *again == answer => {}
                Some(_) => return Step::Out,
                None => return Step::Unknown,
            }
        }
        Step::In
    }

    /// Closes a process's input. Gives the first few answers that it still writes, and how it exits.
    fn last_words(
        &self,
        process: &mut Process,
        patience: Duration,
    ) -> (Vec<Answer>, Option<ExitStatus>) {
        process.close_input();
        let patience =
            self.setup.timeout.map_or(patience, |timeout| timeout.max(LAST_REPLY).min(patience));
        let (mut answers, mut stopwatch) = (Vec::new(), Stopwatch::start());
        while answers.len() <= 2 {
            match process.read(TICK) {
                Output::Lines(lines) => {
                    answers.extend(lines.iter().filter_map(|line| self.answer_in(line)))
                }
                Output::Exited(status, rest) => {
                    answers.extend(self.answer_in(&rest).filter(|_| status.success()));
                    return (answers, Some(status));
                }
                Output::EndlessLine => break,
                Output::Silence => {}
            }
            let limit = if self.setup.is_interrupted.load(Ordering::Relaxed) {
                LAST_REPLY / 2
            } else {
                patience
            };
            if stopwatch.read() > limit {
                break;
            }
        }
        (answers, None)
    }

    fn answer_in(&self, line: &str) -> Option<Answer> {
        match Response::read(line, self.setup.problem()) {
            Response::Outcome(outcome) => gist(&outcome, self.setup.problem()),
            _ => None,
        }
    }
}

impl Checker<'_> {
    fn ask(&mut self, trial: &Entry) -> Result<Outcome, Trouble> {
        let start = Instant::now();
        let outcome = self.conversation.ask(trial.point())?;
        self.longest = self.longest.max(start.elapsed());
        self.answered.push(trial.number());
        if let Some(answer) = &gist(&outcome, self.conversation.problem()) {
            let before = self.last.replace((trial.point().to_vec(), answer.clone()));
            self.telling = before.filter(|(_, earlier)| earlier != answer).or(self.telling.take());
        }
        Ok(outcome)
    }
}

/// What an outcome says has failed, which the same trial should say again.
fn gist(outcome: &Outcome, problem: &Problem) -> Option<Answer> {
    if let Outcome::Itemised { items, rest, .. } = outcome {
        let fails = |end: &&End| {
            items
                .get(&problem.readings()[end.reading])
                .is_some_and(|&it| end.status(it) == Status::Failed)
        };
        let ends = problem.ends().iter().filter(fails).map(|end| &end.check);
        let marks = items.iter().filter(|(_, it)| **it == Evidence::Failed).map(|(name, _)| name);
        return Some(Answer::from_failed(
            ends.chain(marks).chain(rest.iter().flat_map(Answer::failed)),
        ));
    }
    outcome.answer().cloned()
}
