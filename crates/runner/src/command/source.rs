//! Where a command leaves its answer, and what several such places say together.

use std::path::{Path, PathBuf};
use std::process::ExitStatus;
use std::str::FromStr;

use unknown_lp_formats::decode;
use unknown_lp_model::{Evidence, Problem, did_you_mean};
use unknown_lp_text::report::{Format, Items};

use super::folder::STDOUT;
use super::placeholders::Values;
use crate::Error;
use crate::files::{MAX_DATA, read_bytes};

/// The check that the exit code decides.
pub(super) const EXIT: &str = "exit";
const FORMATS: [(&str, Format); 4] = [
    ("values", Format::Values),
    ("json", Format::Json),
    ("junit", Format::Junit),
    ("tap", Format::Tap),
];

#[derive(PartialEq)]
pub(super) enum Source {
    Exit,
    /// In a file, whose name may have placeholders, or else on standard output.
    Report(Format, Option<String>),
}

impl FromStr for Source {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let (kind, file) =
            text.split_once(':').map_or((text, None), |(kind, file)| (kind, Some(file)));
        let format = FORMATS.iter().find(|(name, _)| kind.eq_ignore_ascii_case(name));
        match (format, file) {
            (Some(_), Some("")) => {
                Err(format!("`{text}` names no file; for standard output, write `{kind}`"))
            }
            (Some(&(_, format)), _) => Ok(Self::Report(format, file.map(String::from))),
            (None, None) if kind.eq_ignore_ascii_case(EXIT) => Ok(Self::Exit),
            (None, _) => {
                let advice =
                    did_you_mean(text, FORMATS.iter().map(|(name, _)| *name).chain([EXIT]));
                Err(format!(
                    "`{text}` is nothing to read; use exit, or one of values, json, junit and tap with any :FILE{advice}"
                ))
            }
        }
    }
}

impl Source {
    pub(super) fn format(&self) -> Option<Format> {
        if let Self::Report(format, _) = self { Some(*format) } else { None }
    }

    pub(super) fn file(&self) -> Option<&str> {
        if let Self::Report(_, file) = self { file.as_deref() } else { None }
    }

    pub(super) fn path(&self, values: &Values) -> Option<PathBuf> {
        self.file().map(|file| values.fill(file.as_ref()).into())
    }
}

/// A try that has exited by itself.
pub(super) struct Exited<'a> {
    pub(super) status: ExitStatus,
    pub(super) folder: &'a Path,
    pub(super) values: &'a Values,
    pub(super) problem: &'a Problem,
}

impl Exited<'_> {
    /// All that the sources say, or why the try cannot be believed.
    pub(super) fn read(&self, sources: &[Source]) -> Result<Items, String> {
        let (mut items, fails_by_exit) =
            (Items::new(), sources.contains(&Source::Exit) && !self.status.success());
        for source in sources {
            let Some(format) = source.format() else {
                let mark = if fails_by_exit { Evidence::Failed } else { Evidence::Passed };
                self.merge(&mut items, [(EXIT.into(), mark)].into())?;
                continue;
            };
            match self.report(format, source.path(self.values)) {
                Ok(report) => self.merge(&mut items, report)?,
                // A program that fails may have no results. A suite reports on its failures.
                Err(_) if fails_by_exit && !format.is_of_tests() => {}
                Err(cause) => return Err(cause),
            }
        }
        if !self.status.success() && !items.values().any(|evidence| *evidence == Evidence::Failed) {
            let advice = if self.problem.has_tests() {
                ""
            } else {
                "; if that means that the setting fails, add --read exit"
            };
            return Err(format!(
                "its exit code is not 0, and no failed check accounts for that{advice}"
            ));
        }
        Ok(items)
    }

    fn report(&self, format: Format, path: Option<PathBuf>) -> Result<Items, String> {
        let what = path
            .as_ref()
            .map_or("its standard output".into(), |path| format!("the report {}", path.display()));
        let path = path.unwrap_or_else(|| self.folder.join(STDOUT));
        // Opening anything but an ordinary file may block.
        if !path.is_file() {
            return Err(format!("it did not write {what}"));
        }
        let unusable = |cause| format!("{what} cannot be used: {cause}");
        let bytes = read_bytes(&path, MAX_DATA).map_err(|error| match error {
            Error::File { cause, .. } | Error::Mistake { cause, .. } => unusable(cause),
            other => other.to_string(),
        })?;
        let text = decode(&bytes);
        // If it failed, `gain = 8` at the very end may be the start of `gain = 86`.
        let may_be_cut = format == Format::Values && !self.status.success();
        let end = if may_be_cut { text.rfind('\n').unwrap_or(0) } else { text.len() };
        format.read(&text[..end], self.problem).map_err(unusable)
    }

    /// A check that is in several reports fails if it fails in any.
    fn merge(&self, items: &mut Items, report: Items) -> Result<(), String> {
        if items.is_empty() {
            *items = report;
            return Ok(());
        }
        for (name, evidence) in report {
            let joined = match (items.get(&name).copied(), evidence) {
                (None | Some(Evidence::NotTaken), own) | (Some(own), Evidence::NotTaken) => own,
                (Some(other), own) if other == own => own,
                _ if self.problem.reading(&name).is_some() => {
                    return Err(format!("two reports give different values of `{name}`"));
                }
                (Some(Evidence::Failed), _) | (_, Evidence::Failed) => Evidence::Failed,
                (Some(other), own) => {
                    if own.is_reading() {
                        other
                    } else {
                        own
                    }
                }
            };
            items.insert(name, joined);
        }
        Ok(())
    }
}
