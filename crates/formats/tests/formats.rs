//! Text as people really save it, and their mistakes.

use unknown_lp_formats::{
    Event, Journal, Recorded, Reply, decode, number_text, plot, read_problem, read_table,
    write_table,
};
use unknown_lp_model::{Answer, Problem};
use unknown_lp_search::{Options, Session};

const PROBLEM: &str = "oracle = \"all\"\nroam = true\nknown = [\n  \"débit <= 2*heat\",\n]\n[variables]\n\"débit\" = [0, 10]\nheat = [1.5, 1_000]\n";

fn session(problem: Problem) -> Session {
    Session::new(problem, Options::default()).unwrap()
}

fn imported(text: &str) -> Result<Vec<Recorded>, String> {
    read_table(text, session(read_problem(PROBLEM).unwrap()).transcript())
        .map_err(|error| error.to_string())
}

#[test]
fn a_problem_reads_the_same_however_it_was_saved() {
    let casual = PROBLEM
        .replace("\"débit\" =", "débit\t=")
        .replace("oracle = \"all", "Oracle = \"ALL")
        .replace("true", "True")
        .replace("[var", "[Var");
    let utf16 = |bytes: fn(u16) -> [u8; 2], text: &str| {
        text.encode_utf16().flat_map(bytes).collect::<Vec<u8>>()
    };
    let saved = [
        format!("\u{feff}{}", casual.replace('\n', "\r\n").trim_end()).into_bytes(),
        casual.replace('\n', "\r").chars().map(|c| c as u8).collect(),
        utf16(u16::to_le_bytes, &format!("\u{feff}{casual}")),
        utf16(u16::to_be_bytes, &casual),
        format!("```toml\n{}```", PROBLEM.replace("= ", "=\u{a0}").replace("\"all\"", "“all”"))
            .into_bytes(),
    ];
    for bytes in saved {
        assert_eq!(read_problem(&decode(&bytes)), read_problem(PROBLEM));
    }
}

#[test]
fn a_problems_mistakes_name_their_line_and_cause() {
    let mistakes = [
        (PROBLEM.replace("roam", "raom"), "line 2: `raom` is not a key; did you mean `roam`?"),
        (PROBLEM.replace("2*heat", "2*haet"), "line 4: known row 1"),
        (PROBLEM.replace("2*heat", "débit*heat"), "linear"),
        (PROBLEM.replace("<=", "<"), "<="),
        (PROBLEM.replace("[0, 10]", "[10, 0]"), "line 7: variable `débit`: the range is reversed"),
        (PROBLEM.replace("1.5", "nan"), "line 8: variable `heat`"),
        (PROBLEM.to_owned() + "tolerance = 0.1", "line 9: `tolerance` is under [variables]"),
        (PROBLEM.replace("\"all\"", "\"first\""), "line 1: checks"),
        (PROBLEM.replace("\"all\"", "all"), "line 1: "),
        (format!("known = {}", "[".repeat(100_000)), "line 1: "),
        (String::new(), "line 1: variables: there are none"),
    ];
    for (text, expected) in mistakes {
        let message = read_problem(&text).unwrap_err().to_string();
        assert!(message.contains(expected), "{message}");
    }
}

#[test]
fn replies_and_numbers_follow_the_protocol() {
    assert_eq!(Reply::read("FAIL a,b  c\r"), Reply::Answer(Answer::fail(["a", "b", "c"])));
    assert_eq!(Reply::read("\u{feff}Pass"), Reply::Answer(Answer::Pass));
    assert_eq!(
        ["# pass", " ", "passed", "pass 1 of 3"].map(Reply::read),
        [Reply::Nothing, Reply::Nothing, Reply::Unreadable, Reply::Unreadable]
    );
    assert_eq!(
        [70.0, -0.0, 0.1 + 0.2, 1e-80].map(number_text),
        ["70", "0", "0.30000000000000004", "1e-80"]
    );
}

#[test]
fn a_table_reads_the_same_however_it_was_saved() {
    let expected = imported("débit,heat,failed\n1.5,20,a b\n2,30.25,\n").unwrap();
    assert_eq!(
        expected[0],
        Recorded { point: vec![1.5, 20.0], failed: vec!["a".into(), "b".into()] }
    );
    let saved = [
        "Trials of May;;\r\n;;\r\nHEAT;Failed;Débit;notes\r\n20;a, b;1,5;x\r\n;;;\r\n9;error no power;9;\r\n30,25;PASS;2;",
        "sep=\t\n débit \theat\tresult\n\n1.5\t2e1\tfail a,b\n2\t30.25\t\n2\t30.25\tpass",
        "\"débit\",\"heat\",\"failed\"\n\"1,5\",20,\"a;b\"\n2,\"30,25\",\"\"\n",
    ];
    for text in saved {
        assert_eq!(imported(text).as_ref(), Ok(&expected), "{text}");
    }
}

#[test]
fn a_tables_mistakes_name_their_line_and_cause() {
    let mistakes = [
        ("débit,haet,failed\n", "line 1: no column is headed `heat`; the nearest is `haet`"),
        ("débit,heat\n1,2\n", "line 1: no column holds the failed checks"),
        ("débit,heat,failed\n\n\n1,NaN,a\n", "line 4: heat: `NaN` is not a finite number"),
        ("débit,heat,failed\n1,5,20,a\n", "line 2: the row has more cells"),
        ("débit,heat,failed\n1,20\n", "line 2: the row has no cell"),
        ("débit,heat,failed\n1,20,fail\n", "line 2: `fail` must name"),
        (
            "débit;heat;failed\n1,5;1.000;a\n",
            "line 2: heat: `1.000` could be a decimal or thousands",
        ),
        ("", "line 1: the file is empty"),
    ];
    for (text, expected) in mistakes {
        let message = imported(text).unwrap_err();
        assert!(message.starts_with(expected), "{message}");
    }
}

#[test]
fn hostile_names_stay_text_in_tables_and_plots() {
    let problem = Problem::builder()
        .variable("=1+1", 0.0, 9.0)
        .variable("failed", -9.0, 0.0)
        .build()
        .unwrap();
    let names = ["@cmd", "pass", "a;b", "007", "<script>&", "'q", "#x", "Hot", "hot"];
    let mut run = session(problem.clone());
    for (x, name) in (0..).zip(names) {
        let number = run.add(&[f64::from(x), -1.0]).unwrap();
        run.tell(number, Answer::fail([name])).unwrap();
    }
    let table = write_table(&run);
    assert!(table.starts_with("'=1+1,failed,failed_\n") && !table.contains(",@"), "{table}");
    let back = read_table(&table, session(problem).transcript()).unwrap();
    assert_eq!(back.iter().map(|trial| &trial.failed[0]).collect::<Vec<_>>(), names);
    let verdict = run.verdict();
    let picture = plot(run.transcript(), &verdict);
    assert!(
        picture.contains("&lt;script&gt;&amp;")
            && !picture.contains("<script")
            && !picture.contains("NaN")
    );
}

#[test]
fn a_journal_cut_at_any_byte_keeps_every_whole_line() {
    let problem = read_problem(PROBLEM).unwrap();
    let events = [
        Event::Trial { number: 1, point: vec![0.1 + 0.2, 7.0] },
        Event::Answer { number: 1, failed: vec!["é".into()], at: None },
        Event::Import(vec![Recorded { point: vec![1.0, 2.0], failed: vec!["é".into()] }; 2]),
    ];
    let text = Journal::header(&problem) + &events.iter().map(Event::to_line).collect::<String>();
    for cut in 0..=text.len() {
        let (journal, mut resumed) =
            (Journal::read(&text.as_bytes()[..cut]).unwrap(), session(problem.clone()));
        journal.replay(&mut resumed).unwrap();
        let whole_lines = text.bytes().take(cut + 1).filter(|&byte| byte == b'\n').count();
        assert_eq!(resumed.transcript().trials().len(), [0, 0, 0, 1, 3][whole_lines]);
    }
    assert_eq!(Journal::read(text.replace("answer", "anwser").as_bytes()).unwrap_err().line(), 3);
    assert!(Journal::read(b"someone's notes, with no line end").is_err());
}

#[test]
fn one_stray_byte_does_not_garble_the_rest() {
    assert_eq!(decode(b"d\xc3\xa9bit, cr\xe8me"), "débit, crème");
}

#[test]
fn a_typographic_sign_is_named() {
    let error = read_problem("maximize = '2 – x'\n[variables]\nx = [0, 1]").unwrap_err();
    assert!(error.to_string().contains("`–` is not read"), "{error}");
}
