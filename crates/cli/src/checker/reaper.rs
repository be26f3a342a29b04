//! No checker is left behind, even when we are killed outright.
//!
//! Each checker leads a process group. A helper process is told of every group, and kills those
//! that are left when its input closes, which happens however we end.

use std::collections::HashSet;
use std::io::{BufRead, Write};
use std::process::{Child, Command, Stdio};

pub(super) struct Reaper(Option<Child>);

#[derive(Clone, Copy)]
pub(super) enum Signal {
    Terminate,
    Kill,
}

impl Reaper {
    /// A run can do without the helper, so failing to start it is no error.
    pub(super) fn start() -> Self {
        let spawn = |program| {
            let mut command = Command::new(program);
            command
                .arg("internal-reaper")
                .stdin(Stdio::piped())
                .stdout(Stdio::null())
                .stderr(Stdio::null());
            in_own_group(&mut command).spawn()
        };
        Self(std::env::current_exe().and_then(spawn).ok())
    }

    pub(super) fn watch(&self, group: u32) {
        self.send(&format!("+{group}\n"));
    }

    pub(super) fn forget(&self, group: u32) {
        self.send(&format!("-{group}\n"));
    }

    fn send(&self, line: &str) {
        if let Some(mut input) = self.0.as_ref().and_then(|helper| helper.stdin.as_ref()) {
            let _ = input.write_all(line.as_bytes());
        }
    }
}

impl Drop for Reaper {
    fn drop(&mut self) {
        // Waiting closes its input first.
        let _ = self.0.as_mut().map(Child::wait);
    }
}

/// The helper's whole life.
pub(crate) fn serve() {
    let mut groups = HashSet::new();
    for change in std::io::stdin()
        .lock()
        .lines()
        .map_while(Result::ok)
        .filter_map(|line| line.parse::<i32>().ok())
    {
        if change > 0 {
            groups.insert(change)
        } else {
            groups.remove(&change.saturating_neg())
        };
    }
    groups.into_iter().for_each(|group| signal(group, Signal::Kill));
}

pub(super) fn signal_group(leader: &mut Child, which: Signal) {
    signal(leader.id() as i32, which);
    if matches!(which, Signal::Kill) {
        // This is all that can be done where there are no groups.
        let _ = leader.kill();
    }
}

#[cfg(unix)]
pub(super) fn in_own_group(command: &mut Command) -> &mut Command {
    std::os::unix::process::CommandExt::process_group(command, 0)
}

#[cfg(unix)]
fn signal(group: i32, which: Signal) {
    use rustix::process::{self, Pid};
    let signal = match which {
        Signal::Terminate => process::Signal::TERM,
        Signal::Kill => process::Signal::KILL,
    };
    // Group 1 would mean every process. A group that is already gone is what was wanted.
    let _ = Pid::from_raw(group)
        .filter(|_| group > 1)
        .map(|group| process::kill_process_group(group, signal));
}

#[cfg(not(unix))]
pub(super) fn in_own_group(command: &mut Command) -> &mut Command {
    command
}

#[cfg(not(unix))]
fn signal(_: i32, _: Signal) {}
