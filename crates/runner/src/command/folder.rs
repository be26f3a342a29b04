//! A trial's own folder, and the output that is kept in it.

use std::fs::{self, File};
use std::io::{self, ErrorKind, Read, Seek, SeekFrom};
use std::path::{Path, PathBuf};

use tempfile::TempDir;
use unknown_lp_formats::decode;

pub(super) const STDOUT: &str = "stdout.txt";
pub(super) const STDERR: &str = "stderr.txt";
/// The bytes at the end of some output that are looked at for its last lines.
const TAIL: u64 = 16 * 1024;

/// A folder that no other try has used. It is removed when it is dropped, unless it is kept.
#[derive(Debug)]
pub(super) struct Folder {
    pub(super) path: PathBuf,
    pub(super) temporary: Option<TempDir>,
}

impl Folder {
    /// One in the current folder, which the nodes of a cluster share as they do not share temporary files.
    pub(super) fn temporary(trial: usize) -> io::Result<Self> {
        let prefix = format!(".unknown-lp-trial-{trial}-");
        let within = |parent| tempfile::Builder::new().prefix(&prefix).tempdir_in(parent);
        let folder =
            std::env::current_dir().and_then(within).or_else(|_| within(std::env::temp_dir()))?;
        Ok(Self { path: folder.path().into(), temporary: Some(folder) })
    }

    /// `trial-7`, or for a second try or a later run `trial-7.2`.
    pub(super) fn kept_in(parent: &Path, trial: usize) -> io::Result<Self> {
        let (mut path, mut copy) = (parent.join(format!("trial-{trial}")), 1);
        while let Err(error) = fs::create_dir(&path) {
            if error.kind() != ErrorKind::AlreadyExists {
                return Err(error);
            }
            copy += 1;
            path.set_extension(copy.to_string());
        }
        Ok(Self { path, temporary: None })
    }

    /// The lines at the end of a file of output.
    pub(super) fn last_lines(&self, name: &str) -> Vec<String> {
        let mut bytes = Vec::new();
        // They only add to a message, which can do without them.
        let _ = File::open(self.path.join(name)).and_then(|mut file| {
            file.seek(SeekFrom::Start(file.metadata()?.len().saturating_sub(TAIL) & !1))?;
            file.take(TAIL + 1).read_to_end(&mut bytes)
        });
        decode(&bytes).lines().map(String::from).collect()
    }
}

/// A report's place outside the trial's folder, cleared so that only this try can have written what is
/// there. When it is dropped, the new report moves to the trial's folder, and any old file is put back.
pub(super) struct Cleared<'a> {
    path: PathBuf,
    old: Option<PathBuf>,
    folder: &'a Folder,
}

impl<'a> Cleared<'a> {
    pub(super) fn new(path: PathBuf, folder: &'a Folder) -> io::Result<Self> {
        let old = match fs::symlink_metadata(&path) {
            Ok(about) if about.is_file() => Some(set_aside(&path)?),
            Ok(_) => return Err(io::Error::other("it is not an ordinary file")),
            Err(error) if error.kind() == ErrorKind::NotFound => None,
            Err(error) => return Err(error),
        };
        Ok(Self { path, old, folder })
    }
}

impl Drop for Cleared<'_> {
    fn drop(&mut self) {
        // What cannot be moved stays where it is, and the next try sets it aside.
        let copy = free_name(&self.folder.path.join(self.path.file_name().unwrap_or_default()), "");
        if self.path.is_file() && fs::copy(&self.path, copy).is_ok() {
            let _ = fs::remove_file(&self.path);
        }
        let _ = self.old.as_ref().map(|old| fs::rename(old, &self.path));
    }
}

fn set_aside(path: &Path) -> io::Result<PathBuf> {
    let old = free_name(path, ".old");
    fs::rename(path, &old).map(|()| old)
}

/// A path with a suffix, and with `~` as often as it takes to be no file's.
fn free_name(path: &Path, suffix: &str) -> PathBuf {
    let mut name = path.as_os_str().to_owned();
    name.push(suffix);
    while fs::symlink_metadata(&name).is_ok() {
        name.push("~");
    }
    name.into()
}
