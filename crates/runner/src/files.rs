//! Reading whole files, within limits.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use unknown_lp_formats::{decode, encoding_note, read_problem};
use unknown_lp_model::Problem;
use unknown_lp_proof::{Certificate, MAX_CERTIFICATE_BYTES, Proved};

use crate::{Error, Notice, Observer};

pub(crate) const MEGABYTE: usize = 1 << 20;
/// The longest problem file. It holds the most variables, checks and known rows many times over.
pub(crate) const MAX_PROBLEM: usize = 8 * MEGABYTE;
/// The longest MPS, `.ine`, CSV or .xlsx file, in bytes.
#[doc(hidden)]
pub const MAX_DATA: usize = 64 * MEGABYTE;

/// Reads a problem file.
///
/// # Errors
/// If it cannot be read, or has a mistake.
pub fn problem(path: &Path) -> Result<Problem, Error> {
    watched_problem(path, &mut ())
}

/// The same, and tells an observer if the file's encoding had to be guessed.
///
/// # Errors
/// As for [`problem`].
#[doc(hidden)]
pub fn watched_problem(path: &Path, observer: &mut dyn Observer) -> Result<Problem, Error> {
    let bytes = read_bytes(path, MAX_PROBLEM)?;
    if let Some(note) = encoding_note(&bytes) {
        observer.notice(&Notice::Harmless(format!("{}: {note}", path.display())));
    }
    read_problem(&decode(&bytes)).map_err(|error| Error::mistake(path, error))
}

/// Reads a certificate, and verifies it.
///
/// # Errors
/// If it cannot be read, or proves nothing.
pub fn verify(path: &Path) -> Result<Proved, Error> {
    verify_with_patience(path, 1)
}

/// Like [`verify`], but allowing `times` the usual limit on work.
///
/// # Errors
/// The same.
pub fn verify_with_patience(path: &Path, times: u32) -> Result<Proved, Error> {
    let bytes = read_bytes(path, MAX_CERTIFICATE_BYTES).map_err(|error| match error {
        Error::Mistake { path, cause } => Error::File { path, cause },
        error => error,
    })?;
    Certificate::from_json(&decode(&bytes))
        .and_then(|certificate| certificate.verify_with_patience(times))
        .map_err(|refusal| Error::file(path, format!("not a valid proof: {refusal}")))
}

/// Reads a file as it is.
///
/// # Errors
/// If it cannot be read, or has more than `limit` bytes.
#[doc(hidden)]
pub fn read_bytes(path: &Path, limit: usize) -> Result<Vec<u8>, Error> {
    read_limited(&File::open(path).map_err(|error| Error::file(path, error))?, path, limit)
}

/// Reads at most `limit` bytes, so that a device or a huge file is refused at once.
pub(crate) fn read_limited(file: &File, path: &Path, limit: usize) -> Result<Vec<u8>, Error> {
    let mut bytes = Vec::new();
    file.take((limit as u64).saturating_add(1))
        .read_to_end(&mut bytes)
        .map_err(|error| Error::file(path, error))?;
    if bytes.len() > limit {
        let cause = format!("it is longer than the limit of {} MB", limit / MEGABYTE);
        return Err(Error::mistake(path, cause));
    }
    Ok(bytes)
}

pub(crate) fn folder(path: &Path) -> &Path {
    path.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new("."))
}
