//! The soak: no answer lost, and no wrong verdict. docs/journal.md gives the method and the counts.

mod case;
mod crashes;
mod systems;

use std::collections::BTreeMap;
use std::ffi::OsString;

use crate::Fallible;

#[derive(clap::Args)]
pub(crate) struct Arguments {
    /// How many times to kill a run
    #[arg(long, default_value_t = 1000)]
    kills: usize,
    /// How many times to leave a run no room for its journal
    #[arg(long, default_value_t = 100)]
    full_disks: usize,
    /// How many borderline systems to solve
    #[arg(long, default_value_t = 100_000)]
    systems: u64,
    /// The first case's seed. Each further case has the next
    #[arg(long, default_value_t = 0)]
    seed: u64,
    #[command(subcommand)]
    role: Option<Role>,
}

/// The soak starts itself in these roles, so that it tests the code that it was built with.
#[derive(clap::Subcommand)]
enum Role {
    #[command(hide = true)]
    Command {
        #[arg(trailing_var_arg = true, allow_hyphen_values = true)]
        words: Vec<OsString>,
    },
    #[command(hide = true)]
    Checker { seed: u64 },
}

/// How often each thing happened.
#[derive(Default)]
struct Tally {
    counts: BTreeMap<&'static str, usize>,
    faults: usize,
}

pub(crate) fn run(arguments: &Arguments) -> Fallible {
    match &arguments.role {
        Some(Role::Command { words }) => std::process::exit(unknown_lp_cli::run(words).into()),
        Some(Role::Checker { seed }) => return crashes::serve_as_checker(*seed),
        None => {}
    }
    let seed = arguments.seed;
    let mut faults = crashes::soak(crashes::Mishap::Kill, arguments.kills, seed).print("Kills");
    faults +=
        crashes::soak(crashes::Mishap::FullDisk, arguments.full_disks, seed).print("Full disks");
    faults += systems::soak(arguments.systems, seed).print("Systems");
    if faults > 0 { Err(format!("{faults} cases went wrong").into()) } else { Ok(()) }
}

impl Tally {
    fn add(&mut self, what: &'static str, count: usize) {
        *self.counts.entry(what).or_default() += count;
    }

    fn count(&self, what: &str) -> usize {
        self.counts.get(what).copied().unwrap_or(0)
    }

    fn fault(&mut self, seed: u64, cause: impl std::fmt::Display) {
        println!("FAULT with --seed {seed}: {cause}");
        self.faults += 1;
    }

    /// Gives the number of faults.
    fn print(&self, title: &str) -> usize {
        let counts = self.counts.iter().map(|(what, count)| format!("{count} {what}, "));
        println!("{title}: {}{} faults", counts.collect::<String>(), self.faults);
        self.faults
    }
}
