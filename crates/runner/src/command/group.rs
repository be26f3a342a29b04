//! What the system can do to a checker and all that it started, and can tell us about them.
//!
//! Where there are no process groups or no `/proc`, these do nothing and see nothing.

use std::fs;
use std::time::Duration;

pub(super) use self::system::{
    has_unread_input, is_stopped_by_terminal, kill, lead_own, reap, terminate,
};

/// The time from SIGTERM to SIGKILL. A launcher needs it to cancel its job, and a user waits for it.
pub(super) const NOTICE: Duration = Duration::from_secs(2);

/// Whether the process or a descendant is computing or reading a disk, and so not waiting for us.
pub(super) fn is_busy(leader: u32) -> bool {
    family_states(leader).iter().any(|state| matches!(state, 'R' | 'D'))
}

/// Whether the process or a descendant is stopped, for any reason.
pub(super) fn has_stopped_member(leader: u32) -> bool {
    family_states(leader).contains(&'T')
}

/// Whether any process of the group has yet to exit.
pub(super) fn is_alive(group: u32) -> bool {
    if !system::exists(group) {
        return false;
    }
    // One that has exited stays in its group until it is waited for, which in a container may be never.
    let Ok(entries) = fs::read_dir("/proc") else { return true };
    let processes = entries.flatten().filter_map(|entry| entry.file_name().to_str()?.parse().ok());
    processes.filter_map(state_and_group).any(|(state, own)| own == group && state != 'Z')
}

/// The most memory that the process or any living descendant has held.
pub(super) fn peak_bytes(leader: u32) -> Option<u64> {
    family(leader).into_iter().filter_map(own_peak_bytes).max()
}

fn own_peak_bytes(process: u32) -> Option<u64> {
    let status = fs::read(format!("/proc/{process}/status")).ok()?;
    let status = String::from_utf8_lossy(&status);
    Some(1024 * status.split_once("\nVmHWM:")?.1.split_whitespace().next()?.parse::<u64>().ok()?)
}

fn family_states(leader: u32) -> Vec<char> {
    family(leader).into_iter().filter_map(state_and_group).map(|(state, _)| state).collect()
}

fn family(leader: u32) -> Vec<u32> {
    let (mut family, mut unseen) = (Vec::new(), vec![leader]);
    while let Some(process) = unseen.pop() {
        family.push(process);
        let children = fs::read_to_string(format!("/proc/{process}/task/{process}/children"));
        unseen.extend(children.unwrap_or_default().split_whitespace().flat_map(str::parse::<u32>));
    }
    family
}

fn state_and_group(process: u32) -> Option<(char, u32)> {
    let stat = fs::read(format!("/proc/{process}/stat")).ok()?;
    let stat = String::from_utf8_lossy(&stat);
    // The name in brackets may hold anything. After it come the state, the parent and the group.
    let mut fields = stat.rsplit_once(')')?.1.split_whitespace();
    Some((fields.next()?.chars().next()?, fields.nth(1)?.parse().ok()?))
}

#[cfg(unix)]
mod system {
    use std::os::unix::process::CommandExt;
    use std::process::{Child, ChildStdin, Command, ExitStatus};

    use rustix::process::{self, Pid, Signal, WaitId, WaitIdOptions};
    use wait4::Wait4;

    pub(crate) fn lead_own(command: &mut Command) -> &mut Command {
        command.process_group(0)
    }

    /// How the child has exited, if it has, and the peak memory of the largest process that it waited for.
    pub(crate) fn reap(child: &mut Child) -> Option<(ExitStatus, Option<u64>)> {
        let options = WaitIdOptions::EXITED | WaitIdOptions::NOHANG | WaitIdOptions::NOWAIT;
        process::waitid(WaitId::Pid(pid(child.id())?), options).ok()??;
        let used = child.wait4().ok()?;
        // On Linux a child starts with our own peak, so only a higher one is its own.
        let ours = super::own_peak_bytes(std::process::id()).unwrap_or(0);
        Some((used.status, Some(used.rusage.maxrss).filter(|peak| *peak > ours)))
    }

    pub(crate) fn terminate(group: u32) {
        send(group, Signal::TERM);
        // A stopped process sees no SIGTERM until it goes on.
        send(group, Signal::CONT);
    }

    pub(crate) fn kill(group: u32) {
        send(group, Signal::KILL);
    }

    pub(super) fn exists(group: u32) -> bool {
        pid(group).is_some_and(|group| process::test_kill_process_group(group).is_ok())
    }

    /// A terminal stops a whole group if a member uses it from the background.
    pub(crate) fn is_stopped_by_terminal(leader: u32) -> bool {
        let Some(leader) = pid(leader) else { return false };
        let options = WaitIdOptions::STOPPED | WaitIdOptions::NOHANG | WaitIdOptions::NOWAIT;
        let Ok(Some(status)) = process::waitid(WaitId::Pid(leader), options) else { return false };
        [Signal::TTIN, Signal::TTOU].iter().any(|by| status.stopping_signal() == Some(by.as_raw()))
    }

    pub(crate) fn has_unread_input(pipe: &ChildStdin) -> bool {
        rustix::io::ioctl_fionread(pipe).is_ok_and(|bytes| bytes > 0)
    }

    fn send(group: u32, signal: Signal) {
        // A group that is already gone is what was wanted.
        let _ = pid(group).map(|group| process::kill_process_group(group, signal));
    }

    /// Group 1 would mean every process.
    fn pid(id: u32) -> Option<Pid> {
        Pid::from_raw(id.try_into().ok()?).filter(|_| id > 1)
    }
}

#[cfg(not(unix))]
mod system {
    use std::process::{Child, ChildStdin, Command, ExitStatus};

    pub(crate) fn lead_own(command: &mut Command) -> &mut Command {
        command
    }

    pub(crate) fn reap(child: &mut Child) -> Option<(ExitStatus, Option<u64>)> {
        Some((child.try_wait().ok()??, None))
    }

    pub(crate) fn terminate(_: u32) {}

    pub(crate) fn kill(_: u32) {}

    pub(super) fn exists(_: u32) -> bool {
        false
    }

    pub(crate) fn is_stopped_by_terminal(_: u32) -> bool {
        false
    }

    pub(crate) fn has_unread_input(_: &ChildStdin) -> bool {
        false
    }
}
