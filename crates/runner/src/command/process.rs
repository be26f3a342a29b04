//! One child process, which can neither block us nor outlive us.

use std::ffi::OsString;
use std::fmt;
use std::fs::File;
use std::io::{self, Read, Write};
use std::process::{Child, ChildStdin, ChildStdout, Command, ExitStatus, Stdio};
use std::sync::Arc;
use std::sync::mpsc::{Receiver, RecvTimeoutError, Sender, SyncSender, channel, sync_channel};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use unknown_lp_text::LineSplitter;

use super::group::{self, NOTICE};
use super::reaper::Reaper;
use super::stopwatch::Stopwatch;
use crate::words::shell_word;

/// The longest line of output. It holds the names of the most checks.
const MAX_LINE: usize = 4 << 20;
/// How long output is still awaited after an exit, if something else holds the pipe open.
const LINGER: Duration = Duration::from_millis(500);
/// How often to look for an exit, and for the end of a whole group, which costs more.
const POLL: Duration = Duration::from_micros(500);
const GROUP_POLL: Duration = Duration::from_millis(10);
/// An older process is looked at less often, but so that its time is known to one part in this many.
const TIMING: u32 = 500;
/// These threads only move bytes, and small stacks let there be many jobs.
const STACK: usize = 256 * 1024;

/// How to start a process.
pub(super) struct Launch {
    words: Vec<OsString>,
    pub(super) environment: Vec<(String, String)>,
    /// Files for its standard output and standard error. Without them, the latter passes through.
    pub(super) logs: Option<[File; 2]>,
    /// Whether we read its standard output as it comes.
    pub(super) is_heard: bool,
    pub(super) watches_memory: bool,
}

/// What a process has used.
#[derive(Clone, Copy)]
pub(super) struct Usage {
    pub(super) seconds: f64,
    /// The peak of the largest among it and its descendants, in millions of bytes.
    pub(super) megabytes: Option<f64>,
}

pub(super) enum Output {
    /// Whole lines that arrived together.
    Lines(Vec<String>),
    Silence,
    EndlessLine,
    /// How it exited, and any last line that had no end.
    Exited(ExitStatus, String),
}

pub(super) struct Process<'a> {
    child: Child,
    reaper: &'a Reaper,
    input: Option<Input>,
    output: Receiver<Vec<u8>>,
    splitter: LineSplitter,
    since_exit: Option<Stopwatch>,
    /// Once this is known the process is gone, and its number may be another's.
    status: Option<ExitStatus>,
    age: Stopwatch,
    lifetime: Duration,
    peak_bytes: Option<u64>,
    watches_memory: bool,
}

/// A pipe, and the thread that writes lines to it. Dropping it closes the pipe once they are written.
struct Input {
    pipe: Arc<ChildStdin>,
    lines: Sender<String>,
    writer: JoinHandle<io::Result<()>>,
}

impl Launch {
    pub(super) fn of(words: Vec<OsString>) -> Self {
        Self { words, environment: Vec::new(), logs: None, is_heard: true, watches_memory: false }
    }
}

/// As it could be typed into a shell.
impl fmt::Display for Launch {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let settings = self
            .environment
            .iter()
            .map(|(name, value)| format!("{name}={}", shell_word(value.as_ref())));
        f.write_str(
            &settings
                .chain(self.words.iter().map(|word| shell_word(word)))
                .collect::<Vec<_>>()
                .join(" "),
        )
    }
}

impl<'a> Process<'a> {
    pub(super) fn start(launch: Launch, reaper: &'a Reaper) -> io::Result<Self> {
        let Launch { words, environment, logs, is_heard, watches_memory } = launch;
        let (mut log, errors) = logs.map(|[log, errors]| (log, errors)).unzip();
        let age = Stopwatch::start();
        let mut child = group::lead_own(Command::new(&words[0]).args(&words[1..]))
            .envs(environment)
            .stdin(Stdio::piped())
            .stdout(log.take_if(|_| !is_heard).map_or_else(Stdio::piped, Stdio::from))
            .stderr(errors.map_or_else(Stdio::inherit, Stdio::from))
            .spawn()?;
        reaper.watch(child.id());
        let (stdin, stdout, (chunks, output)) =
            (child.stdin.take(), child.stdout.take(), sync_channel(4));
        let (input, splitter, since_exit, status, lifetime, peak_bytes) = Default::default();
        let mut process = Self {
            child,
            reaper,
            input,
            output,
            splitter,
            since_exit,
            status,
            age,
            lifetime,
            peak_bytes,
            watches_memory,
        };
        process.input = stdin.map(Input::new).transpose()?;
        stdout.map(|stdout| thread(move || forward(stdout, log, &chunks))).transpose()?;
        Ok(process)
    }

    pub(super) fn usage(&self) -> Usage {
        let seconds = self.lifetime.as_micros() as f64 / 1e6;
        Usage { seconds, megabytes: self.peak_bytes.map(|bytes| bytes as f64 / 1e6) }
    }

    pub(super) fn id(&self) -> u32 {
        self.child.id()
    }

    /// A process that has closed its input shows that by its output, so a failure needs no report.
    pub(super) fn send(&self, line: String) {
        let _ = self.input.as_ref().map(|input| input.lines.send(line + "\n"));
    }

    pub(super) fn close_input(&mut self) {
        self.input = None;
    }

    /// Whether it has left some of its input unread, or had closed it before that was written.
    pub(super) fn has_unread_input(&self) -> bool {
        let Some(input) = &self.input else { return false };
        input.writer.is_finished() || group::has_unread_input(&input.pipe)
    }

    pub(super) fn read(&mut self, patience: Duration) -> Output {
        // Endless output must not keep it from being timed.
        self.has_exited();
        let has_ended = match self.output.recv_timeout(patience) {
            Ok(chunk) if self.splitter.waiting() + chunk.len() > MAX_LINE => {
                return Output::EndlessLine;
            }
            Ok(chunk) => return Output::Lines(self.splitter.push(&chunk)),
            Err(cause) => cause == RecvTimeoutError::Disconnected,
        };
        let Some(status) = self.exit_within(if has_ended { patience } else { Duration::ZERO })
        else {
            return Output::Silence;
        };
        if has_ended || self.since_exit.as_mut().is_some_and(|since| since.read() > LINGER) {
            return Output::Exited(status, self.splitter.take_rest());
        }
        if self.since_exit.is_none() {
            // Something that it started may hold its output open.
            group::terminate(self.id());
            self.since_exit = Some(Stopwatch::start());
        }
        Output::Silence
    }

    pub(super) fn exit_within(&mut self, patience: Duration) -> Option<ExitStatus> {
        let start = Instant::now();
        while !self.has_exited() && start.elapsed() < patience {
            thread::sleep((self.lifetime / TIMING).clamp(POLL, GROUP_POLL));
        }
        self.status
    }

    fn has_exited(&mut self) -> bool {
        if self.status.is_none() {
            let (status, peak_bytes) = group::reap(&mut self.child).unzip();
            (self.status, self.lifetime) = (status, self.age.read());
            if self.watches_memory {
                self.peak_bytes =
                    self.peak_bytes.max(peak_bytes.unwrap_or_else(|| group::peak_bytes(self.id())));
            }
        }
        self.status.is_some()
    }

    fn is_group_alive(&mut self) -> bool {
        self.exit_within(Duration::ZERO).is_none() || group::is_alive(self.id())
    }
}

/// Asks it and whatever it started to end, and then kills them. A launcher behind a shell needs
/// the whole notice, though the shell exits at once.
impl Drop for Process<'_> {
    fn drop(&mut self) {
        self.close_input();
        if self.since_exit.is_none() {
            group::terminate(self.id());
        }
        let mut stopwatch = Stopwatch::start();
        while self.is_group_alive() && stopwatch.read() < NOTICE {
            thread::sleep(GROUP_POLL);
        }
        group::kill(self.id());
        if self.status.is_none() {
            // This is all that can be done where there are no groups.
            let _ = self.child.kill();
            let _ = self.child.wait();
        }
        self.reaper.forget(self.id());
    }
}

impl Input {
    fn new(pipe: ChildStdin) -> io::Result<Self> {
        let (pipe, (lines, queue)) = (Arc::new(pipe), channel());
        let shared = Arc::clone(&pipe);
        Ok(Self { pipe, lines, writer: thread(move || write_each(&shared, &queue))? })
    }
}

pub(super) fn thread<T: Send + 'static>(
    work: impl FnOnce() -> T + Send + 'static,
) -> io::Result<JoinHandle<T>> {
    thread::Builder::new().stack_size(STACK).spawn(work)
}

fn write_each(mut pipe: &ChildStdin, lines: &Receiver<String>) -> io::Result<()> {
    lines.iter().try_for_each(|line| pipe.write_all(line.as_bytes()))
}

fn forward(mut stdout: ChildStdout, mut log: Option<File>, chunks: &SyncSender<Vec<u8>>) {
    let mut buffer = vec![0; 1 << 16];
    loop {
        let chunk = match stdout.read(&mut buffer) {
            Ok(count @ 1..) => &buffer[..count],
            Err(error) if error.kind() == io::ErrorKind::Interrupted => continue,
            _ => return,
        };
        // The reply matters more than its copy.
        let _ = log.as_mut().map(|log| log.write_all(chunk));
        if chunks.send(chunk.to_vec()).is_err() {
            return;
        }
    }
}
