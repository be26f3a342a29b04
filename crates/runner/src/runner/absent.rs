//! Readings that were declared, and that the checker never gives.

use std::collections::HashSet;

use unknown_lp_model::{Outcome, Transcript, did_you_mean};

/// After so many replies without a reading, it is taken never to come: if a name like it does, and
/// if none does. Fewer would stop runs in which most settings cannot be measured.
const WITH_A_LOOKALIKE: usize = 3;
const WITHOUT_ONE: usize = 15;

/// The names that this run's replies have spoken of, and the count of those replies.
#[derive(Default)]
pub(super) struct Roll {
    present: HashSet<String>,
    replies: usize,
}

impl Roll {
    /// Takes in a reply. Says why the run should stop, if a reading has never come.
    pub(super) fn call(&mut self, reply: &Outcome, transcript: &Transcript) -> Option<String> {
        let problem = transcript.problem();
        if *reply == Outcome::Skipped || !problem.takes_readings() || self.replies > WITHOUT_ONE {
            return None;
        }
        self.replies += 1;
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
