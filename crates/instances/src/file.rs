//! Unpacking a file, and telling which format it is in.

use std::borrow::Cow;
use std::io::Read;

use flate2::read::MultiGzDecoder;

use crate::program::lines;
use crate::{LinearProgram, ReadError, lp};

const GZIP: &[u8] = b"\x1f\x8b";
/// How the files of other packers start, so that an error can name them.
const OTHER_PACKERS: [(&[u8], &str); 4] =
    [(b"BZh", "bzip2"), (b"\xfd7zXZ", "xz"), (b"\x28\xb5\x2f\xfd", "zstd"), (b"PK\x03\x04", "zip")];

/// A format of linear programs. `docs/lp-files.md` says what is read of each.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum FileFormat {
    /// MPS, free or fixed.
    Mps,
    /// The CPLEX LP format.
    Lp,
    /// The H-representation of cddlib and lrslib.
    Ine,
}

/// Why a packed file cannot be read.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum UnpackError {
    /// It holds more than this many bytes.
    #[error("unpacked, it is larger than the limit of {} MB", *.0 as f64 / f64::from(1 << 20))]
    TooLarge(usize),
    /// It starts as gzip does, but is no whole gzip file.
    #[error("it is a gzip file that is damaged or cut short ({0})")]
    Damaged(String),
    /// It was packed by this other program.
    #[error("it is packed with {0}; unpack it first, or pack it with gzip")]
    Unsupported(&'static str),
}

/// The contents of a gzip file, or else the bytes as they are.
///
/// # Errors
///
/// If the file is damaged or packed in another way. Unpacking stops as soon as it is past `limit`
/// bytes.
pub fn unpack(bytes: &[u8], limit: usize) -> Result<Cow<'_, [u8]>, UnpackError> {
    if let Some((_, packer)) = OTHER_PACKERS.iter().find(|(start, _)| bytes.starts_with(start)) {
        return Err(UnpackError::Unsupported(packer));
    }
    if !bytes.starts_with(GZIP) {
        return Ok(Cow::Borrowed(bytes));
    }
    let mut unpacked = Vec::new();
    let mut decoder = MultiGzDecoder::new(bytes).take((limit as u64).saturating_add(1));
    decoder.read_to_end(&mut unpacked).map_err(|error| UnpackError::Damaged(error.to_string()))?;
    if unpacked.len() > limit {
        return Err(UnpackError::TooLarge(limit));
    }
    Ok(Cow::Owned(unpacked))
}

impl FileFormat {
    /// The format that a file's name gives, before any `.gz`; or else the one that its text is in.
    pub fn of(file_name: &str, text: &str) -> Self {
        let name = file_name.to_ascii_lowercase();
        let is_begin = |(_, line): (usize, &str)| line.trim().eq_ignore_ascii_case("begin");
        match name.trim_end_matches(".gz").rsplit_once('.') {
            Some((_, "mps")) => Self::Mps,
            Some((_, "lp")) => Self::Lp,
            Some((_, "ine")) => Self::Ine,
            _ if lines(text).any(is_begin) => Self::Ine,
            _ if lp::starts_with_a_sense(text) => Self::Lp,
            _ => Self::Mps,
        }
    }

    /// Reads a text in this format.
    ///
    /// ```
    /// use unknown_lp_instances::FileFormat;
    ///
    /// let text = "Maximize\n 3 x + 2 y\nSubject To\n wood: x + y <= 8\nEnd\n";
    /// let program = FileFormat::of("shop.lp", text).read(text)?;
    /// assert_eq!(program.columns(), ["x", "y"]);
    /// # Ok::<(), unknown_lp_instances::ReadError>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If the text has a mistake, is not a linear program, or is too large.
    pub fn read(self, text: &str) -> Result<LinearProgram, ReadError> {
        match self {
            Self::Mps => LinearProgram::from_mps(text),
            Self::Lp => LinearProgram::from_lp(text),
            Self::Ine => LinearProgram::from_ine(text),
        }
    }
}
