//! One job: it puts a trial to its process, reads the reply, and retries.

use std::collections::VecDeque;
use std::ffi::OsString;
use std::sync::atomic::Ordering;
use std::time::{Duration, Instant};

use unknown_lp::formats::{Reply, number_text, trial_line};
use unknown_lp::{Answer, Entry};

use super::Setup;
use super::process::{Output, Process};
use crate::console;
use crate::failure::Failure;

/// The first try, and two more.
const TRIES: usize = 3;
/// A first reply that takes longer than this may be stuck in the checker's buffer.
const SLOW: Duration = Duration::from_secs(3);
const FLUSH_HINT: &str = "the command may need to flush its output after each reply (in Python, print(..., flush=True)), or to be run with --each";
/// The last lines of output that a failure shows, and the characters of each.
const SHOWN: [usize; 2] = [5, 200];

pub(super) struct Job<'a> {
    setup: &'a Setup,
    process: Option<Process<'a>>,
    /// The trials that the running process has answered, and its last answer.
    answered: Vec<usize>,
    last: Option<Answer>,
    has_replied: bool,
    is_out_of_step: bool,
    printed: VecDeque<String>,
}

impl<'a> Job<'a> {
    pub(super) fn new(setup: &'a Setup) -> Self {
        let (process, answered, last, printed) = Default::default();
        Self { setup, process, answered, last, has_replied: false, is_out_of_step: false, printed }
    }

    pub(super) fn run(&mut self, trial: &Entry) -> Result<Answer, Failure> {
        let command = self.command(trial.point());
        let mut tries = 0;
        loop {
            let running = self
                .process
                .take()
                .map_or_else(|| Process::start(&command, &self.setup.reaper), Ok);
            let mut process = running.map_err(|error| {
                Failure::CannotRun(format!("cannot start `{}`: {error}", shown(&command)))
            })?;
            self.printed.clear();
            let cause = match self.try_once(&mut process, trial.point()) {
                Ok(answer) => {
                    self.has_replied = true;
                    if !self.setup.each {
                        (self.process, self.last) = (Some(process), Some(answer.clone()));
                        self.answered.push(trial.number());
                    }
                    return Ok(answer);
                }
                Err(cause) => cause,
            };
            let ending = process.stop();
            tries += 1;
            if tries == TRIES
                || self.is_out_of_step
                || self.setup.is_stopping.load(Ordering::Relaxed)
            {
                return Err(self.failure(trial, &command, &cause, &ending));
            }
            self.answered.clear();
            console::note(format_args!(
                "trial {}: {cause}; starting the command again",
                trial.number()
            ));
        }
    }

    /// Ends the process. Gives the trials whose answers are in doubt, because it replied more often
    /// than it was asked, so that a reply may have been taken for the next trial's.
    pub(super) fn finish(mut self) -> Vec<usize> {
        let lines = self.process.take().map(Process::last_lines).unwrap_or_default();
        let is_answer = |line: &String| match Reply::read(line) {
            Reply::Answer(answer) => Some(answer),
            _ => None,
        };
        let unasked: Vec<Answer> = lines.iter().filter_map(is_answer).collect();
        // A loop that sees the end of its input late repeats its last reply, which is harmless.
        let is_in_step =
            !self.is_out_of_step && (unasked.is_empty() || unasked == self.last.as_slice());
        if is_in_step { Vec::new() } else { self.answered }
    }

    fn try_once(&mut self, process: &mut Process, point: &[f64]) -> Result<Answer, String> {
        let mut replies = Vec::new();
        // A reply that came unasked would be taken for the answer to this trial.
        while let Some(Output::Lines(lines)) =
            process.has_been_asked().then(|| process.read(Duration::ZERO))
        {
            self.sort(lines, &mut replies)?;
            if !replies.is_empty() {
                return Err(self.too_many_replies());
            }
        }
        process.ask(trial_line(point), self.setup.each);
        let start = Instant::now();
        while self.setup.each || replies.is_empty() {
            self.check_patience(start.elapsed())?;
            match process.read(Duration::from_millis(20)) {
                Output::Lines(lines) => self.sort(lines, &mut replies)?,
                Output::Silence => {}
                Output::EndlessLine => return Err("it wrote a line of more than 4 MB".into()),
                Output::Exited(status, last) => {
                    // Without --each, a last line with no end may have been cut short by a crash.
                    let is_whole = status.code().is_some_and(|code| code == 0 || self.setup.each);
                    self.sort(vec![last], &mut replies)
                        .ok()
                        .filter(|()| is_whole)
                        .ok_or("it died before it had replied")?;
                    break;
                }
            }
        }
        match <[Reply; 1]>::try_from(replies) {
            Ok([Reply::Answer(answer)]) => Ok(answer),
            Ok([Reply::Error(text)]) => Err(format!("it replied `error {}`", clipped(&text))),
            Err(replies) if replies.len() > 1 => Err(self.too_many_replies()),
            _ if self.has_replied && !self.setup.each => {
                Err("it exited without a reply; if it answers one trial and exits, add --each"
                    .into())
            }
            _ => {
                Err("it exited without a reply; it must write `pass`, `fail NAME` or `error`"
                    .into())
            }
        }
    }

    fn too_many_replies(&mut self) -> String {
        self.is_out_of_step = !self.setup.each;
        "it wrote several replies to one trial; join the names on one line, as in `fail a b`, and start other lines with #".into()
    }

    /// Keeps the lines that are replies. Other output is allowed only with --each.
    fn sort(&mut self, lines: Vec<String>, replies: &mut Vec<Reply>) -> Result<(), String> {
        for line in lines.into_iter().filter(|line| !line.trim().is_empty()) {
            self.printed.drain(..(self.printed.len() + 1).saturating_sub(SHOWN[0]));
            self.printed.push_back(clipped(&line));
            match Reply::read(&line) {
                Reply::Unreadable if !self.setup.each => {
                    return Err(format!(
                        "`{}` is not a reply; write `pass`, `fail NAME` or `error`, and start other lines with #",
                        clipped(&line)
                    ));
                }
                reply @ (Reply::Answer(_) | Reply::Error(_)) if replies.len() < 2 => {
                    replies.push(reply)
                }
                _ => {}
            }
        }
        Ok(())
    }

    fn check_patience(&self, waited: Duration) -> Result<(), String> {
        let may_be_buffered = !self.has_replied && !self.setup.each;
        if may_be_buffered && waited > SLOW && !self.setup.has_hinted.swap(true, Ordering::Relaxed)
        {
            console::note(format_args!("no reply yet; {FLUSH_HINT}"));
        }
        match self.setup.timeout.filter(|&timeout| waited > timeout) {
            _ if self.setup.is_stopping.load(Ordering::Relaxed) => Err("the run ended".into()),
            Some(timeout) if may_be_buffered => {
                Err(format!("it timed out after {timeout:?}; {FLUSH_HINT}"))
            }
            Some(timeout) => Err(format!("it timed out after {timeout:?}")),
            None => Ok(()),
        }
    }

    fn command(&self, point: &[f64]) -> Vec<OsString> {
        let filled = |word: &OsString| match word.to_str().filter(|_| self.setup.each) {
            Some(text) => fill(text, &self.setup.variables, point).into(),
            None => word.clone(),
        };
        self.setup.command.iter().map(filled).collect()
    }

    fn failure(&self, trial: &Entry, command: &[OsString], cause: &str, ending: &str) -> Failure {
        let printed = if self.printed.is_empty() {
            "nothing".into()
        } else {
            Vec::from(self.printed.clone()).join("\n           ")
        };
        Failure::CannotRun(format!("the checker failed on trial {}: {cause}", trial.number()))
            .and(format_args!(
                "  command: {}\n    input: {}",
                shown(command),
                trial_line(trial.point())
            ))
            .and(format_args!("  printed: {printed}\n    ended: {ending}"))
    }
}

/// Replaces each `{name}` by its value, in one pass, and leaves other braces alone.
fn fill(mut text: &str, names: &[String], point: &[f64]) -> String {
    let mut filled = String::new();
    while let Some((before, after)) = text.split_once('{') {
        let named = names.iter().zip(point).find_map(|(name, value)| {
            Some((after.strip_prefix(name)?.strip_prefix('}')?, number_text(*value)))
        });
        let (rest, replacement) = named.unwrap_or((after, "{".into()));
        filled += &(before.to_owned() + &replacement);
        text = rest;
    }
    filled + text
}

/// A command as it could be typed into a shell.
fn shown(command: &[OsString]) -> String {
    let word = |word: &OsString| {
        let word = word.to_string_lossy();
        let is_plain = !word.is_empty()
            && word.chars().all(|c| c.is_alphanumeric() || "-_./=:,+@".contains(c));
        if is_plain { word.into_owned() } else { format!("'{}'", word.replace('\'', r"'\''")) }
    };
    command.iter().map(word).collect::<Vec<_>>().join(" ")
}

fn clipped(line: &str) -> String {
    line.trim().chars().take(SHOWN[1]).collect()
}
