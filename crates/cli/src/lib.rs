//! The `unknown-lp` command, as a function: arguments, processes, signals and the terminal.

mod advice;
mod args;

mod commands;
mod console;
mod failure;
mod output;
mod signals;
mod supervisor;

use std::ffi::OsString;

use clap::Parser;

use crate::args::{Cli, Command};
use crate::failure::Failure;
use crate::output::Output;

/// Runs a command line, whose first word is the program's name, and gives its exit code.
///
/// It takes over the process's standard streams, panic hook and signals, so call it as the whole
/// of a program. That program may be any, such as a Python interpreter.
///
/// ```
/// assert_eq!(unknown_lp_cli::run(["unknown-lp", "--version"]), 0);
/// ```
pub fn run(words: impl IntoIterator<Item = impl Into<OsString>>) -> u8 {
    let words: Vec<OsString> = words.into_iter().map(Into::into).collect();
    unknown_lp::geometry::Minilp::hush_panics();
    signals::survive_size_limit();
    // This is read before the arguments are parsed, so that a mistake in them is also JSON.
    let wants_json = words.iter().take_while(|&word| word != "--").any(|word| word == "--json");
    let outcome = match Cli::try_parse_from(words) {
        Ok(cli) => run_supervised(cli.command),
        Err(error) if wants_json && error.use_stderr() => {
            Err(Failure::Mistake(error.to_string().trim().trim_start_matches("error: ").into()))
        }
        Err(help_or_mistake) => {
            let _ = help_or_mistake.print();
            return if help_or_mistake.use_stderr() { 2 } else { 0 };
        }
    };
    let output = outcome.unwrap_or_else(|failure| {
        console::say(format_args!("error: {failure}"));
        Output::from(failure)
    });
    output.print(wants_json)
}

fn run_supervised(command: Command) -> Result<Output, Failure> {
    let exits_by_verdict = command.exits_by_verdict();
    let report = match supervisor::supervise(move || commands::run(command)) {
        Some(outcome) => outcome?,
        None if exits_by_verdict => supervisor::fallback().unwrap_or_else(output::interrupted),
        None => return Err(Failure::interrupted()),
    };
    Ok(if exits_by_verdict { Output::verdict(report) } else { Output::done(report) })
}
