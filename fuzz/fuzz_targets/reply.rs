//! The names in a reply are single words unless they are quoted, its numbers are finite, and a pass has kept every limit.

#![no_main]

use unknown_lp::formats::{Response, decode};
use unknown_lp::model::{Domain, Transcript};
use unknown_lp::{Evidence, Limit, Problem};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let plain = Problem::builder().variable("x", 0.0, 1.0).maximize_measured("y");
    let with_limits = plain.clone().limits([Limit::on("g").at_least(1.0).in_unit("dB")]);
    for problem in [plain.build().unwrap(), with_limits.build().unwrap()] {
        let Response::Outcome(outcome) = Response::read(&decode(bytes), &problem) else { continue };
        let names = outcome.rest().map(|answer| answer.failed()).unwrap_or_default();
        assert!(bytes.contains(&b'"') || names.iter().all(|name| name.split_whitespace().count() == 1));
        let numbers = outcome.items().values().filter_map(|evidence| evidence.number());
        assert!(numbers.chain(outcome.measured()).all(f64::is_finite));

        let has_limits = !problem.limits().is_empty();
        let mut transcript = Transcript::new(Domain::new(problem));
        if has_limits && transcript.record_outcome(&[0.5], &outcome).is_ok() {
            let is_kept = matches!(outcome.items().get("g"), Some(Evidence::Value(1.0..) | Evidence::Above(1.0..)));
            assert!(is_kept || !transcript.trials()[0].passed());
        }
    }
});
