//! LP files as other tools write them, against optima worked out on paper.

use std::io::Write;

use flate2::Compression;
use flate2::write::GzEncoder;
use unknown_lp_instances::{FileFormat, LinearProgram, Simulation, UnpackError, unpack};
use unknown_lp_numbers::Random;

/// Maximise 2a + 5b with a + 2b ≤ 10, 2 ≤ a + b ≤ 9 and b ≤ 4. The best is 24, at (2, 4).
const MPS: &str = "\
NAME          GARDEN
OBJSENSE
    MAX
ROWS
 N  crop
 L  water
 G  beds
COLUMNS
    a         crop      2              water     1
    a         beds      1
    b         crop      5              water     2
    b         beds      1
RHS
    spring    water     10             beds      2
RANGES
    spring    beds      7
BOUNDS
 UP spring    b         4
ENDATA
";
const LP: &str = "Maximize\n crop: 2 a + 5 b\nSubject To\n water: a + 2 b <= 10\n beds: 2 <= a + b <= 9\nBounds\n b <= 4\nEnd\n";

fn optimum(format: FileFormat, text: &str) -> Option<f64> {
    let program = format.read(text).unwrap_or_else(|error| panic!("{error} in\n{text}"));
    Simulation::new(&program).unwrap().truth().optimum.map(|best| (best * 1e6).round() / 1e6)
}

fn edited(text: &str, old: &str, new: &str) -> String {
    assert!(text.contains(old), "{old}");
    text.replace(old, new)
}

#[test]
fn the_two_formats_give_one_program() {
    assert_eq!(LinearProgram::from_lp(LP).unwrap(), LinearProgram::from_mps(MPS).unwrap());
    assert_eq!(optimum(FileFormat::Lp, LP), Some(24.0));
}

#[test]
fn spellings_of_an_lp_file_change_nothing() {
    let spellings = [
        ("Maximize\n", "\\* A garden *\\\n\nMAXIMISE "),
        ("Maximize", "max:"),
        ("crop: 2 a + 5 b", "2a+5b \\ no label"),
        ("crop: 2 a + 5 b", "crop :\n+2\na\n- -0.5e+1 * b"),
        ("Subject To\n", "s.t. "),
        ("Subject To", "such  that:"),
        ("a + 2 b <= 10", "a + b\n + b - 3 =<\n 7"),
        ("a + 2 b <= 10\n", "a + 2 b < 1e1 "),
        ("a + 2 b <= 10", "-inf <= a + 2 b <= 10"),
        ("a + 2 b <= 10", "10 >= a + 2 b"),
        ("2 <= a + b <= 9", "9 >= a + b >= 2"),
        (" beds:", "Lazy Constraints\n beds:"),
        (" beds:", " spare-1: a - b <= +Infinity\n beds:"),
        ("b <= 4", "4 >= b"),
        ("b <= 4", "0 <= a\n -0 <= b <= 4\n a <= 1e+30"),
        ("End\n", "Generals\na b\nbin\nsemi-continuous\nsos\nend"),
        ("\n", "\r\n"),
    ];
    for (old, new) in spellings {
        let text = edited(LP, old, new);
        assert_eq!(LinearProgram::from_lp(&text), LinearProgram::from_lp(LP), "{text}");
    }
}

#[test]
fn keywords_and_odd_names_may_name_columns_and_rows() {
    for name in
        ["bin", "st", "max", "end", "gen", "e1", "x[1,-2]", "x(a,b)", "~r_1", "größe", "info"]
    {
        for indent in [" ", ""] {
            let text = format!(
                "Maximize\n 2 a + 5 {name}\nSubject To\n{indent}{name}: a + 2 {name} <= 10\n{indent}{name} + a <= 9\n\
                 Bounds\n{indent}{name} free\n{indent}{name} <= 4\nGenerals\n{indent}{name}\na\nBinaries\nc\nEnd"
            );
            assert_eq!(
                LinearProgram::from_lp(&text).unwrap().columns(),
                ["a", name, "c"],
                "{text}"
            );
            assert_eq!(optimum(FileFormat::Lp, &text), Some(24.0), "{text}");
        }
    }
}

#[test]
fn the_parts_of_an_lp_file_have_their_effect() {
    let cases = [
        ("Maximize", "Minimize", Some(4.0)),
        ("5 b", "5 b - 4", Some(20.0)),
        ("b <= 4", "b = 1", Some(21.0)),
        ("b <= 4", "a free", Some(28.0)),
        ("b <= 4", "a >= -2", Some(26.0)),
        ("<= 10", "= 3", Some(7.0)),
        ("End", "Binaries\n b\nEnd", Some(21.0)),
        ("b <= 4", "b = 0\nBinaries\n b", Some(18.0)),
        ("b <= 4", "b <= 4\n 3 <= a <= 5\nSemis\n a", Some(24.0)),
        ("b <= 4", "b <= -1", None),
        ("b <= 4", "-inf <= b <= -1", Some(15.0)),
    ];
    for (old, new, best) in cases {
        assert_eq!(optimum(FileFormat::Lp, &edited(LP, old, new)), best, "{new}");
    }
}

#[test]
fn mistakes_in_an_lp_file_name_their_line_and_cause() {
    let cases = [
        ("End\n", "", "without `End`"),
        ("5 b", "5 b + [ a ^ 2 ] / 2", "line 2: a product or a power"),
        ("2 b <=", "a * b <=", "line 4: a product or a power"),
        ("2 b <=", "2,5 b <=", "line 4: a number needs a decimal point"),
        ("a + 2 b", "a − 2 b", "line 4: `−` is not read"),
        ("a + 2 b", "a 2 b", "line 4: expected a sign"),
        ("<= 10", "<= 10 - b", "line 4: expected the row's end"),
        ("<= 10", ">= inf", "must be infinite"),
        ("water: a", "water: c = 1 -> a", "line 4: an indicator"),
        ("<= 9", ">= 9", "point the same way"),
        ("b <= 4", "b <= 1.2.3\n\n", "line 7: `1.2.3` is not a number"),
        ("End", "SOS\n s1: S1:: a:1 b:2\nEnd", "not linear"),
        ("Maximize", "Maximize multi-objectives", "several objectives"),
        (LP, "/* garden */\nmax: 2a + 5b;\nwater: a + 2b <= 10;", "lp_solve"),
        (LP, "max: 2a + 5b;\nwater: a + 2b <= 10;", "lp_solve"),
    ];
    for (old, new, cause) in cases {
        let message = LinearProgram::from_lp(&edited(LP, old, new)).unwrap_err().to_string();
        assert!(message.contains(cause), "{message}");
    }
}

#[test]
fn mps_files_mean_what_their_writers_meant() {
    let cases = [
        ("OBJSENSE\n    MAX\n", "", Some(4.0)),
        ("OBJSENSE\n    MAX\n", "*SENSE:Maximize\n", Some(24.0)),
        ("NAME", "*SENSE:Minimize\nNAME", Some(24.0)),
        ("RANGES", "    autumn    water     1\n              beds      0\nRANGES", Some(24.0)),
        ("RANGES", "    autumn    water     1\n    spring    crop      -1\nRANGES", Some(25.0)),
        ("BOUNDS", "    autumn    water     1              beds      1\nBOUNDS", Some(24.0)),
        ("ENDATA", " FX autumn    a         0\n FR autumn    b\nENDATA", Some(24.0)),
        (" G  beds", "LAZYCONS\n G  beds", Some(24.0)),
        ("water     10 ", "water     inf", Some(30.0)),
        ("water     10    ", "water     1e+308", Some(30.0)),
        ("beds      7", "beds      1e20", Some(24.0)),
        ("b         4", "b         -1", Some(15.0)),
    ];
    for (old, new, best) in cases {
        assert_eq!(optimum(FileFormat::Mps, &edited(MPS, old, new)), best, "{new}");
    }
    let numbered = MPS.lines().zip(1..).map(|(line, k)| format!("{line:72}{k:08}\n"));
    assert_eq!(
        LinearProgram::from_mps(&numbered.collect::<String>()),
        LinearProgram::from_mps(MPS)
    );
    // The column `b 1` adds to the crop by going below zero, which it may.
    let spaced = edited(MPS, "RHS\n", "    b 1       crop      -1             beds      1\nRHS\n");
    let spaced = edited(&spaced, "ENDATA", " MI spring    b 1\nENDATA");
    assert_eq!(optimum(FileFormat::Mps, &spaced), Some(28.0));
}

#[test]
fn what_is_left_out_or_read_otherwise_elsewhere_gets_a_note() {
    let notes = |format: FileFormat, text: String| format.read(&text).unwrap().notes().concat();
    assert_eq!(notes(FileFormat::Mps, MPS.into()), "");
    assert!(
        notes(FileFormat::Mps, edited(MPS, "RANGES", " autumn water 1\nRANGES"))
            .contains("not `autumn`")
    );
    assert!(notes(FileFormat::Mps, edited(MPS, "b         4", "b -1")).contains("no lower bound"));
    assert!(
        notes(FileFormat::Lp, edited(LP, "b <= 4", "b <= -1")).contains("keeps the lower bound 0")
    );
}

#[test]
fn the_output_of_lrs_is_read_unless_it_lists_vertices() {
    let plain = "begin\n2 2 rational\n1 1\n1/2 -1\nend\n";
    let from_lrs = format!(
        "*lrs: 2 rows\nhull of a line\n{}*Totals: facets=2\n",
        edited(plain, "2 2 r", "***** 2 r")
    );
    assert_eq!(
        LinearProgram::from_ine(&from_lrs).unwrap(),
        LinearProgram::from_ine(plain).unwrap()
    );
    for text in [format!("hull\n{plain}"), format!("{plain}HULL\n")] {
        assert!(LinearProgram::from_ine(&text).unwrap_err().to_string().contains("vertices"));
    }
}

#[test]
fn a_format_is_known_by_its_name_or_else_its_text() {
    let ine = "begin\n1 2 real\n1 1\nend";
    for (name, text, format) in [
        ("a.LP.gz", "", FileFormat::Lp),
        ("a.ine", "", FileFormat::Ine),
        ("a.mps", LP, FileFormat::Mps),
        ("a.txt", LP, FileFormat::Lp),
        ("a.gz", MPS, FileFormat::Mps),
        ("lp", ine, FileFormat::Ine),
    ] {
        assert_eq!(FileFormat::of(name, text), format, "{name}");
    }
}

#[test]
fn gzip_is_unpacked_whole_and_within_the_limit() {
    let packed = |text: &str| {
        let mut encoder = GzEncoder::new(Vec::new(), Compression::default());
        encoder.write_all(text.as_bytes()).unwrap();
        encoder.finish().unwrap()
    };
    let in_two_parts = [packed(&MPS[..50]), packed(&MPS[50..])].concat();
    assert_eq!(unpack(&in_two_parts, MPS.len()).unwrap(), MPS.as_bytes());
    assert_eq!(unpack(MPS.as_bytes(), MPS.len()).unwrap(), MPS.as_bytes());
    let cut_short = &in_two_parts[..in_two_parts.len() - 4];
    assert!(matches!(unpack(cut_short, MPS.len()), Err(UnpackError::Damaged(_))));
    // The damage is never reached.
    assert_eq!(unpack(cut_short, 20), Err(UnpackError::TooLarge(20)));
    assert_eq!(unpack(b"BZh91AY", 100), Err(UnpackError::Unsupported("bzip2")));
}

#[test]
fn damaged_files_are_read_or_refused_at_one_of_their_lines() {
    let pieces = [
        " ", "\n", "\r", ":", "-", "<=", "[", "]", "é", "−", "\\", "*", "$", "1e", "inf", "st",
        "end",
    ];
    let (mut random, mut refused) = (Random::new(0), 0);
    for (format, text) in [(FileFormat::Lp, LP), (FileFormat::Mps, MPS)].repeat(5000) {
        let mut parts: Vec<&str> = text.split("").collect();
        for _ in 0..=random.below(4) {
            let place = random.below(parts.len());
            parts[place] = pieces[random.below(pieces.len())];
        }
        let damaged = parts.concat();
        if let Err(error) = format.read(&damaged) {
            assert!(error.line() <= damaged.split(['\n', '\r']).count(), "{damaged}");
            refused += 1;
        }
    }
    assert!((5000..10_000).contains(&refused), "{refused}");
}
