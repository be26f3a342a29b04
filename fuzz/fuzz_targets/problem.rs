//! A problem that is read must survive the journal's header, and start a run or be refused.

#![no_main]

use unknown_lp::formats::{Journal, decode, read_problem};
use unknown_lp::{Options, Session};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Ok(problem) = read_problem(&decode(bytes)) else { return };
    let journal = Journal::read(Journal::header(&problem).as_bytes()).unwrap();
    assert_eq!(journal.problem(), Some(&problem));
    if let Ok(mut session) = Session::new(problem.clone(), Options::default()) {
        assert!(session.ask().is_none_or(|trial| problem.permits(trial.point())));
    }
});
