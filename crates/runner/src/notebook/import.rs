//! Many trials at once, all of them or none.

use std::path::Path;

use unknown_lp_formats::{Blank, Event, Recorded, read_sheet};
use unknown_lp_model::Answer;
use unknown_lp_search::TellError;

use super::Notebook;
use crate::files::{MAX_DATA, read_bytes};
use crate::{Error, Notice};

impl Notebook {
    /// Takes in a CSV file or an .xlsx workbook, as [`read_sheet`] reads it, and gives the numbers of
    /// the trials that it ended or added. [Notices](Self::take_notices) say how it was read.
    ///
    /// # Errors
    /// If the file cannot be read or any row does not fit the problem, and then nothing is imported;
    /// or if the journal cannot be written.
    pub fn import_sheet(
        &mut self,
        sheet: impl AsRef<Path>,
        blank: Blank,
    ) -> Result<Vec<usize>, Error> {
        let path = sheet.as_ref();
        let import = read_sheet(&read_bytes(path, MAX_DATA)?, self.session(), blank)
            .map_err(|error| Error::mistake(path, format!("{error}\nNothing was imported.")))?;
        let known = self.session().transcript().checks().len();
        self.take_in(import.events)?;
        self.notices.extend(import.notes.into_iter().map(Notice::Sheet));
        if let new @ [_, ..] = &self.session().transcript().checks()[known..] {
            self.notify(Notice::NewChecks(new.to_vec()));
        }
        Ok(import.trials)
    }

    /// Adds earlier trials with their answers: all of them or, on an error, none.
    ///
    /// # Errors
    /// If one does not fit the problem, or the journal cannot be written.
    pub fn import(&mut self, trials: Vec<Recorded>) -> Result<(), Error> {
        if trials.is_empty() {
            return Ok(());
        }
        let mut rehearsal = self.session().transcript().clone();
        for trial in &trials {
            let answer = Answer::from_failed(&trial.failed);
            rehearsal.record(&trial.point, &answer).map_err(TellError::from)?;
        }
        self.take_in(vec![Event::Import(trials)])
    }

    fn take_in(&mut self, events: Vec<Event>) -> Result<(), Error> {
        if events.is_empty() {
            return Ok(());
        }
        Event::Batch(events.clone()).apply(self.session_mut())?;
        self.append(events)
    }
}
