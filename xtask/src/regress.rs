//! Every MPS and `.ine` file in fixtures/, through every solver that applies, under every back end.
//!
//! Snapshots hold the truth and the verdicts. Trial counts are not in them, since the last bit of a
//! logarithm can change those from one machine to the next, but must stay within stated ceilings.

mod counting;
mod runs;

use std::collections::BTreeMap;
use std::fmt::Write;
use std::path::{Path, PathBuf};
use std::process::Command;

use unknown_lp::formats::decode;
use unknown_lp::geometry::Solving;
use unknown_lp::instances::{LinearProgram, Simulation};

use self::counting::{Counting, Given};
use self::runs::{Run, runs_that_apply};
use crate::{Fallible, in_parallel, root};

const CEILINGS: &str = "fixtures/ceilings.toml";
const BACKENDS: [&str; 4] = ["default", "minilp", "simplex", "exact"];

#[derive(clap::Args)]
pub(crate) struct Arguments {
    /// Run under this back end only
    #[arg(long, value_parser = BACKENDS)]
    backend: Option<String>,
    /// Write the snapshots anew. Verdicts must still agree with the truth
    #[arg(long)]
    bless: bool,
}

/// For each case, the most trials that each of its runs may take.
type Ceilings = BTreeMap<String, BTreeMap<String, usize>>;

/// The back ends to run under, and what each has been given so far.
type Totals<'a> = Vec<(&'a str, Given)>;

pub(crate) fn run(arguments: &Arguments) -> Fallible {
    // insta takes its orders from the environment, which a running program cannot safely change.
    let update = if arguments.bless { "always" } else { "no" };
    if std::env::var("INSTA_UPDATE").as_deref() != Ok(update) {
        let mut again = Command::new(std::env::current_exe()?);
        again
            .args(std::env::args_os().skip(1))
            .env("INSTA_UPDATE", update)
            .env("INSTA_WORKSPACE_ROOT", root());
        return if again.status()?.success() {
            Ok(())
        } else {
            Err("the regressions failed".into())
        };
    }
    let ceilings: Ceilings = toml::from_str(&std::fs::read_to_string(root().join(CEILINGS))?)?;
    let is_chosen = |name: &&str| arguments.backend.as_ref().is_none_or(|chosen| chosen == name);
    let mut totals: Totals =
        BACKENDS.into_iter().filter(is_chosen).map(|name| (name, Given::default())).collect();
    let (cases, mut faults) = (cases()?, Vec::new());
    println!(
        "{:16} {:26} {:8} trials ceiling programs  nearest  verdict",
        "case", "solver and oracle", "back end"
    );
    for path in &cases {
        if let Err(fault) = check(path, &ceilings, &mut totals) {
            faults.push(format!("{}: {fault}", path.display()));
        }
    }
    for (name, Given { programs, nearest_points }) in totals {
        println!("{name} was given {programs} linear programs and {nearest_points} nearest points");
    }
    println!("{} of {} cases pass", cases.len() - faults.len(), cases.len());
    if faults.is_empty() { Ok(()) } else { Err(faults.join("\n").into()) }
}

fn cases() -> Fallible<Vec<PathBuf>> {
    let entries = std::fs::read_dir(root().join("fixtures"))?;
    let mut cases: Vec<_> = entries.map(|entry| Ok(entry?.path())).collect::<Fallible<_>>()?;
    cases.retain(|path| path.extension().is_some_and(|kind| kind == "mps" || kind == "ine"));
    cases.sort();
    Ok(cases)
}

fn check(path: &Path, ceilings: &Ceilings, totals: &mut Totals) -> Fallible {
    let name = path.file_name().unwrap_or_default().to_string_lossy();
    let read =
        if name.ends_with(".ine") { LinearProgram::from_ine } else { LinearProgram::from_mps };
    let simulation = Simulation::new(&read(&decode(&std::fs::read(path)?))?)?;
    let (runs, mut faults) = (runs_that_apply(&simulation), Vec::new());
    for (backend, total) in totals {
        let counted = |run: &Run| {
            let counting = Counting::new(Solving::named(backend).unwrap_or_default());
            (run.on(&simulation, counting.clone()), counting.given())
        };
        let mut snapshot = truth_of(&simulation);
        for (run, (outcome, given)) in runs.iter().zip(in_parallel(&runs, counted)) {
            let label = run.label();
            let (verdict, trials) =
                outcome.map_err(|fault| format!("{label}, {backend}: {fault}"))?;
            let ceiling = ceilings.get(name.as_ref()).and_then(|case| case.get(&label)).copied();
            let Given { programs, nearest_points } = given;
            let stated = ceiling.map_or("none".into(), |ceiling| ceiling.to_string());
            println!(
                "{name:16} {label:26} {backend:8} {trials:6} {stated:>7} {programs:8} {nearest_points:8}  {verdict}"
            );
            writeln!(snapshot, "{label}: {verdict}")?;
            total.programs += programs;
            total.nearest_points += nearest_points;
            // A lucky pass may need no geometry, but every other verdict does.
            if verdict != "feasible" && programs + nearest_points == 0 {
                faults.push(format!("`{label}` gave {backend} no problem to solve"));
            }
            if ceiling.is_none_or(|ceiling| trials > ceiling) {
                faults.push(format!("`{label}` took {trials} trials under {backend}, and its ceiling in {CEILINGS} is {stated}"));
            }
        }
        faults.extend(
            compare(&name, &snapshot).err().map(|fault| format!("under {backend}, {fault}")),
        );
    }
    if faults.is_empty() { Ok(()) } else { Err(faults.join("\n  ").into()) }
}

fn truth_of(simulation: &Simulation) -> String {
    let truth = simulation.truth();
    let optimum = truth.optimum.map_or("none".into(), |optimum| format!("{optimum:.5}"));
    format!("dimension {}, radius {:.5}, optimum {optimum}\n", truth.dimension, truth.radius)
}

fn compare(name: &str, snapshot: &str) -> Fallible {
    let mut settings = insta::Settings::new();
    settings.set_snapshot_path(root().join("fixtures/snapshots"));
    settings.set_prepend_module_to_snapshot(false);
    settings.set_omit_expression(true);
    let assert = || insta::assert_snapshot!(name, snapshot);
    std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| settings.bind(assert))).map_err(|_| {
        "the snapshot differs or is missing; if the change is right, run again with --bless".into()
    })
}
