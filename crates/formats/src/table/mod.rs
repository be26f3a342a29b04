//! Trials as a CSV table: a column for each variable, and one for the failed checks.

mod cells;
mod header;

use std::collections::HashSet;

use unknown_lp_model::{Answer, Transcript, Variable};
use unknown_lp_search::Session;

use self::cells::{Names, as_text, failures_cell, number};
use self::header::{Header, failures_title};
use crate::text::with_plain_lines;
use crate::{FormatError, Recorded, value_text};

/// A row's line, and its cells.
type Row = (usize, csv::StringRecord);

/// Reads earlier trials as spreadsheets save them, and checks that they fit a transcript.
///
/// Rows marked `error`, and trials that the transcript has already, are left out.
pub fn read_table(text: &str, transcript: &Transcript) -> Result<Vec<Recorded>, FormatError> {
    let text = with_plain_lines(text);
    let header = Header::find(&text, transcript.problem())?;
    let body = || {
        rows(&text, header.delimiter).filter(|(line, cells)| {
            *line > header.line && cells.iter().any(|cell| !cell.is_empty())
        })
    };
    let has_decimal_commas = body().any(|(_, cells)| {
        header.variables.iter().flatten().any(|&k| cells.get(k).is_some_and(|c| c.contains(',')))
    });
    let (mut merged, mut names, mut trials) =
        (transcript.clone(), Names::of(transcript), Vec::new());
    for (line, cells) in body() {
        let at = |cause: String| FormatError::new(line, cause);
        let Some(answer) = names.answer(header.failures_in(&cells).map_err(at)?) else { continue };
        let value = |(variable, column): (&Variable, &Option<usize>)| {
            let Some(column) = *column else { return Ok(variable.range()[0]) };
            number(cells.get(column).unwrap_or_default(), header.delimiter, has_decimal_commas)
                .map_err(|cause| at(format!("{}: {cause}", variable.name())))
        };
        let columns = transcript.problem().variables().iter().zip(&header.variables);
        let point: Vec<f64> = columns.map(value).collect::<Result<_, _>>()?;
        if !has_trial(&merged, &point, &answer) {
            merged.record(&point, &answer).map_err(|error| at(error.to_string()))?;
            trials.push(Recorded { point, failed: answer.failed().to_vec() });
        }
    }
    Ok(trials)
}

/// The answered trials, in order of number. Names that a spreadsheet would take for a formula or a
/// number start with an apostrophe, which [`read_table`] removes.
pub fn write_table(session: &Session) -> String {
    let (problem, mut table) = (session.problem(), csv::Writer::from_writer(Vec::new()));
    let checks = session.transcript().checks();
    let differ_by_case_only =
        checks.iter().map(|name| name.to_lowercase()).collect::<HashSet<_>>().len() < checks.len();
    let titles = problem
        .variables()
        .iter()
        .map(|variable| as_text(variable.name()))
        .chain([failures_title(problem)]);
    let answered = session.entries().iter().filter_map(|entry| {
        let values = entry
            .point()
            .iter()
            .zip(problem.variables())
            .map(|(&value, variable)| value_text(value, variable));
        let failures = failures_cell(entry.answer()?, differ_by_case_only);
        Some(values.chain([failures]).collect::<Vec<_>>())
    });
    // Rows of one length, written to memory, cannot fail.
    let _ =
        [titles.collect()].into_iter().chain(answered).try_for_each(|row| table.write_record(row));
    String::from_utf8(table.into_inner().unwrap_or_default()).unwrap_or_default()
}

fn has_trial(transcript: &Transcript, point: &[f64], answer: &Answer) -> bool {
    let names = |answer: &Answer| answer.failed().iter().cloned().collect::<HashSet<_>>();
    let known = transcript.find(point).map(|index| transcript.answer(&transcript.trials()[index]));
    known.is_some_and(|known| names(&known) == names(answer) && *answer != Answer::Fail(Vec::new()))
}

fn rows(text: &str, delimiter: u8) -> impl Iterator<Item = Row> {
    let mut builder = csv::ReaderBuilder::new();
    builder.delimiter(delimiter).has_headers(false).flexible(true).trim(csv::Trim::All);
    builder.from_reader(text.as_bytes()).into_records().flatten().map(move |cells| {
        // A record's position is from before any blank lines that were skipped.
        let (line, start) =
            cells.position().map_or((1, 0), |at| (at.line() as usize, at.byte() as usize));
        (line + text.bytes().skip(start).take_while(|&byte| byte == b'\n').count(), cells)
    })
}
