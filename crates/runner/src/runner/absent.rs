//! Readings that the checker never gives, and tests that it no longer runs. Without them nothing can pass.

use std::collections::HashSet;

use unknown_lp_model::{Outcome, Status, Transcript, did_you_mean};

/// After so many replies without a reading, it is taken never to come: if a name like it does, and
/// if none does. Fewer would stop runs in which most settings cannot be measured.
const WITH_A_LOOKALIKE: usize = 3;
const WITHOUT_ONE: usize = 15;

/// The names that this run's replies have spoken of, and the count of those replies.
#[derive(Default)]
pub(super) struct Roll {
    present: HashSet<String>,
    replies: usize,
    /// Those in which nothing failed, and yet some test did not run.
    held_back: usize,
}

impl Roll {
    /// Takes in a reply that the transcript ends with. Says why the run should stop, if it should.
    pub(super) fn call(&mut self, reply: &Outcome, transcript: &Transcript) -> Option<String> {
        if *reply == Outcome::Skipped {
            return None;
        }
        self.replies += 1;
        self.absent_reading(reply, transcript).or_else(|| self.vanished_test(transcript))
    }

    /// A test that is skipped under some settings is no cause to stop, as the search avoids those.
    fn vanished_test(&mut self, transcript: &Transcript) -> Option<String> {
        let trials = transcript.trials();
        let last =
            trials.last().filter(|last| transcript.problem().has_tests() && !last.has_failed())?;
        let mut unknown = transcript
            .marks()
            .filter(|&(check, _)| last.status(check) == Status::Unknown)
            .peekable();
        unknown.peek()?;
        self.held_back += 1;
        let runs = |check| {
            trials
                .iter()
                .rev()
                .take(self.replies)
                .filter(|it| it.status(check) != Status::Unknown)
                .count()
        };
        let (_, name) =
            unknown.find(|&(check, _)| self.held_back >= WITHOUT_ONE && runs(check) <= 1)?;
        Some(format!(
            "{} trials have failed nothing, and are no pass because a test such as `{name}` did not run\n\
             A test must keep its name from trial to trial. If it was removed or renamed, list the tests in \
             `checks`, or start a new journal",
            self.held_back
        ))
    }

    fn absent_reading(&mut self, reply: &Outcome, transcript: &Transcript) -> Option<String> {
        let problem = transcript.problem();
        if !problem.takes_readings() || self.replies > WITHOUT_ONE + 1 {
            return None;
        }
        self.present.extend(reply.items().keys().cloned());
        let has_come = |reading: usize| {
            transcript.trials().iter().any(|trial| trial.reading(reading).number().is_some())
        };
        // The objective is owed only by a trial that has not failed.
        let is_owed = |reading: usize| {
            reading < problem.limits().len()
                || transcript.trials().iter().any(|trial| trial.passed())
        };
        let readings = problem.readings().iter().enumerate();
        let mut absent = readings.filter(|&(reading, name)| {
            !self.present.contains(name) && !has_come(reading) && is_owed(reading)
        });
        absent.find_map(|(_, name)| {
            let advice = did_you_mean(name, transcript.undeclared());
            (self.replies >= if advice.is_empty() { WITHOUT_ONE } else { WITH_A_LOOKALIKE }).then(|| {
                format!(
                    "the problem declares the reading `{name}`, and none of {} replies has given it{advice}\n\
                     Write `{name}=VALUE`, or `{name}=none` where it cannot be taken",
                    self.replies
                )
            })
        })
    }
}
