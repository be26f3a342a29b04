//! The words that people write in place of the names of failed checks.

use std::collections::HashMap;
use std::sync::LazyLock;

use unicode_normalization::UnicodeNormalization;

use unknown_lp_text::composed;

/// Stands for a formula whose value was never saved, as programs other than spreadsheets leave them.
pub(crate) const NOT_CALCULATED: &str = "#NOT-CALCULATED!";

/// The mark that we write for a check that is unknown.
pub(crate) const NOT_RUN: &str = "not run";

/// What a word says, before it is known which question it answers.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Word {
    Pass,
    Failure,
    Yes,
    No,
    /// There is nothing to put here.
    Nothing,
    NotRun,
    Skip,
    /// The row sums up others, wherever it stands.
    Total,
    /// It does so at the foot of a table. Elsewhere this may be a trial's label.
    Statistic,
    /// It joins two names.
    And,
}

const WORDS: [(Word, &str); 10] = [
    (
        Word::Pass,
        "pass|passed|passes|ok|okay|good|fine|success|successful|all ok|all good|all pass|all passed|\
         none failed|no failure|no failures|no fail|no fails|no defects|none found|no issues|no problems|\
         i.o|bestanden|合格|✓|✔|✅|☑|√|🗸|○|〇",
    ),
    (
        Word::Failure,
        "fail|failed|fails|failure|ng|nok|not ok|no good|bad|ko|reject|rejected|n.i.o|不合格|✗|✘|✕|✖|❌|☒|×",
    ),
    (Word::Yes, "yes|y|true|1|ja|oui|sí|wahr|vrai|verdadero"),
    (Word::No, "no|n|false|0|nein|non|falsch|faux|falso"),
    (Word::Nothing, "none|nil|nothing|keine|aucun|aucune|ninguno|なし"),
    (
        Word::NotRun,
        "open|pending|planned|queued|scheduled|waiting|running|in progress|todo|to do|to run|tbd|tba|tbc|\
         t.b.d|n/a|n.a|na|#n/a|nan|null|not run|not yet|not yet run|not done|not tested|untested|not started|\
         not measured|not run yet|not done yet|not tested yet|not yet done|not yet tested|?|??|???|…",
    ),
    (Word::Skip, "skip|skipped|given up"),
    (
        Word::Total,
        "total|totals|subtotal|grand total|average|averages|avg|summe|mittelwert|moyenne",
    ),
    (
        Word::Statistic,
        "mean|median|sum|count|min|max|minimum|maximum|sd|std|stdev|stddev|std dev|standard deviation|\
         variance|summary|overall",
    ),
    (Word::And, "and|&|+|/"),
];

static MEANINGS: LazyLock<HashMap<&str, Word>> = LazyLock::new(|| {
    let each = |&(word, spellings): &(Word, &'static str)| {
        spellings.split('|').map(move |text| (text, word))
    };
    WORDS.iter().flat_map(each).collect()
});

/// What a whole cell says, in any letter case, in brackets, or with a stop after it.
pub(crate) fn word(cell: &str) -> Option<Word> {
    let cell = &narrowed(cell);
    let bare = cell.strip_prefix(['(', '[']).and_then(|rest| rest.strip_suffix([')', ']']));
    let bare = bare.unwrap_or(cell).trim_end_matches(['.', '!', ':', '\u{fe0f}', '\u{fe0e}']);
    if !bare.is_empty()
        && bare.chars().all(|c| matches!(c, '-' | '\u{2010}'..='\u{2015}' | '\u{2212}'))
    {
        return Some(Word::Nothing);
    }
    match numeral(bare) {
        Some(0.0) => Some(Word::No),
        Some(1.0) => Some(Word::Yes),
        _ => MEANINGS.get(folded(bare).replace(['_', '-', '\u{a0}'], " ").as_str()).copied(),
    }
}

/// The value of a word that is just a number.
pub(crate) fn numeral(text: &str) -> Option<f64> {
    text.parse().ok().filter(|number: &f64| number.is_finite())
}

/// Text in which letter case, and the way that accents are encoded, make no difference.
pub(crate) fn folded(text: &str) -> String {
    if text.is_ascii() { text.to_ascii_lowercase() } else { composed(&text.to_lowercase()) }
}

/// Text with the full-width letters and digits of East Asian keyboards as ordinary ones.
pub(crate) fn narrowed(text: &str) -> String {
    let narrow =
        |c: char| if matches!(c, '！'..='～') { c.nfkc().next().unwrap_or(c) } else { c };
    text.chars().map(narrow).collect()
}

/// Whether a cell shows a spreadsheet's error, such as `#DIV/0!`, in place of a value.
pub(crate) fn is_spreadsheet_error(cell: &str) -> bool {
    let is_code = cell.starts_with('#') && (cell.ends_with(['!', '?']) || cell.ends_with("##"));
    is_code || cell.strip_prefix("Err:").and_then(numeral).is_some()
}
