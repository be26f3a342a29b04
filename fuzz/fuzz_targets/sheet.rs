//! A sheet or workbook is refused, or all that it records fits, and comes back the same from its export.

#![no_main]

use unknown_lp::formats::{Blank, read_problem, read_sheet, write_worksheet};
use unknown_lp::{Options, Session};

const PROBLEM: &str = "oracle = 'all'
maximize = { measured = 'yield' }
[variables]
heat = [0, 300]
pump = { range = [0, 10], step = 0.5, was = 1 }
solvent = { choices = ['water', 'oil'], was = 'oil' }";

fn imported(bytes: &[u8]) -> Option<String> {
    let mut session = Session::new(read_problem(PROBLEM).unwrap(), Options::default()).unwrap();
    for event in read_sheet(bytes, &session, Blank::Infer).ok()?.events {
        event.apply(&mut session).unwrap();
    }
    (!session.entries().is_empty()).then(|| write_worksheet(&session))
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Some(export) = imported(bytes) else { return };
    assert_eq!(imported(export.as_bytes()), Some(export));
});
