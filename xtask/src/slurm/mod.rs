//! The recipes of docs/clusters.md, as they stand there, on a real Slurm.

mod cluster;
mod run;

use std::path::Path;
use std::{env, fs};

use unknown_lp::Answer;

use self::cluster::{Cluster, PROCESSORS, wait_for};
use self::run::{Run, write_program};
use crate::{Fallible, root};

pub(crate) fn run() -> Fallible {
    let page = fs::read_to_string(root().join("docs/clusters.md"))?;
    let listings: Vec<&str> =
        page.split("```sh\n").skip(1).filter_map(|rest| rest.split("```").next()).collect();
    let [srun, salloc, job, sbatch] = listings[..] else {
        return Err("docs/clusters.md should have four shell listings".into());
    };
    let cluster = Cluster::start()?;
    install_the_command(&cluster)?;
    for (name, recipe) in [("srun", srun), ("salloc", salloc), ("sbatch", sbatch)] {
        let mut run = Run::start(&cluster, recipe, job, 2)?;
        let answers = lose_two_jobs(&cluster, &mut run)
            .map_err(|error| format!("{name}: {error}\n{}", run.log()))?;
        println!(
            "{name}: a pass among {answers} true answers, with a job cancelled and one killed"
        );
    }
    for signal in ["INT", "TERM", "KILL"] {
        let mut run = Run::start(&cluster, &format!("exec {srun}"), job, PROCESSORS)?;
        let jobs = interrupt(&cluster, &mut run, signal)
            .map_err(|error| format!("SIG{signal}: {error}\n{}", run.log()))?;
        println!("SIG{signal}: none of {jobs} running and waiting jobs outlived the run");
    }
    Ok(())
}

/// The soak's hidden role is the command, as this program was built with it.
fn install_the_command(cluster: &Cluster) -> Fallible {
    let bin = cluster.folder().join("bin");
    std::os::unix::fs::symlink(env::current_exe()?, bin.join("xtask"))?;
    let script = "#!/bin/sh\nexec xtask soak command unknown-lp \"$@\"\n";
    write_program(&bin.join("unknown-lp"), script)
}

/// Gives the number of answers.
fn lose_two_jobs(cluster: &Cluster, run: &mut Run) -> Fallible<usize> {
    let (first, second) = (run.stalled(0)?, run.stalled(1)?);
    cluster.output("scancel", &[&first.job])?;
    cluster.signal("KILL", &second.process)?;
    let (status, answers) = (run.end()?, run.answers()?);
    if !status.success() || !answers.contains(&Answer::Pass) {
        return Err(format!("the recipe found no pass, and ended with {status}").into());
    }
    wait_for("the queue to empty", || Ok(cluster.queue()?.is_empty()))?;
    Ok(answers.len())
}

/// Ends a run while stalled jobs fill the node and others wait. Gives the number of jobs.
fn interrupt(cluster: &Cluster, run: &mut Run, signal: &str) -> Fallible<usize> {
    let stalled: Vec<_> =
        (0..PROCESSORS).map(|stall| run.stalled(stall)).collect::<Fallible<_>>()?;
    wait_for("a job to queue", || Ok(cluster.queue()?.len() > PROCESSORS))?;
    let jobs = cluster.queue()?.len();
    cluster.signal(signal, &run.process())?;
    run.end()?;
    wait_for("the queue to empty", || Ok(cluster.queue()?.is_empty()))?;
    let has_ended = |process: &String| !Path::new("/proc").join(process).exists();
    wait_for("the jobs to end", || Ok(stalled.iter().map(|job| &job.process).all(has_ended)))?;
    run.answers()?;
    Ok(jobs)
}
