//! What may be a name, and which name a misspelt one stands for.

use crate::limits::MAX_NAME;

pub(crate) fn is_name(name: &str) -> bool {
    !name.trim().is_empty() && name.len() <= MAX_NAME && !name.contains(char::is_control)
}

/// Whether this can name a check: at most 1,000 printable bytes, with no space at either end.
#[doc(hidden)]
pub fn is_check_name(name: &str) -> bool {
    is_name(name) && name.trim() == name
}

pub(crate) fn no_check_name(name: &str) -> String {
    format!(
        "{name:?} cannot name a check; use at most 1000 printable bytes, with no space at either end"
    )
}

/// Whether a name has no space and no comma. Any other needs quotes on a line, and version 3 in a file.
#[doc(hidden)]
pub fn is_one_word(name: &str) -> bool {
    !name.contains(|c: char| c.is_whitespace() || c == ',')
}

/// Whether this can name a reading: as for a check, and with no `=`.
#[doc(hidden)]
pub fn is_reading_name(name: &str) -> bool {
    is_check_name(name) && !name.contains('=')
}

/// The candidate that `name` is most likely a misspelling of.
pub fn nearest_name<'a>(
    name: &str,
    candidates: impl IntoIterator<Item = &'a str>,
) -> Option<&'a str> {
    let name = start_of(name);
    candidates.into_iter().min_by_key(|candidate| strsim::osa_distance(&name, &start_of(candidate)))
}

/// The end of a message that offers the candidate which `name` misspells, or nothing if none is
/// much like it.
///
/// ```
/// use unknown_lp_model::did_you_mean;
///
/// assert_eq!(did_you_mean("haet", ["heat", "minutes"]), "; did you mean `heat`?");
/// assert_eq!(did_you_mean("salt", ["heat", "minutes"]), "");
/// ```
#[doc(hidden)]
pub fn did_you_mean<'a>(name: &str, candidates: impl IntoIterator<Item = &'a str>) -> String {
    let is_like = |nearest: &&str| {
        let (typed, nearest) = (start_of(name), start_of(nearest));
        let [shorter, longer] =
            [usize::min, usize::max].map(|pick| pick(typed.len(), nearest.len()));
        let is_part = shorter >= 3 && (nearest.contains(&typed) || typed.contains(&nearest));
        is_part || 3 * strsim::osa_distance(&typed, &nearest) <= longer.max(3)
    };
    let nearest = nearest_name(name, candidates).filter(is_like);
    nearest.map(|nearest| format!("; did you mean `{nearest}`?")).unwrap_or_default()
}

/// Comparing names costs the product of their lengths, and the start of a name tells enough.
fn start_of(name: &str) -> String {
    name.chars().take(64).collect::<String>().to_lowercase()
}
