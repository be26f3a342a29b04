//! The command line.

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::time::Duration;

use clap::builder::PossibleValuesParser;
use clap::{Args, Parser, Subcommand, ValueEnum};
use unknown_lp::formats::Blank;
use unknown_lp::geometry::Solving;
use unknown_lp::runner::{self, Notebook, OnError, Outputs, Runner};
use unknown_lp::{Options, OracleKind, Solver};

/// The most trials in flight, or asked for, at once.
const MAX_AT_ONCE: i64 = 1000;

/// Finds a setting that passes your checks in few trials or, if they are linear, proves that there is none.
#[derive(Debug, Parser)]
#[command(name = "unknown-lp", version)]
#[command(
    after_help = "Example:\n  unknown-lp init\n  unknown-lp solve problem.toml -- python3 checker.py\n\n\
    Exit codes: 0 feasible or optimal, 1 failure to run, 2 wrong command line or file,\n\
    3 infeasible, 4 undecided, 5 inconsistent"
)]
pub(crate) struct Cli {
    #[command(subcommand)]
    pub(crate) command: Command,
    /// Print one JSON object on standard output, and nothing else there
    #[arg(long, global = true)]
    json: bool,
}

#[derive(Debug, Subcommand)]
pub(crate) enum Command {
    /// Write a problem file and a checker to start from
    #[command(after_help = "Example:\n  unknown-lp init bread")]
    Init {
        /// Where to write problem.toml and checker.py [default: here]
        folder: Option<PathBuf>,
    },
    /// Run trials through a command until there is a verdict
    #[command(
        after_help = "The command reads one line of values for each trial, and writes `pass`,\n\
        `fail NAME...` or `error TEXT`. Readings and a measured objective follow, as in `pass yield=30.2`.\n\
        With --read, it can be a program that you already have.\n\nExamples:\n  \
        unknown-lp solve problem.toml -- python3 checker.py\n  \
        unknown-lp solve problem.toml --each --jobs 4 --journal run.jsonl -- ./rig --heat {heat}\n  \
        unknown-lp solve amp.toml --template amp.cir --read values -- ngspice -b {trial.dir}/amp.cir\n  \
        unknown-lp solve app.toml --env APP_ --read junit:{trial.dir}/r.xml -- pytest --junitxml={trial.dir}/r.xml"
    )]
    Solve {
        #[command(flatten)]
        run: Run,
        #[command(flatten)]
        trials: Trials,
        #[command(flatten)]
        checker: Checker,
    },
    /// Hide the constraints of an MPS, .lp or .ine file behind a checker, and solve that
    #[command(after_help = "Example:\n  unknown-lp simulate blend.mps --oracle first --optimize")]
    Simulate(Simulate),
    /// Check a certificate exactly, without running a trial
    #[command(after_help = "Example:\n  unknown-lp verify proof.json")]
    Verify {
        /// A file that --certificate wrote
        certificate: PathBuf,
        /// Allow this many times the usual limit on work, for a large proof that you trust not to waste it
        #[arg(long, value_name = "N", default_value_t = 1, value_parser = clap::value_parser!(u32).range(1..))]
        patience: u32,
    },
    /// Show the next trials to run, each with its number
    #[command(after_help = "Example:\n  unknown-lp ask problem.toml --count 3")]
    Ask {
        #[command(flatten)]
        run: Run,
        /// How many trials to have open
        #[arg(long, value_name = "K", default_value_t = 1, value_parser = clap::value_parser!(u16).range(1..=MAX_AT_ONCE))]
        count: u16,
        /// Give only trials that nobody has been given, even if others are open
        #[arg(long)]
        new: bool,
        /// Give the trials of an audit, which tests whether the checks are as linear as a proof takes them to be
        #[arg(long)]
        audit: bool,
        #[command(flatten)]
        held: Held,
    },
    /// Record the answer to a trial
    #[command(override_usage = "unknown-lp tell <PROBLEM> <NUMBER> <ANSWER>... [OPTIONS]")]
    #[command(after_help = "Examples:\n  unknown-lp tell problem.toml 7 pass\n  \
        unknown-lp tell problem.toml 8 fail too_hot --at heat=71.5\n  unknown-lp tell problem.toml 9 gain=86.1 pH=7.1 --pending stable")]
    Tell {
        #[command(flatten)]
        run: Run,
        /// The trial's number, from `ask`
        number: usize,
        /// Readings as NAME=VALUE, after any `pass` or `fail NAME...`; `skip` to give the trial up; or `error` to leave it open
        #[arg(required = true)]
        answer: Vec<String>,
        /// After the answer: the values that were really run, where they differ
        #[arg(long, value_name = "NAME=VALUE", num_args = 1..)]
        at: Vec<String>,
        /// After the answer: the checks whose results are still to come. Tell those later, under the same number
        #[arg(long, value_name = "NAME", num_args = 1..)]
        pending: Vec<String>,
    },
    /// Withdraw a wrong answer or a skip, so that its trial is open again
    #[command(after_help = "Example:\n  unknown-lp undo problem.toml 7")]
    Undo {
        #[command(flatten)]
        run: Run,
        /// The trial's number
        number: usize,
    },
    /// Show what the journal's answers prove so far
    #[command(after_help = "Example:\n  unknown-lp status problem.toml --plot run.svg")]
    Status(Run),
    /// Estimate each reading's formula and each check's limit from the journal's answers, without running a trial
    #[command(after_help = "Example:\n  unknown-lp explain problem.toml --journal run.jsonl")]
    Explain(Run),
    /// Estimate what a trial would give at a setting, without running it
    #[command(after_help = "Example:\n  unknown-lp predict problem.toml --at heat=180 minutes=25")]
    Predict {
        #[command(flatten)]
        run: Run,
        /// The setting: a value for each variable that is not fixed
        #[arg(long, value_name = "NAME=VALUE", num_args = 1.., required = true)]
        at: Vec<String>,
    },
    /// Take in results from a CSV or .xlsx file: all of them or, on an error, none
    #[command(
        after_help = "The table has a column for each variable, and a column `failed` with the names\n\
        of the failed checks, or `pass`, and a column for each reading. A row answers the open trial with its `trial` number\n\
        or at its point. Any other row adds a trial.\n\n\
        Example:\n  unknown-lp import problem.toml results.xlsx"
    )]
    Import {
        #[command(flatten)]
        run: Run,
        /// The CSV file or .xlsx workbook
        table: PathBuf,
        /// What a blank under `failed` means [default: a pass, unless other rows say `pass`]
        #[arg(long, value_name = "WHAT", ignore_case = true)]
        blank: Option<BlankCell>,
    },
    /// Write the trials as CSV, on standard output
    #[command(
        after_help = "Example:\n  unknown-lp export problem.toml > trials.csv\n  unknown-lp export problem.toml --open > batch.csv"
    )]
    Export {
        #[command(flatten)]
        run: Run,
        /// Add the open trials and a column of numbers, to fill in and import
        #[arg(long)]
        open: bool,
    },
    /// Write a completion script for a shell
    #[command(after_help = "Example:\n  source <(unknown-lp completions bash)")]
    Completions {
        /// The shell
        shell: clap_complete::Shell,
    },
}

#[derive(Debug, Args)]
pub(crate) struct Run {
    /// The problem file, in TOML
    pub(crate) problem: PathBuf,
    #[command(flatten)]
    pub(crate) settings: Settings,
}

#[derive(Clone, Debug, Args)]
pub(crate) struct Settings {
    /// auto, or the paper's cylinders, voronoi or ellipsoid
    #[arg(long, value_name = "S", default_value_t)]
    solver: Solver,
    /// What solves the solver's linear programs. It cannot change a verdict
    #[arg(long, value_name = "B", ignore_case = true, value_parser = PossibleValuesParser::new(Solving::NAMES))]
    backend: Option<String>,
    /// The most answered and skipped trials in all, resumed ones included
    #[arg(long, value_name = "N", default_value_t = Options::DEFAULT_BUDGET)]
    pub(crate) budget: usize,
    /// With one job, the same seed and answers repeat a fresh run
    #[arg(long, value_name = "S", default_value_t = 0)]
    pub(crate) seed: u64,
    /// Where to write the proof of infeasibility, of the bound, or of the window
    #[arg(long, value_name = "F")]
    certificate: Option<PathBuf>,
    /// Record trials here and resume from them [default for ask, tell and the like: PROBLEM.journal.jsonl]
    #[arg(long, value_name = "F")]
    pub(crate) journal: Option<PathBuf>,
    /// Where to write a picture of the run, in SVG
    #[arg(long, value_name = "F.svg")]
    plot: Option<PathBuf>,
}

#[derive(Debug, Args)]
pub(crate) struct Held {
    /// Give variables these values in these trials
    #[arg(long, value_name = "NAME=VALUE", num_args = 1..)]
    pub(crate) hold: Vec<String>,
    /// Give each of these variables one value in all these trials, which the search chooses
    #[arg(long, value_name = "NAME", num_args = 1..)]
    pub(crate) same: Vec<String>,
}

#[derive(Debug, Args)]
pub(crate) struct Checker {
    /// Copy this file to {trial.dir}, a fresh folder for each trial, with each {{name}} filled in. Repeatable
    #[arg(long, value_name = "FILE")]
    template: Vec<PathBuf>,
    /// Put each setting in the environment, as in PREFIXworkers=4
    #[arg(long, value_name = "PREFIX")]
    env: Option<String>,
    /// Take the answer from `exit`, or from `values`, `json`, `junit` or `tap` in a file or on standard output. Repeatable
    #[arg(long, value_name = "KIND[:FILE]")]
    read: Vec<String>,
    /// Keep each trial's folder here, with its output
    #[arg(long, value_name = "FOLDER")]
    keep: Option<PathBuf>,
    /// The checker and its arguments. It is not run through a shell
    #[arg(last = true, required = true, value_name = "COMMAND")]
    words: Vec<OsString>,
}

#[derive(Debug, Args)]
pub(crate) struct Trials {
    /// Start the command anew for each trial, with {name} in an argument replaced by that value
    #[arg(long)]
    pub(crate) each: bool,
    /// Trials in flight at once
    #[arg(long, value_name = "N", default_value_t = 1, value_parser = clap::value_parser!(u16).range(1..=MAX_AT_ONCE))]
    pub(crate) jobs: u16,
    /// The longest that one trial may take
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    pub(crate) timeout: Option<Duration>,
    /// The longest that the whole run may take
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    pub(crate) time_limit: Option<Duration>,
    /// How often a trial that gives no answer is tried again
    #[arg(long, value_name = "N", default_value_t = Runner::DEFAULT_RETRIES)]
    pub(crate) retries: usize,
    /// What to do when it still gives none
    #[arg(long, value_name = "WHAT", ignore_case = true, default_value = "stop")]
    on_error: LastResort,
}

#[derive(Clone, Copy, Debug, ValueEnum)]
pub(crate) enum BlankCell {
    /// The trial passed
    Pass,
    /// The trial is not yet run, so the row is left out
    Skip,
}

#[derive(Clone, Copy, Debug, ValueEnum)]
enum LastResort {
    /// End the run, with the trial left open
    Stop,
    /// Give the trial up, and avoid settings like it
    Skip,
}

#[derive(Debug, Args)]
pub(crate) struct Simulate {
    /// An MPS, .lp or .ine file, which may be packed with gzip
    pub(crate) file: PathBuf,
    /// What the simulated checker names: all, first, any, largest or furthest
    #[arg(long, value_name = "KIND", default_value_t = OracleKind::All)]
    pub(crate) oracle: OracleKind,
    /// Use the file's objective
    #[arg(long)]
    pub(crate) optimize: bool,
    /// Let trials leave the ranges
    #[arg(long)]
    pub(crate) roam: bool,
    /// The radius of the smallest ball worth finding, in half-ranges [default: one that suits the file]
    #[arg(long, value_name = "T")]
    pub(crate) tolerance: Option<f64>,
    #[command(flatten)]
    pub(crate) settings: Settings,
    #[command(flatten)]
    pub(crate) trials: Trials,
}

impl From<BlankCell> for Blank {
    fn from(meaning: BlankCell) -> Self {
        match meaning {
            BlankCell::Pass => Self::Pass,
            BlankCell::Skip => Self::Skip,
        }
    }
}

impl Command {
    /// Whether its exit code tells the verdict, and not just that it did its job.
    pub(crate) fn exits_by_verdict(&self) -> bool {
        matches!(self, Self::Solve { .. } | Self::Simulate(_) | Self::Status(_))
    }
}

impl Run {
    /// The journal of a command that always has one.
    pub(crate) fn journal(&self) -> PathBuf {
        self.settings.journal.clone().unwrap_or_else(|| Notebook::beside(&self.problem))
    }
}

impl Checker {
    pub(crate) fn command(&self, trials: &Trials) -> runner::Command {
        let mut command = runner::Command::new(&self.words);
        command = self.template.iter().fold(command, runner::Command::template);
        command = self.env.iter().fold(command, runner::Command::env);
        command = self.read.iter().fold(command, runner::Command::read);
        command = self.keep.iter().fold(command, runner::Command::keep);
        command = trials.timeout.into_iter().fold(command, runner::Command::timeout);
        if trials.each { command.each() } else { command }
    }

    pub(crate) fn templates(&self) -> impl Iterator<Item = &Path> {
        self.template.iter().map(PathBuf::as_path)
    }
}

impl Trials {
    pub(crate) fn on_error(&self) -> OnError {
        match self.on_error {
            LastResort::Stop => OnError::Stop,
            LastResort::Skip => OnError::Skip,
        }
    }
}

impl Settings {
    pub(crate) fn options(&self) -> Options {
        let options = Options::default().solver(self.solver).budget(self.budget).seed(self.seed);
        match self.backend.as_ref().and_then(|name| Solving::named(&name.to_lowercase())) {
            Some(backend) => options.backend(backend),
            None => options,
        }
    }

    pub(crate) fn has_outputs(&self) -> bool {
        self.certificate.is_some() || self.plot.is_some()
    }

    pub(crate) fn outputs(&self) -> Outputs {
        let mut outputs = Outputs::default();
        (outputs.certificate, outputs.plot) = (self.certificate.clone(), self.plot.clone());
        outputs
    }
}

fn seconds(text: &str) -> Result<Duration, &'static str> {
    let duration = text.parse().ok().and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    duration
        .filter(|duration| !duration.is_zero())
        .ok_or("it must be a number of seconds above zero")
}
