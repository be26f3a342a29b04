//! The names in a reply are single words, and a measured value is finite.

#![no_main]

use unknown_lp::Problem;
use unknown_lp::formats::{Response, decode};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let problem = Problem::builder().variable("x", 0.0, 1.0).maximize_measured("y").build().unwrap();
    if let Response::Outcome(outcome) = Response::read(&decode(bytes), &problem) {
        let names = outcome.answer().unwrap().failed();
        assert!(names.iter().all(|name| name.split_whitespace().count() == 1));
        assert!(outcome.measured().is_none_or(f64::is_finite));
    }
});
