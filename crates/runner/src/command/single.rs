//! One try at a trial, in a process of its own.

use std::fs::File;
use std::io;
use std::process::ExitStatus;
use std::sync::atomic::Ordering;

use unknown_lp_formats::value_text;
use unknown_lp_model::{Evidence, Outcome, TrialError};
use unknown_lp_search::Entry;

use super::conversation::Conversation;
use super::folder::{Cleared, Folder, STDERR, STDOUT};
use super::placeholders::{FOLDER, Values};
use super::process::{Launch, Usage};
use super::recipe::{MEMORY, SECONDS};
use super::setup::Setup;
use super::source::Exited;
use super::trouble::{Trouble, clipped};
use crate::Fault;

/// If so many tries give no reading at all and none gives any, the names are probably wrong. Fewer would
/// stop runs whose first settings cannot be measured.
const SILENT_TRIES: usize = 5;

struct Try<'a> {
    setup: &'a Setup,
    trial: &'a Entry,
    folder: Option<&'a Folder>,
    values: Values,
}

pub(super) fn run(trial: &Entry, setup: &Setup) -> Result<Outcome, Fault> {
    let folder = setup.recipe.has_folder.then(|| match &setup.recipe.keep {
        Some(parent) => Folder::kept_in(parent, trial.number()),
        None => Folder::temporary(trial.number()),
    });
    let folder = folder
        .transpose()
        .map_err(|error| Fault::fatal(format!("cannot make the trial's folder: {error}")))?;
    let path = folder.as_ref().map(|folder| folder.path.clone()).unwrap_or_default();
    let values = Values::of(trial, &path, setup.problem());
    let outcome = Try { setup, trial, folder: folder.as_ref(), values }.run();
    outcome.map_err(|fault| match folder {
        Some(folder) => fault
            .with_detail(format_args!("   folder: {}", path.display()))
            .holding(folder.temporary),
        None => fault,
    })
}

impl Try<'_> {
    fn run(&self) -> Result<Outcome, Fault> {
        let launch = self
            .launch()
            .map_err(|error| Fault::fatal(format!("cannot fill the trial's folder: {error}")))?;
        let _cleared = self.clear_reports()?;
        let mut conversation = Conversation::start(launch, self.setup)?;
        let point = self.trial.point();
        let reply = if self.setup.recipe.sources.is_empty() {
            conversation.ask(point).map(Some)
        } else {
            conversation.await_exit(point).map(|()| None)
        };
        // Whatever it has started must be gone before its reports are read.
        let (mut account, usage) = conversation.end();
        let outcome = reply.and_then(|reply| self.outcome(reply, account.status, usage));
        outcome.map_err(|trouble| {
            if let Some(folder) = self.folder {
                account.printed = folder.last_lines(STDOUT);
                account.errors = folder.last_lines(STDERR);
            }
            account.added_to(trouble.into(), point, self.setup.problem())
        })
    }

    fn launch(&self) -> io::Result<Launch> {
        let recipe = &self.setup.recipe;
        let mut launch =
            Launch::of(recipe.words.iter().map(|word| self.values.fill(word)).collect());
        launch.watches_memory = self.setup.problem().reading(MEMORY).is_some();
        if let Some(prefix) = &recipe.prefix {
            let setting = self.setup.problem().variables().iter().zip(self.trial.point());
            launch.environment = setting
                .map(|(it, &value)| (format!("{prefix}{}", it.name()), value_text(value, it)))
                .collect();
        }
        if let Some(Folder { path, .. }) = self.folder {
            recipe
                .templates
                .iter()
                .try_for_each(|template| template.write_in(path, &self.values))?;
            launch.logs =
                Some([File::create(path.join(STDOUT))?, File::create(path.join(STDERR))?]);
            launch.is_heard = recipe.sources.is_empty();
        }
        Ok(launch)
    }

    /// A report in the trial's own folder cannot be stale, and any other could.
    fn clear_reports(&self) -> Result<Vec<Cleared<'_>>, Fault> {
        let Some(folder) = self.folder else { return Ok(Vec::new()) };
        let is_inside =
            |file: &str| file.starts_with(&format!("{{{FOLDER}}}/")) && !file.contains("..");
        let outside =
            self.setup.recipe.sources.iter().filter(|source| !source.file().is_some_and(is_inside));
        let mut paths: Vec<_> = outside.filter_map(|source| source.path(&self.values)).collect();
        paths.sort();
        paths.dedup();
        let clear = |path: std::path::PathBuf| {
            let cause = format!("cannot clear the way for the report {}", path.display());
            Cleared::new(path, folder).map_err(|error| Fault::fatal(format!("{cause}: {error}")))
        };
        paths.into_iter().map(clear).collect()
    }

    fn outcome(
        &self,
        reply: Option<Outcome>,
        status: Option<ExitStatus>,
        usage: Usage,
    ) -> Result<Outcome, Trouble> {
        if let Some(reply) = reply {
            return Ok(self.with_usage(reply, usage));
        }
        let outcome = self.with_usage(self.read_reports(status)?, usage);
        match self.setup.judge.admits_outcome(self.trial.point(), &outcome) {
            Ok(()) => Ok(outcome),
            Err(cause @ (TrialError::BadMeasurement(_) | TrialError::NotMeasured(_))) => {
                Err(Trouble::Declined(cause.to_string()))
            }
            Err(cause) => Err(Trouble::Fatal(cause.to_string())),
        }
    }

    fn read_reports(&self, status: Option<ExitStatus>) -> Result<Outcome, Trouble> {
        let Setup { recipe, has_replied, silent, .. } = self.setup;
        let (status, folder) =
            status.zip(self.folder).ok_or(Trouble::NoReply("it left no report".into()))?;
        if matches!(status.code(), Some(126 | 127))
            && !self.setup.has_hinted.swap(true, Ordering::Relaxed)
        {
            let said = folder.last_lines(STDERR).pop().unwrap_or_default();
            self.setup.note(&format!(
                "its {status} is a shell's way to say that a program cannot be run: {}",
                clipped(&said)
            ));
        }
        let exited = Exited {
            status,
            folder: &folder.path,
            values: &self.values,
            problem: self.setup.problem(),
        };
        let items = exited.read(&recipe.sources).map_err(Trouble::NoReply)?;
        has_replied.fetch_or(!items.is_empty(), Ordering::Relaxed);
        if !has_replied.load(Ordering::Relaxed)
            && silent.fetch_add(1, Ordering::Relaxed) + 1 >= SILENT_TRIES
        {
            let example = self.setup.problem().readings().first().map_or("", String::as_str);
            return Err(Trouble::Fatal(format!(
                "in {SILENT_TRIES} trials it gave none of the readings, as on a line `{example} = 1.5`"
            )));
        }
        Ok(Outcome::whole(items))
    }

    /// Adds the readings that we take ourselves, where the problem names them and the command gave none.
    fn with_usage(&self, mut outcome: Outcome, usage: Usage) -> Outcome {
        let problem = self.setup.problem();
        for (name, value) in [(SECONDS, Some(usage.seconds)), (MEMORY, usage.megabytes)] {
            if problem.reading(name).is_none() || outcome.items().contains_key(name) {
                continue;
            }
            outcome = if problem.takes_readings() {
                outcome.with(name, value.map_or(Evidence::NotTaken, Evidence::Value))
            } else {
                let measured = outcome.measured().or(value);
                outcome.with_measured(measured)
            };
        }
        outcome
    }
}
