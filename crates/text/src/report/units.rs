//! Whether the word after a number changes what the number means. Nothing is ever converted.

/// What may stand before a unit and change its size.
const PREFIXES: &str = " f p n u m c k K M G T meg Meg Ki Mi Gi Ti";
/// Common units, each with its other spellings.
const UNITS: &str = "s=sec=secs=second=seconds min=mins=minute=minutes h=hr=hour=hours ms=milliseconds B=byte=bytes \
    W=watts V=volts A Hz F H Ω=ohm=Ohm=ohms m g l=L Pa bar psi J N dB=db dBm % °=deg=degrees rad °C=C °F";

/// Whether a word is another unit than the declared one or, with none declared, goes on with the number.
pub(super) fn misleads(word: &str, declared: Option<&str>) -> bool {
    let word = word.trim_matches(['(', ')', '[', ']', ',', ';', '.']);
    let is_thousands = word
        .split('.')
        .next()
        .is_some_and(|it| it.len() == 3 && it.bytes().all(|byte| byte.is_ascii_digit()));
    let Some(declared) = declared else { return is_thousands || ["k", "M", "meg"].contains(&word) };
    let [word, declared] = [word, declared].map(|unit| unit.replace(['µ', 'μ'], "u"));
    let (said, meant) = (meanings(&word, &declared), meanings(&declared, &declared));
    is_thousands
        || (!said.is_empty() && word != declared && said.iter().all(|it| !meant.contains(it)))
}

/// Each way to read a word as a prefix and a unit: a common one, or what is left of the declared one.
fn meanings(word: &str, declared: &str) -> Vec<String> {
    let mut meanings = Vec::new();
    for (prefix, rest) in
        PREFIXES.split(' ').filter_map(|prefix| Some((prefix, word.strip_prefix(prefix)?)))
    {
        let common =
            UNITS.split_whitespace().find(|unit| unit.split('=').any(|spelling| spelling == rest));
        let is_declared = !rest.is_empty()
            && PREFIXES.split(' ').any(|own| declared.strip_prefix(own) == Some(rest));
        let unit = common.and_then(|unit| unit.split('=').next()).or(is_declared.then_some(rest));
        meanings.extend(unit.map(|unit| format!("{prefix}{unit}")));
    }
    meanings
}
