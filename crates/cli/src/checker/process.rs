//! One child process, which can neither block us nor outlive us.

use std::ffi::OsString;
use std::io::{self, Read, Write};
use std::process::{Child, ChildStdout, Command, ExitStatus, Stdio};
use std::sync::mpsc::{Receiver, RecvTimeoutError, Sender, SyncSender, channel, sync_channel};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use unknown_lp::formats::decode;

use super::reaper::{Reaper, Signal, in_own_group, signal_group};
use crate::files::MEGABYTE;

/// The longest line of output. It holds the names of the most checks.
const MAX_LINE: usize = 4 * MEGABYTE;
/// How long a process has to exit by itself, and then again once it has been asked to.
const GRACE: Duration = Duration::from_millis(500);
/// The most lines that are read from a process that has been told to end.
const MAX_LAST_LINES: usize = 1000;
const POLL: Duration = Duration::from_micros(500);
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
    input: Option<Sender<String>>,
    output: Receiver<Vec<u8>>,
    unfinished: Vec<u8>,
    has_been_asked: bool,
    /// When it was first seen to have exited.
    exited: Option<Instant>,
}

impl<'a> Process<'a> {
    pub(super) fn start(command: &[OsString], reaper: &'a Reaper) -> io::Result<Self> {
        let mut child = in_own_group(Command::new(&command[0]).args(&command[1..]))
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .spawn()?;
        reaper.watch(child.id());
        let ((input, lines), (chunks, output)) = (channel::<String>(), sync_channel(4));
        let pipes = child.stdin.take().zip(child.stdout.take());
        let process = Self {
            child,
            reaper,
            input: Some(input),
            output,
            unfinished: Vec::new(),
            has_been_asked: false,
            exited: None,
        };
        let (mut stdin, stdout) = pipes.ok_or_else(|| io::Error::other("it has no pipes"))?;
        // A process that closes its input shows that by its output, so a failed write needs no report.
        thread(move || drop(lines.iter().try_for_each(|line| stdin.write_all(line.as_bytes()))))?;
        thread(move || forward(stdout, &chunks))?;
        Ok(process)
    }

    pub(super) fn has_been_asked(&self) -> bool {
        self.has_been_asked
    }

    /// Sends a line, and then closes the input if it is the last.
    pub(super) fn ask(&mut self, line: String, is_last: bool) {
        self.has_been_asked = true;
        self.input = self.input.take().filter(|input| input.send(line + "\n").is_ok() && !is_last);
    }

    pub(super) fn read(&mut self, patience: Duration) -> Output {
        let has_ended = match self.output.recv_timeout(patience) {
            Ok(chunk) => return self.take_lines(&chunk),
            Err(RecvTimeoutError::Disconnected) => true,
            Err(RecvTimeoutError::Timeout) => false,
        };
        let Some(status) = self.exit_within(if has_ended { patience } else { Duration::ZERO })
        else {
            return Output::Silence;
        };
        // Something that it started may hold its output open.
        signal_group(&mut self.child, Signal::Kill);
        if has_ended || self.exited.get_or_insert_with(Instant::now).elapsed() > GRACE {
            return Output::Exited(
                status,
                decode(&std::mem::take(&mut self.unfinished)).into_owned(),
            );
        }
        Output::Silence
    }

    /// Closes its input, and gives the first lines that it still writes as it ends.
    pub(super) fn last_lines(mut self) -> Vec<String> {
        let (start, mut last) = (Instant::now(), Vec::new());
        self.input = None;
        while start.elapsed() < GRACE && last.len() < MAX_LAST_LINES {
            match self.read(GRACE / 50) {
                Output::Lines(lines) => last.extend(lines),
                Output::Silence => {}
                Output::EndlessLine | Output::Exited(..) => break,
            }
        }
        // One that only talks for long still gets its time to exit.
        self.exit_within(GRACE.saturating_sub(start.elapsed()));
        last
    }

    /// Ends it, and says how it ended.
    pub(super) fn stop(mut self) -> String {
        self.input = None;
        self.exit_within(GRACE / 5)
            .map_or("it was still running, and was stopped".into(), |status| status.to_string())
    }

    fn take_lines(&mut self, chunk: &[u8]) -> Output {
        let whole = chunk
            .iter()
            .rposition(|&byte| byte == b'\n')
            .map_or(0, |last| self.unfinished.len() + last + 1);
        self.unfinished.extend(chunk);
        if self.unfinished.len() > MAX_LINE {
            return Output::EndlessLine;
        }
        let lines = self.unfinished[..whole]
            .split(|&byte| byte == b'\n')
            .map(|line| decode(line).into_owned())
            .collect();
        self.unfinished.drain(..whole);
        Output::Lines(lines)
    }

    fn exit_within(&mut self, patience: Duration) -> Option<ExitStatus> {
        let start = Instant::now();
        loop {
            match self.child.try_wait() {
                Ok(None) if start.elapsed() < patience => thread::sleep(POLL),
                status => return status.ok().flatten(),
            }
        }
    }
}

/// Closes its input, then asks it to end, then kills it and whatever it started.
impl Drop for Process<'_> {
    fn drop(&mut self) {
        let was_idle = self.input.take().is_some();
        if self.exit_within(if was_idle { GRACE } else { Duration::ZERO }).is_none() {
            signal_group(&mut self.child, Signal::Terminate);
            self.exit_within(GRACE);
        }
        signal_group(&mut self.child, Signal::Kill);
        let _ = self.child.wait();
        self.reaper.forget(self.child.id());
    }
}

pub(super) fn thread<T: Send + 'static>(
    work: impl FnOnce() -> T + Send + 'static,
) -> io::Result<JoinHandle<T>> {
    thread::Builder::new().stack_size(STACK).spawn(work)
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
