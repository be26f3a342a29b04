//! The readers of reports, on what real programs have written and on what must not be believed.
//!
//! The files are from pytest 9.2, cargo-nextest 0.9, CTest 4.5 and Perl's Test::More.

use std::path::Path;

use unknown_lp_model::Evidence::{Below, Failed, NotTaken, Passed, Value};
use unknown_lp_model::{Evidence, Limit, Problem};
use unknown_lp_text::report::Format::{self, Json, Junit, Tap, Values};

fn problem() -> Problem {
    let limits = [
        Limit::on("gain").in_unit("dB"),
        Limit::on("power").in_unit("mW"),
        Limit::on("latency"),
        Limit::on("runs.0.mean"),
    ];
    Problem::builder().variable("x", 0.0, 1.0).limits(limits).build().unwrap()
}

fn real(name: &str) -> String {
    std::fs::read_to_string(
        Path::new(env!("CARGO_MANIFEST_DIR")).join("../../fixtures/reports").join(name),
    )
    .unwrap()
}

#[track_caller]
fn shows(format: Format, text: &str, expected: &[(&str, Evidence)]) {
    let expected = expected.iter().map(|(name, evidence)| (name.to_string(), *evidence)).collect();
    assert_eq!(format.read(text, &problem()), Ok(expected));
}

#[track_caller]
fn refused(format: Format, text: &str, cause: &str) {
    let error = format.read(text, &problem()).unwrap_err();
    assert!(error.contains(cause), "{error}");
}

#[test]
fn real_reports_give_each_test_that_ran() {
    shows(
        Junit,
        &real("pytest.xml"),
        &[
            ("test_a::test_case[a, b]", Passed),
            ("test_a::test_case[x < [1]]", Failed),
            ("test_a::test_twice", Failed),
            ("test_a::test_reading", Passed),
            ("latency", Value(12.5)),
        ],
    );
    shows(
        Junit,
        &real("nextest.xml"),
        &[("rig::flaky", Passed), ("rig::breaks", Failed), ("rig::holds", Passed)],
    );
    shows(Junit, &real("ctest.xml"), &[("starts up", Passed), ("converges", Failed)]);
    shows(
        Tap,
        &real("perl.tap"),
        &[("starts up", Passed), ("inner", Failed), ("costs # of parts", Passed)],
    );
    refused(Junit, &real("pytest-import-error.xml"), "could not all be run");
}

#[test]
fn a_report_that_is_cut_anywhere_is_refused() {
    let json = "{\n \"a\": {\n  \"ok\": true\n },\n \"b\": false\n}".to_owned();
    let files =
        [(Junit, "pytest.xml"), (Junit, "nextest.xml"), (Junit, "ctest.xml"), (Tap, "perl.tap")];
    for (format, text) in
        files.map(|(format, name)| (format, real(name))).into_iter().chain([(Json, json)])
    {
        for (end, _) in text.trim_end().char_indices() {
            assert!(format.read(&text[..end], &problem()).is_err(), "{}", &text[..end]);
        }
    }
}

#[test]
fn a_suite_that_shows_nothing_or_hides_a_failure_is_refused() {
    let suite = |inside: &str| format!("<testsuite>{inside}</testsuite>");
    let passes = "<testcase name='a'/>";
    refused(Junit, &suite(""), "no test ran");
    refused(
        Junit,
        &suite("<testcase name='a'><skipped/></testcase><testcase name='b'><error/></testcase>"),
        "no test ran",
    );
    refused(Junit, &suite(&format!("{passes}<testcase time='1'/>")), "no name");
    refused(Junit, &suite(&format!("{passes}<error message='no database'/>")), "no database");
    refused(Junit, &format!("<testsuite errors='1'>{passes}</testsuite>"), "totals");
    refused(Tap, "1..0 # SKIP no rig\n", "no test ran");
    refused(Tap, "1..1\nok 1\nBail out! no rig\n", "no rig");
    refused(Tap, "1..2\nok 1\nok 1\n", "twice");
    refused(Tap, "1..2\nok 1\nok 3\n", "plan");
    refused(Tap, "1..1\nok\n1..1\n", "several plans");
    shows(Tap, "1..1\nnot ok 1 handles # todo-list items\n", &[("handles", Failed)]);
    shows(
        Tap,
        "1..3\nok - a\nnot ok - a # time=3ms\nok\nokay\n",
        &[("a", Failed), ("test 3", Passed)],
    );
}

#[test]
fn entities_and_deep_nesting_are_refused() {
    refused(
        Junit,
        "<!DOCTYPE a [<!ENTITY b 'c'>]><testsuite><testcase name='&b;'/></testsuite>",
        "entities",
    );
    refused(Junit, "<testsuite><testcase name='&b;'/></testsuite>", "broken");
    refused(Junit, &"<testsuite>".repeat(100_000), "deep");
    refused(Json, &format!("{}1{}", "{\"a\":".repeat(100_000), "}".repeat(100_000)), "limit");
}

#[test]
fn json_is_flattened_and_must_be_one_object() {
    let text = "log\n{\"date\": \"today\",\n \"runs\": [{\"mean\": 2, \"max\": 3}], \"gain\": NaN, \"seal\": {\"holds\": false}}\ndone\n";
    shows(Json, text, &[("runs.0.mean", Value(2.0)), ("gain", NotTaken), ("seal.holds", Failed)]);
    refused(Json, "{\"ok\": false, \"ok\": true}", "twice");
    refused(Json, "{\"ok\": true}\n{\"ok\": fal", "just one");
    refused(Json, "[\n{\"ok\": true}\n]", "just one");
    refused(Json, "{\"status\": \"failed\"}", "no boolean");
}

#[test]
fn values_are_the_last_that_start_a_line_or_follow_a_number() {
    let text = "gain = 1\nGAIN      =  8.610000e+01 at=  1.0e+01\ntarget gain = 99\nlimit: gain = 99\n[log] step=3, power: < 0.1 mW\n";
    shows(Values, text, &[("gain", Value(86.1)), ("power", Below(0.1))]);
    shows(
        Values,
        "gain: 3dB\nlatency = 1.5D+02;\npower = 1\npower = failed",
        &[("gain", Value(3.0)), ("latency", Value(150.0)), ("power", NotTaken)],
    );
    refused(Values, "power = 0.002 W", "`mW`");
    refused(Values, "gain = 86,1", "finite number");
    for (line, cause) in [
        ("latency: 0:45:00", "finite number"),
        ("power = 1.5 (W)", "`mW`"),
        ("power = 1 dBm", "`mW`"),
        ("latency = 4.7 k", "no `unit`"),
        ("latency: 1 234", "no `unit`"),
    ] {
        refused(Values, line, cause);
    }
    let text = "latency = 99\n12:00:01 target latency = 1\nepoch: 3 best latency = 1\nlatency == 1\n12:00:02 q = nan gain=2 dB power = 1 (typical)";
    shows(Values, text, &[("latency", Value(99.0)), ("gain", Value(2.0)), ("power", Value(1.0))]);
    shows(
        Values,
        "gain = 1\ngain =\npower = 2 mwatts",
        &[("gain", NotTaken), ("power", Value(2.0))],
    );
    refused(Values, "latency = 2k", "finite number");
    refused(Values, " \n", "empty");
}

#[test]
fn no_splice_of_a_report_breaks_a_reader() {
    let made = "{\"a\": [1e3, {\"b\": \"é\"}], \"gain\": -Infinity}\n[µ] 1:2 gain = <1,5 µW; power: 3 == 4\n";
    for text in [real("ctest.xml"), real("perl.tap"), made.into()] {
        let cuts: Vec<usize> =
            text.char_indices().map(|(at, _)| at).step_by(1 + text.len() / 100).collect();
        for splice in cuts.iter().flat_map(|&end| cuts.iter().map(move |&start| (end, start))) {
            let text = format!("{}{}", &text[..splice.0], &text[splice.1..]);
            for items in [Values, Json, Junit, Tap]
                .into_iter()
                .flat_map(|format| format.read(&text, &problem()))
            {
                assert!(
                    items.values().filter_map(|evidence| evidence.number()).all(f64::is_finite),
                    "{text}"
                );
            }
        }
    }
}
