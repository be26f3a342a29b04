//! No checker is left behind, even when we are killed outright.
//!
//! Each checker leads a process group. A helper process is told of every group, and ends those
//! that are left when its input closes, which happens however we end. The helper is a shell
//! script, since the program that we run in need not be our own.

use std::io::Write;
use std::process::{Child, Command, Stdio};

use super::group::{self, NOTICE};

/// Reads `+ GROUP` and `- GROUP`. Its argument is the tenths of a second from SIGTERM to SIGKILL.
const SCRIPT: &str = r#"
trap '' HUP INT TERM
groups=' '
while read -r change group; do
    case $change in
        +) groups="$groups$group " ;;
        -) groups="${groups%% $group *} ${groups#* $group }" ;;
    esac
done
send() {
    left=
    for group in $groups; do kill "-$1" "-$group" && left="$left $group"; done
    groups=$left
}
send TERM
send CONT
tenths=$1
while [ -n "$groups" ] && [ "$tenths" -gt 0 ]; do
    sleep 0.1
    tenths=$((tenths - 1))
    send 0
done
send KILL
"#;

pub(super) struct Reaper(Option<Child>);

impl Reaper {
    /// A run can do without the helper, so failing to start it is no error.
    pub(super) fn start() -> Self {
        let tenths = (NOTICE.as_millis() / 100).to_string();
        let mut shell = Command::new("/bin/sh");
        shell.args(["-c", SCRIPT, "unknown-lp-reaper", &tenths]);
        shell.stdin(Stdio::piped()).stdout(Stdio::null()).stderr(Stdio::null());
        Self(group::lead_own(&mut shell).spawn().ok())
    }

    pub(super) fn watch(&self, group: u32) {
        self.send(&format!("+ {group}\n"));
    }

    /// Call it just once for each group that is watched.
    pub(super) fn forget(&self, group: u32) {
        self.send(&format!("- {group}\n"));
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
