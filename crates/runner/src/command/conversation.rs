//! Putting trials to one process, and telling its replies from whatever else it does.

use std::collections::VecDeque;

use std::process::ExitStatus;
use std::sync::atomic::Ordering;
use std::time::Duration;

use unknown_lp_formats::{Response, setting_line};
use unknown_lp_model::{Answer, Outcome, Problem};

use super::group;
use super::process::{Launch, Output, Process, Usage};
use super::setup::Setup;
use super::stopwatch::Stopwatch;
use super::trouble::{Account, SHOWN_LINES, Trouble, clipped};
use crate::Fault;
use crate::words::measuring_hint;

/// How often a wait for a reply looks up, to see to time-outs and the end of the run.
const TICK: Duration = Duration::from_millis(20);
/// The time to exit for a process that has failed.
pub(super) const HURRIED: Duration = Duration::from_millis(100);
/// The longest wait for a process to finish starting. A stray reply after that is caught later.
const START_UP: Duration = Duration::from_secs(3);
/// How often to look at a process that starts, and how long its output may then take to reach us.
const START_UP_POLL: Duration = Duration::from_millis(2);
const IN_TRANSIT: Duration = Duration::from_millis(10);
/// The most reads of unasked output before a trial, so that endless chatter cannot hold it up.
const MAX_READS: usize = 16;
/// A reply that takes longer than this may be stuck, which is worth a hint.
const SLOW: Duration = Duration::from_secs(3);
/// From here up, exit codes are those by which launchers such as `timeout` and `ssh` report trouble.
const FIRST_LAUNCHER_CODE: i32 = 124;
const FLUSH_HINT: &str = "the command may need to flush its output after each reply (in Python, print(..., flush=True)), or to be run with --each";
const TERMINAL_HINT: &str = "a checker cannot use the terminal, as for a password; log in beforehand (with ssh-agent, say), or run the trials yourself with `ask` and `tell`";

pub(super) struct Conversation<'a> {
    setup: &'a Setup,
    command: String,
    pub(super) process: Process<'a>,
    has_been_asked: bool,
    /// The replies since the last trial was sent, up to two, and the last lines of any kind.
    replies: Vec<Response>,
    /// With --each, the last line that is a reply only if there is no other, as it may be a log's.
    doubtful: Option<Response>,
    printed: VecDeque<String>,
}

impl<'a> Conversation<'a> {
    pub(super) fn start(launch: Launch, setup: &'a Setup) -> Result<Self, Fault> {
        let command = launch.to_string();
        let process = Process::start(launch, &setup.reaper)
            .map_err(|error| Fault::fatal(format!("cannot start `{command}`: {error}")))?;
        let (replies, printed) = (Vec::new(), VecDeque::new());
        Ok(Self {
            setup,
            command,
            process,
            has_been_asked: false,
            doubtful: None,
            replies,
            printed,
        })
    }

    pub(super) fn ask(&mut self, point: &[f64]) -> Result<Outcome, Trouble> {
        self.printed.clear();
        if !self.setup.recipe.each {
            self.refuse_unasked_reply()?;
        }
        self.has_been_asked = true;
        self.process.send(setting_line(point, self.setup.problem()));
        if self.setup.recipe.each {
            self.process.close_input();
        }
        self.listen()?;
        self.take_reply()
    }

    /// Sends a trial to a process that leaves its answer elsewhere, and waits for it to exit by itself.
    pub(super) fn await_exit(&mut self, point: &[f64]) -> Result<(), Trouble> {
        self.process.send(setting_line(point, self.setup.problem()));
        self.process.close_input();
        let mut stopwatch = Stopwatch::start();
        loop {
            match self.process.exit_within(TICK) {
                Some(status) if was_killed(status) => {
                    return Err(no_reply("it was killed, so its reports may be cut short"));
                }
                Some(_) => return Ok(()),
                None => self.look_for_terminal(stopwatch.read())?,
            }
            self.check_patience(stopwatch.read())?;
        }
    }

    /// Ends the process and whatever it has started.
    pub(super) fn end(mut self) -> (Account, Usage) {
        self.process.close_input();
        let status = self.process.exit_within(HURRIED);
        (
            Account {
                command: self.command,
                printed: self.printed.into(),
                errors: Vec::new(),
                status,
            },
            self.process.usage(),
        )
    }

    /// A reply that came unasked would be taken for the answer to the next trial.
    fn refuse_unasked_reply(&mut self) -> Result<(), Trouble> {
        let mut patience = Duration::ZERO;
        if !self.has_been_asked {
            self.let_it_start();
            // One that has replied and exited has no later reply to be confused with.
            if self.process.exit_within(Duration::ZERO).is_some() {
                return Ok(());
            }
            patience = IN_TRANSIT;
        }
        for _ in 0..MAX_READS {
            let Output::Lines(lines) = self.process.read(patience) else { break };
            self.sort(lines)?;
        }
        match self.replies.first() {
            None => Ok(()),
            Some(Response::Error(text)) if !self.has_been_asked => Err(declined(text)),
            Some(_) if !self.has_been_asked => Err(Trouble::OutOfStep(
                "it replied before it was given a trial; start any other lines with #".into(),
            )),
            Some(_) => Err(self.too_many_replies()),
        }
    }

    /// Holds the first trial back, so that what the process prints as it starts is seen to be no reply.
    fn let_it_start(&self) {
        let limit = self.setup.timeout.map_or(START_UP, |timeout| timeout.min(START_UP));
        let mut stopwatch = Stopwatch::start();
        while group::is_busy(self.process.id()) && stopwatch.read() < limit && !self.is_stopping() {
            std::thread::sleep(START_UP_POLL);
        }
    }

    /// Reads up to the reply or, with --each, up to the exit.
    fn listen(&mut self) -> Result<(), Trouble> {
        let mut stopwatch = Stopwatch::start();
        loop {
            match self.process.read(TICK) {
                Output::Lines(lines) => self.sort(lines)?,
                Output::Silence => self.look_for_terminal(stopwatch.read())?,
                Output::EndlessLine => return Err(no_reply("it wrote a line of more than 4 MB")),
                Output::Exited(status, rest) => return self.hear_out(status, rest),
            }
            if !self.setup.recipe.each && !self.replies.is_empty() {
                return Ok(());
            }
            self.check_patience(stopwatch.read())?;
        }
    }

    /// Takes in the last line, which has no end, unless the process may have been cut short.
    fn hear_out(&mut self, status: ExitStatus, rest: String) -> Result<(), Trouble> {
        let is_whole = match Response::read(&rest, self.setup.problem()) {
            _ if status.success() => true,
            _ if was_killed(status) || !self.setup.recipe.each => false,
            // `pass` may be the start of `passing stage 1`, and `pass yield=3` of `pass yield=30`.
            Response::Outcome(outcome)
                if outcome.answer().is_none_or(|answer| *answer == Answer::Pass) =>
            {
                false
            }
            Response::Outcome(_) => status.code().is_some_and(|code| code < FIRST_LAUNCHER_CODE),
            _ => true,
        };
        let sorted = self.sort(vec![rest]);
        if is_whole {
            sorted
        } else {
            Err(no_reply("it died, so any reply may have been cut short"))
        }
    }

    fn take_reply(&mut self) -> Result<Outcome, Trouble> {
        let has_replied = self.setup.has_replied.load(Ordering::Relaxed);
        match self.replies.pop().or(self.doubtful.take()) {
            Some(_) if !self.replies.is_empty() => Err(self.too_many_replies()),
            Some(Response::Outcome(outcome)) => {
                self.setup.has_replied.store(true, Ordering::Relaxed);
                Ok(outcome)
            }
            Some(Response::Error(text)) => Err(declined(&text)),
            Some(Response::BadValue(cause)) => Err(Trouble::Declined(cause)),
            _ if has_replied && !self.setup.recipe.each => Err(no_reply(
                "it exited without a reply; if it answers one trial and exits, add --each",
            )),
            _ => Err(no_reply(format!(
                "it exited without a reply; it must write `pass`, `fail NAME` or `error`{}",
                measuring_hint(self.last_pass(), self.setup.problem())
            ))),
        }
    }

    /// The last line of output that starts like a pass, or nothing.
    fn last_pass(&self) -> &str {
        let line = self.printed.iter().rfind(|line| line.to_lowercase().starts_with("pass"));
        line.map_or("", String::as_str)
    }

    fn too_many_replies(&self) -> Trouble {
        let cause = "it wrote several replies to one trial; join the names on one line, as in `fail a b`, and start other lines with #";
        if self.setup.recipe.each { no_reply(cause) } else { Trouble::OutOfStep(cause.into()) }
    }

    /// Keeps the lines that are replies. Other output is allowed only with --each.
    fn sort(&mut self, lines: Vec<String>) -> Result<(), Trouble> {
        for line in lines.into_iter().filter(|line| !line.trim().is_empty()) {
            if self.printed.len() == SHOWN_LINES {
                self.printed.pop_front();
            }
            self.printed.push_back(clipped(&line));
            match Response::read(&line, self.setup.problem()) {
                Response::Unreadable if !self.setup.recipe.each => {
                    return Err(no_reply(format!(
                        "`{}` is not a reply; write `pass`, `fail NAME` or `error`, and start other lines with #{}",
                        clipped(&line),
                        measuring_hint(&line, self.setup.problem())
                    )));
                }
                Response::Unreadable | Response::Nothing => {}
                reply if self.setup.recipe.each && !self.is_surely_a_reply(&line) => {
                    self.doubtful = Some(reply)
                }
                reply if self.replies.len() < 2 => self.replies.push(reply),
                _ => {}
            }
        }
        Ok(())
    }

    pub(super) fn problem(&self) -> &Problem {
        self.setup.problem()
    }

    fn is_surely_a_reply(&self, line: &str) -> bool {
        let mut words = line.split(|c: char| c.is_whitespace() || "{}\",=".contains(c));
        let problem = self.setup.problem();
        Response::has_keyword(line)
            || (problem.takes_readings() && words.any(|word| problem.reading(word).is_some()))
    }

    fn look_for_terminal(&self, waited: Duration) -> Result<(), Trouble> {
        if group::is_stopped_by_terminal(self.process.id()) {
            return Err(Trouble::Fatal(format!("the terminal stopped it; {TERMINAL_HINT}")));
        }
        // Only of our own child can we learn who stopped it.
        // This hint comes before the one on flushing, which would mislead.
        if waited > SLOW / 2 && !self.has_hinted() && group::has_stopped_member(self.process.id()) {
            self.hint(&format!(
                "a process of the checker is stopped, perhaps by the terminal; {TERMINAL_HINT}"
            ));
        }
        Ok(())
    }

    fn check_patience(&self, waited: Duration) -> Result<(), Trouble> {
        let may_be_buffered =
            !self.setup.recipe.each && !self.setup.has_replied.load(Ordering::Relaxed);
        if may_be_buffered && waited > SLOW {
            self.hint(&format!("no reply yet; {FLUSH_HINT}"));
        }
        match self.setup.timeout.filter(|&timeout| waited > timeout) {
            _ if self.is_stopping() => Err(no_reply("the run ended")),
            Some(timeout) if may_be_buffered => {
                Err(no_reply(format!("it timed out after {timeout:?}; {FLUSH_HINT}")))
            }
            Some(timeout) => Err(no_reply(format!("it timed out after {timeout:?}"))),
            None => Ok(()),
        }
    }

    fn hint(&self, hint: &str) {
        if !self.setup.has_hinted.swap(true, Ordering::Relaxed) {
            self.setup.note(hint);
        }
    }

    fn has_hinted(&self) -> bool {
        self.setup.has_hinted.load(Ordering::Relaxed)
    }

    fn is_stopping(&self) -> bool {
        self.setup.is_stopping.load(Ordering::Relaxed)
    }
}

/// Whether a signal ended it, or ended what it launched. Shells and `srun` report that as 128 plus
/// the signal, a Python script that passes it on as 256 minus it, and `srun` a lack of memory as 253.
pub(super) fn was_killed(status: ExitStatus) -> bool {
    status.code().is_none_or(|code| matches!(code, 129..=159 | 241..=253))
}

fn no_reply(cause: impl Into<String>) -> Trouble {
    Trouble::NoReply(cause.into())
}

fn declined(text: &str) -> Trouble {
    Trouble::Declined(format!("it replied `error {}`", clipped(text)))
}
