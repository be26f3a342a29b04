//! A table that is imported must come back the same from its export.

#![no_main]

use unknown_lp::formats::{Event, decode, read_table, write_table};
use unknown_lp::{Options, OracleKind, Problem, Session};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let problem = Problem::builder().variable("x", 0.0, 9.0).variable("y", 0.0, 9.0);
    let problem = problem.oracle(OracleKind::All).build().unwrap();
    let mut session = Session::new(problem, Options::default()).unwrap();
    let empty = session.transcript().clone();
    let Ok(trials) = read_table(&decode(bytes), &empty) else { return };
    Event::Import(trials.clone()).apply(&mut session).unwrap();
    assert_eq!(read_table(&write_table(&session), &empty).unwrap(), trials);
});
