//! One recipe at work on the oven, in a folder of its own.

use std::fs::{self, File, Permissions};
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};
use std::process::{Child, ExitStatus};

use unknown_lp::runner::{Notebook, files};
use unknown_lp::{Answer, Options};

use super::cluster::{Cluster, wait_for};
use crate::Fallible;

const PROBLEM: &str = "oracle = 'all'\n[variables]\nheat = [100, 250]\nminutes = [5, 90]\n";

pub(super) struct Run {
    folder: PathBuf,
    shell: Child,
}

/// A job that has printed a false reply, and hangs.
pub(super) struct Stalled {
    pub(super) job: String,
    pub(super) process: String,
}

impl Run {
    /// The first `stalls` jobs will hang.
    pub(super) fn start(
        cluster: &Cluster,
        script: &str,
        job: &str,
        stalls: usize,
    ) -> Fallible<Self> {
        let folder = tempfile::tempdir_in(cluster.folder())?.keep();
        fs::write(folder.join("problem.toml"), PROBLEM)?;
        write_program(&folder.join("simulate"), include_str!("simulate.sh"))?;
        write_program(&folder.join("job.sh"), job)?;
        for stall in 0..stalls {
            fs::create_dir_all(folder.join(format!("stalls/{stall}")))?;
        }
        let (log, mut shell) = (File::create(folder.join("log"))?, cluster.command("sh"));
        shell.args(["-c", script]).current_dir(&folder).stdout(log.try_clone()?).stderr(log);
        Ok(Self { shell: shell.spawn()?, folder })
    }

    pub(super) fn process(&self) -> String {
        self.shell.id().to_string()
    }

    pub(super) fn stalled(&self, stall: usize) -> Fallible<Stalled> {
        let file = self.folder.join(format!("stalls/{stall}/job"));
        wait_for("a job to start", || Ok(file.exists()))?;
        let line = fs::read_to_string(file)?;
        let (job, process) = line.trim().split_once(' ').ok_or("a job did not say who it is")?;
        Ok(Stalled { job: job.into(), process: process.into() })
    }

    pub(super) fn end(&mut self) -> Fallible<ExitStatus> {
        wait_for("the recipe to end", || Ok(self.shell.try_wait()?.is_some()))?;
        Ok(self.shell.wait()?)
    }

    /// The journal's answers, if every one is true.
    pub(super) fn answers(&self) -> Fallible<Vec<Answer>> {
        let problem = files::problem(&self.folder.join("problem.toml"))?;
        let mut notebook = Notebook::new(problem, Options::default())?;
        notebook.read(self.folder.join("run.jsonl"))?;
        let mut answers = Vec::new();
        for trial in notebook.session().entries().iter().filter(|trial| trial.outcome().is_some()) {
            let truth = truth(trial.point());
            if trial.answer() != Some(&truth) {
                return Err(format!("the journal has {trial:?}, and the truth is {truth:?}").into());
            }
            answers.push(truth);
        }
        Ok(answers)
    }

    pub(super) fn log(&self) -> String {
        fs::read_to_string(self.folder.join("log")).unwrap_or_default()
    }
}

impl Drop for Run {
    fn drop(&mut self) {
        let _ = self.shell.kill().and_then(|()| self.shell.wait());
    }
}

pub(super) fn write_program(path: &Path, script: &str) -> Fallible {
    fs::write(path, script)?;
    Ok(fs::set_permissions(path, Permissions::from_mode(0o755))?)
}

fn truth(point: &[f64]) -> Answer {
    let (heat, minutes) = (point[0], point[1]);
    let checks = [
        ("baked", heat + 3.0 * minutes < 300.0),
        ("not_burnt", heat + minutes > 222.0),
        ("moist", 6.0 * minutes - heat > 90.0),
    ];
    Answer::from_failed(checks.into_iter().filter(|(_, fails)| *fails).map(|(name, _)| name))
}
