//! The ways in which a line of an MPS file may be split.

/// Where each field of the fixed format starts and ends. Between them, the line must be blank.
const FIXED: [(usize, usize); 6] = [(1, 3), (4, 12), (14, 22), (24, 36), (39, 47), (49, 61)];

/// A line's words; its words before any comment; and its fixed fields, whose names may hold spaces.
///
/// Blank fields are left out, so the number of fields tells whether a name was omitted.
pub(super) fn readings(line: &str) -> [Vec<&str>; 3] {
    let starts_comment = |&(at, c): &(usize, char)| {
        matches!(c, '$' | '*')
            && line[..at].ends_with(char::is_whitespace)
            && !line[..at].trim().is_empty()
    };
    let content = line.char_indices().find(starts_comment).map_or(line, |(at, _)| &line[..at]);
    [
        line.split_whitespace().collect(),
        content.split_whitespace().collect(),
        fixed(content).unwrap_or_default(),
    ]
}

fn fixed(line: &str) -> Option<Vec<&str>> {
    let byte = |column: usize| line.char_indices().nth(column).map_or(line.len(), |(at, _)| at);
    let (mut fields, mut end_of_last) = (Vec::new(), 0);
    for (start, end) in FIXED {
        line[end_of_last..byte(start)].trim().is_empty().then_some(())?;
        end_of_last = byte(end);
        fields.push(line[byte(start)..end_of_last].trim());
    }
    fields.retain(|field| !field.is_empty());
    line[end_of_last..].trim().is_empty().then_some(fields)
}
