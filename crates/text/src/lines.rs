//! A checker's output, line by line.

use encoding_rs::{Encoding, UTF_16BE, UTF_16LE};

use crate::decode;

/// Splits a checker's output into lines as it arrives, in UTF-16 or anything else that [`decode`] reads.
///
/// ```
/// use unknown_lp_text::LineSplitter;
///
/// let mut splitter = LineSplitter::default();
/// assert_eq!(splitter.push(b"fail a\npa"), ["fail a"]);
/// assert_eq!(splitter.push(b"ss\n"), ["pass"]);
/// ```
#[derive(Clone, Debug, Default)]
pub struct LineSplitter {
    unfinished: Vec<u8>,
    /// The kind of UTF-16, from the first line that was in it. A launcher may speak before that.
    wide: Option<&'static Encoding>,
}

impl LineSplitter {
    /// Takes more bytes, and gives the lines that they complete.
    pub fn push(&mut self, bytes: &[u8]) -> Vec<String> {
        self.unfinished.extend(bytes);
        let (mut lines, mut start) = (Vec::new(), 0);
        // It takes two bytes to tell the encoding, and no reply is shorter.
        while let rest @ [first, second, ..] = &self.unfinished[start..] {
            self.wide = self.wide.or(wide_encoding([*first, *second]));
            let end = self.line_end();
            let Some(units) = rest.chunks(end.len()).position(|unit| unit == end) else { break };
            lines.push(self.text(&rest[..units * end.len()]));
            start += (units + 1) * end.len();
        }
        self.unfinished.drain(..start);
        lines
    }

    /// How many bytes wait for the end of their line.
    pub fn waiting(&self) -> usize {
        self.unfinished.len()
    }

    /// Takes out the last line, which has no end.
    pub fn take_rest(&mut self) -> String {
        let rest = std::mem::take(&mut self.unfinished);
        self.text(&rest)
    }

    fn line_end(&self) -> &'static [u8] {
        match self.wide {
            None => b"\n",
            Some(encoding) if encoding == UTF_16LE => b"\n\0",
            Some(_) => b"\0\n",
        }
    }

    fn text(&self, line: &[u8]) -> String {
        match self.wide {
            Some(encoding) => encoding.decode_with_bom_removal(line).0.into_owned(),
            None => decode(line).into_owned(),
        }
    }
}

/// The kind of UTF-16 that a line is in, if it starts with a byte order mark or with such ASCII.
fn wide_encoding(start: [u8; 2]) -> Option<&'static Encoding> {
    match start {
        [0xff, 0xfe] | [1..0x80, 0] => Some(UTF_16LE),
        [0xfe, 0xff] | [0, 1..0x80] => Some(UTF_16BE),
        _ => None,
    }
}
