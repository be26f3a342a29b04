//! A command, checked against the problem before any trial is paid for.

use std::collections::BTreeSet;
use std::ffi::OsString;
use std::fs;
use std::path::{Path, PathBuf};

use unknown_lp_model::{Problem, Variable, did_you_mean};
use unknown_lp_text::report::Format;

use super::folder::{STDERR, STDOUT};
use super::placeholders::{self, FOLDER, NUMBER};
use super::source::{EXIT, Source};
use super::spec::Command;
use super::template::Template;
use crate::Error;

/// The readings that we take ourselves: a try's time, and its peak memory in MB.
pub(super) const SECONDS: &str = "trial.seconds";
pub(super) const MEMORY: &str = "trial.memory";

pub(super) struct Recipe {
    pub(super) words: Vec<OsString>,
    pub(super) templates: Vec<Template>,
    pub(super) prefix: Option<String>,
    pub(super) sources: Vec<Source>,
    pub(super) keep: Option<PathBuf>,
    pub(super) each: bool,
    /// Whether each try has a folder, which then takes its output too.
    pub(super) has_folder: bool,
}

impl Recipe {
    pub(super) fn new(command: &Command, problem: &Problem, jobs: usize) -> Result<Self, Error> {
        let templates = command.templates.iter().map(|path| Template::read(path, problem));
        let sources = command.sources.iter().map(|text| text.parse().map_err(Error::Request));
        let mut recipe = Self {
            words: command.words.clone(),
            templates: templates.collect::<Result<_, _>>()?,
            prefix: command.prefix.clone(),
            sources: sources.collect::<Result<_, _>>()?,
            keep: None,
            each: command.each,
            has_folder: false,
        };
        let arguments = recipe.arguments();
        recipe.has_folder = placeholders::has(&arguments, FOLDER)
            || command.keep.is_some()
            || !(recipe.templates.is_empty() && recipe.sources.is_empty());
        recipe.each |=
            recipe.has_folder || recipe.prefix.is_some() || placeholders::has(&arguments, NUMBER);
        // A released checker may report an objective of that name itself, so only a limit implies this.
        recipe.each |=
            problem.takes_readings() && problem.readings().iter().any(|name| is_ours(name));
        recipe.check(problem, jobs).map_err(Error::Request)?;
        recipe.keep = command.keep.as_deref().map(make_folder).transpose()?;
        Ok(recipe)
    }

    /// Whether its checks are a suite's, of which nobody would say that they are linear.
    pub(super) fn runs_tests(&self) -> bool {
        self.sources.iter().any(|source| source.format().is_none_or(Format::is_of_tests))
    }

    /// What looks like a mistake, and may not be one.
    pub(super) fn doubts(&self, problem: &Problem) -> Vec<String> {
        let arguments = self.arguments();
        let is_placed = |name: &str| {
            placeholders::has(&arguments, name) || self.templates.iter().any(|it| it.has(name))
        };
        let free: Vec<&str> =
            problem.variables().iter().filter(|it| !it.is_fixed()).map(Variable::name).collect();
        let unplaced: Vec<&str> =
            free.iter().copied().filter(|name| !is_placed(name) && self.prefix.is_none()).collect();
        let places_some = unplaced.len() < free.len();
        if !self.each {
            let doubt = "{name} in the command is replaced by a value only with --each";
            return Vec::from_iter(places_some.then(|| doubt.into()));
        }

        let mut doubts = Vec::new();
        let strangers = placeholders::lookalikes(&arguments)
            .filter(|name| placeholders::names(problem).all(|it| it != *name));
        for name in strangers.collect::<BTreeSet<_>>() {
            let advice = did_you_mean(name, placeholders::names(problem));
            if !advice.is_empty() || !unplaced.is_empty() {
                doubts.push(format!(
                    "`{{{name}}}` names no variable, so it is left as it is{advice}"
                ));
            }
        }
        if self.has_folder && !unplaced.is_empty() {
            doubts.push(format!(
                "no argument or template has `{}`, so the command gets that only on its standard input",
                unplaced.join("`, `")
            ));
        }
        if !self.templates.is_empty() && !placeholders::has(&arguments, FOLDER) {
            let name = self.templates[0].name.display();
            doubts.push(format!("the command is not told where the filled-in file is; name it as {{{FOLDER}}}/{name}"));
        }
        doubts
    }

    /// The text in which `{name}` is replaced.
    fn arguments(&self) -> String {
        let words = self.words.iter().map(|word| word.to_string_lossy());
        words
            .chain(self.sources.iter().filter_map(Source::file).map(Into::into))
            .collect::<Vec<_>>()
            .join("\n")
    }

    fn check(&self, problem: &Problem, jobs: usize) -> Result<(), String> {
        if self.words.is_empty() {
            return Err("the command is empty".into());
        }
        let mut taken: Vec<OsString> = vec![STDOUT.into(), STDERR.into()];
        for Template { name, .. } in &self.templates {
            let is_a_report = |source: &Source| {
                source.file().is_some_and(|file| {
                    Path::new(file) == Path::new(&format!("{{{FOLDER}}}")).join(name)
                })
            };
            if taken.contains(name) || self.sources.iter().any(is_a_report) {
                return Err(format!(
                    "a trial's folder would have two files named {}; rename the template",
                    name.display()
                ));
            }
            taken.push(name.clone());
        }
        let mut names =
            problem.variables().iter().map(Variable::name).chain(self.prefix.as_deref());
        if let Some(name) = names.find(|name| self.prefix.is_some() && name.contains(['=', '\0'])) {
            return Err(format!("`{name}` cannot be in the name of a variable of the environment"));
        }
        let is_shared =
            |file: &&str| !placeholders::has(file, FOLDER) && !placeholders::has(file, NUMBER);
        if let Some(file) =
            self.sources.iter().filter_map(Source::file).find(|file| jobs > 1 && is_shared(file))
        {
            return Err(format!(
                "trials that run at once would all write {file}; put it in {{{FOLDER}}}"
            ));
        }
        self.check_sources(problem)
    }

    /// Refuses sources by which no trial could ever pass.
    fn check_sources(&self, problem: &Problem) -> Result<(), String> {
        let formats: Vec<Format> = self.sources.iter().filter_map(Source::format).collect();
        let reading = problem.readings().iter().find(|name| !is_ours(name));
        let reads_exit = self.sources.contains(&Source::Exit);
        let listed = problem.checks().unwrap_or_default();
        let unread = listed.iter().find(|name| !(reads_exit && *name == EXIT));
        match (reading, unread) {
            _ if self.sources.is_empty() => Ok(()),
            (None, _) if formats.contains(&Format::Values) => {
                Err("`values` reads the readings that the problem names, and it names none; add them under [limits]".into())
            }
            (Some(name), _) if formats.iter().all(|format| *format == Format::Tap) => {
                Err(format!("nothing that is read can give the reading `{name}`; add --read values"))
            }
            (_, Some(name)) if formats.iter().all(|format| *format == Format::Values) => {
                Err(format!("nothing that is read can say whether the check `{name}` passed; read json, junit or tap too"))
            }
            _ if reads_exit && !listed.is_empty() && !listed.iter().any(|name| name == EXIT) => {
                Err(format!("the exit code decides a check named `{EXIT}`; add it to `checks`"))
            }
            _ => Ok(()),
        }
    }
}

fn is_ours(reading: &str) -> bool {
    [SECONDS, MEMORY].contains(&reading)
}

/// The folder's full path, which stays true if the command changes to another.
fn make_folder(path: &Path) -> Result<PathBuf, Error> {
    fs::create_dir_all(path)
        .and_then(|()| std::path::absolute(path))
        .map_err(|error| Error::file(path, error))
}
