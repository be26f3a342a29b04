//! `simulate`: a file's constraints stand in for a checker.

use std::path::Path;

use serde_json::json;
use unknown_lp::formats::{decode, encoding_note, number_text};
use unknown_lp::instances::{FileFormat, LinearProgram, Simulation, Truth, unpack};
use unknown_lp::runner::{Inline, Report, files};
use unknown_lp::{Problem, Roam};

use super::{drive, start, write_outputs};
use crate::args::Simulate;
use crate::console;
use crate::failure::Failure;
use crate::signals::Interruption;

pub(super) fn run(arguments: &Simulate) -> Result<Report, Failure> {
    let Simulate { file, settings, trials, .. } = arguments;
    let (program, is_ine) = read(file)?;
    let simulation = Simulation::new(&program).map_err(|error| Failure::in_file(file, error))?;
    let mut notebook = start(problem(&simulation, arguments)?, settings, file)?;
    let checker = simulation.system().checker(arguments.oracle.into(), settings.seed);
    let ending = drive(&mut notebook, trials, Interruption::watch(), |runner| {
        runner.run(&mut Inline::new(checker))
    })?;
    let in_columns = |point: &[f64]| {
        program.columns().iter().cloned().zip(simulation.in_columns(point)).collect()
    };
    let mut report = Report::in_terms_of(&mut notebook, ending, &in_columns);
    write_outputs(&mut notebook, settings, &mut report)?;
    // In an .ine file the objective is an option for other tools, and not part of the polyhedron.
    add_truth(&mut report, simulation.truth(), arguments.optimize || !is_ine);
    Ok(report)
}

/// The program, and whether it was an `.ine` file.
fn read(path: &Path) -> Result<(LinearProgram, bool), Failure> {
    let bytes = files::read_bytes(path, files::MAX_DATA)?;
    let bytes = unpack(&bytes, files::MAX_DATA).map_err(|error| Failure::in_file(path, error))?;
    encoding_note(&bytes).into_iter().for_each(console::note);
    let text = decode(&bytes);
    let format = FileFormat::of(&path.to_string_lossy(), &text);
    let program = format.read(&text).map_err(|error| Failure::in_file(path, error))?;
    program.notes().iter().for_each(console::note);
    Ok((program, format == FileFormat::Ine))
}

fn problem(simulation: &Simulation, arguments: &Simulate) -> Result<Problem, Failure> {
    let (oracle, seed, file) = (arguments.oracle, arguments.settings.seed, &arguments.file);
    let problem = if arguments.optimize {
        simulation.optimizing(oracle, seed)
    } else {
        Ok(simulation.finding(oracle, seed))
    };
    let roam = if arguments.roam { Roam::Anywhere } else { Roam::No };
    let mut problem = problem.map_err(|error| Failure::in_file(file, error))?.roam(roam);
    if let Some(tolerance) = arguments.tolerance {
        problem = problem.tolerance(tolerance);
    }
    problem.build().map_err(|error| Failure::in_file(file, error))
}

fn add_truth(report: &mut Report, truth: &Truth, with_optimum: bool) {
    let Truth { dimension, radius, .. } = *truth;
    let optimum = truth.optimum.filter(|_| with_optimum);
    let short = |value: f64| number_text(format!("{value:.7e}").parse().unwrap_or(value));
    let state = match radius {
        radius if radius > 0.0 => format!("feasible, and holds a ball of radius {}", short(radius)),
        0.0 => "flat, so no point passes strictly".into(),
        _ => "infeasible".into(),
    };
    let best =
        optimum.map_or(String::new(), |optimum| format!(" Its optimum is {}.", short(optimum)));
    report.line(format!("The truth: the system has dimension {dimension}, and is {state}.{best}"));
    report.set("truth", json!({"feasible": radius > 0.0, "dimension": dimension, "radius": radius, "optimum": optimum}));
}
