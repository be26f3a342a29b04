//! A session, and the journal file that keeps it.

use std::fs::{File, OpenOptions, TryLockError};
use std::io::{self, ErrorKind, Write};
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use unknown_lp::formats::{Event, Journal};
use unknown_lp::{Answer, Entry, Options, Problem, Session, TellError, Verdict};

use crate::console;
use crate::failure::Failure;
use crate::files::{MEGABYTE, folder, read_limited};

const MAX_JOURNAL: usize = 512 * MEGABYTE;
/// How long to wait for another process to finish with the journal, and how often to look.
const PATIENCE: Duration = Duration::from_secs(5);
const POLL: Duration = Duration::from_millis(10);

pub(crate) struct Notebook {
    pub(crate) session: Session,
    file: Option<(PathBuf, File)>,
    /// The certificate that the journal holds already, as its line.
    stored_proof: Option<String>,
}

impl Notebook {
    /// A new session that is kept nowhere yet.
    pub(crate) fn new(problem: Problem, options: Options, source: &Path) -> Result<Self, Failure> {
        let session =
            Session::new(problem, options).map_err(|error| Failure::in_file(source, error))?;
        Ok(Self { session, file: None, stored_proof: None })
    }

    /// Where the commands from `ask` down keep a problem's journal.
    pub(crate) fn beside(problem: &Path) -> PathBuf {
        problem.with_extension("journal.jsonl")
    }

    pub(crate) fn path(&self) -> Option<&Path> {
        self.file.as_ref().map(|(path, _)| path.as_path())
    }

    /// Takes in a journal, if there is one, without changing it or waiting for a process that writes it.
    pub(crate) fn read(&mut self, path: &Path) -> Result<(), Failure> {
        match File::open(path) {
            Err(error) if error.kind() == ErrorKind::NotFound => Ok(()),
            file => {
                self.replay(&file.map_err(|error| Failure::of_file(path, error))?, path).map(drop)
            }
        }
    }

    /// Takes in a journal, or starts one, and keeps it locked to append to.
    pub(crate) fn resume(&mut self, path: &Path) -> Result<(), Failure> {
        let failed = |error| Failure::of_file(path, error);
        let file =
            OpenOptions::new().read(true).append(true).create(true).open(path).map_err(failed)?;
        lock(&file, path)?;
        let (journal, bytes) = self.replay(&file, path)?;
        let (intact, problem) = (&bytes[..journal.intact_length()], self.session.problem().clone());
        if intact.len() < bytes.len() {
            file.set_len(intact.len() as u64).map_err(failed)?;
        }
        self.stored_proof = intact
            .rsplit(|&byte| byte == b'\n')
            .nth(1)
            .map(|last| String::from_utf8_lossy(last).into_owned() + "\n");
        let mut opening =
            String::from(if intact.last().is_some_and(|&last| last != b'\n') { "\n" } else { "" });
        match journal.problem() {
            None => opening += &Journal::header(&problem),
            Some(recorded) if *recorded != problem => {
                opening += &Event::Problem(Box::new(problem)).to_line()
            }
            Some(_) => {}
        }
        self.keep_in(path, file, &opening).map_err(failed)
    }

    /// Writes the trials so far to a new journal, under the first free name beside the problem.
    pub(crate) fn save_beside(&mut self, problem: &Path) -> io::Result<PathBuf> {
        let mut text = Journal::header(self.session.problem());
        for entry in self.session.entries() {
            text += &opened(entry).to_line();
            text.extend(
                entry.answer().map(|answer| answered(entry.number(), answer, None).to_line()),
            );
        }
        let (path, file) = create_beside(problem)?;
        file.lock()?;
        self.keep_in(&path, file, &text).map(|()| path)
    }

    /// Opens a new trial, and writes it down before anyone can run it.
    pub(crate) fn ask(&mut self) -> Result<Option<Entry>, Failure> {
        let entry = self.session.ask();
        entry.iter().try_for_each(|entry| self.append(&opened(entry)))?;
        Ok(entry)
    }

    /// Records the answer to a trial that was run at `point`. The inner error is a refusal.
    pub(crate) fn tell(
        &mut self,
        number: usize,
        point: &[f64],
        answer: &Answer,
    ) -> Result<Result<(), TellError>, Failure> {
        // An event cannot tell a bare `fail` from a pass, so the answer is checked first.
        if let Err(unfit) = self.session.transcript().admits(point, answer) {
            return Ok(Err(unfit.into()));
        }
        let is_as_asked = self.session.entries()[number - 1].point() == point;
        self.record(&answered(number, answer, (!is_as_asked).then(|| point.to_vec())))
    }

    /// Applies an event, and has it on disk before returning. The inner error is a refusal.
    pub(crate) fn record(&mut self, event: &Event) -> Result<Result<(), TellError>, Failure> {
        match event.apply(&mut self.session) {
            Ok(()) => self.append(event).map(Ok),
            Err(refusal) => Ok(Err(refusal)),
        }
    }

    /// The verdict. Its proof is kept in the journal, so that a finished run stays finished.
    pub(crate) fn verdict(&mut self) -> Verdict {
        let verdict = self.session.verdict();
        let event = verdict
            .proof()
            .filter(|_| self.file.is_some())
            .map(|proof| Event::Proof(Box::new(proof.certificate().clone())));
        if let Some(event) = event.filter(|event| self.stored_proof != Some(event.to_line())) {
            // The answers are safe, and the proof can be found again from them.
            self.append(&event).unwrap_or_else(console::note);
        }
        verdict
    }

    fn replay(&mut self, file: &File, path: &Path) -> Result<(Journal, Vec<u8>), Failure> {
        if !file.metadata().is_ok_and(|about| about.is_file()) {
            return Err(Failure::of_file(path, "a journal must be an ordinary file"));
        }
        let damaged = |error| {
            Failure::of_file(path, error).and(
                "The journal was left as it is. Mend that line, or name another with --journal.",
            )
        };
        let bytes = read_limited(file, path, MAX_JOURNAL)?;
        let journal = Journal::read(&bytes).map_err(damaged)?;
        if let Some(mismatch) = journal.mismatch(self.session.problem()) {
            return Err(Failure::in_file(path, mismatch).and("Its answers do not carry over. Change the problem back, or name another with --journal."));
        }
        journal.replay(&mut self.session).map_err(damaged)?;
        if journal.intact_length() < bytes.len() {
            console::note(format_args!(
                "{}: the last line is torn, and was dropped",
                path.display()
            ));
        }
        Ok((journal, bytes))
    }

    fn keep_in(&mut self, path: &Path, mut file: File, opening: &str) -> io::Result<()> {
        file.write_all(opening.as_bytes())?;
        file.sync_data()?;
        // This makes a new file's name last too. Some systems cannot do it, and lose nothing more.
        let _ = File::open(folder(path)).and_then(|folder| folder.sync_all());
        self.file = Some((path.into(), file));
        Ok(())
    }

    fn append(&mut self, event: &Event) -> Result<(), Failure> {
        let Some((path, file)) = &mut self.file else { return Ok(()) };
        let (line, before) = (event.to_line(), file.metadata().map(|about| about.len()));
        file.write_all(line.as_bytes()).and_then(|()| file.sync_data()).map_err(|error| {
            // Half a line would turn into damage if a later one followed it.
            let _ = before.and_then(|length| file.set_len(length));
            let failure = Failure::of_file(path, error);
            if matches!(event, Event::Answer { .. }) {
                failure.and(format_args!("This answer is not in the journal: {}", line.trim()))
            } else {
                failure
            }
        })
    }
}

fn answered(number: usize, answer: &Answer, at: Option<Vec<f64>>) -> Event {
    Event::Answer { number, failed: answer.failed().to_vec(), at }
}

fn opened(entry: &Entry) -> Event {
    Event::Trial { number: entry.number(), point: entry.point().to_vec() }
}

fn create_beside(problem: &Path) -> io::Result<(PathBuf, File)> {
    let (mut path, mut copy) = (Notebook::beside(problem), 1);
    loop {
        match OpenOptions::new().append(true).create_new(true).open(&path) {
            Err(error) if error.kind() == ErrorKind::AlreadyExists => copy += 1,
            file => return Ok((path, file?)),
        }
        path = problem.with_extension(format!("{copy}.journal.jsonl"));
    }
}

fn lock(file: &File, path: &Path) -> Result<(), Failure> {
    let start = Instant::now();
    loop {
        match file.try_lock() {
            Ok(()) => return Ok(()),
            Err(TryLockError::WouldBlock) if start.elapsed() < PATIENCE => std::thread::sleep(POLL),
            Err(TryLockError::WouldBlock) => {
                return Err(Failure::of_file(
                    path,
                    "another process is using this journal; try again when it has finished",
                ));
            }
            Err(TryLockError::Error(error)) => {
                return Err(Failure::of_file(path, format!("it cannot be locked: {error}")));
            }
        }
    }
}
