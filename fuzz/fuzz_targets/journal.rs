//! Any journal replays or is refused.

#![no_main]

use unknown_lp::formats::Journal;
use unknown_lp::{Options, Session};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Ok(journal) = Journal::read(bytes) else { return };
    assert!(journal.intact_length() <= bytes.len());
    let start = |problem| Session::new(problem, Options::default()).ok();
    if let Some(mut session) = journal.problem().cloned().and_then(start) {
        let _ = journal.replay(&mut session).map(|()| session.verdict());
    }
});
