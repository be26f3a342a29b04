//! The `unknown-lp` command. Files, processes and the terminal are handled here and nowhere else.

mod args;
mod checker;
mod commands;
mod console;
mod drive;
mod failure;
mod files;
mod notebook;
mod report;

use std::process::ExitCode;

use clap::Parser;

use crate::args::Cli;
use crate::failure::Failure;

fn main() -> ExitCode {
    hush_minilp();
    // This is read before the arguments are parsed, so that a mistake in them is also JSON.
    let wants_json =
        std::env::args_os().take_while(|word| word != "--").any(|word| word == "--json");
    let outcome = match Cli::try_parse() {
        Ok(cli) => commands::run(cli.command),
        Err(error) if wants_json && error.use_stderr() => {
            Err(Failure::Mistake(error.to_string().trim().trim_start_matches("error: ").into()))
        }
        Err(error) => error.exit(),
    };
    let report = outcome.unwrap_or_else(|failure| {
        console::say(format_args!("error: {failure}"));
        failure.into()
    });
    report.print(wants_json)
}

/// `minilp` panics on a singular basis. Its back end recovers, so that is nothing to report.
fn hush_minilp() {
    let report = std::panic::take_hook();
    std::panic::set_hook(Box::new(move |panic| {
        if !panic.location().is_some_and(|place| place.file().contains("minilp-")) {
            report(panic);
        }
    }));
}
