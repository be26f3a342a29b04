//! One child process, which can neither block us nor outlive us.

use std::ffi::OsString;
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

/// The longest line of output. It holds the names of the most checks.
const MAX_LINE: usize = 4 << 20;
/// How long output is still awaited after an exit, if something else holds the pipe open.
const LINGER: Duration = Duration::from_millis(500);
/// How often to look for an exit, and for the end of a whole group, which costs more.
const POLL: Duration = Duration::from_micros(500);
const GROUP_POLL: Duration = Duration::from_millis(10);
/// These threads only move bytes, and small stacks let there be many jobs.
const STACK: usize = 256 * 1024;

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
}

/// A pipe, and the thread that writes lines to it. Dropping it closes the pipe once they are written.
struct Input {
    pipe: Arc<ChildStdin>,
    lines: Sender<String>,
    writer: JoinHandle<io::Result<()>>,
}

impl<'a> Process<'a> {
    pub(super) fn start(command: &[OsString], reaper: &'a Reaper) -> io::Result<Self> {
        let mut child = group::lead_own(Command::new(&command[0]).args(&command[1..]))
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .spawn()?;
        reaper.watch(child.id());
        let pipes = child.stdin.take().zip(child.stdout.take());
        let ((chunks, output), splitter) = (sync_channel(4), LineSplitter::default());
        let mut process = Self { child, reaper, input: None, output, splitter, since_exit: None };
        let (stdin, stdout) = pipes.ok_or_else(|| io::Error::other("it has no pipes"))?;
        process.input = Some(Input::new(stdin)?);
        thread(move || forward(stdout, &chunks))?;
        Ok(process)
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
        loop {
            match self.child.try_wait() {
                Ok(None) if start.elapsed() < patience => thread::sleep(POLL),
                status => return status.ok().flatten(),
            }
        }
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
        // This is all that can be done where there are no groups.
        let _ = self.child.kill();
        let _ = self.child.wait();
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

fn forward(mut stdout: ChildStdout, chunks: &SyncSender<Vec<u8>>) {
    let mut buffer = vec![0; 1 << 16];
    loop {
        match stdout.read(&mut buffer) {
            Ok(count @ 1..) if chunks.send(buffer[..count].to_vec()).is_ok() => {}
            Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
            _ => return,
        }
    }
}
