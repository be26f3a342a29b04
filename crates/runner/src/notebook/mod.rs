//! A session, and the journal that keeps it.

mod file;
mod hold;
mod import;
mod lock;
mod thinking;

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use unknown_lp_formats::{Event, Journal};
use unknown_lp_model::{Answer, Outcome, Problem, did_you_mean};
use unknown_lp_search::{Entry, Options, Session, SetupError, TellError};

use self::file::JournalFile;
pub use self::hold::Hold;

use crate::{Error, Notice};

/// The most undeclared readings that each get a note.
const UNDECLARED: usize = 10;
/// So many names with amounts in them are taken for readings.
const AMOUNTS: usize = 3;
const LOST: &str = "the session was lost in an earlier panic";

/// A [`Session`] whose every change is on disk before it returns, once it is [kept](Self::keep_in)
/// in a journal.
///
/// ```
/// use unknown_lp_model::{Answer, Problem};
/// use unknown_lp_runner::Notebook;
/// use unknown_lp_search::Options;
///
/// # let folder = tempfile::tempdir()?;
/// # let journal = folder.path().join("oven.jsonl");
/// let problem = Problem::builder().variable("heat", 20.0, 200.0).build()?;
/// let mut today = Notebook::new(problem.clone(), Options::default())?;
/// today.keep_in(&journal)?;
/// let trials = today.open_trials(2)?;
/// drop(today);
///
/// let mut tomorrow = Notebook::new(problem, Options::default())?;
/// tomorrow.keep_in(&journal)?;
/// tomorrow.tell(trials[1].number(), &Answer::Pass)?;
/// assert_eq!(tomorrow.verdict().point(), Some(trials[1].point()));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug)]
pub struct Notebook {
    /// It is away only while the solver takes a turn on another thread.
    session: Option<Session>,
    options: Options,
    /// Whether the solver's last turn was given up, so that another would be as long.
    was_given_up: bool,
    /// All that has happened, whether or not there is a file.
    journal: Journal,
    file: Option<JournalFile>,
    /// Whether the journal says that the audit which is under way has begun.
    has_marked_audit: bool,
    notices: Vec<Notice>,
    /// The notes that have been taken as news.
    told: Vec<Notice>,
}

impl Notebook {
    /// A new session that is kept nowhere yet.
    ///
    /// # Errors
    /// As for [`Session::new`].
    pub fn new(problem: Problem, options: Options) -> Result<Self, SetupError> {
        let mut journal = Journal::default();
        journal.set_problem(&problem);
        let session = Some(Session::new(problem, options.clone())?);
        let (was_given_up, file, has_marked_audit, notices, told) = Default::default();
        Ok(Self { session, options, was_given_up, journal, file, has_marked_audit, notices, told })
    }

    /// The usual name for a problem file's journal: `p.journal.jsonl` for `p.toml`.
    pub fn beside(problem: &Path) -> PathBuf {
        problem.with_extension("journal.jsonl")
    }

    /// How many answers a journal holds: none if it is missing or cannot be read.
    #[doc(hidden)]
    pub fn answers_in(journal: &Path) -> usize {
        let bytes = file::read(journal).unwrap_or_default();
        Journal::read(&bytes).map_or(0, |journal| journal.answers())
    }

    /// Takes in a journal, or starts one, and locks it to append to. Call it before any trial.
    ///
    /// # Errors
    /// If the journal is damaged, is about another problem, cannot be written, or stays in use by
    /// another process for five seconds.
    pub fn keep_in(&mut self, journal: impl AsRef<Path>) -> Result<(), Error> {
        let path = journal.as_ref();
        self.check_is_new(path)?;
        let (mut file, bytes) = JournalFile::open(path)?;
        let change = self.replay(&bytes, path)?;
        file.continue_after(&bytes[..self.journal.intact_length()])?;
        if !change.is_empty() {
            file.append(&change)?;
        }
        self.file = Some(file);
        Ok(())
    }

    /// Takes in a journal, if there is one, without changing it or waiting for a process that writes it.
    ///
    /// # Errors
    /// If the journal is damaged, or is about another problem.
    pub fn read(&mut self, journal: impl AsRef<Path>) -> Result<(), Error> {
        let path = journal.as_ref();
        self.check_is_new(path)?;
        self.replay(&file::read(path)?, path).map(drop)
    }

    /// Lets other processes write to the journal. A later change here locks it again, and is refused
    /// if they have.
    #[doc(hidden)]
    pub fn unlock(&mut self) {
        self.file.iter_mut().for_each(JournalFile::unlock);
    }

    /// Locks the journal again, so that the next change cannot be refused for another process's sake.
    ///
    /// # Errors
    /// If the journal stays in use, or another process has written to it. A new notebook can then
    /// take it in, once this one is unlocked or dropped.
    #[doc(hidden)]
    pub fn relock(&mut self) -> Result<(), Error> {
        self.file.as_mut().map_or(Ok(()), |file| file.append(""))
    }

    /// The session.
    pub fn session(&self) -> &Session {
        self.session.as_ref().expect(LOST)
    }

    /// The journal that it is kept in.
    pub fn path(&self) -> Option<&Path> {
        self.file.as_ref().map(JournalFile::path)
    }

    /// What the user should know, and has not been told yet.
    pub fn take_notices(&mut self) -> Vec<Notice> {
        std::mem::take(&mut self.notices)
    }

    /// What the answers so far suggest is amiss. Unlike notices, these are given at every call.
    pub fn notes(&self) -> Vec<Notice> {
        let unheard = self.session().unheard_names().into_iter().map(Into::into);
        let notes = self.session().notes().into_iter().map(Notice::Solver);
        let (transcript, problem) = (self.session().transcript(), self.session().problem());
        let undeclared =
            transcript.undeclared().filter(|_| problem.takes_readings()).take(UNDECLARED).map(
                |name| {
                    Notice::Undeclared(
                        name.into(),
                        did_you_mean(name, problem.readings().iter().map(String::as_str)),
                    )
                },
            );
        notes.chain(unheard.map(Notice::Unheard)).chain(undeclared).chain(self.amounts()).collect()
    }

    /// The advice for a checker that puts amounts in its names, as in `fail weak=3.00`.
    fn amounts(&self) -> Option<Notice> {
        let has_amount = |name: &&str| {
            name.split_once('=').is_some_and(|(_, amount)| amount.parse::<f64>().is_ok())
        };
        let names = self.session().transcript().marks().map(|(_, name)| name).filter(has_amount);
        let name =
            names.take_while(|_| self.session().problem().checks().is_none()).nth(AMOUNTS - 1)?;
        Some(Notice::Amounts(name.into()))
    }

    /// The [notices](Self::take_notices), and the [notes](Self::notes) that this has not given before.
    #[doc(hidden)]
    pub fn take_news(&mut self) -> Vec<Notice> {
        let mut notes = self.notes();
        notes.retain(|note| !self.told.contains(note));
        self.told.extend_from_slice(&notes);
        [self.take_notices(), notes].concat()
    }

    /// Whether more trials are of no use, or the budget is spent.
    pub fn is_over(&mut self) -> bool {
        self.session_mut().is_over()
    }

    /// Opens a new trial, as [`Session::ask`] does, and writes it down before anyone can run it.
    ///
    /// # Errors
    /// If the journal cannot be written.
    pub fn ask(&mut self) -> Result<Option<Entry>, Error> {
        self.ask_holding(&[])
    }

    fn ask_holding(&mut self, held: &[(usize, f64)]) -> Result<Option<Entry>, Error> {
        let Some(entry) = self.session_mut().ask_holding(held) else { return Ok(None) };
        // A proof that is followed at once by a trial is being audited.
        let is_auditing = self.session().is_auditing();
        let is_marked = std::mem::replace(&mut self.has_marked_audit, is_auditing);
        let proof = if is_auditing && !is_marked { self.proof_event() } else { None };
        let trial = Event::Trial { number: entry.number(), point: entry.point().to_vec() };
        self.append(proof.into_iter().chain([trial]))?;
        Ok(Some(entry))
    }

    /// As [`Session::begin_audit`].
    #[doc(hidden)]
    pub fn begin_audit(&mut self) {
        self.session_mut().begin_audit();
    }

    /// Up to `count` trials to run next: those that are open, and then new ones.
    ///
    /// # Errors
    /// If the journal cannot be written.
    pub fn open_trials(&mut self, count: usize) -> Result<Vec<Entry>, Error> {
        while self.session().open().len() < count && self.ask()?.is_some() {}
        let wanted = if self.is_over() { 0 } else { count.min(self.session().budget_left()) };
        Ok(self.session().open().take(wanted).cloned().collect())
    }

    /// Up to `count` trials that have not been given out before.
    ///
    /// # Errors
    /// If the journal cannot be written.
    pub fn new_trials(&mut self, count: usize) -> Result<Vec<Entry>, Error> {
        (0..count).map_while(|_| self.ask().transpose()).collect()
    }

    /// Answers an open trial.
    ///
    /// # Errors
    /// If the session refuses the answer, or the journal cannot be written.
    pub fn tell(&mut self, number: usize, answer: &Answer) -> Result<(), Error> {
        self.finish(number, None, &answer.clone().into())
    }

    /// Ends an open trial in any way, or adds to one that was partly run, as [`Session::finish`] does.
    ///
    /// # Errors
    /// As for [`tell`](Self::tell).
    pub fn finish(
        &mut self,
        number: usize,
        at: Option<&[f64]>,
        outcome: &Outcome,
    ) -> Result<(), Error> {
        let entry = self.entry(number)?;
        let (point, is_partial) = (at.unwrap_or(entry.point()).to_vec(), entry.is_partial());
        // Withdrawing a partial outcome takes the trial back to the point that was asked for.
        let at = (is_partial || point != entry.point()).then_some(point);
        self.session_mut().finish(number, at.as_deref(), outcome.clone())?;
        self.has_marked_audit &= self.session().is_auditing();
        let ending = Event::ending(number, at, self.entry(number)?.outcome().unwrap_or(outcome));
        // One line takes the place of what was known, so that a power cut cannot lose that.
        self.append([if is_partial {
            Event::Batch(vec![Event::Undo(number), ending])
        } else {
            ending
        }])
    }

    /// Withdraws answers or skips, so that their trials are open again.
    ///
    /// # Errors
    /// If one of the trials has no answer, or the journal cannot be written.
    pub fn undo(&mut self, numbers: &[usize]) -> Result<(), Error> {
        self.session_mut().undo_all(numbers)?;
        self.has_marked_audit = false;
        let mut seen = HashSet::new();
        let distinct = numbers.iter().copied().filter(|&number| seen.insert(number));
        self.append(distinct.map(Event::Undo))
    }

    /// The trial of this number.
    ///
    /// # Errors
    /// If there is none.
    #[doc(hidden)]
    pub fn entry(&self, number: usize) -> Result<&Entry, TellError> {
        let entry = number.checked_sub(1).and_then(|index| self.session().entries().get(index));
        entry.ok_or(TellError::NoSuchTrial(number))
    }

    /// Writes the trials so far to a new journal beside the problem, or else among temporary files.
    pub(crate) fn save_beside(&mut self, problem: &Path) -> Result<PathBuf, Error> {
        let text = self.journal.to_text();
        let elsewhere = std::env::temp_dir().join(problem.file_name().unwrap_or_default());
        let file = JournalFile::create_beside(problem, &text)
            .or_else(|_| JournalFile::create_beside(&elsewhere, &text))?;
        Ok(self.file.insert(file).path().into())
    }

    /// From now on, and in the journal, the checks that have no reading are the tests of a suite.
    pub(crate) fn take_checks_as_tests(&mut self) -> Result<(), Error> {
        if self.session().problem().has_tests() {
            return Ok(());
        }
        let problem = self.session().problem().clone().with_tests();
        Session::new(problem.clone(), self.options.clone())
            .map_err(|error| Error::Request(error.to_string()))?;
        let written = self.append([Event::Problem(Box::new(problem))]);
        self.session = Some(self.session_from_journal());
        written
    }

    pub(crate) fn repeat_partial_trials(&mut self) {
        self.session_mut().repeat_partial_trials();
    }

    pub(crate) fn notify(&mut self, notice: Notice) {
        self.notices.push(notice);
    }

    fn check_is_new(&self, path: &Path) -> Result<(), Error> {
        if self.file.is_some() || !self.session().entries().is_empty() {
            return Err(Error::mistake(path, "a journal must be opened first, and only once"));
        }
        Ok(())
    }

    /// Gives the lines that bring the journal up to the session's problem.
    fn replay(&mut self, bytes: &[u8], path: &Path) -> Result<String, Error> {
        let damaged = |cause| Error::Damaged { path: path.into(), cause };
        let mut journal = Journal::read(bytes).map_err(damaged)?;
        let problem = journal.informed(self.session().problem());
        if let Some(difference) = journal.mismatch(&problem) {
            return Err(Error::OtherProblem { path: path.into(), difference });
        }
        if problem != *self.session().problem() {
            let session = Session::new(problem, self.options.clone());
            self.session = Some(session.map_err(|error| Error::mistake(path, error))?);
        }
        journal.replay(self.session_mut()).map_err(damaged)?;
        let partial = self.session().entries().iter().filter(|entry| entry.is_partial()).count();
        if partial > 0
            && journal.problem().and_then(Problem::checks) != self.session().problem().checks()
        {
            self.notify(Notice::Outdated(partial));
        }
        if journal.intact_length() < bytes.len() {
            self.notify(Notice::TornLine(path.into()));
        }
        let change = journal.set_problem(self.session().problem());
        (self.journal, self.has_marked_audit) = (journal, self.session().has_open_audit());
        Ok(change)
    }

    fn append(&mut self, events: impl IntoIterator<Item = Event>) -> Result<(), Error> {
        let lines: String = events.into_iter().map(|event| self.journal.add(event)).collect();
        let Some(file) = &mut self.file else { return Ok(()) };
        let what = match self.journal.last() {
            Some(Event::Answer { .. } | Event::Measured { .. } | Event::Itemised { .. }) => {
                "This answer is"
            }
            Some(Event::Undo(_)) => "These withdrawals are",
            _ => return file.append(&lines),
        };
        file.append(&lines).map_err(|mut error| {
            if let Error::File { cause, .. } = &mut error {
                *cause += &format!("\n{what} not in the journal: {}", lines.trim());
            }
            error
        })
    }

    fn session_mut(&mut self) -> &mut Session {
        self.session.as_mut().expect(LOST)
    }
}
