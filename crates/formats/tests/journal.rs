//! Journals whose problem has changed, and replies in any encoding.

use unknown_lp_formats::{Event, Journal, LineSplitter, Recorded, read_problem};
use unknown_lp_model::Problem;
use unknown_lp_search::{Options, Session};

/// `checks` are one letter each, and none means that they are not listed.
fn problem(oracle: &str, checks: &str) -> Problem {
    let list =
        if checks.is_empty() { String::new() } else { format!("checks = {:?}", names(checks)) };
    read_problem(&format!("oracle = '{oracle}'\n{list}\n[variables]\nx = [0, 10]")).unwrap()
}

fn names(letters: &str) -> Vec<String> {
    letters.chars().map(String::from).collect()
}

fn imported(failed: &str) -> Event {
    Event::Import(vec![Recorded { point: vec![1.0], failed: names(failed) }])
}

fn restored(first: &Problem, events: &[Event], now: Problem) -> Result<Session, usize> {
    let text = Journal::header(first) + &events.iter().map(Event::to_line).collect::<String>();
    let mut session = Session::new(now, Options::default()).unwrap();
    let journal = Journal::read(text.as_bytes()).unwrap();
    journal.replay(&mut session).map_err(|error| error.line())?;
    Ok(session)
}

#[test]
fn an_answer_carries_over_only_as_far_as_it_is_sure() {
    // The oracle, each list of checks in turn, the answer under the first, and under the last.
    let cases: [(&str, &[&str], &str, Option<&str>); 19] = [
        ("all", &["a", "ab"], "", None),
        ("all", &["a", "ab"], "a", None),
        ("all", &["a", "ab", "ab"], "a", None),
        ("all", &["a", "", "ab"], "a", None),
        ("all", &["", "a", "ab"], "a", None),
        ("all", &["a", "ab", "a"], "a", Some("a")),
        ("all", &["", "ab"], "a", Some("a")),
        ("all", &["ab", "a"], "ab", Some("a")),
        ("all", &["ab", "a"], "b", Some("")),
        ("all", &["ab", "ac"], "b", None),
        ("all", &["", "a"], "z", None),
        ("any", &["a", "ab"], "a", Some("a")),
        ("any", &["a", "ab"], "", None),
        ("any", &["ab", "a"], "b", None),
        ("first", &["ab", "abc"], "b", Some("b")),
        ("first", &["ab", "acb"], "b", None),
        ("first", &["ab", "a", "ba"], "a", None),
        ("largest", &["a", "ab"], "a", None),
        ("furthest", &["ab", "a"], "a", Some("a")),
    ];
    for (oracle, lists, then, now) in cases {
        let [first, between @ .., last] = lists else { unreachable!() };
        let changes = between.iter().map(|list| Event::Problem(Box::new(problem(oracle, list))));
        let events: Vec<Event> = [imported(then)].into_iter().chain(changes).collect();
        let session = restored(&problem(oracle, first), &events, problem(oracle, last)).unwrap();
        let answer = session.entries()[0].answer().map(|answer| answer.failed().concat());
        assert_eq!(answer.as_deref(), now, "{oracle}, {lists:?}, {then}");
    }
}

#[test]
fn undos_are_followed_and_events_out_of_turn_are_refused_by_line() {
    let problem = problem("any", "ab");
    let answer = |number, failed| Event::Answer { number, failed: names(failed), at: None };
    let restore = |events: &[Event]| restored(&problem, events, problem.clone());

    let session = restore(&[imported("z"), imported("a"), Event::Undo(1), answer(1, "b")]).unwrap();
    let transcript = session.transcript();
    let order: Vec<_> =
        transcript.trials().iter().map(|t| transcript.answer(t).failed().concat()).collect();
    assert_eq!(order, ["a", "b"]);

    assert_eq!(restore(&[imported("a"), Event::Undo(1), Event::Undo(1)]).unwrap_err(), 4);
    assert_eq!(restore(&[imported("a"), answer(1, "b"), Event::Undo(1)]).unwrap_err(), 3);
    assert_eq!(restore(&[answer(1, "a"), Event::Undo(1)]).unwrap_err(), 2);
    assert_eq!(restore(&[imported("z")]).unwrap_err(), 2);
}

#[test]
fn replies_read_the_same_in_every_encoding_however_they_are_cut() {
    // In UTF-16, one byte of `Ċ` is that of a line's end.
    let text = "fail Ċ é\r\n\n# 好\npass";
    let wide = |text: &str, bytes: fn(u16) -> [u8; 2]| {
        text.encode_utf16().flat_map(bytes).collect::<Vec<u8>>()
    };
    let marked = format!("\u{feff}{text}");
    let encoded = [
        text.as_bytes().to_vec(),
        wide(text, u16::to_le_bytes),
        wide(text, u16::to_be_bytes),
        wide(&marked, u16::to_le_bytes),
        wide(&marked, u16::to_be_bytes),
    ];
    for bytes in encoded.map(|bytes| [&b"# launcher\n"[..], &bytes].concat()) {
        for size in 1..=bytes.len() {
            let mut splitter = LineSplitter::default();
            let lines: Vec<String> =
                bytes.chunks(size).flat_map(|chunk| splitter.push(chunk)).collect();
            assert_eq!(lines, ["# launcher", "fail Ċ é\r", "", "# 好"]);
            assert_eq!(splitter.take_rest(), "pass");
        }
    }
}
