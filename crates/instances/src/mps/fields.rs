//! The ways in which a line of an MPS file may be split.

/// Where each field of the fixed format starts and ends. Between them, the line must be blank.
const FIXED: [(usize, usize); 6] = [(1, 3), (4, 12), (14, 22), (24, 36), (39, 47), (49, 61)];
/// The columns in which a punched card was numbered.
const CARD_NUMBER: (usize, usize) = (72, 80);

/// The part of a line before any comment.
pub(super) fn without_comment(line: &str) -> &str {
    let indent = line.len() - line.trim_start().len();
    let starts_comment = |&(at, c): &(usize, char)| {
        at > indent && matches!(c, '$' | '*') && line[..at].ends_with(char::is_whitespace)
    };
    line.char_indices().find(starts_comment).map_or(line, |(at, _)| &line[..at])
}

/// The part of a line before a card's number, which stands well clear of the last field.
pub(super) fn without_card_number(line: &str) -> &str {
    let [fields_end, start, end] =
        [FIXED[5].1, CARD_NUMBER.0, CARD_NUMBER.1].map(|k| byte(line, k));
    if is_blank(&line[fields_end..start]) && is_blank(&line[end..]) { &line[..start] } else { line }
}

/// A line's fixed fields, whose names may hold spaces, if it keeps to their columns.
///
/// Blank fields are left out, so the number of fields tells whether a name was omitted.
pub(super) fn fixed(line: &str) -> Option<Vec<&str>> {
    let line = without_card_number(without_comment(line));
    let (mut fields, mut end_of_last) = (Vec::new(), 0);
    for (start, end) in FIXED.map(|(start, end)| (byte(line, start), byte(line, end))) {
        if !is_blank(&line[end_of_last..start]) {
            return None;
        }
        fields.push(line[start..end].trim());
        end_of_last = end;
    }
    fields.retain(|field| !field.is_empty());
    is_blank(&line[end_of_last..]).then_some(fields)
}

pub(super) fn is_blank(text: &str) -> bool {
    text.trim().is_empty()
}

fn byte(line: &str, column: usize) -> usize {
    line.char_indices().nth(column).map_or(line.len(), |(at, _)| at)
}
