//! Batches in which some variables are not free: given for today, or shared by the whole batch.

use unknown_lp_search::Entry;

use super::Notebook;
use crate::Error;

/// What the trials of one batch must have in common, for [`Notebook::batch`].
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[must_use]
pub struct Hold {
    values: Vec<(String, String)>,
    shared: Vec<String>,
}

impl Hold {
    /// Gives a variable this number or choice.
    pub fn at(mut self, name: impl Into<String>, value: impl ToString) -> Self {
        self.values.push((name.into(), value.to_string()));
        self
    }

    /// Gives a variable one value in all the trials, which the search chooses.
    pub fn same(mut self, name: impl Into<String>) -> Self {
        self.shared.push(name.into());
        self
    }
}

impl Notebook {
    /// Up to `count` trials that keep to a hold. Unless only new ones are wanted, the open trials that
    /// keep to it come first.
    ///
    /// # Errors
    /// If the hold names no variable or allows no trial, or the journal cannot be written.
    pub fn batch(
        &mut self,
        count: usize,
        only_new: bool,
        hold: &Hold,
    ) -> Result<Vec<Entry>, Error> {
        if *hold == Hold::default() {
            return if only_new { self.new_trials(count) } else { self.open_trials(count) };
        }
        let (session, mistake) =
            (self.session(), |cause| Error::Request(format!("cannot hold that: {cause}")));
        let values =
            hold.values.iter().map(|(name, value)| session.problem().allowed_value(name, value));
        let mut held: Vec<(usize, f64)> = values.collect::<Result<_, _>>().map_err(mistake)?;
        let shared = hold.shared.iter().map(|name| session.problem().variable_named(name));
        let mut shared: Vec<usize> = shared.collect::<Result<_, _>>().map_err(mistake)?;
        if let Some(&(k, _)) = held.iter().find(|a| held.iter().any(|b| a.0 == b.0 && a.1 != b.1)) {
            return Err(mistake(format!(
                "`{}` is given two values",
                session.problem().variables()[k].name()
            )));
        }
        session.obstacle_to(&held).map_or(Ok(()), |cause| Err(mistake(cause)))?;

        let mut open: Vec<Entry> = session.open().filter(|_| !only_new).cloned().collect();
        let (mut batch, wanted) =
            (Vec::new(), if self.is_over() { 0 } else { count.min(self.session().budget_left()) });
        while batch.len() < wanted {
            let fits = open
                .iter()
                .position(|trial| held.iter().all(|&(k, value)| trial.point()[k] == value));
            let trial = match fits {
                Some(index) => Some(open.remove(index)),
                None => self.ask_holding(&held)?,
            };
            let Some(trial) = trial else { break };
            held.extend(shared.drain(..).map(|k| (k, trial.point()[k])));
            batch.push(trial);
        }
        Ok(batch)
    }
}
