//! The zip archive of an .xlsx workbook, measured before `calamine` reads it, since that sets no limits.

use std::io::{self, Cursor, Read, Seek, SeekFrom};

use zip::ZipArchive;

use crate::grid::SheetError;
use unknown_lp_text::quoted;

/// The most bytes that a workbook may unpack to. That is over half a million rows of ten cells.
const MAX_UNPACKED: u64 = 256 << 20;
/// What `calamine` keeps for each cell format, beside its own copy of the font and number format.
const FORMAT_COST: u64 = 150;
/// Each sheet is read twice, so a file is never read more often than this, unless sheets share a part.
const READINGS: usize = 5;
/// Small parts are read with more than their own bytes.
const SPARE_READING: usize = 32 << 10;

/// An archive that is within the limits, as a reader that fails once it has been read too much.
pub(crate) struct Archive<'a> {
    bytes: Cursor<&'a [u8]>,
    left_to_read: usize,
    /// Whether its writer worked out no formula, and left that to whoever opens it.
    pub(crate) is_uncalculated: bool,
}

impl<'a> Archive<'a> {
    /// The sizes that an archive states may be false, so it is unpacked too.
    pub(crate) fn measure(bytes: &'a [u8]) -> Result<Self, SheetError> {
        let mut archive = ZipArchive::new(Cursor::new(bytes)).map_err(unreadable)?;
        let (mut left, mut is_uncalculated) = (MAX_UNPACKED, false);
        for index in 0..archive.len() {
            let part = archive.by_index(index).map_err(unreadable)?;
            let name = String::from_utf8_lossy(part.name_raw()).to_lowercase();
            let (stated, mut part) = (part.size(), part.take(left + 1));
            let size = if stated > left {
                stated
            } else if name.ends_with("styles.xml") {
                cost_of_styles(&whole(part)?)
            } else if name.ends_with("workbook.xml") {
                let xml = whole(part)?;
                is_uncalculated |= count(&xml, b"fullCalcOnLoad=\"1\"") > 0;
                xml.len() as u64
            } else {
                io::copy(&mut part, &mut io::sink()).map_err(unreadable)?
            };
            let cause = format!("it unpacks to more than the limit of {} MB", MAX_UNPACKED >> 20);
            left = left.checked_sub(size).ok_or(SheetError::in_file(cause))?;
        }
        let left_to_read = READINGS * bytes.len() + SPARE_READING;
        Ok(Self { bytes: Cursor::new(bytes), left_to_read, is_uncalculated })
    }
}

impl Read for Archive<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.bytes.read(buffer)?;
        let left = self.left_to_read.checked_sub(count);
        self.left_to_read =
            left.ok_or_else(|| io::Error::other("its sheets share their content"))?;
        Ok(count)
    }
}

impl Seek for Archive<'_> {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        self.bytes.seek(to)
    }
}

fn whole(mut part: impl Read) -> Result<Vec<u8>, SheetError> {
    let mut bytes = Vec::new();
    part.read_to_end(&mut bytes).map_err(unreadable)?;
    Ok(bytes)
}

/// The most memory that the cell formats, which are tagged `xf`, can take.
fn cost_of_styles(xml: &[u8]) -> u64 {
    xml.len() as u64 + count(xml, b"xf") as u64 * (FORMAT_COST + longest_attribute(xml) as u64)
}

fn count(text: &[u8], word: &[u8]) -> usize {
    text.windows(word.len()).filter(|window| *window == word).count()
}

fn longest_attribute(xml: &[u8]) -> usize {
    let longest_within = |quote: u8| {
        let pieces = || xml.split(move |&byte| byte == quote);
        let values = pieces().zip(pieces().skip(1));
        values
            .filter(|(before, _)| before.trim_ascii_end().ends_with(b"="))
            .map(|(_, value)| value.len())
            .max()
    };
    longest_within(b'"').max(longest_within(b'\'')).unwrap_or(0)
}

pub(crate) fn unreadable(cause: impl ToString) -> SheetError {
    SheetError::in_file(format!(
        "it is not an .xlsx workbook, or is damaged ({}); save the table as .xlsx or CSV",
        quoted(&cause.to_string())
    ))
}
