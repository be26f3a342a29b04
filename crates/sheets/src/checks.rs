//! What a row says in the columns that each belong to one check.

use unknown_lp_model::{Answer, Evidence, OracleKind, Outcome, Transcript};

use crate::Blank;
use crate::answers::Said;
use crate::grid::Row;
use crate::header::Header;
use crate::values::from_text;
use crate::words::{NOT_RUN, Word, word};
use unknown_lp_text::{names_in, quoted};

#[derive(Clone, Copy, PartialEq)]
enum Mark {
    Pass,
    Failure,
    Blank,
    NotRun,
    /// The check has no column.
    Unknown,
}

pub(crate) struct CheckColumns {
    names: Vec<String>,
    columns: Vec<Option<usize>>,
    oracle: OracleKind,
    blank_is_pass: bool,
    has_readings: bool,
    are_listed: bool,
}

impl CheckColumns {
    /// The columns, if there are any. Beside a column of results, one that has no verdict in it is
    /// left alone, as it may hold a check's measurements.
    pub(crate) fn of(
        header: &Header,
        titles: &Row,
        rows: &[&Row],
        transcript: &Transcript,
        blank: Blank,
    ) -> Option<Self> {
        let problem = transcript.problem();
        let (names, columns) = match problem.checks() {
            Some(listed) => (listed.to_vec(), header.checks.clone()),
            None => unlisted(header, titles, rows, transcript),
        };
        let has = |column: usize, marks: &[Mark]| {
            rows.iter().any(|row| mark(row.cell(column)).is_some_and(|mark| marks.contains(&mark)))
        };
        let is_read = |&column: &usize| {
            header.result.is_none()
                || has(column, &[Mark::Pass, Mark::Failure])
                || rows.iter().map(|row| row.cell(column)).all(|cell| {
                    cell.is_empty() || (problem.takes_readings() && mark(cell).is_some())
                })
        };
        let columns: Vec<_> = columns.iter().map(|column| column.filter(is_read)).collect();
        let marks_passes = columns.iter().flatten().any(|&column| has(column, &[Mark::Pass]));
        let blank_is_pass = blank == Blank::Pass
            || (blank == Blank::Infer && !marks_passes && !problem.takes_readings());
        let is_used = header.result.is_none()
            || (problem.takes_readings() && columns.iter().any(Option::is_some))
            || marks_passes
            || columns.iter().flatten().any(|&column| has(column, &[Mark::Failure]));
        (is_used && !names.is_empty()).then_some(Self {
            names,
            columns,
            oracle: problem.oracle(),
            blank_is_pass,
            has_readings: problem.takes_readings(),
            are_listed: problem.checks().is_some(),
        })
    }

    /// Whether they say outright that some check passed, so that a blank row is not yet run.
    pub(crate) fn mark_passes(&self) -> bool {
        !self.blank_is_pass
    }

    /// What a row says in all, given what its cell of results says.
    pub(crate) fn read(&self, row: &Row, result: Said) -> Result<Said, String> {
        let marks = self.marks(row)?;
        let failed = self.marked(&marks, Mark::Failure);
        match &result {
            _ if result.is_pass() => match failed.first() {
                Some(name) => Err(format!("the row is marked as a pass, and `{name}` as failed")),
                None if self.has_readings => Ok(self.with_pending(result, &marks)),
                None => Ok(result),
            },
            Said::Outcome(outcome) if outcome.answer() != Some(&Answer::Fail(Vec::new())) => {
                Ok(self.with_pending(self.joined(outcome, &marks)?, &marks))
            }
            Said::Error => Ok(result),
            _ if marks.iter().all(|mark| !matches!(mark, Mark::Pass | Mark::Failure)) => {
                let has_no_gap = marks
                    .iter()
                    .zip(&self.columns)
                    .all(|(mark, column)| *mark == Mark::Blank || column.is_none());
                Ok(if has_no_gap || result != Said::Blank { result } else { Said::NotRun })
            }
            Said::Outcome(_) if failed.is_empty() => Ok(result),
            _ => Ok(self.answer(&marks)),
        }
    }

    fn marks(&self, row: &Row) -> Result<Vec<Mark>, String> {
        let read = |(name, column): (&String, &Option<usize>)| {
            let Some(cell) = column.map(|column| row.cell(column)) else {
                return Ok(Mark::Unknown);
            };
            mark(cell).ok_or_else(|| {
                format!(
                    "{name}: {} does not say whether the check passed; write `pass` or `fail`",
                    quoted(cell)
                )
            })
        };
        self.names.iter().zip(&self.columns).map(read).collect()
    }

    /// The answer that the oracle would give or, if that depends on a check that was not run, each mark.
    fn answer(&self, marks: &[Mark]) -> Said {
        let mut failed = self.marked(marks, Mark::Failure);
        let first_failure = marks.iter().position(|&mark| mark == Mark::Failure);
        let must_be_known = match (self.oracle, first_failure) {
            (OracleKind::Any, Some(_)) => &[],
            (OracleKind::First, Some(first)) => &marks[..first],
            _ => marks,
        };
        if must_be_known.iter().any(|&mark| self.is_unknown(mark)) || self.has_readings {
            return Said::Outcome(self.one_by_one(marks));
        } else if matches!(self.oracle, OracleKind::Any | OracleKind::First) {
            failed.truncate(1);
        }
        Said::Outcome(Answer::from_failed(failed).into())
    }

    fn is_unknown(&self, mark: Mark) -> bool {
        matches!(mark, Mark::NotRun | Mark::Unknown) || (mark == Mark::Blank && !self.blank_is_pass)
    }

    fn one_by_one(&self, marks: &[Mark]) -> Outcome {
        let evidence = marks.iter().map(|&mark| match mark {
            Mark::Failure => Evidence::Failed,
            _ if self.is_unknown(mark) => Evidence::NotRun,
            _ => Evidence::Passed,
        });
        Outcome::whole(self.names.iter().zip(evidence))
    }

    /// A cell of results that names checks, with any others that the columns mark as failed.
    fn joined(&self, outcome: &Outcome, marks: &[Mark]) -> Result<Said, String> {
        let Some(Answer::Fail(named)) = outcome.answer() else {
            return Ok(Said::Outcome(outcome.clone()));
        };
        if let Some(name) = self.marked(marks, Mark::Pass).iter().find(|name| named.contains(name))
        {
            return Err(format!(
                "`{name}` is named as failed, and marked as a pass in its own column"
            ));
        }
        let mut others = self.marked(marks, Mark::Failure);
        // The marks say more than this oracle kind could, so they are a report's.
        let says_more = named.len() > 1 || !self.are_listed;
        if self.oracle != OracleKind::All
            && says_more
            && named.iter().all(|name| others.contains(name))
        {
            return Ok(Said::Outcome(self.one_by_one(marks).with_measured(outcome.measured())));
        }

        others.retain(|name| self.oracle == OracleKind::All && !named.contains(name));
        let answer = Answer::Fail([named.clone(), others].concat());
        Ok(Said::Outcome(Outcome::from(answer).with_measured(outcome.measured())))
    }

    /// An answer does not vouch for a check whose own column says that it was not run.
    fn with_pending(&self, said: Said, marks: &[Mark]) -> Said {
        let outcome = match said {
            _ if !marks.contains(&Mark::NotRun) => return said,
            Said::Outcome(outcome) if outcome != Outcome::Skipped => outcome,
            Said::PassWord => Answer::Pass.into(),
            _ => return said,
        };
        let is_itemised = self.has_readings || self.oracle == OracleKind::All;
        let pending = self.marked(marks, Mark::NotRun).into_iter().filter(|_| is_itemised);
        Said::Outcome(pending.fold(outcome, |it, name| it.with(name, Evidence::NotRun)))
    }

    fn marked(&self, marks: &[Mark], wanted: Mark) -> Vec<String> {
        let names = self.names.iter().zip(marks).filter(|(_, mark)| **mark == wanted);
        names.map(|(name, _)| name.clone()).collect()
    }
}

/// Where `checks` lists none: the spare columns that hold nothing but marks, and their titles. Beside
/// failed names they may be remarks, unless the run knows such a check, or one is
/// named as failed or says "not run".
fn unlisted(
    header: &Header,
    titles: &Row,
    rows: &[&Row],
    transcript: &Transcript,
) -> (Vec<String>, Vec<Option<usize>>) {
    let marks_in = |column: usize| -> Option<Vec<Mark>> {
        rows.iter().map(|row| mark(row.cell(column))).collect()
    };
    let spare = (0..header.width).filter(|it| header.is_spare(*it) && !header.states.contains(it));
    let spare: Vec<_> = spare.filter_map(|column| Some((column, marks_in(column)?))).collect();
    let has_verdict =
        |marks: &[Mark]| marks.contains(&Mark::Pass) || marks.contains(&Mark::Failure);
    let says_not_run = |column: usize| rows.iter().any(|row| row.cell(column) == NOT_RUN);
    let is_named_as_failed = |column: usize, marks: &[Mark]| {
        let failing = rows.iter().zip(marks).find(|(_, mark)| **mark == Mark::Failure);
        let cell = failing.zip(header.result).map(|((row, _), (result, _))| row.cell(result));
        cell.is_some_and(|cell| {
            names_in(cell).contains(&from_text(titles.cell(column)).to_string())
        })
    };
    let are_checks = transcript.problem().takes_readings()
        || spare
            .iter()
            .any(|(column, marks)| says_not_run(*column) || is_named_as_failed(*column, marks));
    let check = |(column, marks): (usize, Vec<Mark>)| {
        let name = from_text(titles.cell(column));
        let is_check = are_checks && (has_verdict(&marks) || says_not_run(column));
        let is_known = transcript.marks().any(|(_, known)| known == name) && has_verdict(&marks);
        // A checker that writes replies has had to join the words of a name.
        let joined = name.split_whitespace().collect::<Vec<_>>().join("_");
        let is_joined =
            transcript.check_named(name).is_none() && transcript.check_named(&joined).is_some();
        (is_check || is_known).then(|| {
            (if is_joined { joined } else { name.replace(char::is_control, " ") }, Some(column))
        })
    };
    spare.into_iter().filter_map(check).unzip()
}

/// `yes`, `TRUE` and `1` are no mark, as they mean a pass under `baked` and a failure under `burnt`.
fn mark(cell: &str) -> Option<Mark> {
    match (cell, word(cell)) {
        ("", _) => Some(Mark::Blank),
        ("p" | "P", _) | (_, Some(Word::Pass)) => Some(Mark::Pass),
        ("f" | "F", _) | (_, Some(Word::Failure)) => Some(Mark::Failure),
        (_, Some(Word::NotRun | Word::Nothing | Word::Skip)) => Some(Mark::NotRun),
        _ => None,
    }
}
