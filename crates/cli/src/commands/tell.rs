//! `tell`: how one trial went.

use unknown_lp::formats::{Response, as_word, outcome_line};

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
    words: &[String],
    at: &[String],
    pending: &[String],
) -> Result<Report, Failure> {
    let mut notebook = to_write(run, &[])?;
    let (entry, problem) = (notebook.entry(number), notebook.session().problem().clone());
    let entry = entry.map_err(|error| Failure::from(error).and("`ask` gives the open trials."))?;
    let point = moved(entry.point(), at, &problem)?;
    // The shell has taken the quotes from around a name that has a space.
    let is_a_check = |word: &str| notebook.session().transcript().check_named(word).is_some();
    let words = words.iter().map(|word| if is_a_check(word) { as_word(word) } else { word.into() });
    let reply = &words.collect::<Vec<_>>().join(" ");
    let pending = pending.iter().flat_map(|names| {
        if is_a_check(names) { vec![names.as_str()] } else { names.split(',').collect() }
    });
    let pending: Vec<&str> = pending.collect();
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
