//! Sheets as people fill them in.

use std::io::{Cursor, Write};

use unknown_lp_formats::{
    Blank, SheetNote, outcome_line, read_problem, read_sheet, setting_line, write_table,
    write_worksheet,
};
use unknown_lp_model::{Answer, Outcome};
use unknown_lp_search::{Options, Session};

const ALL: &str = "oracle = 'all'";
const LISTED: &str = "oracle = 'all'\nchecks = ['a', 'b']";

fn session(keys: &str) -> Session {
    let variables = if keys.contains("[variables]") { "" } else { "[variables]\nx = [0, 10]" };
    Session::new(read_problem(&format!("{keys}\n{variables}")).unwrap(), Options::default())
        .unwrap()
}

fn import(session: &mut Session, sheet: impl AsRef<[u8]>) -> Result<Vec<SheetNote>, String> {
    let import =
        read_sheet(sheet.as_ref(), session, Blank::Infer).map_err(|error| error.to_string())?;
    import.events.iter().for_each(|event| event.apply(session).unwrap());
    Ok(import.notes)
}

/// Each trial as `VALUES REPLY`.
fn trials(session: &Session) -> String {
    let problem = session.problem();
    let lines = session.entries().iter().map(|entry| {
        let reply = entry.outcome().map_or("open".into(), |outcome| outcome_line(outcome, problem));
        format!("{} {reply}", setting_line(entry.point(), problem))
    });
    lines.collect::<Vec<_>>().join("; ")
}

/// The trials of a sheet whose rows are split by `|`, or the error.
fn read(keys: &str, rows: &str) -> String {
    let mut session = session(keys);
    import(&mut session, rows.replace('|', "\n")).map_or_else(|error| error, |_| trials(&session))
}

#[test]
fn sheets_are_read_as_their_authors_meant() {
    let measured = "oracle = 'all'\nmaximize.measured = 'gain'";
    let cases = [
        (
            ALL,
            "x,failed|1,okra|2,Ok.|3,\u{2014}|4,0|5,✔\u{fe0f}|6,Not run|7,(pending)",
            "1 fail okra; 2 pass; 3 pass; 4 pass; 5 pass",
        ),
        (
            ALL,
            "x,failed|1,fail OK|2,'none|3,FAILED: a b|4,a and b",
            "1 fail OK; 2 fail none; 3 fail a b; 4 fail a b",
        ),
        (ALL, "x,failed|1,0|2,1|3,7", "1 fail 0; 2 fail 1; 3 fail 7"),
        (ALL, "x,failed|１．５,ＯＫ", "1.5 pass"),
        (ALL, "x,failed|1,N|2,P", "1 fail N; 2 fail P"),
        (ALL, "x,failed|1,|2,a|3,ok", "2 fail a; 3 pass"),
        (
            "checks = ['open', 'error']",
            "x,failed|1,Open|2,error|3,pending",
            "1 fail open; 2 fail error",
        ),
        (LISTED, "x,failed|1,A/b|2,n", "1 fail a b; 2 pass"),
        ("curved = true", "x,Passed?|1,TRUE|2,no|3,|4,skip", "1 pass; 2 fail failed; 4 skip"),
        (
            ALL,
            "X (mm),failed|[mm],-|Day 1,|1,a|Total,|X (mm),failed|2,a|3,Mean",
            "1 fail a; 2 fail a",
        ),
        (ALL, "run,x,failed|max,1,|b,2,max|c,3,max|Sum,6,2", "1 pass; 2 fail max; 3 fail max"),
        (
            ALL,
            "x;failed;notes|1 000,5;a;\"two|lines\"|1.002,5;a; \"b;c\"",
            "1000.5 fail a; 1002.5 fail a",
        ),
        (LISTED, "x,b,a|1,✗,ok|2,OK,Pass|3,NG,|4,,", "1 fail b; 2 pass; 3 fail b a=unknown"),
        (LISTED, "x,Checks,|,a,b|1,NG,OK|2,OK,OK", "1 fail a; 2 pass"),
        (ALL, "x,status,failed|1,done,a|2,pending,|3,done,", "1 fail a; 3 pass"),
        (ALL, "x,failed|1,not run yet|2,none found", "2 pass"),
        (LISTED, "x,a,b|1,NG,|2,,", "1 fail a; 2 pass"),
        (LISTED, "x,a,failed|1,83.2,b|2,90.1,", "1 fail b; 2 pass"),
        (
            "oracle = 'first'\nchecks = ['a', 'b']",
            "x,a,b|1,NG,NG|2,NG,-|3,,NG|4,OK,NG",
            "1 fail a; 2 fail a; 3 fail b a=unknown; 4 fail b",
        ),
        (
            measured,
            "x,failed,Gain (dB)|1,,2.5|2,a,n/a|3,,|4,a,1",
            "1 pass gain=2.5; 2 fail a; 4 fail a gain=1",
        ),
        (
            "[variables]\nc = { choices = ['max', '-1'] }\nw = { range = [0, 1], was = 0.5 }",
            "c,failed|'-1,a|MAX,",
            "-1 0.5 fail a; max 0.5 pass",
        ),
    ];
    for (keys, rows, expected) in cases {
        assert_eq!(read(keys, rows), expected, "{rows}");
    }
}

#[test]
fn what_could_be_misread_is_refused() {
    let cases = [
        (ALL, "x,result|1,FALSE", "line 2: under this title"),
        (ALL, "x,failed|1,OK but cracked", "starts like a pass"),
        (ALL, "x,failed|1,#DIV/0!", "spreadsheet's error"),
        (ALL, "x,failed|5%,a", "share"),
        (ALL, "x,failed|5 mm,", "not a finite number"),
        (ALL, "x\tfailed|1.5\ta|1,180\ta", "decimal or thousands"),
        (ALL, "x,failed|\"1,5\",a|1.180,a", "decimal or thousands"),
        (ALL, "x,Failed (seen),Failed (lab)|1,pass,a", "two columns"),
        (LISTED, "x,a (1 h),a (24 h),b|1,OK,NG,OK", "two columns are headed `a`"),
        (ALL, "x,a,failed|1,NG,", "`a` has `NG`"),
        (ALL, "x (set),x (read),failed|1,1,a", "two columns"),
        (ALL, "x,failed,notes|1,a,\"two|lines\"|oops,a,", "line 4 (row 3)"),
        (ALL, "x,failed,notes|1,a,\"|2,a,|3,a,\"", "line 2: a quote"),
        (ALL, "x,failed,notes|1,a,\"ajar|2,a,5\" pipe", "line 2: a quote"),
        (LISTED, "x,a,b|1,yes,no", "does not say whether"),
        (LISTED, "x,a|1,OK", "`b` has no column"),
        (LISTED, "x,a,b,failed|1,OK,NG,pass", "`b` as failed"),
        ("maximize.measured = 'gain'", "x,failed|1,pass", "column is headed `gain`"),
        (
            "[variables]\nx = { range = [0, 9], step = 1 }",
            "x,failed|1,a|two,a",
            "line 3: x: `two` is not a finite number",
        ),
    ];
    for (keys, rows, cause) in cases {
        assert!(read(keys, rows).contains(cause), "{rows}: {}", read(keys, rows));
    }
}

#[test]
fn a_decimal_that_nothing_tells_from_thousands_gets_a_note() {
    let notes = |sheet| import(&mut session(ALL), sheet).unwrap();
    assert_eq!(notes("x;failed\n2;a\n1.180;a\n"), [SheetNote::Decimals(vec![3])]);
    assert_eq!(notes("x;failed\n2,5;a\n1,180;a\n"), []);
}

#[test]
fn rows_answer_open_trials_and_count_once() {
    let mut session = session(ALL);
    for x in [1.0 / 3.0, 2.0 / 3.0, 5.0, 7.0] {
        session.add(&[x]).unwrap();
    }
    let sheet = "trial,x,failed\n,0.666666667,a\n3,5.5,b\n1,0.333333333333333,a\n4,7,open\n9,8,b\n";
    let notes = import(&mut session, sheet).unwrap();
    assert_eq!(notes, [SheetNote::NotRun(vec![5]), SheetNote::Moved(vec![3])]);
    let expected =
        "0.3333333333333333 fail a; 0.6666666666666666 fail a; 5.5 fail b; 7 open; 8 fail b";
    assert_eq!(trials(&session), expected);
    import(&mut session, sheet).unwrap();
    assert_eq!(trials(&session), expected);
}

#[test]
fn a_changed_answer_gets_a_note() {
    let mut session = session(ALL);
    import(&mut session, "x,failed\n8,cold\n").unwrap();
    assert_eq!(
        import(&mut session, "x,failed\n8,hot\n"),
        Ok(vec![SheetNote::Disagreements(vec![2])])
    );
}

#[test]
fn under_noise_each_run_counts_and_none_twice() {
    let (mut session, first) = (session("noisy = true"), "x,failed\n1,a\n5,pass\n5,pass\n");
    import(&mut session, first).unwrap();
    session.add(&[5.0]).and_then(|_| session.add(&[5.0])).unwrap();
    import(&mut session, first).unwrap();
    assert_eq!(trials(&session), "1 fail a; 5 pass; 5 pass; 5 open; 5 open");
    import(&mut session, format!("{first}5,a\n")).unwrap();
    import(&mut session, "x,failed\n5,pass\n").unwrap();
    assert_eq!(trials(&session), "1 fail a; 5 pass; 5 pass; 5 fail a; 5 pass");
}

#[test]
fn every_export_reads_back_the_same() {
    let keys = "oracle = 'all'\nminimize.measured = 'failed'\n[variables]\ntrial = [0, 99]\nc = { choices = ['=A1', 'b'] }";
    let mut run = session(keys);
    let cells = [
        "OK", "0", "7", "-", "open", "not run", "a and", "skip", "#REF!", "Err:5", "n", "Total(g)",
    ];
    let failures = cells.map(|names| Answer::fail(names.split(' ')).into());
    let others = [Outcome::Skipped, Outcome::measuring(Answer::Pass, -0.1)];
    for (x, outcome) in (0..).zip(others.into_iter().chain(failures)) {
        let number = run.add(&[f64::from(x), f64::from(x % 2)]).unwrap();
        run.finish(number, None, outcome).unwrap();
    }
    let finished = trials(&run);
    run.add(&[50.0, 0.0]).unwrap();
    for table in [write_table(&run), write_worksheet(&run)] {
        let mut copy = session(keys);
        import(&mut copy, &table).unwrap();
        assert_eq!(trials(&copy), finished, "{table}");
        assert!(read_sheet(table.as_bytes(), &run, Blank::Infer).unwrap().events.is_empty());
        assert!(!table.contains(",="), "{table}");
    }
}

#[test]
fn a_code_page_is_known_by_the_problems_names_or_gets_a_note() {
    let mut russian = session("[variables]\n\"жар\" = [0, 9]");
    assert_eq!(import(&mut russian, b"\xe6\xe0\xf0,failed\n1,\xe4\xfb\xec\n"), Ok(Vec::new()));
    assert_eq!(trials(&russian), "1 fail дым");
    assert_eq!(
        import(&mut session(ALL), b"x,failed\n1,\xe4\xfb\xec\n"),
        Ok(vec![SheetNote::GuessedEncoding])
    );
}

/// LibreOffice saved it. It has a sheet of notes first, then a title, units, a formula, a merged
/// cell, a logical value, a column of dates and an average.
#[test]
fn a_real_workbook_is_read() {
    let mut session = session(LISTED);
    let notes = import(&mut session, include_bytes!("bench.xlsx")).unwrap();
    assert_eq!(trials(&session), "1.5 fail a; 3 fail a b; 4 fail a b; 6.25 pass");
    let expected = [
        SheetNote::NoTrials(vec![10]),
        SheetNote::WordPasses(vec![8]),
        SheetNote::BlanksLeftOut(vec![9]),
    ];
    assert_eq!(notes, expected);
}

/// The real workbook, with other rows under a header of `x` and `failed`.
fn workbook_with(rows: &str) -> Vec<u8> {
    workbook_of(&format!("<sheetData><row>{}</row>{rows}</sheetData>", texts(&["x", "failed"])))
}

fn texts(cells: &[&str]) -> String {
    Vec::from_iter(cells.iter().map(|text| format!("<c t='inlineStr'><is><t>{text}</t></is></c>")))
        .concat()
}

fn workbook_of(content: &str) -> Vec<u8> {
    let sheet = |_| format!("<worksheet>{content}</worksheet>");
    edited(include_bytes!("bench.xlsx"), "xl/worksheets/sheet2.xml", sheet)
}

fn edited(workbook: &[u8], part: &str, edit: impl Fn(String) -> String) -> Vec<u8> {
    let mut old = zip::ZipArchive::new(Cursor::new(workbook)).unwrap();
    let mut new = zip::ZipWriter::new(Cursor::new(Vec::new()));
    let replaced = old.index_for_name(part).unwrap();
    for index in (0..old.len()).filter(|&index| index != replaced) {
        new.raw_copy_file(old.by_index(index).unwrap()).unwrap();
    }
    new.start_file(part, zip::write::SimpleFileOptions::default()).unwrap();
    let text = std::io::read_to_string(old.by_index(replaced).unwrap()).unwrap();
    new.write_all(edit(text).as_bytes()).unwrap();
    new.finish().unwrap().into_inner()
}

#[test]
fn a_verdict_that_is_merged_across_checks_speaks_for_each() {
    let rows = format!("<row>{}</row><row>{}</row>", texts(&["x", "a", "b"]), texts(&["1", "NG"]));
    let merged = "<mergeCells><mergeCell ref='B2:C2'/></mergeCells>";
    let mut session = session(LISTED);
    import(&mut session, workbook_of(&format!("<sheetData>{rows}</sheetData>{merged}"))).unwrap();
    assert_eq!(trials(&session), "1 fail a b");
}

#[test]
fn a_workbook_that_is_unfinished_damaged_or_vast_is_refused() {
    let refusal = |bytes: &[u8]| import(&mut session(ALL), bytes).unwrap_err();
    let formula = workbook_with("<row><c><v>1</v></c><c><f>A2</f></c></row>");
    assert!(refusal(&formula).contains("row 2: a formula has no saved value"));
    assert!(refusal(&formula[..formula.len() / 2]).contains("damaged"));
    let far: String =
        (2..2000).map(|row| format!("<row><c r='XFD{row}'><v>1</v></c></row>")).collect();
    assert!(refusal(&workbook_with(&far)).contains("limit of 64 MB"));

    let zero = workbook_with("<row><c><v>1</v></c><c><f>A2</f><v>0</v></c></row>");
    let unworked = |xml: String| xml.replace("<calcPr", "<calcPr fullCalcOnLoad=\"1\"");
    assert!(import(&mut session(ALL), &zero).is_ok());
    assert!(refusal(&edited(&zero, "xl/workbook.xml", unworked)).contains("no saved value"));
    let styles = format!("<name val='{}'/>{}", "a".repeat(100_000), "<xf/>".repeat(10_000));
    assert!(
        refusal(&edited(&zero, "xl/styles.xml", |_| styles.clone())).contains("limit of 256 MB")
    );
}

#[test]
fn jumbled_sheets_never_panic_and_export_as_they_were_read() {
    let pieces = [
        "a", "B", "ok", "0", "7", "-", "fail", "pass", "total", "(", "'", "\"", " ", ";", "#", "!",
        "/", "n", "é", "\u{200b}", "’", "and", ":",
    ];
    let (mut state, mut accepted) = (1u64, 0);
    let mut draw = |count: usize| {
        state = state.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
        (state >> 33) as usize % count
    };
    for _ in 0..3000 {
        let mut sheet = String::from("x,failed\n");
        for _ in 0..3 {
            let cell: String = (0..draw(5)).map(|_| pieces[draw(pieces.len())]).collect();
            sheet += &format!("{},{cell}\n", draw(9));
        }
        let (mut first, mut second) = (session(ALL), session(ALL));
        if import(&mut first, &sheet).is_ok() {
            import(&mut second, write_table(&first))
                .unwrap_or_else(|error| panic!("{sheet}{error}"));
            assert_eq!(trials(&first), trials(&second), "{sheet}");
            accepted += 1;
        }
    }
    assert!(accepted > 1000);
}
