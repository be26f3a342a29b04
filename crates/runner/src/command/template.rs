//! A file that is copied for each trial, with each `{{name}}` filled in.
//!
//! It is kept as bytes, so that its encoding and its line ends stay as they are.

use std::ffi::OsString;
use std::fs::{self, Permissions};
use std::io;
use std::ops::Range;
use std::path::Path;

use unknown_lp_formats::decode;
use unknown_lp_model::{Problem, did_you_mean};

use super::placeholders::{Values, looks_like_a_name, names};
use crate::Error;
use crate::files::{MAX_DATA, read_bytes};

/// Nothing longer is looked at as a name.
const LONGEST_NAME: usize = 1024;

pub(super) struct Template {
    pub(super) name: OsString,
    bytes: Vec<u8>,
    /// Where each placeholder is, and the name in it.
    places: Vec<(Range<usize>, String)>,
    permissions: Permissions,
}

impl Template {
    pub(super) fn read(path: &Path, problem: &Problem) -> Result<Self, Error> {
        let bytes = read_bytes(path, MAX_DATA)?;
        if bytes.starts_with(&[0xff, 0xfe]) || bytes.starts_with(&[0xfe, 0xff]) {
            return Err(Error::mistake(path, "a template cannot be in UTF-16; save it as UTF-8"));
        }
        let permissions =
            fs::metadata(path).map_err(|error| Error::file(path, error))?.permissions();
        let mut places = Vec::new();
        for (place, name) in in_double_braces(&bytes) {
            if names(problem).any(|known| known == name) {
                places.push((place, name));
            } else if looks_like_a_name(&name) {
                let line = 1 + bytes[..place.start].iter().filter(|&&byte| byte == b'\n').count();
                let advice = did_you_mean(&name, names(problem));
                return Err(Error::mistake(
                    path,
                    format!("line {line}: `{{{{{name}}}}}` names no variable{advice}"),
                ));
            }
        }
        Ok(Self { name: path.file_name().unwrap_or_default().into(), bytes, places, permissions })
    }

    pub(super) fn has(&self, name: &str) -> bool {
        self.places.iter().any(|(_, own)| own == name)
    }

    pub(super) fn write_in(&self, folder: &Path, values: &Values) -> io::Result<()> {
        let (mut filled, mut done) = (Vec::new(), 0);
        for (place, name) in &self.places {
            filled.extend(&self.bytes[done..place.start]);
            filled.extend(values.get(name).unwrap_or_default().as_encoded_bytes());
            done = place.end;
        }
        filled.extend(&self.bytes[done..]);
        let path = folder.join(&self.name);
        fs::write(&path, filled)?;
        // A script must stay executable. Some file systems keep no permissions, and lose nothing by it.
        let _ = fs::set_permissions(path, self.permissions.clone());
        Ok(())
    }
}

/// The innermost pairs of double braces, so that a netlist can have `{{{width}} * 2}`.
fn in_double_braces(bytes: &[u8]) -> impl Iterator<Item = (Range<usize>, String)> {
    (0..bytes.len()).filter_map(|start| {
        let rest = bytes[start..].strip_prefix(b"{{")?;
        let length = rest.iter().take(LONGEST_NAME).position(|byte| b"{}\n".contains(byte))?;
        let name = || decode(&rest[..length]).trim().to_owned();
        rest[length..].starts_with(b"}}").then(|| (start..start + length + 4, name()))
    })
}
