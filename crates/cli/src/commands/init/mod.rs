//! `init`: a problem and a checker to start from.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::Path;

use unknown_lp::runner::Report;

use crate::failure::Failure;
use unknown_lp::runner::words::shell_word;

const FILES: [(&str, &str); 2] =
    [("problem.toml", include_str!("problem.toml")), ("checker.py", include_str!("checker.py"))];

pub(super) fn run(folder: &Path) -> Result<Report, Failure> {
    let paths = FILES.map(|(name, _)| folder.join(name));
    if let Some(taken) = paths.iter().find(|path| path.symlink_metadata().is_ok()) {
        let cause = "it exists already, so nothing was written; name another folder, as in `unknown-lp init new`";
        return Err(Failure::in_file(taken, cause));
    }
    for (path, (_, text)) in paths.iter().zip(FILES) {
        create(path, text)
            .map_err(|error| Failure::CannotRun(format!("{}: {error}", path.display())))?;
    }
    let [problem, checker] = paths.each_ref().map(|path| shell_word(path.as_os_str()));
    let mut report = Report::default();
    report
        .line(format!("Wrote {problem} and {checker}. Try them, and then put in your own:"))
        .line(format!("  unknown-lp solve {problem} -- python3 {checker}"))
        .line("If you run the trials yourself, you need no checker:")
        .line(format!("  unknown-lp ask {problem}"))
        .set("status", "written")
        .set("files", paths.map(|path| path.to_string_lossy().into_owned()));
    Ok(report)
}

fn create(path: &Path, text: &str) -> io::Result<()> {
    path.parent().map(fs::create_dir_all).transpose()?;
    File::create_new(path)?.write_all(text.as_bytes())
}
