//! A report that is believed has only names and numbers that a trial can hold, and a suite has a test.

#![no_main]

use unknown_lp::formats::decode;
use unknown_lp::model::is_check_name;
use unknown_lp::{Evidence, Limit, Problem};
use unknown_lp_text::report::Format;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let limits = [Limit::on("g").at_least(1.0).in_unit("mW"), Limit::on("a.b")];
    let problem = Problem::builder().variable("x", 0.0, 1.0).limits(limits).build().unwrap();
    for format in [Format::Values, Format::Json, Format::Junit, Format::Tap] {
        let Ok(items) = format.read(&decode(bytes), &problem) else { continue };
        assert!(items.values().filter_map(|evidence| evidence.number()).all(f64::is_finite));
        if format.is_of_tests() {
            assert!(items.keys().all(|name| is_check_name(name)));
            assert!(items.values().any(|it| [Evidence::Passed, Evidence::Failed].contains(it)));
        }
    }
});
