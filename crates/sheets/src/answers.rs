//! What a cell of failed checks says.

use std::collections::{HashMap, HashSet};

use unknown_lp_model::{Answer, Outcome, Problem, Transcript};

use crate::header::Question;
use crate::values::explain_error;
use crate::words::{Word, folded, is_spreadsheet_error, numeral, word};
use unknown_lp_text::reply::{self, Line};
use unknown_lp_text::{composed, quoted};

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Said {
    Blank,
    /// The checker's reply was `error`.
    Error,
    NotRun,
    /// A word other than `pass` that means one.
    PassWord,
    Outcome(Outcome),
}

/// The checks' names, so that another letter case can be taken for the same check.
pub(crate) struct Names<'a> {
    problem: &'a Problem,
    /// Those in `checks` or the journal, as they are and folded.
    exact: HashSet<&'a str>,
    known: HashSet<String>,
    /// The first spelling of each name, folded and composed. The sheet's own names join these.
    by_folded: HashMap<String, String>,
    by_composed: HashMap<String, String>,
}

/// Reads the cells of one column, whose whole content decides what some of them mean.
pub(crate) struct Column<'a> {
    names: Names<'a>,
    question: Question,
    numbers_are_names: bool,
    letters_are_names: bool,
}

impl Said {
    pub(crate) fn is_pass(&self) -> bool {
        match self {
            Self::Outcome(outcome) => outcome.answer() == Some(&Answer::Pass),
            other => *other == Self::PassWord,
        }
    }

    pub(crate) fn names_a_check(&self) -> bool {
        let Self::Outcome(outcome) = self else { return false };
        outcome.rest().is_some_and(|rest| !rest.failed().is_empty())
            || outcome.items().values().any(|evidence| !evidence.is_reading())
    }

    pub(crate) fn failure(names: Vec<String>) -> Self {
        Self::Outcome(Answer::Fail(names).into())
    }
}

impl<'a> Names<'a> {
    pub(crate) fn of(transcript: &'a Transcript) -> Self {
        let checks = || transcript.checks().iter().rev();
        Self {
            problem: transcript.problem(),
            exact: checks().map(String::as_str).collect(),
            known: checks().map(|name| folded(name)).collect(),
            by_folded: checks().map(|name| (folded(name), name.clone())).collect(),
            by_composed: checks().map(|name| (composed(name), name.clone())).collect(),
        }
    }

    pub(crate) fn is_known(&self, name: &str) -> bool {
        self.exact.contains(name) || self.known.contains(&folded(name))
    }

    fn spelling(&mut self, name: &str) -> String {
        if self.exact.contains(name) {
            return name.into();
        }
        self.by_folded.entry(folded(name)).or_insert_with(|| name.into()).clone()
    }

    /// After `fail`, letter case tells names apart, unless they are listed.
    fn spelling_in_a_reply(&mut self, name: &str) -> String {
        if self.exact.contains(name) || self.problem.checks().is_some() {
            return self.spelling(name);
        }
        self.by_composed.entry(composed(name)).or_insert_with(|| name.into()).clone()
    }
}

impl<'a> Column<'a> {
    pub(crate) fn new<'c>(
        names: Names<'a>,
        question: Question,
        mut cells: impl Iterator<Item = &'c str> + Clone,
    ) -> Self {
        let mut numbers =
            cells.clone().flat_map(split).filter_map(|name| numeral(name.trim_start_matches('\'')));
        let numbers_are_names = numbers.any(|number| number != 0.0 && number != 1.0);
        let letters_are_names = names.problem.checks().is_none()
            && cells.any(|cell| !cell.is_empty() && word(cell).is_none());
        Self { names, question, numbers_are_names, letters_are_names }
    }

    pub(crate) fn read(&mut self, cell: &str) -> Result<Said, String> {
        if let Some(text) = cell.strip_prefix(['\'', '\u{2018}', '\u{2019}']) {
            return Ok(self.marked_as_names(text));
        } else if cell.is_empty() {
            return Ok(Said::Blank);
        }
        match reply::read(cell, self.names.problem) {
            Line::Outcome(outcome) if reply::has_keyword(cell) => Ok(self.respelt(outcome)),
            Line::BadValue(cause) => Err(cause),
            Line::Error(_) if !split(cell).all(|name| self.names.is_known(name)) => Ok(Said::Error),
            _ => match self.word_in(cell) {
                Some(word) => self.meaning(word, cell),
                None => self.listed_names(cell),
            },
        }
    }

    /// What follows an apostrophe is never a word.
    fn marked_as_names(&mut self, text: &str) -> Said {
        let names: Vec<String> = split(text).map(|name| self.names.spelling(name)).collect();
        match reply::read(text, self.names.problem) {
            Line::Outcome(outcome) if names.len() > 1 && reply::has_keyword(text) => {
                self.respelt(outcome)
            }
            _ if names.is_empty() => Said::Blank,
            _ => Said::failure(names),
        }
    }

    fn respelt(&mut self, outcome: Outcome) -> Said {
        let mut answer = outcome.rest().cloned();
        if let Some(Answer::Fail(names)) = &mut answer {
            names.iter_mut().for_each(|name| *name = self.names.spelling_in_a_reply(name));
        }
        Said::Outcome(Outcome::from_parts(outcome.items().clone(), answer, outcome.measured()))
    }

    /// The word that some text is, unless it names checks.
    fn word_in(&self, text: &str) -> Option<Word> {
        let is_name = split(text).all(|name| self.names.is_known(name))
            || (self.numbers_are_names && numeral(text).is_some())
            || (self.letters_are_names && matches!(text, "y" | "Y" | "n" | "N"));
        if is_name { None } else { word(text) }
    }

    fn meaning(&mut self, word: Word, cell: &str) -> Result<Said, String> {
        Ok(match (word, self.question) {
            (Word::Pass, _)
            | (Word::No | Word::Nothing, Question::WhatFailed)
            | (Word::Yes, Question::DidItPass) => Said::PassWord,
            (Word::Failure, _)
            | (Word::Yes, Question::WhatFailed)
            | (Word::No, Question::DidItPass) => Said::failure(Vec::new()),
            (Word::Yes | Word::No | Word::Nothing, _) => {
                return Err(format!(
                    "under this title, {} may or may not mean a pass; write `pass`, `pending` or the failed checks, \
                     or head the column `failed`",
                    quoted(cell)
                ));
            }
            (Word::NotRun, _) => Said::NotRun,
            (Word::Skip, _) => Said::Outcome(Outcome::Skipped),
            (Word::Total | Word::Statistic | Word::And, _) => {
                Said::failure(vec![self.names.spelling(cell)])
            }
        })
    }

    fn listed_names(&mut self, cell: &str) -> Result<Said, String> {
        let mut words: Vec<&str> = split(cell).flat_map(|name| self.parts(name)).collect();
        if is_spreadsheet_error(cell) && !self.names.is_known(cell) {
            return Err(explain_error(cell));
        }
        match words.first().filter(|_| words.len() > 1).and_then(|first| self.word_in(first)) {
            Some(Word::Failure) => drop(words.remove(0)),
            Some(Word::Skip) => return Ok(Said::Outcome(Outcome::Skipped)),
            Some(Word::Pass) => {
                return Err(format!(
                    "{} starts like a pass; move the remark to another column, or write `fail` before names",
                    quoted(cell)
                ));
            }
            _ => {}
        }
        if let Some(name) =
            self.names.problem.measured().filter(|name| cell.contains(&format!("{name}=")))
        {
            return Err(format!(
                "put `{name}` in a column of its own, or start the cell with `pass` or `fail`"
            ));
        }
        words.retain(|name| self.word_in(name) != Some(Word::And));
        let names: Vec<String> = words.into_iter().map(|name| self.names.spelling(name)).collect();
        Ok(if names.is_empty() { Said::Blank } else { Said::failure(names) })
    }

    /// The checks in `raw/burnt` or `raw+burnt`, if each part is known to be one.
    fn parts<'c>(&self, name: &'c str) -> Vec<&'c str> {
        let parts: Vec<&str> = name.split(['/', '+', '&', '|']).collect();
        let are_checks = parts.len() > 1
            && !self.names.is_known(name)
            && parts.iter().all(|part| self.names.is_known(part));
        if are_checks { parts } else { vec![name] }
    }
}

fn split(cell: &str) -> impl Iterator<Item = &str> {
    cell.split(|c: char| c.is_whitespace() || matches!(c, ',' | ';'))
        .filter(|name| !name.is_empty())
}
