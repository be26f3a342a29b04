//! `cargo xtask`: the tests, the regressions, the benchmarks and the soak.

mod bench;
mod calibrate;
mod curved;
mod pages;
mod regress;
#[cfg(target_os = "linux")]
mod slurm;
mod soak;
mod test;
mod windows;

use std::path::Path;
use std::process::{Command, ExitCode};
use std::sync::atomic::{AtomicUsize, Ordering};

use clap::Parser;

type Fallible<T = ()> = Result<T, Box<dyn std::error::Error + Send + Sync>>;

#[derive(Parser)]
#[command(bin_name = "cargo xtask")]
enum Task {
    /// Run every test, Rust and Python, in a virtual environment that it makes
    Test,
    /// Run every case in fixtures/ through the solvers that apply
    Regress(regress::Arguments),
    /// Measure trials and time, and rewrite the tables and the plot in docs/
    Bench(bench::Arguments),
    /// Measure the search on curved checks against other tools, and rewrite docs/curved.md
    Curved(curved::Arguments),
    /// Measure the search with readings against other tools, and rewrite docs/readings.md
    Readings(curved::readings::Arguments),
    /// Measure how often each estimate is right, and rewrite docs/estimates.md
    Calibrate(calibrate::Arguments),
    /// Kill runs, fill their disk and solve borderline systems, and count what goes wrong
    Soak(soak::Arguments),
    /// Measure the trials and time that a proved window takes
    Windows(windows::Arguments),
    /// Start a one-node Slurm, and run the recipes of docs/clusters.md on it
    #[cfg(target_os = "linux")]
    Slurm,
}

fn main() -> ExitCode {
    let outcome = match Task::parse() {
        // Timings need a release build, which takes too long for the other tasks.
        Task::Bench(_) | Task::Curved(_) | Task::Readings(_) | Task::Windows(_)
            if cfg!(debug_assertions) =>
        {
            run_command(
                cargo()
                    .args(["run", "--quiet", "--release", "--package", "xtask", "--"])
                    .args(std::env::args_os().skip(1)),
            )
        }
        Task::Test => test::run(),
        Task::Regress(arguments) => regress::run(&arguments),
        Task::Bench(arguments) => bench::run(&arguments),
        Task::Calibrate(arguments) => calibrate::run(&arguments),
        Task::Curved(arguments) => curved::run(&arguments),
        Task::Readings(arguments) => curved::readings::run(&arguments),
        Task::Soak(arguments) => soak::run(&arguments),
        Task::Windows(arguments) => windows::run(&arguments),
        #[cfg(target_os = "linux")]
        Task::Slurm => slurm::run(),
    };
    outcome
        .inspect_err(|error| eprintln!("error: {error}"))
        .map_or(ExitCode::FAILURE, |()| ExitCode::SUCCESS)
}

fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR")).parent().expect("xtask is inside the workspace")
}

fn cargo() -> Command {
    Command::new(env!("CARGO"))
}

fn run_command(command: &mut Command) -> Fallible {
    let status = command.current_dir(root()).status();
    let status = status.map_err(|error| format!("cannot start {command:?}: {error}"))?;
    if status.success() { Ok(()) } else { Err(format!("{command:?} ended with {status}").into()) }
}

/// Maps items on every core, and keeps their order.
fn in_parallel<T: Sync, R: Send>(items: &[T], work: impl Fn(&T) -> R + Sync) -> Vec<R> {
    let next = AtomicUsize::new(0);
    let take = || Some(next.fetch_add(1, Ordering::Relaxed)).filter(|&index| index < items.len());
    let worker =
        || std::iter::from_fn(take).map(|index| (index, work(&items[index]))).collect::<Vec<_>>();
    let mut results: Vec<(usize, R)> = std::thread::scope(|scope| {
        let cores = std::thread::available_parallelism().map_or(1, usize::from);
        let threads: Vec<_> = (0..cores).map(|_| scope.spawn(worker)).collect();
        threads.into_iter().flat_map(|thread| thread.join().expect("a solver panicked")).collect()
    });
    results.sort_by_key(|(index, _)| *index);
    results.into_iter().map(|(_, result)| result).collect()
}
