//! Real runs that are killed, or run out of room, again and again until they end.
//!
//! The checker reports each trial that it is given on standard error. That is the witness against
//! which the journal is held.

use std::fmt::Write as _;
use std::io::{BufRead, BufReader, Write};
use std::path::Path;
use std::process::{Command, ExitStatus, Stdio};
use std::time::Duration;
use std::{env, fs, io, thread};

use unknown_lp::formats::{Journal, outcome_line, trial_line};
use unknown_lp::numbers::Random;
use unknown_lp::runner::Notebook;
use unknown_lp::{Entry, Options, Oracle, Problem, Roam};

use super::Tally;
use super::case::Case;
use crate::Fallible;

const JOURNAL: &str = "journal.jsonl";
const GIVEN: &str = "given ";
const BUDGET: usize = 100;
/// A kill comes after up to so many trials, and up to so many seconds later: about one trial's time.
const MOST_TRIALS_BEFORE_KILL: usize = 6;
const MOST_DELAY: f64 = 0.004;
/// `ulimit -f` counts in these, or in some shells in twice as many bytes.
const BLOCK: usize = 512;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Mishap {
    Kill,
    FullDisk,
}

/// One case, and how the command is run on it.
struct Rig<'a> {
    case: Case,
    seed: u64,
    folder: &'a Path,
    jobs: usize,
    each: bool,
    random: Random,
}

/// What was seen of one start of the command.
struct Witnessed {
    status: ExitStatus,
    given: Vec<String>,
    messages: String,
}

pub(super) fn soak(mishap: Mishap, count: usize, first_seed: u64) -> Tally {
    let mut tally = Tally::default();
    for seed in first_seed.. {
        if tally.count("mishaps") + tally.faults >= count {
            break;
        }
        if let Err(cause) = run_to_the_end(mishap, count, seed, &mut tally) {
            tally.fault(seed, cause);
        }
    }
    tally
}

pub(super) fn serve_as_checker(seed: u64) -> Fallible {
    let case = Case::new(seed)?;
    let mut checker = case.system.checker(case.policy, seed);
    for line in io::stdin().lines() {
        let line = line?;
        // One write, so that the lines of several checkers do not mix.
        io::stderr().write_all(format!("{GIVEN}{line}\n").as_bytes())?;
        let point = line.split(' ').map(str::parse).collect::<Result<Vec<f64>, _>>()?;
        let outcome = checker.answer(&point)?.into();
        writeln!(io::stdout(), "{}", outcome_line(&outcome, &case.problem))?;
    }
    Ok(())
}

fn run_to_the_end(mishap: Mishap, wanted: usize, seed: u64, tally: &mut Tally) -> Fallible {
    let (folder, mut random) = (tempfile::tempdir()?, Random::stream(seed, 1));
    let (jobs, each) = (if random.chance(0.5) { 4 } else { 1 }, random.chance(0.25));
    let mut rig = Rig { case: Case::new(seed)?, seed, folder: folder.path(), jobs, each, random };
    fs::write(rig.folder.join("problem.toml"), problem_file(&rig.case.problem)?)?;
    while rig.start_once(Some(mishap).filter(|_| tally.count("mishaps") < wanted))? {
        tally.add("mishaps", 1);
        tally.add("of them with several jobs", usize::from(jobs > 1));
    }
    let mut notebook = rig.notebook()?;
    rig.case.judge(&notebook.verdict())?;
    tally.add("runs", 1);
    tally.add("answers", notebook.session().transcript().trials().len());
    Ok(())
}

impl Rig<'_> {
    /// Starts or resumes the run, and checks what it leaves. True if the mishap cut it short.
    fn start_once(&mut self, mishap: Option<Mishap>) -> Fallible<bool> {
        let (bytes_before, before) = (self.intact_journal()?, self.notebook()?);
        let seen = self.witness(mishap, bytes_before.len())?;
        if !self.intact_journal()?.starts_with(&bytes_before) {
            return Err("lines of the journal were changed or lost".into());
        }
        let unanswered = self.check_answers(&before, &seen.given)?;
        match (seen.status.code(), mishap) {
            (Some(0 | 3 | 4), _) => Ok(false),
            (None, Some(Mishap::Kill)) => Ok(true),
            (Some(1), Some(Mishap::FullDisk)) => {
                let is_shown = |number| seen.messages.contains(&format!("{{\"number\":{number},"));
                if self.jobs == 1 && !unanswered.into_iter().all(is_shown) {
                    return Err("an answer was neither saved nor shown".into());
                }
                Ok(true)
            }
            _ => Err(format!("it ended with {}: {}", seen.status, seen.messages).into()),
        }
    }

    /// Gives the numbers of the trials that were in flight at the end.
    fn check_answers(&self, before: &Notebook, given: &[String]) -> Fallible<Vec<usize>> {
        let after = self.notebook()?;
        let entries = after.session().entries();
        if let Some(entry) = entries.iter().find(|entry| !self.is_truthful(entry)) {
            return Err(format!("trial {} has a false answer", entry.number()).into());
        }
        // Each trial that the checker was given must be one of those that had no answer before.
        let is_new =
            |entry: &&Entry| !before.entry(entry.number()).is_ok_and(|old| old.answer().is_some());
        let mut candidates: Vec<&Entry> = entries.iter().filter(is_new).collect();
        let mut unanswered = Vec::new();
        for line in given {
            let found = candidates.iter().position(|entry| trial_line(entry.point()) == *line);
            let entry =
                candidates.remove(found.ok_or("a trial was run twice, or not written down")?);
            unanswered.extend(entry.answer().is_none().then_some(entry.number()));
        }
        if unanswered.len() > self.jobs {
            return Err(format!("the answers to some of trials {unanswered:?} were lost").into());
        }
        Ok(unanswered)
    }

    fn is_truthful(&self, entry: &Entry) -> bool {
        let Some(answer) = entry.answer() else { return true };
        let system = &self.case.system;
        let failed: Vec<_> =
            system.failed(entry.point()).iter().map(|&k| &system.names()[k]).collect();
        answer.failed().is_empty() == failed.is_empty()
            && answer.failed().iter().all(|name| failed.contains(&name))
    }

    /// Standard error ends only once every checker has, so none can outlive this.
    fn witness(&mut self, mishap: Option<Mishap>, journal_length: usize) -> Fallible<Witnessed> {
        let blocks = (journal_length / BLOCK + 1 + self.random.below(3)).to_string();
        let room = if mishap == Some(Mishap::FullDisk) { &blocks } else { "unlimited" };
        let mut child = self.command(room)?.spawn()?;
        let mut lines = BufReader::new(child.stderr.take().ok_or("no pipe")?).lines();
        let mut said = Vec::new();
        if mishap == Some(Mishap::Kill) {
            said.extend(lines.by_ref().take(self.random.below(MOST_TRIALS_BEFORE_KILL + 1)));
            thread::sleep(Duration::from_secs_f64(self.random.uniform(0.0, MOST_DELAY)));
            child.kill()?;
        }
        said.extend(lines);
        let mut seen =
            Witnessed { status: child.wait()?, given: Vec::new(), messages: String::new() };
        for line in said {
            // A checker's line may land in the middle of one of the command's.
            let line = line?;
            match line.split_once(GIVEN) {
                Some((_, trial)) => seen.given.push(trial.into()),
                None => writeln!(seen.messages, "{line}")?,
            }
        }
        Ok(seen)
    }

    fn command(&self, room: &str) -> Fallible<Command> {
        let (own, mut shell) = (env::current_exe()?, Command::new("sh"));
        shell.args(["-c", "ulimit -f \"$0\"; exec \"$@\"", room]).arg(&own);
        shell.args([
            "soak",
            "command",
            "unknown-lp",
            "solve",
            "problem.toml",
            "--journal",
            JOURNAL,
        ]);
        shell.args([format!("--jobs={}", self.jobs), format!("--budget={BUDGET}")]);
        shell.args(self.each.then_some("--each"));
        shell.arg("--").arg(&own).args(["soak", "checker", &self.seed.to_string()]);
        shell
            .current_dir(self.folder)
            .stdin(Stdio::null())
            .stdout(Stdio::null())
            .stderr(Stdio::piped());
        Ok(shell)
    }

    fn notebook(&self) -> Fallible<Notebook> {
        let mut notebook =
            Notebook::new(self.case.problem.clone(), Options::default().budget(BUDGET))?;
        notebook.read(self.folder.join(JOURNAL))?;
        Ok(notebook)
    }

    fn intact_journal(&self) -> Fallible<Vec<u8>> {
        let mut bytes = fs::read(self.folder.join(JOURNAL)).unwrap_or_default();
        bytes.truncate(Journal::read(&bytes)?.intact_length());
        Ok(bytes)
    }
}

fn problem_file(problem: &Problem) -> Fallible<String> {
    let mut text =
        format!("oracle = '{}'\ntolerance = {}\n", problem.oracle(), problem.tolerance());
    writeln!(text, "roam = {}", problem.roam() == Roam::Anywhere)?;
    if let Some(checks) = problem.checks() {
        writeln!(text, "checks = {checks:?}")?;
    }
    if let Some(objective) = problem.objective() {
        writeln!(text, "maximize = '{objective}'")?;
    }
    writeln!(text, "[variables]")?;
    for variable in problem.variables() {
        writeln!(text, "{} = {:?}", variable.name(), variable.range())?;
    }
    Ok(text)
}
