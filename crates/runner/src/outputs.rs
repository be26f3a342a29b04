//! The files that a result is written to.

use std::fs::{self, File};
use std::io::{BufRead, BufReader, Read};
use std::path::{Path, PathBuf};

use unknown_lp_formats::{Journal, plot};
use unknown_lp_search::Verdict;

use crate::files::{MAX_PROBLEM, folder};
use crate::{Error, Notebook, Notice, Report};

/// Where to write the proof and the picture of a run.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Outputs {
    /// The file for the certificate.
    pub certificate: Option<PathBuf>,
    /// The file for the plot, in SVG.
    pub plot: Option<PathBuf>,
}

impl Outputs {
    /// Looks, before any trial is paid for, at whether these files and the journal can be written.
    ///
    /// # Errors
    /// If one has nowhere to go, or would replace an input, another output or any run's journal.
    pub fn check(&self, inputs: &[&Path], journal: Option<&Path>) -> Result<(), Error> {
        let own = || self.certificate.iter().chain(&self.plot).map(PathBuf::as_path);
        let mut taken = inputs.to_vec();
        for output in journal.into_iter().chain(own()) {
            check_is_free(output, &taken)?;
            taken.push(output);
        }
        match own().find(|output| is_journal(output)) {
            Some(output) => Err(Error::mistake(
                output,
                "writing it would replace a journal; choose another name",
            )),
            None => Ok(()),
        }
    }

    /// Writes the files for the verdict in a report, and says so in the report.
    ///
    /// # Errors
    /// If one cannot be written. The error then repeats the report, so that it is not lost.
    pub fn write(&self, notebook: &mut Notebook, report: &mut Report) -> Result<(), Error> {
        let verdict = report.verdict().cloned();
        match (&self.certificate, verdict.as_ref().and_then(Verdict::proof)) {
            (Some(path), Some(proof)) => {
                save("certificate", path, &(proof.certificate().to_json() + "\n"), report)?;
            }
            (Some(path), None) if has_content(path) => {
                notebook.notify(Notice::OldCertificate(path.clone()));
            }
            (Some(path), None) => {
                report.line(format!("Nothing is proved, so {} was not written.", path.display()));
            }
            (None, _) => {}
        }
        let Some(path) = &self.plot else { return Ok(()) };
        if path.extension().is_some_and(|extension| !extension.eq_ignore_ascii_case("svg")) {
            notebook.notify(Notice::MisnamedPlot(path.clone()));
        }
        let session = notebook.session();
        let picture =
            plot(session.transcript(), &verdict.unwrap_or_else(|| session.verdict_so_far()));
        save("plot", path, &picture, report)
    }
}

fn save(what: &str, path: &Path, text: &str, report: &mut Report) -> Result<(), Error> {
    if let Err(error) = fs::write(path, text) {
        let cause = format!("{error}\nThe result was:\n{}", report.text().trim_end());
        return Err(Error::file(path, cause));
    }
    report.line(format!("The {what} is in {}.", path.display()));
    Ok(())
}

fn has_content(path: &Path) -> bool {
    fs::metadata(path).is_ok_and(|about| about.is_file() && about.len() > 0)
}

fn check_is_free(path: &Path, taken: &[&Path]) -> Result<(), Error> {
    let Some(own) = resolved(path).filter(|own| !own.is_dir()) else {
        return Err(Error::file(path, "it cannot be written; name a file in a folder that exists"));
    };
    match taken.iter().find(|other| resolved(other).as_ref() == Some(&own)) {
        Some(other) => {
            let cause =
                format!("writing it would replace {}; choose another name", other.display());
            Err(Error::mistake(path, cause))
        }
        None => Ok(()),
    }
}

fn is_journal(path: &Path) -> bool {
    // Opening anything but an ordinary file may block.
    if !has_content(path) {
        return false;
    }
    let Ok(file) = File::open(path) else { return false };
    let mut first_line = Vec::new();
    // What cannot be read is no journal of ours.
    let _ = BufReader::new(file.take(MAX_PROBLEM as u64)).read_until(b'\n', &mut first_line);
    Journal::read(&first_line).is_ok_and(|journal| journal.problem().is_some())
}

fn resolved(path: &Path) -> Option<PathBuf> {
    path.canonicalize()
        .ok()
        .or_else(|| Some(folder(path).canonicalize().ok()?.join(path.file_name()?)))
}
