//! Text in whatever encoding it was saved.

use std::borrow::Cow;
use std::str::Utf8Chunk;

use encoding_rs::{
    BIG5, EUC_KR, Encoding, GBK, MACINTOSH, SHIFT_JIS, UTF_16BE, UTF_16LE, WINDOWS_1250,
    WINDOWS_1251, WINDOWS_1252, WINDOWS_1253, WINDOWS_1254, WINDOWS_1257,
};

/// The older code pages that are tried after Windows-1252, where names are known that could confirm one.
const CODE_PAGES: [&Encoding; 10] = [
    WINDOWS_1250,
    WINDOWS_1251,
    WINDOWS_1253,
    WINDOWS_1254,
    WINDOWS_1257,
    MACINTOSH,
    SHIFT_JIS,
    GBK,
    BIG5,
    EUC_KR,
];
/// The most names that are looked for, and the bytes in which they are, since each costs a search.
const CLUES: usize = 200;
const SEARCHED: usize = 1 << 16;

/// What to tell the user when the encoding had to be guessed.
pub const GUESSED_ENCODING: &str = "the text is not UTF-8, so it was read as Windows-1252 (Western \
    European); if letters look wrong, save it as UTF-8";

/// The bytes that are looked at to recognise UTF-16 without a byte order mark.
const SNIFFED: usize = 200;

/// Reads UTF-8 or UTF-16, with or without a byte order mark, and anything else as Windows-1252.
pub fn decode(bytes: &[u8]) -> Cow<'_, str> {
    match declared_encoding(bytes) {
        Some(encoding) => encoding.decode_with_bom_removal(bytes).0,
        None => mostly_utf8(bytes),
    }
}

/// What to tell the user, if [`decode`] has to guess the encoding of some bytes.
pub fn encoding_note(bytes: &[u8]) -> Option<&'static str> {
    is_older_encoding(bytes).then_some(GUESSED_ENCODING)
}

/// Like [`decode`], but an older code page is known by the names that it makes appear. Also says
/// whether the encoding had to be guessed.
pub fn decode_with_clues<'a, 'n>(
    bytes: &'a [u8],
    names: impl Iterator<Item = &'n str>,
) -> (Cow<'a, str>, bool) {
    if !is_older_encoding(bytes) {
        return (decode(bytes), false);
    }
    let clues: Vec<String> =
        names.filter(|name| !name.is_ascii()).take(CLUES).map(str::to_lowercase).collect();
    let found = |text: Cow<str>| {
        let text = text.to_lowercase();
        clues.iter().filter(|clue| text.contains(*clue)).count()
    };
    let start = &bytes[..bytes.len().min(SEARCHED)];
    let (mut best, mut most) = (None, found(mostly_utf8(start)));
    for page in CODE_PAGES {
        let count = found(page.decode_without_bom_handling(start).0);
        if count > most {
            (best, most) = (Some(page), count);
        }
    }
    (
        best.map_or_else(|| mostly_utf8(bytes), |page| page.decode_without_bom_handling(bytes).0),
        most == 0,
    )
}

/// Whether decoded bytes hold characters that no table would.
pub fn is_binary(text: &str) -> bool {
    let is_odd =
        |c: &char| c.is_control() && !c.is_whitespace() || *c == char::REPLACEMENT_CHARACTER;
    text.chars().take(SNIFFED).filter(is_odd).count() > SNIFFED / 50
}

fn is_older_encoding(bytes: &[u8]) -> bool {
    declared_encoding(bytes).is_none() && str::from_utf8(bytes).is_err()
}

/// The encoding that a byte order mark gives, or the zeros of UTF-16 do.
fn declared_encoding(bytes: &[u8]) -> Option<&'static Encoding> {
    let start = &bytes[..bytes.len().min(SNIFFED)];
    let is_zero_at = |side: usize| {
        start.iter().skip(side).step_by(2).filter(|&&byte| byte == 0).count() * 4 > start.len()
    };
    match Encoding::for_bom(bytes) {
        Some((marked, _)) => Some(marked),
        None if is_zero_at(1) => Some(UTF_16LE),
        None if is_zero_at(0) => Some(UTF_16BE),
        None => None,
    }
}

/// Each byte that is no part of UTF-8 is read as Windows-1252, so that one cannot garble the rest.
fn mostly_utf8(bytes: &[u8]) -> Cow<'_, str> {
    let mended = |chunk: Utf8Chunk| {
        chunk.valid().to_owned() + &WINDOWS_1252.decode_without_bom_handling(chunk.invalid()).0
    };
    str::from_utf8(bytes).map_or_else(|_| bytes.utf8_chunks().map(mended).collect(), Cow::Borrowed)
}
