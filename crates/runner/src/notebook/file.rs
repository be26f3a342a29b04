//! The journal on disk: whole lines, only ever appended, and synced before anything else happens.

use std::fs::{self, File, OpenOptions};
use std::io::{self, ErrorKind, Write};
use std::path::{Path, PathBuf};

use super::Notebook;
use super::lock::Lock;
use crate::Error;
use crate::files::{MEGABYTE, folder, read_bytes, read_limited};

const MAX_JOURNAL: usize = 512 * MEGABYTE;

#[derive(Debug)]
pub(super) struct JournalFile {
    path: PathBuf,
    file: File,
    lock: Option<Lock>,
    /// How long the file is, unless someone else has written to it.
    length: u64,
    /// Lines that could not be written. Later ones make no sense without them, so they go first.
    unwritten: String,
}

/// A journal's bytes: none if it does not exist.
pub(super) fn read(path: &Path) -> Result<Vec<u8>, Error> {
    match fs::metadata(path) {
        Err(error) if error.kind() == ErrorKind::NotFound => Ok(Vec::new()),
        _ => check_is_ordinary(path).and_then(|()| read_bytes(path, MAX_JOURNAL)),
    }
}

impl JournalFile {
    /// Opens or creates a journal, locks it, and gives its bytes.
    pub(super) fn open(path: &Path) -> Result<(Self, Vec<u8>), Error> {
        let file = OpenOptions::new().read(true).append(true).create(true).open(path);
        let file = file.map_err(|error| Error::file(path, error))?;
        check_is_ordinary(path)?;
        let lock = Some(Lock::take(&file, path)?);
        let bytes = read_limited(&file, path, MAX_JOURNAL)?;
        // This makes a new file's name last too. Some systems cannot do it, and lose nothing more.
        let _ = File::open(folder(path)).and_then(|folder| folder.sync_all());
        let (length, unwritten) = (bytes.len() as u64, String::new());
        Ok((Self { path: path.into(), file, lock, length, unwritten }, bytes))
    }

    /// Writes a new journal under the first free name beside a problem file.
    pub(super) fn create_beside(problem: &Path, text: &str) -> Result<Self, Error> {
        let (mut path, mut copy) = (Notebook::beside(problem), 1);
        while let Err(error) = File::create_new(&path) {
            if error.kind() != ErrorKind::AlreadyExists {
                return Err(Error::file(&path, error));
            }
            copy += 1;
            path = problem.with_extension(format!("{copy}.journal.jsonl"));
        }
        let (mut file, _) = Self::open(&path)?;
        file.append(text).map(|()| file)
    }

    pub(super) fn path(&self) -> &Path {
        &self.path
    }

    /// Cuts off whatever follows the file's intact start, and ends its last line.
    pub(super) fn continue_after(&mut self, intact: &[u8]) -> Result<(), Error> {
        if (intact.len() as u64) < self.length {
            self.length = intact.len() as u64;
            self.file.set_len(self.length).map_err(|error| Error::file(&self.path, error))?;
        }
        if intact.last().is_some_and(|&last| last != b'\n') {
            self.append("\n")?;
        }
        Ok(())
    }

    pub(super) fn append(&mut self, lines: &str) -> Result<(), Error> {
        self.unwritten += lines;
        if self.lock.is_none() {
            self.lock = Some(Lock::take(&self.file, &self.path)?);
        }
        self.flush().map_err(|error| Error::file(&self.path, error))
    }

    pub(super) fn unlock(&mut self) {
        self.lock = None;
    }

    fn flush(&mut self) -> io::Result<()> {
        if self.file.metadata()?.len() != self.length {
            return Err(io::Error::other("another process has changed this journal meanwhile"));
        }
        let written = self.file.write_all(self.unwritten.as_bytes());
        if let Err(error) = written.and_then(|()| self.file.sync_data()) {
            // Half a line would turn into damage if a later one followed it.
            let _ = self.file.set_len(self.length);
            return Err(error);
        }
        self.length += std::mem::take(&mut self.unwritten).len() as u64;
        Ok(())
    }
}

fn check_is_ordinary(path: &Path) -> Result<(), Error> {
    match fs::metadata(path) {
        Ok(about) if about.is_file() => Ok(()),
        Ok(_) => Err(Error::file(path, "a journal must be an ordinary file")),
        Err(error) => Err(Error::file(path, error)),
    }
}
