//! Replies that give readings.

use unknown_lp_formats::{Response, outcome_line, read_problem};
use unknown_lp_model::{Domain, Evidence, Problem, Transcript};

fn problem() -> Problem {
    read_problem("[limits]\ngain = { min = 1, unit = 'dB' }\npH = {}\n[variables]\nx = [0, 1]")
        .unwrap()
}

#[test]
fn replies_are_read_as_their_authors_meant() {
    let cases = [
        ("pH=7, Gain = \u{2212}2e0dB\r", "gain=-2 pH=7"),
        ("\u{feff}PASS gain=>120 pH=<0.1", "gain=>120 pH=<0.1"),
        ("fail crack gain=-nan mode=fast extra=3", "fail crack mode=fast extra=3 gain=none"),
        (r#"{"gain": NaN, "pH": "<1", "sealed": false}"#, "fail sealed gain=none pH=<1"),
    ];
    for (line, expected) in cases {
        let Response::Outcome(outcome) = Response::read(line, &problem()) else { panic!("{line}") };
        assert_eq!(outcome_line(&outcome, &problem()), expected);
    }
    for line in
        ["gain=", "gain= pH=7", "gain=1 mode=fast", r#"{"gain":1,"gain":2}"#, r#"{"gain":[1]}"#]
    {
        assert!(matches!(Response::read(line, &problem()), Response::BadValue(_)), "{line}");
    }
    for line in ["loaded gain=1", "gain=1 V", "mode=fast", "{}", r#"{"gain":1} x"#] {
        assert_eq!(Response::read(line, &problem()), Response::Unreadable, "{line}");
    }
}

#[test]
fn no_jumble_of_words_panics_or_passes_without_its_reading() {
    let pieces = [
        "gain",
        "pH",
        "=",
        " ",
        ",",
        "1",
        "0",
        "<",
        ">",
        "é",
        "-",
        "pass",
        "fail",
        "{\"gain\":",
        "}",
        "none",
        "dB",
        "\u{a0}",
    ];
    let (problem, mut passes) = (problem(), 0);
    for code in 0..pieces.len().pow(4) {
        let piece = |place: u32| pieces[code / pieces.len().pow(place) % pieces.len()];
        for start in ["", "gain=", "fail a gain"] {
            let line = start.to_owned() + &(0..4).map(piece).collect::<String>();
            let Response::Outcome(outcome) = Response::read(&line, &problem) else { continue };
            let mut transcript = Transcript::new(Domain::new(problem.clone()));
            if transcript.record_outcome(&[0.5], &outcome).is_ok()
                && transcript.trials()[0].passed()
            {
                assert!(
                    matches!(
                        outcome.items()["gain"],
                        Evidence::Value(1.0..) | Evidence::Above(1.0..)
                    ),
                    "{line}"
                );
                passes += 1;
            }
        }
    }
    assert!(passes > 0);
}
