//! Journals whose problem has changed, and replies in any encoding.

use unknown_lp_formats::{Event, Journal, LineSplitter, Recorded, Response, read_problem};
use unknown_lp_model::{Answer, Outcome, Problem, Status};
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
        ("all", &["a", "ab"], "a", Some("a")),
        ("all", &["a", "ab", "ab"], "a", Some("a")),
        ("all", &["a", "", "ab"], "a", Some("a")),
        ("all", &["", "a", "ab"], "a", Some("a")),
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
        ("first", &["ab", "acb"], "b", Some("b")),
        ("first", &["ab", "a", "ba"], "a", Some("a")),
        ("largest", &["a", "ab"], "a", Some("a")),
        ("furthest", &["ab", "a"], "a", Some("a")),
    ];
    for (oracle, lists, then, now) in cases {
        let [first, between @ .., last] = lists else { unreachable!() };
        let changes = between.iter().map(|list| Event::Problem(Box::new(problem(oracle, list))));
        let events: Vec<Event> = [imported(then)].into_iter().chain(changes).collect();
        let session = restored(&problem(oracle, first), &events, problem(oracle, last)).unwrap();
        let answer = session.entries()[0].answer().map(|answer| answer.failed().concat());
        assert_eq!(answer.as_deref(), now, "{oracle}, {lists:?}, {then}");
        // A failure stands, but says nothing of a check that was added since.
        let transcript = session.transcript();
        let added = transcript.checks_with(Status::Unknown, &transcript.trials()[0]).len();
        if oracle == "all" && *last == "ab" && *first == "a" {
            assert_eq!(added, 1, "{lists:?}");
        }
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

fn with_variables(keys: &str, variables: &str) -> Problem {
    read_problem(&format!("{keys}\n[variables]\n{variables}")).unwrap()
}

#[test]
fn the_version_rises_only_with_something_new() {
    let (plain, mut journal) = (problem("all", ""), Journal::default());
    let mut text = journal.set_problem(&plain) + &journal.add(imported("a"));
    text += &journal.add(Event::Trial { number: 2, point: vec![2.0] });
    assert!(text.contains("\"version\":1") && !text.contains("upgrade"));
    text += &journal.add(Event::ending(2, None, &Outcome::Skipped));
    text += &journal.set_problem(&with_variables("oracle = 'all'\nnoisy = true", "x = [0, 10]"));
    assert_eq!((text.matches("upgrade").count(), journal.to_text()), (1, text.clone()));
    assert_eq!(Journal::read(text.as_bytes()).unwrap().answers(), 1);

    let newer = Journal::read(text.replace("read it\":2", "read it\":99").as_bytes()).unwrap_err();
    assert!(newer.to_string().starts_with("line 4: the journal has version 99"), "{newer}");
    assert!(Journal::header(journal.problem().unwrap()).contains("\"version\":2"));
}

#[test]
fn points_carry_over_to_added_variables_and_changed_choices() {
    let choice = |words: &str| format!("c = {{ choices = {:?} }}\n", names(words));
    let salted = |words: &str, was: &str| {
        with_variables("", &format!("salt = {{ range = [0, 5]{was} }}\n{}", choice(words)))
    };
    let first = with_variables("", &choice("abc"));
    let events = [imported("f"), Event::Problem(Box::new(salted("abc", ", was = 4")))];
    let point =
        |now: Problem| Some(restored(&first, &events, now).ok()?.entries()[0].point().to_vec());
    assert_eq!(point(salted("xcyb", "")), Some(vec![4.0, 3.0]));
    assert_eq!(point(salted("b", ", was = 3")), Some(vec![3.0, 0.0]));
    assert_eq!(point(salted("ac", "")), None);
}

#[test]
fn a_measured_value_counts_only_under_its_own_name() {
    let measuring =
        |name: &str| with_variables(&format!("minimize.measured = '{name}'"), "x = [0, 9]");
    let events = [
        Event::Trial { number: 1, point: vec![2.0] },
        Event::ending(1, None, &Outcome::measuring(Answer::Pass, 0.1)),
    ];
    let best =
        |name| restored(&measuring("cost"), &events, measuring(name)).unwrap().best_objective();
    assert_eq!([best("cost"), best("time")], [Some(0.1), None]);
}

#[test]
fn only_the_declared_name_is_a_measured_value() {
    let problem = with_variables("maximize = { measured = 'yield' }", "x = [0, 9]");
    let read = |line| Response::read(line, &problem);
    let measured = |answer, value| Response::Outcome(Outcome::measuring(answer, value));
    for line in ["pass yield=-3", "PASS, Yield = \u{2212}3e0\r", "pass yield=-3,"] {
        assert_eq!(read(line), measured(Answer::Pass, -3.0), "{line}");
    }
    assert_eq!(read("fail a,yield=2,myyield=1"), measured(Answer::fail(["a", "myyield=1"]), 2.0));
    for line in ["pass yield=", "pass yield=nan", "fail a yield=1,5", "pass yield=1 yield=2"] {
        assert!(matches!(read(line), Response::BadValue(_)), "{line}");
    }
    assert_eq!(
        ["pass pH=7", "yield=1", "yield=1 pass"].map(read),
        [const { Response::Unreadable }; 3]
    );
}

#[test]
fn other_line_ends_are_never_taken_for_a_torn_line() {
    let text = Journal::header(&problem("all", "")) + &imported("a").to_line().repeat(2);
    for end in ["\r", "\r\n"] {
        let saved = text.replace('\n', end);
        let journal = Journal::read(saved.as_bytes()).unwrap();
        assert_eq!((journal.answers(), journal.intact_length()), (2, saved.len()));
    }
    assert!(Journal::read(text.replace('\n', " ").as_bytes()).is_err());
}

#[test]
fn colours_and_decomposed_accents_do_not_change_a_reply() {
    let reply = Response::read("\u{1b}[1;31mfail\u{1b}[0m e\u{301}", &problem("all", "aé"));
    assert_eq!(reply, Response::Outcome(Answer::fail(["é"]).into()));
}
