//! The keywords that start the sections of an `.lp` file.

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Section {
    Maximize,
    Minimize,
    Rows,
    Bounds,
    Integers,
    Binaries,
    SemiContinuous,
    NotLinear,
    End,
}

/// Where one keyword starts another, the longer comes first.
const KEYWORDS: [(Section, &[&str]); 9] = [
    (Section::Maximize, &["maximize", "maximise", "maximum", "max"]),
    (Section::Minimize, &["minimize", "minimise", "minimum", "min"]),
    (
        Section::Rows,
        &["subject to", "such that", "s.t.", "st.", "st", "lazy constraints", "user cuts"],
    ),
    (Section::Bounds, &["bounds", "bound"]),
    (Section::NotLinear, &["general constraints", "gencons", "sos", "pwlobj", "pwl"]),
    (Section::Integers, &["generals", "general", "gen", "integers", "integer", "int"]),
    (Section::Binaries, &["binaries", "binary", "bin"]),
    (Section::SemiContinuous, &["semi-continuous", "semis", "semi"]),
    (Section::End, &["end"]),
];

/// The section whose keyword starts a line, and what follows that keyword.
pub(super) fn keyword(line: &str) -> Option<(Section, &str)> {
    for (section, spellings) in KEYWORDS {
        if let Some(rest) = spellings.iter().find_map(|spelling| after(line, spelling)) {
            return Some((section, rest));
        }
    }
    None
}

fn after<'a>(line: &'a str, spelling: &str) -> Option<&'a str> {
    spelling.split(' ').try_fold(line, |line, word| {
        let (start, rest) = line.split_at_checked(word.len())?;
        let is_whole = rest.is_empty() || rest.starts_with(|c: char| c.is_whitespace() || c == ':');
        (is_whole && start.eq_ignore_ascii_case(word)).then(|| rest.trim_start())
    })
}
