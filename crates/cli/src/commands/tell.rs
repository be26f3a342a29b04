//! `tell`: how one trial went.

use unknown_lp::formats::{Response, outcome_line};

use unknown_lp::runner::Report;
use unknown_lp::{Outcome, Problem, TellError};

use super::by_hand::{after, note_news, note_strays, to_write};
use super::setting::moved;
use crate::args::Run;
use crate::failure::Failure;
use unknown_lp::runner::words::measuring_hint;

pub(super) fn run(
    run: &Run,
    number: usize,
    reply: &str,
    at: &[String],
    pending: &[String],
) -> Result<Report, Failure> {
    let mut notebook = to_write(run, &[])?;
    let (entry, problem) = (notebook.entry(number), notebook.session().problem().clone());
    let entry = entry.map_err(|error| Failure::from(error).and("`ask` gives the open trials."))?;
    let point = moved(entry.point(), at, &problem)?;
    let Some(mut outcome) = outcome(reply, &problem)? else {
        if entry.outcome().is_some() && !entry.is_partial() {
            return Err(TellError::Answered(number).into());
        }
        let advice = format!(
            "An error is no evidence, so trial {number} stays open. Run it again, run a point near it \
             and tell that with --at, or tell `skip` to give it up."
        );
        return after(&mut notebook, run, &advice);
    };
    // Late readings say nothing of the checks that are still pending.
    if entry.is_partial() && outcome != Outcome::Skipped && !Response::has_keyword(reply) {
        outcome = outcome.items_alone();
    }
    let pending: Vec<&str> = pending.iter().flat_map(|names| names.split(',')).collect();
    let outcome = Response::with_pending(outcome, &pending, &problem).map_err(Failure::Mistake)?;
    notebook.take_news(); // The notes from before this command are not repeated.
    notebook.finish(number, Some(&point), &outcome)?;
    note_news(&mut notebook);
    note_strays([notebook.entry(number)?], &problem);
    after(
        &mut notebook,
        run,
        &format!("Recorded trial {number}: {}", outcome_line(&outcome, &problem)),
    )
}

/// How the trial ended, unless the reply is an error.
fn outcome(reply: &str, problem: &Problem) -> Result<Option<Outcome>, Failure> {
    let first_word = reply.split_whitespace().next().unwrap_or_default().to_lowercase();
    match Response::read(reply, problem) {
        Response::Outcome(outcome) => Ok(Some(outcome)),
        Response::Error(_) => Ok(None),
        Response::BadValue(cause) => Err(Failure::Mistake(cause)),
        _ if first_word == "skip" || first_word == "skipped" => Ok(Some(Outcome::Skipped)),
        _ => {
            let cause =
                format!("`{reply}` is not an answer; say pass, fail NAME..., skip or error");
            Err(Failure::Mistake(cause + &measuring_hint(reply, problem)))
        }
    }
}
