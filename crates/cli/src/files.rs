//! Reading and writing whole files.

use std::fs::{self, File};
use std::io::{BufRead, BufReader, Read};
use std::path::{Path, PathBuf};

use unknown_lp::Problem;
use unknown_lp::formats::{Journal, decode, read_problem};

use crate::failure::Failure;

pub(crate) const MEGABYTE: usize = 1 << 20;
/// The longest problem file. It holds the most variables, checks and known rows many times over.
const MAX_PROBLEM: usize = 8 * MEGABYTE;
/// The longest MPS, `.ine` or CSV file.
pub(crate) const MAX_DATA: usize = 64 * MEGABYTE;

/// Reads at most `limit` bytes, so that a device or a huge file is refused at once.
pub(crate) fn read_limited(
    source: impl Read,
    path: &Path,
    limit: usize,
) -> Result<Vec<u8>, Failure> {
    let mut bytes = Vec::new();
    source
        .take(limit as u64 + 1)
        .read_to_end(&mut bytes)
        .map_err(|error| Failure::of_file(path, error))?;
    if bytes.len() > limit {
        return Err(Failure::in_file(
            path,
            format!("it is longer than the limit of {} MB", limit / MEGABYTE),
        ));
    }
    Ok(bytes)
}

pub(crate) fn read_text(path: &Path, limit: usize) -> Result<String, Failure> {
    let file = File::open(path).map_err(|error| Failure::of_file(path, error))?;
    Ok(decode(&read_limited(file, path, limit)?).into_owned())
}

pub(crate) fn problem(path: &Path) -> Result<Problem, Failure> {
    read_problem(&read_text(path, MAX_PROBLEM)?).map_err(|error| Failure::in_file(path, error))
}

/// Refuses, before any trial is paid for, an output that has nowhere to go or would replace
/// another of the run's files.
pub(crate) fn check_output(path: &Path, others: &[&Path]) -> Result<(), Failure> {
    let Some(own) = resolved(path).filter(|own| !own.is_dir()) else {
        return Err(Failure::of_file(
            path,
            "it cannot be written; name a file in a folder that exists",
        ));
    };
    match others.iter().find(|other| resolved(other).as_ref() == Some(&own)) {
        Some(other) => Err(Failure::in_file(
            path,
            format!("writing it would replace {}; choose another name", other.display()),
        )),
        None => Ok(()),
    }
}

/// Refuses to replace the journal of any run.
pub(crate) fn check_holds_no_trials(path: &Path) -> Result<(), Failure> {
    let file = path.is_file().then(|| File::open(path).ok()).flatten();
    let mut first_line = Vec::new();
    // What cannot be read is no journal of ours.
    let _ = file.map(|file| {
        BufReader::new(file.take(MAX_PROBLEM as u64)).read_until(b'\n', &mut first_line)
    });
    match Journal::read(&first_line) {
        Ok(journal) if journal.problem().is_some() => {
            Err(Failure::in_file(path, "writing it would replace a journal; choose another name"))
        }
        _ => Ok(()),
    }
}

pub(crate) fn write(path: &Path, text: &str) -> Result<(), Failure> {
    fs::write(path, text).map_err(|error| Failure::of_file(path, error))
}

pub(crate) fn folder(path: &Path) -> &Path {
    path.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

fn resolved(path: &Path) -> Option<PathBuf> {
    path.canonicalize()
        .ok()
        .or_else(|| Some(folder(path).canonicalize().ok()?.join(path.file_name()?)))
}
